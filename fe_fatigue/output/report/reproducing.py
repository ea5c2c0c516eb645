"""What a reader needs to repeat a run: its command, and what it assumed."""

from pathlib import Path
from typing import Any

from ...life.result import LifeMap
from ...readers.tables.material_file import Material
from ...settings import OPTIONS
from ...theory.material import constants
from ...theory.material.built_in import BUILT_IN
from .. import phrases, statements

_DISTANCES = {
    "point": "Stress is read at a0/2 under the surface.",
    "line": "Stress is averaged over 2·a0 under the surface.",
}
_KNEES = {
    "extend": "keeps its slope: there is no fatigue limit",
    "haibach": "takes Haibach's slope, 2k − 1",
    "ignore": "does no damage",
}
_UNITS = {"option": "as given", "file": "as the file states", "default": "which was assumed, as the file does not say"}


def command(result: LifeMap, summary: dict[str, Any]) -> str | None:
    """The command line of this run. None for a duty cycle, or if a model or a load came from memory."""
    model, load, settings = (summary["inputs"][name] for name in ("model", "load", "settings"))
    path = load["reading"].get("defaults", {}).get("model", model["path"])
    if path is None or (of_the_load := result.load.as_options()) is None:
        return None
    given = {"material": _material(result.solver.material, 0), **of_the_load, "units": summary["units"]}
    given |= _reading(model["reading"]) if result.load.spectrum else {}
    given |= {"sets": model["reading"]["sets_file"]["path"]} if "sets_file" in model["reading"] else {}
    given |= {name: value for name, value in settings.items() if value != OPTIONS[name].default}
    given["material_in"] = [(region, _regions_material(other, result)) for region, other in result.settings.material_in]
    if "target_life" in given:
        del given["target_blocks"]
    words = ["life", path]
    for name, value in given.items():
        for item in value if isinstance(value, list) else [value]:
            words += [OPTIONS[name].flag, *(() if item is True else item if isinstance(item, tuple) else [item])]
    return phrases.command(*words, "--out", "out")


def material_file(place: int) -> str:
    """The name under which the report lists each of the result's materials."""
    return f"material{f'-{place + 1}' if place else ''}.toml"


def _material(material: constants.MaterialConstants, place: int) -> str:
    if material.path:
        return str(Path(material.path).absolute())
    names = filter(None, (material.spec, *BUILT_IN))
    return next((name for name in names if Material.load(name) == material), material_file(place))


def _regions_material(given: constants.MaterialConstants | str, result: LifeMap) -> str:
    if isinstance(given, str):
        return str(Path(given).absolute()) if Path(given).is_file() else given
    return _material(given, result.materials.index(given))


def _reading(reading: dict[str, Any]) -> dict[str, Any]:
    """A stress with one array for each component is found by those names again."""
    chosen = {"step": reading["step"]} if reading.get("steps", 1) > 1 else {}
    if len(reading["arrays"]) == 1:
        chosen |= {"stress": reading["arrays"][0], "order": ",".join(reading["order"])}
    return chosen


def assumptions(result: LifeMap) -> list[str]:
    settings, model, planes = result.settings, result.model, ", ".join(result.settings.symmetry)
    finish = f"a roughness Rz of {settings.roughness:g} µm and " if settings.roughness else ""
    found = [
        result.load.assumption(settings),
        f"One block is {statements.block(result)}."
        + (
            " Those are the cycles on the critical plane of hotspot 1. Each place counts its own."
            if result.load.spectrum is None
            else ""
        ),
        f"Lengths are in {model.units.length} and stresses in {model.units.stress}, {_UNITS[model.units_from]}.",
        _DISTANCES[settings.distance],
        *(_of_material(result, index) for index in range(len(result.materials))),
        result.solver.assumption,
        f"The mean-stress rule is {settings.mean_stress}. The part fails at a Miner sum of {settings.damage:g}.",
        f"Under its knee, the S-N curve {_KNEES[settings.below_knee]}.",
        f"Lives are for a survival probability of {settings.survival:g}, with {finish}a factor of "
        f"{settings.surface_factor:g} on strength for the surface.",
        "Corrosion and temperature are not considered, nor is residual stress unless it is one of the loads.",
        f"The model is mirrored in {planes}." if planes else "No symmetry plane is declared.",
        f"Only these regions are assessed: {'; '.join(settings.only)}." if settings.only else "",
        f"These regions are not assessed: {'; '.join(settings.exclude)}." if settings.exclude else "",
        "Bodies that touch are bonded, so a path goes on across their joint." if settings.bonded else "",
    ]
    return list(filter(None, found))


def _of_material(result: LifeMap, index: int) -> str:
    material = result.materials[index]
    if result.is_weld(index):
        return (
            f"At a {material.name}, the range of the largest normal stress is read {material.A / 2:g} mm under the "
            f"notch. The slope is {material.k:g}, and {material.k_below:g} under the knee. The rules below are for "
            "the rest of the part."
        )
    low, high = map(phrases.rounded, material.cycles_range)
    criterion = result.loading_in(index).criterion
    return (
        f"In {material.name}, a0(N) = {material.A:.5g} mm × N^{material.B:.5g}, with N held between {low} and {high} "
        f"cycles. {criterion.assumption}"
    )
