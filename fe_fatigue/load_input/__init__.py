"""The load as the user gave it. Each kind reads its stresses, and describes, fingerprints and stores itself."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..diagnostics import Diagnostic
from ..exhibits import Exhibit
from ..life.hotspot import Hotspot
from ..life.loading import Loading, Profile
from ..mesh.model import Model
from ..settings import Settings
from ..theory.damage.solver import Solver
from ..theory.load.spectrum import Spectrum
from ..theory.material.constants import MaterialConstants


@dataclass(frozen=True, eq=False)
class SolvedStresses:
    """What a load needs of the result files. It is slow to read, and serves any load with the same `stress_key`."""

    model: Model
    fields: Floats  # (nodes, 6 × solved fields), in the model's units


class Restored(NamedTuple):
    """A load from a result folder."""

    load: "LoadInput"
    stresses: SolvedStresses
    loading: Loading
    weights: Floats | None  # (hotspots, ...) what `Loading.solver_for` takes for each


@dataclass(frozen=True, eq=False)
class AtHotspot:
    """What a kind of load adds to a hotspot."""

    facts: dict[str, Any] = field(default_factory=dict)  # more keys of its JSON record
    exhibits: tuple[Exhibit, ...] = ()
    diagnostics: tuple[Diagnostic, ...] = ()


class LoadInput(ABC):
    """Making one is quick, since no stress is read yet."""

    folder_format: ClassVar[int]  # of a result folder that holds it
    repeats_in_blocks: ClassVar[bool] = True  # a block is a stretch of load that repeats, and not only a unit of time

    @property
    @abstractmethod
    def reading(self) -> dict[str, Any]:
        """How it was read, as JSON. `duration` is that of a block in seconds, if it is known."""

    @property
    @abstractmethod
    def warnings(self) -> tuple[str, ...]:
        """Of its readers."""

    @property
    def spectrum(self) -> Spectrum | None:
        """The cycles that every place sees. None if each place has its own, on its critical plane."""
        return None

    # From the result files to a loading.

    def model_files(self) -> list[Any]:
        """The result files that it needs beside the run's own."""
        return []

    def stress_key(self) -> Any:
        """Loads of one kind with equal keys need the same stresses of a model."""
        return None

    @abstractmethod
    def read_stresses(self, model: Any, options: dict[str, Any]) -> SolvedStresses: ...

    @abstractmethod
    def loading(self, stresses: SolvedStresses, material: MaterialConstants, settings: Settings) -> Loading: ...

    # Describing it.

    @abstractmethod
    def describe(self, solver: Solver, settings: Settings) -> list[tuple[str, str]]:
        """Lines for the terminal, each with a label of up to eight letters."""

    @abstractmethod
    def assumption(self, settings: Settings) -> str:
        """How the stress follows from the load, for the report."""

    @abstractmethod
    def as_options(self) -> dict[str, Any] | None:
        """The options of `life` that give this load again. None if there are none, as for a load from memory."""

    @property
    def steps(self) -> list[int]:
        """The solved steps that are the history, in turn."""
        return []

    @property
    def event_starts(self) -> Ints:
        """The first sample of each event of a duty cycle, in a history that `Loading.history` gives."""
        return np.zeros(1, int)

    def channels(self) -> list[tuple[str, Floats]]:
        """The name and the samples of each channel. They are the first fields of `SolvedStresses`."""
        return []

    def as_loading_fields(self, solved: Floats) -> Floats:
        """Rows of `SolvedStresses.fields` as rows of `Loading.fields`."""
        return solved

    def point_arrays(self, loading: Loading) -> dict[str, Floats]:
        """More arrays for the map."""
        return {}

    def at_hotspot(self, loading: Loading, profile: Profile, depth: float, tensors: Floats, rank: int) -> AtHotspot:
        """`tensors` are the loading's fields at each depth of the profile, and `depth` is the critical one, in mm."""
        return AtHotspot()

    def messages(self, loading: Loading, hotspots: Sequence[Hotspot]) -> Iterable[Diagnostic]:
        """The warnings and notes that need the stresses or the lives, and so cannot be among `warnings`."""
        return ()

    # Knowing it again, and storing it.

    @abstractmethod
    def fingerprint(self) -> list[bytes | np.ndarray]:
        """All of it that a life depends on."""

    @abstractmethod
    def input_files(self) -> list[Any]:
        """The paths that it was read from, which a result must not replace."""

    @abstractmethod
    def record(self) -> dict[str, Any]:
        """Its part of summary.json, with at least `kind`, `reading` and the keys of `file_record`."""

    def stored(
        self, stresses: SolvedStresses, loading: Loading, profiles: Sequence[Profile]
    ) -> dict[str, dict[str, Any]]:
        """By the name of each .npz file, the arrays that `restore` needs. `profiles` are those of the hotspots."""
        return {}

    @classmethod
    @abstractmethod
    def restore(
        cls, folder: Path, record: dict[str, Any], model: Model, material: MaterialConstants, settings: Settings
    ) -> Restored:
        """From a result folder. `model` is its map."""
