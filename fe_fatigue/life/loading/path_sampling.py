"""Reading any measure of stress down many paths, each only as deep as it must."""

from collections.abc import Callable

import numpy as np

from ...arrays import Floats, Ints
from ...mesh.sampling import Sampler
from ...theory.damage.depths import line_depths
from ...theory.damage.solver import Solver

Measure = Callable[[Ints, Floats], Floats]
"""Tension and compression (points, 2), from the path that each point is on and its tensors."""
Limits = Callable[[Ints, slice], Floats]
"""What some paths bear at some of the solver's depths: (paths, depths, 2), or the same (depths, 2) for all."""

_AT_ONCE = 4  # depths


def sampled_depths(solver: Solver) -> tuple[Floats, Ints]:
    """Where a path is sampled, and which of those samples end the reading for each of the solver's depths."""
    depths = solver.depths
    return line_depths(depths) if is_averaged(solver) else (depths, np.arange(len(depths)))


def is_averaged(solver: Solver) -> bool:
    return bool(solver.rules.distance == "line" and solver.depths[0] > 0)


def sample_paths(along: Sampler, solver: Solver, measure: Measure, limits: Limits) -> tuple[Floats, Ints]:
    """What `Solver.path_life` takes: the readings (paths, depths, 2), and how many each path has."""
    fine, ends = sampled_depths(solver)
    values = np.zeros((len(along), len(fine), 2))
    count = np.full(len(along), len(ends))
    readings = np.zeros((len(along), len(ends), 2)) if is_averaged(solver) else values
    going = np.arange(len(along))
    place = 0
    sample = 0
    while len(going) and place < len(ends):
        places = slice(place, min(place + _AT_ONCE, len(ends)) if place else 1)  # most paths need only the first
        stop = ends[places][-1] + 1
        tensors = along.take(going).at(fine[sample:stop])
        values[going, sample:stop] = measure(np.repeat(going, stop - sample), tensors).reshape(len(going), -1, 2)
        if is_averaged(solver):
            areas = np.diff(fine[:stop])[:, None] * (values[going, 1:stop] + values[going, : stop - 1]) / 2
            readings[going, places] = areas.cumsum(axis=1)[:, ends[places] - 1] / fine[ends[places], None]
        within = np.atleast_2d((readings[going, places] <= limits(going, places)).all(axis=2))
        done = within.any(axis=1)
        count[going[done]] = place + 1 + within[done].argmax(axis=1)
        going = going[~done]
        place = places.stop
        sample = stop
    return readings, count
