"""Whether VTK can draw here. That is tried in a child process, because VTK may abort where there is no OpenGL."""

import subprocess
import sys
from functools import cache

from ...child_process import child_environment

INSTALL_OPENGL = (
    "On Debian or Ubuntu, install it with: apt-get install libosmesa6. On Fedora or RHEL: dnf install mesa-libOSMesa. "
    "Elsewhere, install a graphics driver or Mesa."
)
_TRIAL = """
import pyvista as pv
plotter = pv.Plotter(off_screen=True, window_size=(64, 64))
plotter.add_mesh(pv.Sphere())
pixels = plotter.screenshot(return_img=True)
assert (pixels != pixels[0, 0]).any()
"""
_PATIENCE = 600  # seconds, after which a graphics driver is taken to hang


@cache
def has_opengl() -> bool:
    try:
        command = [sys.executable, "-P", "-c", _TRIAL]
        subprocess.run(command, env=child_environment(), capture_output=True, timeout=_PATIENCE, check=True)
    except (subprocess.SubprocessError, OSError):
        return False
    return True
