"""What the benchmark times inside a process. `python -m tests.benchmarks.timings NAME ARGS...` prints JSON."""

import hashlib
import json
import sys
import time

import numpy as np
import pyvista as pv

import fe_fatigue as ff
from fe_fatigue.life.lives import first_lives
from fe_fatigue.life.regions import assign_regions
from fe_fatigue.life.surface_paths import find_surface_paths
from fe_fatigue.mesh.geometry import forget
from fe_fatigue.settings import CHOICES
from tests.benchmarks import baseline, models
from tests.life.loading import brute

AMPLITUDE = 150
HIGH_AMPLITUDE = 600


def best(work, repeats=5):
    """The shortest of several runs, so that the first, which loads the kernels, does not count."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def life(model, load=AMPLITUDE, **options):
    return ff.life_map(
        model, "man-ten", load if isinstance(load, ff.Spectrum) else ff.Spectrum.constant(load), **options
    )


def afresh(model, load=AMPLITUDE, **options):
    """With no prepared mesh to reuse."""
    forget()
    return life(model, load, **options)


def write(kind, nodes, path):
    model = getattr(models, kind)(float(nodes))
    model.save(path)
    return model.n_points


def road(samples, path):
    np.savetxt(path, 12 * brute.road(int(samples), 6).T, fmt="%.3f", delimiter=",", header="a,b,c,d,e,f", comments="")
    return True


def counted_by_pylife(path, history, sampled=8):
    """18 planes at every node under three channels, from the time that a few nodes take."""
    from pylife.stress.rainflow import FourPointDetector, LoopValueRecorder

    model = pv.read(path)
    loads = np.loadtxt(history, delimiter=",", skiprows=1, usecols=range(3))
    angle = np.radians(np.arange(0, 180, 10))
    normals = np.column_stack([np.cos(angle), np.sin(angle), 0 * angle])

    def count():
        for node in np.linspace(0, model.n_points - 1, sampled).astype(int):
            weights = brute.resolved(np.array([model[f"s{row}"][node] for row in range(3)]), normals, normals)
            for series in weights @ loads.T:
                FourPointDetector(recorder=LoopValueRecorder()).process(series)

    return best(count, 3) * model.n_points / sampled


def probe(path):
    model = pv.read(path)
    return best(lambda: baseline.probed_lives(model, AMPLITUDE), 1)


def life_map(path):
    model = pv.read(path)
    return best(lambda: afresh(model))


def reuse(path):
    model = ff.read_model(path)
    return best(lambda: life(model, 1.1 * AMPLITUDE))


def high_load(path):
    model = pv.read(path)
    return best(lambda: afresh(model, HIGH_AMPLITUDE))


def kernels(path):
    """The walk and the search for leaders, and a hash of the whole map."""
    result = life(path)
    surface_paths = find_surface_paths(result.model, result.loading, result.settings)
    assignment = assign_regions(result.model, result.loading, result.settings)
    points = assignment.at_nodes()

    def work():
        first_lives(surface_paths, assignment, points)

    arrays = b"".join(array.tobytes() for array in result.mesh.point_data.values())
    return best(work, 9), hashlib.sha256(arrays).hexdigest()


def methods(path):
    model = pv.read(path)
    history = np.random.default_rng(0).normal(10, 60, 9000)
    return {
        method: best(lambda m=method: afresh(model, ff.Spectrum.from_history(history), method=m), 3)
        for method in CHOICES["method"]
    }


def rainflow():
    """Ours, with G, and pyLife's."""
    from pylife.stress.rainflow import FourPointDetector, LoopValueRecorder

    from fe_fatigue.settings import Rules
    from fe_fatigue.theory.damage.solver import make_solver

    history = np.random.default_rng(0).normal(10, 60, 10**7)
    material = ff.Material.load("man-ten")
    return (
        best(lambda: make_solver(material, ff.Spectrum.from_history(history), Rules()).weights),
        best(lambda: FourPointDetector(recorder=LoopValueRecorder()).process(history)),
    )


if __name__ == "__main__":
    print(json.dumps(globals()[sys.argv[1]](*sys.argv[2:])))
