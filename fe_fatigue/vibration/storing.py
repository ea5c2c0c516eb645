"""The events of a block as named arrays, which a result folder holds in vibration.npz."""

from collections.abc import Mapping, Sequence
from dataclasses import fields
from itertools import count, takewhile
from typing import Any

from ..theory.load.spectrum import Spectrum
from .events import CountedEvent, Event, RandomEvent
from .psd import Psd
from .transfer import HarmonicTransfer, ModalTransfer, StaticTransfer

_TRANSFERS: dict[str, Any] = {"static": StaticTransfer, "modal": ModalTransfer, "harmonic": HarmonicTransfer}


def as_arrays(events: Sequence[Event]) -> dict[str, Any]:
    """Each name starts with the place of its event among `events`, as in `event1.seconds`."""
    arrays: dict[str, Any] = {}
    for place, event in enumerate(events, 1):
        own: dict[str, Any]
        if isinstance(event, CountedEvent):
            cycles = event.spectrum
            own = {"kind": "counted", "amplitude": cycles.amplitude, "mean": cycles.mean, "count": cycles.count}
            own["factors"] = event.factors
        else:
            own = {name: getattr(event, name) for name in ("seconds", "gain", "fields", "mean", "usual_peak_rate")}
            own["kind"] = next(kind for kind, transfer in _TRANSFERS.items() if isinstance(event.transfer, transfer))
            own |= {"psd.frequency": event.psd.frequency, "psd.density": event.psd.density}
            own |= {f"transfer.{name}": values for name, values in vars(event.transfer).items()}
        arrays |= {f"event{place}.{name}": values for name, values in (own | {"name": event.name}).items()}
    return arrays


def from_arrays(arrays: Mapping[str, Any]) -> tuple[Event, ...]:
    """The events that `as_arrays` gave as `arrays`."""
    prefixes = takewhile(lambda prefix: f"{prefix}kind" in arrays, (f"event{place}." for place in count(1)))
    return tuple(
        _event({name.removeprefix(prefix): arrays[name] for name in arrays if name.startswith(prefix)})
        for prefix in prefixes
    )


def _event(own: dict[str, Any]) -> Event:
    if own["kind"] == "counted":
        cycles = Spectrum.from_cycles(own["amplitude"], own["mean"], own["count"])
        return CountedEvent(str(own["name"]), cycles, own["factors"])
    transfer = _TRANSFERS[str(own["kind"])]
    return RandomEvent(
        name=str(own["name"]),
        seconds=float(own["seconds"]),
        psd=Psd(own["psd.frequency"], own["psd.density"]),
        gain=float(own["gain"]),
        transfer=transfer(*(own[f"transfer.{item.name}"] for item in fields(transfer))),
        fields=own["fields"],
        mean=own["mean"],
        usual_peak_rate=float(own["usual_peak_rate"]),
    )
