"""Filling in what a material file leaves out, by the rules of its class or its grade.

The keys are flat here, as in "sn_curve.k". A key that is given is never changed, and the rules build on it.

There are two sets of rules. The notched rules give an S-N curve and an a0 that were fitted together to notched tests,
so neither holds without the other. The plain rules give the published curve of plain specimens.
"""

import math
import re
from dataclasses import dataclass, field
from typing import Any

from ...errors import InputError, number
from .classes import ENDURANCE, SECTION_SIZE, STRENGTH_PER, Metal, NotchedRules, Rule
from .constants import implied_cyclic_curve, intrinsic_size
from .known_error import KnownError

CURVES = ("notched", "plain")  # the values of 'curve' in [estimate]

_LIFE_CURVE = ("strength_coefficient", "b", "ductility_coefficient", "c")
_CYCLIC = ("cyclic_coefficient", "cyclic_exponent")
_SLOPE = ("sn_curve.k", "sn_curve.b")
_POINT = ("sn_curve.amplitude", "sn_curve.cycles", "sn_curve.reversals")
_LENGTH = ("critical_distance.A", "critical_distance.B")
# The groups of keys whose presence changes how the other keys are estimated.
_DECIDING = (_LENGTH, *((f"strain_life.{key}",) for key in _LIFE_CURVE), _SLOPE, _POINT)
_ROUNDING = 5e-3  # a value that was copied with three digits is within this of the original
_NEAR_ENDURANCE = 2  # a measured point within this factor of ENDURANCE, in life, is a fatigue strength


@dataclass(frozen=True)
class MaterialDraft:
    """The keys of a material, and the rule behind each that was estimated."""

    kind: str
    metal: Metal
    values: dict[str, Any]
    notched: NotchedRules | None = None  # None if the plain rules apply
    rules: dict[str, str] = field(default_factory=dict)

    @property
    def strength(self) -> float:
        return self.number("ultimate_strength")

    @property
    def k(self) -> float:
        return -1 / self.number("sn_curve.b", -1, 0) if self.has("sn_curve", "b") else self.number("sn_curve.k", 1)

    @property
    def point_cycles(self) -> float:
        """The life of the S-N curve's point."""
        if self.has("sn_curve", "reversals"):
            return self.number("sn_curve.reversals") / 2
        return self.number("sn_curve.cycles")

    @property
    def has_point(self) -> bool:
        return self.has("sn_curve", "amplitude") and self.has("sn_curve", "cycles", "reversals")

    def amplitude_at(self, cycles: float) -> float:
        return self.number("sn_curve.amplitude") * (self.point_cycles / cycles) ** (1 / self.k)

    def number(self, key: str, above: float = 0, below: float = math.inf) -> float:
        table, _, name = key.rpartition(".")
        return number(f"'{name}'" + (f" in [{table}]" if table else ""), self.values.get(key), above=above, below=below)

    def has(self, table: str, *names: str) -> bool:
        return any(f"{table}.{name}" in self.values for name in names)

    def offer(self, key: str, value: float | str, rule: str) -> None:
        if key not in self.values:
            self.values[key] = value
            self.rules[key] = rule

    def apply(self, key: str, rule: Rule | None = None) -> None:
        if rule := rule or self.metal.rules.get(key):
            self.offer(key, rule.value(self.strength), rule.text)


def fill(
    kind: str, metal: Metal, given: dict[str, Any], hardness: object = None, curve: str | None = None
) -> MaterialDraft:
    """A given value that only repeats the estimate counts as estimated, so writing it out changes nothing else."""
    repeated = [group for group in _DECIDING if given.keys() & group]
    while repeated:
        keys = {key for group in repeated for key in group}
        try:
            draft = _fill(kind, metal, {key: given[key] for key in given.keys() - keys}, hardness, curve)
            own = [group for group in repeated if not _repeats(draft, given, group)]
        except InputError:  # the class has no rule for one of them, or a value is bad
            own = repeated
        if not own:
            for group in repeated:
                _replace_group(draft.values, given, group)
            return draft
        repeated.remove(own[0])
    return _fill(kind, metal, given, hardness, curve)


def _replace_group(values: dict[str, Any], given: dict[str, Any], group: tuple[str, ...]) -> None:
    for key in () if group is _LENGTH else group:  # B may be given without A
        values.pop(key, None)
    values.update({key: given[key] for key in given.keys() & group})


def _repeats(estimated: MaterialDraft, given: dict[str, Any], group: tuple[str, ...]) -> bool:
    mine = MaterialDraft(estimated.kind, estimated.metal, dict(estimated.values))
    _replace_group(mine.values, given, group)
    if group is _SLOPE:
        pairs = [(mine.k, estimated.k)]
    elif group is _POINT:
        pairs = [(mine.amplitude_at(ENDURANCE), estimated.amplitude_at(ENDURANCE))]
    else:
        pairs = [(mine.number(key, -math.inf), estimated.number(key, -math.inf)) for key in group]
    return all(math.isclose(*pair, rel_tol=_ROUNDING) for pair in pairs)


def _fill(kind: str, metal: Metal, given: dict[str, Any], hardness: object, curve: str | None) -> MaterialDraft:
    draft = MaterialDraft(kind, metal, dict(given), _notched_rules(MaterialDraft(kind, metal, given), curve))
    if hardness is not None:
        draft.offer("ultimate_strength", *_from_hardness(metal, hardness))
    _check_strength(draft)
    if draft.notched:
        _notched_sn_curve(draft, draft.notched)
    else:
        _plain_sn_curve(draft)
    _critical_distance(draft)
    _strain_life(draft)
    for key in ("walker_gamma", "torsion_ratio"):
        draft.apply(key)
    return draft


def _notched_rules(given: MaterialDraft, curve: str | None) -> NotchedRules | None:
    """Unless `curve` chooses, they apply if the file gives no a0 and no curve, beyond a fatigue strength."""
    rules = given.metal.notched
    far_point = given.has_point and abs(math.log(given.point_cycles / ENDURANCE)) > math.log(_NEAR_ENDURANCE) + 1e-9
    own_slope = given.has("sn_curve", "k", "b")
    if curve == "notched":
        if rules is None:
            raise InputError(f"no curve has been fitted to notched tests of {given.kind}. Remove 'curve'.")
        if far_point and not own_slope:
            raise InputError(
                "the slope of the notched curve holds only through a point near 1e6 cycles. Give 'k' in [sn_curve], "
                "or remove 'curve' in [estimate]."
            )
        return rules
    own_size = given.has("critical_distance", "A", "a0", "threshold_range")
    own_curve = own_slope or far_point or given.has("strain_life", *_LIFE_CURVE)
    return None if curve == "plain" or own_size or own_curve else rules


def _from_hardness(metal: Metal, hardness: object) -> tuple[float, str]:
    if not metal.hardness:
        raise InputError("only a steel's strength follows from its hardness. Give the tensile strength in MPa.")
    found = re.fullmatch(r"\s*(\d+(?:\.\d*)?)\s*(HB|HV)W?\s*", str(hardness).upper())
    if not found:
        raise InputError(f"the hardness {hardness!r} is not Brinell's or Vickers's. Write it as in 190HB or 200HV.")
    factor, source = STRENGTH_PER[found[2]]
    return round(factor * float(found[1]), 6), f"{factor:g} {found[2]}, {source}"


def _check_strength(draft: MaterialDraft) -> None:
    if "ultimate_strength" not in draft.values:
        raise InputError("[estimate] needs 'ultimate_strength' at the top, in MPa, or a steel's 'hardness'. Add it.")
    low, high = draft.metal.strengths
    if not low <= draft.strength <= high:
        raise InputError(
            f"the rules for {draft.kind} hold for tensile strengths from {low:g} to {high:g} MPa, not "
            f"{draft.strength:g}. Check that it is no grade, hardness or other unit, or give measured constants."
        )


def _notched_sn_curve(draft: MaterialDraft, rules: NotchedRules) -> None:
    """With the options under which it was fitted."""
    if not draft.has("sn_curve", "k", "b"):
        draft.apply("sn_curve.k", rules.slope)
    if not draft.has("sn_curve", "amplitude", "cycles", "reversals"):
        draft.apply("sn_curve.amplitude", rules.strength)
        draft.values["sn_curve.cycles"] = ENDURANCE
        draft.offer("sn_curve.scatter", KnownError.of(rules.tests).scatter, "the whole error in notched tests")
    draft.apply("walker_gamma", rules.gamma)
    draft.offer("mean_stress", "walker", "the rule with which the curve was fitted")
    draft.offer("history_method", "strain-shift", "the best in tests under service loads")


def _plain_sn_curve(draft: MaterialDraft) -> None:
    """The elastic line of the strain-life curve: the file's own if it has one."""
    metal = draft.metal
    strength = draft.strength
    error = metal.error
    if draft.has("strain_life", "strength_coefficient") and draft.has("strain_life", "b"):
        b = draft.number("strain_life.b", -1, 0)
        slope = (-1 / b, "−1/b of [strain_life]")
        endurance = draft.number("strain_life.strength_coefficient") * (2 * ENDURANCE) ** b
        source = "σ'f and b of [strain_life]"
        error = None
    elif metal.endurance:
        rule = metal.rules.get("sn_curve.k")
        slope = (rule.value(strength), rule.text) if rule else (math.nan, "")
        endurance = metal.endurance.value(strength)
        source = metal.endurance.text
    else:
        coefficient, exponent = (metal.rules[f"strain_life.{key}"] for key in _LIFE_CURVE[:2])
        b = exponent.value(strength)
        slope = (-1 / b, f"b = {b:g}, {exponent.text}")
        endurance = coefficient.value(strength) * (2 * ENDURANCE) ** b
        source = f"σ'f = {coefficient.text}"
    if not draft.has("sn_curve", "k", "b"):
        if math.isnan(slope[0]):
            raise InputError(
                f"we know of no published S-N slope or a0 for {draft.kind}. Look up the slope k of its plain "
                f"specimens, and {_A0_TO_LOOK_UP} Then write {draft.kind}:{strength:g},k=K,a0=MM, or give 'k' in "
                "[sn_curve] and 'a0' in [critical_distance]."
            )
        draft.offer("sn_curve.k", *slope)
    if not draft.has("sn_curve", "amplitude", "cycles", "reversals"):
        # A slope of the file's own turns the curve about its long-life end, which is the better known.
        draft.offer("sn_curve.amplitude", endurance, source)
        draft.values["sn_curve.cycles"] = ENDURANCE
        if error:
            spread = error.value(strength)
            draft.offer("sn_curve.scatter", draft.k * spread, f"{spread:.2f} k: {error.text}")


_A0_TO_LOOK_UP = (
    "its threshold ΔKth in MPa√mm and its fatigue limit ΔS in MPa, both as ranges at one load ratio: "
    "a0 = (ΔKth/ΔS)²/π, in mm."
)


def _critical_distance(draft: MaterialDraft) -> None:
    """A power law through the class's length at `ENDURANCE`. By default its exponent is Ciavarella's (3)."""
    table = "critical_distance"
    if draft.has(table, "A", "a0"):
        return
    if draft.has(table, "threshold_range"):
        _fracture(draft)
        return
    length = draft.notched.length if draft.notched else draft.metal.length
    r = draft.metal.paris_exponent
    if length is None or r is None:
        raise InputError(
            f"we know of no tested rule for the a0 of {draft.kind}. Look up {_A0_TO_LOOK_UP} Then write "
            f"{draft.kind}:{draft.strength:g},a0=MM, or give 'a0' in [critical_distance]. With a0=0 the stress is "
            "read at the surface, which is a start for `calibrate`."
        )
    # The curve goes on below its knee, and so must a0. Held from 1e6 cycles, it would turn the slope of a sharp notch
    # from 3 to k there, and a small error in a0 into a large one in life.
    draft.values.setdefault(f"{table}.cycles_range", [1e3, 10 * ENDURANCE])
    draft.values.setdefault("sn_curve.knee_cycles", ENDURANCE)
    draft.offer(f"{table}.section_size", SECTION_SIZE, "fitted to notched tests")
    size = length.value(draft.strength)
    source = f"a0 at 1e6 cycles is {length.text}"
    if draft.has(table, "fatigue_limit_range", "toughness", "r", "paris_exponent"):
        _fracture(draft)
        draft.offer(f"{table}.threshold_range", _threshold(draft, size), f"so that {source}")
        return
    draft.offer(f"{table}.B", min(2 * (1 / draft.k - 1 / r), 0), f"2 (1/k − 1/{r:g}), Ciavarella")
    draft.offer(f"{table}.A", size / ENDURANCE ** draft.number(f"{table}.B", -10, 10), source)


def _threshold(draft: MaterialDraft, size: float) -> float:
    """That which makes a0 = `size` at `ENDURANCE`. A threshold belongs to the end of `cycles_range`."""
    table = "critical_distance"
    shortest, longest = checked_cycles_range(draft.values[f"{table}.cycles_range"])
    if draft.has(table, "toughness"):
        static = intrinsic_size(draft.number(f"{table}.toughness"), draft.amplitude_at(1))
        exponent = math.log(size / static) / math.log(ENDURANCE / shortest)
    else:
        exponent = 2 * (1 / draft.k - 1 / draft.number(f"{table}.r"))
    return draft.number(f"{table}.fatigue_limit_range") * math.sqrt(math.pi * size * (longest / ENDURANCE) ** exponent)


def checked_cycles_range(given: object) -> tuple[float, float]:
    if not isinstance(given, list | tuple) or len(given) != 2:
        raise InputError(f"'cycles_range' must be two lives such as [1e3, 1e6], not {given!r}.")
    low, high = (number("each life of 'cycles_range'", value, above=0, below=1e20) for value in given)
    if low >= high:
        raise InputError(f"'cycles_range' must rise, as in [1e3, 1e6], not [{low:g}, {high:g}].")
    return low, high


def _fracture(draft: MaterialDraft) -> None:
    """The companions of a threshold, which is then taken as one at R = −1."""
    table = "critical_distance"
    if draft.has_point:
        limit = 2 * draft.amplitude_at(ENDURANCE)
        draft.offer(f"{table}.fatigue_limit_range", limit, "twice the S-N curve's amplitude at 1e6 cycles")
    if not draft.has(table, "toughness", "r"):
        if draft.has(table, "paris_exponent"):
            draft.offer(f"{table}.r", draft.number(f"{table}.paris_exponent"), "the Paris exponent, Ciavarella")
        elif draft.metal.paris_exponent:
            draft.offer(f"{table}.r", draft.metal.paris_exponent, f"the Paris exponent of {draft.kind}, Ciavarella")


def _strain_life(draft: MaterialDraft) -> None:
    table = "strain_life"
    metal = draft.metal
    if f"{table}.c" not in metal.rules:
        return
    draft.offer("yield_strength", _proof_stress(metal, draft.strength), "0.2% proof stress of the cyclic curve")
    draft.apply(f"{table}.modulus")
    if not draft.has(table, "modulus"):
        return
    measured = not draft.rules.keys() >= {"sn_curve.k", "sn_curve.amplitude"}
    if (draft.notched or measured) and not draft.has(table, *_LIFE_CURVE):
        draft.offer(f"{table}.life_curve", "sn_curve", "it is better known than the estimated strain-life curve")
    # A whole curve of the file's own implies a cyclic curve that suits it better than the rule's.
    own = draft.has(table, *_CYCLIC) or all(draft.has(table, key) for key in _LIFE_CURVE)
    if metal.ductility and not draft.has(table, "ductility_coefficient"):
        rule = metal.rules[f"{table}.ductility_coefficient"]
        modulus = draft.number(f"{table}.modulus")
        if not 150e3 < modulus < 250e3:
            raise InputError(f"'modulus' in [{table}] is {modulus:g}, which cannot be in MPa. Steel's is 206000.")
        usual = rule.value(draft.strength)
        factor = metal.ductility(draft.strength / modulus)
        draft.offer(f"{table}.ductility_coefficient", usual * factor, f"{usual:g} ψ, {rule.text}")
    for key in _LIFE_CURVE if own else _LIFE_CURVE + _CYCLIC:
        draft.apply(f"{table}.{key}")


def _proof_stress(metal: Metal, strength: float) -> float:
    """Without a yield strength, nothing would say that a notch yields."""
    law = {key.partition(".")[2]: rule.value(strength) for key, rule in metal.rules.items()}
    cyclic = [law[key] for key in _CYCLIC if key in law] or implied_cyclic_curve(*(law[key] for key in _LIFE_CURVE))
    return min(float(cyclic[0] * 0.002 ** cyclic[1]), strength)
