"""The lives of two designs in one unit, and their ratios."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...diagnostics import Diagnostic, note, warning
from ...errors import InputError
from ...life.flags import is_real
from ...life.hotspot import Hotspot
from ...life.result import LifeMap
from ...settings import LIFE_CAP
from ...spelling import OPTION
from ..hotspots import record
from .inputs import different_inputs
from .pairing import HotZone, PlacesOnMap, paired


@dataclass(frozen=True, eq=False)
class Design:
    """One of the two results."""

    letter: str
    result: LifeMap
    per_block: float  # what its block stands for, in the unit of the comparison

    @property
    def leading(self) -> Hotspot:
        return self.result.leading

    def life(self, hotspot: Hotspot) -> float:
        """In the unit of the comparison."""
        return self.of_blocks(LIFE_CAP if hotspot.life_cycles >= LIFE_CAP else hotspot.life_blocks)

    def of_blocks(self, blocks: float) -> float:
        """A life in `blocks` in the unit of the comparison. No damage stays at the cap."""
        undamaged = blocks * self.result.solver.cycles_per_block >= LIFE_CAP * (1 - 1e-9)
        return LIFE_CAP if undamaged else min(blocks * self.per_block, LIFE_CAP)

    @property
    def target(self) -> float | None:
        blocks = self.result.settings.target_blocks
        return None if blocks is None else blocks * self.per_block


@dataclass(frozen=True, eq=False)
class HotspotPair:
    """A hotspot of each design. Where one has none, its life is that of its map at the other's place."""

    a: Hotspot | None
    b: Hotspot | None
    life_a: float | None
    life_b: float | None
    ratio: float | None = None  # B's life over A's. None without two hotspots, or if one has no damage
    load_ratio: float | None = None  # B's allowable load over A's, each as a multiple of its own load
    distance: float | None = None  # between the two, in A's unit of length

    @property
    def hotspots(self) -> list[Hotspot]:
        return [hotspot for hotspot in (self.a, self.b) if hotspot is not None]

    @property
    def is_artefact(self) -> bool:
        """Whether no hotspot of the pair is real."""
        return not any(is_real(hotspot.flags) for hotspot in self.hotspots)


@dataclass(frozen=True, eq=False)
class DesignComparison:
    a: Design
    b: Design
    unit: str  # of every life: a unit of service, "blocks" or "cycles"
    target: float | None  # the life at which loads are compared. None if it is A's life at each place
    worst: HotspotPair  # the worst real hotspot of each design, which need not be at the same place
    pairs: tuple[HotspotPair, ...]  # real ones first, then shortest life first
    diagnostics: tuple[Diagnostic, ...]

    @property
    def same_place(self) -> bool:
        """Whether both designs fail at the same place."""
        return any(pair.a is self.worst.a and pair.b is self.worst.b for pair in self.pairs)

    def as_dict(self) -> dict[str, Any]:
        """The JSON output."""
        return {
            "unit": self.unit,
            "target": self.target,
            "worst_real": self._pair_record(self.worst) | {"same_place": self.same_place},
            "pairs": [self._pair_record(pair) for pair in self.pairs],
            "warnings": [each.message for each in self.diagnostics if each.level == "warning"],
            "notes": [each.message for each in self.diagnostics if each.level == "note"],
            "diagnostics": [each.as_dict() for each in self.diagnostics],
        }

    def _pair_record(self, pair: HotspotPair) -> dict[str, Any]:
        sides = {
            key: None if hotspot is None else {"rank": design.result.rank_of(hotspot)} | record(hotspot)
            for key, design, hotspot in (("a", self.a, pair.a), ("b", self.b, pair.b))
        }
        numbers = {name: getattr(pair, name) for name in ("life_a", "life_b", "ratio", "load_ratio", "distance")}
        return sides | numbers | {"artefact": pair.is_artefact}


def compare_designs(first: LifeMap, second: LifeMap) -> DesignComparison:
    """Pair the hotspots of two results by place, and compare them.

    Args:
        first: Design A.
        second: Design B, in the same axes. Its mesh and its units may differ.
    """
    unit, a, b = _in_one_unit(first, second)
    target = a.target if a.target and b.target and np.isclose(a.target, b.target, rtol=1e-6) else None
    on_a = PlacesOnMap(first)
    on_b = PlacesOnMap(second)

    def pair_of(in_a: HotZone | None, in_b: HotZone | None) -> HotspotPair:
        if in_a and in_b:
            return _compared(a, in_a.hotspot, b, in_b.hotspot, target)
        if in_a:
            return HotspotPair(in_a.hotspot, None, a.life(in_a.hotspot), _life_near(b, on_b, in_a))
        assert in_b
        return HotspotPair(None, in_b.hotspot, _life_near(a, on_a, in_b), b.life(in_b.hotspot))

    zones = paired(list(map(on_a.zone, first.hotspots)), list(map(on_b.zone, second.hotspots)))
    pairs = sorted((pair_of(*each) for each in zones), key=_importance)
    worst = _compared(a, a.leading, b, b.leading, target)
    messages = (*different_inputs(first, second), *_about_the_unit(a, b, unit), *_doubts(a, b, pairs, target))
    messages += (*_left_out(a, b, on_b, pairs), *_left_out(b, a, on_a, pairs))
    return DesignComparison(a, b, unit, target, worst, tuple(pairs), messages)


def _in_one_unit(first: LifeMap, second: LifeMap) -> tuple[str, Design, Design]:
    """Never in the cycles of a block: under several loads each hotspot counts its own."""
    if first.service and second.service:
        with suppress(InputError):  # hours against kilometres, say
            per_block = 1 / second.service.blocks_in(f"1 {first.service.unit}")
            return first.service.unit, Design("A", first, first.service.per_block), Design("B", second, per_block)
    constant = all(each.load.spectrum is not None and each.solver.cycles_per_block == 1 for each in (first, second))
    return "cycles" if constant else "blocks", Design("A", first, 1.0), Design("B", second, 1.0)


def _life_near(design: Design, places: PlacesOnMap, zone: HotZone) -> float | None:
    blocks = places.blocks_near(zone.position)
    return None if blocks is None else design.of_blocks(blocks)


def _compared(a: Design, in_a: Hotspot, b: Design, in_b: Hotspot, target: float | None) -> HotspotPair:
    life_a = a.life(in_a)
    life_b = b.life(in_b)
    offset = np.array(in_b.position) * in_b.site.units.mm / in_a.site.units.mm - in_a.position
    ratio = life_b / life_a if max(life_a, life_b) < LIFE_CAP else None
    if target is not None and in_a.safety_factor and in_b.safety_factor:
        damaging = max(in_a.safety_factor, in_b.safety_factor) < LIFE_CAP
        load_ratio = in_b.safety_factor / in_a.safety_factor if damaging else None
    else:
        load_ratio = None if ratio is None else _load_factor(in_b, 1 / ratio)
    return HotspotPair(in_a, in_b, life_a, life_b, ratio, load_ratio, float(np.linalg.norm(offset)))


def _load_factor(hotspot: Hotspot, on_life: float) -> float | None:
    """The factor on the load that multiplies a hotspot's life by `on_life`, from its own Gaßner curve."""
    lives = hotspot.life_cycles * np.array([1, on_life])
    if not 1 / LIFE_CAP < lives[1] < LIFE_CAP:
        return None
    now, then = hotspot.curve().amplitude(lives)
    return float(then / now) if np.isfinite([now, then]).all() else None


def _importance(pair: HotspotPair) -> tuple[bool, float]:
    lives = [(hotspot, life) for hotspot, life in ((pair.a, pair.life_a), (pair.b, pair.life_b)) if hotspot and life]
    counted = [life for hotspot, life in lives if pair.is_artefact or is_real(hotspot.flags)]
    return pair.is_artefact, min(counted, default=0.0)


def _about_the_unit(a: Design, b: Design, unit: str) -> Iterator[Diagnostic]:
    services = [design.result.service for design in (a, b)]
    if any(services) and not (services[0] and unit == services[0].unit):
        in_a, in_b = (f"{each.per_block:g} {each.unit}" if each else "not stated" for each in services)
        yield warning(
            "different_blocks",
            f"A block is {in_a} in A and {in_b} in B, so lives are compared in {unit}. Give both runs {OPTION.block} "
            "in one unit.",
        )


def _left_out(design: Design, other: Design, on_other: PlacesOnMap, pairs: list[HotspotPair]) -> Iterator[Diagnostic]:
    """A design that is not assessed where its rival fails would seem the better for it."""
    spot = design.leading
    is_alone = any(pair.hotspots == [spot] for pair in pairs)
    if is_alone and is_real(spot.flags) and on_other.leaves_out(np.array(spot.position) * spot.site.units.mm):
        yield warning(
            "failing_place_not_assessed",
            f"{other.letter} is not assessed at the place where {design.letter} fails, so its life may be too long. "
            f"Give both runs the same {OPTION.only} and {OPTION.exclude}.",
        )


def _doubts(a: Design, b: Design, pairs: list[HotspotPair], target: float | None) -> Iterator[Diagnostic]:
    for design in (a, b):
        if not is_real(design.leading.flags):
            yield warning(
                "artefact_compared",
                f"The hotspot that leads in {design.letter} may be an artefact of the model, so the ratio may mislead. "
                "See the warnings of that run.",
            )
    flagged = [
        f"{', '.join(design.leading.flags)} in {design.letter}"
        for design in (a, b)
        if design.leading.flags and is_real(design.leading.flags)
    ]
    if flagged:
        yield warning(
            "flagged_lives_compared",
            f"The worst real hotspot is flagged: {'; '.join(flagged)}. The ratios share that doubt.",
        )
    if bool(a.leading.refined) != bool(b.leading.refined) and None in (a.leading.refined, b.leading.refined):
        yield warning(
            "one_design_refined", f"Only one design was refined, which also moves its life. Give both {OPTION.refine}."
        )
    if not any(pair.a and pair.b for pair in pairs):
        yield note("no_common_place", "No hotspot of A lies at one of B. Check that both models have the same axes.")
    if target is None and b.result.loading.steady.any():
        yield note(
            "load_ratio_scales_preload",
            f"The load ratio also scales the constant loads. To hold them, give both runs one {OPTION.target_life}.",
        )
    counts = [(design.letter, len(design.result.warnings)) for design in (a, b)]
    if warned := [f"{count} in {letter}" for letter, count in counts if count]:
        yield note("compared_with_warnings", f"The runs have warnings of their own: {' and '.join(warned)}.")
