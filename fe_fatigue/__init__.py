"""Variable-amplitude fatigue life maps from finite-element results. `__all__` is the whole public API."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .channel import Channel
from .errors import InputError
from .version import VERSION as __version__  # noqa: F401

if TYPE_CHECKING:
    from .api import Result, free_memory, life_map
    from .life.calibrate import calibrate
    from .life.compare import compare
    from .output import charts
    from .readers.results.model import read_model
    from .readers.tables.loads import read_history, read_spectrum
    from .readers.tables.material_file import Material
    from .theory.load.spectrum import Spectrum
    from .theory.notch.curves import Curve
    from .theory.notch.notches import Notch

__all__ = [
    "Channel",
    "Curve",
    "InputError",
    "Material",
    "Notch",
    "Result",
    "Spectrum",
    "calibrate",
    "charts",
    "compare",
    "free_memory",
    "life_map",
    "read_history",
    "read_model",
    "read_spectrum",
]

# Loaded on first use, so that the command line starts without numpy, numba and VTK.
_HOMES = {
    "Curve": "theory.notch.curves",
    "Material": "readers.tables.material_file",
    "Notch": "theory.notch.notches",
    "Result": "api",
    "Spectrum": "theory.load.spectrum",
    "calibrate": "life.calibrate",
    "charts": "output.charts",
    "compare": "life.compare",
    "free_memory": "api",
    "life_map": "api",
    "read_history": "readers.tables.loads",
    "read_model": "readers.results.model",
    "read_spectrum": "readers.tables.loads",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    home = import_module(f".{_HOMES[name]}", __name__)
    return home if name == "charts" else getattr(home, name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
