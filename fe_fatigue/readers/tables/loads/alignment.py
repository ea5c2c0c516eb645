"""Pairing channels by time, whether they come from one file or from several."""

from collections.abc import Sequence

import numpy as np

from ....arrays import Floats
from ....diagnostics import warning
from ....errors import InputError
from .clock import Times, in_order
from .recording import Samples

_SAME_TIME = 0.01  # of the shortest step
_ROUNDING = 1e-4  # of that step: times that are closer become one
_OVERLAP = 0.9  # of the whole span, give or take a sample at each end
_MOST_VALUES = 200_000_000


def aligned(label: str, channels: Sequence[Samples], *, one_file: bool) -> tuple[list[Floats], tuple[str, ...]]:
    """The values of each channel at the same times, and warnings. `label` names their files.

    Each gains the others' times, on straight lines, so that no peak is lost. It rests before and after its own.
    """
    values = [own.values for own in channels]
    if len({own.clock for own in channels}) < 2:
        return values, ()
    clocks, said = _on_one_axis(label, channels)
    timed = {n: times for n, times in enumerate(clocks) if times is not None}
    if _agree(list(timed.values())):
        return values, said
    ordered = {n: own for n, times in timed.items() if (own := in_order(times)) is not None}
    if len(ordered) < len(channels):
        cause = "one of their clocks goes backward" if len(ordered) < len(timed) else "one has no clock"
        raise InputError(
            f"{label}: the channels were sampled at different times, and cannot be paired because {cause}. Resample "
            "them to one time column."
        )
    starts = np.array([times[0] for times in ordered.values()])
    ends = np.array([times[-1] for times in ordered.values()])
    steps = list(map(_step, ordered.values()))
    overlap = ends.min() - starts.max()
    if overlap + 2 * max(steps) < _OVERLAP * (ends.max() - starts.min()):
        zero = starts.min() if starts.min() > 1e6 else 0
        spans = " and ".join(
            dict.fromkeys(f"{a - zero:.6g} to {b - zero:.6g}" for a, b in zip(starts, ends, strict=True))
        )
        apart = f"the channels were not recorded together: their clocks run from {spans}."
        if one_file or overlap > 0 or not _agree([times - times[0] for times in ordered.values()]):
            raise InputError(f"{label}: {apart} {_durations(channels)}Cut them to one span.")
        text = f"In {label}, {apart} They were paired from their first samples. The life holds only for that pairing."
        return values, (warning("channels_paired_from_start", text),)
    union = np.sort(np.concatenate(list(ordered.values())))
    union = union[np.append(True, np.diff(union) > _ROUNDING * min(steps))]
    if len(union) * len(channels) > _MOST_VALUES:
        raise InputError(f"{label}: the channels have too many different times. Resample them to one time column.")
    text = (
        f"The channels of {label} were sampled at different times. Each was given the others' times, on straight "
        "lines between its own samples."
    )
    if any((np.diff(times) < 0).any() for times in timed.values()):
        text += " Stamps that were out of order were replaced."
    resampled = [np.interp(union, ordered[n], own) for n, own in enumerate(values)]
    return resampled, (*said, warning("channels_resampled", text))


def _on_one_axis(label: str, channels: Sequence[Samples]) -> tuple[list[Floats | None], tuple[str, ...]]:
    """The times of each channel from one zero, or None where they are unknown; and warnings."""
    in_seconds = any(own.clock.pace for own in channels)
    by_clock = {own.clock: own.clock.times() if own.clock.pace or not in_seconds else None for own in channels}
    known = [times for times in by_clock.values() if times is not None]
    epochs = [times.epoch for times in known if times.epoch is not None]
    dated = len(epochs) == len(known)
    said: tuple[str, ...] = ()
    if not dated and len({round(epoch, 6) for epoch in epochs}) > 1:
        text = (
            f"Only some clocks of {label} give the date, so the different starts of those were not used. Check that "
            "the channels start together."
        )
        said = (warning("channels_paired_from_start", text),)

    def from_zero(times: Times) -> Floats:
        return times.values + (times.epoch - min(epochs)) if dated and times.epoch is not None else times.values

    start = min((from_zero(times)[0] for times in known), default=0.0)
    found: list[Floats | None] = []
    for own in channels:
        if (times := by_clock[own.clock]) is not None:
            found.append(from_zero(times))
        else:  # a rate alone says nothing of the start
            found.append(own.clock.pace and start + own.clock.pace.step * np.arange(len(own.values)))
    return found, said


def _durations(channels: Sequence[Samples]) -> str:
    """A sentence if they differ, as they do when a clock's unit is wrong."""
    seconds = [own.clock.pace.step * len(own.values) for own in channels if own.clock.pace]
    if not seconds or min(seconds) > _OVERLAP * max(seconds):
        return ""
    return f"They last from {min(seconds):.6g} s to {max(seconds):.6g} s. "


def _step(times: Floats) -> float:
    steps = np.diff(times)
    return float(np.median(steps[steps > 0])) if (steps > 0).any() else 0.0


def _agree(clocks: list[Floats]) -> bool:
    reach = _SAME_TIME * min(map(_step, clocks), default=0)
    return all(len(times) == len(clocks[0]) and np.abs(times - clocks[0]).max() <= reach for times in clocks[1:])
