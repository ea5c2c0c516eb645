"""What the defaults of an estimate cost: the measuring of the section, and strain-shift under a history.

From the project's root: python -m tests.benchmarks.section [NODES]
"""

import sys
import time

import numpy as np

import fe_fatigue as ff
from fe_fatigue.mesh.geometry import forget
from tests.benchmarks import models


def seconds(model, material, load, **options):
    """The CPU time of one map, with the mesh prepared afresh."""
    forget()
    start = time.process_time()
    ff.life_map(model, material, load, **options)
    return time.process_time() - start


def main(nodes=1_000_000):
    model = ff.read_model(models.plate(nodes), units="mm-MPa")
    estimate = ff.Material.load("steel:640")
    table = estimate.as_dict()
    del table["critical_distance"]["section_size"]
    without_section = ff.Material.from_dict(table)
    loads = {"constant amplitude": ff.Spectrum.constant(150)}
    for samples in (10_000, 1_000_000):
        history = 60 * np.random.default_rng(0).normal(size=samples)
        loads[f"a history of {samples:,} samples"] = ff.Spectrum.from_history(history)
    for name, load in loads.items():
        turns = [
            (seconds(model, estimate, load), seconds(model, without_section, load, method="shift", mean_stress="swt"))
            for _ in range(7)
        ]
        ours, baseline = np.min(turns, axis=0)
        print(f"{name}: {ours:.2f} s, {ours / baseline:.2f} times that of shift with no section")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
