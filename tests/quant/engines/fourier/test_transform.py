from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from scipy import integrate, stats

from benchmarks.indices import index_of, index_quantiles, underlying
from degreedesk.errors import Refusal
from degreedesk.quant.engines.engine import Method, Precision
from degreedesk.quant.engines.pricing import price
from degreedesk.quant.models.state import given_state
from degreedesk.quant.products.index import IndexType, Unit
from degreedesk.quant.products.structures import Direction, binary, call, put, swap
from degreedesk.quant.risk.figures import risk
from tests.quant.engines.cases import PARIS, ahead, month_index

FLAT = replace(PARIS, gamma=(), delta=(), eta2=0.0)


def means(subject, payoffs, method=Method.FFT):
    return [each.expected_payoff for each in price(subject, payoffs, Precision(Method(method))).prices]


def flat_covariance(lead, days):
    """Of an Ornstein-Uhlenbeck process with constant variance, started at zero."""
    t = np.arange(lead, lead + days)
    gaps, sums = np.abs(t[:, None] - t), t[:, None] + t
    return FLAT.gamma0 / (2 * FLAT.kappa) * (np.exp(-FLAT.kappa * gaps) - np.exp(-FLAT.kappa * sums))


@pytest.mark.parametrize("K", [0.005, 0.4, 50.0])
@pytest.mark.parametrize("lead", [1, 30, 3000])
def test_without_volatility_of_volatility_it_is_bachelier(K, lead):
    subject = ahead(month_index(1, "CAT"), replace(FLAT, K=K), lead)
    forward = stats.norm(subject.mean, np.sqrt(flat_covariance(lead, 31).sum()))
    strike, score = forward.ppf(0.9), stats.norm.ppf(0.9)
    valuation = price(subject, [call(strike), binary(strike, 1.0)], Precision())
    figures = risk(valuation.distribution, call(strike), 0.99)

    assert valuation.method == Method.FFT
    assert valuation.prices[0].expected_payoff == pytest.approx(
        forward.std() * (stats.norm.pdf(score) - 0.1 * score), 2e-6
    )
    assert valuation.prices[1].expected_payoff == pytest.approx(0.1, 2e-6)
    assert valuation.distribution.std == pytest.approx(forward.std(), 1e-6)
    assert figures.probability_of_payout == pytest.approx(0.1, 1e-4)
    assert figures.var == pytest.approx(forward.ppf(0.99) - strike, 1e-4)
    assert figures.cvar == pytest.approx(forward.expect(lb=forward.ppf(0.99), conditional=True) - strike, 1e-4)


def test_expected_daily_points_are_the_normal_ones_in_the_gaussian_model():
    std = np.sqrt(np.diag(flat_covariance(3, 31)))
    heating, cooling, cold = (ahead(month_index(5, kind), FLAT, 3) for kind in ("HDD", "CDD", "DAYS_BELOW"))
    gap = (15.5 - heating.forward.mean) / std
    assert heating.expected_daily == pytest.approx(std * (gap * stats.norm.cdf(gap) + stats.norm.pdf(gap)), 1e-6)
    assert heating.expected_daily - cooling.expected_daily == pytest.approx(gap * std, abs=1e-12)
    assert cold.expected_daily == pytest.approx(stats.norm.cdf(gap), 1e-6)


def test_transform_matches_a_general_ode_solver():
    parameters = replace(PARIS, eta2=6.0, rho=-0.7, gamma=(), delta=())
    index = index_of(IndexType.CAT, date(2019, 1, 1), date(2019, 1, 3))
    transform = underlying(parameters, given_state(parameters, date(2018, 12, 30), variance=2.0), index).total
    u = (np.arange(transform.values.shape[1]) + 0.5) * np.pi / transform.reach

    def slopes(tau, a, weight):
        a2, b = a[len(u) :], 1j * u * weight * np.exp(-0.23 * tau)
        return np.append(0.396 * 5.603 * a2, -0.396 * a2 + b**2 / 2 - 0.7 * np.sqrt(6) * b * a2 + 3 * a2**2)

    a, weight = np.zeros(2 * len(u), complex), 0.0
    for gain in (1, 1, 1, 0):
        weight = weight * np.exp(-0.23) + gain
        a = integrate.solve_ivp(slopes, (0, 1), a, args=(weight,), rtol=1e-10, atol=1e-12).y[:, -1]
    assert transform.values[0] == pytest.approx(np.exp(a[: len(u)] + 2.0 * a[len(u) :]), abs=2e-7)


def test_strikes_beyond_the_grid_get_their_intrinsic_value():
    subject = ahead(month_index(1, "CAT"))
    far = subject.mean + np.arange(700, 6000, 173.0)
    assert means(subject, [call(strike) for strike in far]) == [0.0] * len(far)
    assert means(subject, [put(strike) for strike in far]) == pytest.approx(far - subject.mean, abs=1e-9)


def test_average_and_fahrenheit_are_the_same_law_rescaled():
    (celsius,) = means(ahead(month_index(1, "CAT")), [put(93.0, limit=40)])
    average = ahead(month_index(1, "AVERAGE", unit=Unit.F))
    assert means(average, [put(3 * 1.8 + 32, tick=31 / 1.8, limit=40)]) == pytest.approx([celsius], 1e-10)


def test_a_quantile_strike_is_passed_with_that_chance():
    subject = ahead(month_index(1, "CAT"), replace(PARIS, rho=-0.6))
    strikes = index_quantiles(subject, [0.01, 0.9])
    assert means(subject, [binary(strike, 1.0, Direction.BELOW) for strike in strikes]) == pytest.approx(
        [0.01, 0.9], abs=1e-5
    )


def test_degree_day_swaps_are_exact_and_options_are_refused():
    subject = ahead(month_index(5))
    assert means(subject, [swap(50.0), call(0.0)]) == pytest.approx([subject.mean - 50, subject.mean], 1e-14)
    for refused, payoff in [(subject, swap(50.0, limit=30)), (ahead(month_index(5, "CAT", rounding=1.0)), call(450.0))]:
        with pytest.raises(Refusal, match="not linear"):
            means(refused, [payoff])


def test_a_transform_that_will_not_decay_is_refused_or_replaced_by_paths():
    parameters = replace(PARIS, gamma0=0.001, gamma=(), delta=(), K=0.005, eta2=100.0)
    subject = ahead(index_of(IndexType.CAT, date(2019, 1, 1), date(2019, 1, 1)), parameters, 1)
    with pytest.raises(Refusal, match="monte_carlo"):
        means(subject, [call(5.0)])
    valuation = price(subject, [call(5.0)], Precision(paths=1000))
    assert valuation.method == Method.MONTE_CARLO
    assert [warning.code for warning in valuation.warnings] == ["plain_paths_used"]


@pytest.mark.parametrize("step", [1.0, 0.5, 0.1, 0.01])
@pytest.mark.parametrize(
    ("kind", "base"), [("HDD", 15.5), ("CDD", 15.27), ("DAYS_BELOW", 15), ("DAYS_ABOVE", 15), ("CAT", 0)]
)
def test_rounded_days_have_the_mean_of_a_rounded_normal(kind, base, step):
    subject = ahead(month_index(5, kind, base, rounding=step), FLAT, 1)
    readings = step * np.arange(round(-20 / step), round(50 / step))[:, None]
    forward = stats.norm(subject.forward.mean, np.sqrt(np.diag(flat_covariance(1, 31))))
    chances = forward.cdf(readings + step / 2) - forward.cdf(readings - step / 2)
    assert subject.expected_daily == pytest.approx((chances * subject.index.daily(readings)).sum(axis=0), abs=1e-6)
