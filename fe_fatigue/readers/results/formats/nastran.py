"""Nastran's .op2: the stress of solid elements, sorted by subcase.

pyNastran has no release for NumPy 2, so the few tables that are needed are read here.
"""

from collections import defaultdict
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ....arrays import Floats, Ints
from ....diagnostics import warning
from ....errors import InputError
from ....mesh.elements import CORNERS
from ....mesh.model import COMPONENTS
from ....mesh.tensor import as_matrices
from ....spelling import OPTION
from ..complex_stress import IMAGINARY, from_polar
from ..raw import Field, RawCells, RawResult, Source, cell_type, indices, labels, placed
from ..repair.draft import averaged
from ..stress import NoStressError
from .op2_displacement import DISPLACEMENT_TABLES, displacement_field, displacement_records
from .op2_geometry import Frame, Solids, read_frames, read_grids, read_materials, read_solids
from .op2_steps import Key, Record, as_step, generalised_masses, is_complex, result_records, step_key
from .op2_tables import Op2Table, read_tables, reals

_STRESS = 5  # the table's code, which has the kind of sorting in its thousands
_COMPLEX_STRESS = 1005
_STRAIN_BIT = 2
_POLAR = 3  # the format code of magnitudes and phases
_CORNERS = {39: 4, 255: 5, 68: 6, 67: 8}  # by element type; a centre row, then one for each corner
_NEWER_CORNERS = {302: 4, 303: 5, 301: 6, 300: 8}  # NX's, with no centre row
_NONLINEAR_CORNERS = {85: 4, 91: 6, 93: 8}  # a centre row and the corners, each of 16 words
_PLASTIC_STRAIN = 8  # its place among those words
_NO_MESH = (
    "Solve with PARAM,POST,-1 and PARAM,OGEOM,YES. If the solver never writes its mesh there, as MYSTRAN may not, open "
    "the deck and the .op2 in a post-processor, and export the stress in the basic system as .vtu."
)
_SHELLS = warning("shells_left_out", "Shell, beam or spring elements were left out: they are not assessed.")
_CORNERS_ONLY = warning(
    "no_element_cards", "The file has no element cards, so the elements were rebuilt from their corners alone."
)
_GAUSS = warning(
    "centre_stress_only",
    "The stress is at Gauss points, and only that at each element's centre was read. Set STRESS to GRID on the PSOLID "
    "cards, and solve again.",
)


@dataclass(frozen=True)
class _ElementStress:
    """The stress of one type of element."""

    elements: Ints
    frames: Ints
    grids: Ints  # (elements, corners); none if only the centre is stored
    stress: Floats  # (elements, corners or 1, 6)
    imaginary: Floats | None = None


@dataclass(frozen=True)
class _Mesh:
    points: Floats
    node_ids: Ints
    cells: RawCells
    cell_ids: Ints


def open_file(path: Path) -> Source:
    tables, said = read_tables(path, ("GEOM1", "GEOM2", "EPT", "OES", "LAMA", *DISPLACEMENT_TABLES))
    by_step = _records(tables, ("OES1", "OESVM1"))
    nonlinear = _records(tables, ("OESNL",))
    if not any(_is_solid(header) for records in by_step.values() for header, _ in records):
        raise InputError(f"{path}: {_why_no_stress(tables, by_step, nonlinear)}")
    frames = read_frames(tables)
    if (grids := read_grids(path, tables, frames)) is None:
        raise InputError(f"{path}: it holds no grids. {_NO_MESH}")
    node_ids, points, displacement_frames = grids
    displacements = displacement_records(tables, turned=bool(displacement_frames.any()))
    solids = read_solids(tables)
    keys = list(by_step)
    arrays = _labels(solids, read_materials(tables))

    def read(index: int) -> RawResult:
        records = by_step[keys[index]]
        rows = [_rows(path, header, data) for header, data in records if _is_solid(header)]
        if not rows:
            raise NoStressError(f"{path}, step {index + 1}: no solid element has stress. Choose another {OPTION.step}.")
        warnings = [_SHELLS] if len(rows) < len(records) else []
        warnings += [_GAUSS] if any(_is_solid(header) and _at_gauss_points(data) for header, data in records) else []
        blocks = [(part.elements, part.grids) for part in solids]
        if not solids:
            blocks = [(part.elements, part.grids) for part in rows if part.grids.size]
            warnings.append(_CORNERS_ONLY)
            if not blocks:
                raise InputError(f"{path}: it holds no elements. {_NO_MESH}")
        cells = RawCells.from_blocks([(cell_type(3, grids.shape[1]), indices(node_ids, grids)) for _, grids in blocks])
        mesh = _Mesh(points, node_ids, cells, np.concatenate([numbers for numbers, _ in blocks]))
        fields = [_stress(rows, frames, mesh), *_plastic_strain(nonlinear, keys[index], mesh), *arrays]
        if all(part.imaginary is not None for part in rows):
            parts = [replace(part, stress=part.imaginary) for part in rows if part.imaginary is not None]
            fields.append(replace(_stress(parts, frames, mesh), name="STRESS" + IMAGINARY))
        if keys[index] in displacements:
            fields += displacement_field(*displacements[keys[index]], grids, frames)
        refusals = _local_axes(path, rows, frames)
        return RawResult(
            points, cells, fields, node_ids, warnings=(*said, *warnings), refusals=refusals, cell_ids=mesh.cell_ids
        )

    masses = generalised_masses(tables)
    steps = [
        as_step(records[0][0], any(_is_solid(header) for header, _ in records), masses) for records in by_step.values()
    ]
    return Source(read, steps)


def _stresses(tables: list[Op2Table], names: tuple[str, ...]) -> list[Record]:
    return [
        (header, data)
        for header, data in result_records(tables, names)
        if header[1] % 1000 == _STRESS and not header[10] & _STRAIN_BIT
    ]


def _records(tables: list[Op2Table], names: tuple[str, ...]) -> dict[Key, list[Record]]:
    """The real steps come first."""
    by_step = defaultdict(list)
    for header, data in sorted(_stresses(tables, names), key=lambda record: is_complex(record[0])):
        if header[1] == _STRESS or (header[1] == _COMPLEX_STRESS and is_complex(header)):
            by_step[step_key(header)].append((header, data))
    return dict(by_step)


def _is_solid(header: Ints) -> bool:
    return int(header[2]) in _CORNERS or int(header[2]) in _NEWER_CORNERS


def _why_no_stress(tables: list[Op2Table], real: dict[Key, list[Record]], nonlinear: dict[Key, list[Record]]) -> str:
    headers = [header for header, _ in _stresses(tables, ("OES",))]
    if any(header[2] in _NONLINEAR_CORNERS for records in nonlinear.values() for header, _ in records):
        return "it holds only nonlinear stress. The method needs the elastic stress: solve a linear model (SOL 101)."
    if real and not any(map(_is_solid, headers)):
        return (
            "no CTETRA, CPYRAM, CPENTA or CHEXA has linear stress. Shells and beams are not assessed: model the detail "
            "in solids."
        )
    return "it holds no stress sorted by subcase. Ask for STRESS(PLOT,SORT1)=ALL, and solve again."


def _at_gauss_points(data: Ints) -> bool:
    """An element's third word is GRID or GAUS."""
    return data[2:3].tobytes().startswith(b"GAUS")


def _rows(path: Path, header: Ints, data: Ints) -> _ElementStress:
    kind = int(header[2])
    width = int(header[9])
    sizes = (13, 14) if is_complex(header) else (21,)  # the words of a point; the 14th is a von Mises stress
    size = next((n for n in sizes if width in (4 + n, 4 + n * (_CORNERS.get(kind, 0) + 1))), 0)
    if kind in _CORNERS and size and not len(data) % width:
        table = data.reshape(-1, width)
        points = table[:, 4:].reshape(len(table), -1, size)
        columns = list(range(1, 13)) if is_complex(header) else [1, 9, 15, 2, 10, 16]
        points = points[:, 1:] if points.shape[1] > 1 and not _at_gauss_points(data) else points[:, :1]
    elif kind in _NEWER_CORNERS and not is_complex(header) and width == 3 + 8 * _NEWER_CORNERS[kind]:
        table = data.reshape(-1, width)
        points = table[:, 3:].reshape(len(table), -1, 8)
        columns = [1, 2, 3, 4, 5, 6]
    else:
        raise InputError(
            f"{path}: the stress of element type {kind} has a layout that is not read ({width} words each). Open it in "
            "a post-processor, and export the stress in the basic system as .vtu."
        )
    grids = points[:, :, 0] if points.shape[1] > 1 else points[:, :0, 0]
    values = reals(points[:, :, columns])
    if not is_complex(header):
        return _ElementStress(table[:, 0] // 10, table[:, 1], grids, values)
    halves = values[:, :, :6], values[:, :, 6:]
    real, imaginary = from_polar(*halves) if header[8] == _POLAR else halves
    return _ElementStress(table[:, 0] // 10, table[:, 1], grids, real, imaginary)


def _labels(solids: list[Solids], materials: dict[int, int]) -> list[Field]:
    if not solids:
        return []
    properties = np.concatenate([part.properties for part in solids])
    used, place = np.unique(properties, return_inverse=True)
    known = [labels("material", np.array([materials.get(int(n), 0) for n in used])[place])] if materials else []
    return [*known, labels("property", properties)]


def _stress(rows: list[_ElementStress], frames: dict[int, Frame], mesh: _Mesh) -> Field:
    """Curved axes may be those at each corner or at the element's centre. The right ones make neighbours agree."""
    at_corners = all(part.grids.size for part in rows)
    values = _in_basic(rows, frames, mesh, at_corners, centred=True)
    if at_corners and any(frames[n].curved for part in rows for n in np.unique(part.frames) if n in frames):
        rival = _in_basic(rows, frames, mesh, at_corners, centred=False)
        values = min((rival, values), key=lambda stress: _scatter(mesh, stress))
    return Field("STRESS", values, "element-node" if at_corners else "element", COMPONENTS, "Nastran")


def _scatter(mesh: _Mesh, values: Floats) -> float:
    known = ~np.isnan(values[:, 0])
    nodes = mesh.cells.nodes[known]
    return float(((values[known] - averaged(len(mesh.points), nodes, values[known])[0][nodes]) ** 2).sum())


def _in_basic(
    rows: list[_ElementStress], frames: dict[int, Frame], mesh: _Mesh, at_corners: bool, *, centred: bool
) -> Floats:
    cells = mesh.cells
    values = np.full((len(cells.nodes) if at_corners else len(cells), 6), np.nan)
    for part in rows:
        which = indices(mesh.cell_ids, part.elements)
        stress = part.stress
        entries = cells.offsets[which, None] + np.arange(part.grids.shape[1] or CORNERS[cells.types[which[0]]])
        if part.grids.size:
            matches = mesh.node_ids[cells.nodes[entries]][:, :, None] == part.grids[:, None, :]
            if not matches.any(2).all():
                raise ValueError("an element's stress is at grids that are not its corners")
            stress = np.take_along_axis(stress, matches.argmax(2)[:, :, None], axis=1)
        for number in np.unique(part.frames):
            if number and number in frames:
                own = part.frames == number
                corners = mesh.points[cells.nodes[entries[own]]]
                centres = corners.mean(1, keepdims=True)
                # A corner on the axis takes the radial direction of its element.
                axes = frames[number].axes_at(centres if centred else corners + 1e-6 * (centres - corners))
                stress = stress.copy()
                matrices = axes.swapaxes(-1, -2) @ as_matrices(stress[own]) @ axes
                stress[own] = matrices[..., [0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]]
        values[entries if at_corners else which] = stress if at_corners else stress.mean(1)
    return values


def _plastic_strain(nonlinear: dict[Key, list[Record]], key: Key, mesh: _Mesh) -> list[Field]:
    records = nonlinear.get(key) or [record for own in nonlinear if own[0] == key[0] for record in nonlinear[own]]
    elements = []
    strains = []
    for header, data in records:
        if header[9] == 2 + 16 * (_NONLINEAR_CORNERS.get(int(header[2]), -2) + 1):
            table = data.reshape(-1, header[9])
            table = table[np.isin(table[:, 0] // 10, mesh.cell_ids)]
            elements.append(table[:, 0] // 10)
            strains.append(reals(table[:, 2 + _PLASTIC_STRAIN :: 16]).max(1, keepdims=True))
    if not elements:
        return []
    values = placed(len(mesh.cells), indices(mesh.cell_ids, np.concatenate(elements)), np.vstack(strains))
    return [Field("plastic strain", values, "element")]


def _local_axes(path: Path, rows: list[_ElementStress], frames: dict[int, Frame]) -> tuple[str, ...]:
    if all(number in frames for part in rows for number in np.unique(part.frames)):
        return ()
    return (
        f"{path}: the stress is in each element's own axes, or in a system that is not a CORD2, and cannot be averaged "
        "between elements. Set CORDM to 0 on the PSOLID cards (in MYSTRAN, PARAM,STR_CID,0), and solve again.",
    )
