"""Refusals and warnings about an analysis as a whole."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..mesh.model import Model
from ..settings import LIFE_CAP
from ..spelling import OPTION
from ..theory.material.constants import Material
from .hotspot import Hotspot, sound_rank
from .survey import Survey
from .track_record import known_misses

ABSURD = 20  # times the strength at one cycle
NUDGE = 1.03
JUMP = 3  # a life is at a jump if so much more stress divides it by this


def refuse_absurd_stress(model: Model, material: Material, peaks: Floats, shortest_life: float = LIFE_CAP) -> None:
    """A few wild nodes, as at a crack's tip, are let through, unless units were assumed and the part fails at once."""
    over = np.count_nonzero(peaks > ABSURD * material.strength(1.0))
    if over > (0 if model.units_from == "default" and shortest_life < 1 else len(peaks) / 4):
        peak = peaks.max()
        raise InputError(
            f"{model.path or 'The model'}, read in {model.units}, reaches {peak:.3g} MPa at peak load, "
            f"{peak / material.strength(1.0):.3g} times the strength of {material.name}. If its stresses are in Pa or "
            f"psi, say so with {OPTION.units} (m-Pa, mm-Pa, in-psi). If it was solved for the full load, give that as "
            f"{OPTION.model_load}: stress = FE stress × scale × load / model load. If the peak is only a point load "
            f"or a support, confirm the units with {OPTION.units} {model.units}."
        )


def warnings_about(survey: Survey, hotspots: tuple[Hotspot, ...], safety: Floats | None) -> Iterator[str]:
    model = survey.model
    solver = hotspots[0].site.solver
    first = hotspots[0]
    size = survey.geometry.size * model.units.mm
    a0 = 2 * solver.depths[0]
    if size < 5 * a0:
        yield (
            f"Read in {model.units}, the whole model is only {size:.3g} mm across, against an a0 of {a0:.3g} mm. "
            f"If its lengths are in other units, say so with {OPTION.units}."
        )
    if first.life_cycles >= LIFE_CAP:
        yield f"This load does no damage anywhere: every life is at the cap of {LIFE_CAP:g}. {_why_harmless(first)}"
    elif first.life_cycles > 1e20:
        yield (
            f"The shortest life is over 1e20 cycles. If that is a surprise, check {OPTION.units}, {OPTION.scale} and "
            f"{OPTION.model_load}."
        )
    if first.life_blocks < 1 < solver.cycles_per_block:
        yield "The shortest life is under one block, so the order of the cycles matters, which Miner's sum ignores."
    yield from solver.warnings_at(first.life_cycles)
    yield from _static_failure(hotspots)
    # Users are told to go by the worst sound hotspot, so what is said of the first is said of that too.
    sound = sound_rank(hotspots)
    yield from _at_a_jump(hotspots, hotspots[sound - 1].life_cycles)
    for rank in sorted({1, sound}):
        yield from _yielding_root(hotspots[rank - 1], rank)
    yield from known_misses(hotspots)
    if safety is not None and first.safety_factor is not None and safety.min() < 0.999 * first.safety_factor:
        node = int(safety.argmin())
        yield (
            f"At the target life the critical place is not the first hotspot: the lowest safety factor is "
            f"{safety[node]:.4g}, near node {model.node_ids[node]}."
        )


def _why_harmless(most_stressed: Hotspot) -> str:
    if not most_stressed.path.stress.any():
        return (
            f"No cycle puts any point in tension. Check the signs of the load and of {OPTION.scale}. If the part is "
            "only pressed, as in a contact, it can still fail by shear, which is not assessed."
        )
    if most_stressed.site.solver.rules.below_knee == "ignore":
        return "Every cycle is under the knee of the S-N curve."
    return f"Check {OPTION.units}, {OPTION.scale} and {OPTION.model_load}."


def _static_failure(hotspots: tuple[Hotspot, ...]) -> Iterator[str]:
    for rank, hotspot in enumerate(hotspots, 1):
        site, solver = hotspot.site, hotspot.site.solver
        if site.profile.fails_statically(site.depth):
            yield (
                f"Static failure at hotspot {rank}: the mean stress at the depth passes the strength that the "
                f"{solver.rules.mean_stress} correction uses, so the part fails at the first such cycle."
            )
            return


def _at_a_jump(hotspots: tuple[Hotspot, ...], shortest: float) -> Iterator[str]:
    """Across a ligament the stress falls and rises again. Once its trough is too high, the depth leaps past it."""
    for rank, hotspot in enumerate(hotspots, 1):
        profile = hotspot.site.profile
        depth = hotspot.site.depth
        stress = profile.stress[profile.depth >= depth]
        if (stress > 1.01 * np.minimum.accumulate(stress)).any():
            life = replace(profile, tension=NUDGE * profile.tension, compression=NUDGE * profile.compression).life()[0]
            if JUMP * life < min(shortest, profile.life()[0]):
                yield (
                    f"The life at hotspot {rank} stands just short of a jump: {NUDGE - 1:.0%} more stress makes it "
                    f"{life:.3g} cycles, not {hotspot.life_cycles:.3g}. The stress under it falls and rises again, as "
                    "across a thin ligament. Go by the shorter life."
                )
                return


def _yielding_root(spot: Hotspot, rank: int) -> Iterator[str]:
    solver = spot.site.solver
    stress = abs(spot.site.profile.peak)
    spectrum = solver.spectrum
    strength = solver.material.yield_strength
    varies = np.ptp(spectrum.amplitude) > 0 or np.ptp(spectrum.mean) > 0
    if varies and strength and stress > strength and not solver.plain.sees_yielding:
        yield (
            f"The notch root at hotspot {rank} yields: its elastic stress reaches {stress:.4g} MPa, against a yield "
            f"strength of {strength:.4g}. Under variable amplitude that moves the local mean stress, which the elastic "
            f"methods cannot see, so this life is doubtful. Try {OPTION.method} strain-life or strain-shift, with a "
            f"{OPTION.history}."
        )
