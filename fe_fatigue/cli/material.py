"""`fe-fatigue material`"""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ..errors import InputError
from . import options
from .printing import print_json, print_table, print_warnings

if TYPE_CHECKING:
    from ..readers.tables.material_file import Material

_FRACTURE = {
    "threshold_range": ("Threshold range", "MPa√mm"),
    "fatigue_limit_range": ("Fatigue limit range", "MPa"),
    "toughness": ("Toughness", "MPa√mm"),
    "r": ("Ciavarella's r", ""),
}
_STRAIN_LIFE = {
    "modulus": ("Modulus E", "MPa"),
    "strength_coefficient": ("Strain-life σ'f", "MPa"),
    "b": ("Strain-life b", ""),
    "ductility_coefficient": ("Strain-life ε'f", ""),
    "c": ("Strain-life c", ""),
    "cyclic_coefficient": ("Cyclic strength K'", "MPa"),
    "cyclic_exponent": ("Cyclic exponent n'", ""),
}


@click.command("material")
@click.argument("name", metavar="M", required=False)
@click.option("--list", "listing", is_flag=True, help="Show the grades and the classes, each with its source.")
@click.option("--out", metavar="DIR", help="Write material.toml, to start your own from, and the Kitagawa diagram.")
@options.as_json
def command(name: str | None, listing: bool, out: str | None, as_json: bool) -> None:
    """A material's constants, derived ones too.

    M is a grade such as S355 or 7075-T6, an estimate such as steel:640, aluminium:310 or steel:190HB, or a TOML file.
    """
    from ..readers.tables.material_file import Material

    if listing:
        if name is not None or out is not None:
            raise InputError("--list shows every grade. Give it without a material and without --out.")
        _list(as_json)
        return
    if name is None:
        raise click.UsageError("Give a material, such as S355 or steel:640, or --list to see the grades.")
    material = Material.load(name)
    facts = describe(material)
    if out is not None:
        _write(material, Path(out).expanduser())
    print_warnings(material.warnings)
    if as_json:
        print_json(facts)
        return
    print_table([material.name, "", "source" if material.estimate else ""], _rows(material, facts))
    if facts["critical_distances"]:
        click.echo()
        print_table(
            ["a0 = A N^B after", "A (mm)", "B", ""],
            [
                [_source(row), f"{row['A']:.5g}", f"{row['B']:.5g}", "in use" if row["in_use"] else ""]
                for row in facts["critical_distances"]
            ],
        )
    if facts["equivalent_r"]:
        click.echo(f"\nThe two are equal at r = {facts['equivalent_r']:.3g}.")
    if material.caveat:
        click.echo(f"\n{material.caveat}")
    if out is not None:
        click.echo(f"\nWritten to {out}.")


def _list(as_json: bool) -> None:
    from ..theory.material.built_in import BUILT_IN
    from ..theory.material.classes import METALS, Metal
    from ..theory.material.grades import GRADES

    def tested(metal: Metal) -> str:
        if metal.notched is None:
            return "no"
        return f"yes, from {metal.notched.tested_from:g} MPa" if metal.notched.tested_from else "yes"

    def needs(metal: Metal) -> list[str]:
        slope = [] if {"sn_curve.k", "strain_life.b"} & metal.rules.keys() else ["k"]
        return [] if metal.length else [*slope, "a0"]

    if as_json:
        grades = [
            {
                "name": grade.name,
                "class": grade.metal,
                "ultimate_strength": grade.ultimate_strength,
                "kind": grade.kind,
                "source": grade.source,
            }
            for grade in GRADES.values()
        ]
        classes = [
            {"name": name, "strengths": list(metal.strengths), "needs": needs(metal), "tested": tested(metal)}
            for name, metal in METALS.items()
        ]
        print_json({"grades": grades, "classes": classes, "built_in": list(BUILT_IN)})
        return
    rows = [[grade.name, f"{grade.ultimate_strength:g}", grade.source] for grade in GRADES.values()]
    print_table(["grade", "Su (MPa)", "source"], rows)
    click.echo()
    rows = [
        [f"{name}:SU", "{:g} to {:g}".format(*metal.strengths), tested(metal), ", ".join(needs(metal))]
        for name, metal in METALS.items()
    ]
    print_table(["estimate", "SU (MPa)", "set against tests", "you add"], rows)
    click.echo(f"\n{' and '.join(BUILT_IN)} are from Table 1 of D'Antuono and Ciavarella, to reproduce that paper.")


def describe(material: "Material") -> dict[str, Any]:
    """The constants as JSON."""
    static, endurance = material.a0(material.cycles_range).tolist()
    sources = _critical_distances(material)
    return {
        "name": material.name,
        "k": material.k,
        "b": -1 / material.k,
        "one_cycle_strength": material.one_cycle_strength,
        "A": material.A,
        "B": material.B,
        "cycles_range": list(material.cycles_range),
        "a0_range": [static, endurance],
        "crack_like_slope": material.crack_like_slope,
        "critical_distances": sources,
        "equivalent_r": material.crack_like_slope if sources and sources[0]["r"] is None else None,
        "estimated": material.estimated,
        "caveat": material.caveat,
        "file": material.as_dict(),
        "warnings": list(material.warnings),
    }


def _critical_distances(material: "Material") -> list[dict[str, Any]]:
    """Susmel and Taylor's constants and Ciavarella's, as far as the material's properties give them."""
    fracture = material.fracture
    rows = []
    if fracture is None:
        return []
    if fracture.toughness:
        rows.append({"source": "susmel-taylor", "r": None, "A": material.A, "B": material.B, "in_use": True})
    for r in dict.fromkeys(filter(None, [fracture.r, fracture.paris_exponent])):
        size, exponent = fracture.ciavarella(r, material.k, material.cycles_range)
        rows.append({"source": "ciavarella", "r": r, "A": size, "B": exponent, "in_use": r == fracture.r})
    return rows


def _source(row: dict[str, Any]) -> str:
    return f"Ciavarella, r = {row['r']:g}" if row["r"] else "Susmel and Taylor"


def _rows(material: "Material", facts: dict[str, Any]) -> list[list[str]]:
    """Each constant's label, value and source. One that only follows from others has no key, and so no source."""
    low, high = material.cycles_range
    knee = material.knee_cycles
    fracture = material.fracture
    used = ("modulus", "cyclic_coefficient", "cyclic_exponent") if material.life_curve == "sn_curve" else _STRAIN_LIFE
    rows: list[tuple[str, float | None, str, str]] = [
        ("S-N slope k", material.k, f"(b = {facts['b']:.4g})", "sn_curve.k"),
        ("Strength at one cycle", material.one_cycle_strength, "MPa, fully reversed amplitude", "sn_curve.amplitude"),
        (f"Strength at the knee, {knee:g} cycles", float(material.strength(knee)), "MPa", ""),
        ("Slope under the knee", material.k_below, "", "sn_curve.k_below"),
        ("Scatter of log10 life", material.scatter, "", "sn_curve.scatter"),
        ("Yield strength", material.yield_strength, "MPa", "yield_strength"),
        ("Ultimate strength", material.ultimate_strength, "MPa", "ultimate_strength"),
        ("Walker's γ", material.walker_gamma, "", "walker_gamma"),
        ("Torsion ratio", material.torsion_ratio, "", "torsion_ratio"),
        *(_of_table("critical_distance", fracture, key) for key in _FRACTURE),
        ("A of a0 = A N^B", material.A, "mm", "" if fracture else "critical_distance.A"),
        ("B", material.B, "", "" if fracture else "critical_distance.B"),
        (f"a0 up to {low:g} cycles", facts["a0_range"][0], "mm", ""),
        (f"a0 from {high:g} cycles", facts["a0_range"][1], "mm (El Haddad's size)" if fracture else "mm", ""),
        ("a0 shrinks in a section under", material.section_size, "mm", "critical_distance.section_size"),
        ("Crack-like slope k_CL", material.crack_like_slope, "", ""),
        *(_of_table("strain_life", material.strain_life, key) for key in used),
    ]
    rules = material.estimated
    implied = {f"strain_life.{key}" for key in _STRAIN_LIFE if key not in facts["file"].get("strain_life", {})}

    def source(key: str) -> str:
        if key in rules:
            return rules[key] if rules[key].startswith("fitted") else f"estimated: {rules[key]}".removesuffix(": ")
        return "given" if material.estimate and key and key not in implied else ""

    numbers = [
        [label, f"{float(f'{value:.5g}'):g} {unit}", source(key)]
        for label, value, unit, key in rows
        if value is not None
    ]
    defaults = [
        ("Default mean-stress rule", material.mean_stress, "mean_stress"),
        ("Default method for a history", material.history_method, "history_method"),
    ]
    return numbers + [[label, value, source(key)] for label, value, key in defaults if value]


def _of_table(name: str, table: object, key: str) -> tuple[str, float | None, str, str]:
    label, unit = (_FRACTURE | _STRAIN_LIFE)[key]
    return label, getattr(table, key, None), unit, f"{name}.{key}"


def _write(material: "Material", out: Path) -> None:
    from ..output import charts
    from ..output.charts.style import save
    from ..output.files import writing
    from ..theory.material.keys import to_toml

    target = out / "material.toml"
    text = to_toml(material)
    own = material.path is not None and material.path.resolve() == target.resolve()
    if target.is_file() and not own and target.read_bytes() != text.encode():
        raise InputError(f"{target} is there already, and may hold your own constants. Choose another --out.")
    with writing(out, stale=["kitagawa.png"]) as scratch:
        if not own:
            (scratch / target.name).write_bytes(text.encode())
        if material.A:
            save(charts.kitagawa(material), scratch / "kitagawa.png")
