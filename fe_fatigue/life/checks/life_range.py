"""Checks of lives that are too long, too short or too sensitive to be trusted."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...diagnostics import Diagnostic, unique, warning
from ...settings import LIFE_CAP
from ...spelling import OPTION
from ..hotspot import Hotspot, real_rank
from ..result import LifeMap

_LONGEST_LIKELY = 1e20  # cycles. A longer life nearly always comes from a slip of units or of scale
_MORE_STRESS = 1.03  # about the error of a good mesh
_JUMP = 3  # a life is near a jump if that much more stress divides it by this


def no_damage(result: LifeMap) -> Iterator[Diagnostic]:
    first = result.hotspots[0]
    if first.life_cycles >= LIFE_CAP:
        yield warning(
            "no_damage",
            f"This load does no damage anywhere: every life is at the cap of {LIFE_CAP:g}. {_why_harmless(first)}",
        )
    elif first.life_cycles > _LONGEST_LIKELY:
        yield warning(
            "very_long_life",
            f"The shortest life is over 1e20 cycles. If that is a surprise, check {OPTION.units}, {OPTION.scale} and "
            f"{OPTION.model_load}.",
            hotspot=1,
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


def under_one_block(result: LifeMap) -> Iterator[Diagnostic]:
    first = result.hotspots[0]
    if first.life_blocks < 1 < first.site.solver.cycles_per_block and result.load.repeats_in_blocks:
        yield warning(
            "under_one_block",
            "The shortest life is under one block, so the order of the cycles matters, which Miner's sum ignores.",
            hotspot=1,
        )


def outside_the_method(result: LifeMap) -> Iterator[Diagnostic]:
    first = result.hotspots[0]
    yield from unique(first.site.solver.warnings_at(first.life_cycles))


def near_a_jump(result: LifeMap) -> Iterator[Diagnostic]:
    """Across a ligament the stress falls and rises again. Once its minimum is too high, the depth jumps past it."""
    shortest = result.hotspots[real_rank(result.hotspots) - 1].life_blocks
    for rank, hotspot in enumerate(result.hotspots, 1):
        profile = hotspot.site.profile
        deeper = profile.stress[profile.depth >= hotspot.site.depth]
        if not (deeper > 1.01 * np.minimum.accumulate(deeper)).any():
            continue
        raised = replace(
            profile, tension=_MORE_STRESS * profile.tension, compression=_MORE_STRESS * profile.compression
        )
        life = raised.life()[0]
        if _JUMP * life < min(shortest * profile.solver.cycles_per_block, profile.life()[0]):
            yield warning(
                "near_a_jump",
                f"The life at hotspot {rank} stands just short of a jump: {_MORE_STRESS - 1:.0%} more stress makes it "
                f"{life:.3g} cycles, not {hotspot.life_cycles:.3g}. The stress under it falls and rises again, as "
                "across a thin ligament. Go by the shorter life.",
                hotspot=rank,
            )
            return
