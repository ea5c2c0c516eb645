"""A second process that shortens the first run under several loads or a PSD.

Numba compiles on one core. Such a run begins with the kernels of the critical plane. In the meantime this process
analyses a small block under one load, which leaves the kernels of the mesh and of the report in the cache. The run
never waits for it, and compiles by itself whatever it does not find there.
"""

import gc
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from ..child_process import child_environment, module_command

_SEVERAL = ("channel", "sequence", "psd")  # the options of such a run


@contextmanager
def helped(options: dict[str, object]) -> Iterator[None]:
    """The process starts only if the enclosed work compiles, and it ends with that work."""
    is_python = not getattr(sys, "frozen", False)  # a bundled program would start itself again
    with ExitStack() as stack:
        if any(map(options.get, _SEVERAL)) and is_python:
            from ..compiled import threads, when_compiling  # other runs show their progress bar before numba loads

            if threads() > 1:
                stack.enter_context(when_compiling(lambda: _start(stack)))
        yield


def _start(stack: ExitStack) -> None:
    with suppress(OSError):  # the run only takes longer without it
        folder = stack.enter_context(tempfile.TemporaryDirectory(prefix="fe-fatigue-", ignore_cleanup_errors=True))
        child = subprocess.Popen(
            [*module_command(__name__), folder],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            env=child_environment(),
        )
        stack.callback(child.wait)
        stack.callback(child.kill)


def rehearse(folder: Path) -> None:
    """The result goes into the folder."""
    import numpy as np
    import pyvista as pv

    from ..api import life_map
    from ..life.loading.peaks import worst_tensors
    from ..theory.load.spectrum import Spectrum

    block = pv.ImageData(dimensions=(4, 4, 4)).cast_to_unstructured_grid()
    block.point_data["stress"] = np.outer(np.exp(-np.linalg.norm(block.points, axis=1)), [1, 0, 0, 0, 0, 0])
    spectrum = Spectrum.from_history(np.array([400.0, -300, 200, -100]))
    worst_tensors(block.point_data["stress"], None)
    life_map(block, "steel:800", spectrum, units="mm-MPa", order="xx yy zz xy yz xz").save(folder / "result")


if __name__ == "__main__":
    gc.disable()  # it is short-lived, and numba leaves many objects to search
    rehearse(Path(sys.argv[1]))
