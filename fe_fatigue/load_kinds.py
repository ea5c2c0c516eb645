"""Which kind of load the options of `life`, or a result folder, hold."""

from typing import Any

from .errors import InputError
from .load_input import LoadInput
from .load_input.channels import ChannelLoads
from .load_input.single import SingleLoad
from .option import take
from .readers.channels import read_channels
from .readers.duty import duty_cycle, duty_of_channels
from .readers.tables.loads import read_load
from .settings import LOAD, SEVERAL, VIBRATION
from .spelling import OPTION

_OF_A_PSD_DUTY = (
    "step",
    "solver_step",
    "stress",
    "model",
    "model_load",
)  # keys that only the events beside a PSD may have


def read_load_input(model: Any, options: dict[str, Any]) -> LoadInput:
    """Quick, as no stress is read yet."""
    if "duty" in options:
        options = _with_inherited_channels(options)
        _check_duty(options)
    if any(table.get("psd") is not None for table in (options, *options.get("duty", ()))):
        from .vibration.load import read_random_load  # other loads are spared importing it

        return read_random_load(model, options)
    _refuse_vibration_options(options)
    if "duty" in options:
        if not any(map(_has_channels, options["duty"])):
            return SingleLoad(duty_cycle(options["duty"]))
        found = duty_of_channels(model, options["duty"], options)
    elif _has_channels(options):
        found = read_channels(model, options)
    else:
        return SingleLoad(read_load(**take(options, LOAD)))
    if not found.loads.events.span(found.loads.values).any():
        raise InputError("No channel varies, so there are no cycles. Give one a column or an amplitude.")
    return ChannelLoads(found.loads, found.sources)


def _with_inherited_channels(options: dict[str, Any]) -> dict[str, Any]:
    """The channels of a case serve each of its events that gives only a history, or only a PSD."""
    if not options.get("channel"):
        return options

    def inherits(event: dict[str, Any]) -> bool:
        return bool(event.keys() & {"history", "psd"}) and not event.keys() & {"channel", "sequence", "column"}

    if not all(inherits(event) or _has_channels(event) for event in options["duty"]):
        raise InputError(
            "The case has channels, so each event of its duty cycle needs a history for them to take their columns "
            "from, or channels of its own."
        )
    events = [event | {"channel": options["channel"]} if inherits(event) else event for event in options["duty"]]
    return {name: value for name, value in options.items() if name != "channel"} | {"duty": events}


def _check_duty(options: dict[str, Any]) -> None:
    if given := [name for name in (*LOAD, *SEVERAL, "psd") if name in options]:
        raise InputError(f"A case with a duty cycle takes no {', '.join(given)} of its own. Move that into a duty.")
    if str(options.get("method")).startswith("strain-"):
        raise InputError(
            f"{options['method']} follows the order of the loads, which a duty cycle does not give. Use one history."
        )


def _refuse_vibration_options(options: dict[str, Any]) -> None:
    """Beside a duty cycle they are only defaults for its events, which a job file may set for all its cases."""
    if "duty" not in options and (given := [name for name in VIBRATION if options.get(name) is not None]):
        raise InputError(f"{OPTION[given[0]]} goes with {OPTION.psd}. Add that, or leave it out.")
    for place, event in enumerate(options.get("duty", ()), 1):
        if given := [name for name in (*VIBRATION, *_OF_A_PSD_DUTY) if name in event]:
            raise InputError(f"Duty {place}: {given[0]} is for a duty cycle that has a psd. Leave it out.")


def _has_channels(options: dict[str, Any]) -> bool:
    return options.get("channel") not in (None, (), []) or options.get("sequence") is not None


def kind_in_folder(folder_format: int) -> type[LoadInput]:
    for kind in (SingleLoad, ChannelLoads):
        if folder_format == kind.folder_format:
            return kind
    from .vibration.load import RandomLoad

    return RandomLoad
