"""A hotspot's life by the other methods, from the stress that is already sampled under it."""

from contextlib import suppress

from ..errors import InputError
from ..settings import CHOICES
from ..theory.damage.solver import by_method
from .hotspot import Hotspot


def second_opinions(hotspot: Hotspot) -> dict[str, float]:
    """The life in cycles by each method that the load and the material allow, the analysis's own included.

    The other options stay as they are, except that the local-strain methods keep to SWT and have no knee.
    """
    solver = hotspot.site.solver
    lives = {}
    for method in CHOICES["method"]:
        if method == solver.rules.method:
            lives[method] = hotspot.life_cycles
            continue
        with suppress(InputError):
            lives[method] = hotspot.site.profile.life(by_method(solver, method))[0]
    return lives
