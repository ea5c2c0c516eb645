"""The cost and the accuracy of refining: `python -m tests.benchmarks.refining [PART ...]`.

The parts `bracket`, `accuracy` and `flag` need the folder `../shared`. Times are CPU times, compared within one run.
"""

import csv
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pyvista as pv
from scipy import sparse
from scipy.sparse.linalg import splu

import fe_fatigue as ff
from fe_fatigue.refine.elastic.equations import Elasticity, Equations, Idealisation
from fe_fatigue.refine.meshing.simplices import SimplexMesh
from tests.meshes import T, holed_plate

SHARED = Path(__file__).parents[3] / "shared"


def seconds(work):
    start = time.process_time()
    work()
    return time.process_time() - start


def bracket():
    """The whole command, with two channels."""
    words = "life bracket.frd --material alloy.toml --history road.csv --model-load 1000"
    words += " --channel step=1,column=Fx --channel step=2,column=Fy"

    def run(*more):
        before = sum(os.times()[2:4])
        with tempfile.TemporaryDirectory() as folder:
            command = [sys.executable, "-m", "fe_fatigue", *words.split(), "--out", folder, *more]
            subprocess.run(command, cwd=SHARED / "bracket", check=True, capture_output=True)
        return sum(os.times()[2:4]) - before

    plain = min(run(), run())
    refined = run("--refine")
    print(f"The bracket: {plain:.1f} s, and {refined:.1f} s with --refine: {refined / plain:.1f} times as long")


def plate(layers):
    """A hole in plane strain. A thicker plate has more layers of the same cells."""
    grid = holed_plate(T.QUADRATIC_TETRA, 4, layers=layers, thickness=layers)
    grid["stress"][:, 2] = 0.3 * grid["stress"][:, :2].sum(1)
    return ff.read_model(grid)


def refined_plate(model, refine=True):
    options = {"only": ["box:0,4,0,4,0,1"], "symmetry": ["x=0", "y=0", "z=0"], "max_hotspots": 1}
    return ff.life_map(model, "man-ten", amplitude=130, refine=refine, **options)


def size():
    """A patch in two models."""
    refined_plate(plate(4))
    for layers in (20, 200):
        model = plate(layers)
        refined_plate(model, False)
        plain = seconds(lambda model=model: refined_plate(model, False))
        start = time.process_time()
        patches = len(refined_plate(model).patches)
        each = (time.process_time() - start - plain) / patches
        print(f"A model of {model.grid.n_points:,} nodes: {each:.1f} s for each of {patches} patches")


def solver():
    """The factorisation of one patch, beside SciPy's."""
    patch = refined_plate(plate(20)).patches[0]
    mesh = SimplexMesh(np.asarray(patch.points), patch.cells_dict[T.QUADRATIC_TETRA])
    equations = Equations(mesh, Elasticity(Idealisation.SOLID, 0.3))
    springs = 1e-3 * equations.stiffness_scale
    unknowns = (3 * mesh.cells[:, :, None] + np.arange(3)).reshape(-1, 30)

    def by_superlu():
        places = (np.repeat(unknowns, 30, axis=1).ravel(), np.tile(unknowns, 30).ravel())
        matrix = sparse.coo_array((equations.cell_matrices().ravel(), places)) + sparse.diags_array(springs.repeat(3))
        splu(matrix.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})

    own = seconds(lambda: equations.factorised(springs[:, None, None] * np.eye(3)))
    print(f"{3 * len(springs):,} unknowns: {own:.2f} s; SuperLU takes {seconds(by_superlu) / own:.1f} times as long")


def coarse_cases(step, refine):
    """For every so many cases: the mesh, the life over the right one, and whether it is flagged."""
    with (SHARED / "coarse" / "cases.csv").open() as file:
        rows = list(csv.DictReader(file))[::step]
    found = []
    for row in rows:
        grid = pv.read(SHARED / "coarse" / row["model"])
        grid.points = float(row["size"]) * grid.points
        options = {"amplitude": float(row["amplitude"]), "symmetry": row["symmetry"].split(), "refine": refine}
        spot = ff.life_map(grid, row["material"], **options).hotspots[0]
        found.append((row["model"], spot.life_cycles / float(row["life_cycles"]), "coarse_mesh" in spot.flags))
    return map(np.array, zip(*found, strict=True))


def accuracy():
    """Every seventh case."""
    for refine in (False, True):
        name, ratio, flagged = coarse_cases(7, refine)
        curved = np.array(["C3D10_" in each or "C3D20" in each for each in name])
        for label, some in (("curved quadratic", curved), ("other", ~curved)):
            off = np.maximum(ratio[some], 1 / ratio[some])
            print(
                f"{'Refined' if refine else 'Given'}, {label}, {some.sum()} lives: {ratio[some].min():.2f} to "
                f"{ratio[some].max():.2f} of the right one; {(off < 1.25).mean():.0%} within 1.25, "
                f"{(off < 1.6).mean():.0%} within 1.6; {flagged[some].sum()} flagged"
            )


def flag():
    """How well `coarse_mesh` tells the wrong lives of unrefined meshes."""
    _, ratio, flagged = coarse_cases(1, False)
    good = (ratio > 0.8) & (ratio < 1.25)
    print(f"Flagged: {flagged[ratio > 2].mean():.0%} of lives over twice too long, {flagged[good].mean():.0%} of good")


PARTS = {part.__name__: part for part in (bracket, size, solver, accuracy, flag)}

if __name__ == "__main__":
    for name in sys.argv[1:] or PARTS:
        PARTS[name]()
