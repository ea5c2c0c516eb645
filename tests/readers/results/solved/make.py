"""Writes and solves the decks beside it. It needs CalculiX's ccx."""

import itertools
import subprocess
import tempfile
from pathlib import Path

HERE = Path(__file__).parent
RESULTS = "*NODE FILE\nU\n*EL FILE\nS\n"
MODES = "*STEP\n*FREQUENCY, STORAGE=YES\n2\n*END STEP\n"
SWEEP = """*STEP
*STEADY STATE DYNAMICS
700, 1100, 2, 1
*MODAL DAMPING
1, 2, 0.05
*CLOAD, LOAD CASE=1
TIP, 2, 10
*CLOAD, LOAD CASE=2
TIP, 3, 10
*EL FILE
{}
*END STEP
"""
STEPS = {
    "increments": f"*STEP, NLGEOM\n*STATIC, DIRECT\n0.5, 1\n*CLOAD\nTIP, 1, 100\n{RESULTS}*END STEP\n"
    f"*STEP, NLGEOM\n*STATIC, DIRECT\n0.5, 1\n*CLOAD, OP=NEW\nTIP, 2, 5\n{RESULTS}*END STEP\n",
    "buckling": f"*STEP\n*STATIC\n*CLOAD\nTIP, 1, 100\n{RESULTS}*END STEP\n"
    f"*STEP\n*BUCKLE\n1\n*CLOAD, OP=NEW\nTIP, 1, -1\n{RESULTS}*END STEP\n",
    "spinning": "*STEP\n*STATIC\n*DLOAD\nBAR, CENTRIF, 1e6, 0, 0, 0, 0, 0, 1\n*EL FILE\nS\n*END STEP\n"
    "*STEP, PERTURBATION\n*FREQUENCY, STORAGE=YES\n2\n*END STEP\n"
    "*STEP, PERTURBATION\n*COMPLEX FREQUENCY, CORIOLIS\n2\n*EL FILE\nS\n*END STEP\n",
    "sweep": MODES + SWEEP.format("S"),
    "sweep_polar": MODES + SWEEP.format("PHS"),
}


def mesh() -> str:
    """A cantilever of 100 × 10 × 12, in five bricks."""
    corners = list(itertools.product(range(0, 101, 20), ((0, 0), (10, 0), (10, 12), (0, 12))))
    nodes = [f"{n}, {x}, {y}, {z}" for n, (x, (y, z)) in enumerate(corners, 1)]
    elements = [", ".join(map(str, (n + 1, *range(4 * n + 1, 4 * n + 9)))) for n in range(5)]
    lines = ["*NODE, NSET=ALL", *nodes, "*ELEMENT, TYPE=C3D8I, ELSET=BAR", *elements]
    lines += ["*NSET, NSET=ROOT, GENERATE", "1, 4", "*NSET, NSET=TIP", "21, 22, 23, 24", "*BOUNDARY", "ROOT, 1, 3"]
    lines += ["*MATERIAL, NAME=STEEL", "*ELASTIC", "210000, 0", "*DENSITY", "7.8e-9"]
    return "\n".join([*lines, "*SOLID SECTION, ELSET=BAR, MATERIAL=STEEL", ""])


if __name__ == "__main__":
    (HERE / "mesh.inp").write_text(mesh())
    for name, steps in STEPS.items():
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "job.inp").write_text(mesh() + steps)
            subprocess.run(["ccx", "job"], cwd=folder, check=True, capture_output=True)
            (HERE / f"{name}.frd").write_bytes(Path(folder, "job.frd").read_bytes())
