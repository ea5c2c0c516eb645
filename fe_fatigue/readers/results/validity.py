"""What a result's arrays and their names show about its stress: that it is not elastic, or belongs to a shell."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from ...arrays import Floats
from ...diagnostics import warning
from ...spelling import OPTION
from ...units import Units
from . import names
from .displacement import as_vectors, displacement_columns
from .raw import Field, RawResult
from .repair.draft import Draft
from .repair.materials import labelling
from .stress import Stress, normal_strains

_STRAIN = 1e-6  # smaller plastic strains are rounding
_DEFLECTION = 0.02  # of the displacement in the plane
_SAMPLE = 5000  # points
_SOFTER = 0.9  # the secant modulus at the peak, over the elastic one
_LINEAR = 0.01  # what is left of Hooke's law where the stress is low
_STRESS_UNIT = re.compile(r"(?i:(?<![a-z])([kmg]?pa|[pk]si)(?![a-z]))")
_QUALIFIER = re.compile(
    r"(?i)(?<![a-z])(incr(ement)?|delta|initial|residual|thermal|visc\w+|reynolds|normali[sz]ed|scaled|amplitude|range"
    r"|local|cylindrical|spherical|polar|top|bottom|membrane|bending|old|previous|compression|negative|x ?10+)(?![a-z])"
    r"|^[-−]"
)
_AT_GAUSS_POINTS = re.compile(r"gauss|integration ?points?|quadrature|\b(ip|gp|qp)\b")


def naming(stress: Stress, units: Units, chosen: bool) -> Iterator[str]:
    """Warnings about the words in the stress's name. One that was `chosen` has been seen by the user."""
    name = stress.arrays[0]
    if (unit := _STRESS_UNIT.search(name)) and unit[0].lower() != units.stress.lower():
        yield warning(
            "unit_in_stress_name",
            f"The name '{name}' says {unit[0]}, but the stress was read in {units.stress}. Check {OPTION.units}.",
        )
    if not chosen and (word := _QUALIFIER.search(name)):
        yield (
            warning(
                "qualified_stress_name",
                f"'{name}' was taken for the whole stress in the global axes, though its name says '{word[0]}'. Give "
                f"{OPTION.stress} to confirm it.",
            )
        )
    if stress.field.location == "node" and _AT_GAUSS_POINTS.search(names.words(name)):
        yield (
            warning(
                "stress_not_extrapolated",
                f"'{name}' is stored at the nodes, but its name says Gauss points. Values copied from there blunt the "
                "peak at a notch, so the life comes out too long. Export the stress extrapolated to the nodes.",
            )
        )


def softening(stress: Stress, order: names.Order, fields: Sequence[Field]) -> tuple[str, ...]:
    """Where no plastic strain is stored, the total strain shows it. In an isotropic material the differences between
    the normal stresses are one multiple of those between the strains, whatever the temperature."""
    field = stress.field
    found = normal_strains(fields, field.location) if {"xx", "yy"} <= set(order) else None
    if found is None or any(np.ptp(own.values) for own in labelling(fields)):
        return ()
    name, columns = found
    axes = [order.index(axis) for axis in ("xx", "yy", "zz") if axis in order][: len(columns)]
    rows = slice(None, None, len(field.values) // (20 * _SAMPLE) | 1)
    pairs = np.stack([field.values[rows, axes], np.column_stack([own[rows] for own in columns[: len(axes)]])])
    pairs = pairs[:, np.isfinite(pairs).all((0, 2))].astype(float)
    stresses, strains = pairs - np.roll(pairs, 1, axis=2)
    size = np.abs(stresses).max(1, initial=0)
    low = (size > 0) & (size < size.max(initial=0) / 3)
    high = size > 0.9 * size.max(initial=0)
    if np.count_nonzero(low) < 5 or not (strains[low].any() and strains[high].any()):
        return ()
    elastic, secant = (np.vdot(stresses[at], strains[at]) / np.vdot(strains[at], strains[at]) for at in (low, high))
    linear = np.median(np.abs(stresses[low] - elastic * strains[low]).max(1) / size[low]) < _LINEAR
    if not linear or not 0 < secant < _SOFTER * elastic:
        return ()
    return (
        warning(
            "inelastic_result",
            f"Where the stress is highest, the strain '{name}' is {elastic / secant:.3g} times the elastic one, as "
            "after plastic yielding. That cuts the peaks, so the life comes out too long: solve the model with a "
            "linear elastic material.",
        ),
    )


def inelastic(fields: Sequence[Field]) -> tuple[str, ...]:
    for name, values in _inelastic_arrays(fields):
        peak = np.abs(values).max(initial=0, where=np.isfinite(values))
        if peak > _STRAIN:
            return (
                warning(
                    "inelastic_result",
                    f"The result has plastic or creep strain: '{name}' reaches {peak:.3g}. The method scales an "
                    "elastic stress with the load. Yielding has cut the peaks, so the life comes out too long: solve "
                    "the model with a linear elastic material.",
                ),
            )
    return ()


def _inelastic_arrays(fields: Sequence[Field]) -> Iterator[tuple[str, np.ndarray]]:
    for field in fields:
        if names.is_inelastic(field.name):
            yield field.name, field.values
        elif field.values.shape[1] == len(field.components):
            named = zip(field.components, field.values.T, strict=True)
            yield from ((f"{field.name} {label}", column) for label, column in named if names.is_inelastic(label))


def deflection(draft: Draft, result: RawResult, normal: Floats | None) -> tuple[str, ...]:
    """A flat shell's stress is that of its middle or of one face, but its displacement shows the bending."""
    if normal is None:
        return ()
    rows = draft.of_points(np.arange(len(result.points)))
    rows = (rows if draft.added is None else rows[~draft.added])[:: len(rows) // _SAMPLE + 1]
    if not (columns := displacement_columns(result.fields)):
        return ()
    moved = as_vectors({axis: values[rows] for axis, values in columns.items()})
    if not np.isfinite(moved).all() or not moved.any():
        return ()
    arms = result.points[rows] - result.points[rows].mean(0, dtype=float)
    arms = np.pad(arms, ((0, 0), (0, 3 - arms.shape[1])))
    arms -= np.outer(arms @ normal, normal)
    across = moved @ normal - (moved @ normal).mean()
    along = np.ptp(moved - np.outer(moved @ normal, normal), axis=0).max()
    bent = np.ptp(across - arms @ np.linalg.lstsq(arms, across, rcond=1e-8)[0])  # less its tilt as a rigid body
    if bent <= _DEFLECTION * along + 1e-4 * np.abs(moved).max():
        return ()
    return (
        warning(
            "shell_deflection",
            f"This flat model deflects by {bent:.3g} across its plane, as a shell in bending does. The file has one "
            "stress through the thickness, so that on the faces may be far higher, and the life far shorter. Unless "
            "this is a section in torsion, model the detail in solids.",
        ),
    )
