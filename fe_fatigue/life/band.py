"""Where nine tests in ten have fallen, around a predicted life."""

from ..theory.damage.solver import Solver


def life_band(solver: Solver, life_cycles: float) -> tuple[float, float] | None:
    """In cycles. None where no tests tell."""
    return None
