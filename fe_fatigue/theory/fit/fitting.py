"""Maximum-likelihood fits to log-normal lives, of which some may be run-outs."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy import optimize, special

from ...arrays import Bools, Floats

CONFIDENCE = 0.95
_LEAST_SCATTER = 1e-3  # in log10 life: tests without noise still need a finite likelihood


@dataclass(frozen=True, eq=False)
class Fit:
    best: Floats  # (parameters,)
    edge: Floats  # (points, parameters) around the confidence region; its extremes are profile-likelihood intervals
    scatter: float  # the standard deviation of log10 life, corrected for the number of parameters
    predicted: Floats  # log10 of each test's median life


@dataclass(frozen=True, eq=False)
class Problem:
    predict: Callable[[Floats], Floats]  # log10 of each test's median life
    observed: Floats  # log10 cycles
    runout: Bools  # a run-out only says that the life is longer than observed
    bounds: Floats  # (2, parameters)

    def misfit(self, parameters: Floats) -> float:
        """Minus the log-likelihood, at the likeliest scatter."""
        return self._at_best_scatter(parameters)[0]

    def _at_best_scatter(self, parameters: Floats) -> tuple[float, float]:
        residual = self.observed - self.predict(np.clip(parameters, *self.bounds))
        failed = residual[~self.runout]
        survived = residual[self.runout]

        def misfit(log_scatter: float) -> float:
            scatter = math.exp(log_scatter)
            censored = special.log_ndtr(-survived / scatter).sum()
            return float(len(failed) * log_scatter + failed @ failed / (2 * scatter**2) - censored)

        if len(survived):
            limits = math.log(_LEAST_SCATTER), math.log(100)
            found = optimize.minimize_scalar(misfit, bounds=limits, method="bounded", options={"xatol": 1e-4}).x
        else:
            found = math.log(max(math.sqrt(failed @ failed / len(failed)), _LEAST_SCATTER))
        return misfit(found), math.exp(found)

    def solve(self, starts: Floats) -> Fit:
        """Search from the best of `starts` (starts, parameters)."""
        best = min(np.clip(starts, *self.bounds), key=self.misfit)
        for _ in range(2):  # the second time with the axes of the right place
            best = self._sample_paths(best, self._axes(best))
        failures = int((~self.runout).sum())
        spare = failures - len(best)
        # The likelihood-ratio limit that gives Student's interval exactly for a straight line without run-outs.
        limit = self.misfit(best) + failures / 2 * math.log1p(special.stdtrit(spare, (1 + CONFIDENCE) / 2) ** 2 / spare)
        axes = self._axes(best)
        directions = _directions(len(best)) if len(best) < 4 else _coordinate_directions(axes)
        edge = [self._reach(best, direction, limit) for direction in directions @ axes.T]
        return Fit(
            best, np.array(edge), self._at_best_scatter(best)[1] * math.sqrt(failures / spare), self.predict(best)
        )

    def _axes(self, parameters: Floats) -> Floats:
        """Columns that are each about one standard error long, and uncorrelated."""
        span = self.bounds[1] - self.bounds[0]
        slopes = []
        for step in np.diag(1e-3 * span):
            up = np.clip(parameters + step, *self.bounds)
            down = np.clip(parameters - step, *self.bounds)
            slopes.append((self.predict(up) - self.predict(down))[~self.runout] / (up - down).sum())
        scaled = np.array(slopes) / self._at_best_scatter(parameters)[1]
        return np.linalg.cholesky(np.linalg.inv(scaled @ scaled.T + np.diag(100 / span**2)))

    def _sample_paths(self, start: Floats, axes: Floats) -> Floats:
        def misfit(steps: Floats) -> float:
            point = start + axes @ steps
            return self.misfit(point) + float(np.abs(point - np.clip(point, *self.bounds)).sum())

        simplex = np.vstack([np.zeros(len(start)), np.eye(len(start))])
        options = {"initial_simplex": simplex, "xatol": 1e-3, "fatol": 1e-4, "maxfev": 1000}
        found = optimize.minimize(misfit, simplex[0], method="Nelder-Mead", options=options).x
        return np.clip(start + axes @ found, *self.bounds)

    def _reach(self, best: Floats, direction: Floats, limit: float) -> Floats:
        """Where the misfit reaches `limit` along a ray, which slides along any bound that it meets."""
        near = 0.0
        far = 3.0
        while self.misfit(best + far * direction) < limit:
            near = far
            far = 3 * far
            if far > 1e4:
                return np.clip(best + far * direction, *self.bounds)
        distance = optimize.brentq(lambda t: self.misfit(best + t * direction) - limit, near, far, rtol=1e-3)
        return np.clip(best + distance * direction, *self.bounds)


def _directions(dimensions: int) -> Floats:
    """Unit vectors, spread evenly: on a line, a circle, or a sphere by Fibonacci's spiral."""
    if dimensions == 1:
        return np.array([[-1.0], [1.0]])
    if dimensions == 2:
        angle = np.linspace(0, 2 * np.pi, 40, endpoint=False)
        return np.column_stack([np.cos(angle), np.sin(angle)])
    height = np.linspace(-1, 1, 300)
    angle = np.arange(len(height)) * np.pi * (3 - math.sqrt(5))
    radius = np.sqrt(1 - height**2)
    return np.column_stack([radius * np.cos(angle), radius * np.sin(angle), height])


def _coordinate_directions(axes: Floats) -> Floats:
    """Too many are needed to fill four dimensions. These lead to the outline of each pair of parameters."""
    pairs = [np.linalg.qr(axes[list(pair)].T)[0].T for pair in combinations(range(len(axes)), 2)]
    furthest = axes / np.linalg.norm(axes, axis=1, keepdims=True)
    return np.vstack([furthest, -furthest, *(_directions(2)[::2] @ plane for plane in pairs)])
