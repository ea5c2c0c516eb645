"""Welded joints as Gmsh scripts, with sharp notches or with the IIW's radius of 1 mm, solved for 1 MPa nominal.

Each is loaded along x at its far end, and has a symmetry plane at x = 0.
"""

import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1]))
import solving

RADIUS = 1.0
FINE = 0.1  # the size of the cells on a radius in a section
MOUTH = 0.004  # a slit opens by this share of its length, so that it can be meshed

Point = tuple[float, float]


@dataclass(frozen=True)
class Section:
    """A joint in plane strain."""

    thickness: float
    outline: list[Point]  # anticlockwise. Its first side is the loaded end, from bottom to top
    notches: dict[str, int]  # a place in the outline for each toe, and for the one called "root"
    mirrored: bool = True  # y = 0 is a symmetry plane too
    bent: bool = False  # the load is a moment

    @property
    def symmetry(self) -> list[str]:
        return ["x=0", "y=0"] if self.mirrored else ["x=0"]


def cruciform(thickness: float, flank: float = 45, leg: float = 5 * 2**0.5, attachment: float = 12) -> Section:
    """The plate goes through, and its attachments carry no load."""
    top = thickness / 2
    side = attachment / 2
    end = side + leg + 4 * thickness
    rise = top + leg * np.tan(np.radians(flank))
    outline = [(end, 0), (end, top), (side + leg, top), (side, rise), (side, rise + 20), (0, rise + 20), (0, 0)]
    return Section(thickness, outline, {"toe": 2})


def tee(thickness: float, leg: float = 7) -> Section:
    """Its plate is bent."""
    side = thickness / 2
    end = side + leg + 4 * thickness
    rise = thickness + leg
    outline = [(end, 0), (end, thickness), (side + leg, thickness), (side, rise), (side, rise + 20), (0, rise + 20)]
    return Section(thickness, [*outline, (0, 0)], {"toe": 2}, mirrored=False, bent=True)


def butt(thickness: float, flank: float = 30) -> Section:
    top = thickness / 2
    toe = 0.7 * thickness
    cap = top + 2
    shoulder = toe - 2 / np.tan(np.radians(flank))
    end = toe + 4 * thickness
    return Section(thickness, [(end, 0), (end, top), (toe, top), (shoulder, cap), (0, cap), (0, 0)], {"toe": 2})


def carrying(thickness: float, leg: float = 5 * 2**0.5) -> Section:
    """A cruciform whose fillets carry the load past an unfused face."""
    top = thickness / 2
    end = top + leg + 4 * thickness
    rise = top + leg
    outer = [(end, 0), (end, top), (top + leg, top), (top, rise), (top, rise + 20), (0, rise + 20), (0, 0)]
    gap = MOUTH * top / 2
    return Section(thickness, [*outer, (top - gap, 0), (top, top), (top + gap, 0)], {"toe": 2, "root": 8})


def lap(thickness: float, both_sides: bool) -> Section:
    """Two plates that are joined by a cover plate on one side or on both, with fillets at its ends."""
    top = thickness / 2 if both_sides else thickness
    leg = 0.8 * thickness
    root = 5 * thickness
    end = root + leg + 4 * thickness
    gap = MOUTH * (root - 5) / 2
    cover = [(root, top + leg), (0, top + leg), (0, top + gap), (root, top), (5, top - gap), (5, 0)]
    return Section(thickness, [(end, 0), (end, top), (root + leg, top), *cover], {"toe": 2, "root": 6}, both_sides)


def _unit(vector: np.ndarray) -> np.ndarray:
    return vector / np.linalg.norm(vector)


def _rounded(before: Point, corner: Point, after: Point, is_root: bool) -> tuple[list[np.ndarray], np.ndarray]:
    """The points on the radius, and its centre. At a root it is a keyhole, which ends where the slit did."""
    at = np.array(corner)
    back = _unit(np.array(before) - at)
    on = _unit(np.array(after) - at)
    middle = _unit(back + on)
    if is_root:
        centre = at + RADIUS * middle
        sideways = _unit(back - on)
        ways = [_unit(middle + 0.005 * sideways), sideways, -middle, -sideways, _unit(middle - 0.005 * sideways)]
        return [centre + RADIUS * way for way in ways], centre
    half = np.arccos(back @ middle)
    reach = RADIUS / np.tan(half)
    return [at + reach * back, at + reach * on], at + RADIUS / np.sin(half) * middle


def outline_script(section: Section, size: float, rounded: bool) -> str:
    """Surface 1, whose curve 1 is the loaded end."""
    points: list[tuple[np.ndarray, float, np.ndarray | None]] = []  # each with its size and its next arc's centre
    names = {place: name for name, place in section.notches.items()}
    for place, corner in enumerate(section.outline):
        if rounded and place in names:
            arc, centre = _rounded(
                section.outline[place - 1], corner, section.outline[place + 1], names[place] == "root"
            )
            points += [(each, FINE, centre) for each in arc[:-1]] + [(arc[-1], FINE, None)]
        else:
            points.append((np.array(corner), size, None))
    lines = [f"Point({n}) = {{{x:.12g}, {y:.12g}, 0, {h}}};" for n, ((x, y), h, _) in enumerate(points, 1)]
    for number, (_, _, about) in enumerate(points, 1):
        following = number % len(points) + 1
        if about is None:
            lines.append(f"Line({number}) = {{{number}, {following}}};")
        else:
            lines.append(f"Point({100 + number}) = {{{about[0]:.12g}, {about[1]:.12g}, 0}};")
            lines.append(f"Circle({number}) = {{{number}, {100 + number}, {following}}};")
    return "\n".join([*lines, f"Curve Loop(1) = {{1:{len(points)}}}; Plane Surface(1) = {{1}};\n"])


def solved_section(section: Section, size: float, rounded: bool = False) -> bytes:
    """An .frd file."""
    groups = 'Physical Curve("end") = {1}; Physical Surface("part") = {1};\n'
    model = solving.mesh(outline_script(section, size, rounded) + groups, 2)
    x, y = model.points[:, :2].T
    height = section.outline[1][1]
    forces = solving.spread(model, "end", (height, 0, 0))
    if section.bent:  # for straight quadratic edges, this is exact under a linear stress
        forces *= (2 * y / height - 1)[:, None]
    held = np.flatnonzero(y == 0) if section.mirrored else [np.lexsort((y, x))[0]]
    supports = [*((node, 0) for node in np.flatnonzero(x == 0)), *((node, 1) for node in held)]
    return solving.solve(model, "CPE6", supports, forces, 1.0)


# An eighth of a plate with a gusset along each face. A fillet runs round the gusset's end.
PLATE = (90.0, 5.0, 30.0)  # half of its length, thickness and width
GUSSET = (30.0, 25.0, 5.0)  # to the centre of its round end, to its top, and half of its thickness
LEG = 6.0
GUSSET_TOE = (GUSSET[0] + GUSSET[2] + LEG, PLATE[1], 0.0)
GUSSET_SYMMETRY = ["x=0", "y=0", "z=0"]


def solved_gusset(size: float, rounded: bool = False) -> bytes:
    """An .frd file. The section of the gusset and its weld is drawn along x, and then turned about the end."""
    length, top, width = PLATE
    centre, height, side = GUSSET
    outline = [(0, 0), (side + LEG + 2, 0), (side + LEG + 2, top), (side + LEG, top), (side, top + LEG), (side, height)]
    section = Section(2 * top, [*outline, (0, height)], {"toe": 3})
    toe = ", ".join(map(str, GUSSET_TOE))
    script = f"""SetFactory("OpenCASCADE");
        {outline_script(section, size, rounded)}
        Translate {{{centre}, 0, 0}} {{ Surface{{1}}; }}
        flank[] = Rotate {{{{0, 1, 0}}, {{{centre}, 0, 0}}, -Pi / 2}} {{ Duplicata {{ Surface{{1}}; }} }};
        Extrude {{{{0, 1, 0}}, {{{centre}, 0, 0}}, -Pi / 2}} {{ Surface{{1}}; }}
        Extrude {{{-centre}, 0, 0}} {{ Surface{{flank[0]}}; }}
        Box(3) = {{0, 0, 0, {length}, {top}, {width}}};
        BooleanUnion(4) = {{ Volume{{3}}; Delete; }} {{ Volume{{1, 2}}; Delete; }};
        Physical Volume("part") = {{4}};
        Physical Surface("end") = Surface In BoundingBox {{{length - 1}, -1, -1, {length + 1}, 99, 99}};
        Mesh.MeshSizeFromPoints = 0; Mesh.MeshSizeMax = {size};
    """
    if rounded:
        script += f"""Point(999) = {{{toe}}}; Field[1] = Distance; Field[1].PointsList = {{999}};
            Field[2] = MathEval; Field[2].F = "0.15 + 0.2 * Max(F1 - 0.8, 0)"; Background Field = 2;
            Mesh.MeshSizeExtendFromBoundary = 0; Mesh.HighOrderOptimize = 1;
        """
    model = solving.mesh(script, 3)
    supports = [(node, axis) for node, axis in np.argwhere(abs(model.points) < 1e-6)]
    return solving.solve(model, "C3D10", supports, solving.spread(model, "end", (top * width, 0, 0)))
