"""Time a life map from 20 modes: `python -m tests.benchmarks.vibration [--nodes N]`.

The plate of the other benchmarks carries 20 different stress fields, all of which resonate within the PSD. The stresses
are in memory already, for the modes and for the one load alike. Times are those of the processor, over all threads.
"""

import argparse
import time

import numpy as np

import fe_fatigue as ff
from fe_fatigue.api import analyse
from fe_fatigue.load_kinds import read_load_input
from fe_fatigue.mesh.geometry import forget
from fe_fatigue.mesh.tensor import as_matrices
from fe_fatigue.vibration.participation import Modes
from fe_fatigue.vibration.responses import Response, Responses
from tests.benchmarks import models
from tests.life.loading import brute

MODES = 20
FREQUENCY = np.geomspace(60, 1900, MODES)
OPTIONS = {
    "psd": [(20, 0.01), (80, 0.04), (350, 0.04), (2000, 0.007)],
    "psd_unit": "g^2/Hz",
    "base": "y",
    "damping": 0.02,
    "participation": np.ones(MODES),
}


def modal_stresses(points):
    """(nodes, 6 × modes) Kirsch's three fields, mixed by waves across the plate. Each mode does less than the last."""
    random = np.random.default_rng(0)
    kirsch = brute.hole_fields(points)
    fields = np.empty((len(points), MODES, 6))
    for mode, frequency in enumerate(FREQUENCY):
        waves = np.cos(points @ random.normal(0, 0.02 * (1 + mode / 4), (3, 3)) + random.uniform(0, 7, 3))
        bending = points[:, 2:] / 2 - 1 if mode % 2 else 1
        fields[:, mode] = np.einsum("pf,fpc->pc", waves * bending, kirsch) * 0.1 * frequency**1.5 / (1 + mode) ** 0.5
    return fields.reshape(len(points), -1)


def best(work, repeats=3):
    times = []
    for _ in range(repeats):
        forget()
        start = time.process_time()
        found = work()
        times.append(time.process_time() - start)
    return min(times), found


def by_flife(event, fields, sampled=8):
    """Its plane of the largest normal stress, and its α0.75 rule, at every node: from the time that a few take."""
    import FLife

    frequency = np.arange(20, 2000.0)
    factors = event.gain * event.transfer.at(frequency) * np.sqrt(event.psd.at(frequency))[:, None]
    stress = factors @ fields[np.linspace(0, len(fields) - 1, sampled).astype(int)].reshape(sampled, MODES, 6)
    stress = as_matrices(stress)[..., [0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]]

    def lives():
        for density in stress[..., None] * stress[..., None, :].conj():
            equivalent = FLife.EquivalentStress(input={"PSD": density, "f": frequency})
            equivalent.max_normal()
            FLife.Alpha075(equivalent).get_life(C=1160**10.5, k=10.5)

    return best(lives)[0] * len(fields) / sampled


def prepared(nodes):
    """The model, its modes' stresses, and a function that makes their life map."""
    model = ff.read_model(models.plate(nodes))
    fields = modal_stresses(np.array(model.grid.points))
    load = read_load_input(model, OPTIONS)
    response = Response(np.arange(MODES), Modes(None, model.grid, FREQUENCY, None, None))
    stresses = Responses(model, fields, {load.events[0].source.key: response})
    return model, fields, lambda: analyse(model, "man-ten", OPTIONS, load, lambda _: stresses)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--nodes", type=float, default=1e6)
    model, fields, shaken = prepared(parser.parse_args().nodes)
    one_load = best(lambda: ff.life_map(model, "man-ten", amplitude=150))[0]
    ours, result = best(shaken)
    peer = by_flife(result.loading.events[0], fields)
    print(f"{model.grid.n_points:,} nodes; the shortest life is {result.hotspots[0].life_cycles:.2g} cycles.\n")
    print("| what | ours | baseline | ratio | target |\n|---|---|---|---|---|")
    print(f"| 20 modes, against one load | {ours:.3g} s | {one_load:.3g} s | {ours / one_load:.1f}× | at most 5× |")
    print(f"| 20 modes, against FLife | {ours:.3g} s | {peer:.3g} s | {peer / ours:,.0f}× faster | at least 100× |")
