"""Two aluminium parts on a shaker, in mm, tonnes and seconds.

`post` stands on a foot and carries a head to one side. Step 1 is a static force of 100 N on the head, along x. Six
modes follow. `strip` is a small waisted cantilever in plane stress. It has three modes, and then its harmonic response
to 1 g along y: first on a fine grid of frequencies, then on a coarse one.

Run from the project's root: python -m example_models.shaker.make
"""

import shutil
import subprocess
import tempfile
from pathlib import Path

import meshio
import numpy as np

from example_models import solving

POST = """
Point(1) = {-12, 0, 0, 4}; Point(2) = {12, 0, 0, 4}; Point(3) = {12, 0, 8, 4}; Point(4) = {5, 0, 8, 1};
Point(5) = {5, 0, 11}; Point(6) = {2, 0, 11, 0.7}; Point(7) = {2, 0, 56, 4}; Point(8) = {6, 0, 56};
Point(9) = {6, 0, 60, 3}; Point(10) = {24, 0, 60, 9}; Point(11) = {24, 0, 76, 9}; Point(12) = {-2, 0, 76, 9};
Point(13) = {-2, 0, 56, 4}; Point(14) = {-2, 0, 11, 0.7}; Point(15) = {-5, 0, 11}; Point(16) = {-5, 0, 8, 1};
Point(17) = {-12, 0, 8, 4};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Circle(4) = {4, 5, 6}; Line(5) = {6, 7}; Circle(6) = {7, 8, 9};
Line(7) = {9, 10}; Line(8) = {10, 11}; Line(9) = {11, 12}; Line(10) = {12, 13}; Line(11) = {13, 14};
Circle(12) = {14, 15, 16}; Line(13) = {16, 17}; Line(14) = {17, 1};
Curve Loop(1) = {1:14};
Plane Surface(1) = {1};
Recombine Surface{1};
Extrude {0, 12, 0} {Surface{1}; Layers{3}; Recombine;}
Physical Volume("post") = {1};
Mesh.SecondOrderIncomplete = 1;
"""

STRIP = """
Point(1) = {0, -6, 0}; Point(2) = {150, -3, 0}; Point(3) = {150, 3, 0}; Point(4) = {0, 6, 0};
Point(5) = {35, -2, 0}; Point(6) = {35, 2, 0};
Spline(1) = {1, 5, 2}; Line(2) = {2, 3}; Spline(3) = {3, 6, 4}; Line(4) = {4, 1};
Curve Loop(1) = {1:4};
Plane Surface(1) = {1};
Transfinite Curve{1, 3} = 13; Transfinite Curve{2, 4} = 2;
Transfinite Surface{1};
Recombine Surface{1};
Physical Surface("strip") = {1};
Mesh.SecondOrderIncomplete = 1;
"""

MATERIAL = ["*MATERIAL,NAME=ALUMINIUM", "*ELASTIC", "69000,0.33", "*DENSITY", "2.7e-9"]
SECTION = "*SOLID SECTION,ELSET=PART,MATERIAL=ALUMINIUM"


def mesh_lines(mesh: meshio.Mesh, cell_type: str, element: str) -> list[str]:
    cells = mesh.cells_dict[cell_type] + 1
    lines = ["*NODE"]
    lines += [f"{node},{x:.12g},{y:.12g},{z:.12g}" for node, (x, y, z) in enumerate(mesh.points.round(10), 1)]
    lines += [f"*ELEMENT,TYPE={element},ELSET=PART"]
    for number, nodes in enumerate(cells, 1):
        words = [str(number), *map(str, nodes)]
        lines.append(",\n".join(",".join(words[start : start + 16]) for start in range(0, len(words), 16)))
    return lines


def solve(name: str, lines: list[str]) -> None:
    """Keep the result and the printed output, which has the participation factors."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, f"{name}.inp").write_text("\n".join([*lines, ""]))
        log = subprocess.run(["ccx", name], cwd=folder, capture_output=True, text=True, check=False).stdout
        if "Job finished" not in log or "*ERROR" in log:
            raise RuntimeError(f"CalculiX failed:\n{log[-2000:]}")
        for ending in ("frd", "dat"):
            shutil.copy(Path(folder, f"{name}.{ending}"), Path(__file__).parent)


def post() -> None:
    mesh = solving.mesh(POST, 3)
    height = mesh.points[:, 2]
    top = np.flatnonzero(height > 75.999) + 1
    lines = [*mesh_lines(mesh, "hexahedron20", "C3D20"), *MATERIAL, SECTION]
    lines += ["*BOUNDARY", *(f"{node},1,3" for node in np.flatnonzero(height < 1e-6) + 1)]
    lines += ["*STEP", "*STATIC", "*CLOAD", *(f"{node},1,{100 / len(top):.12g}" for node in top)]
    lines += ["*NODE OUTPUT", "U", "*ELEMENT OUTPUT", "S,NOE", "*END STEP"]
    lines += ["*STEP", "*FREQUENCY", "6", "*NODE OUTPUT", "U", "*ELEMENT OUTPUT", "S,NOE", "*END STEP"]
    solve("post", lines)


def strip() -> None:
    mesh = solving.mesh(STRIP, 2)
    lines = [*mesh_lines(mesh, "quad8", "CPS8"), *MATERIAL, SECTION, "0.5"]
    lines += ["*BOUNDARY", *(f"{node},1,2" for node in np.flatnonzero(mesh.points[:, 0] < 1e-6) + 1)]
    lines += ["*STEP", "*FREQUENCY,STORAGE=YES", "3", "*NODE OUTPUT,OUTPUT=2D", "U"]
    lines += ["*ELEMENT OUTPUT,OUTPUT=2D", "S,NOE", "*END STEP"]
    fine = ["20,130,12", "130,200,15", "200,1100,30", "1100,1340,10", "1340,2000,10"]  # from, to, points
    for sweep in [*fine, "20,2000,5"]:
        lines += ["*STEP", "*STEADY STATE DYNAMICS", f"{sweep},1", "*MODAL DAMPING", "1,3,0.03"]
        lines += ["*DLOAD,OP=NEW", "PART,GRAV,9806.65,0,-1,0", "*NODE OUTPUT,OUTPUT=2D"]
        lines += ["*ELEMENT OUTPUT,OUTPUT=2D", "S,NOE", "*END STEP"]
    solve("strip", lines)


if __name__ == "__main__":
    post()
    strip()
