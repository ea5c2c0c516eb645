"""Set the lives of `--weld` against the IIW's, which are FAT 225 on a fine model with notches of 1 mm radius.

    python example_models/welded_joint/calibrate.py FOLDER [JOINT ...]

It needs `gmsh` and `ccx`. The solved models are kept in FOLDER, and are used again.
"""

import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

import joints
import numpy as np
import pyvista_frd

import fe_fatigue
from fe_fatigue.mesh.tensor import invariants

SECTIONS = {
    "cruciform_6": joints.cruciform(6),
    "cruciform_12": joints.cruciform(12),
    "cruciform_25": joints.cruciform(25),
    "cruciform_50": joints.cruciform(50),
    "cruciform_12_flank_30": joints.cruciform(12, flank=30),
    "cruciform_12_flank_60": joints.cruciform(12, flank=60),
    "tee_10": joints.tee(10),
    "tee_25": joints.tee(25, leg=12),
    "butt_15": joints.butt(15),
    "butt_15_flank_20": joints.butt(15, flank=20),
    "carrying_12": joints.carrying(12),
    "carrying_25": joints.carrying(25, leg=14),
    "lap_double_10": joints.lap(10, both_sides=True),
    "lap_double_20": joints.lap(20, both_sides=True),
    "lap_single_10": joints.lap(10, both_sides=False),
}
NOTCH_RANGE = 450.0  # each joint is loaded to this range of notch stress, which is far above the knee
IIW_LIFE = 2e6 * (225 / NOTCH_RANGE) ** 3
REGION = 2.5  # mm around a notch
ON_THE_RADIUS = {"toe": 0.6, "root": 2.1}  # mm from the sharp notch


def kept(path: Path, solve: Callable[[], bytes]) -> Path:
    if not path.exists():
        path.write_bytes(solve())
    return path


def notch_stress(path: Path, place: tuple[float, ...], reach: float) -> float:
    """The largest principal stress near a place, of either sign."""
    solved = pyvista_frd.read(path)
    near = np.linalg.norm(solved.points - place, axis=1) < reach
    return float(invariants(np.array(solved["STRESS"][near], float))[0].max())


def life_ratio(path: Path, place: tuple[float, ...], stress: float, symmetry: list[str]) -> float:
    region = f"sphere:{','.join(map(str, place))},{REGION}"
    result = fe_fatigue.life_map(path, "steel:510", amplitude=NOTCH_RANGE / 2 / stress, weld=region, symmetry=symmetry)
    return next(spot for spot in result.hotspots if "seam" in spot.facts).life_cycles / IIW_LIFE


def compare(folder: Path, name: str) -> None:
    if name == "gusset":
        solve: Callable[..., bytes] = joints.solved_gusset
        thickness = 2 * joints.PLATE[1]
        places = {"toe": joints.GUSSET_TOE}
        symmetry = joints.GUSSET_SYMMETRY
    else:
        section = SECTIONS[name]
        solve = partial(joints.solved_section, section)
        thickness = section.thickness
        places = {notch: (*section.outline[index], 0.0) for notch, index in section.notches.items()}
        symmetry = section.symmetry
    rounded = kept(folder / f"{name}_rounded.frd", partial(solve, thickness / 4, rounded=True))
    sharp = [kept(folder / f"{name}_{n}.frd", partial(solve, thickness / n)) for n in (4, 3, 2)]
    for notch, place in places.items():
        stress = notch_stress(rounded, place, ON_THE_RADIUS[notch])
        ratios = " ".join(f"{life_ratio(path, place, stress, symmetry):9.2f}" for path in (rounded, *sharp))
        print(f"{name:22} {notch:5} {stress:12.3f} {ratios}", flush=True)


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    models = Path(sys.argv[1])
    models.mkdir(parents=True, exist_ok=True)
    print(f"{'':42}life over the IIW's\n{'joint':22} notch notch stress   rounded sharp t/4 sharp t/3 sharp t/2")
    for joint in sys.argv[2:] or [*SECTIONS, "gusset"]:
        compare(models, joint)
