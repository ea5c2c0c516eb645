"""Checks of the stress against the material's static strength."""

from collections.abc import Iterator

import numpy as np

from ...diagnostics import Diagnostic, warning
from ...spelling import OPTION
from ..hotspot import real_rank
from ..result import LifeMap


def static_failure(result: LifeMap) -> Iterator[Diagnostic]:
    for rank, hotspot in enumerate(result.hotspots, 1):
        site = hotspot.site
        if site.profile.fails_statically(site.depth):
            yield warning(
                "static_failure",
                f"Static failure at hotspot {rank}: the mean stress at the depth passes the strength that the "
                f"{site.solver.rules.mean_stress} correction uses, so the part fails at the first such cycle.",
                hotspot=rank,
            )
            return


def yielding_root(result: LifeMap) -> Iterator[Diagnostic]:
    """Users are told to go by the worst real hotspot, so that is checked as well as the first."""
    for rank in sorted({1, real_rank(result.hotspots)}):
        site = result.hotspots[rank - 1].site
        stress = abs(site.profile.peak)
        spectrum = site.solver.spectrum
        strength = site.solver.material.yield_strength
        varies = np.ptp(spectrum.amplitude) > 0 or np.ptp(spectrum.mean) > 0
        if (
            result.load.repeats_in_blocks
            and varies
            and strength
            and stress > strength
            and not site.solver.sees_yielding
        ):
            has_order = spectrum.order is not None and "duty" not in result.load.reading
            cure = f"Try {OPTION.method} strain-life or strain-shift" + (
                "." if has_order else f", with a {OPTION.history}."
            )
            yield warning(
                "yielding_root",
                f"The notch root at hotspot {rank} yields: its elastic stress reaches {stress:.4g} MPa, against a "
                f"yield strength of {strength:.4g}. Under variable amplitude that moves the local mean stress, which "
                f"the elastic methods cannot see, so this life is doubtful. {cure}",
                hotspot=rank,
            )
