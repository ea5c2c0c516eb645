"""A stub axle, bolted at its flange and bent by 1 kN at its tip, and a road-like history of that force.

Four notches compete: the flange's fillet, a shoulder, an oil hole and a groove.
Run from the project's root: python -m example_models.demo.make
"""

from pathlib import Path

import numpy as np
from scipy import signal

from example_models import solving
from fe_fatigue.arrays import Floats

GEOMETRY = """
SetFactory("OpenCASCADE");
// The outline, in x and radius. A point that is only the centre of an arc has a number over 100.
Point(1) = {-14, 0, 0}; Point(2) = {-14, 26, 0}; Point(3) = {0, 26, 0};
Point(4) = {0, 20, 0}; Point(101) = {6, 20, 0}; Point(5) = {6, 14, 0};                // flange fillet, radius 6
Point(6) = {24, 14, 0}; Point(7) = {24, 13.25, 0}; Point(102) = {26.25, 13.25, 0};
Point(8) = {26.25, 11, 0};                                                            // shoulder, radius 2.25
Point(9) = {66.5, 11, 0}; Point(103) = {68, 11, 0}; Point(10) = {68, 9.5, 0};
Point(11) = {69.5, 11, 0};                                                            // groove, radius 1.5
Point(12) = {110, 11, 0}; Point(13) = {110, 0, 0};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Circle(4) = {4, 101, 5}; Line(5) = {5, 6}; Line(6) = {6, 7};
Circle(7) = {7, 102, 8}; Line(8) = {8, 9}; Circle(9) = {9, 103, 10}; Circle(10) = {10, 103, 11};
Line(11) = {11, 12}; Line(12) = {12, 13}; Line(13) = {13, 1};
Curve Loop(1) = {1:13}; Plane Surface(1) = {1};
Extrude {{1, 0, 0}, {0, 0, 0}, 2 * Pi} {Surface{1};}
Cylinder(2) = {52, 0, -12, 0, 0, 24, 1.25};                                           // oil hole, radius 1.25
BooleanDifference(3) = {Volume{1}; Delete;}{Volume{2}; Delete;};
Delete {Surface{1};}

Physical Volume("axle") = {3};
Physical Surface("flange") = Surface In BoundingBox{-15, -40, -40, -13, 40, 40};
Physical Surface("tip") = Surface In BoundingBox{109, -40, -40, 111, 40, 40};

// Fine at each notch, and finest on top and underneath, where the bending stress peaks.
Field[1] = MathEval; Field[1].F = "0.75 + 0.012 * y^2 + 0.4 * Sqrt((x - 4.6)^2 + (Sqrt(y^2 + z^2) - 14.2)^2)";
Field[2] = MathEval; Field[2].F = "0.2 + 0.016 * y^2 + 0.4 * Sqrt((x - 25.6)^2 + (Sqrt(y^2 + z^2) - 11.1)^2)";
Field[3] = MathEval; Field[3].F = "0.2 + 0.016 * y^2 + 0.4 * Sqrt((x - 68)^2 + (Sqrt(y^2 + z^2) - 9.5)^2)";
Field[4] = MathEval; Field[4].F = "0.14 + 0.3 * Sqrt((x - 52)^2 + (Fabs(y) - 1.25)^2 + (Fabs(z) - 10.4)^2)";
Field[5] = MathEval; Field[5].F = "0.9 + 0.6 * Fabs(Sqrt((x - 52)^2 + y^2) - 1.25)";
Field[6] = MathEval; Field[6].F = "1.3 + 0.7 * Sqrt((x - 25)^2 + (Sqrt(y^2 + z^2) - 11.6)^2)";
Field[7] = MathEval; Field[7].F = "1.1 + 0.7 * Sqrt((x - 68)^2 + (Sqrt(y^2 + z^2) - 10)^2)";
Field[8] = Min; Field[8].FieldsList = {1:7};
Background Field = 8;
Mesh.MeshSizeMax = 5;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.MeshSizeFromPoints = 0;
Mesh.HighOrderOptimize = 1;
"""
RATE = 100  # samples a second
SECONDS = 120  # the length of the drive
STATIC = 0.25  # kN: the load at rest
TRAVEL = 1.65  # kN: the most that the bump stops let it change


def band(random: np.random.Generator, low: float, high: float) -> Floats:
    """Noise of unit variance between two frequencies."""
    passing = signal.butter(2, (low, high), "bandpass", fs=RATE, output="sos")
    noise = signal.sosfilt(passing, random.normal(size=RATE * SECONDS))
    return noise / noise.std()


def road(seed: int = 1) -> Floats:
    """The wheel force in kN: body bounce and wheel hop, on a road whose roughness comes and goes, with potholes."""
    random = np.random.default_rng(seed)
    count = RATE * SECONDS

    roughness = np.exp(0.35 * band(random, 0.02, 0.1))
    potholes = np.zeros(count)
    potholes[random.choice(count, 8, replace=False)] = random.uniform(1, 2, 8)
    time = np.arange(RATE) / RATE
    ringing = np.convolve(potholes, np.exp(-6 * time) * np.sin(2 * np.pi * 11 * time))[:count]
    return STATIC + TRAVEL * np.tanh(roughness * (0.25 * band(random, 1, 2) + 0.35 * band(random, 9, 14)) + ringing)


def axle() -> bytes:
    model = solving.mesh(GEOMETRY, 3)
    held = np.unique(solving.group(model, "flange")[1])
    supports = [(node, axis) for node in held for axis in range(3)]
    return solving.solve(model, "C3D10", supports, solving.spread(model, "tip", (0, 0, -1000)))


if __name__ == "__main__":
    here = Path(__file__).parent
    table = np.column_stack([np.arange(RATE * SECONDS) / RATE, road()])
    np.savetxt(here / "road.csv", table, fmt=("%.2f", "%.3f"), delimiter=",", header="time_s,force_kN", comments="")
    solving.save_vtu(axle(), here / "axle.vtu")
