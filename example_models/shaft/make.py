"""A shaft along x, of diameters 30 and 20 with a fillet of radius 3, solved for four unit loads.

The arrays are `bend_y`, `bend_z` and `torque`, for 1 N·m each, and `pull`, for 1 kN. The loads on its two ends balance,
so the supports carry nothing. Run from the project's root: python -m example_models.shaft.make
"""

import tempfile
from pathlib import Path

import numpy as np
import pyvista as pv

from example_models import solving
from fe_fatigue.arrays import Floats

GEOMETRY = """
SetFactory("OpenCASCADE");
Point(1) = {-20, 0, 0}; Point(2) = {-20, 15, 0}; Point(3) = {0, 15, 0}; Point(4) = {0, 13, 0};
Point(9) = {3, 13, 0}; Point(5) = {3, 10, 0}; Point(6) = {25, 10, 0}; Point(7) = {25, 0, 0};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Circle(4) = {4, 9, 5};
Line(5) = {5, 6}; Line(6) = {6, 7}; Line(7) = {7, 1};
Curve Loop(1) = {1:7}; Plane Surface(1) = {1};
shaft[] = Extrude {{1, 0, 0}, {0, 0, 0}, 2 * Pi} {Surface{1};};
Physical Volume("shaft") = {shaft[1]};
Physical Surface("left") = Surface In BoundingBox{-21, -20, -20, -19, 20, 20};
Physical Surface("right") = Surface In BoundingBox{24, -20, -20, 26, 20, 20};
Field[1] = MathEval; Field[1].F = "0.45 + 0.5 * Sqrt((x - 2.2)^2 + (Sqrt(y^2 + z^2) - 10.1)^2)";
Background Field = 1;
Mesh.MeshSizeMax = 5; Mesh.MeshSizeExtendFromBoundary = 0; Mesh.MeshSizeFromPoints = 0; Mesh.HighOrderOptimize = 1;
"""
MOMENTS = {"bend_y": (0, 1000, 0), "bend_z": (0, 0, 1000), "torque": (1000, 0, 0)}


def twisting(points: Floats, shares: Floats, moment: Floats) -> Floats:
    """Nodal forces that grow with the distance from a face's centre, and add up to a moment about one axis."""
    arm = points - shares @ points
    forces = shares[:, None] * np.cross(moment, arm)
    return forces * (moment @ moment) / (np.cross(arm, forces).sum(axis=0) @ moment)


def shaft() -> pv.UnstructuredGrid:
    model = solving.mesh(GEOMETRY, 3)
    right, left = (solving.spread(model, end, (1, 0, 0))[:, 0] for end in ("right", "left"))
    loads = {"pull": np.outer(right - left, (1000, 0, 0))}
    for name, moment in MOMENTS.items():
        loads[name] = twisting(model.points, right, np.array(moment)) - twisting(model.points, left, np.array(moment))
    a, b, c = (
        int(np.linalg.norm(model.points - at, axis=1).argmin()) for at in ((-20, 15, 0), (-20, -15, 0), (-20, 0, 15))
    )
    supports = [(a, 0), (a, 1), (a, 2), (b, 0), (b, 2), (c, 0)]
    grids = []
    with tempfile.TemporaryDirectory() as folder:
        for name, forces in loads.items():
            solving.save_vtu(solving.solve(model, "C3D10", supports, forces), path := Path(folder, f"{name}.vtu"))
            grids.append(pv.read(path))
            grids[-1]["stress"][:] = np.round(512 * grids[-1]["stress"]) / 512  # so that the file compresses
            grids[-1].GetPointData().GetArray("stress").SetName(name)
            grids[0].GetPointData().AddArray(grids[-1].GetPointData().GetArray(name))
    grids[0].GetCells().ConvertTo32BitStorage()
    return grids[0]


if __name__ == "__main__":
    shaft().save(Path(__file__).with_name("shaft.vtu"), compression="lzma")
