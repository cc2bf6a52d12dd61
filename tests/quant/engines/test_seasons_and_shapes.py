"""A seasonal kappa, a spread trend and a day shape, by every method and against other ways to the same distribution."""

from dataclasses import replace
from datetime import date, timedelta
from functools import cache

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy import special

from benchmarks.indices import changed, index_of, index_quantiles, underlying
from degreedesk.quant.engines.engine import Method, Precision
from degreedesk.quant.engines.fourier import daily_transform, sum_transform
from degreedesk.quant.engines.pricing import price
from degreedesk.quant.models import day_shape
from degreedesk.quant.models.gaussian import GaussianView
from degreedesk.quant.models.parameters import Wander
from degreedesk.quant.models.state import given_state
from degreedesk.quant.products.structures import binary, call, put, swap
from tests.quant.engines.cases import SEASONAL, SHAPED, ahead, independent_temperatures, month_index, warm_state

MODELS = {"seasonal": SEASONAL, "shaped": SHAPED}
WINTER = index_of("CAT", date(2020, 1, 25), date(2020, 3, 5))
STATE = warm_state(WINTER, 3)
BARE = replace(SHAPED, slow=None, level_doubt=0.0)


@cache
def temperatures(model):
    return independent_temperatures(MODELS[model], STATE, WINTER, 120_000, steps=3)


@pytest.mark.slow
@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("method", [Method.AUTO, Method.CONTROL_VARIATE, Method.MONTE_CARLO])
@pytest.mark.parametrize(
    ("kind", "base"), [("CAT", None), ("HDD", 5), ("DAYS_BELOW", 0), ("SPELL_BELOW", 2), ("MINIMUM", None)]
)
def test_every_method_matches_an_independent_simulation(model, method, kind, base):
    index = changed(WINTER, type=kind, base=base)
    settled = index.value(temperatures(model))
    low, high = np.quantile(settled, [0.03, 0.97], method="lower")
    payoffs = [swap(0), put(low + 1), call(high), binary(high, 1.0)]
    valuation = price(underlying(MODELS[model], STATE, index), payoffs, Precision(Method(method), paths=65536))
    assert (valuation.method == Method.FFT) == (kind == "CAT" and method is Method.AUTO)
    for payoff, (mean, error, _) in zip(payoffs, valuation.prices, strict=True):
        paid = payoff(settled)
        assert mean == pytest.approx(paid.mean(), abs=4 * np.hypot(error, paid.std() / np.sqrt(len(paid))))


@pytest.mark.parametrize("model", MODELS)
def test_a_days_law_is_the_same_in_any_contract(model):
    """One day's comes from the transform of a sum, and the season's from that of all its days."""
    levels, day = np.array([[-9.0, -3.0, 0.0, 4.0, 8.0]]), WINTER.start + timedelta(days=20)
    alone = underlying(MODELS[model], STATE, index_of("CAT", day, day))
    among = daily_transform(underlying(MODELS[model], STATE, WINTER).view).cdf(levels.repeat(WINTER.days, axis=0))
    assert among[20] == pytest.approx(alone.total.cdf(levels)[0], abs=1e-6)


@pytest.mark.parametrize("kappa", [0.02, 0.3, 3.0])
def test_two_shaped_days_match_a_double_integral(kappa):
    view = ahead(index_of("CAT", date(2019, 1, 9), date(2019, 1, 10)), replace(BARE, kappa=kappa)).view
    scores, stds = np.linspace(-7, 7, 1401), np.sqrt(view.fast_variance)
    chances, alike = np.exp(-(scores**2) / 2) / np.exp(-(scores**2) / 2).sum(), view.decays[-1] * stds[0] / stds[1]
    second = np.tensordot(view.curves[1], day_shape.basis(alike * scores[:, None] + np.sqrt(1 - alike**2) * scores), 1)
    sums, strikes = (view.curves[0] @ day_shape.basis(scores))[:, None] + second, stds[0] * np.array([-3.0, 0.5, 2.5])
    calls = [chances @ np.maximum(sums - strike, 0) @ chances for strike in strikes]
    assert sum_transform(view, np.ones(2)).call(strikes[None])[0] == pytest.approx(calls, rel=2e-5)


@pytest.mark.parametrize("days", [1, 5, 150])
def test_a_straight_shape_gives_the_normal_law(days):
    index = index_of("CAT", date(2019, 1, 1), date(2019, 1, 1) + timedelta(days=days - 1))
    subject = ahead(index, replace(BARE, day_shape=((0.0, 0.0, 0.0),) * 12))
    scores, std = np.array([[-3.0, -1.0, 0.5, 2.5]]), np.linalg.norm(subject.view.exposure(np.ones(days)))
    assert subject.total.cdf(std * scores) == pytest.approx(special.ndtr(scores), abs=1e-8)


@given(st.floats(-0.8, 0.8), st.floats(-0.8, 6), st.floats(-1.5, 1.5))
def test_any_shape_keeps_a_days_mean_and_variance_and_has_its_own_quantiles(lean, shoulder, tilt):
    assume(day_shape.least_slopes(np.array([[lean, shoulder, tilt]]))[0] > day_shape.LEAST_SLOPE)
    day = date(2019, 7, 1)
    subject = ahead(index_of("CAT", day, day), replace(BARE, day_shape=((lean, shoulder, tilt),) * 12))
    distribution, scores = subject.linear_distribution, np.array([-2.5, 0.3, 2.5])
    assert (distribution.mean, distribution.std) == pytest.approx(
        (subject.forward.mean[0], subject.view.daily_std[0]), rel=2e-4
    )
    levels = subject.view.curves @ day_shape.basis(scores)
    assert subject.total.cdf(levels)[0] == pytest.approx(special.ndtr(scores), abs=1e-6)


def test_a_set_with_no_straight_noise_is_still_priced():
    subject = ahead(month_index(4, base=10), BARE)
    controlled, plain = (
        price(subject, [call(subject.mean)], Precision(Method(method), paths=65536)).prices[0]
        for method in (Method.CONTROL_VARIATE, Method.MONTE_CARLO)
    )
    assert controlled.standard_error < plain.standard_error / 3
    assert controlled.expected_payoff == pytest.approx(plain.expected_payoff, abs=4 * plain.standard_error)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("index", "quantile"),
    [
        (month_index(7), 0.9),
        (month_index(4, base=12), 0.5),
        (month_index(7, "DAYS_ABOVE", 29), 0.999),
        (month_index(7, "MAXIMUM"), 0.995),
        (month_index(1, "SPELL_BELOW", 0), 0.9),
    ],
)
def test_reported_errors_cover_nine_seeds_in_ten_under_a_shape(index, quantile):
    subject = ahead(index, SHAPED)
    payoff = call(float(index_quantiles(subject, [quantile])[0]))
    means, errors, _ = np.array(
        [price(subject, [payoff], Precision(paths=4096, seed=n)).prices[0] for n in range(100)]
    ).T
    assert np.mean(np.abs(means - means.mean()) < 1.96 * errors) >= 0.88
    plain = price(subject, [payoff], Precision(Method.MONTE_CARLO, paths=2_000_000)).prices[0]
    assert means.mean() == pytest.approx(
        plain.expected_payoff, abs=4 * np.hypot(plain.standard_error, means.std() / 10)
    )


@pytest.mark.parametrize("years", [1, 5, 30])
def test_midsummers_wander_fades_as_the_doubt_about_it_grows(years):
    last, left = date(2018, 7, 29), np.exp(-years / 10)
    wandering = replace(SHAPED, wander=Wander(last, 0.7, 10.0, 0.5))
    index = index_of("CAT", date(2018 + years, 7, 29), date(2018 + years, 7, 29))
    distributions = [underlying(each, given_state(each, last), index).forward for each in (wandering, SHAPED)]
    assert distributions[0].mean - distributions[1].mean == pytest.approx(0.7 * left, rel=1e-3)
    assert np.subtract(*(GaussianView(distribution).daily_std ** 2 for distribution in distributions)) == pytest.approx(
        0.25 * (1 - left**2), rel=2e-3
    )
