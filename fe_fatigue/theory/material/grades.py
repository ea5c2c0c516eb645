"""Grades by name. Each is either fitted to its own tests, or the estimate at a published strength."""

import re
from dataclasses import dataclass, replace

from ...errors import InputError, suggestion
from .classes import METALS, Metal, NotchedRules, constant_rule
from .fitted import GRADE_CONSTANTS


@dataclass(frozen=True)
class Grade:
    name: str
    metal: str  # its class, a key of METALS
    ultimate_strength: float
    yield_strength: float | None
    origin: str  # of the strengths, or of the curves that it is fitted to
    fitted: NotchedRules | None = None

    @property
    def kind(self) -> str:
        return "fitted" if self.fitted else "estimated"

    @property
    def source(self) -> str:
        if self.fitted:
            return f"fitted to {self.origin}"
        return f"estimated as {self.metal}:{self.ultimate_strength:g} ({self.origin})"

    @property
    def rules(self) -> Metal:
        """Those of its class, with the fitted constants in place of the class's."""
        return replace(METALS[self.metal], notched=self.fitted) if self.fitted else METALS[self.metal]


_STRUCTURAL = "EN 1993-1-1, up to 40 mm"
_TEMPERED = "the minimum when quenched and tempered, up to 16 mm; thicker bars are weaker"
_ESTIMATED = (
    Grade("S235", "steel", 360, 235, _STRUCTURAL),
    Grade("S275", "steel", 430, 275, _STRUCTURAL),
    Grade("S355", "steel", 490, 355, _STRUCTURAL),
    Grade("C45", "steel", 580, 340, "EN 10083, not hardened"),
    Grade("25CrMo4", "steel", 900, 700, _TEMPERED),
    Grade("34CrMo4", "steel", 1000, 800, _TEMPERED),
    Grade("42CrMo4", "steel", 1100, 900, _TEMPERED),
    Grade("34CrNiMo6", "steel", 1200, 1000, _TEMPERED),
    Grade("30CrNiMo8", "steel", 1250, 1050, _TEMPERED),
    Grade("304", "stainless", 515, 205, "the minimum of ASTM A269"),
    Grade("6061-T6", "aluminium", 310, 276, "typical, ASM"),
    Grade("6082-T6", "aluminium", 310, 260, "the minimum of extrusions over 5 mm"),
)


def _fitted(name: str) -> Grade:
    row = GRADE_CONSTANTS[name]
    text = f"fitted to {row['curves']} of MIL-HDBK-5J"
    rules = NotchedRules(
        strength=constant_rule(text, row["amplitude"]),
        slope=constant_rule(text, row["k"]),
        length=constant_rule(text, row["a0"]),
        gamma=constant_rule(text, row["gamma"]),
        tests="aluminium grades" if row["class"] == "aluminium" else "steel grades",
    )
    return Grade(name, row["class"], row["ultimate_strength"], None, text.removeprefix("fitted to "), rules)


GRADES = {grade.name: grade for grade in (*_ESTIMATED, *map(_fitted, GRADE_CONSTANTS))}

_PREFIX = re.compile(r"^(?:enaw|aisi|sae|aa|aw|al)(?=\d)")
_TOUGHNESS_CLASS = re.compile(r"(?<=^s\d{3})(?:jr|j0|j2|k2)$")  # as in S355J2; it does not change the strength
_STRESS_RELIEVED = re.compile(r"(?<=t[346])51[01]?$")  # as in 7075-T651, which has the strength of 7075-T6
_EXTRUDED = re.compile(r"(?<=t7\d51)[01]$")  # the handbook's T7351X stands for T73510 and T73511


def _key(name: str) -> str:
    """The same for every usual way to write a grade."""
    key = re.sub(r"[\s_\-‐‑–—−]+", "", name.lower())
    key = _EXTRUDED.sub("x", _PREFIX.sub("", key))
    return _STRESS_RELIEVED.sub("", _TOUGHNESS_CLASS.sub("", key))


_BY_KEY = {_key(name): grade for name, grade in GRADES.items()}
_BY_KEY |= {key.removesuffix("normalized"): grade for key, grade in _BY_KEY.items()}


def find_grade(name: str) -> Grade | None:
    return _BY_KEY.get(_key(name))


def similar_grades(name: str) -> str:
    """A sentence that offers the grades which `name` may mean, or nothing."""
    key = _key(name)
    longer = [other for other in GRADES if len(key) > 2 and _key(other).startswith(key)]
    return f"Did you mean {' or '.join(longer)}?" if longer else ""


def grade_named(name: object) -> Grade:
    if not isinstance(name, str):
        raise InputError(f"'grade' must be text in quotes, such as \"S355\", not {name!r}.")
    if grade := find_grade(name):
        return grade
    raise InputError(f"there is no grade '{name}'. {similar_grades(name) or suggestion(name, GRADES)}")
