"""The seasonal rho, the skewed slow factor and the grid of readings, by every method and against another simulation."""

from dataclasses import replace
from datetime import date
from functools import cache

import numpy as np
import pytest

from benchmarks.indices import changed, index_of, index_quantiles, underlying
from degreedesk.errors import Refusal
from degreedesk.quant.engines.engine import Method, Precision
from degreedesk.quant.engines.hinges import as_hinges
from degreedesk.quant.engines.paths import controls
from degreedesk.quant.engines.paths.proxy import linear_proxy
from degreedesk.quant.engines.paths.spells import spell_mixture
from degreedesk.quant.engines.pricing import price
from degreedesk.quant.models.climate import day_kurtosis, skew_responses
from degreedesk.quant.models.paper import PARIS
from degreedesk.quant.models.state import given_state
from degreedesk.quant.products.grid import Grid
from degreedesk.quant.products.index import Unit
from degreedesk.quant.products.structures import Direction, binary, call, put, swap
from degreedesk.quant.risk.sampled import held_to_price, risk_at_price
from tests.quant.engines.cases import SKEWED, ahead, independent_temperatures, month_index, warm_state

# rho passes through zero in these weeks, and one of them has a 29 February.
SPRING = index_of("CAT", date(2020, 2, 25), date(2020, 4, 10))
STATE = warm_state(SPRING, 3)


@cache
def temperatures():
    return independent_temperatures(SKEWED, STATE, SPRING, 150_000)


@pytest.mark.slow
@pytest.mark.parametrize("method", [Method.AUTO, Method.CONTROL_VARIATE, Method.MONTE_CARLO])
@pytest.mark.parametrize(
    ("terms", "grid"),
    [
        ({"type": "CAT"}, None),
        ({"type": "HDD", "base": 9}, None),
        ({"type": "DAYS_BELOW", "base": 41, "unit": "F"}, Grid(0.5, Unit.F)),
        ({"type": "HDD", "base": 50, "unit": "F", "rounding": 1}, Grid(0.5, Unit.F)),
        ({"type": "CDD", "base": 50, "unit": "F"}, Grid(1, Unit.F)),
        ({"type": "CAT", "rounding": 0.1}, Grid(0.05, Unit.C)),
        ({"type": "HDD", "base": 9.03, "rounding": 0.1}, Grid(0.05, Unit.C)),
        ({"type": "CDD", "base": 9, "rounding": 0.1}, Grid(0.5, Unit.F)),
        ({"type": "DAYS_ABOVE", "base": 54, "unit": "F", "rounding": 1}, Grid(0.5, Unit.C)),
    ],
)
def test_every_method_matches_an_independent_simulation(terms, grid, method):
    index = changed(SPRING, **terms)
    settled = index.value(grid.nearest(temperatures()) if grid else temperatures())
    low, high = np.quantile(settled, [0.03, 0.97], method="lower")
    payoffs = [swap(0), put(low + 1), call(high), binary(high, 1.0)]
    valuation = price(underlying(SKEWED, STATE, index, grid=grid), payoffs, Precision(Method(method), paths=65536))
    for payoff, (mean, error, _) in zip(payoffs, valuation.prices, strict=True):
        paid = payoff(settled)
        assert mean == pytest.approx(paid.mean(), abs=4 * np.hypot(error, paid.std() / np.sqrt(len(paid))))


@pytest.mark.parametrize("terms", [{"type": "HDD", "base": 9.03}, {"type": "CDD", "base": 9}, {"type": "CAT"}])
def test_a_fine_rounding_of_a_finer_grid_matches_the_sum_over_its_readings(terms, monkeypatch):
    def mean():
        return underlying(SKEWED, STATE, changed(SPRING, **terms, rounding=0.1), grid=Grid(0.05, Unit.C)).mean

    by_formula = mean()
    monkeypatch.setattr("degreedesk.quant.engines.underlying.standard._MOST_READINGS", 10**6)
    assert by_formula == pytest.approx(mean(), rel=1e-6)


def test_a_day_has_one_law_alone_in_a_sum_and_among_other_days():
    days = underlying(SKEWED, STATE, changed(SPRING, type="DAYS_BELOW", base=2.0, end=date(2021, 3, 1))).expected_daily
    for day in (date(2020, 2, 25), date(2020, 3, 1), date(2020, 11, 7)):
        alone = price(
            underlying(SKEWED, STATE, index_of("CAT", day, day)), [binary(2.0, 1.0, Direction.BELOW)], Precision()
        )
        assert alone.prices[0].expected_payoff == pytest.approx(days[(day - SPRING.start).days], abs=1e-6)


def test_the_calibrations_moments_are_those_of_the_transform():
    steady = replace(PARIS, gamma=(), delta=(), rho=-0.6)
    curved = replace(steady, eta2=0.0, slow=replace(SKEWED.slow, gamma=(), delta=(), skew_sine=0.0, skew_cosine=0.0))

    def moment(parameters, days, order):
        distribution = ahead(
            index_of("CAT", date(2019, 1, 1), date(2019, 1, days)), parameters, 700
        ).linear_distribution
        return distribution.weights @ ((distribution.values - distribution.mean) / distribution.std) ** order

    for days in (1, 15):
        assert -0.6 * skew_responses(steady, days)[0][0] == pytest.approx(moment(steady, days, 3), rel=0.01)
        assert -0.5 * skew_responses(curved, days)[1][0] == pytest.approx(moment(curved, days, 3), rel=0.02)
    assert sum(day_kurtosis(steady)) == pytest.approx(moment(steady, 1, 4) - 3, rel=0.01)


@pytest.mark.slow
def test_the_errors_of_price_var_and_cvar_cover_precise_values():
    subject = ahead(month_index(7, "CDD", 18), SKEWED)
    payoff = call(index_quantiles(subject, [0.9])[0])

    def figures(paths, seed):
        valuation = price(subject, [payoff], Precision(paths=paths, seed=seed))
        mean, error, _ = valuation.prices[0]
        distribution = held_to_price(valuation.distribution, payoff, mean)
        risk = risk_at_price(distribution, payoff, 0.99, mean, error, valuation.sampling)
        return (mean, risk.var, risk.cvar), (error, risk.var_standard_error, risk.cvar_standard_error)

    values, errors = np.array([figures(4096, seed) for seed in range(100)]).swapaxes(0, 1)
    assert (np.abs(values - figures(2**20, 100)[0]) < 1.96 * errors).mean(axis=0).min() >= 0.9
    assert (errors.mean(axis=0) < 2 * values.std(axis=0)).all()


def test_a_rare_spell_is_priced_between_its_bounds_and_as_plain_paths_price_it():
    index = index_of("DAYS_ABOVE", date(2019, 7, 1), date(2019, 7, 10), 36.0)
    subject, any_day = ahead(index, SKEWED, 5), [binary(1, 1.0)]
    mean, error, _ = price(subject, any_day, Precision()).prices[0]
    assert subject.expected_daily.max() < mean < subject.mean < 2e-3
    plain, plain_error, _ = price(subject, any_day, Precision(Method.MONTE_CARLO, paths=4_000_000)).prices[0]
    assert mean == pytest.approx(plain, abs=4 * np.hypot(error, plain_error))
    assert error < 0.02 * mean


@pytest.mark.parametrize(("month", "published"), [(1, 1.0), (5, 0.94), (6, 0.66), (7, 0.38), (10, 0.97)])
def test_the_single_control_has_the_papers_correlation(month, published):
    subject = ahead(month_index(month))
    payoffs = [call(index_quantiles(subject, [0.9])[0])]
    mean, error, reduction = price(subject, payoffs, Precision(Method.SINGLE_CONTROL, paths=50_000)).prices[0]
    assert mean == pytest.approx(price(subject, payoffs, Precision()).prices[0].expected_payoff, abs=4 * error)
    assert np.sqrt(1 - 1 / reduction) == pytest.approx(published, abs=0.005 + 0.2 * (1 - published))


def test_the_single_control_is_refused_for_a_count():
    subject = underlying(PARIS, given_state(PARIS, date(2018, 12, 1)), month_index(1, "DAYS_BELOW", 0))
    with pytest.raises(Refusal, match="no control for DAYS_BELOW"):
        price(subject, [call(3)], Precision(Method.SINGLE_CONTROL))


def test_the_single_control_claims_no_precision_in_a_tail_that_it_has_not_drawn():
    subject, payoffs = ahead(month_index(1)), [call(530.0)]
    true = price(subject, payoffs, Precision()).prices[0].expected_payoff
    runs = [price(subject, payoffs, Precision(Method.SINGLE_CONTROL, paths=8192, seed=seed)) for seed in range(30)]
    assert np.mean([abs(run.prices[0][0] - true) < 1.96 * run.prices[0][1] for run in runs]) >= 0.9


def test_rho_changes_nothing_where_the_variance_does_not_move():
    day, plain = index_of("CAT", date(2019, 1, 1), date(2019, 1, 1)), Precision(Method.MONTE_CARLO, paths=1000)
    models = (replace(PARIS, eta2=0.0, K=50.0, rho=rho) for rho in (0.0, 0.95))
    without, with_rho = (price(ahead(day, model, 1), [call(8.0)], plain).prices for model in models)
    assert with_rho == without


@pytest.mark.slow
@pytest.mark.parametrize("rho", [0.9, -0.9])
@pytest.mark.parametrize(("kind", "chance"), [("CDD", 0.95), ("CDD", 0.03), ("HDD", 0.9), ("DAYS_ABOVE", 0.1)])
def test_aiming_the_shocks_at_a_strike_leaves_its_price_and_its_error_true(monkeypatch, rho, kind, chance):
    model = replace(SKEWED, eta2=0.3, rho=rho, rho_sine=0.0, rho_cosine=0.0)
    subject = ahead(index_of(kind, date(2019, 6, 10), date(2019, 6, 30), 18.0), model, 10)
    payoffs = [(call if chance > 0.5 else put)(index_quantiles(subject, [chance])[0] + 0.5)]
    runs = np.array([price(subject, payoffs, Precision(paths=4096, seed=seed)).prices[0] for seed in range(30)])
    plain, plain_error, _ = price(subject, payoffs, Precision(Method.MONTE_CARLO, paths=1_500_000)).prices[0]
    means, errors, _ = runs.T
    assert means.mean() == pytest.approx(plain, abs=3.5 * np.hypot(plain_error, errors.mean() / np.sqrt(30)))
    assert means.std() < 1.3 * errors.mean()
    monkeypatch.setattr(controls, "_aim", lambda *_: 0.0)
    unaimed = [price(subject, payoffs, Precision(paths=4096, seed=seed)).prices[0].standard_error for seed in range(30)]
    assert errors.mean() < np.mean(unaimed)


def test_weights_taken_as_even_do_not_shrink_the_allowance_for_unseen_spells():
    for base in np.arange(-3.0, 14.0, 0.1):
        subject = ahead(index_of("HDD", date(2019, 1, 1), date(2019, 1, 10), base))
        strike = subject.mean + 110
        proxy = linear_proxy(subject, np.array([strike]), np.array([strike]))
        if proxy.is_even and proxy.least_weight < 0.99:
            plan = controls.plan_controls(subject, as_hinges([call(strike)], 0.0), np.array([strike]), 1)
            assert plan.blind_spot == pytest.approx(50 * spell_mixture(subject, strike, 1)[1])
            return
    pytest.fail("no base has weights between the two bounds")
