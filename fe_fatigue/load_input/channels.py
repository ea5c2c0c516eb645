"""Several loads, each on its own solved stress: channels, a sequence of steps, or a duty cycle of those."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ..arrays import Floats, Ints
from ..channel import FROM_MEMORY, as_text, sequence_text
from ..diagnostics import warning
from ..life.loading import Loading, Profile
from ..life.loading.making import as_fields, several_loads
from ..mesh.model import Model
from ..readers.channels import StressSource, read_sources
from ..readers.digest import file_record
from ..settings import RESIDUES, Settings
from ..theory.damage.solver import Solver
from ..theory.load.loads import Events, Loads
from ..theory.material.constants import MaterialConstants
from . import LoadInput, Restored, SolvedStresses
from .single import files_of_events

CHANNELS = "channels.npz"


@dataclass(frozen=True, eq=False)
class ChannelLoads(LoadInput):
    loads: Loads
    sources: tuple[StressSource, ...] = ()  # of each channel's solved stress. A restored load has none
    folder_format = 2

    @property
    def reading(self) -> dict[str, Any]:
        return self.loads.reading

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.loads.warnings

    @property
    def _kind(self) -> str:
        return next((kind for kind in ("duty", "sequence") if kind in self.reading), "channels")

    def model_files(self) -> list[Any]:
        return [source.model for source in self.sources if source.model is not None]

    def stress_key(self) -> Any:
        return [self._kind, *(source.key if source.model is not None else source[1:] for source in self.sources)]

    def read_stresses(self, model: Any, options: dict[str, Any]) -> SolvedStresses:
        solved, fields = read_sources(model, self.sources, options)
        unloaded = np.flatnonzero(~fields.any(axis=0).reshape(-1, 6).any(axis=1))
        if self._kind == "channels" and len(unloaded):
            found = warning(
                "channel_without_stress",
                f"The stress of channel {unloaded[0] + 1} is zero everywhere, so its load does nothing. Check its "
                "step.",
            )
            solved = replace(solved, warnings=(*solved.warnings, found))
        return SolvedStresses(solved, fields)

    def loading(self, stresses: SolvedStresses, material: MaterialConstants, settings: Settings) -> Loading:
        return several_loads(stresses.model.units.mpa, stresses.fields, self.loads, material, settings)

    def describe(self, solver: Solver, settings: Settings) -> list[tuple[str, str]]:
        lines = [("Steps", sequence_text(self.steps))] if self.steps else []
        for place, (name, samples) in enumerate(self.channels(), 1):
            low, high = np.sort(settings.scale * np.array([samples.min(), samples.max()]))
            lines.append((f"Load {place}", f"{name}, times {low:.4g}" + (f" to {high:.4g}" if low < high else "")))
        return lines

    def assumption(self, settings: Settings) -> str:
        steps = "The solved steps, in turn, are the history of the stress. " if self.steps else ""
        added = "Stresses add: each channel's solved stress is multiplied by its factor. " if self.channels() else ""
        return f"The material is elastic. {steps}{added}Cycles are counted on each place's own critical plane."

    def as_options(self) -> dict[str, Any] | None:
        if self._kind == "duty":
            return None
        reading = self.reading
        channels = reading["channels"]
        shares_a_history = any("column" in channel and "history" not in channel for channel in channels)
        if any(FROM_MEMORY in channel.values() for channel in channels) or (
            shares_a_history and "history" not in reading
        ):
            return None
        given = {
            "history": reading.get("history"),
            "channel": list(map(as_text, channels)),
            "sequence": sequence_text(self.steps),
            "residue": None if reading["residue"] == RESIDUES[0] else reading["residue"],
        }
        given |= reading.get("defaults", {}) | {"model": None}
        return {name: value for name, value in given.items() if value}

    @property
    def steps(self) -> list[int]:
        return list(self.reading.get("sequence", []))

    @property
    def event_starts(self) -> Ints:
        return self.loads.events.starts[:-1]

    def channels(self) -> list[tuple[str, Floats]]:
        """Those that were given as such: the steps of a sequence are left out."""
        count = len(self.reading.get("channels", self.loads.names))
        return list(zip(self.loads.names[:count], self.loads.values, strict=False))

    def as_loading_fields(self, solved: Floats) -> Floats:
        return as_fields(self.loads, solved)

    def fingerprint(self) -> list[bytes | np.ndarray]:
        return [self.loads.values, *self.loads.events]

    def input_files(self) -> list[Any]:
        return files_of_events(self.reading)

    def record(self) -> dict[str, Any]:
        reading = self.reading
        history = next((file for file in reading.get("files", ()) if file["path"] == reading.get("history")), None)
        residue = {"residue": reading["residue"]} if "residue" in reading else {}
        return {
            **(history or file_record(None)),
            "kind": self._kind,
            **residue,
            "names": list(self.loads.names),
            "reading": dict(reading),
        }

    def stored(
        self, stresses: SolvedStresses, loading: Loading, profiles: Sequence[Profile]
    ) -> dict[str, dict[str, Any]]:
        single = stresses.fields.astype(np.float32)
        arrays: dict[str, Any] = {
            "stress": single if np.array_equal(single, stresses.fields) else stresses.fields,
            "loads": self.loads.values,
            "steady": self.loads.steady,
            **self.loads.events._asdict(),
        }
        if profiles[0].weights is not None:
            arrays["weights"] = np.array([profile.weights for profile in profiles])
        return {CHANNELS: arrays}

    @classmethod
    def restore(
        cls, folder: Path, record: dict[str, Any], model: Model, material: MaterialConstants, settings: Settings
    ) -> Restored:
        with (folder / CHANNELS).open("rb") as file, np.load(file) as stored:
            events = Events(*(stored[name] for name in Events._fields))
            loads = Loads(stored["loads"], stored["steady"], events, tuple(record["names"]), record["reading"])
            fields = stored["stress"].astype(float)
            weights = stored.get("weights")
            # Some folders count the cycles of the whole map on this plane. The others count as hotspot 1 does.
            counted = stored.get("anchor", None if weights is None else weights[0])
        if fields.shape != (model.grid.n_points, 6 * len(loads.values)):
            raise ValueError(f"{CHANNELS} belongs to another result")
        loading = several_loads(model.units.mpa, fields, loads, material, settings).counted_as(counted)
        return Restored(cls(loads), SolvedStresses(model, fields), loading, weights)
