"""The viewer's two panes, and what keys and clicks do to them."""

import textwrap
from collections.abc import Callable, Sequence
from typing import Any

import matplotlib.style
import numpy as np
import pyvista as pv
from matplotlib.figure import Figure
from PIL.Image import Resampling
from vtkmodules.vtkRenderingCore import vtkActor2D, vtkCellPicker, vtkCoordinate, vtkImageMapper, vtkPolyDataMapper2D

from ...life.hotspot import Hotspot
from ...life.result import LifeMap
from .. import charts, pictures, statements
from ..scene import camera
from ..scene.colours import INK, NOT_ASSESSED, PLANE, PLANE_FILL
from ..scene.pen import font_file
from ..scene.surface import LIFE, Part, Skin
from .probe import Probe

_CLICK = 4  # pixels that the mouse may move in a click
_DPI = 85
_LEGEND = 0.72  # of its size in the pictures
_CHART_HEIGHT = 0.39  # of the window
_TOP = 0.98  # likewise, where the texts begin


class Window:
    """The map on the left, and on the right the curves of the hotspot in view or of the node that was clicked.

    Each key has a button too, because a notebook passes on clicks but no keys.
    """

    def __init__(self, result: LifeMap, plotter: pv.Plotter) -> None:
        self.hotspots = result.hotspots
        self.plotter = plotter
        self.probe = Probe(result)
        self.part = Part.of(result.mesh, statements.unit_of(result), result.model.twins)
        width, height = plotter.renderers[0].GetSize()
        self._lead = result.hotspots.index(result.leading) + 1
        self.rank: int | None = None  # of the hotspot in view; None for the whole part
        self.cut = False  # whether the user asked for a cut
        self._sectioned = False  # whether there is one: a hotspot that cannot be seen from outside is always cut
        self._pressed = (0, 0)
        self._map, self._side = plotter.renderers
        self._buttons: dict[Any, Callable[[], None]] = {}

        plotter.remove_all_lights()
        plotter.add_light(pv.Light(position=(-0.25, 0.35, 1), light_type="camera light"))
        plotter.subplot(0, 0)
        plotter.enable_parallel_projection()
        plotter.add_axes(color=INK, viewport=(0, 0.04, 0.16, 0.22))
        self._draw_surface(self.part.skin)
        self._add_legend()
        self._add_controls()
        answer = [0.0, 0.0]
        self._add_answer(result).GetSize(self._map, answer)
        free = max(_TOP - answer[1] / height, 0.5)  # the share of the height that lies under the text
        overview = camera.overview(self.part, (result.leading, *self.hotspots), 0.85 * width / (free * height))
        self.whole = camera.lowered(overview, free)

    def go_to(self, rank: int | None, *, cut: bool = False) -> None:
        """Look at a hotspot, or at the whole part. A cut needs a hotspot, and takes the first if none is in view."""
        self.cut = cut and self.part.plane is None
        self.rank = rank or (self._lead if cut else None)
        spot = self.hotspots[(self.rank or self._lead) - 1]
        view = self.whole
        if self.rank:
            view = (camera.section if self.cut else camera.close_up)(self.part, spot, self.whole)
        if view.cut or self._sectioned:
            self._draw_surface(self.part.cut(view.focus, view.toward) if view.cut else self.part.skin)
        self._sectioned = view.cut
        self._map.camera_position = [view.focus + 3 * self.part.size * view.toward, view.focus, view.axes[1]]
        self._map.camera.parallel_scale = view.reach
        self._map.reset_camera_clipping_range()
        self._ranks = [self.rank] if self.rank else range(1, len(self.hotspots) + 1)
        self._draw_paths([self.hotspots[rank - 1] for rank in self._ranks], "paths")
        self._number()
        self._draw_paths([], "clicked")
        self._draw_plane(spot if self.rank else None)
        self._describe(spot, self.probe.caption(spot, self.rank or self._lead))

    def step(self, by: int) -> None:
        """From the whole part, forward leads to the first hotspot and back to the last."""
        self.go_to(((self.rank or int(by < 0)) - 1 + by) % len(self.hotspots) + 1, cut=self.cut)

    def click(self, x: int, y: int) -> None:
        """Press the button at this pixel, or show the node there."""
        for button, action in self._buttons.items():
            size = [0.0, 0.0]
            button.GetSize(self._map, size)
            left, bottom = button.GetPosition()
            if left - _CLICK <= x <= left + size[0] + _CLICK and y <= bottom + size[1] + _CLICK:
                action()
                return
        picker = vtkCellPicker()
        picker.SetTolerance(0.002)
        if x < self._map.GetSize()[0] and picker.Pick(x, y, 0, self._map):
            on_surface = self.part.plane is None and not self._sectioned
            index = self.probe.nearest(np.array(picker.GetPickPosition()), on_surface=on_surface)
            spot = self.probe.at(index)
            self._draw_paths([spot] if spot else [], "clicked")
            self._draw_plane(spot, 0.3)
            self._describe(spot, self.probe.caption(spot, None) if spot else self.probe.left_out(index))

    def _draw_surface(self, skin: Skin) -> None:
        scale = self.part.scale
        quietly = {"reset_camera": False, "render": False}
        table = pv.LookupTable(values=np.insert(scale.colours, 3, 255, 1), scalar_range=(scale.low, scale.edges[-1]))
        actor = self.plotter.add_mesh(
            skin.mesh,
            scalars=LIFE,
            cmap=table,
            lighting=self.part.plane is None,
            ambient=0.6,
            diffuse=0.42,
            show_scalar_bar=False,
            name="map",
            **quietly,
        )
        actor.prop.interpolation = "phong"
        actor.mapper.lookup_table.nan_color = NOT_ASSESSED
        self._map.remove_actor("outline", render=False)
        if len(skin.outline):
            edges = pv.PolyData(skin.mesh.points, lines=pv.CellArray.from_regular_cells(skin.outline))
            self.plotter.add_mesh(edges, color=INK, name="outline", pickable=False, **quietly)

    def _draw_plane(self, spot: Hotspot | None, size: float = 1.0) -> None:
        """A disc on the critical plane. Its rim still shows when it is seen edge on."""
        for name in ("plane", "rim"):
            self._map.remove_actor(name, render=False)
        if spot is not None:
            rim = camera.plane_rim(spot, size * camera.PLANE_RADIUS * self._map.camera.parallel_scale)
            shared = {"color": PLANE, "lighting": False, "pickable": False, "reset_camera": False, "render": False}
            disc = pv.PolyData(rim[:-1], faces=[len(rim) - 1, *range(len(rim) - 1)])
            self.plotter.add_mesh(disc, opacity=0.45, name="plane", **shared | {"color": PLANE_FILL})
            self.plotter.add_mesh(pv.lines_from_points(rim), line_width=2, name="rim", **shared)

    def _number(self, *event: object) -> None:
        """The hotspots' numbers: dark where they are in sight, and pale where the part hides them."""
        toward = -np.array(self._map.camera.direction)
        seen = {
            rank: self._sectioned or camera.is_visible(self.part, self.hotspots[rank - 1], toward)
            for rank in self._ranks
        }
        for visible, ink, paper in ((False, INK, "white"), (True, "white", INK)):
            self._map.remove_actor(f"numbers {visible}-labels", render=False)
            if ranks := [rank for rank in seen if seen[rank] == visible]:
                self.plotter.add_point_labels(
                    np.array([self.hotspots[rank - 1].position for rank in ranks]),
                    [f" {rank} " for rank in ranks],
                    font_size=14,
                    text_color=ink,
                    shape_color=paper,
                    shape_opacity=0.85,
                    margin=2,
                    show_points=False,
                    always_visible=True,
                    name=f"numbers {visible}",
                    reset_camera=False,
                    render=False,
                )

    def _draw_paths(self, spots: Sequence[Hotspot], name: str) -> None:
        """Each path as far as its chart shows it, with a dot at either end of the depth, in front of the part."""
        self._map.remove_actor(name, render=False)
        if not spots:
            return
        lines = pv.merge([_path(spot) for spot in spots], merge_points=False)
        world = vtkCoordinate()
        mapper = vtkPolyDataMapper2D()
        actor = vtkActor2D()
        world.SetCoordinateSystemToWorld()
        mapper.SetInputData(lines)
        mapper.SetTransformCoordinate(world)
        mapper.SetTransformCoordinateUseDouble(True)
        actor.SetMapper(mapper)
        actor.GetProperty().SetColor(pv.Color(INK if name == "paths" else "#0072B2").float_rgb)
        actor.GetProperty().SetLineWidth(2)
        actor.GetProperty().SetPointSize(7)
        self._map.add_actor(actor, name=name, reset_camera=False, pickable=False, render=False)

    @matplotlib.style.context("default")
    def _describe(self, spot: Hotspot | None, words: str) -> None:
        self.plotter.subplot(0, 1)
        caption = self._text(words, (0.03, _TOP), name="caption", viewport=True)
        caption.GetTextProperty().SetVerticalJustificationToTop()
        for chart in list(self._side.get_charts()):
            self._side.remove_chart(chart)
        for row, figure in enumerate((charts.curves(spot), charts.stress_depth(spot)) if spot else ()):
            self._side.add_chart(_chart(figure, row, *self._side.GetSize()))
        self.plotter.subplot(0, 0)
        self.plotter.render()

    def _add_legend(self) -> None:
        """The pictures' own, held to the top right corner."""
        legend = pictures.legend(self.part)
        width, height = (round(_LEGEND * side) for side in legend.size)
        image = pv.ImageData(dimensions=(width, height, 1))
        image["colours"] = np.asarray(legend.resize((width, height), Resampling.LANCZOS))[::-1].reshape(-1, 3)
        mapper = vtkImageMapper()
        actor = vtkActor2D()
        corner = vtkCoordinate()
        mapper.SetInputData(image)
        mapper.SetColorWindow(255)
        mapper.SetColorLevel(127.5)
        corner.SetCoordinateSystemToNormalizedViewport()
        corner.SetValue(1, 1)
        actor.SetMapper(mapper)
        actor.GetPositionCoordinate().SetReferenceCoordinate(corner)
        actor.SetPosition(-width - 8, -height - 12)
        self._map.add_actor(actor, name="legend", reset_camera=False, pickable=False, render=False)

    def _add_controls(self) -> None:
        actions = {
            "Whole part (H)": (("h", "Home"), lambda: self.go_to(None)),
            "Previous (←)": (("Left",), lambda: self.step(-1)),
            "Next (→)": (("Right", "n"), lambda: self.step(1)),
            "Cut (C)": (("c",), lambda: self.go_to(self.rank, cut=not self.cut)),
        }
        left = 12
        for label, (keys, action) in actions.items():
            button = self._text(f" {label} ", (left, 10), name=label)
            button.GetTextProperty().SetBackgroundColor(0.9, 0.91, 0.93)
            self._buttons[button] = action
            left += 9 * len(label) + 26
            for key in keys:
                self.plotter.add_key_event(key, action)
        self._text("Or click any node.", (left + 8, 10), name="hint")
        self.plotter.iren.add_observer("LeftButtonPressEvent", self._press)
        self.plotter.iren.add_observer("LeftButtonReleaseEvent", self._release)
        self.plotter.iren.add_observer("EndInteractionEvent", self._number)

    def _add_answer(self, result: LifeMap) -> Any:
        count = len(result.warnings)
        lines = [
            statements.headline(result),
            *statements.qualifiers(result, result.leading),
            statements.artefact(result),
        ]
        lines += [statements.survival(result), *result.notes, statements.not_assessed(result)]
        lines.append(f"Read the result's {count} warning{'s' if count > 1 else ''} first." if count else "")
        corner = (0.11 if self.plotter.notebook else 0.015, _TOP)  # a notebook has its menu there
        words = "\n".join(row for line in lines for row in textwrap.wrap(line, 88))
        answer = self._text(words, corner, name="answer", viewport=True)
        answer.GetTextProperty().SetVerticalJustificationToTop()
        return answer

    def _text(self, text: str, position: tuple[float, float], **options: Any) -> Any:
        """On white, as the part may lie behind it."""
        actor = self.plotter.add_text(
            text, position=position, font_size=7.5, color=INK, font_file=font_file(), render=False, **options
        )
        actor.GetTextProperty().SetBackgroundColor(1, 1, 1)
        actor.GetTextProperty().SetBackgroundOpacity(0.9)
        return actor

    def _press(self, *event: object) -> None:
        self._pressed = self.plotter.iren.get_event_position()

    def _release(self, *event: object) -> None:
        x, y = self.plotter.iren.get_event_position()
        if max(abs(x - self._pressed[0]), abs(y - self._pressed[1])) <= _CLICK:
            self.click(x, y)


def _path(spot: Hotspot) -> pv.PolyData:
    path = spot.path
    shown = path.points[path.depth <= max(5 * spot.depth, path.depth[-1] / 4)]
    critical = [np.interp(spot.depth, path.depth, along) for along in path.points.T]
    count = len(shown)
    return pv.PolyData(np.vstack([shown, critical]), verts=[1, 0, 1, count], lines=[count, *range(count)])


def _chart(figure: Figure, row: int, width: int, height: int) -> pv.ChartMPL:
    """A chart in a pane of this many pixels. Given its final size and place here, it is drawn once and not twice."""
    figure.set_dpi(_DPI)
    figure.set_size_inches((width + 0.5) / _DPI, (int(_CHART_HEIGHT * height) + 0.5) / _DPI)
    chart = pv.ChartMPL(figure, size=(1, _CHART_HEIGHT), loc=(0, row * _CHART_HEIGHT), redraw_on_render=False)
    chart.position = (0, int(row * _CHART_HEIGHT * height))
    chart.border_color = "white"
    return chart
