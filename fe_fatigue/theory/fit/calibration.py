"""What every fit of a material ends in."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

from ...arrays import Floats
from ...diagnostics import Diagnostic, unique, warning
from ...errors import InputError
from ...spelling import OPTION
from ..material.constants import MaterialConstants
from ..material.keys import read_back, to_toml
from .fitting import Fit
from .tests import Tests

_POOR_SCATTER = 0.5  # in log10 life
_HOPELESS_SCATTER = 1.0  # in log10 life


@dataclass(frozen=True, eq=False)
class Calibration:
    """A fitted material, and how well the tests fix it.

    Attributes:
        material: With the fitted constants.
        intervals: The 95% confidence interval of each constant that was fitted.
        scatter: The standard deviation of log10 life about the fit.
        predicted: Each test's life in cycles, by the fitted material.
        tests: The tests, as they were read.
        edge: Materials on the boundary of the confidence region.
        options: Those that an analysis must use to agree with the fit.
        warnings: The reasons to doubt the fit.
        equivalent: If an S-N curve was fitted, each test's stress on it.
        nodes: For each model, the solver's number of the node that was fitted.
    """

    material: MaterialConstants
    intervals: dict[str, tuple[float, float]]
    scatter: float
    predicted: Floats = field(repr=False)
    tests: Tests = field(repr=False)
    edge: tuple[MaterialConstants, ...] = field(repr=False)
    options: dict[str, str | float] = field(default_factory=dict)
    warnings: tuple[Diagnostic, ...] = ()
    equivalent: Floats | None = field(default=None, repr=False)
    nodes: dict[str, int] = field(default_factory=dict)

    @property
    def node(self) -> int | None:
        """That of the first model; None for plain tests."""
        return next(iter(self.nodes.values()), None)

    def with_warnings(self, *warnings: str) -> "Calibration":
        """With more warnings, before those that it has.

        Args:
            warnings: The messages.
        """
        return replace(self, warnings=unique([*warnings, *self.warnings]))

    def to_toml(self) -> str:
        """The text of the material file."""
        kind = "plain" if self.node is None else "notched"
        notes = [f"Fitted to {len(self.predicted)} {kind} tests, with a scatter of {self.scatter:.3g} in log10 life."]
        notes += [f"{name}: 95% between {low:.5g} and {high:.5g}" for name, (low, high) in self.intervals.items()]
        notes += [f"Use it with {OPTION[name]} {value}" for name, value in self.options.items()]
        return "".join(f"# {note}\n" for note in notes) + to_toml(self.material)


def calibration_of(tests: Tests, fit: Fit, fitted: Callable[[Floats], MaterialConstants], *names: str) -> Calibration:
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
    material = read_back(best)
    found = Calibration(material, intervals, fit.scatter, 10**fit.predicted, tests, edge)
    return (
        found.with_warnings(warning("fit_poor", f"The fit is poor: {miss}.")) if fit.scatter > _POOR_SCATTER else found
    )
