"""Time the reading of a sequence against its number of steps: `python -m tests.benchmarks.steps`.

Times are those of the processor. Ten times the steps should take about ten times as long.
"""

import tempfile
import time
from pathlib import Path

import numpy as np

from fe_fatigue.readers.channels import read_channels, read_sources
from tests.readers.results import writers
from tests.readers.results.samples import T, bar


def seconds(folder, steps):
    factors = [(1 + step / 1000, np.sin(step + 1)) for step in range(steps)]
    path = writers.frd(Path(folder, f"{steps}.frd"), bar(T.HEXAHEDRON, (5, 5, 5)), factors)
    start = time.process_time()
    read_sources(path, read_channels(path, {"sequence": "all"}).sources, {})
    return time.process_time() - start


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        seconds(scratch, 3)  # imports are not timed
        few = seconds(scratch, 200)
        many = seconds(scratch, 2000)
    print(f"200 steps: {few:.2f} s. 2,000 steps: {many:.2f} s, or {many / few:.1f} times as long.")
