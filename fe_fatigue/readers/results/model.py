"""From a result file, or a mesh in memory, to a `Model`."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pyvista as pv

from ...arrays import Floats
from ...diagnostics import warning
from ...errors import InputError
from ...mesh.model import COMPONENTS, Model
from ...spelling import OPTION
from ...units import Units
from ..digest import file_record
from . import names
from .choices import Choice, read_choices
from .deck import read_deck
from .deck_sets import with_deck_sets
from .displacement import displacement_reader
from .formats import open_source
from .grid import build_grid, named_sets
from .order import Verdict, shared_orders
from .raw import RawResult, Source, Step
from .repair import repair
from .repair.draft import FARTHEST, Draft
from .repair.materials import material_array
from .repair.shapes import DIMENSIONS
from .scale import choose_units
from .steps import Found, chosen_step, kind_warnings
from .stress import Stress, stress_by_element
from .validity import deflection, inelastic, naming, softening

_FLAT = 1e-4  # of the size: ASCII formats round coordinates to six figures
_BENDING = 0.02  # of the peak stress
_MAY_BE_PEAK = 0.5  # averaging with a soft material halves a stress
_LEFT_OUT = ("shells_left_out", "layered_solids_left_out", "elements_without_stress")  # codes


@dataclass(frozen=True, eq=False)
class Inspection:
    """A model, with what `info` shows of its file."""

    model: Model
    source: Source
    result: RawResult
    stored: np.ndarray  # the stress where the file keeps it, as `verdict` reads it
    verdict: Verdict
    unit_refusals: tuple[str, ...]
    stress_refusals: tuple[str, ...]

    def checked(self, *, units: bool = True) -> Model:
        if refusals := self.stress_refusals + (self.unit_refusals if units else ()):
            raise InputError(refusals[0])
        return self.model


def read_model(
    source: Any,
    *,
    units: str | None = None,
    stress: str | None = None,
    order: str | Sequence[str] | None = None,
    step: int | None = None,
    solver_step: int | None = None,
    sets: str | Path | None = None,
) -> Model:
    """Read a finite-element result. What is not given is found from the file.

    Args:
        source: A result file, or a PyVista dataset or a meshio mesh, which is never changed. A model that was already
            read is returned as it is.
        units: The units of length and stress, such as "m-Pa". By default those that the file states, or else "mm-MPa".
        stress: The name of the stress array.
        order: The order of that array's components, such as "xx,yy,zz,xy,xz,yz".
        step: The stored result to read, counted from 1. Each increment, mode and frequency counts as one. By default
            the last that has stress or, of a harmonic response, the worst frequency.
        solver_step: In place of `step`, the solver's own load step or subcase. Its last increment is read.
        sets: A CalculiX or Abaqus input deck, whose node and element sets are added to the model's sets.

    Returns:
        The mesh with a stress at each node. Its `reading` says what was chosen, and its `warnings` what is in doubt.

    Raises:
        InputError: The file cannot be read, or it leaves a choice open that would change the life.
    """
    if isinstance(source, Model):
        chosen = any(value is not None for value in (stress, order, step, solver_step, sets))
        if chosen or (units is not None and Units.parse(units) != source.units):
            raise InputError(
                "This model is already read. Give units, stress, order, step and sets to read_model instead."
            )
        return source
    return inspect_model(
        source, units=units, stress=stress, order=order, step=step, solver_step=solver_step, sets=sets
    ).checked()


def read_unchecked(source: Any, **reading: Any) -> Model:
    """`read_model` for a viewer, where the units are asked for later. A viewer shows one stress array."""
    model = inspect_model(source, **reading).checked(units=False)
    if model.stress_imaginary is None:
        return model
    text = (
        "This step's stress is complex, and only its real part is shown. A life has both parts only if its filter "
        "follows the reader directly."
    )
    return replace(model, warnings=(*model.warnings, warning("complex_part_missing", text)))


def inspect_model(
    source: Any,
    *,
    units: str | None = None,
    stress: str | None = None,
    order: str | Sequence[str] | None = None,
    step: int | None = None,
    solver_step: int | None = None,
    sets: str | Path | None = None,
) -> Inspection:
    """Read a model. Refusals that still leave something to report are returned, not raised."""
    return inspect_fields(source, [(chosen_step(step, solver_step), stress)], units=units, order=order, sets=sets)[0]


def inspect_fields(
    source: Any,
    choices: Sequence[Choice],
    *,
    units: str | None,
    order: str | Sequence[str] | None,
    sets: str | Path | None = None,
    superposed: bool = False,
) -> list[Inspection]:
    """`inspect_model` for several fields on one grid. Where they are `superposed`, a chosen mode shape is in order."""
    given_units = None if units is None else Units.parse(units)
    deck = None if sets is None else read_deck(sets)
    path, opened = open_source(source)
    label = "The mesh" if path is None else str(path)
    found, draft = _repaired(label, opened, choices)
    first = found[0].result
    parts = _with_imaginary_parts(found)
    borrowed = path is None
    grid = build_grid(draft, first, _stress_arrays(found), borrowed)
    size = _size(draft, grid)
    normal = _plane_normal(draft, size)
    across = "" if normal is None or np.abs(normal).max() < 0.9999 else "xyz"[np.abs(normal).argmax()]
    verdicts = shared_orders(label, parts, draft, grid, order, across)
    tensors = [verdict.tensor(field.values) for field, verdict in zip(draft.fields, verdicts, strict=True)]
    scale = choose_units(label, first, given_units, size, tensors)
    ids = draft.of_points(draft.node_ids)
    ids = np.array(ids, np.int64, copy=True if ids is first.node_ids else None)
    if draft.added is not None:
        ids[draft.added] = -1
    bending = _bending(tensors, normal)
    with_sets = first if deck is None else with_deck_sets(first, deck)
    regions = tuple(named_sets(draft, with_sets))
    materials = material_array(first.fields)
    mesh = Model(grid, tensors[0], ids, scale.units, scale.source, path, {}, (), regions, materials, draft.twins)
    deck_record = {"sets_file": file_record(deck.path)} if deck else {}
    left_out = any(getattr(text, "code", "") in _LEFT_OUT for text in (*first.warnings, *draft.warnings))
    inspections = []
    for n, part in enumerate(parts):
        if borrowed and np.may_share_memory(tensors[n], part.stress.field.values):
            tensors[n] = tensors[n].copy()
    imaginary_tensors = iter(tensors[len(found) :])
    for (step, name), each, field, verdict, nodal in zip(choices, found, draft.fields, verdicts, tensors, strict=False):
        own = opened.steps[each.index]
        gap_warnings, refusals = _gaps(label, each.stress, verdict, order is not None, normal is None, across)
        mode = kind_warnings(own) if step is not None and not (superposed and own.is_shape) else ()
        warnings = (*each.result.warnings, *each.warnings, *mode, *draft.warnings, *verdict.warnings, *scale.warnings)
        reading: dict[str, Any] = {
            "arrays": list(each.stress.arrays),
            "order": list(filter(None, verdict.order)),
            "order_from": verdict.source,
            "location": field.location,
            "step": each.index + 1,
            "step_label": own.label,
            "steps": len(opened.steps),
            "step_from": "default" if step is None else "option",
        }
        reading |= _step_facts(own, each.stress) | ({"cells_left_out": True} if left_out else {})
        reading |= deck_record
        warnings += with_sets.warnings[len(first.warnings) :]
        warnings += inelastic(each.result.fields) or softening(each.stress, verdict.order, each.result.fields)
        warnings += (deflection(draft, each.result, normal) or bending) + gap_warnings
        warnings += tuple(naming(each.stress, scale.units, name is not None))
        model = replace(
            mesh,
            stress=nodal,
            stress_imaginary=next(imaginary_tensors) if each.stress.imaginary else None,
            read_displacement=displacement_reader(draft, each.result.fields, 3 if normal is None else 2, copy=borrowed),
            reading=reading,
            warnings=warnings,
        )
        stored = each.stress.field.as_stored
        refusals = refusals + each.result.refusals
        inspections.append(Inspection(model, opened, each.result, stored, verdict, scale.refusals, refusals))
    return inspections


def _stress_arrays(found: list[Found]) -> set[str]:
    stresses = [stress for each in found for stress in (each.stress, each.stress.imaginary) if stress]
    return {name for stress in stresses for name in stress.arrays}


def _with_imaginary_parts(found: list[Found]) -> list[Found]:
    """Each imaginary part follows as a field of its own. A stored von Mises stress belongs to neither part alone."""
    real = []
    imaginary = []
    for each in found:
        if each.stress.imaginary is None:
            real.append(each)
            continue
        result = replace(each.result, fields=[f for f in each.result.fields if not names.is_derived_stress(f.name)])
        real.append(replace(each, result=result))
        imaginary.append(replace(each, result=result, stress=replace(each.stress.imaginary, arrays=each.stress.arrays)))
    return real + imaginary


def _step_facts(step: Step, stress: Stress) -> dict[str, Any]:
    """What the reading records of a step that is not static."""
    kind = "harmonic" if stress.imaginary and step.kind == "static" else step.kind
    facts = {
        "step_kind": None if kind == "static" else kind,
        "frequency": step.frequency,
        "imaginary_arrays": list(stress.imaginary.arrays) if stress.imaginary else None,
    }
    return {key: value for key, value in facts.items() if value is not None}


def _repaired(label: str, source: Source, choices: Sequence[Choice]) -> tuple[list[Found], Draft]:
    """Where the nodal stress is averaged between materials, that at each element's own nodes is better."""

    def attempt(opened: Source) -> tuple[list[Found], Draft]:
        found = read_choices(label, opened, choices)
        parts = _with_imaginary_parts(found)
        return found, repair(label, [each.result for each in parts], [each.stress.field for each in parts])

    def by_element(index: int) -> RawResult:
        result = source.read(index)
        return replace(result, fields=[f for f in result.fields if f.location != "node" or f.name not in nodal])

    found, draft = attempt(source)
    nodal = _stress_arrays(found)
    other = stress_by_element(found[0].result.fields) if draft.blurred else None
    if other is not None and other.location == "element-node" and all(name is None for _, name in choices):
        found, draft = attempt(replace(source, read=by_element))
    if draft.blurred < _MAY_BE_PEAK:
        return found, draft
    averaged = warning(
        "stress_averaged_between_materials",
        f"Materials share nodes whose stress reaches {draft.blurred:.0%} of the peak, and that stress is one value "
        "for both sides. If they differ in stiffness, the stiffer one's life there comes out too long. Export the "
        "stress at each element's nodes, or give each material its own nodes and tie them.",
    )
    return found, draft.warned(averaged)


def _gaps(
    label: str, stress: Stress, verdict: Verdict, accepted: bool, solid: bool, across: str
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The warnings and the refusals about components that are not stored. --order has `accepted` that."""
    missing = [name for name in COMPONENTS if name not in verdict.order and not set(across) & set(name)]
    if not missing:
        if not across or accepted or across + across in verdict.order:
            return (), ()
        no_hoop = warning(
            "no_hoop_stress",
            f"The stress has no {across}{across}, which was taken as 0. That gives the right life in plane stress and "
            "in plane strain, but an axisymmetric section needs its hoop stress.",
        )
        return (no_hoop,), ()
    model = "a solid" if solid else "a section in this plane"
    gaps = f"The stress '{stress.field.name}' lacks {', '.join(missing)}, which {model} needs."
    if accepted:
        return (warning("components_taken_as_zero", f"{gaps} They were taken as 0."),), ()
    cure = f"Export them all or, if the rest are 0, give {OPTION.order} {','.join(filter(None, verdict.order))}."
    return (), (f"{label}: {gaps} {cure}",)


def _size(draft: Draft, grid: pv.UnstructuredGrid) -> float:
    """The longest side of the bounding box."""
    with np.errstate(all="ignore"):
        finite = np.isfinite(np.einsum("i->", np.asarray(grid.points).ravel()))
    size = float(np.ptp(np.reshape(grid.GetPoints().GetBounds(), (3, 2)), axis=1).max())
    if not finite or not 0 < size < FARTHEST:
        raise draft.refusal("the nodes' positions are not finite, or all the same. Export it again.")
    return size


def _plane_normal(draft: Draft, size: float) -> Floats | None:
    """None for solids."""
    if DIMENSIONS[draft.cells.types[0]] == 3:
        return None
    arms = draft.points - draft.points.mean(0, dtype=float)
    normal = np.linalg.eigh(arms.T @ arms)[1][:, 0]
    if np.abs(arms @ normal).max() > _FLAT * size:
        raise draft.refusal(
            "its elements with stress are shells that do not lie in one plane, or the skin of a solid. The method "
            "needs the stress under the surface: export solid elements, or a plane or axisymmetric section."
        )
    return normal


def _bending(tensors: list[Floats], normal: Floats | None) -> tuple[str, ...]:
    if normal is None:
        return ()
    from ...mesh.tensor import traction

    shear = max(np.abs(np.cross(traction(t, np.broadcast_to(normal, (len(t), 3))), normal)).max() for t in tensors)
    if shear <= _BENDING * max(np.abs(stress).max() for stress in tensors):
        return ()
    return (
        warning(
            "shell_shear",
            "This flat model carries shear across its plane, as a shell in bending does. The change of stress "
            "through a shell's thickness is not seen: unless this is a section in torsion, model the detail in "
            "solids.",
        ),
    )
