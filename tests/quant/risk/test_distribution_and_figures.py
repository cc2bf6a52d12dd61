import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from degreedesk.quant.products.structures import binary, call, put, straddle, swap
from degreedesk.quant.risk.distribution import Distribution
from degreedesk.quant.risk.figures import risk

UNIFORM = Distribution.of_cdf(np.linspace(0, 100, 401), np.linspace(0, 1, 401))


@settings(derandomize=True, deadline=None)
@given(st.lists(st.integers(-20, 20), min_size=1, max_size=40), st.integers(1, 99), st.integers(1, 50))
def test_a_sample_keeps_its_own_statistics(sample, percent, bins):
    distribution, values = Distribution.of_sample(np.array(sample, float)), np.sort(sample)
    edges, chances = distribution.histogram(bins)
    assert (distribution.mean, distribution.std) == pytest.approx((values.mean(), values.std()))
    assert distribution.quantile(percent / 100) == values[-(-percent * len(values) // 100) - 1]
    assert distribution.cdf(np.arange(-21, 22)) == pytest.approx([(values <= level).mean() for level in range(-21, 22)])
    assert len(chances) == len(edges) - 1 <= bins
    assert chances.sum() == pytest.approx(1)


@pytest.mark.parametrize(
    ("payoff", "mean", "pays", "at_limit", "var", "cvar"),
    [
        (call(80.1), 19.9**2 / 200, 0.199, 0, 9.9, 14.9),
        (put(30.1, 2, 50), 25 * 0.25 + 50 * 0.051, 0.301, 0.051, 40.2, (45.1 * 0.049 + 50 * 0.051) / 0.1),
        (swap(50, 1, 45), 0, 0.5, 0.05, 40, 43.75),
        (binary(95.1, 10), 0.49, 0.049, 0.049, 0, 4.9),
    ],
)
def test_risk_on_a_uniform_index_by_hand(payoff, mean, pays, at_limit, var, cvar):
    figures = risk(UNIFORM, payoff, 0.9)
    found = figures.mean, figures.probability_of_payout, figures.probability_of_limit, figures.var, figures.cvar
    assert found == pytest.approx((mean, pays, at_limit, var, cvar), abs=1e-9)


def test_both_tails_count_in_a_straddle():
    figures = risk(UNIFORM, straddle(50), 0.9)
    assert (figures.var, figures.cvar, figures.std) == pytest.approx((45, 47.5, 50 / np.sqrt(12)), 1e-3)


@given(st.lists(st.floats(-10, 110), max_size=4))
def test_cutting_cells_changes_no_chance(levels):
    cut, points = UNIFORM.cut_at(tuple(levels)), np.linspace(-1, 101, 77)
    assert cut.cdf(points) == pytest.approx(UNIFORM.cdf(points))
    assert not any((np.abs(cut.values - level) < cut.widths / 2 - 1e-12).any() for level in levels)


@pytest.mark.parametrize("lengths", [(0, 0, 0), (3, 2, 3), (2, 2, 3)])
def test_cells_that_do_not_match_are_refused(lengths):
    with pytest.raises(ValueError, match="at least one cell"):
        Distribution(*map(np.ones, lengths))
