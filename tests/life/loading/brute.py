"""Several loads by brute force: three-point counting on every plane of a fine grid. Nothing comes from the package."""

import numba
import numpy as np
from scipy import signal
from scipy.optimize import brentq

from tests.meshes import STRENGTH, K, T, block, depth_of, holed_plate, kirsch

FULL = [[0, 3, 5], [3, 1, 4], [5, 4, 2]]


@numba.njit(cache=False)
def cycles(history):
    """(amplitude, mean) of a history that repeats, after ASTM E1049's simplified count."""
    start = history.argmax()
    stack = np.empty(len(history) + 1)
    found = np.empty((len(history), 2))
    height = count = 0
    for i in range(len(history) + 1):
        x = history[(start + i) % len(history)]
        if height and x == stack[height - 1]:
            continue
        if height > 1 and (x - stack[height - 1]) * (stack[height - 1] - stack[height - 2]) > 0:
            height -= 1
        while height > 1 and abs(x - stack[height - 1]) >= abs(stack[height - 1] - stack[height - 2]):
            found[count, 0] = abs(stack[height - 1] - stack[height - 2]) / 2
            found[count, 1] = (stack[height - 1] + stack[height - 2]) / 2
            count = count + 1
            height = height - 2
        stack[height] = x
        height = height + 1
    return found[:count]


@numba.njit(cache=False)
def summed(histories, gamma):
    """F of each row. A gamma of 0 is no mean-stress correction."""
    values = np.zeros(len(histories))
    for i, history in enumerate(histories):
        for amplitude, mean in cycles(history):
            if gamma == 0:
                values[i] += amplitude**K
            elif amplitude + mean > 0:
                values[i] += np.exp(K * (gamma * np.log(amplitude) + (1 - gamma) * np.log(amplitude + mean)))
    return values ** (1 / K)


def resolved(stress, m, n):
    """(directions, samples) m·σ(t)·n of stress (samples, 6)."""
    return np.einsum("ai,aj->aij", m, n).reshape(-1, 9) @ stress[:, np.ravel(FULL)].T


def _hemisphere(count):
    z = (np.arange(count) + 0.5) / count
    turn = np.arange(count) * np.pi * (3 - np.sqrt(5))
    return np.column_stack([np.sqrt(1 - z * z) * np.cos(turn), np.sqrt(1 - z * z) * np.sin(turn), z])


def critical(stress, gamma=0.5):
    """F on the critical plane, and that plane: a grid of 11°, then three finer ones about its four best."""
    normals = _hemisphere(160)
    values = summed(resolved(stress, normals, normals), gamma)
    scatter = np.random.default_rng(0).normal(size=(12, 3))
    for spread, kept in ((0.06, 4), (0.025, 2), (0.01, 1)):
        more = (normals[np.argsort(-values)[:kept], None] + spread * scatter).reshape(-1, 3)
        more /= np.linalg.norm(more, axis=1, keepdims=True)
        normals = np.vstack([normals, more])
        values = np.append(values, summed(resolved(stress, more, more), gamma))
    return values.max(), normals[values.argmax()]


def ductile_factor(stress, ratio=3**-0.5):
    z, weight = np.polynomial.legendre.leggauss(8)
    z, turn, spin = np.meshgrid(z[4:], np.arange(14) * np.pi / 7, np.arange(6) * np.pi / 6, indexing="ij")
    r = np.sqrt(1 - z * z)
    zero = 0 * z
    n = np.array([r * np.cos(turn), r * np.sin(turn), z])
    m = np.cos(spin) * np.array([-np.sin(turn), np.cos(turn), zero])
    m += np.sin(spin) * np.array([z * np.cos(turn), z * np.sin(turn), -r])
    squares = summed(resolved(stress, m.reshape(3, -1).T, n.reshape(3, -1).T), 0.0) ** 2
    shear = np.sqrt(5 * np.average(squares, weights=(weight[4:, None, None] + zero).ravel()))
    trace = summed(stress[:, :3].sum(axis=1)[None], 0.0)[0]
    return max(1, (shear / ratio + (1 - 3**-0.5 / ratio) * trace) / critical(stress, 0.0)[0])


def plain_blocks(stress, criterion="normal", gamma=0.5):
    """Of Man-Ten."""
    value = critical(stress, gamma)[0] * (ductile_factor(stress) if criterion == "ductile" else 1)
    return (STRENGTH / max(value, 1e-3)) ** K


def notched_cycles(blocks_at, per_block, near):
    """The life at which `blocks_at(depth)` gives that life back."""
    return np.exp(
        brentq(
            lambda x: np.log(per_block * blocks_at(depth_of(np.exp(x)))) - x, *np.log([near / 3, near * 3]), xtol=1e-3
        )
    )


def road(samples, channels, seed=0, *, spikes=0, correlation=0.3):
    """(channels, samples) of about unit size, in rough and smooth stretches."""
    random = np.random.default_rng(seed)

    def band(low, high):
        noise = signal.sosfilt(
            signal.butter(2, (low, high), "bandpass", fs=40, output="sos"), random.normal(size=samples)
        )
        return noise / noise.std()

    rough = np.exp(0.35 * band(0.05, 0.2))
    loads = np.array([rough * (band(1, 2) + random.uniform(0.2, 1) * band(5, 9)) for _ in range(channels)])
    loads[random.integers(channels, size=spikes), random.integers(samples, size=spikes)] += random.normal(0, 15, spikes)
    return np.sqrt(1 - correlation) * loads + np.sqrt(correlation) * loads[0] + 0.5 * random.normal(size=(channels, 1))


def with_fields(grid, fields):
    """The arrays s0, s1, ... in place of the grid's own."""
    grid.point_data.clear()
    for place, field in enumerate(fields):
        grid.point_data[f"s{place}"] = np.ascontiguousarray(field, float)
        for column, name in enumerate(["XX", "YY", "ZZ", "XY", "YZ", "XZ"]):
            grid.GetPointData().GetArray(f"s{place}").SetComponentName(column, name)
    return grid


def turned(tensors, rotation):
    return (rotation @ tensors[:, FULL] @ rotation.T).reshape(-1, 9)[:, [0, 4, 8, 1, 5, 2]]


def hole_fields(points):
    """(3, points, 6) Kirsch's hole under a unit stress along y, along x, and in shear."""

    def at(angle):
        c = np.cos(angle)
        s = np.sin(angle)
        rotation = np.array([[c, -s, 0], [s, c, 0], [0, 0, 1]])
        return turned(kirsch(points @ rotation), rotation)

    return np.array([at(0), at(np.pi / 2), at(-np.pi / 4) - at(np.pi / 4)])


def holed(n=12):
    grid = holed_plate(T.BIQUADRATIC_QUAD, n, quarters=4)
    return with_fields(grid, hole_fields(np.array(grid.points)))


def tangle(channels, seed=0, cells=10):
    """A cube of smooth, unrelated, fully triaxial fields, whose size falls to a third across it.

    It is so large that the stress at the critical depth is that of the surface.
    """
    grid = block(T.HEXAHEDRON, (cells,) * 3)
    random = np.random.default_rng(seed)
    points = np.array(grid.points)
    waves = np.sin(points @ random.normal(0, 2, (channels, 3, 6)) + random.uniform(0, 7, (channels, 1, 6)))
    grid.points = 1e4 * points
    return with_fields(grid, waves * np.exp(-1.1 * points[:, :1]))


def uniform(tensors):
    grid = block(T.HEXAHEDRON, (2, 2, 2))
    grid.points = 100 * np.array(grid.points)
    return with_fields(grid, [np.tile(tensor, (grid.n_points, 1)) for tensor in tensors])
