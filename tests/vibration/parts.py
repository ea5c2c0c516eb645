"""Random loads for the tests, and what they should give, worked out without the package's own formulas."""

import numpy as np
from scipy.special import gamma

import fe_fatigue as ff
from fe_fatigue.readers.results.fields import read_fields, stress_steps
from fe_fatigue.settings import Settings
from fe_fatigue.theory.damage.criterion import criterion_for
from fe_fatigue.vibration.events import RandomEvent
from fe_fatigue.vibration.loading import RandomLoading
from fe_fatigue.vibration.psd import Psd
from fe_fatigue.vibration.transfer import ModalTransfer, StaticTransfer
from tests.life.loading import brute

MAN_TEN = ff.Material.load("man-ten")
K = 1 / 0.095
STRENGTH = 1160.0  # at one cycle
BAND = (10.0, 200.0)
FLAT = Psd(np.array(BAND), np.ones(2))
FREQUENCY = np.linspace(*BAND, 4001)
DAMPING = 0.03
UNIAXIAL = np.array([1.0, 0, 0, 0, 0, 0])


def responses(modes, frequency=FREQUENCY):
    """(frequencies, modes) of oscillators under FLAT, each with a variance near 1. No modes is a static stress."""
    inside = (frequency >= BAND[0]) & (frequency <= BAND[1])
    if not len(modes):
        return inside[:, None] / np.sqrt(np.ptp(BAND))
    ratio = frequency[:, None] / np.array(modes)
    return inside[:, None] / (1 - ratio**2 + 2j * DAMPING * ratio) / np.sqrt(np.pi * np.array(modes) / (4 * DAMPING))


def event(modes, *, seconds=1.0, fields=None, mean=None):
    """The package's own event for `responses(modes)`."""
    frequency = np.array(modes, float)
    transfer = StaticTransfer(np.array([np.ptp(BAND) ** -0.5]))
    if len(modes):
        factors = -((2 * np.pi * frequency) ** 2) / np.sqrt(np.pi * frequency / (4 * DAMPING))
        transfer = ModalTransfer(frequency, np.full(len(modes), DAMPING), factors)
    fields = np.arange(len(modes) or 1) if fields is None else np.array(fields)
    mean = np.zeros(len(fields)) if mean is None else np.array(mean, float)
    return RandomEvent("test", seconds, FLAT, 1.0, transfer, fields, mean, 100.0)


def loading(events, material=MAN_TEN, **options):
    settings = Settings(**{"method": "shift", "mean_stress": "none", "criterion": "normal"} | options)
    fields = np.zeros((0, 6 * len(events[0].mean)))
    return RandomLoading(fields, tuple(events), material, settings, criterion_for(material, settings.criterion), 1.0)


def blocks(loading, tensors):
    """The life of plain material at one point, whose solved stresses are `tensors` (fields, 6)."""
    return float(loading.at_points(np.reshape(tensors, (1, -1))).life[0] / loading.solver.cycles_per_block)


def moments(density, frequency=FREQUENCY):
    return {order: np.trapezoid(density * frequency**order, frequency) for order in (0, 0.75, 1.5, 2, 4)}


def damaging_rate(m):
    return m[0.75] ** 2 / (m[0] * m[1.5]) * np.sqrt(m[2] / m[0])


def damage_rate(density, frequency=FREQUENCY):
    """Of Man-Ten under a stress with this PSD, per second."""
    m = moments(density, frequency)
    return damaging_rate(m) * (2 * m[0] / STRENGTH**2) ** (K / 2) * gamma(1 + K / 2)


def plane_moments(modes, tensors, first, second):
    """The moments of first·σ·second, for many pairs of directions."""
    weights = brute.resolved(np.reshape(tensors, (-1, 6)), first, second)
    h = responses(modes)
    matrices = moments((h.T[:, None] * h.T.conj()).real)
    return {order: np.einsum("pi,ij,pj->p", weights, matrix, weights) for order, matrix in matrices.items()}


def histories(modes, seed, samples=2**21, rate=3200.0):
    """(modes, samples) of Gaussian noise through the oscillators, and its seconds."""
    frequency = np.fft.rfftfreq(samples, 1 / rate)
    rows = np.flatnonzero((frequency >= BAND[0]) & (frequency <= BAND[1]))
    phase = np.exp(2j * np.pi * np.random.default_rng(seed).random(len(rows)))
    lines = np.zeros((len(modes) or 1, len(frequency)), complex)
    lines[:, rows] = responses(modes, frequency[rows]).T * phase * np.sqrt(rate * samples / 2)
    return np.fft.irfft(lines), samples / rate


def write_modes(path, source, steps, *, rotation=None, metres=False, factors=None, mass=1.0, displacement=True):
    """Some modes of a CalculiX result again, as text: turned, in m-kg-s, or each times its factor."""
    rotation = np.eye(3) if rotation is None else rotation
    models = read_fields(source, [(step, None) for step in steps])
    frequency = {step.number: step.frequency for step in stress_steps(source)}
    grid = models[0].grid
    length = 1e-3 if metres else 1.0
    shape = 1000**-0.5 if metres else 1.0  # for a mass of 1 kg, not 1 t
    nodes = grid.n_points

    def rows(values):
        return [f" -1{node:10d}" + "".join(f"{value:12.5E}" for value in row) for node, row in enumerate(values, 1)]

    lines = ["    1C", f"    2C{nodes:30d}{1:38d}", *rows(length * grid.points @ rotation.T), " -3"]
    lines.append(f"    3C{grid.n_cells:30d}{1:38d}")
    for number, cell in enumerate(grid.cell_connectivity.reshape(grid.n_cells, -1) + 1, 1):
        cell = cell[[*range(12), *range(16, 20), *range(12, 16)]] if len(cell) == 20 else cell
        lines.append(f" -1{number:10d}{4 if len(cell) == 20 else 10:5d}    0    1")
        lines += [
            " -2" + "".join(f"{node:10d}" for node in cell[start : start + 10]) for start in range(0, len(cell), 10)
        ]
    lines.append(" -3")
    for number, (step, model) in enumerate(zip(steps, models, strict=True), 1):
        factor = shape * (1 if factors is None else factors[number - 1])
        stress = brute.turned(model.stress, rotation) * factor * (1e9 if metres else 1)
        blocks = [("DISP", ("D1", "D2", "D3"), factor * model.displacement @ rotation.T)] if displacement else []
        for name, components, values in [*blocks, ("STRESS", ("SXX", "SYY", "SZZ", "SXY", "SYZ", "SZX"), stress)]:
            lines.append(f"    1PSTEP{number:26d}{1:12d}{1:12d}")
            lines += [] if mass is None else [f"    1PGM{mass * (factor / shape) ** 2:28.6E}"]
            lines.append(f"  100CL{100 + number:5d}{frequency[step]:12.6f}{nodes:12d}{2:22d}{number:5d}MODAL      1")
            lines.append(f" -4  {name:8s}{len(components):5d}    1")
            kind = 2 if name == "DISP" else 4
            places = zip((1, 2, 3, 1, 2, 3), (0, 0, 0) if name == "DISP" else (1, 2, 3, 2, 3, 1), strict=False)
            lines += [f" -5  {c:8s}    1{kind:5d}{i:5d}{j:5d}" for c, (i, j) in zip(components, places, strict=True)]
            lines += [*rows(values), " -3"]
    path.write_text("\n".join([*lines, " 9999", ""]))
    return path
