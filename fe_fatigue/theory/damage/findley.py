"""Findley's criterion under variable amplitude, as a second opinion. It maps nothing.

The shear stress along one direction of one plane is counted, and each cycle takes the largest normal stress that the
plane sees while it lasts. That mix of the two, on the worst plane, is read as a fully reversed axial amplitude.
"""

from collections.abc import Callable
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np

from ...arrays import Floats
from ..load.spectrum import Spectrum

_TRIED = 10  # planes that are counted
_REFINED = 2  # how many of those start a local search
_STEPS = (0.12, 0.12, 0.06, 0.03)  # radians


class ShearCycles(NamedTuple):
    amplitude: Floats  # of the shear
    normal: Floats  # the largest normal stress during each cycle
    times: Floats


class ShearCounter(NamedTuple):
    instants: Floats  # (instants, 6) the stress at its extremes, to say where to look
    cycles: Callable[[Floats, Floats], ShearCycles]  # from the weights of the shear and of the normal stress


def findley_spectrum(counter: ShearCounter, torsion_ratio: float, k: float) -> Spectrum:
    """The equivalent amplitudes on Findley's critical plane, with no mean."""
    sensitivity = np.clip(2 * torsion_ratio - 1, 0, 0.999)  # Findley's constant is sensitivity / √(1 - sensitivity²)
    of_shear = 2 * np.sqrt(1 - sensitivity**2) / (1 + sensitivity)
    of_normal = 2 * sensitivity / (1 + sensitivity)

    def amplitudes(frame: Floats) -> tuple[Floats, Floats]:
        cycles = counter.cycles(component(frame[0], frame[1]), component(frame[0], frame[0]))
        return np.maximum(of_shear * cycles.amplitude + of_normal * cycles.normal, 0), cycles.times

    def minus_log_stress(frame: Floats) -> float:
        amplitude, count = amplitudes(frame)
        top = amplitude.max(initial=0)
        return float(-np.log(top) - np.log((amplitude / top + 1e-9) ** k @ count) / k) if top else 1e3

    def refined(frame: Floats) -> Floats:
        best = minus_log_stress(frame)
        for step, axis in product(_STEPS, range(3)):
            for angle in (step, -step):
                if (value := minus_log_stress(turned := _turn(axis, angle) @ frame)) < best:
                    frame = turned
                    best = value
                    break
        return frame

    frames = _frames()
    shear, normal = (component(frames[:, 0], frames[:, row]) @ counter.instants.T for row in (1, 0))
    likely = frames[np.argsort(-of_shear * np.ptp(shear, axis=1) / 2 - of_normal * normal.max(axis=1))]
    starts = sorted(likely[: 3 * _TRIED : 3], key=minus_log_stress)[:_REFINED]
    amplitude, count = amplitudes(min(map(refined, starts), key=minus_log_stress))
    return Spectrum.from_cycles(amplitude, 0, count)


def component(m: Floats, n: Floats) -> Floats:
    """(..., 6) the weights that make m·σ·n of a tensor."""
    return np.concatenate([m * n, m * np.roll(n, -1, axis=-1) + n * np.roll(m, -1, axis=-1)], axis=-1)


def _turn(axis: int, angle: float) -> Floats:
    cosine = np.cos(angle)
    sine = np.sin(angle)
    return np.roll([[1, 0, 0], [0, cosine, -sine], [0, sine, cosine]], axis, axis=(0, 1))


@cache
def _frames() -> Floats:
    """(frames, 3, 3) at random: a normal, a direction in its plane, and the third axis."""
    return np.linalg.qr(np.random.default_rng(0).normal(size=(2000, 3, 3)))[0].transpose(0, 2, 1)
