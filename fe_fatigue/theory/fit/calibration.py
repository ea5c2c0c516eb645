"""What every fit of a material ends in."""

import tomllib
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from ...arrays import Floats
from ...errors import InputError
from ...spelling import OPTION
from ..material.constants import Material
from ..material.keys import parse, to_toml
from .fitting import Fit
from .tests import Tests

_POOR_SCATTER = 0.5  # in log10 life
_HOPELESS_SCATTER = 1.0  # in log10 life


@dataclass(frozen=True, eq=False)
class Calibration:
    """A fitted material, and how well the tests fix it."""

    material: Material
    intervals: dict[str, tuple[float, float]]  # 95% confidence, for each constant that was fitted
    scatter: float  # the standard deviation of log10 life about the fit
    predicted: Floats = field(repr=False)  # each test's life in cycles, by the fitted material
    tests: Tests = field(repr=False)
    edge: tuple[Material, ...] = field(repr=False)  # materials around the confidence region
    options: dict[str, str | float] = field(default_factory=dict)  # those that an analysis must use to agree with it
    warnings: tuple[str, ...] = ()
    equivalent: Floats | None = field(default=None, repr=False)  # where an S-N curve is fitted, each test's place on it
    nodes: dict[str, int] = field(default_factory=dict)  # by model, the solver's number of the node that was fitted

    @property
    def node(self) -> int | None:
        """That of the first model; None for plain tests."""
        return next(iter(self.nodes.values()), None)

    def remarking(self, *remarks: str) -> "Calibration":
        return replace(self, warnings=(*remarks, *self.warnings))

    def to_toml(self) -> str:
        """The text of the material file."""
        kind = "plain" if self.node is None else "notched"
        notes = [f"Fitted to {len(self.predicted)} {kind} tests, with a scatter of {self.scatter:.3g} in log10 life."]
        notes += [f"{name}: 95% between {low:.5g} and {high:.5g}" for name, (low, high) in self.intervals.items()]
        notes += [f"Use it with {OPTION[name]} {value}" for name, value in self.options.items()]
        return "".join(f"# {note}\n" for note in notes) + to_toml(self.material)


def conclude(tests: Tests, fit: Fit, fitted: Callable[[Floats], Material], *names: str) -> Calibration:
    """`fitted` makes a material of the fit's parameters, and `names` are the constants that they set."""
    miss = f"the tests lie a factor of {10**fit.scatter:.3g} from the best fit (one standard deviation)"
    if fit.scatter > _HOPELESS_SCATTER:
        raise InputError(f"{tests.source}: {miss}, so no constants explain them. Check the columns and the model.")
    best = fitted(fit.best)
    edge = tuple(map(fitted, fit.edge))
    values = {name: [getattr(material, name) for material in (best, *edge)] for name in names}
    intervals = {name: (min(found), max(found)) for name, found in values.items()}
    if best.estimate and best.name == best.spec:
        best = replace(best, name=f"{best.name}, fitted")
    # Through its file, which checks it, and estimates afresh whatever depends on the fitted constants.
    material = parse(type(best), tomllib.loads(to_toml(best)))
    found = Calibration(material, intervals, fit.scatter, 10**fit.predicted, tests, edge)
    return found.remarking(f"The fit is poor: {miss}.") if fit.scatter > _POOR_SCATTER else found
