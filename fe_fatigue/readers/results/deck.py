"""The nodes, elements and sets of a CalculiX or Abaqus input deck."""

import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ...arrays import Floats, Ints
from ...errors import InputError
from ..files import MAX_NODES, existing_file, read_text

_COMMENT = re.compile(r"(?m)^[ \t]*\*\*.*\n?")
_KEYWORD = re.compile(
    r"(?m)^[ \t]*\*([A-Za-z].*(?:(?<=,)\n[ \t]*(?:[A-Za-z][\w ]*=|(?i:generate|internal|unsorted)\b).*)*)\n?"
)
_CELL = re.compile(r'(?:"[^"]*"|[^,\n])+')
_NODES_OF_TYPE = re.compile(r"(?:D?C3D|CP[SE]G?|CG?AX|SC?|M3D|COH[23]D)(\d+)[A-Z]*")
_GENERATORS = ("NGEN", "NFILL", "NCOPY", "ELGEN", "ELCOPY")  # they make nodes or elements that are not listed
_MOVERS = ("SYSTEM", "NMAP")  # after these, the listed coordinates are not the global ones
_DEEPEST = 20  # levels of *INCLUDE

NODES = "NSET"
ELEMENTS = "ELSET"


@dataclass(frozen=True)
class Card:
    """A keyword line with the data lines under it."""

    path: Path
    keyword: str  # in capitals, without blanks
    parameters: dict[str, str]  # the keys likewise
    data: str

    def refusal(self, cause: str) -> InputError:
        named = "".join(f", {key}={self.parameters[key]}" for key in (NODES, ELEMENTS) if key in self.parameters)
        return InputError(f"{self.path}: *{self.keyword}{named}: {cause}.")


@dataclass(eq=False)
class DeckMesh:
    """A mesh with its own numbering: a part, an instance of one, or all of a deck without parts."""

    node_ids: list[Ints] = field(default_factory=list)
    points: list[Floats] = field(default_factory=list)
    elements: list[Ints] = field(default_factory=list)  # tables of a number and its nodes, or of the number alone


Members = list[tuple[str, Ints]]  # numbers, each with the name of their instance, or ""


@dataclass(eq=False)
class Deck:
    path: Path
    meshes: dict[str, DeckMesh] = field(default_factory=lambda: {"": DeckMesh()})  # by the name of the instance
    sets: dict[tuple[str, str], Members] = field(default_factory=dict)  # by NODES or ELEMENTS, and the name in capitals
    spellings: dict[str, str] = field(default_factory=dict)  # each name as it was first written
    incomplete: set[tuple[str, str]] = field(default_factory=set)  # sets with members that the deck does not list
    positions_known: bool = True

    def members(self, kind: str, name: str) -> Members:
        self.spellings.setdefault(name.upper(), name)
        return self.sets.setdefault((kind, name.upper()), [])


def read_deck(source: str | Path) -> Deck:
    """The sets of a part or an instance are named INSTANCE.SET, as in Abaqus."""
    path = existing_file(source)
    deck = Deck(path)
    parts: dict[str, list[Card]] = {}
    part: list[Card] | None = None
    instance: Card | None = None
    for card in _cards(path):
        if card.keyword == "PART":
            part = parts[card.parameters.get("NAME", "").upper()] = []
        elif card.keyword == "ENDPART":
            part = None
        elif part is not None:
            part.append(card)
        elif card.keyword == "INSTANCE":
            instance = card
            name = card.parameters.get("NAME", "")
            if not name or card.parameters.get("PART", "").upper() not in parts:
                raise card.refusal("it needs a NAME, and a PART that the deck defines before it")
            deck.meshes[name.upper()] = DeckMesh()
            for own in parts[card.parameters["PART"].upper()]:
                _apply(deck, own, name)
        elif card.keyword == "ENDINSTANCE" and instance is not None:
            mesh = deck.meshes[instance.parameters["NAME"].upper()]
            mesh.points = [_placed(instance, points) for points in mesh.points]
            instance = None
        else:
            _apply(deck, card, "" if instance is None else instance.parameters["NAME"])
    if not deck.sets:
        raise InputError(f"{path}: it defines no *NSET or *ELSET. Give the solver's input deck.")
    return deck


def _cards(path: Path) -> Iterator[Card]:
    pieces = _KEYWORD.split(_with_includes(path, path.parent, 0))
    for line, data in zip(pieces[1::2], pieces[2::2], strict=True):
        keyword, parameters = _keyword_line(line)
        if keyword in ("NODE", "ELEMENT") and "INPUT" in parameters:
            data = _with_includes(_included(path, path.parent, parameters), path.parent, 1)
        yield Card(path, keyword, parameters, data)


def _keyword_line(line: str) -> tuple[str, dict[str, str]]:
    keyword, *cells = _CELL.findall(line)
    pairs = (cell.partition("=") for cell in cells)
    return _squeezed(keyword), {_squeezed(key): value.strip().strip('"') for key, _, value in pairs}


def _squeezed(word: str) -> str:
    return "".join(word.split()).upper()


def _with_includes(path: Path, folder: Path, depth: int) -> str:
    """The text without comments. An included file may hold data lines for the keyword above it."""
    if depth > _DEEPEST:
        raise InputError(f"{path}: it includes itself, through *INCLUDE. Remove that line.")

    def text_of(match: re.Match[str]) -> str:
        keyword, parameters = _keyword_line(match[1])
        if keyword != "INCLUDE":
            return match[0]
        return _with_includes(_included(path, folder, parameters), folder, depth + 1) + "\n"

    return _KEYWORD.sub(text_of, _COMMENT.sub("", re.sub(r",[ \t]+\n", ",\n", read_text(path))))


def _included(path: Path, folder: Path, parameters: dict[str, str]) -> Path:
    """Solvers look in the `folder` of the main deck. People also write paths from the including file."""
    name = parameters.get("INPUT", "").replace("\\", "/")
    for found in (folder / name, path.parent / name):
        if found.is_file():
            return found
    raise InputError(f"{path}: it includes '{name}', which is not there. Copy that file with the deck.")


def _apply(deck: Deck, card: Card, instance: str) -> None:
    mesh = deck.meshes[instance.upper()]
    prefix = f"{instance}." if instance else ""
    kind = ELEMENTS if card.keyword.startswith("EL") else NODES
    name = card.parameters.get(kind, "")
    if card.keyword in ("NODE", "ELEMENT"):
        numbers = _add_nodes(mesh, card) if card.keyword == "NODE" else _add_elements(mesh, card)
        deck.positions_known &= card.parameters.get("SYSTEM", "R").upper() == "R"
        if name:
            deck.members(kind, prefix + name).append((instance.upper(), numbers))
    elif card.keyword in (NODES, ELEMENTS):
        if not name:
            raise card.refusal(f"it has no name. Add {kind}=NAME")
        _add_set(deck, card, prefix + name, card.parameters.get("INSTANCE", instance).upper())
    elif card.keyword in _GENERATORS:
        for named in filter(None, (name, card.parameters.get("NEWSET"))):
            deck.members(kind, prefix + named)
            deck.incomplete.add((kind, (prefix + named).upper()))
    elif card.keyword in _MOVERS and card.data.strip():
        deck.positions_known = False


def _numbers(card: Card, text: str) -> Floats:
    """All the numbers of some data lines. Fortran may write D for an exponent."""
    plain = text.upper().replace("D", "E").replace(",", " ")
    try:
        with warnings.catch_warnings(action="error"):  # older NumPy only warns of a word that is no number
            values = np.fromstring(plain, sep=" ") if plain.strip() else np.empty(0)
    except (ValueError, DeprecationWarning):
        raise card.refusal("its data lines hold something that is not a number") from None
    if not np.isfinite(values).all():
        raise card.refusal("its data lines hold a number that is not finite")
    return values


def _add_nodes(mesh: DeckMesh, card: Card) -> Ints:
    """A coordinate that is blank or left out is 0."""
    text = re.sub(r",(?=[ \t]*,)", ",0", card.data)
    lines = re.findall(r"(?m)^[ \t]*([^,\s]+)" + r"(?:[ \t]*,[ \t]*([^,\s]*))?" * 3, text)
    values = _numbers(card, " ".join(cell or "0" for line in lines for cell in line)).reshape(-1, 4)
    mesh.node_ids.append(values[:, 0].astype(np.int64))
    mesh.points.append(values[:, 1:])
    return mesh.node_ids[-1]


def _add_elements(mesh: DeckMesh, card: Card) -> Ints:
    """Of other elements than solids, planes and shells, only the numbers are kept."""
    values = _numbers(card, card.data).astype(np.int64)
    known = _NODES_OF_TYPE.fullmatch(card.parameters.get("TYPE", "").upper())
    if known and len(values) % (int(known[1]) + 1) == 0:
        table = values.reshape(-1, int(known[1]) + 1)
    elif known and card.parameters["TYPE"].upper().startswith("C3D") and int(known[1]) <= 20:
        raise card.refusal(f"its elements do not each have {known[1]} nodes. Is the file cut short")
    else:
        records = re.sub(r",\s*\n", ",", card.data) if re.search(r"\d[ \t]*\n\s*\d", card.data) else card.data
        table = np.array(re.findall(r"(?m)^[ \t]*(\d+)", records), np.int64).reshape(-1, 1)
    mesh.elements.append(table)
    return table[:, 0]


def _add_set(deck: Deck, card: Card, name: str, instance: str) -> None:
    """A set that is named again grows. `instance` is the one whose numbers are meant."""
    kind = card.keyword
    if instance not in deck.meshes:
        raise card.refusal(f"the instance {instance} is not defined before it")

    def named_set(own_kind: str, word: str) -> Members:
        for key in ((own_kind, f"{instance}.{word}".upper()), (own_kind, word.upper())):
            if key in deck.sets:
                if key in deck.incomplete:
                    deck.incomplete.add((kind, name.upper()))
                return list(deck.sets[key])
        owner, _, number = word.upper().rpartition(".")
        if owner in deck.meshes and number.isdecimal():
            return [(owner, np.array([int(number)]))]
        raise card.refusal(f"it lists '{word[:40]}', which is no number, and no set that is defined before it")

    found: Members = []
    if kind == NODES and ELEMENTS in card.parameters:
        for owner, numbers in named_set(ELEMENTS, card.parameters[ELEMENTS]):
            found += [
                (owner, table[np.isin(table[:, 0], numbers), 1:].ravel()) for table in deck.meshes[owner].elements
            ]
    elif "GENERATE" in card.parameters:
        found += [(instance, _generated(card, line)) for line in card.data.split("\n") if line.strip(" \t,")]
    elif re.fullmatch(r"[\d,\s]*", card.data):
        found.append((instance, _numbers(card, card.data).astype(np.int64)))
    else:
        words = [word for cell in _CELL.findall(card.data) if (word := cell.strip().strip('"'))]
        found.append((instance, _numbers(card, " ".join(filter(str.isdecimal, words))).astype(np.int64)))
        found += [part for word in words if not word.isdecimal() for part in named_set(kind, word)]
    members = deck.members(kind, name)
    known = {id(numbers) for _, numbers in members}
    members += {id(part[1]): part for part in found if id(part[1]) not in known}.values()


def _generated(card: Card, line: str) -> Ints:
    values = _numbers(card, line).astype(np.int64).tolist()
    first, last, step = [*values, 1][:3] if len(values) in (2, 3) else (0, 0, 0)
    if step < 1 or not 0 < first <= last or (last - first) // step > MAX_NODES // 10:
        raise card.refusal(f"'{line.strip()[:40]}' is not a first number, a last number and an increment")
    return np.arange(first, last + 1, step)


def _placed(instance: Card, points: Floats) -> Floats:
    """An instance is moved by its first data line, and then turned about the axis and by the degrees of its second."""
    from scipy.spatial.transform import Rotation

    lines = [np.pad(_numbers(instance, line), (0, 7)) for line in instance.data.split("\n") if line.strip()]
    points = points + lines[0][:3] if lines else points
    if len(lines) < 2 or not (axis := lines[1][3:6] - lines[1][:3]).any():
        return points
    turn = Rotation.from_rotvec(axis / np.linalg.norm(axis) * lines[1][6], degrees=True)
    return np.asarray(turn.apply(points - lines[1][:3]) + lines[1][:3])
