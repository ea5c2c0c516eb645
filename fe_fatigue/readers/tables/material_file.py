"""A material from its name or its file."""

import os
import re
import unicodedata
from difflib import get_close_matches
from pathlib import Path
from typing import Any, Self

from ...errors import InputError
from ...theory.material import constants
from ...theory.material.built_in import BUILT_IN
from ...theory.material.classes import METALS, STEEL_GRADES, spelled
from ...theory.material.grades import find_grade, similar_grades
from ...theory.material.keys import parse
from ...units import MPA_PER
from .toml_file import read_toml

_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?"
_EXTRAS = {"k": "sn_curve", "a0": "critical_distance"}  # what some classes have no rule for


class Material(constants.MaterialConstants):
    """Fatigue constants in mm and MPa. Make one with `load` or `from_dict`, which check them.

    Attributes:
        name: For tables and charts.
        k: The slope of the fully reversed S-N curve, (S / one_cycle_strength)^k N = 1.
        one_cycle_strength: The amplitude of that curve at one cycle.
        A: The factor of the intrinsic size, a0(N) = A N^B.
        B: Its exponent.
        cycles_range: N_u and N_e. Outside them a0 is constant.
        knee_cycles: The life at the knee of the S-N curve.
        k_below: The slope under the knee for the rule "haibach". None means 2k − 1.
        section_size: In a smaller section a0 shrinks. None if it never does.
        history_method: The default method under one history of unequal cycles. None means shift.
        mean_stress: The default mean-stress rule. None means SWT.
        scatter: The standard deviation of log10 life, for a probability of survival.
        yield_strength: For the checks of yielding, and for Söderberg's rule.
        ultimate_strength: The tensile strength.
        walker_gamma: Walker's exponent.
        torsion_ratio: The fatigue strength in torsion over that in tension.
        fracture: The fracture properties that A and B came from, if they did.
        strain_life: The strain-life curve and the cyclic curve.
        life_curve: "strain_life" or "sn_curve": the curve from which the strain methods read a life.
        metal: The class, such as "steel".
        estimate: What was estimated. `estimated` gives the rule behind each such constant.
        path: The file that it was read from.
        spec: The name or the estimate that it was made from.
    """

    @classmethod
    def load(cls, name_or_path: str | os.PathLike[str]) -> Self:
        """A material from its name or its file.

        Args:
            name_or_path: A grade (`S355`, `7075-T6`), an estimate (`steel:640`, `aluminium:310`, `steel:190HB`), one of
                the paper's two steels (`rqc-100`, `man-ten`), or a TOML file.
        """
        if not isinstance(name_or_path, str | os.PathLike):
            raise InputError(f"A material is a name or the path of a TOML file, not {name_or_path!r}.")
        if isinstance(name_or_path, str) and is_named(name_or_path):
            name = name_or_path.strip().lower()
            table = BUILT_IN.get(name) or _grade(name_or_path) or _estimate(name_or_path)
            return parse(cls, table, spec=name if name in BUILT_IN else table["name"])
        path = Path(os.path.expanduser(name_or_path))  # noqa: PTH111 (Path.expanduser fails on an unknown "~name")
        if not os.path.isfile(path):  # noqa: PTH113 (Path.is_file fails on a name that is too long)
            raise InputError(
                f"The material '{name_or_path}' is neither built in nor a file. {_near_names(path.stem)}Give a grade "
                "such as S355 or 7075-T6 (`fe-fatigue material --list` shows them), or a class and its tensile "
                "strength in MPa, as in steel:640 or aluminium:310."
            )
        return parse(cls, read_toml(path), path)

    @classmethod
    def from_dict(cls, table: dict[str, Any]) -> Self:
        """A material from the keys of a material file.

        Args:
            table: The keys, with a dictionary for each table of the file. `as_dict` gives one.
        """
        return parse(cls, table)


def is_named(text: str) -> bool:
    """Whether `text` is a grade, a built-in material or an estimate, right or wrong, and so no path."""
    text = _tidied(text)
    found = re.fullmatch(r"([a-z][a-z\s_-]+):([^/\\]*)", text)  # one letter is a Windows drive
    if not found or text.endswith(".toml"):
        return text in BUILT_IN or find_grade(text) is not None
    return spelled(found[1]) in METALS or found[2].strip()[:1].isdigit()


def _near_names(text: str) -> str:
    """Another number is another grade, so a grade is offered only if `text` is the start of its name."""
    near = get_close_matches(text.lower(), BUILT_IN, n=1)
    found = similar_grades(text) or (f"Did you mean '{near[0]}'?" if near else "")
    return f"{found} " if found else ""


def _grade(text: str) -> dict[str, Any] | None:
    grade = find_grade(_tidied(text))
    return {"name": grade.name, "estimate": {"grade": grade.name}} if grade else None


def _tidied(text: str) -> str:
    """With units and hardnesses as we spell them, where a certificate has N/mm², 190 HBW 10/3000, HB190 or 200HV30."""
    text = unicodedata.normalize("NFKC", text).strip().lower()
    text = re.sub(r"n\s*/\s*mm\^?2", "mpa", text)
    text = re.sub(r"(?<=\d)\s*(?:bhn|hbw?)(?:\s*[\d.]+/[\d.]+)?", "hb", text)
    text = re.sub(r"(?<=\d)\s*hv\s*[\d.]*", "hv", text)
    return re.sub(rf":\s*(hb|hv)w?\s*({_NUMBER})", r":\2\1", text)


def _estimate(text: str) -> dict[str, Any]:
    """The keys of a material file, from text such as steel:640, steel:190HB or grey-iron:250,k=10,a0=2."""
    kind, _, rest = _tidied(text).partition(":")
    first, *extras = (part.strip() for part in rest.split(","))
    found = re.fullmatch(rf"({_NUMBER})\s*(hb|hv|mpa|ksi|psi|)", first)
    pairs = [re.fullmatch(rf"({'|'.join(_EXTRAS)})\s*=\s*({_NUMBER})", extra) for extra in extras]
    given = {pair[1]: pair[2] for pair in pairs if pair}
    if not found or len(given) < len(extras):
        raise InputError(
            f"The material '{text}' cannot be read. Give the class and the tensile strength in MPa, as in steel:640, "
            "or a Brinell or Vickers hardness, as in steel:190HB or steel:200HV. Then may follow ,a0=0.1 in mm and "
            ",k=10. Write numbers with a decimal point and no thousands separator."
        )
    value = found[1]
    unit = {"mpa": ("MPa" if value in STEEL_GRADES else ""), "hb": "HB", "hv": "HV"}.get(found[2], found[2])
    name = ",".join([f"{spelled(kind)}:{value}{unit}", *(f"{key}={number}" for key, number in given.items())])
    table: dict[str, Any] = {"name": name, "estimate": {"class": kind.strip()}}
    if unit in ("HB", "HV"):
        table["estimate"]["hardness"] = value + unit
    else:
        table["ultimate_strength"] = float(value) * MPA_PER[unit or "MPa"]
    return table | {_EXTRAS[key]: {key: float(number)} for key, number in given.items()}
