"""The method and the mean-stress rule, where the user named none."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

from ...settings import Rules
from ..load.spectrum import Spectrum
from ..material.constants import Material

SomeRules = TypeVar("SomeRules", bound=Rules)


def with_defaults(rules: SomeRules, materials: Sequence[Material], spectrum: Spectrum | None) -> SomeRules:
    """`spectrum` is that of one load, or None if each place counts its own cycles."""
    if rules.method and rules.mean_stress:
        return rules
    return replace(rules, method=rules.method or "shift", mean_stress=rules.mean_stress or "swt")
