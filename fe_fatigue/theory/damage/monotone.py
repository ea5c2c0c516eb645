"""Inverting and tabulating functions of a positive stress."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...arrays import Floats, Ints
from ...settings import LIFE_CAP

TINY = 1e-300  # stands for zero in a logarithm

Function = Callable[[Floats], Floats]
Lives = Callable[[Ints, Floats], Floats]  # of some items, each at its own factor
WIDEST = np.log(LIFE_CAP)  # of a factor's logarithm


def highest_stress(life: Function, cycles: ArrayLike, around: float, *, decades: float = 20) -> Floats:
    """The highest stress at which a falling function `life` still gives `cycles`; infinite if there is none.

    It is sought by bisection, which does not mind a jump, within `decades` of `around`.
    """
    wanted = np.asarray(cycles, dtype=float)
    step = decades * np.log(10)
    low = np.full(wanted.shape, np.log(around) - step)
    never = life(np.exp(low + 2 * step)) >= wanted
    while step > 1e-12:
        low = np.where(life(np.exp(low + step)) >= wanted, low + step, low)
        step /= 2
    return np.where(never, np.inf, np.exp(low))


def factors_for(lives: Lives, guess: Floats, target: float, slope: float, close: float = 1e-5) -> Floats:
    """The factors at which falling lives reach the target: secants in log-log, kept within a shrinking bracket.

    `close` is the error that is allowed in the logarithm of life.
    """
    x = np.log(guess)
    low = np.full(len(x), -WIDEST)
    high = np.full(len(x), WIDEST)
    open_ = np.arange(len(x))
    slopes = np.full(len(x), slope)
    before = None
    for turn in range(200):
        here = x[open_]
        excess = np.log(lives(open_, np.exp(here)) / target)
        low[open_] = np.where(excess > 0, here, low[open_])
        high[open_] = np.where(excess > 0, high[open_], here)
        if before is not None:
            secant = (before[1] - excess) / (here - before[0])
            slopes[open_] = np.where(secant > 0.01, secant, slopes[open_] / 4)
        step = here + excess / slopes[open_]
        trusted = (low[open_] < step) & (step < high[open_]) & (turn < 8 or turn % 2 == 0)
        going = (abs(excess) > close) & (high[open_] - low[open_] > close / 100)
        step = np.where(trusted, step, (low[open_] + high[open_]) / 2)
        open_ = open_[going]
        before = (here[going], excess[going])
        x[open_] = step[going]
        if not len(open_):
            break
    return np.minimum(np.exp(x), LIFE_CAP)


@dataclass(frozen=True, eq=False)
class LogLogTable:
    """A positive function, interpolated log-log. Outside the table it goes on as a power law."""

    log_x: Floats
    log_y: Floats

    @classmethod
    def of(cls, x: Floats, y: Floats, exponent: float) -> "LogLogTable":
        log_x = np.log(x)
        log_y = safe_log(y)
        far = 1000.0
        return cls(
            np.concatenate([[log_x[0] - far], log_x, [log_x[-1] + far]]),
            np.concatenate([[log_y[0] - far * exponent], log_y, [log_y[-1] + far * exponent]]),
        )

    def __call__(self, x: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return np.exp(np.interp(safe_log(x), self.log_x, self.log_y))


def sample(function: Function, x: Floats, *, floor: float, tolerance: float = 1e-3) -> tuple[Floats, Floats]:
    """Halve the steps of `x` until log-log interpolation is within `tolerance` at their middles, or a jump is pinned.

    `function` gives (len(x), columns). Values under `floor` need no accuracy.
    """
    y = function(x)
    rough = np.arange(len(x) - 1)
    while len(rough):
        middle = np.sqrt(x[rough] * x[rough + 1])
        value = function(middle)
        before, after, true = (np.log(np.maximum(part, floor)) for part in (y[rough], y[rough + 1], value))
        wrong = (np.abs((before + after) / 2 - true).max(axis=1) > tolerance) & (middle > x[rough] * (1 + 1e-5))
        x = np.insert(x, rough + 1, middle)
        y = np.insert(y, rough + 1, value, axis=0)
        first = (rough + np.arange(len(rough)))[wrong]
        rough = np.column_stack([first, first + 1]).ravel()
    return x, y


def safe_log(values: Floats) -> Floats:
    return np.log(np.maximum(values, TINY))
