"""What the header before each record of Nastran's results says of its step."""

from collections.abc import Iterator

import numpy as np

from ....arrays import Ints
from ..raw import Step, StepKind
from .op2_tables import Op2Table, reals

_HEADER = 146  # words
_KINDS: dict[int, StepKind] = {2: "mode", 5: "harmonic", 8: "buckling", 9: "complex mode"}  # by analysis code
_TIMED = (6, 10)  # analysis codes
_EIGENVALUE_WORDS = 7  # mode, order, eigenvalue, radians, cycles, generalised mass and stiffness

Record = tuple[Ints, Ints]  # a header and its data
Key = tuple[int, str]  # a subcase, and a mode, a frequency or a time


def result_records(tables: list[Op2Table], names: tuple[str, ...]) -> Iterator[Record]:
    """Those of the tables whose names start as one of `names`."""
    for table in tables:
        if table.name.startswith(names):
            pairs = zip(table.records[::2], table.records[1::2], strict=False)
            yield from ((header, data) for header, data in pairs if len(header) == _HEADER)


def _kind(header: Ints) -> StepKind:
    return _KINDS.get(int(header[0]) // 10, "static")


def is_complex(header: Ints) -> bool:
    return _kind(header) in ("harmonic", "complex mode")


def step_key(header: Ints) -> Key:
    subcase = int(header[3])
    if _kind(header) == "harmonic":
        return subcase, f", frequency {reals(header[4:5])[0]:.8g}"
    if _kind(header) == "complex mode":
        return subcase, f", complex mode {header[4]}"
    if _kind(header) != "static":
        return subcase, f", mode {header[4]}"
    return subcase, f", time {reals(header[4:5])[0]:.8g}" if header[0] // 10 in _TIMED else ""


def generalised_masses(tables: list[Op2Table]) -> dict[int, float]:
    """By the number of the mode. Empty unless the file has exactly one table of eigenvalues."""
    found = [data for _, data in result_records(tables, ("LAMA",)) if len(data) % _EIGENVALUE_WORDS == 0]
    if len(found) != 1:
        return {}
    rows = found[0].reshape(-1, _EIGENVALUE_WORDS)
    return dict(zip(rows[:, 0].tolist(), reals(rows[:, 5]).tolist(), strict=True))


def as_step(header: Ints, has_stress: bool, masses: dict[int, float]) -> Step:
    subcase, detail = step_key(header)
    label = f"subcase {subcase}{detail}"
    kind = _kind(header)
    frequency, eigenvalue, imaginary_eigenvalue = reals(header[4:7]).tolist()
    if kind == "harmonic":
        return Step(label, has_stress, kind, frequency)
    if kind == "mode":
        return Step(label, has_stress, kind, abs(eigenvalue) ** 0.5 / (2 * np.pi), masses.get(int(header[4])) or None)
    if kind == "complex mode":
        return Step(label, has_stress, kind, abs(imaginary_eigenvalue) / (2 * np.pi))
    return Step(label, has_stress, kind, solver_step=subcase if kind == "static" else None)
