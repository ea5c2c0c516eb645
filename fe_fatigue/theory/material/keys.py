"""The keys of a material file: checking a table of them, and writing one."""

import json
import math
import tomllib
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any, TypeVar

from ...errors import InputError, number, suggestion
from ...settings import CHOICES
from .classes import ENDURANCE, METALS, class_named
from .constants import (
    Estimate,
    EstimatedValue,
    Fracture,
    MaterialConstants,
    StrainLife,
    flattened,
    implied_cyclic_curve,
    nested,
)
from .estimate import CURVES, checked_cycles_range, fill
from .grades import grade_named

Kind = TypeVar("Kind", bound=MaterialConstants)

_FRACTURE = tuple(field.name for field in fields(Fracture))
_TABLES = ("sn_curve", "critical_distance", "strain_life")
_AT_THE_TOP = (
    "name",
    "yield_strength",
    "ultimate_strength",
    "walker_gamma",
    "torsion_ratio",
    "history_method",
    "mean_stress",
)
_KEYS = {
    "": (*_AT_THE_TOP, "class", "estimate", *_TABLES),
    "estimate": ("class", "grade", "hardness", "curve", "filled"),
    "sn_curve": ("k", "b", "amplitude", "cycles", "reversals", "knee_cycles", "k_below", "scatter"),
    "critical_distance": ("A", "B", "a0", *_FRACTURE, "cycles_range", "section_size"),
    "strain_life": (*(field.name for field in fields(StrainLife)), "life_curve"),
}
STEEPEST_B = -2
_STRONGEST = 1e5  # MPa: above this, a strength was typed in other units


def to_toml(material: MaterialConstants) -> str:
    """The text of a file that reads back as `material`. Estimates are comments, so that editing leaves none stale."""
    table = material.as_dict()
    rules = material.estimated
    table.get("estimate", {}).pop("filled", None)
    if rules.keys() & {"sn_curve.k", "sn_curve.amplitude"}:  # the point about which another slope should turn the curve
        table["sn_curve"] |= {"amplitude": float(material.strength(ENDURANCE)), "cycles": ENDURANCE}
    if "sn_curve.amplitude" in rules:
        rules["sn_curve.cycles"] = ""
    sections = {key: table.pop(key) for key in ("estimate", *_TABLES) if key in table}

    def line(section: str, key: str, value: Any) -> str:
        if (rule := rules.get(f"{section}.{key}".lstrip("."))) is not None:
            shown = json.dumps(value) if isinstance(value, str) else f"{value:.6g}"
            return f"# {key} = {shown}" + (f"  # {rule}" if rule else "") + "\n"
        # The one character that JSON leaves bare and TOML forbids.
        return f"{key} = {json.dumps(value, ensure_ascii=False)}\n".replace("\x7f", "\\u007f")

    text = "# The constants behind a '#' are estimated. To give one, remove its '#'.\n" if rules else ""
    for name, values in {"": table, **sections}.items():
        text += (f"\n[{name}]\n" if name else "") + "".join(line(name, *item) for item in values.items())
    return text


def read_back(material: Kind) -> Kind:
    """The material that its own file gives. Reading checks the constants, and estimates the others afresh."""
    return parse(type(material), tomllib.loads(to_toml(material)))


def with_plain_rules(material: Kind) -> Kind:
    """An estimate of the curve of plain specimens, in place of one by the notched rules."""
    if not (material.estimate and material.estimate.notched):
        return material
    plain = read_back(replace(material, estimate=replace(material.estimate, notched=False)))
    return replace(plain, spec=material.spec, path=material.path)


def parse(kind: type[Kind], table: dict[str, Any], path: Path | None = None, spec: str | None = None) -> Kind:
    source = path or spec or "Material"
    try:
        top = _Section.checked("", table)
        return replace((_estimated if "estimate" in table else _material)(kind, top, path), spec=spec)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    except (OverflowError, ZeroDivisionError):
        raise InputError(f"{source}: the constants are out of range. Check their sizes.") from None


@dataclass(frozen=True)
class _Section:
    """One table of a material file."""

    name: str
    values: dict[str, Any]

    @classmethod
    def checked(cls, name: str, values: object) -> "_Section":
        if not isinstance(values, dict):
            raise InputError(f"[{name}] must be a table with keys from: {', '.join(_KEYS[name])}.")
        for key in values:
            if key not in _KEYS[name]:
                raise InputError(f"unknown key '{key}' {_place(name)}. {_cure(name, str(key))}")
        return cls(name, values)

    def section(self, name: str) -> "_Section":
        if name not in self.values:
            raise InputError(
                f"the table [{name}] is missing. Its keys are: {', '.join(_KEYS[name])}. "
                "To have it estimated, add [estimate]."
            )
        return _Section.checked(name, self.values[name])

    def number(self, key: str, above: float = 0, below: float = math.inf) -> float:
        if key not in self.values:
            raise InputError(f"'{key}' is missing {_place(self.name)}. Add it.")
        return number(f"'{key}' {_place(self.name)}", self.values[key], above=above, below=below)

    def optional(self, key: str, above: float = 0, below: float = math.inf) -> float | None:
        return self.number(key, above, below) if key in self.values else None

    def choice(self, key: str, choices: tuple[str, ...]) -> str | None:
        value = self.values.get(key)
        if key in self.values and value not in choices:
            raise InputError(f"'{key}' {_place(self.name)} is {value!r}. Choose from: {', '.join(choices)}.")
        return value

    def stress(self, key: str) -> float:
        value = self.number(key)
        if value > _STRONGEST:
            raise InputError(f"'{key}' {_place(self.name)} is {value:g}, which cannot be in MPa. Convert it to MPa.")
        return value

    def one_of(self, *keys: str) -> str:
        given = [key for key in keys if key in self.values]
        if len(given) != 1:
            found = f"it has {' and '.join(given)}" if given else "it has none"
            raise InputError(f"[{self.name}] needs exactly one of {', '.join(keys)}; {found}.")
        return given[0]


def _place(section: str) -> str:
    return f"in [{section}]" if section else "at the top"


def _cure(section: str, key: str) -> str:
    homes = [name for name, keys in _KEYS.items() if key in keys]
    if homes and key.lower() not in map(str.lower, _KEYS[section]):
        return f"It belongs {_place(homes[0])}."
    return suggestion(key, _KEYS[section])


def _estimated(kind: type[Kind], top: _Section, path: Path | None) -> Kind:
    """With 'filled', the table is a stored one, and whole: no rule is applied to it again."""
    record = top.section("estimate")
    given = {key: top.section(key).values if key in _TABLES else value for key, value in top.values.items()}
    del given["estimate"]
    hardness = record.values.get("hardness")
    curve = record.choice("curve", CURVES)
    name = record.values.get("grade")
    if "filled" in record.values:
        metal = _class_of(top, record)
        material = _material(kind, _Section("", given), path)
        filled = _stored_values(record.values["filled"])
        notched = curve == "notched"
    else:
        grade = None if name is None else grade_named(name)
        metal = _class_of(top, record, grade.metal if grade else None)
        if grade:
            name = grade.name
            given = {"name": grade.name} | given
            if "ultimate_strength" not in given and hardness is None:
                given = (
                    _without_none(ultimate_strength=grade.ultimate_strength, yield_strength=grade.yield_strength)
                    | given
                )
        draft = fill(metal, grade.rules if grade else METALS[metal], flattened(given), hardness, curve)
        material = _material(kind, _Section.checked("", nested(draft.values)), path)
        kept = flattened(material.as_dict()) | {"critical_distance.A": material.A}
        filled = [EstimatedValue(key, kept[key], rule) for key, rule in draft.rules.items() if key in kept]
        notched = draft.notched is not None
    estimate = Estimate(
        filled=tuple(sorted(filled, key=lambda one: one.key)),
        hardness=None if hardness is None else str(hardness),
        grade=None if name is None else str(name),
        notched=notched,
    )
    return replace(material, metal=metal, estimate=estimate)


def _without_none(**values: float | None) -> dict[str, float]:
    return {key: value for key, value in values.items() if value is not None}


def _class_of(top: _Section, record: _Section, of_grade: str | None = None) -> str:
    named = {class_named(table.values["class"]) for table in (record, top) if "class" in table.values}
    if len(named) > 1:
        raise InputError("'class' at the top differs from that in [estimate]. Remove one of them.")
    if of_grade and named - {of_grade}:
        raise InputError(f"'class' differs from that of the grade, which is {of_grade}. Remove one of them.")
    if not named and not of_grade:
        raise InputError("'class' is missing in [estimate]. Add it, as in class = \"steel\", or name a 'grade'.")
    return of_grade or named.pop()


def _stored_values(filled: object) -> list[EstimatedValue]:
    if not isinstance(filled, dict):
        raise InputError("'filled' in [estimate] is the program's record of what it estimated. Remove it.")
    return [
        EstimatedValue(key, value if isinstance(value, str) else number(f"'{key}' in 'filled'", value))
        for key, value in filled.items()
    ]


def _material(kind: type[Kind], top: _Section, path: Path | None) -> Kind:
    name = top.values.get("name", path.stem if path else "unnamed")
    if not isinstance(name, str):
        raise InputError(f"'name' must be text in quotes, not {name!r}.")
    curve = top.section("sn_curve")
    distance = top.section("critical_distance")
    k, strength = _sn_curve(curve)
    cycles = checked_cycles_range(distance.values.get("cycles_range", (1e3, 1e6)))
    strain_life = top.section("strain_life") if "strain_life" in top.values else None
    size, exponent, fracture = _critical_distance(distance, k, strength, cycles)
    yields, breaks = (top.stress(key) if key in top.values else None for key in ("yield_strength", "ultimate_strength"))
    if yields and breaks and yields > breaks:
        raise InputError(f"yield_strength ({yields:g}) is above ultimate_strength ({breaks:g}). Swap or correct them.")
    gamma = top.optional("walker_gamma")
    if gamma is not None and gamma > 1:
        raise InputError(f"'walker_gamma' must be above 0 and at most 1, not {gamma:g}.")
    return kind(
        name=name,
        k=k,
        one_cycle_strength=strength,
        A=size,
        B=exponent,
        cycles_range=cycles,
        knee_cycles=curve.optional("knee_cycles", above=1, below=1e20) or cycles[1],
        k_below=curve.optional("k_below", above=k, below=200),
        section_size=distance.optional("section_size"),
        history_method=top.choice("history_method", CHOICES["method"]),
        mean_stress=top.choice("mean_stress", CHOICES["mean_stress"]),
        scatter=curve.optional("scatter", below=3),
        yield_strength=yields,
        ultimate_strength=breaks,
        walker_gamma=gamma,
        torsion_ratio=_torsion_ratio(top),
        fracture=fracture,
        strain_life=_strain_life(strain_life) if strain_life else None,
        life_curve=(strain_life and strain_life.choice("life_curve", ("strain_life", "sn_curve"))) or "strain_life",
        metal=class_named(top.values["class"]) if "class" in top.values else None,
        path=path,
    )


def _torsion_ratio(top: _Section) -> float | None:
    """Theory bounds it by Tresca's 0.5 and Rankine's 1. Measured ratios stray a little beyond both."""
    ratio = top.optional("torsion_ratio")
    if ratio is not None and not 0.4 <= ratio <= 1.2:
        raise InputError(
            f"'torsion_ratio' must be from 0.4 to 1.2, not {ratio:g}. It is the fatigue strength in torsion over that "
            "in tension, both as amplitudes: 0.577 for a ductile steel, and up to 1 for cast iron."
        )
    return ratio


def _sn_curve(curve: _Section) -> tuple[float, float]:
    """The slope k, and the strength at one cycle."""
    k = curve.number("k", 1, 200) if curve.one_of("k", "b") == "k" else -1 / curve.number("b", -1, -0.005)
    unit = curve.one_of("cycles", "reversals")
    cycles = curve.number(unit) / (2 if unit == "reversals" else 1)
    return k, curve.stress("amplitude") * cycles ** (1 / k)


def _critical_distance(
    distance: _Section, k: float, strength: float, cycles: tuple[float, float]
) -> tuple[float, float, Fracture | None]:
    """A and B, and the properties that they came from."""
    form = distance.one_of("A", "a0", "threshold_range")
    allowed = {"A": ("A", "B"), "a0": ("a0",), "threshold_range": _FRACTURE}[form]
    for key in distance.values:
        if key not in (*allowed, "cycles_range", "section_size"):
            raise InputError(f"'{key}' does not go with '{form}' in [critical_distance]. Remove one of them.")
    fracture = None
    if form == "a0":
        size = distance.number("a0", -math.inf)
        exponent = 0.0
        if size < 0:
            raise InputError(f"'a0' in [critical_distance] must be 0 or more, not {size:g}.")
    elif form == "A":
        size = distance.number("A")
        exponent = distance.number("B", -math.inf)
    else:
        source = distance.one_of("toughness", "r")
        fracture = Fracture(
            distance.number("threshold_range"),
            distance.stress("fatigue_limit_range"),
            *(distance.optional(key) for key in ("toughness", "r", "paris_exponent")),
        )
        if source == "toughness":
            size, exponent = fracture.susmel_taylor(distance.number(source), strength, cycles)
        else:
            size, exponent = fracture.ciavarella(distance.number(source), k, cycles)
    if not STEEPEST_B < exponent <= 0:
        raise InputError(
            f"[critical_distance] gives B = {exponent:.4g}, but a0 = A N^B must shrink as the life grows, with B from "
            f"{STEEPEST_B} to 0. Check the signs and units (mm, MPa√mm), or give a constant a0."
        )
    return size, exponent, fracture


def _strain_life(table: _Section) -> StrainLife:
    modulus = table.number("modulus")
    strength = table.stress("strength_coefficient")
    if not strength < modulus < 1e7:
        raise InputError(f"'modulus' in [strain_life] is {modulus:g}, which cannot be in MPa. Steel's is 203000.")
    b = table.number("b", -1, -0.005)
    c = table.number("c", -3, 0)
    ductility = table.number("ductility_coefficient")
    if c >= b:
        raise InputError(f"'c' ({c:g}) must be steeper than 'b' ({b:g}) in [strain_life]. Swap or correct them.")
    if "cyclic_coefficient" in table.values or "cyclic_exponent" in table.values:
        cyclic = table.stress("cyclic_coefficient"), table.number("cyclic_exponent", 0, 1)
    else:
        cyclic = implied_cyclic_curve(strength, b, ductility, c)
    return StrainLife(modulus, strength, b, ductility, c, *cyclic)
