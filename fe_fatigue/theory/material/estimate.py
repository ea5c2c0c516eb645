"""Filling in what a material file leaves out, by the rules of its class.

The keys are flat here, as in "sn_curve.k". A key that is given is never changed, and the rules build on it.
"""

import math
import re
from dataclasses import dataclass, field
from typing import Any

from ...errors import InputError, number
from .classes import ENDURANCE, METALS, STRENGTH_PER, Metal
from .constants import implied_cyclic_curve

_CURVE = ("strength_coefficient", "b", "ductility_coefficient", "c")
_CYCLIC = ("cyclic_coefficient", "cyclic_exponent")


def fill(kind: str, given: dict[str, Any], hardness: object = None) -> tuple[dict[str, Any], dict[str, str]]:
    """All the keys, and the rule behind each that was not given."""
    draft = _Draft(kind, METALS[kind], dict(given))
    if hardness is not None:
        draft.offer("ultimate_strength", *_from_hardness(draft.metal, hardness))
    _check_strength(draft)
    _sn_curve(draft)
    _critical_distance(draft)
    _strain_life(draft)
    for key in ("walker_gamma", "torsion_ratio"):
        draft.apply(key)
    return draft.values, draft.rules


@dataclass(frozen=True)
class _Draft:
    kind: str
    metal: Metal
    values: dict[str, Any]
    rules: dict[str, str] = field(default_factory=dict)

    @property
    def strength(self) -> float:
        return self.number("ultimate_strength")

    @property
    def k(self) -> float:
        return -1 / self.number("sn_curve.b", -1, 0) if self.has("sn_curve", "b") else self.number("sn_curve.k", 1)

    def number(self, key: str, above: float = 0, below: float = math.inf) -> float:
        table, _, name = key.rpartition(".")
        return number(f"'{name}'" + (f" in [{table}]" if table else ""), self.values.get(key), above=above, below=below)

    def has(self, table: str, *names: str) -> bool:
        return any(f"{table}.{name}" in self.values for name in names)

    def offer(self, key: str, value: float, rule: str) -> None:
        if key not in self.values:
            self.values[key] = value
            self.rules[key] = rule

    def apply(self, key: str) -> None:
        if rule := self.metal.rules.get(key):
            self.offer(key, rule.value(self.strength), rule.text)


def _from_hardness(metal: Metal, hardness: object) -> tuple[float, str]:
    if not metal.hardness:
        raise InputError("only a steel's strength follows from its hardness. Give the tensile strength in MPa.")
    found = re.fullmatch(r"\s*(\d+(?:\.\d*)?)\s*(HB|HV)W?\s*", str(hardness).upper())
    if not found:
        raise InputError(f"the hardness {hardness!r} is not Brinell's or Vickers's. Write it as in 190HB or 200HV.")
    factor, source = STRENGTH_PER[found[2]]
    return round(factor * float(found[1]), 6), f"{factor:g} {found[2]}, {source}"


def _check_strength(draft: _Draft) -> None:
    if "ultimate_strength" not in draft.values:
        raise InputError("[estimate] needs 'ultimate_strength' at the top, in MPa, or a steel's 'hardness'. Add it.")
    low, high = draft.metal.strengths
    if not low <= draft.strength <= high:
        raise InputError(
            f"the rules for {draft.kind} hold for tensile strengths from {low:g} to {high:g} MPa, not "
            f"{draft.strength:g}. Check that it is no grade, hardness or other unit, or give measured constants."
        )


def _sn_curve(draft: _Draft) -> None:
    """The elastic line of the strain-life curve: the file's own if it has one."""
    metal = draft.metal
    strength = draft.strength
    if draft.has("strain_life", "strength_coefficient") and draft.has("strain_life", "b"):
        coefficient = draft.number("strain_life.strength_coefficient")
        b = draft.number("strain_life.b", -1, 0)
        slope = (-1 / b, "−1/b of [strain_life]")
        endurance = coefficient * (2 * ENDURANCE) ** b
        error = None
        source = "σ'f and b of [strain_life]"
    elif metal.endurance:
        rule = metal.rules.get("sn_curve.k")
        slope = (rule.value(strength), rule.text) if rule else (math.nan, "")
        endurance, source, error = metal.endurance.value(strength), metal.endurance.text, metal.error
    else:
        first, second = (metal.rules[f"strain_life.{key}"] for key in _CURVE[:2])
        b = second.value(strength)
        slope = (-1 / b, f"b = {b:g}, {second.text}")
        endurance = first.value(strength) * (2 * ENDURANCE) ** b
        source = f"σ'f = {first.text}"
        error = metal.error
    if not draft.has("sn_curve", "k", "b"):
        if math.isnan(slope[0]):
            raise InputError(
                f"we know of no published S-N slope or a0 for {draft.kind}. Give 'k' in [sn_curve] and 'a0' in "
                f"[critical_distance], or write {draft.kind}:{strength:g},k=K,a0=MM."
            )
        draft.offer("sn_curve.k", *slope)
    if not draft.has("sn_curve", "amplitude", "cycles", "reversals"):
        # A slope of the file's own turns the curve about its long-life end, which is the better known.
        draft.offer("sn_curve.amplitude", endurance, source)
        draft.values["sn_curve.cycles"] = ENDURANCE
        if error:
            spread = error.value(strength)
            draft.offer("sn_curve.scatter", draft.k * spread, f"{spread:.2f} k: {error.text}")


def _critical_distance(draft: _Draft) -> None:
    """Ciavarella's form (3), through Peterson's length taken as the depth."""
    table = "critical_distance"
    metal = draft.metal
    if draft.has(table, "A", "a0"):
        return
    if draft.has(table, "threshold_range"):
        _fracture(draft)
        return
    if metal.length is None or metal.paris_exponent is None:
        raise InputError(
            f"we know of no published rule for the a0 of {draft.kind}. Give 'a0' or 'threshold_range' in "
            f"[critical_distance], or write {draft.kind}:{draft.strength:g},a0=MM. With a0=0 the stress is read at the "
            "surface, which errs on the safe side, and is a start for `calibrate`."
        )
    size = metal.length.value(draft.strength)
    if draft.has(table, "fatigue_limit_range", "toughness", "r", "paris_exponent"):
        _fracture(draft)
        threshold = draft.number(f"{table}.fatigue_limit_range") * math.sqrt(math.pi * size)
        draft.offer(f"{table}.threshold_range", threshold, f"so that a0 is {metal.length.text}")
        return
    r = metal.paris_exponent
    draft.offer(f"{table}.B", min(2 * (1 / draft.k - 1 / r), 0), f"2 (1/k − 1/{r:g}), Ciavarella")
    exponent = draft.number(f"{table}.B", -10, 10)
    draft.offer(f"{table}.A", size / ENDURANCE**exponent, f"a0 at 1e6 cycles is {metal.length.text}")
    # The curve goes on below its knee, and so must a0. Held from 1e6 cycles, it would turn the slope of a sharp notch
    # from 3 to k there, and a small error in a0 into a hundredfold one in life.
    if not draft.has(table, "cycles_range"):
        draft.values[f"{table}.cycles_range"] = [1e3, 10 * ENDURANCE]
        draft.values.setdefault("sn_curve.knee_cycles", ENDURANCE)


def _fracture(draft: _Draft) -> None:
    """The companions of a threshold, which is then taken as one at R = −1."""
    table = "critical_distance"
    if draft.has("sn_curve", "amplitude") and draft.has("sn_curve", "cycles", "reversals"):
        unit, per_cycle = ("cycles", 1) if draft.has("sn_curve", "cycles") else ("reversals", 2)
        ratio = draft.number(f"sn_curve.{unit}") / per_cycle / ENDURANCE
        limit = 2 * draft.number("sn_curve.amplitude") * ratio ** (1 / draft.k)
        draft.offer(f"{table}.fatigue_limit_range", limit, "twice the S-N curve's amplitude at 1e6 cycles")
    if not draft.has(table, "toughness", "r"):
        if draft.has(table, "paris_exponent"):
            draft.offer(f"{table}.r", draft.number(f"{table}.paris_exponent"), "the Paris exponent, Ciavarella")
        elif draft.metal.paris_exponent:
            draft.offer(f"{table}.r", draft.metal.paris_exponent, f"the Paris exponent of {draft.kind}, Ciavarella")


def _strain_life(draft: _Draft) -> None:
    table = "strain_life"
    metal = draft.metal
    if f"{table}.c" not in metal.rules:
        return
    draft.offer("yield_strength", _proof_stress(metal, draft.strength), "0.2% proof stress of the cyclic curve")
    draft.apply(f"{table}.modulus")
    if not draft.has(table, "modulus"):
        return
    # A whole curve of the file's own implies a cyclic curve that suits it better than the rule's.
    own = draft.has(table, *_CYCLIC) or all(draft.has(table, key) for key in _CURVE)
    if metal.ductility and not draft.has(table, "ductility_coefficient"):
        rule = metal.rules[f"{table}.ductility_coefficient"]
        modulus = draft.number(f"{table}.modulus")
        if not 150e3 < modulus < 250e3:
            raise InputError(f"'modulus' in [{table}] is {modulus:g}, which cannot be in MPa. Steel's is 206000.")
        usual = rule.value(draft.strength)
        factor = metal.ductility(draft.strength / modulus)
        draft.offer(f"{table}.ductility_coefficient", usual * factor, f"{usual:g} ψ, {rule.text}")
    for key in _CURVE if own else _CURVE + _CYCLIC:
        draft.apply(f"{table}.{key}")


def _proof_stress(metal: Metal, strength: float) -> float:
    """Without a yield strength, nothing would say that a notch yields."""
    law = {key.partition(".")[2]: rule.value(strength) for key, rule in metal.rules.items()}
    cyclic = [law[key] for key in _CYCLIC if key in law] or implied_cyclic_curve(*(law[key] for key in _CURVE))
    return min(float(cyclic[0] * 0.002 ** cyclic[1]), strength)
