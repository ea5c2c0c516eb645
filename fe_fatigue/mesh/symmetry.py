"""Declared symmetry planes: which boundary faces are mirrors, and whether the stress bears that out."""

from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..diagnostics import Diagnostic, warning
from ..errors import InputError
from ..spelling import OPTION
from .cells import corners_of
from .cracks import open_faces
from .geometry import Geometry
from .graph import components
from .planes import Plane, end_on, flat_ends
from .tensor import as_matrices, invariants
from .vectors import dots, without

# As shares of a field's root mean square: the shear that a symmetric one stays under on its plane, and the stress
# there, against that of the cells beside it, under which it changes sign.
SHEARED = 0.25
VANISHING = 0.1
_TIP_RINGS = 2  # of cells around a crack tip
_TIP_SHARE = 0.8  # of the highest stress in those cells: the tip's own opening stress is at least this
FAINT = 0.05  # a field that never reaches this share of the strongest is not worth a warning


class _OnPlane(NamedTuple):
    """The stress at the corners of a plane's faces, each (rows, fields)."""

    rows: Ints  # of the surface
    area: Floats  # (rows,) shares that add up to 1
    pull: Floats
    shear: Floats
    principal: Floats  # the largest magnitude

    def rms(self, values: Floats) -> Floats:
        return np.sqrt(self.area @ values**2)


def mirror_faces(
    geometry: Geometry, fields: Floats, loads: Floats, planes: list[Plane]
) -> tuple[Bools, list[Diagnostic]]:
    """The mirrors among the boundary faces, and what there is to say of the planes.

    `fields` are (nodes, 6 × solved fields), and `loads` the most that each is multiplied by.
    """
    mirror = np.zeros(geometry.surface.faces, bool)
    warnings = []
    for given in planes:
        plane, faces = end_on(geometry, given)
        if not faces.any():
            raise InputError(_no_such_end(geometry, given))
        on = _on_plane(geometry, fields, plane, faces)
        skew = _skew(geometry, fields, on)
        if skew.any():
            warnings += _about_skew(given, skew, loads * abs(fields).max(0).reshape(-1, 6).max(1))
        mirror |= faces
        if not _is_axis(geometry, fields, on):
            # A load that runs along the plane says nothing of a crack in it.
            weight = (loads * ~skew * on.rms(on.pull) / (on.rms(on.principal) + 1e-300)) ** 2
            pull, principal = (np.sqrt(values**2 @ weight) for values in (on.pull, on.principal))
            cracked = open_faces(geometry.surface, on.rows, pull, principal)[0]
            cracked, front = _with_a_tip(geometry, fields, weight, on.rows, pull, cracked)
            mirror &= ~cracked
            if cracked.any():
                where = ", ".join(f"{x:.5g}" for x in geometry.cells.points[front])
                warnings.append(
                    warning(
                        "crack_in_symmetry_plane",
                        f"Part of the symmetry plane {given} carries no stress and is taken for the face of a crack, "
                        f"with its most stressed tip at ({where}). Check that this is where the model's crack ends.",
                    )
                )
    return mirror, warnings


def _with_a_tip(
    geometry: Geometry, fields: Floats, weight: Floats, rows: Ints, pull: Floats, cracked: Bools
) -> tuple[Bools, int]:
    """The unstressed patches that end in a crack tip, and the most stressed node of those tips.

    A tip is a peak of stress in the material too. Beside an unloaded rib that a plane cuts, the stress is higher.
    """
    surface = geometry.surface
    cells = geometry.cells
    here = np.flatnonzero(cracked[surface.face[rows]])
    face = surface.face[rows[here]]
    nodes, place = np.unique(surface.place[rows[here]], return_inverse=True)
    patch = components(surface.faces + len(nodes), face, surface.faces + place)[face]
    kept = np.zeros(surface.faces, bool)
    tips = []
    for label in np.unique(patch):
        own = here[patch == label]
        tip = own[pull[own].argmax()]
        corners = surface.node[rows[[tip]]]
        for _ in range(_TIP_RINGS):
            entries = np.flatnonzero(np.isin(cells.connectivity, corners, kind="table"))
            corners = np.unique(corners_of(cells, np.searchsorted(cells.offsets, entries, "right") - 1))
        around = np.sqrt(_largest(_tensors(geometry, fields, corners)) ** 2 @ weight).max()
        if pull[tip] >= _TIP_SHARE * around:
            kept[face[patch == label]] = True
            tips.append(tip)
    return kept, int(surface.place[rows[max(tips, key=pull.__getitem__)]]) if tips else -1


def axis_faces(geometry: Geometry, fields: Floats) -> Bools:
    """The boundary faces on the axis of an axisymmetric section, if that is a coordinate axis.

    One field that shows it is enough: torsion vanishes on an axis, and any other load stretches it equally all round.
    """
    out = np.array(geometry.cells.plane)
    for normal in np.eye(3)[np.abs(out) < 1e-6] if out.any() else ():
        plane, faces = end_on(geometry, Plane.of(normal, 0))
        if not faces.any():
            continue
        on = _on_plane(geometry, fields, plane, faces)
        stress = as_matrices(fields.reshape(len(fields), -1, 6))
        twist = np.linalg.norm(without(stress @ out, out), axis=-1)
        is_torsion = twist.max(0) > 0.5 * abs(stress).max((0, 2, 3))
        zero_on_axis = on.rms(twist[geometry.surface.node[on.rows]]) < VANISHING * np.sqrt((twist**2).mean(0))
        stretched = _hoop_is_radial(geometry, fields, on) & on.pull.any(0)
        if np.where(is_torsion, zero_on_axis, stretched).any():
            return faces
    return np.zeros(geometry.surface.faces, bool)


def likely_plane(geometry: Geometry, field: Floats, mirror: Bools, point: Floats, within: float) -> Plane | None:
    """A flat end of the model that is pulled hard near a point and carries no shear, as a cut through a crack is."""
    surface = geometry.surface
    near = np.linalg.norm(geometry.cells.points[surface.node] - point, axis=1) <= within
    for plane, faces in flat_ends(geometry, np.flatnonzero(near)):
        on = _on_plane(geometry, field, plane, faces)
        pulled = (abs(on.pull) > 0.7 * on.principal)[near[on.rows]].any()
        if pulled and not mirror[faces].any() and on.area @ on.shear < 0.05 * (on.area @ abs(on.pull)):
            return plane
    return None


def _no_such_end(geometry: Geometry, plane: Plane) -> str:
    ends = ", ".join(str(end) for end, _ in flat_ends(geometry, np.flatnonzero(geometry.surface.is_corner)))
    return (
        f"{OPTION.symmetry} {plane}: the model does not end in a flat face on that plane. "
        f"{f'It does on {ends}. ' if ends else ''}Declare only planes that cut the model, in its units."
    )


def _tensors(geometry: Geometry, fields: Floats, nodes: Ints) -> Floats:
    """(nodes, fields, 3, 3). A section's shear out of its plane, as in torsion, is as severe with either sign."""
    stress = as_matrices(fields[nodes].reshape(len(nodes), -1, 6))
    out = np.array(geometry.cells.plane)
    twist = without(stress @ out, out)[..., None] * out
    return stress - twist - twist.swapaxes(-1, -2)


def _largest(stress: Floats) -> Floats:
    return invariants(stress.reshape(-1, 9)[:, [0, 4, 8, 1, 5, 2]])[0].reshape(stress.shape[:2])


def _on_plane(geometry: Geometry, fields: Floats, plane: Plane, faces: Bools) -> _OnPlane:
    surface = geometry.surface
    normal = np.array(plane.normal)
    rows = np.flatnonzero(faces[surface.face] & surface.is_corner)
    nodes, place = np.unique(surface.node[rows], return_inverse=True)
    stress = _tensors(geometry, fields, nodes)
    area = surface.width[rows] ** surface.side.shape[1]
    pull = stress @ normal @ normal
    shear = without(stress @ normal, normal)
    return _OnPlane(rows, area / area.sum(), pull[place], np.sqrt(dots(shear, shear))[place], _largest(stress)[place])


def _skew(geometry: Geometry, fields: Floats, on: _OnPlane) -> Bools:
    """For each field, whether it shears the plane or changes its sign there. Its mirror image does neither."""
    corners = corners_of(geometry.cells, geometry.surface.cell[on.rows])
    nodes, place = np.unique(corners, return_inverse=True)
    beside = _largest(_tensors(geometry, fields, nodes))[place.reshape(corners.shape)].max(1)
    size = on.rms(on.principal)
    return (on.rms(on.shear) > SHEARED * size) | (size < VANISHING * on.rms(beside))


def _about_skew(plane: Plane, skew: Bools, sizes: Floats) -> list[Diagnostic]:
    numbers = ", ".join(str(index + 1) for index in np.flatnonzero(skew & (sizes > FAINT * sizes.max())))
    whose, load = (f" of channel {numbers}", "that channel's") if len(skew) > 1 else ("", "the")
    if not numbers:
        return []
    return [
        warning(
            "not_symmetric",
            f"The stress{whose} is not symmetric about the plane {plane}: it shears the plane, or changes sign there. "
            "So the other side of the part is not the mirror image of this one, and may fail sooner. If it was solved "
            f"as antisymmetric, run again with the sign of {load} scale turned. In a cyclic sector, only the lives of "
            "paths that reach the plane are off.",
        )
    ]


def _is_axis(geometry: Geometry, fields: Floats, on: _OnPlane) -> bool:
    return any(geometry.cells.plane) and bool(_hoop_is_radial(geometry, fields, on).all())


def _hoop_is_radial(geometry: Geometry, fields: Floats, on: _OnPlane) -> Bools:
    """For each field. On the axis of an axisymmetric section, the radial stress is the hoop stress."""
    out = np.array(geometry.cells.plane)
    hoop = _tensors(geometry, fields, geometry.surface.node[on.rows]) @ out @ out
    return on.rms(on.pull - hoop) <= 0.15 * on.rms(on.pull)
