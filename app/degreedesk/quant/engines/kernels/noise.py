"""Pseudo-random and scrambled Sobol normals, addressed by seed, replicate and block rather than drawn in turn."""

from typing import NamedTuple

import numpy as np
from numpy import uint32 as u32
from numpy import uint64 as u64
from numpy.typing import NDArray

from degreedesk.quant.numerics.arrays import Floats
from degreedesk.quant.numerics.compiled import LANES, inlined
from degreedesk.quant.numerics.normal import normal_of_bits, normal_pair

Bits = NDArray[np.uint32]
Singles = NDArray[np.float32]


class Axes(NamedTuple):
    """Orthonormal directions in the noise, and the mean and spread with which each is sampled."""

    directions: Singles
    shifts: Singles
    scales: Singles


class Mixture(NamedTuple):
    """Shifts of the noise and of the variance's last shocks, a row each, and the chance of taking each."""

    noise: Singles
    shocks: Singles
    chances: Floats


NO_MIXTURE = Mixture(np.empty((0, 0), np.float32), np.empty((0, 0), np.float32), np.empty(0))


@inlined
def mix(key: u64, counter: int) -> u64:
    """The `counter`-th output of SplitMix64 (Steele, Lea and Flood, 2014) started at `key`."""
    z = u64(key) + u64(counter + 1) * u64(0x9E3779B97F4A7C15)
    z = (z ^ (z >> u64(30))) * u64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> u64(27))) * u64(0x94D049BB133111EB)
    return z ^ (z >> u64(31))


@inlined
def seed_generators(key: u64, generators: Bits) -> None:
    """Start one xoshiro128++ generator a lane."""
    for half in range(2):
        for lane in range(LANES):
            word = mix(key, half * LANES + lane)
            generators[2 * half, lane] = u32(word)
            generators[2 * half + 1, lane] = u32(word >> u64(32))


@inlined
def _rotated(word: u32, places: int) -> u32:
    return u32(u32(word << u32(places)) | u32(word >> u32(32 - places)))


@inlined
def next_bits(generators: Bits, lane: int) -> u32:
    """One step of xoshiro128++ (Blackman and Vigna, 2021)."""
    a, b, c, d = generators[0, lane], generators[1, lane], generators[2, lane], generators[3, lane]
    bits = u32(_rotated(u32(a + d), 7) + a)
    c, d = u32(c ^ a), u32(d ^ b)
    generators[0, lane] = u32(a ^ d)
    generators[1, lane] = u32(b ^ c)
    generators[2, lane] = u32(c ^ u32(b << u32(9)))
    generators[3, lane] = _rotated(d, 11)
    return bits


@inlined
def fill_normals(generators: Bits, normals: Singles) -> None:
    half = LANES // 2
    bits = np.empty(LANES, u32)
    for row in range(len(normals)):
        for lane in range(LANES):
            bits[lane] = next_bits(generators, lane)
        for lane in range(half):
            normals[row, lane], normals[row, half + lane] = normal_pair(bits[lane], bits[half + lane])


@inlined
def fill_irwin_hall(generators: Bits, variates: Singles) -> None:
    """Standardised sums of four uniform bytes (Irwin, 1927; Hall, 1927).

    They cost a third of what normals do, and serve for noise whose shape hardly matters.
    """
    for lane in range(LANES):
        bits = next_bits(generators, lane)
        pairs = u32(u32(bits & u32(0x00FF00FF)) + u32(u32(bits >> u32(8)) & u32(0x00FF00FF)))
        total = np.int32(u32(pairs & u32(0xFFFF)) + u32(pairs >> u32(16)))
        variates[lane] = (np.float32(total) - np.float32(510)) * np.float32(((256**2 - 1) / 3) ** -0.5)


@inlined
def _swapped(word: u32, mask: int, places: int) -> u32:
    return u32(u32(u32(word >> u32(places)) & u32(mask)) | u32(u32(word & u32(mask)) << u32(places)))


@inlined
def _reversed(word: u32) -> u32:
    word = _swapped(_swapped(_swapped(word, 0x55555555, 1), 0x33333333, 2), 0x0F0F0F0F, 4)
    return _swapped(_swapped(word, 0x00FF00FF, 8), 0x0000FFFF, 16)


@inlined
def scramble(sobol: Bits, first_point: int, key: u64, points: Bits) -> None:
    """A block of Sobol points under a hashed nested scramble (Laine and Karras, 2011; Burley, 2020).

    With the digits reversed, each step lets a digit depend on the earlier ones alone, which keeps the net. The random
    addition makes every point exactly uniform, so the estimate has no bias however good the hash is.
    """
    for dimension in range(len(points)):
        word = mix(key, dimension)
        shift, multiplier = u32(word), u32(u32(word >> u64(32)) | u32(1))
        source = sobol[dimension, first_point : first_point + LANES]
        for lane in range(LANES):
            digits = u32(u32(_reversed(source[lane]) + shift) * multiplier)
            for even in (0x6C50B47C, 0xB82F1E52, 0xC7AFE638, 0x8D22F6E6):
                digits = u32(digits ^ u32(digits * u32(even)))
            points[dimension, lane] = _reversed(digits)


@inlined
def steer(normals: Singles, axes: Axes, points: Bits, log_ratio: Singles) -> None:
    """Replace the noise along each axis by the tilted normal of a Sobol coordinate, and add to the likelihood ratio."""
    directions = axes.directions
    changes = np.empty((len(directions), LANES), np.float32)
    for component in range(len(directions)):
        shift, scale = axes.shifts[component], axes.scales[component]
        log_scale = np.log(scale)
        for lane in range(LANES):
            normal = normal_of_bits(points[component, lane])
            tilted = shift + scale * normal
            changes[component, lane] = tilted
            log_ratio[lane] += log_scale + np.float32(0.5) * (normal - tilted) * (normal + tilted)
    add_product(directions, np.float32(-1), normals, changes)
    add_product(directions.T, np.float32(1), changes, normals)


@inlined
def shift_by_mixture(noise: Singles, shocks: Singles, mixture: Mixture, picks: Bits, ratios: Floats) -> None:
    """Add to each lane the shift that it picks, and fill the likelihood ratio against the whole mixture."""
    count, recent = len(mixture.chances), shocks[len(shocks) - mixture.shocks.shape[1] :]
    for lane in range(LANES):
        pick, left = 0, (picks[lane] + 0.5) * 2.0**-32 - mixture.chances[0]
        while left > 0 and pick < count - 1:
            pick += 1
            left -= mixture.chances[pick]
        for row in range(len(noise)):
            noise[row, lane] += mixture.noise[pick, row]
        for row in range(len(recent)):
            recent[row, lane] += mixture.shocks[pick, row]
        ratios[lane] = 0.0
    scores = np.zeros((count, LANES), np.float32)
    add_product(mixture.noise, np.float32(1), noise, scores)
    add_product(mixture.shocks, np.float32(1), recent, scores)
    for pick in range(count):
        half_square = 0.0
        for row in range(len(noise)):
            half_square += 0.5 * np.float64(mixture.noise[pick, row]) ** 2
        for row in range(len(recent)):
            half_square += 0.5 * np.float64(mixture.shocks[pick, row]) ** 2
        for lane in range(LANES):
            ratios[lane] += mixture.chances[pick] * np.exp(min(scores[pick, lane] - half_square, 200.0))
    for lane in range(LANES):
        ratios[lane] = 1 / ratios[lane]


@inlined
def add_product(matrix: Singles, sign: np.float32, rows: Singles, sums: Singles) -> None:
    """sums += sign matrix @ rows, four rows a pass, since the stores are what it waits for."""
    in_fours = len(rows) - len(rows) % 4
    for target in range(len(sums)):
        for row in range(0, in_fours, 4):
            a, b, c, d = matrix[target, row], matrix[target, row + 1], matrix[target, row + 2], matrix[target, row + 3]
            first, second, third, fourth = rows[row], rows[row + 1], rows[row + 2], rows[row + 3]
            for lane in range(LANES):
                sums[target, lane] += sign * (
                    (a * first[lane] + b * second[lane]) + (c * third[lane] + d * fourth[lane])
                )
        for row in range(in_fours, len(rows)):
            share, source = sign * matrix[target, row], rows[row]
            for lane in range(LANES):
                sums[target, lane] += share * source[lane]
