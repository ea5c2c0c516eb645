"""MED files (.med, .rmed) from Code_Aster and Salome, version 3 and later."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ....arrays import Floats, Ints
from ....errors import InputError
from ....mesh.model import NamedSet
from ...files import check_claim
from .. import names
from ..raw import Field, Location, RawCells, RawResult, Source, Step, cell_type, labels, numbered_set
from .gauss import extrapolated, fill_entries
from .hdf5 import load, open_hdf5, text

_NAME = 16  # characters of a component's or a node's name
_GROUP_NAME = 80
_NO_PROFILE = "MED_NO_PROFILE_INTERNAL"
_LOOSE = {"POG": 2, "PO2": 2, "POE": 3}  # polygons and polyhedra, by dimension

Blocks = dict[str, Ints]  # the cells of each MED type


def open_file(path: Path) -> Source:
    with open_hdf5(path) as file:
        if file["INFOS_GENERALES"].attrs["MAJ"] < 3:
            raise InputError(
                f"{path}: this is a MED 2 file. Convert it with medimport, or open and export it in Salome."
            )
        fields = file.get("CHA", {})
        stresses = [name for name in fields if names.stress_rank(name, _labels(fields[name])) is not None]
        times = {key: float(fields[name][key].attrs["PDT"]) for name in fields for key in fields[name]}
        keys = sorted(times, key=lambda key: (int(key[:20]), int(key[20:])))
        steps = [Step(f"time {times[key]:g}", any(key in fields[name] for name in stresses)) for key in keys]
        meshes = {text(fields[name].attrs["MAI"]) for name in stresses} or {next(iter(file["ENS_MAA"]))}
    if len(meshes) > 1:
        raise InputError(f"{path}: it has stress on several meshes, {', '.join(sorted(meshes))}. Print each to a file.")
    mesh = meshes.pop()
    return Source(lambda index: _read(path, mesh, keys[index] if keys else ""), steps or [Step()])


def _read(path: Path, mesh_name: str, key: str) -> RawResult:
    with open_hdf5(path) as file:
        mesh = file["ENS_MAA"][mesh_name]
        state = mesh[key] if key in mesh else mesh[min(mesh)]
        points = load(state["NOE/COO"]).reshape(int(mesh.attrs["ESP"]), -1).T
        cells, blocks = _cells(path, state.get("MAI", {}))
        fields = []
        units = None
        for name, group in file.get("CHA", {}).items():
            if key and key in group and text(group.attrs["MAI"]) == mesh_name:
                fields += _fields(file, name, group, key, len(points), cells, blocks)
                units = units or (names.stress_rank(name) is not None and _units(mesh, group)) or None
        families = np.zeros(len(cells), np.int64)
        for shape, which in blocks.items():
            if "FAM" in state["MAI"][shape]:
                families[which] = load(state["MAI"][shape]["FAM"])
        groups = file.get("FAS", {}).get(mesh_name) or mesh.get("FAS", {})
        sets = list(_sets(groups.get("ELEME", {}), families, True))
        if "FAM" in state["NOE"]:
            sets += _sets(groups.get("NOEUD", {}), load(state["NOE/FAM"]), False)
        fields += [labels("family", families)] if families.any() else []
        return RawResult(points, cells, fields, _node_ids(state["NOE"], len(points)), units=units, sets=tuple(sets))


def _sets(families: Any, numbers: Ints, of_cells: bool) -> Iterator[NamedSet]:
    """Each node or cell has one family, which lists the groups that it is in."""
    groups = defaultdict(list)
    for family in families.values():
        data = load(family["GRO/NOM"]).tobytes() if "GRO/NOM" in family else b""
        for start in range(0, len(data), _GROUP_NAME):
            groups[text(data[start : start + _GROUP_NAME].partition(b"\0")[0])].append(int(family.attrs["NUM"]))
    return (numbered_set(name, numbers, np.array(listed), of_cells) for name, listed in groups.items())


def _units(mesh: Any, field: Any) -> str:
    length, stress = (text(group.attrs.get("UNI", ""))[:_NAME].strip() for group in (mesh, field))
    return f"{length}-{stress}" if length.lower() in ("m", "mm") and stress.lower().endswith("pa") else ""


def _node_ids(nodes: Any, count: int) -> Ints:
    """Code_Aster has its numbers only in names such as N12."""
    if "NUM" in nodes:
        return load(nodes["NUM"])
    if "NOM" in nodes:
        digits = np.strings.lstrip(np.strings.rstrip(load(nodes["NOM"]).view(f"S{_NAME}").ravel()), b"NO")
        if len(digits) == count and np.strings.isdigit(digits).all():
            return digits.astype(np.int64)
    return np.arange(1, count + 1)


def _cells(path: Path, groups: Any) -> tuple[RawCells, Blocks]:
    blocks: Blocks = {}
    tables = []
    start = 0
    for name, group in groups.items():
        if _LOOSE.get(name) == 3:
            raise InputError(f"{path}: polyhedra are not supported. Export tetrahedra, hexahedra, wedges or pyramids.")
        dimension, size = divmod(int(group.attrs["GEO"]), 100)
        if name not in _LOOSE and dimension <= 3:
            table = load(group["NOD"]).reshape(size, -1).T - 1
            tables.append((cell_type(dimension, size), table))
            blocks[name] = start + np.arange(len(table))
            start = start + len(table)
    return RawCells.from_blocks(tables), blocks


def _labels(field: Any) -> tuple[str, ...]:
    joined = text(field.attrs["NOM"])
    count = check_claim(Path(field.file.filename), int(field.attrs["NCO"]), "components")
    return tuple(joined[n * _NAME : (n + 1) * _NAME].strip() for n in range(count))


def _fields(file: Any, name: str, group: Any, key: str, points: int, cells: RawCells, blocks: Blocks) -> list[Field]:
    """A field is stored for each type of cell, and perhaps only for a profile: a list of nodes or cells."""
    components = _labels(group)
    width = len(components)
    telling = names.is_checked_against(name) or any(map(names.is_checked_against, components))
    if not (telling or any(names.components(components)) or names.stress_rank(name) is not None):
        return []
    found: dict[Location, Floats] = {}
    at_gauss_points = []
    for support, profiles in group[key].items():
        entity, _, shape = support.partition(".")
        for profile, part in profiles.items() if not shape or shape in blocks else ():
            values = load(part["CO"]).reshape(width, -1, int(part.attrs["NGA"])).transpose(1, 2, 0)
            rows = slice(None) if profile == _NO_PROFILE else load(file["PROFILS"][profile]["PFL"]) - 1
            if not shape:
                _target(found, "node", points, width)[rows] = values[:, 0]
                continue
            which = blocks[shape][rows]
            if entity == "NOE":
                if values.shape[1] == cells.sizes[which[0]]:  # more are a shell's layers
                    fill_entries(_target(found, "element-node", len(cells.nodes), width), cells, which, values)
            elif rule := text(part.attrs["GAU"]):
                at_nodes = extrapolated(values, int(cells.types[which[0]]), *_rule(file, rule))
                fill_entries(_target(found, "gauss-point", len(cells.nodes), width), cells, which, at_nodes)
                at_gauss_points.append(values.reshape(-1, width))
            else:
                _target(found, "element", len(cells), width)[which] = values.mean(1)
    stored = {"gauss-point": np.vstack(at_gauss_points)} if at_gauss_points else {}
    return [Field(name, values, where, components, stored=stored.get(where)) for where, values in found.items()]


def _target(found: dict[Location, Floats], location: Location, rows: int, width: int) -> Floats:
    if location not in found:
        found[location] = np.full((rows, width), np.nan)
    return found[location]


def _rule(file: Any, name: str) -> tuple[Floats | None, Floats | None]:
    """The reference coordinates of the nodes and of the Gauss points."""
    rule = file.get("GAUSS", {}).get(name)
    if rule is None or "COO" not in rule:
        return None, None
    nodes, points = (load(rule[part]).reshape(int(rule.attrs["DIM"]), -1).T for part in ("COO", "GAU"))
    dimension = int(rule.attrs["GEO"]) // 100
    return nodes[:, :dimension], points[:, :dimension]
