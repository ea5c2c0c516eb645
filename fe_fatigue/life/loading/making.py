"""The loading for what a user gave."""

from dataclasses import replace

import numpy as np

from ...arrays import Floats
from ...compiled import contiguous
from ...errors import InputError
from ...mesh.model import Model
from ...settings import Settings
from ...theory.damage.criterion import criterion_for
from ...theory.damage.solver import Solver, make_solver
from ...theory.load.loads import Loads
from ...theory.material.constants import MaterialConstants
from . import Loading
from .one_load import OneLoad


def one_load(model: Model, solver: Solver, settings: Settings) -> OneLoad:
    scale = model.units.mpa * settings.scale / settings.model_load
    return OneLoad(contiguous(model.stress), solver, criterion_for(solver.material, settings.criterion), scale)


def several_loads(mpa: float, fields: Floats, loads: Loads, material: MaterialConstants, settings: Settings) -> Loading:
    """`loads` are already divided by their model loads. If they all rise and fall together, they are one load."""
    criterion = criterion_for(material, settings.criterion)
    scale = mpa * settings.scale
    if (shares := _in_proportion(loads)) is not None:
        lead = np.abs(shares).argmax()
        spectrum = loads.spectrum(np.eye(len(shares))[lead])
        return OneLoad(
            contiguous(as_fields(loads, fields)), make_solver(material, spectrum, settings), criterion, scale
        )

    from ...theory.critical_plane.plane_rules import PlaneRules  # one load is spared importing these
    from .several_loads import SeveralLoads

    loads = replace(loads, values=scale * loads.values, twins=_twins(fields, loads))
    if not loads.by_sample and not len(loads.basis.histories):
        raise InputError("The channels cancel each other, so no stress varies. Check their signs and phases.")
    return SeveralLoads(contiguous(fields), PlaneRules(loads, material, settings), criterion)


def _twins(fields: Floats, loads: Loads) -> tuple[tuple[int, int], ...]:
    solved = fields.reshape(len(fields), -1, 6)
    found = []
    seen = dict[bytes, int]()
    for row in np.flatnonzero(~loads.steady).tolist():
        first = seen.setdefault(solved[:: 1 + len(solved) // 1000, row].tobytes(), row)
        if first != row and np.array_equal(solved[:, first], solved[:, row]):
            found.append((row, first))
    return tuple(found)


def as_fields(loads: Loads, solved: Floats) -> Floats:
    """The solved stresses (points, 6 × channels) as their loading holds them."""
    shares = _in_proportion(loads)
    return solved if shares is None or len(shares) == 1 else shares @ solved.reshape(len(solved), -1, 6)


def _in_proportion(loads: Loads) -> Floats | None:
    """Each channel as a multiple of the largest, if that is all there is to them."""
    sizes = np.abs(loads.values).max(axis=1)
    lead = loads.values[sizes.argmax()]
    shares = loads.values @ lead / (lead @ lead)
    alike = (np.abs(loads.values - np.outer(shares, lead)).max(axis=1) <= 1e-12 * sizes).all()
    return shares if alike and not sizes[loads.steady].any() else None
