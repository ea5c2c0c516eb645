"""One load that scales one solved stress: a history, a spectrum, a constant amplitude, or a duty cycle of those."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ..life.loading import Loading
from ..life.loading.making import one_load
from ..mesh.model import Model
from ..option import take
from ..readers.digest import file_record
from ..readers.results.model import read_model
from ..readers.results.solved_fields import side_by_side
from ..settings import READING, Settings
from ..theory.damage.solver import Solver, make_solver
from ..theory.load.spectrum import LoadOrder, Spectrum
from ..theory.material.constants import MaterialConstants
from . import LoadInput, Restored, SolvedStresses

CYCLES = "cycles.npz"


@dataclass(frozen=True, eq=False)
class SingleLoad(LoadInput):
    cycles: Spectrum
    folder_format = 1

    @property
    def reading(self) -> dict[str, Any]:
        return self.cycles.reading

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.cycles.warnings

    @property
    def spectrum(self) -> Spectrum:
        return self.cycles

    def read_stresses(self, model: Any, options: dict[str, Any]) -> SolvedStresses:
        return SolvedStresses(*side_by_side([read_model(model, **take(options, READING))]))

    def loading(self, stresses: SolvedStresses, material: MaterialConstants, settings: Settings) -> Loading:
        return one_load(stresses.model, make_solver(material, self.cycles, settings), settings)

    def describe(self, solver: Solver, settings: Settings) -> list[tuple[str, str]]:
        shift = f"G = {solver.shift_factor:.4g} ({solver.shift_factor_reversed:.4g} under compression)"
        return [("Load", f"peak amplitude {solver.spectrum.peak_amplitude:.4g}, {shift}")]

    def assumption(self, settings: Settings) -> str:
        return (
            "The model is linear elastic, under one load that scales all of its stress in proportion: stress(t) = FE "
            f"stress × {settings.scale:g} × load(t) / {settings.model_load:g}. Where the FE stress is compressive, "
            "the load is negated."
        )

    def as_options(self) -> dict[str, Any] | None:
        kind = self._kind()
        if kind["kind"] == "constant":
            return {"amplitude": kind["amplitude"], "mean": kind["mean"]}
        if self.cycles.path is None:
            return None
        path = str(self.cycles.path.absolute())
        if kind["kind"] == "spectrum":
            return {"spectrum": path}
        column = self.reading.get("column", 1)
        sheet = self.reading.get("sheet")
        return {"history": path, "column": f"{sheet}!{column}" if sheet else column, "residue": kind["residue"]}

    def fingerprint(self) -> list[bytes | np.ndarray]:
        order = [self.cycles.order.reversals] if self.cycles.order else []
        return [self.cycles.amplitude, self.cycles.mean, self.cycles.count, *order]

    def input_files(self) -> list[Any]:
        return [self.cycles.path, *files_of_events(self.reading)]

    def record(self) -> dict[str, Any]:
        return {**file_record(self.cycles.path), **self._kind(), "reading": dict(self.reading)}

    def _kind(self) -> dict[str, Any]:
        """With the options that belong to it."""
        cycles = self.cycles
        if "duty" in cycles.reading:
            return {"kind": "duty"}
        if cycles.path is None and len(cycles.count) == 1 and cycles.count[0] == 1:
            return {"kind": "constant", "amplitude": float(cycles.amplitude[0]), "mean": float(cycles.mean[0])}
        if cycles.order is None:
            return {"kind": "spectrum"}
        return {"kind": "history", "residue": "repeat" if cycles.order.repeat else "half"}

    @classmethod
    def restore(
        cls, folder: Path, record: dict[str, Any], model: Model, material: MaterialConstants, settings: Settings
    ) -> Restored:
        with (folder / CYCLES).open("rb") as file, np.load(file) as stored:
            cycles = Spectrum.from_cycles(stored["amplitude"], stored["mean"], stored["count"])
            if "reversals" in stored:
                cycles = cycles.in_order(LoadOrder(stored["reversals"], bool(stored["repeat"])))
        load = cls(replace(cycles, reading=record.get("reading", {})))
        stresses = SolvedStresses(model, model.stress)
        return Restored(load, stresses, load.loading(stresses, material, settings), None)


def cycle_arrays(solver: Solver) -> dict[str, Any]:
    """What cycles.npz holds: the load, as far as the viewer needs it to draw the curve under any node."""
    spectrum = solver.whole_spectrum
    arrays: dict[str, Any] = {"amplitude": spectrum.amplitude, "mean": spectrum.mean, "count": spectrum.count}
    if solver.sees_yielding and spectrum.order:
        arrays |= {"reversals": spectrum.order.reversals, "repeat": spectrum.order.repeat}
    return arrays


def files_of_events(reading: dict[str, Any]) -> list[Any]:
    """The load files that a reading names, those of a duty cycle's events included."""
    events = [reading, *reading.get("duty", ())]
    listed = [file["path"] for event in events for file in event.get("files", ())]
    return listed + [event.get(key) for event in events for key in ("history", "spectrum")]
