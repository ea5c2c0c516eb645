"""What the example scripts share: meshing with Gmsh, solving with CalculiX and storing the result.

`gmsh` and `ccx` must be on the PATH. Lengths are in mm, forces in N and stresses in MPa.
"""

import subprocess
import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path

import meshio
import numpy as np
import pyvista as pv
import pyvista_frd

from fe_fatigue.arrays import Floats, Ints
from fe_fatigue.mesh.model import COMPONENTS

MODULUS = 206_000.0
POISSON = 0.3
CELLS = {"CPS6": "triangle6", "CPE6": "triangle6", "C3D10": "tetra10"}
# The share of a uniform traction that each node of a quadratic edge or face carries.
SHARES = {"line3": np.array([1, 1, 4]) / 6, "triangle6": np.array([0, 0, 0, 1, 1, 1]) / 3}

Support = tuple[int, int]  # a node's index, and the axis (0 to 2) along which it is held


def mesh(geometry: str, dimension: int) -> meshio.Mesh:
    """Mesh a Gmsh script with quadratic elements. Its physical groups come back as cell sets."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "model.geo").write_text(geometry)
        command = ["gmsh", "model.geo", f"-{dimension}", "-order", "2", "-format", "msh41", "-v", "2"]
        subprocess.run(command, cwd=folder, check=True)
        return meshio.read(Path(folder, "model.msh"), "gmsh")


def group(model: meshio.Mesh, name: str) -> tuple[str, Ints]:
    """The cell type and the cells of a physical group."""
    ((kind, chosen),) = model.cell_sets_dict[name].items()
    return kind, model.cells_dict[kind][chosen]


def spread(model: meshio.Mesh, name: str, force: Sequence[float]) -> Floats:
    """Nodal forces (nodes, 3) for a total force that is spread evenly over a group of edges or faces."""
    kind, cells = group(model, name)
    sides = model.points[cells[:, 1:3]] - model.points[cells[:, :1]]
    sizes = np.linalg.norm(sides[:, 0] if kind == "line3" else np.cross(sides[:, 0], sides[:, 1]), axis=1)
    shares = np.bincount(cells.ravel(), np.outer(sizes, SHARES[kind]).ravel(), len(model.points))
    return np.outer(shares / shares.sum(), force)


def pulled_plate(model: meshio.Mesh, element: str, thickness: float) -> bytes:
    """Solve a plate under 1 MPa along y, on its groups "top" and "bottom".

    The loads balance, so the three supports at its lower corners carry nothing and raise no stress.
    """
    x, y = model.points[:, :2].T
    force = np.ptp(x) * thickness
    forces = spread(model, "top", (0, force, 0)) + spread(model, "bottom", (0, -force, 0))
    left = int(np.argmin(y + x))
    right = int(np.argmin(y - x))
    return solve(model, element, [(left, 0), (left, 1), (right, 1)], forces, thickness)


def solve(
    model: meshio.Mesh, element: str, supports: Iterable[Support], forces: Floats, thickness: float | None = None
) -> bytes:
    """Run a linear static step, and return the .frd file with its nodal stress."""
    lines = ["*NODE"]
    lines += [f"{node},{x:.12g},{y:.12g},{z:.12g}" for node, (x, y, z) in enumerate(model.points.round(10), 1)]
    lines += [f"*ELEMENT,TYPE={element},ELSET=PART"]
    lines += [",".join(map(str, [cell, *nodes])) for cell, nodes in enumerate(model.cells_dict[CELLS[element]] + 1, 1)]
    lines += ["*MATERIAL,NAME=STEEL", "*ELASTIC", f"{MODULUS},{POISSON}", "*SOLID SECTION,ELSET=PART,MATERIAL=STEEL"]
    lines += [] if thickness is None else [str(thickness)]
    lines += ["*STEP", "*STATIC", "*BOUNDARY", *(f"{node + 1},{axis + 1},{axis + 1}" for node, axis in supports)]
    lines += ["*CLOAD", *(f"{node + 1},{axis + 1},{forces[node, axis]:.12g}" for node, axis in np.argwhere(forces))]
    lines += ["*EL FILE" if thickness is None else "*EL FILE,OUTPUT=2D", "S,NOE", "*END STEP", ""]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "model.inp").write_text("\n".join(lines))
        log = subprocess.run(["ccx", "model"], cwd=folder, capture_output=True, text=True, check=False).stdout
        if "Job finished" not in log or "*ERROR" in log:
            raise RuntimeError(f"CalculiX failed:\n{log[-2000:]}")
        return Path(folder, "model.frd").read_bytes()


def save_vtu(frd: bytes, path: Path) -> None:
    """Keep only the mesh and the stress of a result, with named components, compressed."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "model.frd").write_bytes(frd)
        solved = pyvista_frd.read(Path(folder, "model.frd"))
    grid = pv.UnstructuredGrid(solved.cells, solved.celltypes, solved.points.astype(np.float32))
    grid.point_data["stress"] = solved["STRESS"].astype(np.float32)  # an .frd file holds six digits
    for column, name in enumerate(COMPONENTS):
        grid.GetPointData().GetArray("stress").SetComponentName(column, name.upper())
    grid.GetCells().ConvertTo32BitStorage()
    grid.save(path, compression="lzma")
    print(f"{path.name}: {grid.n_points} nodes, {grid.n_cells} cells, {path.stat().st_size / 1e6:.2f} MB")
