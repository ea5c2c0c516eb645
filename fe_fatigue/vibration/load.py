"""A PSD, or a duty cycle with PSDs, as a kind of load."""

import json
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, cast

import numpy as np

from ..arrays import Floats
from ..channel import FROM_MEMORY, as_text
from ..diagnostics import Diagnostic
from ..life.hotspot import Hotspot
from ..life.loading import Loading, Profile
from ..load_input import AtHotspot, LoadInput, Restored, SolvedStresses
from ..load_input.single import files_of_events
from ..mesh.model import Model
from ..option import take
from ..readers.digest import file_record
from ..settings import VIBRATION, Settings
from ..theory.damage.criterion import criterion_for
from ..theory.damage.solver import Solver
from ..theory.load.spectrum import Spectrum
from ..theory.material.constants import MaterialConstants
from .driving import driven_events
from .events import Event
from .given import GivenEvent, ResponseSource, given_events
from .hotspot import about_yielding, hotspot_details
from .loading import RandomLoading
from .participation import outputs_beside
from .plane_damage import rms_von_mises
from .psd import Psd
from .responses import Responses, read_responses
from .storing import as_arrays, from_arrays

VIBRATION_FILE = "vibration.npz"


def read_random_load(model: Any, options: dict[str, Any]) -> "RandomLoad":
    """From the `options` of `life`, which have a PSD or a duty cycle with one. `model` is the run's result file."""
    events = given_events(options)
    records = [event.record for event in events]
    reading: dict[str, Any] = {"duty": records} if "duty" in options else dict(records[0])
    if all("duration" in record for record in records):
        reading["duration"] = sum(record["repeats"] * record["duration"] for record in records)
        if any("seconds_assumed" in record for record in records):
            reading["seconds_assumed"] = True
    factor_files = []
    for event in events:
        file = model if event.source.model is None else event.source.model
        if event.base is not None and isinstance(event.base.participation, Path):
            factor_files.append(event.base.participation)
        elif event.base is not None and event.base.participation is None and isinstance(file, str | os.PathLike):
            factor_files += outputs_beside(Path(file).expanduser())
    reading["files"] = [file_record(path) for path in dict.fromkeys(factor_files)]
    return RandomLoad(reading, events)


@dataclass(frozen=True, eq=False)
class RandomLoad(LoadInput):
    as_read: dict[str, Any]
    events: tuple[GivenEvent, ...] = ()  # a restored load has none
    folder_format = 3
    repeats_in_blocks = False
    stored_events: tuple[Event, ...] = ()  # of a result folder, which has no responses to drive

    @property
    def reading(self) -> dict[str, Any]:
        return self.as_read

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(text for event in self.events if isinstance(event.load, Spectrum) for text in event.load.warnings)

    @property
    def _records(self) -> list[dict[str, Any]]:
        return list(self.reading.get("duty", [self.reading]))

    @property
    def _sources(self) -> list[ResponseSource]:
        constants = [source for event in self.events for source, _ in event.constants]
        return [*(event.source for event in self.events), *constants]

    def model_files(self) -> list[Any]:
        return [source.model for source in self._sources if source.model is not None]

    def stress_key(self) -> Any:
        return [source.key for source in self._sources]

    def read_stresses(self, model: Any, options: dict[str, Any]) -> SolvedStresses:
        return read_responses(model, self._sources, options)

    def loading(self, stresses: SolvedStresses, material: MaterialConstants, settings: Settings) -> Loading:
        if self.stored_events:
            events = self.stored_events
            messages: tuple[Diagnostic, ...] = ()
        else:
            events, messages = driven_events(self.events, cast(Responses, stresses), settings)
        criterion = criterion_for(material, settings.criterion)
        loading = RandomLoading(
            stresses.fields, events, material, settings, criterion, stresses.model.units.mpa, messages
        )
        loading.check()
        return loading

    def describe(self, solver: Solver, settings: Settings) -> list[tuple[str, str]]:
        lines = []
        for place, record in enumerate(self._records, 1):
            label = f"Duty {place}" if "duty" in self.reading else "PSD"
            scale = settings.scale * record.get("scale", 1)
            name = f"{record['name']}: " if "name" in record else ""
            lines.append((label, name + _described(record, scale, "duty" in self.reading)))
            for channel in record.get("channels", ()):
                where = " ".join(
                    f"{key} {channel[key]}" for key in ("model", "step", "solver_step", "stress") if key in channel
                )
                load = scale * channel["constant"] * channel.get("scale", 1)
                lines.append(("Preload", f"{load:.4g} on {where or 'the model'}"))
        return lines

    def assumption(self, settings: Settings) -> str:
        return (
            "The model is linear elastic, and each PSD is that of a stationary Gaussian load whose peaks are not "
            "clipped. The damage on each place's own critical plane follows from the moments of its stress PSD, by "
            "the α0.75 rule. Its cycles are the peaks of that stress, and its peak stress is the mean and three times "
            "the rms."
        )

    def as_options(self) -> dict[str, Any] | None:
        reading = self.reading
        if "duty" in reading or reading["psd"] is None or any(FROM_MEMORY in c.values() for c in reading["channels"]):
            return None
        given = take(reading, (*VIBRATION, "column", "mean", "step", "solver_step", "stress"))
        given["duration"] = f"{reading['duration']:.12g} s"
        return given | ({"channel": list(map(as_text, reading["channels"]))} if reading["channels"] else {})

    def point_arrays(self, loading: Loading) -> dict[str, Floats]:
        random = cast(RandomLoading, loading)
        return {"rms_stress": rms_von_mises(random.events, random.fields) / random.mpa}

    def at_hotspot(self, loading: Loading, profile: Profile, depth: float, tensors: Floats, rank: int) -> AtHotspot:
        random = cast(RandomLoading, loading)
        critical = np.array([np.interp(depth, profile.depth, column) for column in tensors.T])
        return hotspot_details(random, tensors[0], critical, random.mpa)

    def messages(self, loading: Loading, hotspots: Sequence[Hotspot]) -> Iterator[Diagnostic]:
        yield from cast(RandomLoading, loading).messages
        yield from about_yielding(hotspots)

    def fingerprint(self) -> list[bytes | np.ndarray]:
        parts: list[bytes | np.ndarray] = [json.dumps(self.reading, sort_keys=True, default=str).encode()]
        for load in (event.load for event in self.events):
            parts += (
                [load.frequency, load.density] if isinstance(load, Psd) else [load.amplitude, load.mean, load.count]
            )
        return parts

    def input_files(self) -> list[Any]:
        return [*(record.get("psd") for record in self._records), *files_of_events(self.reading)]

    def record(self) -> dict[str, Any]:
        file = {"path": self.reading.get("psd"), "sha256": self.reading.get("sha256")}
        return {**file, "kind": "duty" if "duty" in self.reading else "psd", "reading": dict(self.reading)}

    def stored(
        self, stresses: SolvedStresses, loading: Loading, profiles: Sequence[Profile]
    ) -> dict[str, dict[str, Any]]:
        arrays = as_arrays(cast(RandomLoading, loading).events)
        arrays["stress"] = stresses.fields.astype(np.float32)
        arrays["weights"] = np.array([profile.weights for profile in profiles])
        return {VIBRATION_FILE: arrays}

    @classmethod
    def restore(
        cls, folder: Path, record: dict[str, Any], model: Model, material: MaterialConstants, settings: Settings
    ) -> Restored:
        with (folder / VIBRATION_FILE).open("rb") as file, np.load(file) as stored:
            events = from_arrays(stored)
            fields = stored["stress"].astype(float)
            weights = stored["weights"]
        if len(fields) != model.grid.n_points or not events:
            raise ValueError(f"{VIBRATION_FILE} belongs to another result")
        criterion = criterion_for(material, settings.criterion)
        loading = RandomLoading(fields, events, material, settings, criterion, model.units.mpa, (), weights[0])
        return Restored(cls(record["reading"], stored_events=events), SolvedStresses(model, fields), loading, weights)


def _described(record: dict[str, Any], scale: float, in_duty: bool) -> str:
    if "psd" not in record:
        file = record.get("history") or record.get("spectrum")
        return f"{Path(file).name if file else 'a constant amplitude'}, {record['repeats']:g} times"
    low, high = record["band"]
    unit = f" {record['rms_unit']}" if record["rms_unit"] else ""
    parts = [f"{record['rms']:.4g}{unit} rms from {low:.4g} to {high:.4g} Hz"]
    if abs(scale) != 1:
        parts.append(f"scaled to {abs(scale) * record['rms']:.4g}{unit}")
    if "mean" in record:
        parts.append(f"about a mean of {scale * record['mean']:.4g}{unit}")
    if "base" in record:
        parts += [f"along {record['base']}", f"damping {record['damping']}"]
    if in_duty:
        parts.append(f"for {record['repeats'] * record['duration'] / 3600:.4g} h")
    return ", ".join(parts)
