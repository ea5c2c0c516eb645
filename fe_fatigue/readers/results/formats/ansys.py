"""Ansys MAPDL's .rst, through ansys-mapdl-reader. That library can abort the interpreter, so it runs in a child."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any
from warnings import filterwarnings

import numpy as np

from ....arrays import Bools, Floats, Ints
from ....diagnostics import warning
from ....errors import InputError, optional_module
from ....mesh.model import COMPONENTS
from ...files import check_claim, damaged, first_bytes
from ..complex_stress import IMAGINARY
from ..raw import (
    Field,
    RawCells,
    RawResult,
    Source,
    Step,
    StepKind,
    indices,
    labels,
    numbered_set,
    placed,
    with_solver_labels,
)
from ..repair.shapes import DIMENSIONS
from .child import in_child, plain_path
from .memory import from_vtk

_KIND = "an Ansys result"
# Words of the two headers that open the file
_FILE_TYPE = 2
_UNITS = 6
_LENGTH = 28
_NODES = 107
_ELEMENTS = 111
_HEADERS = 120
_RESULTS = 12
_UNIT_SYSTEMS = {1: "m-Pa", 2: "cm-dyn/cm²", 3: "ft-lbf/ft²", 4: "in-psi", 5: "m-Pa", 6: "mm-MPa", 7: "µm-MPa"}
_PLANE_ELEMENTS = (2, 13, 25, 42, 82, 83, 106, 108, 145, 146, 182, 183, 222, 223)
_LAYERED = (46, 190, 191)
_LAYERED_BY_OPTION = (185, 186)  # with KEYOPT(3) = 1
_KINDS: dict[int, StepKind] = {1: "buckling", 2: "mode", 3: "harmonic"}  # by the type of analysis
_GARBAGE = 1e25  # no stress in any unit
_BATCH = 2_000_000  # nodes times steps that one child reads
_CURE = "If the file is whole, it is packed in a way that the library misreads: solve again with /FCOMP,RST,0."
_GAUSS = warning(
    "stress_not_extrapolated",
    "The stress was copied from the Gauss points to the nodes (ERESX,NO), not extrapolated. That blunts the peak at a "
    "notch, so the life comes out too long. Solve again with ERESX,YES.",
)
_ONE_PART = warning(
    "complex_part_missing",
    "This harmonic step has no imaginary set, so only one part of its stress was read. Write both.",
)
_HOMOGENEOUS = "Give the detail homogeneous solids: SOLID185 or SOLID186 with KEYOPT(3) = 0, or SOLID187."


def open_file(path: Path) -> Source:
    header = np.frombuffer(first_bytes(path, 4 * _HEADERS), "<i4", _HEADERS)
    if header[0] != 100 or header[_FILE_TYPE] != _RESULTS:
        raise InputError(f"{path}: this is not an Ansys result file. Give the solver's file.rst.")
    if path.stat().st_size < 4 * int(header[_LENGTH]):
        raise damaged(path, f"its header says it has {4 * int(header[_LENGTH]):,} bytes")
    batch = max(1, _BATCH // max(1, check_claim(path, int(header[_NODES]), "nodes")))
    check_claim(path, int(header[_ELEMENTS]), "elements")
    units = _UNIT_SYSTEMS.get(int(header[_UNITS]))
    (steps, shells, first), said = in_child(_read, path, _KIND, None, batch, cure=_CURE)
    ready: dict[int, RawResult] = dict(first)
    expected: list[int] = []

    def read(index: int) -> RawResult:
        if index not in ready:  # starting a child takes longer than reading a step
            coming = expected[expected.index(index) :] if index in expected else [index]
            ready.clear()
            ready.update(in_child(_read, path, _KIND, coming, batch, cure=_CURE)[0][2])
        return replace(ready[index], units=units, warnings=ready[index].warnings + said)

    def expect(coming: Sequence[int]) -> None:
        expected[:] = coming

    def whole_stress(index: int) -> Floats | None:
        with suppress(InputError):
            return in_child(_whole_stress, path, _KIND, index)[0] if shells else None
        return None

    return Source(read, steps, whole_stress, expect)


def _open(path: Path) -> Any:
    filterwarnings("ignore", ".*evaluated at gauss points")  # we say it, for each step
    library = optional_module("ansys.mapdl.reader.rst", "ansys", f"{path}: reading an .rst file")
    return library.Result(plain_path(path))


def _whole_stress(path: Path, index: int) -> Floats:
    file = _open(path)
    return file.nodal_stress(_sets_of_steps(file)[index][0])[1]


def _sets_of_steps(file: Any) -> list[list[int]]:
    """A complex result is two sets in a row: its real part, then its imaginary part."""
    header = file._resultheader
    is_complex = header.get("cpxrst") or header["kan"] == 3
    numbers = header["ls_table"][:, :2].tolist()  # of the load step and the substep
    steps: list[list[int]] = []
    for index in range(file.nsets):
        flagged = file._result_solution_header(index)["kcmplx"] == 1
        if is_complex and steps and len(steps[-1]) == 1 and (flagged or numbers[index] == numbers[index - 1]):
            steps[-1].append(index)
        else:
            steps.append([index])
    return steps


def _step(file: Any, sets: list[int]) -> Step:
    header = file._resultheader
    has_stress = bool(file._result_solution_header(sets[0])["ptrESL"])
    kind = _KINDS.get(header["kan"], "static")
    value = float(file.time_values[sets[0]])
    if kind == "static":
        return Step(f"time {value:g}", has_stress, solver_step=int(header["ls_table"][sets[0], 0]))
    if kind == "buckling":
        return Step(f"buckling factor {value:g}", has_stress, kind)
    if kind == "mode" and len(sets) == 2:  # the frequency is the imaginary part of the eigenvalue
        kind = "complex mode"
        value = abs(float(file.time_values[sets[1]]))
    return Step(f"frequency {value:g}", has_stress, kind, value)


def _read(path: Path, wanted: list[int] | None, most: int) -> tuple[list[Step], bool, dict[int, RawResult]]:
    """All the steps; whether the library's own nodal stress differs from ours; and the first of the `wanted` steps,
    which are by default the last."""
    file = _open(path)
    header = file._resultheader
    if header.get("Glbnnod", 0) > header["nnod"] and path.stem[-1].isdecimal():
        raise InputError(f"{path}: it holds one process's part of a distributed run. Give the combined file.rst.")
    if not file.nsets:
        raise InputError(f"{path}: it holds no results. Solve the model, with OUTRES,STRS,ALL.")
    sets = _sets_of_steps(file)
    numbers = ["load step {}, substep {}".format(*header["ls_table"][own[0]]) for own in sets]
    steps = with_solver_labels([_step(file, own) for own in sets], numbers)
    whole = from_vtk(file.quadgrid)
    assessed, shells, warnings = _assessed(path, file, whole)
    mesh = _mesh(file, whole, assessed)
    turns = _turns(whole.cells, assessed, np.asarray(file.quadgrid.cell_data["ansys_material_type"]))
    if wanted is None:
        wanted = [index for index in reversed(range(len(steps))) if steps[index].has_stress][:3]
    results = {}
    for index in wanted[:most]:
        real, *imaginary = sets[index]
        fields = _results(file, real, assessed, turns, mesh) if steps[index].has_stress else []
        if fields and imaginary:
            stress = _results(file, imaginary[0], assessed, turns, mesh)[:1]
            fields += [replace(field, name=field.name + IMAGINARY) for field in stress]
        if any((np.abs(field.values) > _GARBAGE).any() for field in fields):
            raise InputError(f"{path}: its stress reads as over {_GARBAGE:g}. {_CURE}")
        gauss: tuple[str, ...] = (_GAUSS,) if file._result_solution_header(real)["rxtrap"] == 0 else ()
        if steps[index].kind == "harmonic" and not imaginary:
            gauss += (_ONE_PART,)
        fields += _displacement(file, real, mesh)
        results[index] = replace(mesh, fields=fields + mesh.fields, warnings=warnings + gauss)
    return steps, shells, results


def _assessed(path: Path, file: Any, mesh: RawResult) -> tuple[Bools, bool, tuple[str, ...]]:
    """The homogeneous solid or plane elements, whether others with stress are left out, and warnings."""
    header = file._resultheader
    arrays = file.quadgrid.cell_data
    dimension = DIMENSIONS[mesh.cells.types]
    numbers = np.asarray(arrays["ansys_elem_type_num"])
    options = file._element_table["keyopts"]
    with_layers = [own for own, number in file.mesh.ekey if number in _LAYERED_BY_OPTION and options[own][2] == 1]
    layered = np.isin(numbers, _LAYERED) | np.isin(file.mesh._ans_etype, with_layers)
    continuum = (dimension == 3) | (np.isin(numbers, _PLANE_ELEMENTS) & (dimension.max() < 3))
    if not continuum.any():
        raise InputError(f"{path}: it has only shells or beams, which are not assessed. Model the detail in solids.")
    if not (continuum & ~layered).any():
        raise InputError(f"{path}: its solids are layered or solid shells, which are not assessed. {_HOMOGENEOUS}")
    warnings = []
    if others := np.count_nonzero(~continuum & (dimension > 0) & ((numbers < 151) | (numbers > 179))):
        warnings.append(
            warning("shells_left_out", f"{others:,} shell or beam elements were left out: they are not assessed.")
        )
    if layered.any():
        warnings.append(
            warning(
                "layered_solids_left_out",
                f"{np.count_nonzero(layered):,} layered solids or solid shells were left out, and the cut is taken "
                f"for a surface. {_HOMOGENEOUS}",
            )
        )
    if header.get("nSector", 1) > 1:
        warnings.append(
            warning(
                "cyclic_sector",
                "This is a cyclic model. Only its base sector was read, without expanding the harmonics.",
            )
        )
        if header["csEls"] > 0:  # a duplicate of the sector follows it, and holds the imaginary part
            continuum &= np.asarray(arrays["ansys_elem_num"]) <= header["csEls"]
    return continuum & ~layered, bool(others and not layered.any()), tuple(warnings)


def _mesh(file: Any, whole: RawResult, assessed: Bools) -> RawResult:
    arrays = file.quadgrid.cell_data
    assert whole.node_ids is not None
    cell_ids = np.asarray(arrays["ansys_elem_num"])[assessed]
    sets = [numbered_set(name, whole.node_ids, listed, False) for name, listed in file.mesh.node_components.items()]
    sets += [numbered_set(name, cell_ids, listed, True) for name, listed in file.mesh.element_components.items()]
    fields = [labels("material", np.asarray(arrays["ansys_material_type"])[assessed])]
    return RawResult(whole.points.copy(), whole.cells.only(assessed), fields, whole.node_ids, sets=tuple(sets))


def _turns(cells: RawCells, assessed: Bools, materials: Ints) -> Ints:
    """The library averages all the elements at a node. So it reads in turns, in each of which no materials meet."""
    turns = np.full(len(cells), -1)
    reached: list[Bools] = []
    for material in np.unique(materials[assessed]):
        own = assessed & (materials == material)
        nodes = cells.nodes[cells.per_entry(own)]
        turn = next((n for n, taken in enumerate(reached) if not taken[nodes].any()), len(reached))
        if turn == len(reached):
            reached.append(np.zeros(cells.nodes.max() + 1, bool))
        reached[turn][nodes] = True
        turns[own] = turn
    return turns


def _results(file: Any, index: int, assessed: Bools, turns: Ints, mesh: RawResult) -> list[Field]:
    stresses = [_nodal(file, index, "ENS", turns == turn, mesh) for turn in range(turns.max() + 1)]
    if all(np.isnan(values).all() for values in stresses):
        return []
    if len(stresses) == 1:
        fields = [Field("S", stresses[0], "node", COMPONENTS, "Ansys")]
    else:
        values = np.stack(stresses)[mesh.cells.per_entry(turns[assessed]), mesh.cells.nodes]
        fields = [Field("S", values, "element-node", COMPONENTS, "Ansys")]
    for record, name in (("EPL", "plastic strain"), ("ECR", "creep strain")):
        if file.available_results[record]:
            largest = np.abs(np.nan_to_num(_nodal(file, index, record, assessed, mesh))).max(1, keepdims=True)
            fields.append(Field(name, largest, "node"))
    return fields


def _displacement(file: Any, index: int, mesh: RawResult) -> list[Field]:
    assert mesh.node_ids is not None
    try:
        freedoms = list(file.result_dof(index))
        numbers, values = file.nodal_solution(index)
        columns = [freedoms.index(name) for name in ("UX", "UY", "UZ") if name in freedoms]
    except (AttributeError, LookupError, ValueError):  # it was not written, and no life depends on it
        return []
    known = np.isin(numbers, mesh.node_ids)
    if len(columns) < 2 or values.shape[1] <= max(columns):
        return []
    rows = indices(mesh.node_ids, numbers[known])
    return [Field("U", placed(len(mesh.points), rows, values[known][:, columns]), "node")]


def _nodal(file: Any, index: int, record: str, elements: Bools, mesh: RawResult) -> Floats:
    """The mean of some elements alone. Shells would spoil it, and layered ones overrun the library's buffers."""

    def chosen(step: int) -> tuple[Any, ...]:
        pointers, *rest = type(file)._element_solution_header(file, step)
        return np.where(elements, pointers, 0), *rest

    file._element_solution_header = chosen
    try:
        numbers, values = file._nodal_result(index, record)
    except ValueError as error:
        if not any(words in str(error) for words in ("is not available", "contains no")):
            raise
        return np.full((len(mesh.points), 6), np.nan)
    assert mesh.node_ids is not None
    return placed(len(mesh.points), indices(mesh.node_ids, numbers), values[:, :6])
