"""The stresses of several models side by side, as the real fields that loads multiply."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...arrays import Floats
from ...compiled import in_chunks
from ...mesh.model import Model

_NEGLIGIBLE = 1e-3  # of the peak stress. A part in quadrature adds as its square, so this changes no life


def side_by_side(models: Sequence[Model]) -> tuple[Model, Floats]:
    """The first model, and the stresses of all as (nodes, 6 × fields).

    A complex stress is written as (first + i · second) · exp(i · phase), where the first part is the stress at the
    instant of its peak. The second parts follow all the other fields. `reading["complex_fields"]` lists them.
    """
    firsts = []
    seconds = []
    records = []
    for place, model in enumerate(models, 1):
        real = model.stress
        imaginary = model.stress_imaginary
        if imaginary is None:
            firsts.append(real)
            continue
        is_real = np.abs(imaginary).max() <= _NEGLIGIBLE * np.abs(real).max()
        phase = 0.0 if is_real else _phase_of_peak(real, imaginary)
        firsts.append(np.cos(phase) * real + np.sin(phase) * imaginary)
        second = np.cos(phase) * imaginary - np.sin(phase) * real
        has_second_part = np.abs(second).max() > _NEGLIGIBLE * np.abs(firsts[-1]).max()
        seconds += [second] if has_second_part else []
        records.append(
            {
                "field": place,
                "frequency": model.reading.get("frequency"),
                "phase": float(np.degrees(phase)),
                "is_real": bool(is_real),
                "has_second_part": bool(has_second_part),
            }
        )
    first = models[0]
    if records:
        first = replace(
            first, stress=firsts[0], stress_imaginary=None, reading=first.reading | {"complex_fields": records}
        )
    fields = firsts + seconds
    if len(fields) == 1:
        return first, fields[0]
    joined = np.empty((len(fields[0]), 6 * len(fields)))
    # In pieces that stay in the processor's cache, since each field fills only a part of every row.
    in_chunks(lambda a, b: np.concatenate([each[a:b] for each in fields], 1, joined[a:b]), len(joined), 4096)
    return first, joined


def _phase_of_peak(real: Floats, imaginary: Floats) -> float:
    """In radians: where in the cycle the most stressed node has its largest stress."""
    node = (np.einsum("ij,ij->i", real, real) + np.einsum("ij,ij->i", imaginary, imaginary)).argmax()
    stress = real[node] + 1j * imaginary[node]
    return float(np.angle(stress @ stress) / 2)
