"""Finding the stress among a result's arrays."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...errors import InputError, suggestion
from ...mesh.model import COMPONENTS
from ...spelling import OPTION
from . import names
from .columns import MATRIX, has_nonzero, repeats_agree
from .complex_stress import imaginary_parts, without_polar
from .names import Order
from .raw import LOCATIONS, Field

_LISTED = 20

Candidate = tuple[Field, list[Field]]  # what has the shape of a tensor: its first array, named for all, and its arrays


class NoStressError(InputError):
    """This step has no stress; an earlier one may."""


@dataclass(frozen=True, eq=False)
class Stress:
    field: Field  # one array, or a scalar per component side by side
    arrays: tuple[str, ...]
    orders: tuple[Order, ...] = ()  # those that are still possible, the likeliest first
    rare_orders: tuple[Order, ...] = ()  # taken only on strong evidence
    order_from: str = ""
    warnings: tuple[str, ...] = ()
    imaginary: "Stress | None" = None  # the other part of a complex stress


def find_stress(label: str, fields: list[Field], name: str | None) -> Stress:
    """The array called `name`, or else the likeliest. A complex stress comes with its imaginary part."""
    if all(field.name != name for field in fields):
        fields = without_polar(fields)
    partners = imaginary_parts(fields)
    if whole := [field for field in fields if field.name == name and field.values.shape[1] >= 6]:
        fields = fields if names.is_strain(whole[0].name) else whole  # a file may hold a thousand arrays
    if name is None:
        others = set(partners.values())
        fields = [field for field in fields if field not in others]
    candidates = _candidates(fields)
    stress = _by_rank(label, fields, candidates) if name is None else _by_name(label, fields, candidates, name)
    own = [field for field in fields if field.name in stress.arrays and field.location == stress.field.location]
    if not any(field in partners for field in own):
        return stress
    if lacking := [field.name for field in own if field not in partners]:
        raise InputError(f"{label}: the stress is complex, but '{lacking[0]}' has no imaginary part. Export it too.")
    # Under the names of the real part, the imaginary arrays are put together in the same way.
    renamed = [replace(field, values=partners[field].values, stored=partners[field].stored) for field in own]
    listed = name is not None and name not in stress.arrays and "," in name
    imaginary = _by_name(label, renamed, _candidates(renamed), name if name and listed else stress.arrays[0])
    return replace(stress, imaginary=replace(imaginary, arrays=tuple(partners[field].name for field in own)))


def stress_by_element(fields: list[Field]) -> Field | None:
    """The stress that would be read if there were none at the nodes."""
    try:
        return find_stress("", [field for field in fields if field.location != "node"], None).field
    except InputError:
        return None


def normal_strains(fields: Sequence[Field], location: str) -> tuple[str, list[np.ndarray]] | None:
    """The name of a total or mechanical strain, and its columns xx, yy and perhaps zz."""
    for field, arrays in _candidates([f for f in fields if f.location == location and names.is_total_strain(f.name)]):
        columns = [column for array in arrays for column in array.values.T]
        labels = [re.sub(r"(?i)^[lmn]?e(ps?)?", "", label) for label in field.components]
        order = names.components(labels) if any(labels) else ()
        order = order if "xx" in order else {3: COMPONENTS[:2], 9: MATRIX}.get(len(columns), COMPONENTS[:3])
        if {"xx", "yy"} <= set(order):
            return field.name, [columns[order.index(axis)] for axis in ("xx", "yy", "zz") if axis in order]
    return None


def count_stresses(fields: Sequence[Field]) -> int:
    """How many tensors could be a stress. The same one at the nodes and in the elements counts once."""
    imaginary = set(imaginary_parts(fields).values())
    candidates = _candidates([field for field in fields if field not in imaginary])
    return len({_identity(pair, candidates) for pair in candidates if names.stress_rank(pair[0].name) is not None})


def _candidates(fields: list[Field]) -> list[Candidate]:
    found = _from_rows(fields)
    rows = [array for _, arrays in found for array in arrays]
    scalars: dict[tuple[str, str], list[tuple[str, Field]]] = defaultdict(list)
    for field in fields:
        if field in rows:
            continue
        if field.values.shape[1] in (2, 3) and (row := names.split_row(field.name)):
            columns = zip("xyz", np.hsplit(field.values, field.values.shape[1]), strict=False)
            own = [(row[1] + axis, replace(field, values=column)) for axis, column in columns]
            scalars[row[0], field.location][:0] = own  # a scalar of the same name overrides a column of padding
        elif field.values.shape[1] in (3, 4) or field.values.shape[1] >= 6:
            found.append((field, [field]))
        elif field.values.shape[1] == 1 and (parts := names.split_scalar(field.name)):
            scalars[parts[0], field.location].append((parts[1], field))
    for (stem, location), every in scalars.items():
        if stem in ("s", "sigma", "o"):  # whose shears may have a letter of their own
            every = [*scalars.get(("tau", location), []), *scalars.get(("t", location), []), *every]
        for members in _variants(every):
            by_component = dict(zip(names.components([label for label, _ in members]), members, strict=True))
            present = tuple(component for component in COMPONENTS if component in by_component)
            arrays = [by_component[component][1] for component in present]
            if len(arrays) > 1 and (len(arrays) > 3 or any(len(by_component[c][0]) == 2 for c in present)):
                found.append((replace(arrays[0], name=stem, components=present), arrays))
    return found + _numbered(fields)


def _variants(members: list[tuple[str, Field]]) -> list[list[tuple[str, Field]]]:
    """Scalars whose names have the same words are several tensors if a label repeats, as at F=1 and at F=-1."""
    alike = defaultdict(set)
    spelt = defaultdict(list)
    for label, field in members:
        alike[label, names.words(field.name)].add(field.name)
        spelt[re.sub(r"\d" if label.isdigit() else "[xyzXYZ]", "", field.name)].append((label, field))
    return list(spelt.values()) if any(len(same) > 1 for same in alike.values()) else [members]


def _from_rows(fields: list[Field]) -> list[Candidate]:
    """Vectors such as stress[0] and stress[1] are the rows of one tensor, if they make a symmetric one."""
    found = []
    for (stem, _), own in _by_number([field for field in fields if field.values.shape[1] in (2, 3)]).items():
        rows = [own[n] for n in sorted(own)]
        if len(rows) in (2, 3) and len({row.values.shape for row in rows}) == 1 and names.stress_rank(stem) is not None:
            width = rows[0].values.shape[1]
            order = names.components([row + column for row in "xyz"[: len(rows)] for column in "xyz"[:width]])
            values = np.hstack([row.values for row in rows])
            padded = len(rows) == width or not has_nonzero(values[:, 2::3])
            if padded and repeats_agree(values, order):
                found.append((replace(rows[0], name=stem, components=order), rows))
    return found


def _by_number(fields: list[Field]) -> dict[tuple[str, str], dict[int, Field]]:
    """Those whose names end in a digit, by the rest of the name, with its signs, and the location."""
    groups: dict[tuple[str, str], dict[int, Field]] = defaultdict(dict)
    for field in fields:
        if match := re.fullmatch(r"(.*?\D) ?(\d)", names.words(field.name)):
            groups[match[1].strip() + "".join(names.signs(field.name)), field.location][int(match[2])] = field
    return groups


def _numbered(fields: list[Field]) -> list[Candidate]:
    """Scalars such as stress_0 to stress_5 are the unnamed columns of one array."""
    groups = _by_number([field for field in fields if field.values.shape[1] == 1])
    return [
        (replace(own[min(own)], name=stem, components=()), [own[n] for n in sorted(own)])
        for (stem, _), own in groups.items()
        if len(own) in (6, 9) and min(own) < 2 and max(own) - min(own) < len(own)
    ]


def _gathered(field: Field, arrays: list[Field]) -> Stress:
    if len(arrays) > 1:
        stored = None if field.stored is None else np.hstack([array.as_stored for array in arrays])
        field = replace(field, values=np.hstack([array.values for array in arrays]), stored=stored)
    if field.values.dtype.kind != "f":
        field = replace(field, values=field.values.astype(float))
    return Stress(field, tuple(dict.fromkeys(array.name for array in arrays)))


def _by_rank(label: str, fields: list[Field], candidates: list[Candidate]) -> Stress:
    ranked = defaultdict(list)
    for field, arrays in candidates:
        rank = names.stress_rank(field.name, field.components)
        part_of_tensor = len(arrays) == 1 and (split := names.split_scalar(field.name)) and split[1].isalpha()
        if rank is not None and not part_of_tensor:
            ranked[rank > 1, _width(arrays) < 3, LOCATIONS.index(field.location), rank].append((field, arrays))
    if not ranked:
        possible = [field.name for field, _ in candidates if not names.is_strain(field.name)]
        cure = f"Name it with {OPTION.stress}, or export" if possible else "Export"
        raise NoStressError(f"{label}: no stress tensor was found. {_listing(fields)} {cure} all stress components.")
    best = ranked[min(ranked)]
    if len({_identity(pair, best) for pair in best}) > 1:
        raise _several(label, "could be the stress", best)
    return _gathered(*max(best, key=lambda pair: _width(pair[1])))


def _identity(candidate: Candidate, among: list[Candidate]) -> tuple[str, ...]:
    field, arrays = candidate
    twin = any(
        other is not field and (other.name, other.location) == (field.name, field.location) for other, _ in among
    )
    return (
        names.without_form(field.name),
        *names.signs(arrays[0].name),
        arrays[0].name if twin and len(arrays) > 1 else "",
    )


def _several(label: str, what: str, found: list[Candidate]) -> InputError:
    choices = ", ".join(f"'{arrays[0].name}'" for _, arrays in found[:_LISTED])
    return InputError(f"{label}: several arrays {what}: {choices}. Choose one with {OPTION.stress}.")


def _loosely(name: str) -> tuple[str, ...]:
    return names.words(name), *names.signs(name)


def _side_by_side(fields: list[Field], name: str) -> list[Candidate]:
    """Arrays whose names are given with commas between them, as the unnamed columns of one."""
    wanted = [part.strip() for part in name.split(",")]
    found = []
    for location in LOCATIONS if len(wanted) > 1 else ():
        here = {field.name: field for field in fields if field.location == location}
        arrays = [here[part] for part in wanted if part in here]
        if len(arrays) == len(wanted) and (_width(arrays) in (3, 4) or _width(arrays) >= 6):
            found.append((replace(arrays[0], name=name, components=()), arrays))
    return found


def _width(arrays: list[Field]) -> int:
    return sum(array.values.shape[1] for array in arrays)


def _by_name(label: str, fields: list[Field], candidates: list[Candidate], name: str) -> Stress:
    if not isinstance(name, str):
        raise InputError(f"{OPTION.stress} takes the name of an array, not {name!r}.")
    exact = [pair for pair in candidates if any(array.name == name for array in pair[1])]
    stems = [pair for pair in candidates if pair[0].name == name]
    others = [] if exact else candidates
    near = [pair for pair in others if _loosely(name) in {_loosely(f.name) for f in (pair[0], *pair[1])}]
    is_array = any(field.name == name for field in fields)
    if found := exact or ([] if is_array and not stems else stems or near) or _side_by_side(fields, name):
        best = min(LOCATIONS.index(field.location) for field, _ in found)
        found = [pair for pair in found if pair[0].location == LOCATIONS[best]]
        if not exact and len({arrays[0].name for _, arrays in found}) > 1:
            raise _several(label, f"match '{name}'", found)
        field, arrays = found[0]
        if names.is_strain(field.name) or names.is_displacement(field.name):
            raise InputError(f"{label}: '{name}' is a strain or a displacement, not a stress. {_listing(fields)}")
        return _gathered(field, arrays)
    if any(field.name == name for field in fields):
        raise InputError(
            f"{label}: '{name}' is not a tensor: {OPTION.stress} needs 3, 4, 6 or more components, or a scalar each."
        )
    hint = suggestion(name, [field.name for field, _ in candidates]) if candidates else _listing(fields)
    raise NoStressError(f"{label}: there is no array '{name}' for {OPTION.stress}. {hint}")


def _listing(fields: list[Field]) -> str:
    known = list(dict.fromkeys(f"'{field.name}'" for field in fields))
    more = f" and {len(known) - _LISTED} more" if len(known) > _LISTED else ""
    return f"The arrays are {', '.join(known[:_LISTED])}{more}." if known else "There are no result arrays."


def is_zero(stress: Stress) -> bool:
    """Whether there is no value but 0. A spread of rows nearly always shows otherwise."""
    values = stress.field.values
    if has_nonzero(values[:: len(values) // 1000 + 1]) or has_nonzero(values):
        return False
    return stress.imaginary is None or is_zero(stress.imaginary)
