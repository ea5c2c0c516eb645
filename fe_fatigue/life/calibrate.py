"""Calibrating a material: choosing the fit, and finding the stress under each specimen's notch."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from ..arrays import Floats
from ..diagnostics import Diagnostic, unique, warning
from ..errors import InputError
from ..mesh.model import Model
from ..readers.results.model import read_model
from ..readers.tables.fatigue_tests import read_tests, tests_from
from ..readers.tables.material_file import Material
from ..settings import READING, Settings
from ..spelling import OPTION
from ..theory.damage.solver import make_solver
from ..theory.fit.calibration import Calibration
from ..theory.fit.joint import fit_joint, one_notch_advice
from ..theory.fit.notched import NotchStresses, fit_notched
from ..theory.fit.plain import fit_plain
from ..theory.fit.tests import Tests
from ..theory.load.spectrum import Spectrum
from ..theory.material import constants
from ..theory.material.keys import with_plain_rules
from ..units import Units
from .flags import FLAGS
from .hotspot import Hotspot, pick_hotspot
from .loading import Loading, Profile
from .loading.making import one_load
from .solve import solve
from .surface_paths import find_surface_paths

_ROUNDS = 3
_FLAGS_THAT_SPOIL_A_FIT = ("coarse_mesh", "thin_wall", "loaded_surface")
# With no material given, this one only finds the hotspots for the first round.
_BLANK = {
    "name": "Fitted to notched tests",
    "sn_curve": {"k": 10, "amplitude": 300, "cycles": 1e6, "knee_cycles": 1e6},
    "critical_distance": {"a0": 0.3, "cycles_range": [1e3, 1e7]},
}


def calibrate(
    tests: str | PathLike[str] | Mapping[str, Any],
    material: Material | str | PathLike[str] | None = None,
    *,
    model: Any = None,
    fit_sn: bool = False,
    hotspot: int = 1,
    constant_a0: bool = False,
    scale: float = Settings.scale,
    model_load: float = Settings.model_load,
    symmetry: str | Sequence[str] | None = None,
    distance: str = Settings.distance,
    mean_stress: str | None = Settings.mean_stress,
    gamma: float | None = None,
    criterion: str | None = None,
    units: str | None = None,
    stress: str | None = None,
    order: str | Sequence[str] | None = None,
    step: int | None = None,
    solver_step: int | None = None,
    sets: str | Path | None = None,
) -> Calibration:
    """Fit a0(N) to notched tests, with `fit_sn` the S-N curve too; or the S-N curve and Walker's γ to plain tests.

    Args:
        tests: A file, or a mapping, with the columns amplitude, mean, cycles and, if wanted, runout and model.
        material: It gives every constant that is not fitted. `fit_sn` needs none.
        model: The specimen, as `read_model` takes it. Without it, and without a column model, the tests are plain.
        fit_sn: Fit the S-N curve together with a0(N), to tests of two or more notches.
        hotspot: The rank of the hotspot at which the specimens failed, counted from 1.
        constant_a0: Fit one a0 for all lives.
        scale: A factor on the loads of the tests.
        model_load: The load that the model was solved for.
        symmetry: The symmetry planes of the model, such as "y=0".
        distance: "point" or "line".
        mean_stress: The mean-stress rule for notched tests. By default the material's, else SWT.
        gamma: Walker's exponent. By default it is fitted with an S-N curve, and else it is the material's.
        criterion: "normal" or "ductile".
        units: Those of the model, and of the stresses of plain tests, such as "m-Pa".
        stress: The name of the model's stress array.
        order: The order of its components.
        step: The step of the result file, counted from 1.
        solver_step: In place of `step`, the solver's own load step.
        sets: An input deck, whose sets are added to the model's.
    """
    given = locals()
    settings = Settings(**{name: given[name] for name in Settings.__dataclass_fields__ if name in given})
    start = _start(material, fit_sn)
    unit = Units.parse(units) if units else Units()
    if isinstance(tests, str | PathLike):
        table, warnings = read_tests(
            Path(tests), unit.stress if model is None and scale == model_load else None, fit_sn
        )
    else:
        table = tests_from(tests)
        warnings = []
    if model is not None:
        if len(table.models) > 1:
            raise InputError(f"{table.source}: its column 'model' names the specimens already. Give no other model.")
        table = replace(table, models={Path(model).name if isinstance(model, str | PathLike) else "model": model})
    if fit_sn and len(table.models) < 2:
        raise InputError(f"{table.source}: {OPTION.fit_sn} needs tests of two or more models. {one_notch_advice()}")
    if (fit_sn or not table.models) and mean_stress not in (None, "swt", "walker"):
        raise InputError(
            f"An S-N curve is fitted with Walker's rule, not {mean_stress}. Leave out {OPTION.mean_stress}."
        )
    if fit_sn or not table.models:  # the a0 and the defaults of the notched rules do not go with another curve
        start = with_plain_rules(start)
    if table.models:
        warnings += _section_size_dropped(start)
        start = replace(start, section_size=None)
        read = partial(read_model, **{name: given[name] for name in READING})
        fit = partial(fit_joint if fit_sn else fit_notched, table, material=start, rules=settings, constant=constant_a0)
        # A fit of the curve chooses its own rule, for which the start may have no γ.
        mapping = replace(settings, mean_stress="swt", gamma=None) if fit_sn else settings
        found = _notched(table, _specimens(table, read, mapping, hotspot), start, fit)
        return replace(found, options=found.options | ({"criterion": criterion} if criterion else {})).with_warnings(
            *warnings
        )
    unused = [name for name in ("constant_a0", "symmetry", "criterion", *READING) if given[name] and name != "units"]
    unused += (["hotspot"] if hotspot != 1 else []) + (["distance"] if distance != Settings.distance else [])
    if unused:
        raise InputError(f"{OPTION[unused[0]]} is for notched tests. Give the specimen's model too.")
    factor = unit.mpa * scale / model_load
    in_mpa = replace(table, amplitude=abs(factor) * table.amplitude, mean=factor * table.mean)
    return replace(fit_plain(in_mpa, start, settings), tests=table).with_warnings(*warnings)


def _section_size_dropped(material: Material) -> list[Diagnostic]:
    if material.section_size is None or "critical_distance.section_size" in material.estimated:
        return []
    text = "The fitted a0 is that of the specimens' own sections, so section_size is left out of the fitted material."
    return [warning("fit_section_size_dropped", text)]


def _start(material: Material | str | PathLike[str] | None, fit_sn: bool) -> Material:
    if material is not None:
        return material if isinstance(material, Material) else Material.load(material)
    if not fit_sn:
        raise InputError(f"Give {OPTION.material}, such as steel:640, for the constants that are not fitted.")
    return Material.from_dict(_BLANK)


@dataclass(frozen=True, eq=False)
class _Specimen:
    """A model under the load of its middle test."""

    name: str
    model: Model
    load: Spectrum
    settings: Settings
    rank: int

    def loading(self, material: constants.MaterialConstants) -> Loading:
        return one_load(self.model, make_solver(material, self.load, self.settings), self.settings)

    def hotspot(self, material: constants.MaterialConstants) -> Hotspot:
        return pick_hotspot(solve(self.model, self.loading(material), self.settings).hotspots, self.rank)

    def path(self, material: constants.MaterialConstants, spot: Hotspot, depth: Floats) -> Profile:
        loading = self.loading(material)
        return loading.profile(
            depth, find_surface_paths(self.model, loading, self.settings).trace(spot.site.index, depth).tensors
        )


def _specimens(tests: Tests, read: Callable[[Any], Model], settings: Settings, rank: int) -> list[_Specimen]:
    found = []
    for place, (name, source) in enumerate(tests.models.items()):
        rows = np.lexsort((tests.cycles, tests.runout))
        rows = rows[tests.specimen[rows] == place]
        middle = rows[max((~tests.runout[rows]).sum() - 1, 0) // 2]
        load = Spectrum.constant(tests.amplitude[middle], tests.mean[middle])
        model = read(source)
        if model.stress_imaginary is not None:
            raise InputError(f"{name} holds a complex stress, to which no test can be fitted. Give a static step.")
        found.append(_Specimen(name, model, load, settings, rank))
    return found


def _notched(
    tests: Tests, specimens: list[_Specimen], material: Material, fit: Callable[[NotchStresses], Calibration]
) -> Calibration:
    """Where a specimen fails depends on a0, so its hotspot is sought again until it stays."""
    size = max(one.model.grid.length * one.model.units.mm for one in specimens)
    depth = np.append(0, np.geomspace(1e-6, 1, 700) * size)
    spots = [one.hotspot(material) for one in specimens]
    for _ in range(_ROUNDS):
        used = list(zip(specimens, spots, strict=True))
        paths = [one.path(material, spot, depth) for one, spot in used]
        tension, compression = np.array([[path.tension, path.compression] for path in paths]).swapaxes(0, 1)
        found = fit(NotchStresses(depth, tension[tests.specimen], compression[tests.specimen]))
        spots = [one.hotspot(found.material) for one in specimens]
        settled = [
            abs(spot.life_cycles / path.life(spot.site.solver)[0] - 1) < 0.02
            for spot, path in zip(spots, paths, strict=True)
        ]
        if all(settled):
            break
    warnings = [
        found_there.reworded(f"{one.name}: {found_there}") if len(specimens) > 1 else found_there
        for (one, before), after, stays in zip(used, spots, settled, strict=True)
        for found_there in _specimen_warnings(one, before, after, stays)
    ]
    return replace(found, nodes={one.name: spot.node for one, spot in used}).with_warnings(*warnings)


def _specimen_warnings(specimen: _Specimen, before: Hotspot, after: Hotspot, settled: bool) -> Iterator[Diagnostic]:
    yield from unique(specimen.model.warnings)
    for flag in after.flags:
        if flag in _FLAGS_THAT_SPOIL_A_FIT:
            yield warning("fit_flagged_hotspot", f"At the specimen's hotspot, {FLAGS[flag].meaning()}.")
    if not settled:
        yield warning(
            "fit_hotspot_moves",
            f"With the fitted a0, hotspot {specimen.rank} moves from node {before.node} to {after.node}. "
            "Look at the map.",
        )
