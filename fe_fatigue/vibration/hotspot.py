"""What lies behind the life of a hotspot under a PSD: its stress PSD, and the share of each mode and each event."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from scipy.special import softmax

from ..arrays import Floats
from ..diagnostics import Diagnostic, warning
from ..exhibits import Exhibit, FactTable, LineChart
from ..life.flags import is_real
from ..life.hotspot import Hotspot
from ..load_input import AtHotspot
from .events import Event, RandomEvent
from .kernels.planes import component_weights
from .loading import RandomLoading
from .plane_damage import PEAK_FACTOR, rms_von_mises
from .transfer import ModalTransfer

_CHART_POINTS = 400  # besides those at the peaks
_CHART_DECADES = 7
_LISTED_SHARE = 0.001  # a mode with less is left out of the table, unless there are few
_FEW_MODES = 6


def hotspot_details(loading: RandomLoading, surface: Floats, critical: Floats, mpa: float) -> AtHotspot:
    """The facts, the chart and the tables of one hotspot.

    Args:
        loading: The events, with the hotspot's material.
        surface: (6 × fields,) the solved stresses at its node.
        critical: The same at its critical depth.
        mpa: The model's unit of stress, in MPa.
    """
    found = loading.assess(critical[None])
    normal = found.planes.normal[0]
    weights = critical.reshape(-1, 6) @ component_weights(normal, normal)
    shares = softmax(loading.damage.log_damages(found.planes.stress)[0])
    events = loading.events
    labels = [f"{place}: {event.name}" if len(events) > 1 else event.name for place, event in enumerate(events, 1)]
    facts: dict[str, Any] = {"rms_stress": float(rms_von_mises(events, surface[None])[0] / mpa)}
    exhibits: list[Exhibit] = [_psd_chart(events, labels, weights)]
    if modes := _mode_shares(events, shares, weights, loading.material.k):
        facts["mode_shares"] = modes
        rows: list[tuple[str | float, ...]] = [
            (str(mode["mode"]), mode["frequency"], f"{mode['share']:.1%}")
            for mode in modes
            if len(modes) <= _FEW_MODES or abs(mode["share"]) >= _LISTED_SHARE
        ]
        remark = "A mode whose stress opposes that of another has a negative share."
        header = ("Mode", "Frequency [Hz]", "Share of the damage")
        exhibits.append(
            FactTable("The modes", header, rows, remark if min(m["share"] for m in modes) < -_LISTED_SHARE else "")
        )
    if len(events) > 1:
        facts["event_shares"] = shares.tolist()
        rows = [(label, f"{share:.1%}") for label, share in zip(labels, shares, strict=True)]
        exhibits.append(FactTable("The events", ("Event", "Share of the damage"), rows))
    return AtHotspot(facts, tuple(exhibits))


def _psd_chart(events: Sequence[Event], labels: list[str], weights: Floats) -> LineChart:
    random = {label: event for label, event in zip(labels, events, strict=True) if isinstance(event, RandomEvent)}
    high = max(event.psd.band[1] for event in random.values())
    low = max(min(event.psd.band[0] for event in random.values()), high * 1e-4)
    corners = [event.psd.frequency for event in random.values() if len(event.psd.frequency) < _CHART_POINTS]
    peaks = [event.transfer.breaks for event in random.values()]
    frequency = np.unique(np.concatenate([np.geomspace(low, high, _CHART_POINTS), *corners, *peaks]).clip(low, high))
    lines = {label: event.stress_psd(weights, frequency) for label, event in random.items()}
    floor = max(line.max() for line in lines.values()) * 10.0**-_CHART_DECADES or 1e-30  # a log axis shows no zero
    return LineChart(
        "stress_psd",
        "PSD of the normal stress on the critical plane, at the critical depth",
        "Frequency [Hz]",
        "PSD [MPa²/Hz]",
        frequency,
        {label: np.maximum(line, floor) for label, line in lines.items()},
        log_x=True,
        log_y=True,
    )


def _mode_shares(events: Sequence[Event], shares: Floats, weights: Floats, k: float) -> list[dict[str, Any]]:
    """An event's damage is divided as the moment of order 2/k is, which alone gives the damage closely."""
    modes: dict[int, dict[str, Any]] = {}
    for event, share in zip(events, shares, strict=True):
        if not isinstance(event, RandomEvent) or not isinstance(event.transfer, ModalTransfer):
            continue
        parts = (weights * (event.moments((2 / k,))[0] @ weights))[event.fields]
        parts = share * parts / (parts.sum() or 1)
        for row, (field, frequency) in enumerate(zip(event.fields, event.transfer.frequency, strict=True)):
            mode = modes.setdefault(field, {"mode": row + 1, "frequency": float(frequency), "share": 0.0})
            mode["share"] += float(parts[row])
    return list(modes.values())


def about_yielding(hotspots: Sequence[Hotspot]) -> Iterator[Diagnostic]:
    """One warning, for the first of the `hotspots` that yields and is no artefact, or else the first that yields."""
    for rank, spot in sorted(enumerate(hotspots, 1), key=lambda ranked: not is_real(ranked[1].flags)):
        material = spot.site.solver.material
        strength = material.yield_strength or material.ultimate_strength or np.inf
        peak = PEAK_FACTOR * spot.facts.get("rms_stress", 0) * spot.site.units.mpa
        if peak > strength and (rank == 1 or is_real(spot.flags)):
            kind = "yield" if material.yield_strength else "tensile"
            yield warning(
                "rms_over_yield",
                f"At hotspot {rank}, three times the rms stress is {peak:.0f} MPa, over the {kind} strength of "
                f"{strength:.0f} MPa. The peaks that do the damage yield there, which this elastic method cannot "
                "follow. Check the life by a test, or with a history.",
                hotspot=rank,
            )
            return
