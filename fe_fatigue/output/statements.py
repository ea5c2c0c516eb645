"""What the terminal, the picture, the report and the viewer all tell of a result."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..channel import sequence_text
from ..life.hotspot import Hotspot, real_rank
from ..life.result import LifeMap
from ..mesh.geometry import body_numbers
from ..settings import LIFE_CAP
from . import phrases
from .scene.colours import LifeUnit

STRESSES = (
    "Peak is the principal stress of largest size at the node, as a post-processor shows it. Surface and critical "
    "are driving stresses, at the node and at the depth: the fully reversed amplitude that does the load's damage."
)


class ChannelRow(NamedTuple):
    name: str
    low: float  # of the factor on its solved stress
    high: float


def unit_of(result: LifeMap) -> LifeUnit:
    return LifeUnit.of(result.service, result.solver.cycles_per_block)


def worst_real(result: LifeMap, number: Callable[[float], str] = phrases.rounded) -> str:
    """What stands beside a shortest life that may be an artefact. Empty if it is not, or if no hotspot is real."""
    if (rank := real_rank(result.hotspots)) == 1:
        return ""
    life = phrases.life(result.hotspots[rank - 1], result.service, number)
    return f"That may be an artefact of the model. The worst real hotspot is number {rank}: {life}."


def not_assessed(result: LifeMap) -> str:
    """Empty if every node is."""
    lives = result.mesh.point_data["life_cycles"]
    left_out = np.count_nonzero(np.isnan(lives))
    return f"{left_out:,} of {len(lives):,} nodes are not assessed, and may fail sooner." if left_out else ""


def block(result: LifeMap) -> str:
    """What one block holds and stands for."""
    cycles = result.solver.cycles_per_block
    service = result.service
    text = f"{cycles:,.10g} cycle{'s' if cycles != 1 else ''}"
    if service is None:
        return text
    seconds = 3600 * service.per_block
    timed = f"{seconds:.6g} s" if seconds < 3600 else f"{service.per_block:.6g} h"
    return f"{text} in {result.settings.block or timed}"


def safety(result: LifeMap) -> str:
    """Empty without a target."""
    settings = result.settings
    if settings.target_blocks is None:
        return ""
    target = settings.target_life or f"{phrases.rounded(settings.target_blocks)} blocks"
    if result.service and not settings.target_life:
        target = (
            f"{phrases.rounded(settings.target_blocks * result.service.per_block)} {result.service.unit} ({target})"
        )
    factor = phrases.rounded(float(np.nanmin(result.mesh.point_data["safety_factor"])))
    return f"The safety factor on load for {target} is {factor}."


def survival(result: LifeMap) -> str:
    """Empty for median lives."""
    share = result.settings.survival
    return f"Lives are for {100 * share:.10g}% survival, by the material's scatter alone." if share != 0.5 else ""


def is_assembly(result: LifeMap) -> bool:
    return bool(result.other_materials) or bool(body_numbers(result.model).max() > 1)


def belonging(hotspot: Hotspot) -> str:
    return f"body {hotspot.body}, {hotspot.material}"


def channels(result: LifeMap) -> list[ChannelRow]:
    scaled = [(name, result.settings.scale * samples) for name, samples in result.load.channels()]
    return [ChannelRow(name, float(samples.min()), float(samples.max())) for name, samples in scaled]


def sequence(result: LifeMap) -> str:
    """The solved steps that are the history, as --sequence takes them."""
    return sequence_text(result.load.steps)


def columns(result: LifeMap, number: Callable[[float], str]) -> dict[str, list[str]]:
    """The table of hotspots, by heading. It leads with the unit of service."""
    spots = result.hotspots
    units = result.model.units

    def numbers(name: str) -> list[str]:
        harmless = [name.startswith("life") and spot.life_cycles >= LIFE_CAP for spot in spots]
        return [
            "no damage" if none else number(getattr(spot, name)) for spot, none in zip(spots, harmless, strict=True)
        ]

    table = {"#": [str(rank) for rank in range(1, len(spots) + 1)]}
    if result.service:
        table[f"life [{result.service.unit}]"] = numbers("life_service")
    if result.solver.cycles_per_block != 1:
        table["blocks"] = numbers("life_blocks")
    table["cycles"] = numbers("life_cycles")
    if result.settings.target_blocks is not None:
        table["safety"] = numbers("safety_factor")
    table["node"] = [str(spot.node) for spot in spots]
    table[f"position [{units.length}]"] = [phrases.point(spot.position)[1:-1] for spot in spots]
    if is_assembly(result):
        table |= {"body": [str(spot.body) for spot in spots], "material": [spot.material for spot in spots]}
    table |= {f"depth [{units.length}]": numbers("depth"), f"peak [{units.stress}]": numbers("peak_stress")}
    table |= {"surface": numbers("surface_stress"), "critical": numbers("critical_stress")}
    return table | {"flags": [", ".join(spot.flags) or "-" for spot in spots]}
