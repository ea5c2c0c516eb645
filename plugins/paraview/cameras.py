"""Where ParaView's camera stands, to show the hotspot that leads."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from fe_fatigue.life.hotspot import Hotspot
from fe_fatigue.life.result import LifeMap
from fe_fatigue.output.scene import camera
from fe_fatigue.output.scene.camera import View
from fe_fatigue.output.scene.surface import Part

_VIEW_ANGLE = 30.0  # degrees: ParaView's own
_ASPECT = 0.7  # the table of hotspots takes half of the view's width


def cameras(result: LifeMap) -> dict[str, dict[str, Any]]:
    """The properties of a render view, for the whole part, for a close-up and, if there is one, for the fine patch."""
    leading = result.leading
    part = Part.of(result.mesh, twins=result.model.twins)
    whole = camera.overview(part, (leading,), _ASPECT)
    found = {"whole": _properties(whole, whole.reach)}
    close = _from_outside(part, leading, whole)
    found["close"] = _properties(close, close.reach)
    if (row := result.patch_of(leading)) is not None:
        patch = result.patches[row]
        fine = _from_outside(Part.of(patch), leading, whole)
        assessed = patch.points[~np.isnan(patch.point_data["life_cycles"])]
        size = float(np.linalg.norm(np.ptp(assessed, axis=0))) or close.reach
        found["patch"] = _properties(fine, min(close.reach, size))
    return found


def _from_outside(part: Part, hotspot: Hotspot, whole: View) -> View:
    """Where a picture would show a section, the camera keeps the direction of the whole part's view."""
    close = camera.close_up(part, hotspot, whole)
    return replace(close, axes=whole.axes) if close.cut else close


def _properties(view: View, reach: float) -> dict[str, Any]:
    distance = reach / math.tan(math.radians(_VIEW_ANGLE / 2))
    return {
        "CameraPosition": (view.focus + distance * view.toward).tolist(),
        "CameraFocalPoint": view.focus.tolist(),
        "CenterOfRotation": view.focus.tolist(),
        "CameraViewUp": view.axes[1].tolist(),
        "CameraViewAngle": _VIEW_ANGLE,
        "CameraParallelScale": float(reach),
    }
