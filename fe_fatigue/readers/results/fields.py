"""Several stress fields on one mesh: the steps or arrays of a file, or other files."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ...arrays import Floats, Ints
from ...errors import InputError
from ...mesh.model import Model
from .choices import Choice
from .formats import open_source
from .model import inspect_fields, read_model
from .raw import SAME_PLACE, StepKind
from .repair.draft import averaged


@dataclass(frozen=True)
class StressStep:
    number: int  # from 1
    label: str
    mode: bool  # a shape of vibration or buckling
    kind: StepKind = "static"
    frequency: float | None = None  # in Hz
    generalised_mass: float | None = None  # of a mode, if the file states it
    solver_step: int | None = None


def read_fields(
    source: Any,
    choices: Sequence[Choice],
    *,
    units: str | None = None,
    order: str | Sequence[str] | None = None,
    sets: str | Path | None = None,
) -> tuple[Model, ...]:
    """A model for each pair of a step and an array's name, where None is what `read_model` would take.

    They share one grid, whose point arrays are those of the first choice's step. Some steps may be unloaded.
    """
    if not choices:
        raise InputError("Choose at least one step or array.")
    if isinstance(source, Model):
        if any(tuple(choice) != (None, None) for choice in choices) or order is not None:
            raise InputError("This model is already read, and has one stress. Give its file or its mesh instead.")
        return (read_model(source, units=units, sets=sets),) * len(choices)
    found = inspect_fields(source, choices, units=units, order=order, sets=sets, superposed=True)
    return tuple(each.checked() for each in found)


def stress_steps(source: Any) -> list[StressStep]:
    """The steps that hold stress, as far as the file tells without reading each."""
    if isinstance(source, Model):
        return [StressStep(1, "", False)]
    steps = open_source(source)[1].steps
    return [
        StressStep(n, step.label, step.is_shape, step.kind, step.frequency, step.generalised_mass, step.solver_step)
        for n, step in enumerate(steps, 1)
        if step.has_stress
    ]


def same_mesh(first: Model, other: Model) -> Model:
    """`other` on the grid of `first`, and in its units. Its nodes and cells may come in another order."""
    nodes = slice(None) if other.grid is first.grid else _matching_nodes(first, other)
    factor = other.units.mpa / first.units.mpa

    def converted(stress: Floats) -> Floats:
        return stress[nodes] if factor == 1 else stress[nodes] * factor

    return replace(
        first,
        stress=converted(other.stress),
        stress_imaginary=None if other.stress_imaginary is None else converted(other.stress_imaginary),
        read_displacement=partial(_displacement_at, other.read_displacement, nodes, other.units.mm / first.units.mm),
        path=other.path,
        reading=other.reading,
        warnings=other.warnings,
    )


def _displacement_at(read: Callable[[], Floats | None] | None, nodes: Ints | slice, factor: float) -> Floats | None:
    displacement = None if read is None else read()
    return None if displacement is None else displacement[nodes] * factor


def _matching_nodes(first: Model, other: Model) -> Ints | slice:
    """For each node of `first`, that of `other`."""

    def differ(how: str) -> InputError:
        one, two = (model.path or "the mesh in memory" for model in (first, other))
        return InputError(f"{one} and {two} are different meshes: {how}. Solve every load on one mesh.")

    for what, count in (("nodes", "n_points"), ("elements", "n_cells")):
        if (ours := getattr(first.grid, count)) != (theirs := getattr(other.grid, count)):
            raise differ(f"they have {ours:,} and {theirs:,} {what}")
    points = np.asarray(first.grid.points)
    moved = np.asarray(other.grid.points) * (other.units.mm / first.units.mm)
    reach = SAME_PLACE * np.abs(points).max()
    match: Ints | slice = slice(None)
    if np.abs(moved - points).max() > reach:
        match = _by_position(first, points, other, moved)
    apart = np.linalg.norm(moved[match] - points, axis=1)
    if apart.max() > 2 * reach or not _each_once(match):
        index_apart = np.linalg.norm(moved - points, axis=1)
        units = "" if first.units.length == other.units.length else f", read in {first.units} and {other.units}"
        raise differ(
            f"node {first.node_ids[index_apart.argmax()]} lies {index_apart.max():.3g} {first.units.length} from its "
            f"counterpart{units}"
        )
    marks = np.random.default_rng(0).integers(2**63, size=len(points), dtype=np.uint64)
    carried = np.empty_like(marks)
    carried[match] = marks
    if not np.array_equal(_cell_marks(first, marks), _cell_marks(other, carried)):
        raise differ("their elements join different nodes")
    return match


def _by_position(first: Model, points: Floats, other: Model, moved: Floats) -> Ints:
    """Nodes in one place, as on a crack, are told apart by a small step towards their own cells."""
    from scipy.spatial import KDTree

    return np.asarray(KDTree(_nudged(other, moved), balanced_tree=False).query(_nudged(first, points))[1])


def _nudged(model: Model, points: Floats) -> Floats:
    nodes = model.grid.cell_connectivity
    offsets = model.grid.cell_offsets
    centres = np.add.reduceat(points[nodes], offsets[:-1]) / np.diff(offsets)[:, None]
    return 0.9 * points + 0.1 * averaged(len(points), nodes, np.repeat(centres, np.diff(offsets), axis=0))[0]


def _each_once(match: Ints | slice) -> bool:
    return isinstance(match, slice) or bool(np.bincount(match).max() == 1)


def _cell_marks(model: Model, marks: np.ndarray) -> np.ndarray:
    """A number for each cell that depends only on which nodes it has, sorted."""
    return np.sort(np.add.reduceat(marks[model.grid.cell_connectivity], model.grid.cell_offsets[:-1]))
