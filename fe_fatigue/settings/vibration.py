"""The options of vibration."""

import re
from dataclasses import dataclass

from ..option import option


@dataclass(frozen=True, kw_only=True)
class VibrationOptions:
    """A random load. Its reader checks these."""

    psd: str | None = option(
        None,
        "A random load: a table of frequency in Hz and one-sided power spectral density.",
        "Vibration",
        metavar="FILE",
        suffixes="csv txt dat tsv xlsx",
        common=True,
    )
    psd_unit: str | None = option(
        None, "The unit of the density.", "Vibration", metavar="g^2/Hz", unset="that of its heading"
    )
    base: str | None = option(
        None,
        "The model holds modes, and {psd} accelerates its supports along this direction.",
        "Vibration",
        metavar="x|y|z|a,b,c",
        common=True,
    )
    damping: str | None = option(
        None,
        "The share of critical damping: one value, or one for each mode.",
        "Vibration",
        metavar="X[,X...]",
        common=True,
    )
    participation: str | None = option(
        None,
        "The modes' participation factors: the solver's printed output, a table, or one for each mode.",
        "Vibration",
        metavar="FILE|X,X...",
        unset="from the output beside the model, else from the mode shapes",
    )
    duration: str | None = option(
        None,
        "For how long {psd} acts in one block.",
        "Vibration",
        metavar='"8 h"',
        unset="the time of a block, else 1 h",
    )
    response_steps: str | None = option(
        None, "The steps that hold the modes or the harmonic response.", "Vibration", metavar="2-40", unset="all"
    )


def is_numbers(value: object) -> bool:
    """Whether a `value` of `participation` lists the factors, and does not name a file."""
    if isinstance(value, str):
        return re.fullmatch(r"[-+\d\s.,;eE]*\d[\s.,;]*", value) is not None
    return not hasattr(value, "__fspath__")
