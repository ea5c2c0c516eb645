"""The fast path of one load: walking, interpolating and taking principal stresses in one kernel."""

from typing import NamedTuple

import numpy as np

from ...arrays import Bools, Floats, Ints
from ...compiled import fused, inlined, kernel, wide
from ...mesh.cells import Cells, node_at
from ...mesh.elements import NODES
from ...mesh.sampling import Paths, Sampler
from ...mesh.shapes import scratch, shape_functions
from ...mesh.tensor import Tensor, extremes
from ...mesh.vectors import Vector, row
from ...mesh.walk import Cursor, advance, start

Pair = tuple[float, float]  # for tension and for compression


class SamplingPlan(NamedTuple):
    """Where to read the principal stresses along every path, and when to stop."""

    depths: Floats  # (samples,) ascending, in mm
    readings: Ints  # (m,) the samples at which a reading is taken
    limits: Floats  # (m, 2) stop after the first reading whose tension and compression are both within these
    averaged: bool  # a reading is the mean from the surface to its sample; `depths` then starts at 0
    blend: Pair  # if not zero, the weights of one measure max(w·tension, w·compression) for both
    stride: int  # if every sample is a reading: how many to pass at a time, leaving inf, until near the stop


def read_principal_stresses(along: Sampler, factor: Floats, plan: SamplingPlan) -> tuple[Floats, Ints]:
    """Tension and compression of `factor[path] × stress`: (paths, m, 2) readings, and how many each path has.

    This is `locate` and `interpolate` in one pass, so that a path can stop as soon as its stress is low enough.
    """
    readings = np.empty((len(factor), len(plan.readings), 2))
    count = np.empty(len(factor), np.int64)
    in_mesh_units = plan._replace(depths=plan.depths / along.mm)
    stretch = np.ones(len(factor)) if along.stretch is None else along.stretch
    _read_paths(
        along.cells, along.mirror, along.paths, along.field, factor, stretch, in_mesh_units, readings, count, scratch()
    )
    return readings, count


@fused
def _tensor(cells: Cells, cell: int, xi: Vector, stress: Floats, factor: float, table: Floats) -> Tensor:
    kind = wide(cells.kinds[cell])
    shape_functions(kind, xi, table)
    xx = yy = zz = xy = yz = xz = 0.0
    for local in range(NODES[kind]):
        node = node_at(cells, cells.offsets[cell] + local)
        weight = factor * table[local, 0]
        xx = xx + weight * stress[node, 0]
        yy = yy + weight * stress[node, 1]
        zz = zz + weight * stress[node, 2]
        xy = xy + weight * stress[node, 3]
        yz = yz + weight * stress[node, 4]
        xz = xz + weight * stress[node, 5]
    return xx, yy, zz, xy, yz, xz


@inlined
def _read(cells: Cells, cursor: Cursor, stress: Floats, factor: float, blend: Pair, table: Floats) -> Pair:
    largest, smallest = extremes(_tensor(cells, cursor.cell, cursor.xi, stress, factor, table))
    tension = max(largest, 0.0)
    compression = max(-smallest, 0.0)
    if blend[0] > 0.0 and blend[1] > 0.0:
        measure = max(blend[0] * tension, blend[1] * compression)
        return measure / blend[0], measure / blend[1]
    return tension, compression


@kernel
def _read_paths(
    cells: Cells,
    mirror: Bools,
    paths: Paths,
    stress: Floats,
    factor: Floats,
    stretch: Floats,
    plan: SamplingPlan,
    readings: Floats,
    count: Ints,
    table: Floats,
) -> None:
    last = len(plan.readings) - 1
    for i in range(len(factor)):
        cursor = start(cells, paths.cell[i], paths.local[i], row(paths.direction, i))
        sample = 0
        taken = 0
        stride = plan.stride
        leapt = 0
        here = total = (0.0, 0.0)
        while True:
            depth = plan.depths[sample]
            before = here
            ahead = cursor
            if sample == 0 or not cursor.left:
                ahead = advance(cells, mirror, cursor, stretch[i] * depth, table)
                here = _read(cells, ahead, stress, factor[i], plan.blend, table)
            reading = here
            if plan.averaged and sample > 0:
                half_step = (depth - plan.depths[sample - 1]) / 2.0
                total = total[0] + half_step * (before[0] + here[0]), total[1] + half_step * (before[1] + here[1])
                reading = total[0] / depth, total[1] / depth
            if sample == plan.readings[taken]:
                readings[i, taken, 0], readings[i, taken, 1] = reading
                within = reading[0] <= plan.limits[taken, 0] and reading[1] <= plan.limits[taken, 1]
                if within and leapt:  # the stress fell somewhere in the last leap: go over it in single steps
                    sample = sample - leapt
                    taken = taken - leapt
                    stride = 1
                    leapt = 0
                    here = before
                    continue
                if within or taken == last:
                    break
                leapt = min(stride, last - taken) - 1
                for skipped in range(taken + 1, taken + 1 + leapt):
                    readings[i, skipped, 0] = readings[i, skipped, 1] = np.inf
                sample = sample + leapt
                taken = taken + leapt + 1
            cursor = ahead
            sample = sample + 1
        count[i] = taken + 1
