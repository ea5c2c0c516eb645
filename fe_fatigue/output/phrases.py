"""Numbers and places as the pictures, the report and the viewer write them."""

import os
import shlex
import subprocess
from collections.abc import Callable, Sequence

from ..life.flags import FLAGS
from ..life.hotspot import Hotspot
from ..service import Service
from ..settings import LIFE_CAP

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def power_of_ten(exponent: int) -> str:
    return f"10{str(exponent).translate(_RAISED)}"


def decade(exponent: int) -> str:
    """A legend's label: 0.01, 1,000 or 10⁶."""
    return f"{10.0**exponent:,g}" if -3 < exponent < 5 else power_of_ten(exponent)


def rounded(value: float) -> str:
    """Three significant digits: 0.0123, 4,560 or 7.89×10⁸."""
    if abs(value) >= LIFE_CAP:
        return "∞"
    mantissa, exponent = f"{value:.2e}".split("e")
    if -4 < int(exponent) < 5:
        return f"{float(f'{value:.2e}'):,g}"
    return f"{mantissa}×{power_of_ten(int(exponent))}"


def point(position: tuple[float, ...], digits: int = 5) -> str:
    """With rounding noise shown as 0."""
    noise = 1e-7 * max(map(abs, position))
    return f"({', '.join(f'{value:.{digits}g}' if abs(value) > noise else '0' for value in position)})"


def answer(first: Hotspot, service: Service | None = None, number: Callable[[float], str] = rounded) -> str:
    """The headline of a result. Where nothing is damaged, its one hotspot is the most stressed node."""
    if first.life_cycles >= LIFE_CAP:
        return "This load does no damage anywhere"
    return f"Shortest life: {life(first, service, number)}"


def where(first: Hotspot) -> str:
    """What follows the headline."""
    return f"{'At' if first.life_cycles < LIFE_CAP else 'The most stressed is'} {place(first)}"


def place(hotspot: Hotspot) -> str:
    return f"node {hotspot.node}, {point(hotspot.position)} {hotspot.site.units.length}"


def flagged(hotspots: Sequence[Hotspot]) -> dict[str, str]:
    """For each flag that is raised, the rest of a sentence that says where, and what it means."""
    ranks = {name: [str(rank) for rank, spot in enumerate(hotspots, 1) if name in spot.flags] for name in FLAGS}
    return {name: f"at hotspot {', '.join(found)}: {FLAGS[name].meaning()}." for name, found in ranks.items() if found}


def command(*words: object) -> str:
    """A command of ours, as this machine's shell takes it."""
    return (subprocess.list2cmdline if os.name == "nt" else shlex.join)(["fe-fatigue", *map(str, words)])


def life(hotspot: Hotspot, service: Service | None = None, number: Callable[[float], str] = rounded) -> str:
    """In the unit of service if there is one, in cycles, and in blocks where a block is more than one cycle."""
    if hotspot.life_cycles >= LIFE_CAP:
        return "no damage"
    cycles = number(hotspot.life_cycles)
    blocks = number(hotspot.life_blocks)
    lives = [f"{number(hotspot.life_blocks * service.per_block)} {service.unit}"] if service else []
    first, *others = lives + [f"{cycles} cycles"] + ([f"{blocks} blocks"] if cycles != blocks else [])
    return f"{first} ({', '.join(others)})" if others else first
