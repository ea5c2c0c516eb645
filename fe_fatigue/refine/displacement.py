"""What a model's displacements add to its stress: Poisson's ratio, a test of the material, and unaveraged stress."""

from dataclasses import replace

import numpy as np

from ..arrays import Floats
from ..mesh.elements import CORNERS
from ..mesh.sampling import interpolate
from .elastic.equations import Equations, Idealisation
from .elastic.faces import NEGLIGIBLE, magnitudes, variations
from .fine_field import MEAN_NOISE
from .meshing.simplices import GAUSS_POINTS
from .obstacles import CannotRefine
from .patch import Patch, turned_to

NOT_ELASTIC = 0.05  # the share of the strain that neither Hooke's law nor the mesh explains, as a root mean square
DIGITS = 1e-5  # result files may keep only six digits of a displacement
ROUNDED = 0.01  # the share of the strain that this may spoil, if the displacement is to be used


def with_displacement(patch: Patch, stress: Floats, displacement: Floats, poisson: float | None) -> Patch:
    """A patch that has learnt from the model's displacements.

    Args:
        patch: As found from the stress alone.
        stress: (nodes of the model, 6) the stress that goes with the displacements.
        displacement: (nodes of the model, 3).
        poisson: The ratio that the user gave, which holds. None to take it from the two.

    Raises:
        CannotRefine: If the two do not follow Hooke's law for one material.
    """
    cells = patch.source.geometry.cells
    mesh = patch.split.mesh
    moved = interpolate(cells, patch.split.located, displacement)[:, 0] @ patch.frame.T
    nodal = turned_to(interpolate(cells, patch.split.located, stress)[:, 0], patch.frame)[:, :, None]
    equations = Equations(mesh, patch.elasticity)
    strains = equations.strains(moved[:, :, None])
    if not nodal.any() or DIGITS * abs(moved).max() / np.median(mesh.sizes) >= ROUNDED * abs(strains).max():
        return patch

    # strain = compliance × stress - contraction × trace + an even thermal strain, in the mean of each cell
    used = [0, 1, 2, 3, 4, 5] if mesh.dimension == 3 else [0, 1, 3]
    is_normal = (np.arange(6) < 3)[used]
    scale = abs(nodal).max()
    mean = equations.at_gauss_points(nodal / scale).mean(1)[:, :, 0]
    strain = (strains.mean(1)[:, :, 0] * [1, 1, 1, 0.5, 0.5, 0.5])[:, used]
    trace = mean[:, :3].sum(1, keepdims=True)
    terms = np.stack(np.broadcast_arrays(mean[:, used], -trace * is_normal, is_normal), axis=2)
    variation = variations(mesh, nodal / scale)[mesh.corners, 0].mean(1)
    weight = 1 / (variation + 5 * NEGLIGIBLE)
    rows = (terms * weight[:, None, None]).reshape(-1, 3)
    known = (strain * weight[:, None]).ravel()
    fitted = np.linalg.lstsq(rows, known)[0]
    if abs(fitted[2]) < NOT_ELASTIC * abs(fitted[0]):
        fitted = np.append(np.linalg.lstsq(rows[:, :2], known)[0], 0)
    excess = np.linalg.norm(strain - terms @ fitted, axis=1) - fitted[0] * MEAN_NOISE[patch.is_linear * 1] * variation
    if np.linalg.norm(excess.clip(0)) > NOT_ELASTIC * fitted[0] * np.linalg.norm(magnitudes(mean[:, :, None])):
        raise CannotRefine(
            "its strain does not follow from its stress by Hooke's law. The model may have an uneven temperature, "
            "residual stress, yielding, large rotations, or more than one material"
        )

    # Pure shear says nothing of Poisson's ratio.
    ratio = float(fitted[1] / (fitted[0] - fitted[1]))
    if poisson is None and 0 < ratio < 0.5 and np.linalg.norm(trace) > 0.2 * np.linalg.norm(mean):
        patch = replace(patch, elasticity=replace(patch.elasticity, poisson=min(round(ratio, 2), 0.49)))
    are_simplices = (CORNERS[cells.kinds[patch.split.parent]] == mesh.dimension + 1).all()
    is_solid = patch.elasticity.idealisation is Idealisation.SOLID
    is_only_field = patch.fields.shape[1] == 6 and np.allclose(patch.stress, nodal, 0, 1e-9 * scale)
    if not (are_simplices and is_solid and is_only_field) or fitted[2] or abs(patch.elasticity.poisson - ratio) > 0.02:
        return patch
    # The solver's own stress in a tetrahedron, before it was averaged at the nodes, holds the loads exactly.
    own = patch.elasticity.matrix @ strains
    return replace(patch, cell_stress=own * _modulus(patch, own, nodal))


def _modulus(patch: Patch, own: Floats, nodal: Floats) -> float:
    """The factor by which the cells' stresses, averaged at the corners as a solver does, give the model's."""
    mesh = patch.split.mesh
    at_corners = np.einsum("kp,cpi->cki", np.linalg.inv(GAUSS_POINTS[3]), own[..., 0])
    averaged = np.zeros((mesh.corners.max() + 1, 6))
    np.add.at(averaged, mesh.corners, at_corners)
    averaged /= np.bincount(mesh.corners.ravel())[:, None]
    size = np.square(averaged).sum(1)
    size[patch.faces.nodes[patch.faces.is_cut, :3]] = 0
    inner = size > 0
    factors = (averaged * nodal[: len(size), :, 0]).sum(1)[inner] / size[inner]
    return float(np.quantile(factors, 0.5, weights=np.sqrt(size[inner]), method="inverted_cdf"))
