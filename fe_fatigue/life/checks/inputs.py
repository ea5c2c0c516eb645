"""Checks of the model, the load and the material as they were given."""

from collections.abc import Iterator

from ...diagnostics import Diagnostic, note, unique, warning
from ...spelling import OPTION
from ..result import LifeMap

_SMALLEST_MODEL = 5  # in a0. A smaller model is nearly always one in metres that was read in millimetres


def from_the_readers(result: LifeMap) -> Iterator[Diagnostic]:
    of_materials = (found for material in result.materials for found in material.warnings)
    of_symmetry = result.analysis.surface_paths.warnings
    of_the_load = *result.load.warnings, *result.load.messages(result.loading, result.hotspots)
    yield from unique([*result.model.warnings, *of_the_load, *of_materials, *of_symmetry])


def tiny_model(result: LifeMap) -> Iterator[Diagnostic]:
    units = result.model.units
    size = result.analysis.surface_paths.geometry.size * units.mm
    a0 = 2 * result.loading_at(result.hotspots[0].site.index).solver.depths[0]
    if size < _SMALLEST_MODEL * a0:
        yield warning(
            "tiny_model",
            f"Read in {units}, the whole model is only {size:.3g} mm across, against an a0 of {a0:.3g} mm. "
            f"If its lengths are in other units, say so with {OPTION.units}.",
        )


def scaled_sequence(result: LifeMap) -> Iterator[Diagnostic]:
    if result.load.steps and result.settings.target_blocks is not None:
        yield warning(
            "scaled_sequence",
            "The safety factor scales the stress of every step, any preload in it included. Where the steps were "
            "solved with contact, a higher load does not do that: solve them again at that load.",
        )


def estimated_materials(result: LifeMap) -> Iterator[Diagnostic]:
    """A weld has its own curve, so the part's material is not spoken of if every hotspot is a weld."""
    if all("seam" in spot.facts for spot in result.hotspots):
        return
    for material in result.materials:
        if material.caveat:
            name = (
                f"{material.name}: "
                if result.settings.material_in
                else "Away from the welds: "
                if result.settings.weld
                else ""
            )
            yield note("estimated_material", name + material.caveat)


def assumed_seconds(result: LifeMap) -> Iterator[Diagnostic]:
    if result.load.reading.get("seconds_assumed") and result.settings.block is None:
        yield note(
            "seconds_assumed",
            "The time column holds whole numbers and names no unit, so it was taken for seconds. If it is in "
            "milliseconds or counts the samples, the hours are wrong: head it as in 'time [ms]', or give "
            f"{OPTION.block}.",
        )


def rough_away_from_hotspots(result: LifeMap) -> Iterator[Diagnostic]:
    solver = result.solver
    if result.loading.error and (solver.sees_yielding or not solver.one_depth or not solver.sn_curve.straight):
        yield note(
            "rough_map",
            "With several loads and this method or rule, only the hotspots are exact. Elsewhere on the map a life may "
            "be off by a factor of 4.",
        )
