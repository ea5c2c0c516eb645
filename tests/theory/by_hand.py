"""The paper's equations for Man-Ten, cycle by cycle and with no code of the package."""

import numpy as np
from scipy.optimize import brentq

K = 1 / 0.095
STRENGTH = 1160.0
ULTIMATE = 565.0
YIELD = 325.0
KNEE = STRENGTH * 1e6 ** (-1 / K)
SIZES = (5091 / 1160) ** 2 / np.pi, (285 / 272) ** 2 / np.pi
BLOCKS = np.array([1, 0.6, 0.3]), np.array([0, 0.3, -0.1]), np.array([10, 200, 5000.0])
E = 203e3
N_PRIME = 0.095 / 0.47
K_PRIME = 1160 / 0.26**N_PRIME
HISTORY = np.array([900, -200, 500, -600, 300, -100.0])
DEPTH = np.append(0, np.geomspace(1e-5, 15, 4000))


def depth_of(life):
    return np.exp(np.interp(np.log(life), np.log([1e3, 1e6]), np.log(SIZES))) / 2


def kirsch(depth, radius=2.0):
    return (2 + (radius / (radius + depth)) ** 2 + 3 * (radius / (radius + depth)) ** 4) / 2


def westergaard(depth, size=2.0):
    return (1 + depth / size) / np.sqrt(depth / size * (2 + depth / size))


def equivalent(amplitude, mean, rule):
    pull = np.maximum(mean, 0)
    if rule in ("swt", "walker"):
        gamma = 0.5 if rule == "swt" else 0.7
        return np.maximum(amplitude + mean, 0) ** (1 - gamma) * amplitude**gamma
    used = {
        "none": 0 * mean,
        "goodman": pull / ULTIMATE,
        "gerber": (pull / ULTIMATE) ** 2,
        "soderberg": pull / YIELD,
        "morrow": mean / STRENGTH,
    }[rule]
    return amplitude / np.maximum(1 - used, 1e-6)


def cycle_damage(amplitude, mean, rule="swt", knee="extend"):
    ratio = equivalent(amplitude, mean, rule) / KNEE
    below = {"extend": ratio**K, "haibach": ratio ** (2 * K - 1), "ignore": 0}[knee]
    return np.where(ratio >= 1, ratio**K, below) / 1e6


def plain_life(stress, cycles, **rules):
    amplitude, mean, count = cycles
    return count.sum() / max((count * cycle_damage(stress * amplitude, stress * mean, **rules)).sum(), 1e-200)


def shift_life(stress_at, cycles, damage=1.0, **rules):
    def gap(x):
        return np.log(damage * plain_life(stress_at(depth_of(np.exp(x))), cycles, **rules)) - x

    return np.exp(brentq(gap, -200, 600, xtol=1e-10, maxiter=500))


def summed_lives(stress_at, cycles, **rules):
    """The per-cycle life, the Susmel-Taylor life, and the depth of the latter."""
    amplitude, mean, count = cycles
    lives = np.array([shift_life(stress_at, (a, m, np.ones(1)), **rules) for a, m in zip(amplitude, mean, strict=True)])
    damage = count / lives
    depth = damage @ depth_of(lives) / damage.sum()
    return count.sum() / damage.sum(), plain_life(stress_at(depth), cycles, **rules), depth


def road(samples, seed=0):
    """A narrow-band history with a drifting mean, whose largest magnitude is 1."""
    random = np.random.default_rng(seed)
    load = random.rayleigh(size=samples) * (-1) ** np.arange(samples) + 0.8 * np.sin(np.arange(samples) / 37) + 0.5
    return load / np.abs(load).max()


def neuber(elastic):
    return brentq(lambda s: s * (s / E + (s / K_PRIME) ** (1 / N_PRIME)) - elastic**2 / E, 0, elastic + 1)


def branch(elastic_range):
    return 2 * neuber(elastic_range / 2)


def loop_damage(peak, elastic_range):
    strain = (elastic_range / 2) ** 2 / E / neuber(elastic_range / 2)

    def gap(x):
        return 1160**2 / E * np.exp(-0.19 * x) + 1160 * 0.26 * np.exp(-0.565 * x) - peak * strain

    return 2 / np.exp(brentq(gap, -30, 200)) if peak > 0 else 0


def hand_worked(scale=1.0):
    """The true stress at each reversal of HISTORY, and the damage of its three loops."""
    top = neuber(900 * scale)
    first = top - branch(1100 * scale)
    second = first + branch(700 * scale)
    third = top - branch(1500 * scale)  # passing -200 closes the small loop; the branch from the top goes on
    fourth = third + branch(900 * scale)
    stresses = [top, first, second, third, fourth, fourth - branch(400 * scale)]
    return stresses, sum(loop_damage(peak, size * scale) for peak, size in [(second, 700), (fourth, 400), (top, 1500)])
