from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from benchmarks.indices import changed, index_quantiles
from degreedesk.quant.engines.engine import Method, Precision
from degreedesk.quant.engines.joint.basket import ModelledBasket
from degreedesk.quant.engines.joint.normals import CorrelatedNormals
from degreedesk.quant.engines.joint.payouts import _add_position
from degreedesk.quant.engines.joint.scenarios import SCHEME, Scenarios
from degreedesk.quant.engines.kernels.blocks import bin_block
from degreedesk.quant.engines.kernels.joint import add_weighted_draws, draw_anomalies, settle_blocks
from degreedesk.quant.engines.pricing import price
from degreedesk.quant.engines.warm_up import warm_up
from degreedesk.quant.models.paper import PARIS
from degreedesk.quant.models.parameters import SlowFactor
from degreedesk.quant.numerics import threads
from degreedesk.quant.products.grid import Grid
from degreedesk.quant.products.index import IndexType, Unit
from degreedesk.quant.products.structures import Direction, binary, call, collar, put, strangle, swap
from tests.quant.engines.cases import MAPPED, TWO_FACTOR
from tests.quant.engines.joint.cases import JANUARY, STEADY, basket, leg, pair, roots_of

HDD = changed(JANUARY, type=IndexType.HDD, base=6.0)


def priced(subject, payoffs, method="auto", **precision):
    return price(subject, payoffs, Precision(Method(method), **precision))


@pytest.mark.parametrize("weights", [(0.4, 0.6), (1.0, -1.0)])
@pytest.mark.parametrize("method", [Method.AUTO, Method.MONTE_CARLO])
def test_gaussian_stations_give_bacheliers_prices(weights, method):
    models, correlation = [replace(STEADY, kappa=0.2), replace(STEADY, kappa=0.4, gamma0=9.0)], 0.7
    subject = basket(models, weights, pair(correlation))
    # Each day's shock, by hand, in the sum of the last 31 of 42 days.
    lags = np.subtract.outer(np.arange(11, 42), np.arange(42))
    one, other = (
        weight
        * np.sqrt(m.gamma0 * -np.expm1(-2 * m.kappa) / (2 * m.kappa))
        * (np.exp(-m.kappa * lags) * (lags >= 0)).sum(0)
        for m, weight in zip(models, weights, strict=True)
    )
    std, scores = np.sqrt(one @ one + other @ other + 2 * correlation * one @ other), np.array([0.0, 1.3, 2.2])
    valuation = priced(subject, [call(subject.mean + std * score) for score in scores], method=method, paths=60_000)
    prices, errors, _ = np.array(valuation.prices).T
    assert (np.abs(prices - std * (stats.norm.pdf(scores) - scores * stats.norm.sf(scores))) < 3.5 * errors).all()
    assert errors[1] < (0.003 if method is Method.AUTO else 0.02) * prices[1]
    assert valuation.distribution.std == pytest.approx(std, rel=0.01)


@pytest.mark.parametrize("method", [Method.AUTO, Method.MONTE_CARLO])
def test_a_late_station_shares_each_dates_weather_and_a_settled_one_adds_its_index(method):
    model, correlation, lag = replace(STEADY, kappa=0.2), 0.95, 9
    index = replace(JANUARY, start=date(2018, 12, 21), end=date(2018, 12, 26))
    legs = leg(0, model, index), leg(1, model, index, weight=-1.0, lag=lag)
    subject = ModelledBasket(legs, pair(correlation), settled=40.0)
    # Each day's shock, by hand, in the sum of the last 6 of 15 days. The first station has seen 9 of them.
    ages = np.subtract.outer(np.arange(lag, lag + 6), np.arange(lag + 6))
    late = np.sqrt(model.gamma0 * -np.expm1(-0.4) / 0.4) * (np.exp(-0.2 * ages) * (ages >= 0)).sum(0)
    std = np.sqrt(late @ late + (1 - 2 * correlation) * late[lag:] @ late[lag:])
    mean = 40.0 + legs[0].underlying.mean - legs[1].underlying.mean
    [(price, error, _)] = priced(subject, [call(mean + std)], method=method, paths=60_000).prices
    assert abs(price - std * (stats.norm.pdf(1) - stats.norm.sf(1))) < 3.5 * error < 0.05 * price


def test_stochastic_variances_agree_with_eulers_scheme_on_fresh_normals():
    models = [replace(PARIS, gamma=(), delta=(), rho=0.5), replace(PARIS, gamma=(), delta=(), kappa=0.35, rho=-0.3)]
    index = replace(HDD, start=date(2018, 12, 21), end=date(2018, 12, 30))
    subject, draw, count, steps = basket(models, (0.5, 0.5), pair(0.8), index), np.random.default_rng(1), 40_000, 8
    kappa, rho = (np.array([[getattr(model, name)] for model in models]) for name in ("kappa", "rho"))
    anomaly, variance, total = np.zeros((2, count)), np.full((2, count), PARIS.gamma0), 0.0
    for day in range(10):
        for _ in range(steps):
            own, other = pair(0.8)[0] @ draw.normal(size=(2, 2, count))
            root = np.sqrt(np.maximum(variance, 0) / steps)
            anomaly = np.exp(-kappa / steps) * anomaly + np.exp(-kappa / steps / 2) * root * own
            shock = np.sqrt(PARIS.eta2) * root * (rho * own + np.sqrt(1 - rho**2) * other)
            variance = variance + PARIS.K * (PARIS.gamma0 - variance) / steps + shock
        means = np.array([[each.underlying.forward.mean[day]] for each in subject.legs])
        total = total + np.maximum(6 - means - anomaly, 0).mean(axis=0)
    payoffs = [call(float(np.quantile(total, 0.9))), put(float(np.quantile(total, 0.2)))]
    for payoff, (mean, error, _) in zip(payoffs, priced(subject, payoffs).prices, strict=True):
        assert abs(mean - payoff(total).mean()) < 3.5 * np.hypot(error, payoff(total).std() / np.sqrt(count))


@pytest.mark.parametrize(
    ("parameters", "kind", "base", "grid"),
    [
        (TWO_FACTOR, IndexType.HDD, 6.0, None),
        (TWO_FACTOR, IndexType.HDD, 42.0, Grid(0.5, Unit.F)),
        (TWO_FACTOR, IndexType.DAYS_BELOW, 3.0, None),
        (MAPPED, IndexType.CAT, None, None),
        (MAPPED, IndexType.SPELL_BELOW, 4.0, None),
        (MAPPED, IndexType.MINIMUM, None, Grid(0.1, Unit.C)),
    ],
)
def test_two_legs_on_the_same_weather_are_one_station(parameters, kind, base, grid):
    index = changed(JANUARY, type=kind, base=base, unit=grid.unit if grid else Unit.C)
    legs = tuple(leg(0, parameters, index, weight, grid) for weight in (0.25, 0.75))
    low, high = index_quantiles(legs[0].underlying, np.array([0.1, 0.9]))
    payoffs = [call(high), put(low), binary(high, 1.0)]
    alone = price(legs[0].underlying, payoffs, Precision(paths=16_384))
    joint = priced(ModelledBasket(legs, roots_of([[1]])), payoffs, paths=49_152)
    for one, other in zip(alone.prices, joint.prices, strict=True):
        assert abs(one[0] - other[0]) < 3.5 * np.hypot(one[1], other[1]) < 0.1 * one[0]


def test_a_months_total_follows_its_station_however_the_fit_split_fast_from_slow():
    """The second is the same process as the first, with nine tenths of its variance called slow."""
    slow = SlowFactor(STEADY.kappa, 0.9 * STEADY.gamma0 / (2 * STEADY.kappa))
    subject = basket([STEADY, replace(STEADY, gamma0=0.1 * STEADY.gamma0, slow=slow)], (1, 1), pair(0.9))
    assert np.corrcoef(subject.pilot)[0, 1] == pytest.approx(0.9, abs=0.01)


def test_the_doubt_about_the_means_is_shared_too():
    doubtful = replace(STEADY, gamma0=0.01, level_doubt=1.0)
    models = [doubtful, replace(doubtful, origin=date(1991, 7, 15), kappa=0.4)]
    assert np.corrcoef(basket(models, (1, 1), pair(0.8)).pilot)[0, 1] == pytest.approx(0.8, abs=0.03)


def test_a_scenario_is_the_same_alone_further_ahead_and_beside_other_stations():
    models, roots = [TWO_FACTOR, MAPPED], pair(0.6)
    january, spring = (basket(models, (1, 1), roots, replace(HDD, end=end)) for end in (HDD.end, date(2019, 5, 1)))
    every, some = np.arange(1000), np.arange(3, 1000, 7)
    alone = Scenarios(CorrelatedNormals(roots, 5), january.indices[1:])
    assert (alone.values(some) == alone.values(every)[:, some]).all()
    together = Scenarios(CorrelatedNormals(roots, 5), [*spring.indices, *january.indices]).values(every)
    assert together[-1] == pytest.approx(alone.values(every)[0], abs=0.02 * together[-1].std())


def test_stored_scenarios_are_not_mixed_with_those_of_another_scheme():
    """These values are no reference. If they move, raise SCHEME, and then write the new ones here."""
    subject = basket([TWO_FACTOR, MAPPED], (1, 1), pair(0.6), HDD)
    values = Scenarios(CorrelatedNormals(subject.roots, 0), subject.indices).values(np.array([0, 70_000]))
    assert (SCHEME, values.ravel().tolist()) == (2, pytest.approx([136.567, 85.409, 85.345, 74.606], abs=0.01))


def test_no_figure_depends_on_the_threads(monkeypatch):
    subject, payoff = basket([TWO_FACTOR, PARIS], (1, 1), pair(0.6), HDD), call(200.0)
    several = priced(subject, [payoff], paths=20_000, seed=3)
    monkeypatch.setattr(threads, "_threads", 1)
    assert priced(subject, [payoff], paths=20_000, seed=3).prices[0] == several.prices[0]
    assert several.paths == 20_000


def test_the_stated_error_is_that_between_seeds():
    subject = basket([TWO_FACTOR, PARIS], (1, 0.5), pair(0.8), HDD)
    payoff = call(float(index_quantiles(subject, np.array([0.9]))[0]))
    prices, errors, _ = np.array([priced(subject, [payoff], paths=12_288, seed=seed).prices[0] for seed in range(30)]).T
    assert 0.7 < prices.std(ddof=1) / np.sqrt(np.mean(errors**2)) < 1.3


@given(
    st.sampled_from(
        [call(3, 2), put(3, 2, 5), swap(-1, 3, 4), collar(1, 4), strangle(1, 4, 2, 3), binary(3, 7, Direction.BELOW)]
    ),
    st.sampled_from([0.1, 0.5, 3.0, -1.0, -0.3]),
    st.integers(-40, 40),
)
def test_a_payoff_on_a_multiple_pays_the_same(payoff, factor, index):
    expected = payoff(np.round(np.array([factor * index]), 8))
    assert payoff.on_multiple(factor)(np.array([float(index)])) == pytest.approx(expected)


def test_no_basket_makes_a_kernel_compile_after_the_warm_up():
    warm_up()
    for kind, method in zip(IndexType, [Method.AUTO, Method.MONTE_CARLO] * 5, strict=True):
        index = changed(JANUARY, end=JANUARY.start, type=kind, base=5)
        priced(
            basket([MAPPED, STEADY, TWO_FACTOR], (1, 2, -1), roots_of(np.eye(3)), index),
            [call(1)],
            method=method,
            paths=100,
        )
    kernels = add_weighted_draws, draw_anomalies, settle_blocks, bin_block, _add_position
    assert [len(kernel.__wrapped__.signatures) for kernel in kernels] == [1] * len(kernels)
