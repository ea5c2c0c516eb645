"""Finding the sets of an input deck among the nodes and cells of a result.

Numbers are used where the result has the solver's own, and the deck's positions bear them out. Otherwise nodes are
found by their position and elements by their centre. That also serves instances, which repeat each other's numbers.
"""

from dataclasses import replace

import numpy as np

from ...arrays import Floats, Ints
from ...diagnostics import warning
from ...errors import InputError
from ...mesh.model import NamedSet
from .deck import ELEMENTS, NODES, Deck, DeckMesh
from .raw import SAME_PLACE, RawResult

_MOST = 0.9  # of the nodes of the deck or of the result must be in the other. Either may hold more parts
_LISTED = 5

Pairs = tuple[Ints, Ints]  # numbers in the deck, and the result's point or cell for each


def with_deck_sets(result: RawResult, deck: Deck) -> RawResult:
    """A set of the deck replaces one of the same name in the result."""
    pairs = _pairs(result, deck)
    sets = []
    lost = []
    for (kind, key), members in deck.sets.items():
        name = deck.spellings[key]
        if (kind, key) in deck.incomplete or kind not in pairs:
            lost.append(name)
            continue
        found: list[Ints] = [np.empty(0, np.int64)]
        for instance, listed in members:
            numbers, rows = pairs[kind][instance]
            found.append(rows[np.isin(numbers, listed)])
        sets.append(NamedSet("set", name, np.unique(np.concatenate(found)), kind == ELEMENTS))
    if not any(len(own.members) for own in sets):
        raise _other_mesh(deck, "none of its sets has a node or an element of the result")
    said = result.warnings
    if lost:
        listed_names = ", ".join(lost[:_LISTED]) + (" and more" if len(lost) > _LISTED else "")
        text = (
            f"Some sets of {deck.path.name} cannot be used: {listed_names}. The solver generates their members, or "
            "the result has numbered them again. Use another set, or a region in space."
        )
        said += (warning("deck_sets_left_out", text),)
    kept = (own for own in result.sets if own.kind != "set" or own.name.upper() not in deck.spellings)
    return replace(result, sets=(*kept, *sets), warnings=said)


def _other_mesh(deck: Deck, cause: str) -> InputError:
    return InputError(
        f"{deck.path}: {cause}. Give the deck that was solved, and a result on the undeformed mesh in the same units."
    )


def _pairs(result: RawResult, deck: Deck) -> dict[str, dict[str, Pairs]]:
    """By NODES and ELEMENTS, as far as they can be found, and by instance."""
    points = np.pad(result.points, ((0, 0), (0, 3 - result.points.shape[1]))).astype(float)
    reach = 2 * SAME_PLACE * np.abs(points).max()
    nodes = {name: _nodes(mesh) for name, mesh in deck.meshes.items()}
    listed = sum(len(numbers) for numbers, _ in nodes.values()) if deck.positions_known else 0
    one_numbering = len(deck.meshes) == 1
    by_number: dict[str, dict[str, Pairs]] = {
        kind: {"": (numbers, np.arange(len(numbers)))}
        for kind, numbers in ((NODES, result.node_ids), (ELEMENTS, result.cell_ids))
        if numbers is not None and one_numbering
    }
    if not listed:
        if not by_number:
            raise InputError(
                f"{deck.path}: it does not list the global positions of its nodes, and the result has no numbers to "
                "find them by. Give a deck with *NODE, in global coordinates."
            )
        return by_number
    enough = _MOST * min(listed, len(points))
    numbers_hold = False
    if result.node_ids is not None and one_numbering:
        _, ours, theirs = np.intersect1d(result.node_ids, nodes[""][0], return_indices=True)
        numbers_hold = len(ours) >= enough and np.abs(points[ours] - nodes[""][1][theirs]).max() <= reach
    if numbers_hold and ELEMENTS in by_number:
        return by_number
    by_place = by_number[NODES] if numbers_hold else _by_place(nodes, points, reach)
    if sum(len(rows) for _, rows in by_place.values()) < enough:
        if _same_elements(result, deck):  # CalculiX gives plane elements and shells new nodes
            return {ELEMENTS: by_number[ELEMENTS]}
        raise _other_mesh(deck, "its nodes are not where those of the result are")
    if not any(mesh.elements for mesh in deck.meshes.values()):
        return {NODES: by_place}
    cells = result.cells
    centres = np.add.reduceat(points[cells.nodes], cells.offsets[:-1]) / cells.sizes[:, None]
    elements = {name: _centres(mesh, *nodes[name]) for name, mesh in deck.meshes.items()}
    return {NODES: by_place, ELEMENTS: _by_place(elements, centres, reach)}


def _same_elements(result: RawResult, deck: Deck) -> bool:
    """Whether the result has the deck's elements by their numbers, and each with its centre in the same x and y."""
    mesh = deck.meshes[""]
    if result.cell_ids is None or len(deck.meshes) > 1:
        return False
    if all(table.shape[1] - 1 in result.cells.sizes for table in mesh.elements):  # none was given more nodes
        return False
    numbers, theirs = _centres(mesh, *_nodes(mesh))
    _, own, other = np.intersect1d(result.cell_ids, numbers, return_indices=True)
    if len(own) < _MOST * len(result.cells):
        return False
    at = result.points[result.cells.nodes, :2]
    low, high = (extreme.reduceat(at, result.cells.offsets[:-1])[own] for extreme in (np.minimum, np.maximum))
    return bool(((low <= theirs[other, :2]) & (theirs[other, :2] <= high)).all())


def _nodes(mesh: DeckMesh) -> tuple[Ints, Floats]:
    """Sorted by number. Of a node that is listed twice, the last position holds."""
    numbers = np.concatenate([np.empty(0, np.int64), *mesh.node_ids])[::-1]
    numbers, rows = np.unique(numbers, return_index=True)
    return numbers, np.vstack([np.empty((0, 3)), *mesh.points])[::-1][rows]


def _centres(mesh: DeckMesh, node_ids: Ints, points: Floats) -> tuple[Ints, Floats]:
    """The number of each element whose nodes are known, and the mean of those nodes."""
    numbers: list[Ints] = [np.empty(0, np.int64)]
    centres = [np.empty((0, 3))]
    for table in mesh.elements:
        if table.shape[1] > 1:
            known = table[np.isin(table[:, 1:], node_ids).all(1)]
            numbers.append(known[:, 0])
            centres.append(points[np.searchsorted(node_ids, known[:, 1:])].mean(1))
    return np.concatenate(numbers), np.vstack(centres)


def _by_place(numbered: dict[str, tuple[Ints, Floats]], places: Floats, reach: float) -> dict[str, Pairs]:
    """A number is paired with every one of `places` that lies at its position."""
    from scipy.spatial import KDTree

    tree = KDTree(places, balanced_tree=False)
    found = {}
    for instance, (numbers, positions) in numbered.items():
        near = KDTree(positions, balanced_tree=False).sparse_distance_matrix(tree, reach, output_type="ndarray")
        found[instance] = numbers[near["i"]], near["j"].astype(np.int64)
    return found
