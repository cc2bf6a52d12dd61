"""Spells, extremes and quantile maps, against paths that NumPy draws and that settlement reads."""

from dataclasses import replace
from datetime import date, timedelta
from functools import cache

import numpy as np
import pytest
from scipy.interpolate import make_interp_spline
from scipy.stats import multivariate_normal

from benchmarks.indices import index_of, underlying
from degreedesk.errors import Refusal
from degreedesk.quant.engines.engine import Method, Precision
from degreedesk.quant.engines.pricing import price
from degreedesk.quant.models.climate import factor_variances
from degreedesk.quant.models.paper import PARIS
from degreedesk.quant.models.quantile_map import MAP_ERROR
from degreedesk.quant.models.state import State
from degreedesk.quant.observations.calendar import date_range, model_time
from degreedesk.quant.products.grid import Grid
from degreedesk.quant.products.index import Unit
from degreedesk.quant.products.structures import Direction, binary, call, put, swap
from tests.quant.engines.cases import MAPPED, SKEWED, ahead, independent_temperatures, month_index

PATHS = 100_000
WHOLE_F, TENTHS, WRITTEN = Grid(1.0, Unit.F), Grid(0.1, Unit.C), Grid(1.0, Unit.F, written=0.1)


def state_before(start):
    return State(start - timedelta(days=1), 2.0, 6.0, 0.5, ((0.6, -0.6), (-0.6, 0.6)))


@cache
def weather(parameters, month):
    index = month_index(month)
    if parameters.quantile_map is None:
        return independent_temperatures(parameters, state_before(index.start), index, PATHS)
    # The reference scheme divides by eta2. With so little, a slow K leaves the variance at sigma^2 all the same.
    gaussian = replace(parameters, eta2=1e-6, K=2.0)
    time = model_time(parameters.origin, date_range(index.start, index.end))
    state = replace(state_before(index.start), variance=float(parameters.seasonal_variance(time[:1])[0]))
    days = independent_temperatures(gaussian, state, index, PATHS, steps=8)
    spreads, error = np.sqrt(np.add(*factor_variances(parameters))), np.random.default_rng(5).standard_normal(PATHS)
    for place, now in enumerate(time):
        day, centre = int(now % 365), parameters.seasonal_mean(np.array([now]))[0]
        earlier, share = divmod(day * 12 / 365 - 0.5, 1)
        row = (1 - share) * np.array(parameters.quantile_map[int(earlier)])
        row += share * np.array(parameters.quantile_map[(int(earlier) + 1) % 12])
        unit = spreads[day] * np.hypot(1, MAP_ERROR)
        scores = (days[:, place] - centre + MAP_ERROR * spreads[day] * error) / unit
        days[:, place] = centre + unit * make_interp_spline(np.linspace(-2.5, 2.5, 11), row, k=1)(scores)
    return days


def assert_agree(subject, settled, payoffs):
    for method, paths in (("auto", 8192), ("monte_carlo", 65_536)):
        valued = price(subject, payoffs, Precision(Method(method), paths=paths, seed=3))
        for payoff, (mean, error, _) in zip(payoffs, valued.prices, strict=True):
            paid = payoff(settled)
            assert paid.std() > 0
            assert mean == pytest.approx(paid.mean(), abs=4 * np.hypot(error, paid.std() / np.sqrt(PATHS)))
        assert valued.index_mean == pytest.approx(settled.mean(), abs=0.025 * settled.std())


@pytest.mark.slow
@pytest.mark.parametrize("parameters", [MAPPED, SKEWED], ids=["mapped", "skewed"])
@pytest.mark.parametrize(
    ("month", "kind", "base", "terms", "grid"),
    [
        (7, "SPELL_ABOVE", 22, {"inclusive": True}, TENTHS),
        (1, "SPELL_BELOW", 37, {"unit": "F"}, WHOLE_F),
        (7, "MAXIMUM", None, {}, WRITTEN),
        (1, "MINIMUM", None, {"unit": "F"}, WHOLE_F),
        (1, "MINIMUM", None, {"rounding": 1}, TENTHS),
        (7, "DAYS_ABOVE", 23.9, {}, WRITTEN),
        (1, "DAYS_BELOW", 32, {"unit": "F", "inclusive": True}, WHOLE_F),
        (1, "HDD", 3, {}, None),
        (7, "CDD", 72, {"unit": "F"}, WHOLE_F),
        (1, "AVERAGE", None, {}, None),
        (7, "CAT", None, {"rounding": 0.5}, TENTHS),
    ],
)
def test_prices_are_those_of_independent_paths(parameters, month, kind, base, terms, grid):
    index, days = month_index(month, kind, base, **terms), weather(parameters, month)
    settled = index.value(grid.nearest(days) if grid else days)
    low, high = np.quantile(settled, [0.15, 0.85], method="inverted_cdf").tolist()
    payoffs = [call(high), put(high), binary(high, 1.0), binary(low, 1.0, Direction.BELOW), swap(low)]
    assert_agree(underlying(parameters, state_before(index.start), index, grid=grid), settled, payoffs)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "base", "observed", "payoff"),
    [
        ("SPELL_ABOVE", 19, [20, 20, 20, 20, 20, 20, 18, 21, 21, 21, 21], call(9)),
        ("SPELL_ABOVE", 19, [20, 20, 20, 20, 20, 20, 18], call(3)),
        ("MAXIMUM", None, [20, 27.5, 21], call(26)),
        ("MINIMUM", None, [20, 14.5, 21], binary(14.4, 1.0, Direction.BELOW)),
    ],
)
def test_the_observed_days_carry_on_into_the_modelled_ones(kind, base, observed, payoff):
    july = month_index(7, kind, base)
    index = replace(july, start=july.start - timedelta(days=len(observed)))
    settled = index.value(np.hstack([np.tile(observed, (PATHS, 1)), weather(MAPPED, 7)]))
    assert_agree(underlying(MAPPED, state_before(july.start), index, np.array(observed, float)), settled, [payoff])


@pytest.mark.slow
@pytest.mark.parametrize("score", [1.5, 4.0])
def test_a_gaussian_extreme_and_a_full_spell_have_the_multivariate_normals_chance(score):
    gaussian = replace(PARIS, eta2=0.0, K=50.0)
    subject = ahead(index_of("MAXIMUM", date(2019, 7, 1), date(2019, 7, 5)), gaussian)
    exposure, mean = subject.view.exposure(np.eye(5)), subject.forward.mean
    level = float(mean[2] + score * subject.view.daily_std[2])
    covariance = exposure @ exposure.T

    # The chance that each day is the first to pass, which keeps its precision in the far tail.
    def first_on(day):
        signs = np.append(np.ones(day), -1.0)
        distribution = multivariate_normal(
            cov=covariance[: day + 1, : day + 1] * np.outer(signs, signs), seed=1, abseps=1e-9
        )
        return distribution.cdf(signs * (level - mean[: day + 1]))

    any_day = price(subject, [binary(level, 1.0)], Precision(paths=65_536)).prices[0]
    assert any_day.expected_payoff == pytest.approx(sum(map(first_on, range(5))), rel=0.02)
    if score < 2:
        spell = ahead(index_of("SPELL_ABOVE", date(2019, 7, 1), date(2019, 7, 5), level), gaussian)
        all_days = price(spell, [binary(5, 1.0)], Precision(paths=65_536)).prices[0]
        exact = multivariate_normal(cov=covariance, seed=1).cdf(mean - level)
        assert all_days.expected_payoff == pytest.approx(exact, abs=4 * all_days.standard_error)


def test_a_maximum_a_count_and_a_spell_give_one_chance_of_any_hot_day():
    chances = [
        price(ahead(month_index(7, kind, base), MAPPED), [binary(strike, 1.0)], Precision(tolerance=0.003)).prices[0]
        for kind, base, strike in (("MAXIMUM", None, 29), ("DAYS_ABOVE", 29, 1), ("SPELL_ABOVE", 29, 1))
    ]
    assert 0.05 < chances[0].expected_payoff < 0.95
    assert [each.expected_payoff for each in chances] == pytest.approx([chances[0].expected_payoff] * 3, rel=0.015)


@pytest.mark.slow
@pytest.mark.parametrize(("kind", "base", "strike", "least"), [("SPELL_ABOVE", 22, 9, 5), ("MAXIMUM", None, 30, 10)])
def test_errors_cover_and_the_variance_is_reduced(kind, base, strike, least):
    subject = ahead(month_index(7, kind, base), MAPPED)
    runs = [price(subject, [call(strike)], Precision(paths=4096, seed=seed)).prices[0] for seed in range(100)]
    means, errors, reductions = np.array(runs).T
    assert (np.abs(means - means.mean()) < 1.96 * errors).mean() >= 0.9
    assert errors.mean() < 1.5 * means.std()
    assert np.median(reductions) > least


@pytest.mark.parametrize(
    ("kind", "method", "code"),
    [
        ("MAXIMUM", "fft", "fft_not_exact"),
        ("CAT", "fft", "fft_not_exact"),
        ("MINIMUM", "single_control", "method_not_applicable"),
    ],
)
def test_a_method_that_would_be_wrong_is_refused(kind, method, code):
    payoff = call(20.0) if kind == "CAT" else swap(20.0)
    with pytest.raises(Refusal) as caught:
        price(ahead(month_index(7, kind, None), MAPPED), [payoff], Precision(Method(method)))
    assert caught.value.code == code
