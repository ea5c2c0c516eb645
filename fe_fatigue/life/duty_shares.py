"""Each event's share of the damage at a hotspot, under a duty cycle of histories or spectra."""

from dataclasses import replace

import numpy as np

from ..arrays import Floats
from ..exhibits import FactTable
from ..settings import LIFE_CAP
from ..theory.damage.plain import Plain
from ..theory.load.spectrum import Spectrum, passes_gate
from .hotspot import Hotspot
from .result import LifeMap


def damage_of_cycles(cycles: Spectrum, hotspot: Hotspot, sign: int = 0) -> Floats:
    """Each row's share of the damage, at the level of stress at which these cycles give the hotspot's life."""
    solver = hotspot.site.solver
    kept = passes_gate(cycles.amplitude, solver.rules.gate)
    counted = replace(cycles, amplitude=cycles.amplitude[kept], mean=cycles.mean[kept], count=cycles.count[kept])
    plain = Plain(solver.material, counted, replace(solver.rules, gate=0.0))
    level = float(plain.gassner[sign].stress(min(hotspot.life_blocks, 1e15) * plain.cycles_per_block))
    shares = np.zeros(len(kept))
    if np.isfinite(level):
        shares[kept] = plain.cycle_damage(sign, 1.0001 * level)
    return shares / (shares.sum() or 1)


def has_events(result: LifeMap, hotspot: Hotspot) -> bool:
    """A random load gives the shares of its events itself."""
    return "duty" in result.load.reading and result.load.repeats_in_blocks and hotspot.life_cycles < LIFE_CAP


def event_table(result: LifeMap, damage: Floats) -> FactTable:
    """`damage` has a share for each row of the spectrum or, under channels, for each sample."""
    events = result.load.reading["duty"]
    starts = np.cumsum([0, *(event["length"] for event in events)])
    shares = np.diff(np.append(0, np.cumsum(damage))[starts])
    rows: list[tuple[str | float, ...]] = [
        (str(event.get("name", f"Event {place}")), float(event["repeats"]), f"{share:.1%}")
        for place, (event, share) in enumerate(zip(events, shares, strict=True), 1)
    ]
    return FactTable("The events of the duty cycle", ("Event", "Repeats", "Share of damage"), rows)
