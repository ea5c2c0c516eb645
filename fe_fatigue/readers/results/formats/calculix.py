"""CalculiX's .frd, ASCII or binary, parsed by pyvista-frd-reader.

That library merges steps that share a time, as modes of one frequency do, and accepts a file that is cut short. So the
blocks are indexed here, and it is handed the mesh with one step.
"""

import re
from dataclasses import dataclass, field, replace
from mmap import mmap
from pathlib import Path

import numpy as np
from pyvista_frd import NativeFile

from ....arrays import Ints
from ....errors import InputError
from ...files import check_claim, damaged, mapped
from .. import names
from ..complex_stress import from_polar
from ..raw import (
    Field,
    RawCells,
    RawResult,
    Source,
    Step,
    StepKind,
    as_rows,
    indices,
    labels,
    named_values,
    placed,
    with_solver_labels,
)

# A block's header line, the line with its name, and those of its components
_BLOCK = re.compile(rb"  100C([^\n]{30,})\n -4  (\S+)[^\n]*\n((?: -5 [^\n]*\n)+)")
_MESH = re.compile(rb"    ([23])C {6,}(-?\d+) ")
_MATERIAL = re.compile(rb"\n    1UMAT([ \d]{4}\d)([^\r\n]*)")
_ELEMENTS = re.compile(rb"    3C[^\n]*?(\d) *\r?\n")
_UNIT_SYSTEMS = {b"MM_TON_S_C": "mm-MPa", b"M_KG_S_C": "m-Pa", b"M_TON_S_C": "m-kPa", b"IN_LB_S_F": "in-psi"}
_EIGENMODE = 2
_OTHER_ANALYSIS = 3
_BUCKLING = 4
_COMPLEX_BLOCKS = {"STRESSI", "PSTRESS", "DISPI", "PDISP"}
_PARAMETER = re.compile(rb"    1P([A-Z]+) +([^\r\n]*)")  # these lines stand before a block, from 1PSTEP on
_PARAMETERS_WITHIN = 1000  # bytes
_NAMES_WITHIN = 1 << 20  # bytes


@dataclass(frozen=True)
class _Block:
    start: int
    stop: int
    nodes: int
    binary: bool
    components: tuple[str, ...]


@dataclass(frozen=True)
class _Increment:
    key: bytes  # its blocks' set name, time and number
    value: float  # time, frequency or buckling factor
    analysis: int
    parameters: dict[bytes, bytes] = field(default_factory=dict)
    blocks: dict[str, _Block] = field(default_factory=dict)

    @property
    def kind(self) -> StepKind:
        is_complex = bool(_COMPLEX_BLOCKS & self.blocks.keys())
        if self.analysis == _BUCKLING:
            return "buckling" if self.value else "buckling reference"
        if self.analysis == _EIGENMODE:
            return "complex mode" if "STRESSI" in self.blocks else "mode"
        if self.analysis == _OTHER_ANALYSIS and (is_complex or b"MODE" in self.parameters):
            return "complex mode"
        return "harmonic" if is_complex else "static"

    @property
    def numbers(self) -> tuple[int, int]:
        """Of the solver's step and of the increment in it, or zeros."""
        found = re.fullmatch(rb"\d+ +(\d+) +(\d+) *", self.parameters.get(b"STEP", b""))
        return (int(found[2]), int(found[1])) if found else (0, 0)

    def as_step(self) -> Step:
        kind = self.kind
        has_stress = any(names.stress_rank(name) is not None for name in self.blocks)
        if kind == "buckling reference":
            return Step("reference load of buckling", has_stress, kind)
        if kind == "buckling":
            return Step(f"buckling factor {self.value:g}", has_stress, kind)
        if kind == "static":  # before other kinds, the solver may repeat the numbers of the last static step
            return Step(f"time {self.value:g}", has_stress, solver_step=self.numbers[0] or None)
        mass = self.parameters.get(b"GM", b"").strip() if kind == "mode" else b""
        return Step(f"frequency {self.value:g}", has_stress, kind, self.value, float(mass) if mass else None)


def open_file(path: Path) -> Source:
    with mapped(path) as data:
        if not data[-256:].rstrip(b" \r\n\0\x1a").endswith(b" 9999"):
            raise damaged(
                path, "its closing line, 9999, is missing, as when the solver stopped early or is still running"
            )
        increments = _index(data)
        mesh_end = min((block.start for step in increments for block in step.blocks.values()), default=len(data))
        counts = {kind: int(count) for kind, count in _MESH.findall(data[:mesh_end])}
        system = re.search(rb"Unit system: (\w+)", data[:4096])
    for kind, what in ((b"2", "nodes"), (b"3", "elements")):
        check_claim(path, counts.get(kind, 0), what)
    units = _UNIT_SYSTEMS.get(system[1]) if system else None
    increments = increments or [_Increment(b"", 0, 0)]
    numbers = ["solver's step {}, increment {}".format(*increment.numbers) for increment in increments]
    steps = with_solver_labels([increment.as_step() for increment in increments], numbers)
    return Source(lambda index: _read(path, mesh_end, counts.get(b"2", 0), increments[index], units), steps)


def _index(data: mmap) -> list[_Increment]:
    found = list(_BLOCK.finditer(data))
    increments: list[_Increment] = []
    for match, following in zip(found, [*found[1:], None], strict=False):
        header = match[1]
        name = match[2].decode("latin-1")
        key = header[:18] + header[52:57]
        if not increments or increments[-1].key != key or name in increments[-1].blocks:
            before = data[max(0, match.start() - _PARAMETERS_WITHIN) : match.start()]
            parameters = dict(_PARAMETER.findall(before, max(0, before.rfind(b"    1PSTEP"))))
            increments.append(_Increment(key, float(header[6:18]), int(header[50:52].strip() or 0), parameters))
        components = tuple(line[5:13].strip().decode("latin-1") for line in match[3].splitlines())
        stop = following.start() if following else match.endpos
        binary = header[67:69].strip() in (b"2", b"3")
        increments[-1].blocks[name] = _Block(match.start(), stop, int(header[18:30]), binary, components)
    return increments


def _read(path: Path, mesh_end: int, nodes: int, increment: _Increment, units: str | None) -> RawResult:
    blocks = increment.blocks
    with mapped(path) as data:
        parts = [data[:mesh_end], *(data[block.start : block.stop] for block in blocks.values())]
    listed = {  # a line that is lost would leave a zero
        name: block.nodes if block.binary else part.count(b"\n -1")
        for (name, block), part in zip(blocks.items(), parts[1:], strict=True)
    }
    by_name = dict(zip(blocks, parts[1:], strict=True))
    polar = by_name.pop("PSTRESS", None)
    with NativeFile.from_bytes(b"".join([parts[0], *by_name.values(), b" 9999\n"])) as file:
        if file.diagnostics:
            raise damaged(path, f"the element on line {file.diagnostics[0].line} has a wrong type or number of nodes")
        if file.n_points != nodes:
            raise damaged(path, f"it has {file.n_points:,} nodes, but its header says {nodes:,}")
        if not nodes:
            raise InputError(f"{path}: there is no mesh. Ask for results with *EL FILE and S, and solve again.")
        fields = [
            _field(name, as_rows(file.array(0, index)), blocks[name], listed[name])
            for index, (name, _, _) in enumerate(file.array_infos(0) if file.n_steps else [])
            if name in by_name
        ]
        if polar is not None and not {"STRESS", "STRESSI"} <= blocks.keys():
            fields = [field for field in fields if field.name not in ("STRESS", "STRESSI")]
            fields += _from_polar_stress(polar, blocks["PSTRESS"], file.node_ids)
        cells = RawCells(file.cell_types, file.cell_offsets, file.cell_connectivity)
        result = RawResult(file.points, cells, fields, file.node_ids, units=units, cell_ids=file.cell_ids)
        if (materials := _materials(parts[0], cells, file.cell_ids)) is None:
            return result
    named = {int(n): name.decode("latin-1").strip() for n, name in _MATERIAL.findall(parts[0][:_NAMES_WITHIN])}
    sets = named_values("material", materials, named)
    return replace(result, fields=[*fields, labels("material", materials)], sets=sets)


def _materials(mesh: bytes, cells: RawCells, cell_ids: Ints) -> Ints | None:
    """The library drops them. An element's record opens with its number, type, group and material."""
    header = _ELEMENTS.match(mesh, max(0, mesh.rfind(b"    3C ")))
    if header is None or not len(cells):
        return None
    data = np.frombuffer(mesh, np.uint8, offset=header.end())
    if header[1] in b"23":
        words = data[: len(data) // 4 * 4].view("<i4")
        starts = 4 * np.arange(len(cells)) + cells.offsets[:-1]
        whole = starts[-1] + 3 < len(words) and np.array_equal(words[starts], cell_ids)
        return words[starts + 3].astype(np.int64) if whole else None
    lines = np.append(0, np.flatnonzero(data[:-4] == ord("\n")) + 1)
    lines = lines[(data[lines + 1] == ord("-")) & (data[lines + 2] == ord("1"))]
    if len(lines) != len(cells):
        return None
    digits = data[(lines[:, None] + (23 if header[1] == b"1" else 18) + np.arange(5)).clip(max=len(data) - 1)]
    return np.where(digits == ord(" "), 0, digits.astype(np.int64) - ord("0")) @ 10 ** np.arange(4, -1, -1)


def _field(name: str, values: np.ndarray, block: _Block, listed: int) -> Field:
    if listed < len(values):  # output for a node set: the library leaves zeros at the others
        values[~values.any(1)] = np.nan
    return Field(name, values, "node", block.components[: values.shape[1]])


def _from_polar_stress(text: bytes, block: _Block, node_ids: Ints) -> list[Field]:
    """PSTRESS has six magnitudes, then six phases in degrees. The library would read only the magnitudes."""
    header = _BLOCK.match(text)
    assert header is not None
    if block.binary:
        real = "<f8" if header[1][67:69].strip() == b"3" else "<f4"
        rows = np.frombuffer(text, [("node", "<i4"), ("values", real, 12)], block.nodes, header.end())
        nodes = rows["node"]
        values = rows["values"].astype(float)
    else:
        body = text[header.end() - 1 :].partition(b"\n -3")[0]
        nodes = np.array(re.findall(rb"\n -1( *\d+?)(?=[ -]\d\.)", body), np.int64)
        values = np.array(re.findall(rb"-?\d\.\d+E[+-]\d{2,3}(?!\.)", body), float).reshape(len(nodes), 12)
    components = tuple("S" + label.removeprefix("MAG") for label in block.components[:6])
    known = np.isin(nodes, node_ids)
    parts = from_polar(*np.hsplit(values[known], 2))
    return [
        Field(name, placed(len(node_ids), indices(node_ids, nodes[known]), part), "node", components)
        for name, part in zip(("STRESS", "STRESSI"), parts, strict=True)
    ]
