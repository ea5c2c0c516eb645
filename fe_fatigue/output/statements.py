"""What the terminal, the picture, the report and the viewer all tell of a result."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..channel import sequence_text
from ..life.hotspot import Hotspot
from ..life.result import LifeMap
from ..mesh.geometry import body_numbers
from ..settings import LIFE_CAP
from . import phrases
from .scene.colours import LifeUnit


class ChannelRow(NamedTuple):
    name: str
    low: float  # of the factor on its solved stress
    high: float


def unit_of(result: LifeMap) -> LifeUnit:
    return LifeUnit.of(result.service, result.solver.cycles_per_block)


def unmeasured(result: LifeMap) -> str:
    """A short form of the notes on materials that are estimated or fitted to a handbook. Empty if all were given."""
    return "The material's constants are estimated or typical." if any(each.caveat for each in result.materials) else ""


def not_assessed(result: LifeMap) -> str:
    """Empty if every node is."""
    lives = result.mesh.point_data["life_cycles"]
    left_out = np.count_nonzero(np.isnan(lives))
    return f"{left_out:,} of {len(lives):,} nodes are not assessed, and may fail sooner." if left_out else ""


def block(result: LifeMap) -> str:
    """What one block holds and stands for."""
    cycles = result.solver.cycles_per_block
    service = result.service
    text = f"{round(cycles) if cycles > 1000 else cycles:,.10g} cycle{'s' if cycles != 1 else ''}"
    if service is None:
        return text
    seconds = 3600 * service.per_block
    timed = f"{seconds:.6g} s" if seconds < 3600 else f"{service.per_block:.6g} h"
    return f"{text} in {result.settings.block or timed}"


def is_assembly(result: LifeMap) -> bool:
    return bool(result.settings.material_in) or bool(body_numbers(result.model).max() > 1)


def _seam(hotspot: Hotspot) -> str:
    """Empty away from the welds."""
    return f"seam {hotspot.facts['seam']}, {hotspot.facts['weld_notch']}" if "seam" in hotspot.facts else ""


def belonging(hotspot: Hotspot) -> str:
    return f"body {hotspot.body}, {hotspot.material}"


def channels(result: LifeMap) -> list[ChannelRow]:
    scaled = [(name, result.settings.scale * samples) for name, samples in result.load.channels()]
    return [ChannelRow(name, float(samples.min()), float(samples.max())) for name, samples in scaled]


def sequence(result: LifeMap) -> str:
    """The solved steps that are the history, as --sequence takes them."""
    return sequence_text(result.load.steps)


Number = Callable[[float], str]


def headline(result: LifeMap, number: Number = phrases.rounded) -> str:
    """The answer: the life of the hotspot to lead with."""
    leading = result.leading
    if leading is result.hotspots[0]:
        return phrases.answer(leading, result.service, number)
    return f"Worst real hotspot: {phrases.life(leading, result.service, number)}"


def where(result: LifeMap) -> str:
    """What follows the headline."""
    leading = result.leading
    rank = "" if leading is result.hotspots[0] else f"Hotspot {result.rank_of(leading)}, "
    place = phrases.where(leading)
    body = f"; {belonging(leading)}" if is_assembly(result) else ""
    body += f"; weld {_seam(leading)}" if _seam(leading) else ""
    return f"{rank}{place[0].lower() if rank else place[0]}{place[1:]}{body}."


def artefact(result: LifeMap, number: Number = phrases.rounded) -> str:
    """What stands beside the headline if a shorter life looks like an artefact. Otherwise it is empty."""
    first = result.hotspots[0]
    if result.leading is first:
        return ""
    life = _short_life(result, first, first.life_cycles, number)
    what = "a singular point" if "singular" in first.flags else "a support, a load or a contact"
    return f"Hotspot 1 lasts only {life}, at {what}. Go by that life unless it is an artefact of the model."


def _short_life(result: LifeMap, hotspot: Hotspot, cycles: float, number: Number) -> str:
    """A life in the hotspot's cycles, in the one unit that the result leads with."""
    if cycles >= LIFE_CAP:
        return "for ever"
    blocks = cycles / hotspot.site.solver.cycles_per_block
    if result.service:
        return f"{number(blocks * result.service.per_block)} {result.service.unit}"
    return f"{number(cycles)} cycles" if result.load.spectrum else f"{number(blocks)} blocks"


def qualifiers(result: LifeMap, hotspot: Hotspot, number: Number = phrases.rounded) -> list[str]:
    """The other lives that belong beside a hotspot's own."""

    def life(cycles: float) -> str:
        return _short_life(result, hotspot, cycles, number)

    found = []
    if hotspot.life_cycles_band:
        low, high = hotspot.life_cycles_band
        found.append(
            f"For such a material, nine tests in ten have lasted from {life(low).rpartition(' ')[0]} to {life(high)}."
        )
    if hotspot.unrefined_life_cycles is not None:
        found.append(
            f"It was solved again on a finer mesh. The given mesh gives {life(hotspot.unrefined_life_cycles)}."
        )
    if hotspot.surface_life_cycles is not None:
        found.append(f"The wall is thin here. The stress at the surface gives {life(hotspot.surface_life_cycles)}.")
    return found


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
    lowest = float(np.nanmin(result.mesh.point_data["safety_factor"]))
    if result.leading is result.hotspots[0]:
        return f"The safety factor on load for {target} is {phrases.rounded(lowest)}."
    return (
        f"The safety factor on load for {target} is {phrases.rounded(result.real_safety_factor or lowest)}. "
        f"With the artefacts it is {phrases.rounded(lowest)}."
    )


def survival(result: LifeMap) -> str:
    """Empty for median lives."""
    share = result.settings.survival
    if share == 0.5 or "seam" in result.leading.facts:
        return ""
    estimated = all(material.caveat for material in result.materials)
    return f"Lives are for {100 * share:.10g}% survival{'' if estimated else ', by the scatter of the material alone'}."


def columns(result: LifeMap, number: Number, *, whole: bool = True) -> dict[str, list[str]]:
    """The table of hotspots, by heading. It leads with the unit of service. No column repeats another."""
    spots = result.hotspots
    units = result.model.units

    def numbers(name: str) -> list[str]:
        harmless = [name.startswith("life") and spot.life_cycles >= LIFE_CAP for spot in spots]
        return [
            "no damage" if none else number(getattr(spot, name)) for spot, none in zip(spots, harmless, strict=True)
        ]

    table = {"#": [str(rank) for rank in range(1, len(spots) + 1)]}
    in_blocks = any(spot.life_blocks != spot.life_cycles for spot in spots if spot.life_cycles < LIFE_CAP)
    if result.service:
        table[f"life [{result.service.unit}]"] = numbers("life_service")
    elif in_blocks:
        table["blocks"] = numbers("life_blocks")
    if whole or not (result.service or in_blocks):
        table["cycles"] = numbers("life_cycles")
    if result.settings.target_blocks is not None:
        table["safety"] = numbers("safety_factor")
    table["node"] = [str(spot.node) for spot in spots]
    table[f"position [{units.length}]"] = [phrases.point(spot.position, 5 if whole else 4)[1:-1] for spot in spots]
    if any("seam" in spot.facts for spot in spots):
        table["weld"] = [_seam(spot) or "-" for spot in spots]
    if is_assembly(result):
        table["body"] = [str(spot.body) for spot in spots]
    if result.settings.material_in:
        table["material"] = [spot.material for spot in spots]
    table[f"peak [{units.stress}]"] = numbers("peak_stress")
    if whole:
        table[f"depth [{units.length}]"] = numbers("depth")
        table["driving at node"] = numbers("surface_stress")
        table["at depth"] = numbers("critical_stress")
    return table | {"flags": [", ".join(spot.flags) or "-" for spot in spots]}
