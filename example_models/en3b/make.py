"""Susmel and Taylor's notched specimens of En3B steel, each cut at its notch, y = 0, and under 1 MPa nominal.

The plates are 25 mm wide, in plane stress, and their nominal stress is the gross one. The bars are 8 mm thick, and
5 mm at the groove, where their nominal stresses are taken. They are sections about the axis x = 0, with a field for
tension and one for torsion.

Run from the project's root, with scikit-fem installed: python -m example_models.en3b.make
"""

import math
from pathlib import Path

import numpy as np

from example_models import solving
from example_models.en3b import bars

WIDTH = 25.0
PLATE_LENGTH = 60.0
BAR_LENGTH = 16.0
HERE = Path(__file__).parent


def section(left: float, right: float, length: float, depth: float, radius: float, half_angle: float) -> str:
    """A rectangle with half a notch in its lower right corner. The flank is tangent to the root's arc."""
    root = right - depth
    turn = math.pi / 2 - half_angle
    turn = min(turn, math.acos(max(1 - depth / radius, 0)))  # a shallow notch is all arc
    x = root + radius * (1 - math.cos(turn))
    y = radius * math.sin(turn)
    mouth = [(right, y + (right - x) * math.tan(half_angle))] if right - x > 1e-9 else []
    corners = [(root, 0), (x, y), *mouth, (right, length), (left, length), (left, 0)]
    count = len(corners)
    lines = [f"Point({tag}) = {{{x!r}, {y!r}, 0}};" for tag, (x, y) in enumerate([*corners, (root + radius, 0)], 1)]
    lines += [f"Circle(1) = {{1, {count + 1}, 2}};"]
    lines += [f"Line({tag}) = {{{tag}, {tag % count + 1}}};" for tag in range(2, count + 1)]
    return "\n".join(lines) + (
        f"""
Curve Loop(1) = {{1:{count}}}; Plane Surface(1) = {{1}};
Physical Surface("part") = {{1}};
Physical Curve("top") = {{{count - 2}}}; Physical Curve("net") = {{{count}}};
Field[1] = MathEval;
Field[1].F = "{min(radius / 15, 0.06)} + 0.15 * Sqrt((x - ({root}))^2 + y^2)";
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.MeshSizeFromPoints = 0;
"""
    )


def plate(name: str, geometry: str, width: float, mirrored: bool) -> None:
    """If `mirrored`, the notched edge is the plate's centre line, and the notch a hole."""
    # CalculiX solves a plane-stress element as a thin solid, so a thin slice is solved.
    model = solving.mesh(geometry, 2)
    sliver = 0.001
    net = np.unique(solving.group(model, "net")[1])
    x = model.points[:, 0]
    across = np.flatnonzero(np.isclose(x, x.max())) if mirrored else [net[x[net].argmin()]]
    supports = [(int(node), 1) for node in net] + [(int(node), 0) for node in across]
    forces = solving.spread(model, "top", (0, width * sliver, 0))
    solving.save_vtu(solving.solve(model, "CPS6", supports, forces, sliver), HERE / f"plate_{name}.vtu")


if __name__ == "__main__":
    plate("V0.12", section(-WIDTH, 0, PLATE_LENGTH, 4, 0.12, math.pi / 6), WIDTH, mirrored=False)
    for diameter in (3.5, 8):
        quarter = section(-WIDTH / 2, 0, PLATE_LENGTH, diameter / 2, diameter / 2, 0)
        plate(f"hole{diameter}", quarter, WIDTH / 2, mirrored=True)
    for radius in (0.2, 4):
        bars.save(solving.mesh(section(0, 4, BAR_LENGTH, 1.5, radius, math.pi / 6), 2), HERE / f"bar_V{radius}.vtu")
