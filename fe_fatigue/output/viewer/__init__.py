"""The life map to explore: in a window, in a notebook, or as a picture."""

import logging
import os
import sys
from contextlib import nullcontext
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import pyvista as pv

from ...errors import InputError
from ...life.hotspot import pick_hotspot
from ...life.result import LifeMap
from ...spelling import OPTION
from ..files import writing
from .opengl import INSTALL_OPENGL, has_opengl
from .window import Window

_STILL = 'This is a still picture. To turn it and click on it, run: pip install "fe-fatigue[jupyter]"'


def plot(
    result: LifeMap,
    *,
    hotspot: int | None = None,
    cut: bool = False,
    screenshot: str | os.PathLike[str] | None = None,
    show: bool = True,
    **options: Any,
) -> pv.Plotter | None:
    """Show a map, from the hotspot of this rank if one is given. Other options go to `pyvista.Plotter`.

    With `screenshot`, a PNG is saved and no window opens. With `show=False`, the plotter is returned to add to.
    """
    if hotspot is not None:
        pick_hotspot(result.hotspots, hotspot)
    if screenshot is not None:
        if Path(screenshot).suffix.lower() != ".png":
            raise InputError(f"The screenshot {screenshot} would be a PNG. Give it a name that ends in .png.")
        options |= {"off_screen": True, "notebook": False}
    defaults = {"window_size": (1400, 800), "theme": pv.themes.DocumentTheme(), "title": "fe-fatigue", "border": False}
    with nullcontext() if _has_display() else pv.vtk_verbosity("error"):  # VTK warns before it draws off screen
        plotter = pv.Plotter(shape=(1, 2), col_weights=(0.65, 0.35), **defaults | options)
    if not _has_display():
        if show and not plotter.off_screen:
            raise InputError(
                f"There is no display for a window. Open report.html, or save a picture with {OPTION.screenshot}."
            )
        if not has_opengl():
            raise InputError(f"There is no working OpenGL to draw with. {INSTALL_OPENGL}")
    Window(result, plotter).go_to(hotspot, cut=cut)
    if screenshot is not None:
        with writing(Path(screenshot).parent) as scratch:
            plotter.screenshot(scratch / Path(screenshot).name)
    if not show:
        return plotter
    if screenshot is not None:
        plotter.close()
    elif plotter.notebook:
        _show_in_notebook(plotter)
    else:
        plotter.show()
    return None


def _has_display() -> bool:
    return sys.platform in ("win32", "darwin") or bool(os.environ.get("DISPLAY"))


def _show_in_notebook(plotter: pv.Plotter) -> None:
    """Drawn by the kernel, since only there can a click be followed into the model."""
    live = find_spec("trame_pyvista") is not None
    if not live:
        logging.getLogger(__name__).warning(_STILL)
    if live and pv.global_theme.jupyter_backend != "static":
        plotter.show(jupyter_backend="server", jupyter_kwargs={"collapse_menu": True})
    else:
        plotter.show(jupyter_backend="static")
