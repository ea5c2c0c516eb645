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
from .settings import LOAD, SEVERAL


def read_load_input(model: Any, options: dict[str, Any]) -> LoadInput:
    """Quick, as no stress is read yet."""
    if "duty" in options:
        _check_duty(options)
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


def _check_duty(options: dict[str, Any]) -> None:
    if given := [name for name in (*LOAD, *SEVERAL, "psd") if name in options]:
        raise InputError(f"A case with a duty cycle takes no {', '.join(given)} of its own. Move that into a duty.")
    if str(options.get("method")).startswith("strain-"):
        raise InputError(
            f"{options['method']} follows the order of the loads, which a duty cycle does not give. Use one history."
        )


def _has_channels(options: dict[str, Any]) -> bool:
    return options.get("channel") not in (None, (), []) or options.get("sequence") is not None


def kind_in_folder(folder_format: int) -> type[LoadInput]:
    return SingleLoad if folder_format == SingleLoad.folder_format else ChannelLoads
