from dataclasses import replace
from datetime import date
from itertools import product

import numpy as np
import pytest

from benchmarks.indices import changed, index_of, index_quantiles, underlying
from degreedesk.quant.engines.engine import Method, Precision, Strip
from degreedesk.quant.engines.fourier.riccati import exponents, fourier_sums, solve_riccati
from degreedesk.quant.engines.hinges import _restate
from degreedesk.quant.engines.kernels.blocks import simulate_blocks, simulate_paths
from degreedesk.quant.engines.paths.series import simulate_series
from degreedesk.quant.engines.pricing import Pricer, price
from degreedesk.quant.engines.sampling.estimate import _residual_weights
from degreedesk.quant.engines.sampling.tally import Tally
from degreedesk.quant.engines.warm_up import warm_up
from degreedesk.quant.models.seasonality import _sum_harmonics
from degreedesk.quant.models.state import given_state
from degreedesk.quant.numerics import threads
from degreedesk.quant.products.index import IndexType, Unit
from degreedesk.quant.products.structures import Direction, binary, call, collar, put, straddle, strangle, swap
from degreedesk.quant.risk import cells
from degreedesk.quant.risk.distribution import Distribution
from degreedesk.quant.risk.estimation import ParameterUncertainty, _band_chances, _band_means
from degreedesk.quant.risk.figures import risk
from tests.quant.engines.cases import (
    MAPPED,
    PARIS,
    TWO_FACTOR,
    ahead,
    independent_temperatures,
    month_index,
    warm_state,
)

PAPER_VARIANCE_REDUCTION = [2.41e5, 5.24e4, 4.73e3, 222, 5.08, 1.19, 1.01, 1.01, 1.2, 9.84, 392, 1.4e4]
FORTNIGHT = date(2019, 5, 10), date(2019, 5, 23)


def structures(low, high):
    limit = 2 * (high - low)
    two_sided = [swap(low, 4, limit), collar(low, high, 4, limit), straddle(high), strangle(low, high, 4, limit)]
    return [
        call(high),
        call(high, 4, limit),
        put(low, 4, limit),
        *two_sided,
        binary(high, 9),
        binary(low, 9, Direction.BELOW),
    ]


def prices(subject, payoffs, **precision):
    return np.array([each[:2] for each in price(subject, payoffs, Precision(**precision)).prices]).T


@pytest.fixture(scope="module")
def fortnight():
    index = index_of(IndexType.CAT, *FORTNIGHT)
    return independent_temperatures(TWO_FACTOR, warm_state(index, 6), index, 100_000)


@pytest.mark.parametrize("method", [Method.AUTO, Method.MONTE_CARLO])
@pytest.mark.parametrize(
    "index",
    [
        index_of(IndexType.CAT, *FORTNIGHT),
        index_of(IndexType.HDD, *FORTNIGHT, 15.5),
        index_of(IndexType.CDD, *FORTNIGHT, 65, Unit.F),
        index_of(IndexType.HDD, *FORTNIGHT, 65, Unit.F, rounding=1.0),
        index_of(IndexType.AVERAGE, *FORTNIGHT, rounding=0.5),
        index_of(IndexType.DAYS_ABOVE, *FORTNIGHT, 18),
        index_of(IndexType.DAYS_BELOW, *FORTNIGHT, 60, Unit.F, rounding=1.0),
    ],
    ids=lambda index: f"{index.type}-{index.unit}-{index.rounding}",
)
def test_every_index_and_structure_matches_an_independent_simulation(index, method, fortnight):
    settled = index.value(fortnight)
    # Strikes on values that occur, so that ties count where the index has atoms.
    payoffs = structures(*np.quantile(settled, [0.2, 0.85], method="inverted_cdf"))
    subject = underlying(TWO_FACTOR, warm_state(index, 6), index)
    valuation = price(subject, payoffs, Precision(Method(method), paths=16_384 if method is Method.AUTO else 200_000))

    assert valuation.index_mean == pytest.approx(settled.mean(), abs=4 * settled.std() / np.sqrt(len(settled)))
    assert valuation.distribution.std == pytest.approx(settled.std(), 0.02)
    for payoff, quoted in zip(payoffs, valuation.prices, strict=True):
        paid, figures = payoff(settled), risk(valuation.distribution, payoff, 0.95)
        error = np.hypot(quoted.standard_error, paid.std() / np.sqrt(len(paid)))
        assert quoted.expected_payoff == pytest.approx(paid.mean(), abs=4 * error)
        assert figures.std == pytest.approx(paid.std(), 0.04)
        assert figures.probability_of_payout == pytest.approx((paid > 0).mean(), abs=0.008)
        assert figures.cvar == pytest.approx(np.sort(paid)[-len(paid) // 20 :].mean(), 0.04)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"eta2": 10.43},
        {"eta2": 10.43, "rho": -0.8},
        {"rho": 1.0},
        {"K": 7.92},
        {"kappa": 2.3, "rho": 0.7},
        {"eta2": 0.0, "K": 50.0},
    ],
    ids=str,
)
def test_plain_paths_match_the_transform_on_both_sides_of_the_schemes_condition(changes):
    parameters = replace(PARIS, **changes)
    index = index_of(IndexType.CAT, date(2020, 2, 25), date(2020, 3, 2))
    subject = underlying(parameters, given_state(parameters, date(2020, 2, 22), 1.0, 2.0), index)
    low, high = index_quantiles(subject, [0.05, 0.95])
    exact, _ = prices(subject, [put(low), call(high)], method=Method.FFT)
    simulated, errors = prices(subject, [put(low), call(high)], method=Method.MONTE_CARLO, paths=400_000)
    assert (np.abs(simulated - exact) < 4 * errors).all()
    assert (errors < 0.02 * exact).all()


@pytest.mark.parametrize("eta2", [0.0, 1e-12, 1e-8, 1e-4])
@pytest.mark.parametrize("days", [2, 8, 12, 31])
def test_controls_that_are_constant_but_for_rounding_do_no_harm(eta2, days):
    parameters, index = replace(TWO_FACTOR, eta2=eta2, rho=0.0), replace(month_index(5), end=date(2019, 5, days))
    subject = ahead(index, parameters, 2)
    payoffs = [put(subject.mean), straddle(subject.mean), call(2 * subject.mean)]
    plain, plain_errors = prices(subject, payoffs, method=Method.MONTE_CARLO, paths=100_000)
    for seed in range(4):
        means, errors = prices(subject, payoffs, seed=seed)
        assert (np.abs(means - plain) < 4 * np.hypot(errors, plain_errors)).all()


@pytest.mark.slow
@pytest.mark.parametrize("month", range(1, 13))
def test_variance_reduction_in_the_spread_over_seeds(month):
    subject, paths = ahead(month_index(month)), 4096
    payoff = call(index_quantiles(subject, [0.9])[0])
    runs = [price(subject, [payoff], Precision(paths=paths, seed=seed)) for seed in range(24)]
    spread = np.var([run.prices[0].expected_payoff for run in runs], ddof=1)
    reduction = risk(runs[0].distribution, payoff).std ** 2 / paths / spread
    assert reduction > max(PAPER_VARIANCE_REDUCTION[month - 1], 50 if 6 <= month <= 9 else 500)


@pytest.mark.slow
def test_the_reported_error_covers_a_precise_value():
    subject, payoffs = ahead(month_index(5)), [call(97.0, limit=30)]
    (precise,), _ = prices(subject, payoffs, tolerance=2e-4, seed=1000)
    means, errors = np.hstack([prices(subject, payoffs, seed=seed) for seed in range(100)])
    assert 0.88 <= (np.abs(means - precise) < 1.96 * errors).mean() < 1
    assert (errors <= 0.005 * means * 1.01).all()


@pytest.mark.parametrize("method", [Method.CONTROL_VARIATE, Method.MONTE_CARLO])
def test_figures_do_not_depend_on_threads_or_on_a_trip_through_json(method):
    subject, precision = ahead(month_index(5), TWO_FACTOR), Precision(Method(method), paths=10_001, seed=5)
    before, tallies = threads.thread_count(), []
    try:
        for count in (1, 2, 7):
            threads.set_threads(count)
            pricer = Pricer(Strip(subject, [call(90.0)]), precision)
            tallies.append(Tally.from_json(pricer.sampler.run(0, 10_001).to_json()))
    finally:
        threads.set_threads(before)
    whole = price(subject, [call(90.0)], precision)
    for tally in tallies:
        valuation = pricer.result(tally)
        assert (valuation.paths, valuation.prices) == (10_001, whole.prices)
        assert (valuation.distribution.weights == whole.distribution.weights).all()
    in_chunks = pricer.result(pricer.sampler.run(0, 4096) + pricer.sampler.run(4096, 10_001))
    assert in_chunks.prices[0] == pytest.approx(whole.prices[0], 1e-9)
    assert price(subject, [call(90.0)], replace(precision, seed=6)).prices != whole.prices


def test_a_tolerance_out_of_reach_ends_at_the_cap_with_a_warning():
    valuation = price(ahead(month_index(7)), [call(12.4)], Precision(tolerance=1e-3, max_paths=10_000))
    assert valuation.paths == 10_000
    assert [warning.code for warning in valuation.warnings] == ["tolerance_not_reached"]


@pytest.mark.parametrize("method", [Method.CONTROL_VARIATE, Method.MONTE_CARLO])
@pytest.mark.parametrize(("kind", "base"), [("HDD", -60), ("CDD", 60), ("DAYS_ABOVE", 60), ("HDD", 15.5)])
def test_a_worthless_cover_ends_soon_with_a_small_positive_error(method, kind, base):
    valuation = price(ahead(month_index(7, kind, base)), [call(900.0, limit=5)], Precision(Method(method)))
    mean, error, reduction = valuation.prices[0]
    assert 0 <= mean < 1e-6
    assert 0 < error < 1e-3
    assert np.isfinite(reduction)
    assert valuation.paths < (150_000 if method is Method.MONTE_CARLO else 50_000)


def test_the_last_day_of_a_running_contract_is_priced_as_a_one_day_cover():
    index, today = month_index(5), date(2019, 5, 30)
    state, observed = given_state(PARIS, today, 14.0), np.full(30, 13.5)
    running = underlying(PARIS, state, index, observed)
    last_day = underlying(PARIS, state, replace(index, start=index.end))
    means, _ = prices(running, [call(61.0), call(50.0), put(60.0), binary(60.0, 1), binary(60.0, 1, Direction.BELOW)])
    above_base = underlying(PARIS, state, changed(last_day.index, type=IndexType.DAYS_ABOVE)).mean
    expected = [last_day.expected_excess(np.ones(1))[0, 0], 10 + last_day.mean, 0, 1, above_base]
    assert means == pytest.approx(expected, abs=2e-5)


def test_a_simulated_station_has_the_models_variance_and_memory():
    series = simulate_series(replace(PARIS, alpha=(), beta=(), beta0=0.0), date(1900, 1, 1), date(2019, 12, 31), seed=3)
    assert series.values.mean() == pytest.approx(PARIS.alpha0, abs=0.2)
    assert series.values.var() == pytest.approx(PARIS.gamma0 / (2 * PARIS.kappa), 0.06)
    assert np.corrcoef(series.values[1:], series.values[:-1])[0, 1] == pytest.approx(np.exp(-PARIS.kappa), abs=0.012)


def test_no_input_makes_a_kernel_compile_after_the_warm_up():
    warm_up()
    whole_numbers = replace(PARIS, kappa=1, K=1, eta2=2, rho=0, gamma=(), delta=())
    for parameters in (whole_numbers, TWO_FACTOR, MAPPED, replace(PARIS, eta2=0.0)):
        for kind, method, days in product(IndexType, [Method.AUTO, Method.MONTE_CARLO], [1, 2]):
            index = replace(month_index(5, kind, 15), end=date(2019, 5, days))
            subject = underlying(parameters, given_state(parameters, date(2019, 4, 30), 12, 5), index)
            payoffs = [call(1), binary(2, 1)][:days]
            forward = price(subject, payoffs, Precision(Method(method), paths=100)).distribution
            ParameterUncertainty(forward, 1, 0, is_included=True).price_range(
                forward, payoffs[-1], risk(forward, payoffs[-1], 0.5).mean
            )
    whole, frozen = np.arange(1, 9)[::2], np.broadcast_to(0.25, 4)
    risk(Distribution(whole, frozen, whole % 1), call(2))
    kernels = [
        simulate_blocks,
        simulate_paths,
        solve_riccati,
        exponents,
        fourier_sums,
        _sum_harmonics,
        _residual_weights,
    ]
    kernels += [cells.between, cells.spanned, cells.cut, cells.moments, cells.quantiles, cells.cdf, cells.inner_points]
    kernels += [_band_chances, _band_means, _restate]
    assert [len(kernel.__wrapped__.signatures) for kernel in kernels] == [1] * len(kernels)
