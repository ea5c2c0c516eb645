"""A steering knuckle, held at its two bolt holes and solved for three forces of 1 kN, and a lap of those forces.

The wheel bends the spindle, which has a root fillet, a shoulder and an oil hole. The tie rod bends and twists the arm.
Run from the project's root: python -m example_models.demo.make_knuckle
"""

import tempfile
from pathlib import Path

import numpy as np
import pyvista as pv
from scipy import signal
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridWriter

from example_models import solving
from example_models.demo.make import RATE, SECONDS, band
from fe_fatigue.arrays import Floats

# The corners of the upright and its arm: x, z, and the radius that rounds each.
OUTLINE = [
    (-21, 92, 20), (-34, 0, 80), (-21, -82, 20), (21, -82, 20), (30, -32, 8), (70, -32, 24), (100, -52, 12),
    (102, -72, 9), (132, -72, 14), (132, -40, 14), (112, -42, 12), (74, -15, 40), (33, -15, 8), (21, 92, 20),
]  # fmt: skip
SOLID = """
Curve Loop(100) = {100:LAST}; Plane Surface(100) = {100};
upright[] = Extrude {0, 22, 0} {Surface{100};};
// The spindle's outline, in y and radius. Each arc's centre has a number over 550.
Point(501) = {0, 1, 0}; Point(502) = {0, 1, 19}; Point(503) = {0, 0, 19};
Point(551) = {0, -5, 19}; Point(504) = {0, -5, 14};                                   // root fillet, radius 5
Point(505) = {0, -30, 14}; Point(552) = {0, -32, 14}; Point(506) = {0, -32, 12};       // shoulder, radius 2
Point(507) = {0, -90, 12}; Point(508) = {0, -90, 0};
Line(501) = {501, 502}; Line(502) = {502, 503}; Circle(503) = {503, 551, 504}; Line(504) = {504, 505};
Circle(505) = {505, 552, 506}; Line(506) = {506, 507}; Line(507) = {507, 508}; Line(508) = {508, 501};
Curve Loop(500) = {501:508}; Plane Surface(500) = {500};
Rotate {{0, 1, 0}, {0, 0, 0}, Pi / 2} {Surface{500};}                                 // its seam is clear of the peaks
spindle[] = Extrude {{0, 1, 0}, {0, 0, 0}, 2 * Pi} {Surface{500};};
BooleanUnion(10) = {Volume{upright[1]}; Delete;}{Volume{spindle[1]}; Delete;};
Cylinder(11) = {0, -1, 70, 0, 24, 0, 9}; Cylinder(12) = {0, -1, -60, 0, 24, 0, 9};    // bolt holes
Cylinder(13) = {117, -1, -57, 0, 24, 0, 6};                                           // the tie rod's eye
Cylinder(14) = {0, -51, -13, 0, 0, 26, 0.8};                                          // oil hole, radius 0.8
BooleanDifference(20) = {Volume{10}; Delete;}{Volume{11:14}; Delete;};

Physical Volume("knuckle") = {20};
Physical Surface("bolts") = {Surface In BoundingBox{-10, -1, 60, 10, 23, 80},
                             Surface In BoundingBox{-10, -1, -70, 10, 23, -50}};
Physical Surface("tip") = Surface In BoundingBox{-20, -91, -20, 20, -89, 20};
Physical Surface("eye") = Surface In BoundingBox{110, -1, -64, 124, 23, -50};
Mesh.MeshSizeMax = 10;
Mesh.MeshSizeFromCurvature = 11;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.MeshSizeFromPoints = 0;
Mesh.HighOrderOptimize = 1;
"""
_RADIUS = "Sqrt(x^2 + z^2)"
SIZES = [  # fine at each notch, and finest where its stress peaks
    f"0.8 + 0.008 * x^2 + 0.4 * Sqrt((y + 4)^2 + ({_RADIUS} - 14.1)^2)",
    f"0.3 + 0.009 * x^2 + 0.42 * Sqrt((y + 31.5)^2 + ({_RADIUS} - 12.05)^2)",
    "0.11 + 0.33 * Sqrt((y + 51)^2 + (Fabs(x) - 0.8)^2 + (Fabs(z) - 11.6)^2)",
    f"4.5 + 0.5 * Fabs({_RADIUS} - 12) + 0.5 * (Fabs(y + 45) - 45 + Fabs(Fabs(y + 45) - 45))",
    "1.3 + 0.33 * Sqrt((x - 38)^2 + (Fabs(z + 23.5) - 8.5)^2 + 0.3 * (Fabs(y - 11) - 11)^2)",
]
FORCES = {"Fx": ("tip", (1000, 0, 0)), "Fz": ("tip", (0, 0, 1000)), "tie": ("eye", (0, 1000, 0))}
_MANTISSA = 0xFFFFF800  # four digits of each stress are kept, so that the file compresses


def geometry() -> str:
    corners = np.array(OUTLINE, float)[:, :2]
    radii = np.array(OUTLINE)[:, 2:]
    back, ahead = (np.roll(corners, shift, axis=0) - corners for shift in (1, -1))
    back, ahead = (way / np.linalg.norm(way, axis=1, keepdims=True) for way in (back, ahead))
    cosine = (back * ahead).sum(axis=1, keepdims=True)
    tangent = radii * np.sqrt((1 + cosine) / (1 - cosine))
    centres = corners + (back + ahead) * radii / np.sqrt(1 - cosine**2)
    points = np.stack([corners + tangent * back, centres, corners + tangent * ahead], axis=1).reshape(-1, 2)
    lines = ['SetFactory("OpenCASCADE");']
    lines += [f"Point({100 + n}) = {{{x:.15g}, 0, {z:.15g}}};" for n, (x, z) in enumerate(points)]
    for n in range(len(corners)):
        first = 100 + 3 * n
        following = 100 + 3 * ((n + 1) % len(corners))
        lines += [f"Circle({100 + 2 * n}) = {{{first}:{first + 2}}};"]
        lines += [f"Line({101 + 2 * n}) = {{{first + 2}, {following}}};"]
    lines += [SOLID.replace("LAST", str(99 + 2 * len(corners)))]
    lines += [f'Field[{n}] = MathEval; Field[{n}].F = "{size}";' for n, size in enumerate(SIZES, 1)]
    return "\n".join([*lines, f"Field[99] = Min; Field[99].FieldsList = {{1:{len(SIZES)}}}; Background Field = 99;\n"])


def knuckle() -> pv.UnstructuredGrid:
    model = solving.mesh(geometry(), 3)
    supports = [(node, axis) for node in np.unique(solving.group(model, "bolts")[1]) for axis in range(3)]
    grids = []
    with tempfile.TemporaryDirectory() as folder:
        for name, (face, force) in FORCES.items():
            path = Path(folder, f"{name}.vtu")
            solving.save_vtu(solving.solve(model, "C3D10", supports, solving.spread(model, face, force)), path)
            grids.append(pv.read(path))
            bits = grids[-1]["stress"].view(np.uint32)
            bits[:] = (bits + (~np.uint32(_MANTISSA) >> 1)) & _MANTISSA
            grids[-1].GetPointData().GetArray("stress").SetName(f"stress_{name}")
            grids[0].GetPointData().AddArray(grids[-1].GetPointData().GetArray(f"stress_{name}"))
    grids[0].GetCells().ConvertTo32BitStorage()
    return grids[0]


def lap(seed: int = 2) -> Floats:
    """(samples, 3) the forces in kN on a proving ground: paving, potholes, hard stops and a slalom."""
    random = np.random.default_rng(seed)
    time = np.arange(RATE * SECONDS) / RATE

    def between(start: float, stop: float, ramp: float = 0.7) -> Floats:
        return (np.tanh((time - start) / ramp) - np.tanh((time - stop) / ramp)) / 2

    def ringing(hertz: float) -> Floats:
        after = time[:RATE]
        return signal.convolve(potholes, np.exp(-7 * after) * np.sin(2 * np.pi * hertz * after))[: len(time)]

    potholes = np.zeros(len(time))
    potholes[RATE * np.array([47, 50, 54, 57, 108])] = random.uniform(1.2, 2, 5)
    rough = 0.22 + 0.8 * between(8, 36) + 0.55 * between(92, 104)
    hop = rough * band(random, 9, 14)
    stops = between(39, 42.5, 0.3) + 0.9 * between(86, 89, 0.3) + 0.7 * between(113, 117, 0.3)
    slalom = between(62, 83) * np.sin(2 * np.pi * 0.45 * time)
    bounce = 0.22 * rough * band(random, 1, 2) + 0.42 * hop + ringing(11) + 0.3 * slalom + 0.2 * stops
    drag = 0.3 * rough * band(random, 11, 18) + 0.15 * hop + 0.7 * ringing(14) + 1.1 * stops
    steer = 0.28 * rough * band(random, 6, 12) + 0.25 * drag + 1.1 * slalom
    return np.column_stack([1.8 * np.tanh(drag), 1.3 + 5.2 * np.tanh(bounce), 4.3 * np.tanh(steer)])


def save_small(grid: pv.UnstructuredGrid, path: Path) -> None:
    """In large blocks, which compress better: the file ships with the package."""
    writer = vtkXMLUnstructuredGridWriter()
    writer.SetInputData(grid)
    writer.SetFileName(str(path))
    writer.SetDataModeToBinary()
    writer.SetIdTypeToInt32()
    writer.SetCompressorTypeToLZMA()
    writer.SetCompressionLevel(9)
    writer.SetBlockSize(2**20)
    if not writer.Write():
        raise OSError(f"{path} could not be written.")


if __name__ == "__main__":
    here = Path(__file__).parent
    table = np.column_stack([np.arange(RATE * SECONDS) / RATE, lap()])
    header = "time_s,Fx_kN,Fz_kN,tie_kN"
    np.savetxt(here / "lap.csv", table, fmt="%.2f", delimiter=",", header=header, comments="")
    save_small(knuckle(), here / "knuckle.vtu")
