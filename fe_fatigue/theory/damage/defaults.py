"""The method and the mean-stress rule, where the user named none."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from ...settings import Rules
from ..load.spectrum import Spectrum
from ..material.constants import MaterialConstants

SomeRules = TypeVar("SomeRules", bound=Rules)

_STRAIN_METHODS = ("strain-life", "strain-shift")
_EQUAL_CYCLES = 0.1  # of the largest amplitude: the cycles of a sampled sine differ by less


def with_defaults(rules: SomeRules, materials: Sequence[MaterialConstants], spectrum: Spectrum | None) -> SomeRules:
    """The materials' own defaults if they all have the same, and else the paper's `shift` and SWT.

    `spectrum` is that of one load, or None if each place counts its own cycles.
    """
    if rules.method and rules.mean_stress:
        return rules
    method = rules.method or _method(rules, materials, spectrum)
    preferred = None if method in _STRAIN_METHODS else _shared(material.mean_stress for material in materials)
    return replace(rules, method=method, mean_stress=rules.mean_stress or preferred or "swt")


def _method(rules: Rules, materials: Sequence[MaterialConstants], spectrum: Spectrum | None) -> str:
    """The order of the loads matters only among unequal cycles. An option that a strain method refuses rules it out."""
    preferred = _shared(material.history_method for material in materials)
    if preferred is None or spectrum is None or spectrum.order is None or not _has_unequal_cycles(spectrum):
        return "shift"
    elastic_only = rules.mean_stress not in (None, "swt") or rules.gamma is not None or rules.below_knee != "extend"
    return "shift" if preferred in _STRAIN_METHODS and elastic_only else preferred


def _has_unequal_cycles(spectrum: Spectrum) -> bool:
    if not len(spectrum.amplitude):
        return False
    return bool(max(np.ptp(spectrum.amplitude), np.ptp(spectrum.mean)) > _EQUAL_CYCLES * spectrum.peak_amplitude)


def _shared(values: Iterable[str | None]) -> str | None:
    distinct = set(values)
    return distinct.pop() if len(distinct) == 1 else None
