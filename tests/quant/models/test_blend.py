from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.indices import index_of, underlying
from degreedesk.quant.engines.engine import Method, Precision
from degreedesk.quant.engines.pricing import price
from degreedesk.quant.engines.underlying.standard import modelled_index
from degreedesk.quant.models.blend import CorrectedForecast, blend
from degreedesk.quant.models.forecast_skill import Verification, learnt_weights, verify
from degreedesk.quant.models.gaussian import GaussianView
from degreedesk.quant.models.station import StationModel
from degreedesk.quant.observations.series import DailySeries
from degreedesk.quant.products.structures import call
from tests.quant.engines.cases import MAPPED, SEASONAL, SHAPED, SKEWED, TWO_FACTOR, independent_temperatures, warm_state

ISSUED = date(2019, 1, 1)
STATE = warm_state(index_of("CAT", ISSUED, ISSUED), 1)
COLD_SNAP = (3.0, 1.0, -2.0, -4.0, -5.0, -3.0, 0.0, 2.0, 5.0, 8.0, 9.0, 6.0, 4.0, 3.0)


def day(lead):
    return ISSUED + timedelta(days=lead - 1)


def outlook_of(celsius=COLD_SNAP, first_lead=1, **more):
    days = tuple(day(first_lead + place) for place in range(len(celsius)))
    return CorrectedForecast(
        **{"issued": ISSUED, "days": days, "celsius": celsius, "bias_errors": (1.0,) * len(days)} | more
    )


def conditional(index, outlook, parameters):
    return modelled_index(StationModel(parameters, STATE, outlook), index)


@pytest.mark.slow
@pytest.mark.parametrize(("first_lead", "length"), [(1, 14), (1, 3), (3, 7)])
def test_days_have_the_moments_of_a_gaussian_regression_on_the_blended_ones(first_lead, length):
    index, outlook = index_of("CAT", ISSUED, day(40)), outlook_of(COLD_SNAP[:length], first_lead)
    known_climate = replace(TWO_FACTOR, mean_covariance=None)
    paths = independent_temperatures(known_climate, STATE, index, 200_000, steps=2)
    mean, covariance, told = paths.mean(axis=0), np.cov(paths.T), np.arange(length) + first_lead - 1
    weights = 0.9 / (1 + ((told + 1) / 10) ** 3.5)
    kept, among = np.sqrt(1 - weights**2), covariance[np.ix_(told, told)]
    slopes = np.linalg.solve(among, covariance[told]).T
    mean = mean + slopes @ (weights * (outlook.celsius - mean[told]))
    covariance = covariance + slopes @ (among * np.outer(kept, kept) + np.outer(weights, weights) - among) @ slopes.T

    forward = conditional(index, outlook, known_climate).forward
    exposure = GaussianView(forward).exposure(np.diag(forward.scale))
    ours = exposure @ exposure.T
    assert forward.mean == pytest.approx(mean, abs=0.08)  # four standard errors of the sampled regression
    assert np.diag(ours) == pytest.approx(np.diag(covariance), rel=0.025)
    assert ours[np.ix_(told, told)].sum() == pytest.approx(covariance[np.ix_(told, told)].sum(), rel=0.02)
    # The other days keep the model's correlations, which leaves a long sum a little wider.
    assert 0.99 < np.sqrt(ours.sum() / covariance.sum()) < 1.05


@pytest.mark.parametrize("parameters", [SKEWED, MAPPED], ids=["skewed", "mapped"])
@pytest.mark.parametrize(
    ("kind", "base", "first", "last"),
    [("CAT", None, 1, 7), ("CAT", None, 10, 40), ("HDD", 2, 3, 20), ("DAYS_BELOW", 0, 1, 10), ("MINIMUM", None, 2, 9)],
)
def test_exact_and_controlled_prices_are_those_of_plain_paths(parameters, kind, base, first, last):
    subject = conditional(index_of(kind, day(first), day(last), base), outlook_of(), parameters)
    plain = price(subject, [call(0.0)], Precision(Method.MONTE_CARLO, paths=4096)).distribution
    payoffs = [call(float(plain.quantile(0.7)))]
    best, check = (
        price(subject, payoffs, each) for each in (Precision(), Precision(Method.MONTE_CARLO, paths=400_000))
    )
    (mean, error, _), (other, other_error, _) = best.prices[0], check.prices[0]
    assert (best.method == "fft") == (kind == "CAT" and parameters is SKEWED)
    assert mean == pytest.approx(other, abs=4 * np.hypot(error, other_error))
    assert best.index_mean == pytest.approx(check.distribution.mean, abs=0.01 * plain.std)


@pytest.mark.parametrize("parameters", [SKEWED, MAPPED], ids=["skewed", "mapped"])
def test_a_perfect_forecast_fixes_the_index_and_a_worthless_one_changes_nothing(parameters):
    index = index_of("HDD", ISSUED, day(14), 4)
    perfect, worthless = (
        conditional(index, outlook_of(bias_errors=(0.0,) * 14, error_sds=(error,) * 14), parameters)
        for error in (0, 50)
    )
    assert perfect.mean == pytest.approx(index.value(np.array(COLD_SNAP)), abs=0.05)
    assert worthless.mean == pytest.approx(underlying(parameters, STATE, index).mean, rel=1e-9)


@given(st.lists(st.floats(-15, 25), min_size=1, max_size=20), st.integers(1, 5), st.integers(0, 6), st.booleans())
def test_no_forecast_widens_a_day_or_moves_it_past_itself(celsius, first_lead, age, ensemble):
    outlook = outlook_of(tuple(celsius), first_lead, issued=ISSUED - timedelta(days=age), ensemble=ensemble)
    blended = blend(MAPPED, STATE, outlook, day(30))
    model, _, after, _ = blended.before_and_after()
    assert ((blended.scale > 0) & (blended.scale <= 1)).all()
    assert ((after - model) * (celsius - after) >= -1e-9).all()


def test_an_older_forecast_counts_for_less_and_an_ensemble_for_more():
    fresh, old, ensemble = (
        blend(TWO_FACTOR, STATE, outlook_of(**each), day(14)).weights
        for each in ({}, {"issued": day(-3)}, {"ensemble": True})
    )
    assert (old < fresh).all()
    assert ensemble == pytest.approx(np.sqrt(0.9 * fresh))


def test_the_bias_of_each_lead_is_found_from_days_up_to_the_date_alone():
    observed = DailySeries(day(-59), np.random.default_rng(0).normal(10, 3, 90))
    errors = np.array([-1.0, 0.5, 1.0, 2.0, 3.0, 50.0])
    issues = [day(lead) for lead in range(-50, 10)]
    forecasts = [(at, DailySeries(at, observed.between(at, at + timedelta(5)).values + errors)) for at in issues]
    spoilt = DailySeries(observed.start, np.where(observed.dates > np.datetime64(day(0)), 99.0, observed.values))
    record = verify(forecasts, spoilt, day(0))
    assert [(each.first_lead, each.days) for each in record] == [(1, 30), (2, 30), (3, 30)]
    assert [each.bias for each in record] == pytest.approx([-1.0, 0.5, 2.0])
    assert [each.first_lead for each in verify(forecasts[44:], spoilt, day(0))] == [1]


def test_a_provider_that_has_erred_more_is_trusted_less_at_every_lead():
    leads, variances = np.arange(1, 15), np.full(5, 10.0)
    good, usual, poor = (
        learnt_weights(
            leads, False, [Verification(lead, 30, 0.0, 0.3, error) for lead in (1, 2, 3) if error], variances
        )
        for error in (0.8, None, 4.0)
    )
    assert ((poor < 0.6 * usual) & (usual < good) & (good < 1)).all()


@pytest.mark.parametrize("parameters", [SEASONAL, SHAPED])
def test_errors_that_fade_sooner_narrow_a_week_and_no_day(parameters):
    index, models = index_of("CAT", ISSUED, day(30)), (parameters, replace(parameters, forecast_fading=1.0))
    usual, fading = (conditional(index, outlook_of(), each) for each in models)
    assert fading.forward.mean == pytest.approx(usual.forward.mean)
    assert fading.forward.scale * fading.view.daily_std == pytest.approx(usual.forward.scale * usual.view.daily_std)
    weeks = [conditional(replace(index, end=day(7)), outlook_of(), each).linear_distribution.std for each in models]
    assert 0.75 < weeks[1] / weeks[0] < 0.95


@pytest.mark.parametrize("parameters", [SEASONAL, SHAPED])
@pytest.mark.parametrize(("first", "last"), [(1, 7), (5, 80)])
def test_transforms_match_plain_paths_under_errors_that_fade_sooner(parameters, first, last):
    for terms in ({"kind": "CAT"}, {"kind": "HDD", "base": 1}):
        index = index_of(start=day(first), end=day(last), **terms)
        subject = conditional(index, outlook_of(), replace(parameters, forecast_fading=1.0))
        payoffs = [call(0.0), call(1.3 * abs(subject.mean))]
        exact, plain = (
            price(subject, payoffs, Precision(Method(method), paths=65536)).prices
            for method in (Method.AUTO, Method.MONTE_CARLO)
        )
        for (mean, _, _), (sampled, error, _) in zip(exact, plain, strict=True):
            assert mean == pytest.approx(sampled, abs=4 * error)
