"""The shortest life belongs to a support or a load."""

from collections.abc import Iterator

import numpy as np

from ...diagnostics import Diagnostic, warning
from ...settings import LIFE_CAP, SUPPORTS
from ...spelling import OPTION
from ..result import LifeMap
from .undeclared import explains_first_hotspot


def support_comes_first(result: LifeMap) -> Iterator[Diagnostic]:
    first = result.hotspots[0]
    real = result.worst_real
    # A plane or a joint that was not declared looks like a support, but must not be left out.
    if real is first or first.life_cycles >= LIFE_CAP or explains_first_hotspot(result):
        return
    what = "a point support or a singular corner" if "singular" in first.flags else "a support, a load or a contact"
    text = f"Hotspot 1 looks like {what}, so its life may be an artefact of the model. "
    if real is None:
        text += "No other hotspot is real. "
    elif real not in result.hotspots:
        where = ", ".join(f"{x:.5g}" for x in np.round(real.position, 9) + 0.0)
        blocks = f" ({real.life_blocks:.3g} blocks)" if real.life_blocks != real.life_cycles else ""
        text += f"The worst real hotspot is at ({where}), with {real.life_cycles:.3g} cycles{blocks}. "
    if SUPPORTS in (region.strip().lower() for region in result.settings.exclude):
        text += f"If so, choose the places that matter with {OPTION.only}."
    else:
        text += f"If so, leave it out with {OPTION.exclude} {SUPPORTS}"
    yield warning("support_first", text, hotspot=1)
