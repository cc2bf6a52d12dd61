import numba
import numpy as np
import pytest
from scipy import special, stats

from degreedesk.quant.engines.kernels.noise import (
    fill_irwin_hall,
    fill_normals,
    mix,
    next_bits,
    scramble,
    seed_generators,
)
from degreedesk.quant.engines.paths.axes import sobol_points
from degreedesk.quant.numerics.compiled import LANES
from degreedesk.quant.numerics.normal import normal_of_bits, tail_and_density


def test_tail_and_density_match_scipy():
    scores = np.linspace(-12, 12, 2001)
    tails, densities = np.array(numba.njit(lambda z: [tail_and_density(x) for x in z])(scores)).T
    assert tails == pytest.approx(special.ndtr(-scores), rel=2e-10, abs=0)
    assert densities == pytest.approx(stats.norm.pdf(scores), rel=2e-10, abs=0)


def test_quantile_matches_scipy_out_to_both_ends():
    lower = np.unique(np.geomspace(1, 2**31, 500).astype(np.uint32) - 1)
    bits = np.concatenate([lower, ~lower])
    normals = numba.njit(lambda words: [normal_of_bits(word) for word in words])(bits)
    assert normals == pytest.approx(special.ndtri((bits + 0.5) / 2**32), abs=2e-5)


def test_generators_give_their_published_sequences():
    words, mixed = numba.njit(lambda state: ([next_bits(state, 0) for _ in range(4)], mix(np.uint64(1234567), 0)))(
        np.array([[1], [2], [3], [4]], np.uint32)
    )
    assert words == [641, 1573767, 3222811527, 3517856514]
    assert mixed == 6457827717110365317


@pytest.mark.slow
def test_noise_has_the_right_law_and_no_correlation():
    @numba.njit
    def draw(normals, sums):
        generators = np.empty((4, LANES), np.uint32)
        seed_generators(np.uint64(7), generators)
        fill_normals(generators, normals)
        for row in sums:
            fill_irwin_hall(generators, row)

    normals, sums = np.empty((2, 8000, LANES), np.float32)
    draw(normals, sums)
    noise = 4 / np.sqrt(normals.size)
    assert stats.kstest(normals.ravel(), "norm").pvalue > 0.01
    assert (sums.mean(), sums.std()) == pytest.approx((0, 1), abs=noise)
    for first, second in [np.hsplit(normals, 2), (normals[1:], normals[:-1]), (normals[:, 1:], normals[:, :-1])]:
        for power in (1, 2):
            assert abs(np.corrcoef(first.ravel() ** power, second.ravel() ** power)[0, 1]) < 1.5 * noise


def test_scrambling_moves_the_points_but_keeps_one_in_each_interval():
    sobol = sobol_points(6, 4)
    first, second = np.empty((2, len(sobol), LANES), np.uint32)
    run = numba.njit(lambda source, key, points: scramble(source, LANES, np.uint64(key), points))
    run(sobol, 1, first)
    run(sobol, 2, second)
    assert (np.sort(first // (2**32 // LANES), axis=1) == np.arange(LANES)).all()
    assert (first != second).all()
