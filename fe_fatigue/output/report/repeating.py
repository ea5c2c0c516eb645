"""What a reader needs to repeat a run: its command, and what it assumed."""

from pathlib import Path
from typing import Any

from ...channel import FROM_MEMORY, as_text
from ...life.result import LifeMap
from ...readers.tables.material_file import Material
from ...settings import OPTIONS
from ...theory.material import constants
from ...theory.material.built_in import BUILT_IN
from .. import account, phrases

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
    if path is None or (of_the_load := _load(load, result)) is None:
        return None
    given = {"material": _material(result.solver.material, 0), **of_the_load, "units": summary["units"]}
    given |= {} if result.superposed else _reading(model["reading"])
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


def _material(material: constants.Material, place: int) -> str:
    if material.path:
        return str(Path(material.path).absolute())
    names = filter(None, (material.spec, *BUILT_IN))
    return next((name for name in names if Material.load(name) == material), material_file(place))


def _regions_material(given: constants.Material | str, result: LifeMap) -> str:
    if isinstance(given, str):
        return str(Path(given).absolute()) if Path(given).is_file() else given
    return _material(given, result.materials.index(given))


def _load(load: dict[str, Any], result: LifeMap) -> dict[str, Any] | None:
    reading = load["reading"]
    if load["kind"] == "constant":
        return {"amplitude": load["amplitude"], "mean": load["mean"]}
    if load["kind"] in ("channels", "sequence"):
        return _channels(reading, account.sequence(result))
    if load["path"] is None:
        return None
    if load["kind"] == "spectrum":
        return {"spectrum": load["path"]}
    column = reading.get("column", 1)
    sheet = reading.get("sheet")
    return {"history": load["path"], "column": f"{sheet}!{column}" if sheet else column, "residue": load["residue"]}


def _channels(reading: dict[str, Any], sequence: str) -> dict[str, Any] | None:
    channels = reading["channels"]
    shared = any("column" in channel and "history" not in channel for channel in channels)
    if any(FROM_MEMORY in channel.values() for channel in channels) or (shared and "history" not in reading):
        return None
    given = {"history": reading.get("history"), "channel": list(map(as_text, channels)), "sequence": sequence}
    given |= {"residue": reading["residue"] != OPTIONS["residue"].default and reading["residue"]}
    given |= reading.get("defaults", {}) | {"model": None}
    return {name: value for name, value in given.items() if value}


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
        _superposition(result),
        f"One block is {account.block(result)}."
        + (" Those are the cycles on the critical plane of the most stressed place." if result.superposed else ""),
        f"Lengths are in {model.units.length} and stresses in {model.units.stress}, {_UNITS[model.units_from]}.",
        _DISTANCES[settings.distance],
        *(_of_material(result, material) for material in result.materials),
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


def _superposition(result: LifeMap) -> str:
    if result.superposed is None:
        return (
            "The model is linear elastic, under one load that scales all of its stress in proportion: stress(t) = FE "
            f"stress × {result.settings.scale:g} × load(t) / {result.settings.model_load:g}. Where the FE stress is "
            "compressive, the load is negated."
        )
    steps = "The solved steps, in turn, are the history of the stress. " if account.sequence(result) else ""
    added = (
        "Stresses add: each channel's solved stress is multiplied by its factor. " if account.channels(result) else ""
    )
    return f"The material is elastic. {steps}{added}Cycles are counted on each place's own critical plane."


def _of_material(result: LifeMap, material: constants.Material) -> str:
    low, high = map(phrases.rounded, material.cycles_range)
    criterion = result.loading.with_material(material).criterion
    return (
        f"In {material.name}, a0(N) = {material.A:.5g} mm × N^{material.B:.5g}, with N held between {low} and {high} "
        f"cycles. {criterion.assumption}"
    )
