"""A reconstruction of the SAE Keyhole specimen: half of it, in plane stress, under 1 kN.

No drawing was at hand. The dimensions were chosen to agree with two published figures, a nominal stress of
11.265 MPa/kN and Kt = 3.12. The load line is x = 0, the symmetry plane y = 0, and the notch root lies at x = 30.16.

Run from the project's root: python -m example_models.keyhole.make
"""

from pathlib import Path

import numpy as np

from example_models import solving

THICKNESS = 9.5
FORCE = 1000.0

GEOMETRY = """
radius = 4.76; centre = 25.4; slot = 1.6; front = -20; back = 94; top = 64; pin = 38; pinRadius = 8;
Point(1) = {centre + radius, 0, 0}; Point(2) = {back, 0, 0}; Point(3) = {back, top, 0}; Point(4) = {front, top, 0};
Point(5) = {front, slot, 0}; Point(6) = {centre - Sqrt(radius^2 - slot^2), slot, 0}; Point(7) = {centre, 0, 0};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 5}; Line(5) = {5, 6}; Circle(6) = {6, 7, 1};

// The grips are left out: the force acts on a disc of the plate, as a close-fitting pin would put it in.
Point(8) = {0, pin, 0}; Point(9) = {pinRadius, pin, 0}; Point(10) = {0, pin + pinRadius, 0};
Point(11) = {-pinRadius, pin, 0}; Point(12) = {0, pin - pinRadius, 0};
Circle(7) = {9, 8, 10}; Circle(8) = {10, 8, 11}; Circle(9) = {11, 8, 12}; Circle(10) = {12, 8, 9};
Curve Loop(1) = {1:6}; Curve Loop(2) = {7:10};
Plane Surface(1) = {1, 2}; Plane Surface(2) = {2};

Physical Surface("plate") = {1};
Physical Surface("pin") = {2};
Physical Curve("ligament") = {1};

Field[1] = MathEval;
Field[1].F = "Min(0.06 + 0.13 * Sqrt((x - 30.16)^2 + y^2), 5)";
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.MeshSizeFromPoints = 0;
"""

if __name__ == "__main__":
    # CalculiX solves a plane-stress element as a thin solid, so a thin slice is solved under its share of the force.
    model = solving.mesh(GEOMETRY, 2)
    sliver = 0.01
    ligament = np.unique(solving.group(model, "ligament")[1])
    supports = [(int(node), 1) for node in ligament] + [(int(ligament[model.points[ligament, 0].argmax()]), 0)]
    forces = solving.spread(model, "pin", (0, FORCE * sliver / THICKNESS, 0))
    solving.save_vtu(solving.solve(model, "CPS6", supports, forces, sliver), Path(__file__).with_name("keyhole.vtu"))
