"""Applying the events that the user gave to the stresses that were read, and what is doubtful about that."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ..arrays import Floats
from ..diagnostics import Diagnostic, note, unique, warning
from ..errors import InputError
from ..mesh.planes import Plane
from ..settings import Settings
from ..spelling import OPTION
from ..units import Units
from .events import CountedEvent, Event, RandomEvent
from .given import BaseMotion, GivenEvent
from .harmonic import grid_warnings
from .participation import Modes, find_participation
from .psd import Psd
from .psd_units import STANDARD_GRAVITY
from .responses import Response, Responses
from .transfer import ModalTransfer, StaticTransfer, Transfer

_MODE_MARGIN = 1.1  # a mode this far above the PSD still has 6 times its static response at the PSD's end
_ENOUGH_MASS = 0.8
_FAR_ABOVE = 2.0  # a mode this far above the PSD answers it almost statically
_MISSING_STRESS = 0.02  # of the rms stress over the whole part, which the mass that no mode carries may add
_HIGH_DAMPING = 0.2
_UNIT_RATIOS = (1, 9.81, 386, 1000, 9810)  # a model load of this size is the default, or may be in another unit
_NO_STRESS = 1e-4  # of the rms in the strongest event; a solver's round-off gives up to this
_NO_MASS = 1e-8  # likewise, as a share of the mass
_SAMPLED_NODES = 2000


def driven_events(
    given: Sequence[GivenEvent], responses: Responses, settings: Settings
) -> tuple[tuple[Event, ...], tuple[Diagnostic, ...]]:
    """The `given` events on `responses`, in MPa, with the warnings and notes about them."""
    events = []
    messages: list[Diagnostic] = []
    for place, each in enumerate(given, 1):
        try:
            event, own = _event(each, responses, settings)
        except InputError as error:
            if len(given) == 1:
                raise
            raise InputError(f"Duty {place}: {error}") from error
        events.append(event)
        messages += own
    return _with_usual_rates(events, responses.fields), unique(messages)


def _event(given: GivenEvent, responses: Responses, settings: Settings) -> tuple[Event, list[Diagnostic]]:
    units = responses.model.units
    response = responses.by_source[given.source.key]
    scale = settings.scale * given.scale
    gain = units.mpa * scale
    constant = np.zeros(responses.fields.shape[1] // 6)
    if not isinstance(given.load, Psd):
        constant[response.fields] = gain / given.model_load
        return CountedEvent(given.name, given.load, constant), []

    psd = given.load
    messages: list[Diagnostic] = []
    transfer: Transfer
    if given.base is not None and response.modes is not None:
        transfer, messages = _shaken(given.base, response.modes, psd, response.length_unit)
        _refuse_across_symmetry(given.base.direction, settings)
    elif response.harmonic is not None:
        transfer = response.harmonic
        messages += grid_warnings(response.harmonic, psd)
    else:
        transfer = StaticTransfer(np.ones(1))
    if given.mean and not isinstance(transfer, StaticTransfer):
        raise InputError(
            f"A harmonic response has no static stress for {OPTION.mean}. Give {OPTION.channel} step=N,constant=1."
        )
    per_model_load = 1.0
    if given.base is None:
        per_model_load, said = _per_model_load(psd, given.model_load, response)
        messages += said
    if not isinstance(transfer, StaticTransfer):
        messages += _time_unit(units)

    constant[response.fields[0]] = given.mean * per_model_load
    for source, factor in given.constants:
        constant[responses.by_source[source.key].fields] += factor
    if given.constants and scale != 1:
        messages.append(
            note(
                "preload_scaled",
                f"The scale of {scale:g} multiplies the preload too, as it does every channel. To keep the preload, "
                f"give its channel scale={1 / scale:.6g}.",
            )
        )
    event = RandomEvent(
        given.name, given.seconds, psd, gain * per_model_load, transfer, response.fields, gain * constant
    )
    return event, messages


def _per_model_load(psd: Psd, model_load: float, response: Response) -> tuple[float, list[Diagnostic]]:
    """The factor on the solved stress for one unit of the PSD's load. The two have one unit, unless that is absurd."""
    if psd.acceleration is None:
        return 1 / model_load, []
    static = (
        "" if response.harmonic else " A static stress shows no resonance: the first mode must lie far above the PSD."
    )
    is_one_g = abs(abs(model_load) * response.length_unit / STANDARD_GRAVITY - 1) < 0.02
    if is_one_g and psd.acceleration != response.length_unit:
        said = warning(
            "model_load_as_gravity",
            f"{OPTION.model_load} {model_load:g} was taken as 1 g in the model's units, and the PSD was converted from "
            f"{psd.unit}. To be sure, give the model's load in {psd.unit}.{static}",
        )
        return psd.acceleration / response.length_unit / model_load, [said]
    text = (
        f"The model is taken as solved for an acceleration of {model_load:g} {psd.unit}. If it was not, give its load "
        f"in {psd.unit} as {OPTION.model_load}.{static}"
    )
    is_doubtful = np.isclose(abs(model_load), _UNIT_RATIOS, rtol=0.02).any()
    return 1 / model_load, [warning("model_load_assumed", text) if is_doubtful else note("model_load_unit", text)]


def _time_unit(units: Units) -> Iterator[Diagnostic]:
    if (units.length, units.stress) == ("mm", "GPa"):
        yield warning(
            "frequency_unit",
            "A model in mm and GPa often has its time in ms, and its frequencies in kHz. They were read as Hz. If "
            "they are not, solve in seconds.",
        )


def _refuse_across_symmetry(direction: Floats, settings: Settings) -> None:
    for text in settings.symmetry:
        if abs(np.dot(Plane.parse(text).normal, direction)) > 1e-3:
            raise InputError(
                f"The base moves across the symmetry plane {text}, which symmetric modes cannot follow. Solve the "
                "whole part."
            )


def _shaken(base: BaseMotion, modes: Modes, psd: Psd, length_unit: float) -> tuple[ModalTransfer, list[Diagnostic]]:
    count = len(modes.frequency)
    if len(base.damping) not in (1, count):
        raise InputError(f"{OPTION.damping} has {len(base.damping)} values for {count} modes. Give one, or {count}.")
    found = find_participation(modes, base.direction, base.participation)
    factors = found.factors
    if found.mass_shares is not None:
        factors = (
            np.where(found.mass_shares > _NO_MASS**2, factors, 0) if found.mass_shares.sum() > _NO_MASS else 0 * factors
        )
    in_model_units = (psd.acceleration or 1) / length_unit
    transfer = ModalTransfer(modes.frequency, np.resize(base.damping, count), in_model_units * factors)
    messages = list(found.messages)
    if not messages:
        unchecked = " Whether the modes carry enough of the mass is not known." if found.mass_shares is None else ""
        messages.append(note("participation_source", f"The participation factors are from {found.source}.{unchecked}"))
    if modes.frequency[-1] < _MODE_MARGIN * psd.band[1]:
        messages.append(
            warning(
                "modes_stop_short",
                f"The highest mode is at {modes.frequency[-1]:.4g} Hz, but the PSD reaches {psd.band[1]:.4g} Hz. A "
                "resonance may be missing, so the life may be too long. Solve for modes up to "
                f"{1.5 * psd.band[1]:.4g} Hz.",
            )
        )
    if found.mass_shares is not None:
        messages += _about_mass(found.mass_shares, transfer, psd, base.direction)
    if base.damping.max() > _HIGH_DAMPING:
        messages.append(
            warning(
                "damping_high",
                f"A damping of {base.damping.max():g} is {base.damping.max():.0%} of critical, where metal parts have "
                f"1% to 5%. If {base.damping.max():g}% was meant, write the percent sign.",
            )
        )
    return transfer, messages


def _about_mass(shares: Floats, transfer: ModalTransfer, psd: Psd, direction: Floats) -> Iterator[Diagnostic]:
    """The modes that were not solved lie above the last. They store most strain energy if they all lie right there."""
    carried = float(shares.sum())
    if carried >= _ENOUGH_MASS:
        return
    frequency, weights = psd.quadrature(transfer.breaks)
    per_mass = weights @ np.abs(replace(transfer, participation=transfer.frequency).at(frequency)) ** 2
    missing = np.sqrt((1 - carried) * per_mass[-1] / max(shares @ per_mass, 1e-100))
    along = "xyz"[np.abs(direction).argmax()] if np.count_nonzero(direction) == 1 else "the base's direction"
    said = f"The modes carry {carried:.0%} of the mass along {along}."
    if transfer.frequency[-1] >= _FAR_ABOVE * psd.band[1] and missing <= _MISSING_STRESS:
        yield note(
            "modal_mass_enough",
            f"{said} The rest is so stiff that it adds at most {missing:.1%} to the stress, over the whole part.",
        )
    else:
        yield warning(
            "modal_mass_low",
            f"{said} The stress from the rest is left out, so the life may be too long. Solve for more modes, unless "
            "the rest lies at the supports.",
        )


def _with_usual_rates(events: list[Event], fields: Floats) -> tuple[Event, ...]:
    """Each random event with its rate of peaks over the whole model, or with none if it gives no stress."""
    sample = fields[:: 1 + len(fields) // _SAMPLED_NODES]
    sample = sample if sample.any() else fields
    solved = sample.reshape(len(sample), -1, 6)
    gram = np.tensordot(solved, solved, ((0, 2), (0, 2)))
    sizes = {e: (e.moments((0, 2, 4)) * gram).sum(axis=(1, 2)) for e in events if isinstance(e, RandomEvent)}
    strongest = max(size[0] for size in sizes.values())
    if not strongest > 0 and len(sizes) == len(events):
        raise InputError(
            f"The PSD gives no stress anywhere. Check the step. Modes must move along {OPTION.base}, and must be "
            "those of the part as it is held on the shaker."
        )
    rates = {e: np.sqrt(size[2] / size[1]) for e, size in sizes.items() if size[0] > _NO_STRESS**2 * strongest}
    return tuple(
        replace(e, usual_peak_rate=float(rates.get(e, 0))) if isinstance(e, RandomEvent) else e for e in events
    )
