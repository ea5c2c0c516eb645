"""The classes of metal, and the rules that give their constants from the tensile strength Su, in MPa.

We read every published rule second hand; docs/materials.md says where. A class has no rule where we found no source.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ...errors import InputError

ENDURANCE = 1e6  # the life to which Peterson's length and the rules for a fatigue strength belong
SECTION_SIZE = 25.0  # mm: in a smaller section, the notched tests need a smaller a0
# Common AISI grades whose numbers could pass for a strength that is about twice their own.
STEEL_GRADES = frozenset(map(str, (1008, 1010, 1015, 1018, 1020, 1022, 1025, 1026, 1035, 1040, 1045, 1117, 1144, 1215)))


@dataclass(frozen=True)
class Rule:
    text: str
    value: Callable[[float], float]  # of Su


def _power(source: str, factor: float, exponent: float = 0) -> Rule:
    formula = f"{factor:g} Su^{exponent:g}".removesuffix("^1") + ", " if exponent else ""
    return Rule(formula + source, lambda strength: factor * strength**exponent)


def constant_rule(source: str, value: float) -> Rule:
    return _power(source, value)


@dataclass(frozen=True, kw_only=True)
class NotchedRules:
    """An S-N curve and an a0 that were fitted together to notched tests.

    The curve is that of the elastic stress at a notch. It is steeper than that of plain specimens, because a notch
    root that yields sheds stress to the elastic material around it.
    """

    strength: Rule  # the amplitude at `ENDURANCE`
    slope: Rule
    length: Rule  # a0 at `ENDURANCE`
    gamma: Rule | None = None  # Walker's, if not the class's
    tests: str  # the kind of material whose `KnownError` applies
    tested_from: float = 0  # under this Su, those tests say nothing
    softest_tested: float = 0  # the lowest Su in those tests


@dataclass(frozen=True, kw_only=True)
class Metal:
    """The rules of a class. All but `notched` are for plain specimens."""

    strengths: tuple[float, float]  # the range of Su in which the rules hold
    rules: dict[str, Rule]  # by the key of a material file, such as "strain_life.b"
    notched: NotchedRules | None = None
    overrated: tuple[float, str] | None = None  # the Su beyond which fatigue strength lags behind, and by how much
    endurance: Rule | None = None  # the amplitude at `ENDURANCE`, for a class with no strain-life curve
    ductility: Callable[[float], float] | None = None  # the factor on ε'f, from Su/E
    error: Rule | None = None  # of the estimated fatigue strength, as a standard deviation of its log10
    length: Rule | None = None  # a0 at `ENDURANCE`
    paris_exponent: float | None = None
    hardness: bool = False  # whether `STRENGTH_PER` holds
    roughness: tuple[float, float] | None = None  # the FKM guideline's a_R and R_m,N,min


_UML = "Uniform Material Law"
_FKM = "FKM guideline"
_WAECHTER = "Wächter"
_FITTED = "fitted to notched tests"
_GL = "Germanischer Lloyd"
STRENGTH_PER = {"HB": (3.4, "Shigley"), "HV": (3.3, _FKM)}


def _strain_life(source: str, modulus: float | None, **laws: tuple[float, ...]) -> dict[str, Rule]:
    rules = {f"strain_life.{key}": _power(source, *law) for key, law in laws.items()}
    return rules | ({"strain_life.modulus": _power(_FKM, modulus)} if modulus else {})


def _fkm_error(quantile: float) -> Rule:
    """From the share of the median strength that 97.5% of such materials reach."""
    return _power(f"the error of this estimate, {_FKM}", float(-np.log10(quantile) / 1.96))


def _fkm_casting(strengths: tuple[float, float], share: float, torsion: float, roughness: tuple[float, float]) -> Metal:
    rules = {"torsion_ratio": _power(_FKM, torsion)}
    return Metal(strengths=strengths, rules=rules, endurance=_power(_FKM, share, 1), roughness=roughness)


def _peterson(times: float) -> Rule:
    """His law is held under 550 MPa, where its range ends."""
    return Rule(
        f"{times:g} times Peterson's 0.0254 (2070/Su)^1.8 mm",
        lambda strength: times * 0.0254 * (2070 / max(strength, 550)) ** 1.8,
    )


# In hard steels, and in the 7xxx alloys, the fatigue strength no longer rises with Su.
_STEEL_PLATEAU = 1400
_ALUMINIUM_PLATEAU = 500

_STEEL_NOTCHED = NotchedRules(
    strength=Rule(
        f"0.42 Su up to Su = {_STEEL_PLATEAU}, {_FITTED}", lambda strength: 0.42 * min(strength, _STEEL_PLATEAU)
    ),
    slope=constant_rule(_FITTED, 5.5),
    length=_peterson(1.5),
    tests="steel",
    softest_tested=565,
)
_STEEL = Metal(
    strengths=(340, 2070),
    rules={
        "torsion_ratio": _power(_FKM, 0.577),
        "walker_gamma": Rule("0.8818 − 0.0002 Su, Dowling", lambda strength: 0.8818 - 0.0002 * strength),
        **_strain_life(
            _UML,
            206e3,
            strength_coefficient=(1.5, 1),
            b=(-0.087,),
            ductility_coefficient=(0.59,),
            c=(-0.58,),
            cyclic_coefficient=(1.65, 1),
            cyclic_exponent=(0.15,),
        ),
    },
    notched=_STEEL_NOTCHED,
    overrated=(_STEEL_PLATEAU, "17% too high on average: 6 times in life at a blunt notch"),
    ductility=lambda strain: min(1, 1.375 - 125 * strain),
    error=_power("the error of this estimate on 534 steels", 0.10),
    length=_peterson(2),
    paris_exponent=3,
    hardness=True,
    roughness=(0.22, 400),
)

METALS = {
    "steel": _STEEL,
    # The tested ones are precipitation-hardened, and say nothing of the softer austenitic steels.
    "stainless": replace(
        _STEEL, strengths=(480, 1900), notched=replace(_STEEL_NOTCHED, tested_from=1000), hardness=False
    ),
    "cast-steel": Metal(
        strengths=(496, 1144),
        rules={
            "torsion_ratio": _power(_FKM, 0.577),
            **_strain_life(
                _WAECHTER,
                206e3,
                strength_coefficient=(1.732, 0.982),
                b=(-0.102,),
                ductility_coefficient=(0.847, -0.181),
                c=(-0.58,),
            ),
        },
        error=_fkm_error(0.51),
        roughness=(0.20, 400),
    ),
    "nodular-iron": Metal(
        strengths=(350, 900),
        rules={"torsion_ratio": _power(_FKM, 0.65), "sn_curve.k": _power(_GL, 11.5)},
        endurance=Rule(
            f"0.27 Su + 100 at 3.07e6 cycles, {_GL}",
            lambda strength: (0.27 * strength + 100) * (10 ** (6.8 - 3.6 / 11.5) / ENDURANCE) ** (1 / 11.5),
        ),
        roughness=(0.16, 400),
    ),
    "malleable-iron": _fkm_casting((300, 800), 0.30, 0.75, (0.12, 350)),
    "grey-iron": _fkm_casting((100, 350), 0.34, 1.0, (0.06, 100)),
    "aluminium": Metal(
        strengths=(216, 649),
        rules={
            "torsion_ratio": _power(_FKM, 0.577),
            "walker_gamma": Rule(
                "0.651 up to 365 MPa and 0.473 from 475, Dowling",
                lambda strength: float(np.interp(strength, (365, 475), (0.651, 0.473))),
            ),
            **_strain_life(
                _WAECHTER,
                70e3,
                strength_coefficient=(9.12, 0.742),
                b=(-0.106,),
                ductility_coefficient=(895.9, -1.183),
                c=(-0.83,),
            ),
        },
        notched=NotchedRules(
            strength=Rule(
                f"1.75 Su^0.742 up to Su = {_ALUMINIUM_PLATEAU}: Wächter's exponent, {_FITTED}",
                lambda strength: 1.75 * min(strength, _ALUMINIUM_PLATEAU) ** 0.742,
            ),
            slope=constant_rule(_FITTED, 5),
            length=constant_rule(f"0.11 mm, {_FITTED}", 0.11),
            gamma=constant_rule(_FITTED, 0.6),
            tests="aluminium",
            softest_tested=496,
        ),
        length=constant_rule(f"0.2 mm, {_FITTED}", 0.2),
        paris_exponent=3,
        overrated=(475, "25% too high in the one alloy tried, 7075: 8 times in life, and more under a mean stress"),
        error=_fkm_error(0.61),
        roughness=(0.22, 133),
    ),
    "cast-aluminium": _fkm_casting((130, 400), 0.30, 0.75, (0.20, 133)),
    "titanium": Metal(
        strengths=(240, 1400),
        rules=_strain_life(
            _UML,
            None,
            strength_coefficient=(1.67, 1),
            b=(-0.095,),
            ductility_coefficient=(0.35,),
            c=(-0.69,),
            cyclic_coefficient=(1.61, 1),
            cyclic_exponent=(0.11,),
        ),
    ),
}
_SPELLINGS = {
    "aluminum": "aluminium",
    "gray": "grey",
    "ductile": "nodular",
    "cast-iron": "iron",
    "stainless-steel": "stainless",
}


def spelled(name: str) -> str:
    """A class as `METALS` spells it."""
    name = re.sub(r"[\s_-]+", "-", name.strip().lower())
    for theirs, ours in _SPELLINGS.items():
        name = name.replace(theirs, ours)
    return name


def class_named(name: object) -> str:
    if not isinstance(name, str):
        raise InputError(f"'class' must be text in quotes, such as \"steel\", not {name!r}.")
    if (key := spelled(name)) in METALS:
        return key
    if key == "iron":
        raise InputError("cast irons differ widely. Choose nodular-iron, malleable-iron or grey-iron as the class.")
    raise InputError(f"there are no rules for the class '{name}'. Choose from: {', '.join(METALS)}.")
