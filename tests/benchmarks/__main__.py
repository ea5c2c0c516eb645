"""Time fe-fatigue beside its baselines: `python -m tests.benchmarks [--nodes N] [PART ...]`, on Linux or macOS.

Every figure comes from a child process. This one stays small, since a child's peak memory starts from its parent's.
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from functools import cache
from pathlib import Path

from fe_fatigue.cli import demo

COPY = "import sys, pyvista; pyvista.read(sys.argv[1]).save(sys.argv[2], compression='lz4')"
ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "example_models" / "demo"
ROUGH_ROAD = ROOT.parent / "shared" / "bench" / "several_loads.py"
RELEASE = "ff220b9"  # the commit against which the first run is timed


def timing(*words, **environment):
    command = [sys.executable, "-m", "tests.benchmarks.timings", *map(str, words)]
    return json.loads(subprocess.check_output(command, env=os.environ | environment))


def process(*words, repeats=3, **environment):
    """The shortest time of a Python process in seconds, and its peak memory in MB."""
    runs = []
    for _ in range(repeats):
        start = time.perf_counter()
        child = subprocess.Popen(
            [sys.executable, *map(str, words)], stdout=subprocess.DEVNULL, env=os.environ | environment
        )
        _, status, usage = os.wait4(child.pid, 0)
        if status:
            sys.exit(f"Failed: {words}")
        runs.append((time.perf_counter() - start, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)))
    return min(runs)


def row(what, value, against, target="", unit="s", faster=False):
    ratio = f"{against / value:.1f}× faster" if faster else f"{value / against:.2f}×"
    print(f"| {what} | {value:.3g} {unit} | {against:.3g} {unit} | {ratio} | {target} |", flush=True)


def figure(what, text, target):
    print(f"| {what} | {text} | | | {target} |", flush=True)


class Benchmark:
    def __init__(self, nodes, folder):
        self.nodes = nodes
        self.folder = folder
        self.model = cache(self._model)
        self.life_map = cache(self._life_map)
        self.life = cache(self._life)

    def _model(self, kind="plate", times=1):
        path = self.folder / f"{kind}-{times}.vtu"
        print(f"{path.name}: {timing('write', kind, times * self.nodes, path):,} nodes", file=sys.stderr)
        return path

    def _life_map(self, model):
        return timing("life_map", model)

    def _life(self, model, load=("--amplitude", 150), **options):
        return self._command(model, "--material", "man-ten", *load, **options)

    def _command(self, *words, report=False, **options):
        last = "--out", self.folder / "out", *(["--no-report"] if not report else [])
        return process("-m", "fe_fatigue", "life", *words, *last, **options)

    def _road(self, channels, samples=100_000):
        if not (path := self.folder / f"road-{samples}.csv").exists():
            timing("road", samples, path)
        return "--history", path, *(f"--channel=stress=s{row},column={row + 1}" for row in range(channels))

    def _against_copy(self, what, model):
        seconds, memory = self.life(model)
        copy = process("-c", COPY, model, self.folder / "copy.vtu")[0]
        row(f"{what}`life --no-report`, against reading and writing the model", seconds, copy, "at most 2.5×")
        row(f"{what}`life` with its report, against the same", self.life(model, report=True)[0], copy, "at most 4×")
        figure(f"{what}peak memory without the report", f"{memory:.0f} MB", "under 1 GB")

    def plate(self):
        model = self.model()
        ours = self.life_map(model)
        row("`life_map`, against the PyVista probe", ours, timing("probe", model), "at least 20×", faster=True)
        row("another load on the same model, against the first", timing("reuse", model), ours)
        row("amplitude 600, against 150", timing("high_load", model), ours, "at most 3×")
        self._against_copy("", model)

    def methods(self):
        seconds = timing("methods", self.model())
        shift = seconds.pop("shift")
        for method, value in seconds.items():
            row(f"`{method}` with 3,000 cycles, against `shift`", value, shift, "at most 3×")

    def threads(self):
        (one, first), (two, second) = (timing("kernels", self.model(), NUMBA_NUM_THREADS=n) for n in "12")
        same = "identical" if first == second else "DIFFERENT"
        row(f"walk and zone on two threads, against one; maps {same}", two, one, "at least 1.6×", faster=True)
        one, two = (timing("life_map", self.model(), NUMBA_NUM_THREADS=n) for n in "12")
        row("all of `life_map` on two threads, against one", two, one, faster=True)

    def shuffled(self):
        model = self.model("perforated")
        what = "shuffled: `life_map`, against the PyVista probe"
        row(what, self.life_map(model), timing("probe", model), "at least 10×", faster=True)
        self._against_copy("shuffled: ", model)

    def larger(self):
        large = self.model("plate", 10)
        usual = self.model()
        row("ten times the nodes: `life_map`", self.life_map(large), self.life_map(usual), "at most 12×")
        seconds, memory = self.life(large, repeats=2)
        usual_seconds, usual_memory = self.life(usual)
        row("ten times the nodes: `life --no-report`", seconds, usual_seconds, "at most 12×")
        row("ten times the nodes: peak memory", memory / 1e3, usual_memory / 1e3, "at most 11×", "GB")

    def channels(self):
        model = self.model("channels")
        road = self._road(0)
        one = self.life(model, (*road, "--stress", "s0", "--column", 1))[0]
        three = self.life(model, self._road(3))[0]
        six, memory = self.life(model, self._road(6), repeats=2)
        row("3 channels: `life --no-report`, against one load", three, one, "at most 4×")
        row("6 channels", six, one, "at most 5×")
        figure("6 channels: peak memory", f"{memory:.0f} MB", "under 2.5 GB")
        counting = timing("counted_by_pylife", model, road[1])
        row("3 channels, against pyLife on 18 planes", three, counting, "at least 1,000×", faster=True)
        longer = self.life(model, self._road(3, 1_000_000), repeats=1)[0]
        row("3 channels, ten times the samples", longer, three, "at most 10×")
        larger = self.life(self.model("channels", 10), self._road(3), repeats=1)[0]
        row("3 channels, ten times the nodes", larger, three, "at most 12×")

    def rough_road(self):
        if not ROUGH_ROAD.exists():
            print(f"rough_road is left out: it needs {ROUGH_ROAD}", file=sys.stderr)
            return
        model = self.folder / "rough.vtu"
        road = self.folder / "rough.csv"
        subprocess.run([sys.executable, ROUGH_ROAD, str(self.nodes), "1e5", model, road], check=True)
        one = self.life(model, ("--history", road, "--stress", "stress_a", "--column", "a"))[0]
        channels = (f"--channel=stress=stress_{name},column={name}" for name in "abcdef")
        six = self.life(model, ("--history", road, *channels))[0]
        row("6 channels on a rough road: `life --no-report`, against one load", six, one, "at most 5×")

    def demo(self):
        words = demo.as_typed(EXAMPLES)
        one_load = *words[: words.index("--channel")], "--stress", "stress_Fz", "--column", "Fz_kN"
        what = "the demo: `life --no-report`, against one of its loads"
        row(what, self._command(*words)[0], self._command(*one_load)[0], "at most 2×")

    def report(self):
        axle = EXAMPLES / "axle.vtu", "--material", "man-ten", "--history", EXAMPLES / "road.csv"
        for what, words in (("the demo", demo.as_typed(EXAMPLES)), ("the axle under one load", axle)):
            without, whole = (self._command(*words, report=report)[0] for report in (False, True))
            row(f"{what}: ten hotspots with the report, against without", whole, without, "at most 3×")

    def rainflow(self):
        row("rainflow and G on 1e7 samples, against pyLife's counter", *timing("rainflow"), "no slower", faster=True)

    def start(self):
        figure("`--help`", f"{process('-m', 'fe_fatigue', '--help')[0]:.2f} s", "under 0.3 s")
        seconds, memory = self.life(self.model(), repeats=1, NUMBA_CACHE_DIR=str(self.folder / "empty-cache"))
        figure("the first run ever, compiling included", f"{seconds:.0f} s, {memory:.0f} MB", "under 27 s")

    def first_demo(self):
        release = self.folder / RELEASE
        archive = release.with_suffix(".zip")
        if subprocess.run(["git", "archive", "--output", archive, RELEASE], cwd=ROOT, check=False).returncode:
            print(f"first_demo is left out: it needs a git clone with {RELEASE}", file=sys.stderr)
            return
        shutil.unpack_archive(archive, release)
        seconds = [(self._first_demo(ROOT), self._first_demo(release)) for _ in range(3)]
        ours, theirs = map(min, zip(*seconds, strict=True))
        row(f"the demo as the first run ever, against {RELEASE}'s", ours, theirs, "at most 0.6×")

    def _first_demo(self, code):
        words = "-P", "-m", "fe_fatigue", "demo", "--out", tempfile.mkdtemp(dir=self.folder)
        return process(*words, repeats=1, NUMBA_CACHE_DIR=tempfile.mkdtemp(dir=self.folder), PYTHONPATH=str(code))[0]


if __name__ == "__main__":
    parts = [name for name in vars(Benchmark) if not name.startswith("_")]
    parser = argparse.ArgumentParser(
        prog="python -m tests.benchmarks", description="Time fe-fatigue beside its baselines."
    )
    parser.add_argument("part", nargs="*", help=f"any of {', '.join(parts)}; all by default")
    parser.add_argument("--nodes", type=float, default=1e6)
    given = parser.parse_args()
    if set(given.part) - set(parts):
        parser.error(f"the parts are {', '.join(parts)}")
    print("| what | ours | baseline | ratio | target |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        benchmark = Benchmark(given.nodes, Path(scratch))
        for part in given.part or parts:
            getattr(benchmark, part)()
