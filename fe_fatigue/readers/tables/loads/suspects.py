"""Values in a history that are not loads: gaps, counts, codes and padding."""

from pathlib import Path

import numpy as np

from ....arrays import Floats
from ....diagnostics import warning
from ....errors import InputError
from ....spelling import OPTION
from .clock import Pace

_COUNTED = 20  # samples; with fewer, an early value that equals their number is chance
_HEADER = 3  # lines of bare numbers that may stand above a history
_CODES = (999, 999.25, 999.9, 999.99, 9999, 9999.9, 9999.99, 99999, 999999, 1e6, 32767, 32768, 65535)
_ABSURD = 1e20  # such as the 9.9e37 of an overloaded instrument
_STANDS_OUT = 5
_RUN = 4  # zeros
_COVERED = 0.9  # of a clock's time


def refuse_non_loads(path: Path, values: Floats) -> None:
    if not (finite := np.isfinite(values)).all():
        at = int(finite.argmin())
        raise InputError(f"{path}: sample {at + 1} is {values[at]}. Fill it in or remove it: a gap could hide a peak.")
    if len(values) < 2:
        raise InputError(f"{path}: a history needs two samples or more, not {len(values)}. Is the file cut short?")
    size = np.abs(values)
    for lines in range(1, _HEADER + 1):
        rest = len(values) - lines
        if rest >= _COUNTED and np.count_nonzero(values[:lines] == rest) == 1 and rest > 2 * size[lines:].max():
            raise InputError(
                f"{path}: the value {rest} at its top looks like the number of samples that follow. Remove such lines "
                "or start them with #; if it really is a load, give it twice, which changes no cycle."
            )


def doubts(name: str, values: Floats) -> tuple[str, ...]:
    """Warnings."""
    size = np.abs(values)
    coded = (size >= _ABSURD) | (size == size.max()) if size.max() in _CODES or size.max() >= _ABSURD else None
    if coded is not None and 0 < _STANDS_OUT * size[~coded].max(initial=0) < size.max():
        return (
            warning(
                "missing_value_code",
                f"Sample {coded.argmax() + 1:,} of {name} is {values[coded.argmax()]:g}, far beyond the rest, as a "
                "logger's code for a missing value is. It was counted as a load.",
            ),
        )
    if where := _padding(values):
        text = (
            f"The load in {name} {where}, which were counted. Remove them if they are padding, or a gap in the record."
        )
        return (warning("zeros_may_be_padding", text),)
    return ()


def _padding(values: Floats) -> str:
    """Where there are runs of zeros in a load that otherwise keeps well away from zero, as words; or ""."""
    places = np.flatnonzero(values)
    if len(places) <= _COUNTED or len(places) > len(values) - _RUN or values.min() < 0 < values.max():
        return ""
    load = values[places]
    with np.errstate(all="ignore"):
        far = np.abs(load) > 2 * np.abs(np.diff(load)[np.diff(places) == 1]).max(initial=0)
    leading = places[0]
    trailing = len(values) - 1 - places[-1]
    within = np.diff(places) - 1
    if within.any() and len(np.unique(load)) <= _COUNTED:  # a load that is switched on and off
        return ""
    if trailing >= _RUN and far[-1]:
        return f"ends with a jump to {trailing:,} zeros"
    if leading >= _RUN and far[0]:
        return f"starts with a jump from {leading:,} zeros"
    dropped = within[(within >= _RUN) & far[:-1] & far[1:]].sum()
    return f"jumps to {dropped:,} zeros and back" if dropped else ""


def pauses(path: Path, pace: Pace | None, samples: int) -> tuple[str, ...]:
    """Warnings."""
    if pace is None or pace.covered >= _COVERED:
        return ()
    recorded = pace.step * samples
    return (
        warning(
            "clock_has_pauses",
            f"The clock of {path} has pauses: its stretches of samples cover {recorded:.4g} s of "
            f"{recorded / pace.covered:.4g} s. Cycles between them are not in the file, and were not counted. Unless "
            f"{OPTION.block} says otherwise, a life in hours leaves the pauses out.",
        ),
    )


def is_padding(before: Floats, zeros: int) -> bool:
    """Whether `zeros` after these values are likelier to fill a frame than to be a load that came to rest."""
    if not zeros or len(before) < 2:
        return False
    eases = abs(before[-1]) <= min(2 * abs(before[-1] - before[-2]), 0.1 * np.abs(before).max())
    return _jumps_to_zero(before) or (zeros >= _RUN and not eases)


def _jumps_to_zero(values: Floats) -> bool:
    with np.errstate(all="ignore"):
        return bool(abs(values[-1]) > 2 * np.abs(np.diff(values)).max())
