"""How fine the mesh must be at the hotspots where it is too coarse."""

import math
from collections.abc import Iterator

import numpy as np

from ...diagnostics import Diagnostic, warning
from ...settings import LIFE_CAP
from ...spelling import OPTION
from ..flags.resolution import COARSE
from ..result import LifeMap

_NAMED = 2  # hotspots


def finer_mesh(result: LifeMap) -> Iterator[Diagnostic]:
    """For the hotspots that a finer mesh might bring near the shortest real life."""
    if result.hotspots[0].life_cycles >= LIFE_CAP:
        return
    analysis = result.analysis
    units = result.model.units
    shortest = (result.worst_real or result.hotspots[0]).life_blocks
    ranks = []
    wanted = {}
    linear = False
    for rank, hotspot in enumerate(result.hotspots, 1):
        node = analysis.lives.setter[hotspot.site.index]
        if "coarse_mesh" not in hotspot.flags or "loaded_surface" in hotspot.flags or hotspot.refined:
            continue
        if analysis.surface_paths.path_of[node] < 0:
            ranks += [rank] if hotspot is result.worst_real else []
            continue
        found = analysis.evidence.resolution_at(node)
        now, needed = (float(size[0]) / units.mm for size in found.sizes())
        if 0 < needed < now and np.log(hotspot.life_blocks / shortest) < found.error()[0] + COARSE:
            digit = 10.0 ** math.floor(math.log10(needed) - 1)
            wanted[rank] = f"{needed // digit * digit:.2g} {units.length} at hotspot {rank} (now {now:.2g})"
            linear |= bool(found.linear[0] and not found.singular[0])
    sizes = ", ".join(list(wanted.values())[:_NAMED])
    quadratic = " Quadratic elements can be several times as large." if linear else ""
    if wanted and result.settings.refine:
        text = f"For a life within about 30%, remesh with elements no larger than {sizes}.{quadratic}"
    elif wanted:
        text = (
            f"The mesh is too coarse: add {OPTION.refine}. Or remesh, with elements no larger than {sizes}.{quadratic}"
        )
    elif ranks and not result.settings.refine:
        text = f"The mesh is too coarse at hotspot {ranks[0]}: add {OPTION.refine}, or remesh."
    else:
        return
    yield warning("mesh_size", text, hotspot=min(wanted or ranks))
