from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.panel import read_series
from degreedesk.errors import Refusal
from degreedesk.quant.calibration.fit import fit_model
from degreedesk.quant.calibration.options import Estimator, Model, Options, Trend
from degreedesk.quant.models.climate import covariance_of_sums, factor_variances
from degreedesk.quant.models.paper import PARIS
from degreedesk.quant.observations.series import DailySeries
from degreedesk.valuation.calibration.fitting import calibrate
from tests.quant.calibration.stations import ORIGIN, SOUTHERN, TROPICAL, simulated, with_gaps


def variances_of_sums(parameters):
    """Of a day, a month and five months, from 1 January and from 1 July."""
    day = np.arange(365)[:, None]
    first, length = np.repeat([0, 181], 3), np.tile([1, 31, 151], 2)
    return np.diag(covariance_of_sums(parameters, 1.0 * ((day >= first) & (day < first + length))))


@pytest.mark.slow
@pytest.mark.parametrize(("truth", "gaps"), [(SOUTHERN, 0.0), (SOUTHERN, 0.15), (TROPICAL, 0.0), (PARIS, 0.0)])
def test_two_factor_recovers_the_variance_of_days_months_and_seasons(truth, gaps):
    stations = [with_gaps(simulated(truth, 30, seed), gaps, seed) for seed in range(20)]
    fitted = np.mean([variances_of_sums(fit_model(series, Options()).parameters) for series in stations], axis=0)
    # Within a tenth in standard deviation: the contrast between seasons is shrunk on purpose.
    assert np.sqrt(fitted) == pytest.approx(np.sqrt(variances_of_sums(truth)), rel=0.1)


@pytest.mark.slow
def test_standard_errors_match_the_spread_over_records():
    truth, its_form = replace(SOUTHERN, eta2=1.0, rho=-0.4), Options(day_shape=False, wander=False)
    fits = [fit_model(simulated(truth, 30, seed), its_form).parameters for seed in range(40)]
    errors = [calibrate(simulated(truth, 30, seed), its_form).standard_errors for seed in range(5)]
    for name in ("alpha0", "beta0", "alpha", "kappa", "gamma0", "delta", "K", "eta2", "rho"):
        spread = np.std([getattr(fit, name) for fit in fits], axis=0)
        assert np.median([getattr(each, name) for each in errors], axis=0) == pytest.approx(spread, rel=0.5), name


@pytest.mark.parametrize(("model", "first_year", "harmonics"), [(Model.TWO_FACTOR, 2000, 3), (Model.GAUSSIAN, 1989, 1)])
def test_defaults(model, first_year, harmonics):
    fit = fit_model(simulated(years=50), Options(model))
    assert (fit.options.start, fit.options.end) == (date(first_year, 1, 1), date(2029, 12, 31))
    assert (fit.parameters.origin, len(fit.parameters.alpha)) == (date(first_year, 1, 1), harmonics)


@pytest.mark.parametrize("model", list(Model))
def test_nothing_outside_the_window_is_used(model):
    options = Options(model, start=date(1990, 7, 15), end=date(2004, 2, 29))
    window = simulated().between(options.start, options.end)
    assert fit_model(simulated(), options).parameters == fit_model(window, Options(model)).parameters


def test_a_short_record_with_no_trend_has_doubt_about_one():
    fit = fit_model(simulated(years=4), Options(trend=Trend.NONE))
    assert (fit.options.trend, fit.parameters.beta0, fit.warnings[0].code) == (Trend.NONE, 0, "short_record")
    assert np.sqrt(fit.parameters.mean_covariance[1][1]) * 3650 == pytest.approx(0.4)


def test_no_trend_on_request():
    parameters = fit_model(simulated(), Options(trend=Trend.NONE)).parameters
    assert (parameters.beta0, parameters.mean_covariance[1][1]) == (0, 0)


def test_a_station_read_two_days_in_three_still_fits():
    values = simulated().values.copy()
    values[::3] = np.nan
    result = calibrate(DailySeries(ORIGIN, values), Options(start=ORIGIN))
    assert "many_gaps" not in [warning.code for warning in result.warnings]
    assert variances_of_sums(result.parameters) == pytest.approx(variances_of_sums(PARIS), rel=0.25)


def test_gaps_that_leave_a_month_few_years_are_warned_of():
    series = simulated()
    lost = (series.dates.astype("datetime64[M]").astype(int) % 12 < 2) & (series.dates < np.datetime64("2014"))
    [warning] = fit_model(DailySeries(ORIGIN, np.where(lost, np.nan, series.values)), Options()).warnings
    assert (warning.code, "7.0 years" in warning.message) == ("many_gaps", True)


def test_a_siberian_summer_keeps_its_own_variance_beside_a_winter_ten_times_as_wild(shared):
    fit = fit_model(read_series(shared / "panel/ecad_8080.csv.gz"), Options())
    observed, modelled = np.nanmean(fit.anomaly.reshape(-1, 365) ** 2, axis=0), sum(factor_variances(fit.parameters))
    for season in (slice(0, 60), slice(150, 240)):
        assert np.sqrt(modelled[season].mean() / observed[season].mean()) == pytest.approx(1, abs=0.1)
    assert fit.warnings == ()


def without_summers():
    series = simulated(years=10)
    month = series.dates.astype("datetime64[M]").astype(int) % 12
    return DailySeries(ORIGIN, np.where((month == 6) | (month == 7), np.nan, series.values))


@pytest.mark.parametrize(
    ("series", "options", "code", "cause"),
    [
        (lambda: simulated(years=1), Options(), "too_little_data", "364 pairs"),
        (without_summers, Options(), "too_little_data", "in July, August,"),
        (simulated, Options(start=date(2100, 1, 1)), "too_little_data", "from 1980-01-01 to 2020-12-31"),
        (simulated, Options(start=date(2000, 1, 2), end=date(2000, 1, 1)), "invalid_window", "before start"),
        (lambda: DailySeries(ORIGIN, np.full(2000, 12.0)), Options(), "no_variability", "never leave"),
        (lambda: DailySeries(ORIGIN, 40.0 * (np.arange(2000) == 9)), Options(), "no_variability", "hardly change"),
        (lambda: DailySeries(ORIGIN, np.zeros(2000)), Options(Model.GAUSSIAN), "no_variability", "never leave"),
    ],
)
def test_refusals(series, options, code, cause):
    with pytest.raises(Refusal, match=cause) as refusal:
        fit_model(series(), options)
    assert refusal.value.code == code


ODD_WEATHER = {
    "white": lambda noise: noise,
    "walk": lambda noise: np.cumsum(noise) / 5,
    "alternating": lambda noise: noise / 100 + (-1.0) ** np.arange(len(noise)),
    "whole degrees": lambda noise: np.round(noise / 4),
    "one spike": lambda noise: noise / 100 + 40.0 * (noise == noise.max()),
    "step": lambda noise: noise / 100 + 10.0 * (np.arange(len(noise)) > 500),
    "heavy tails": lambda noise: np.clip(1 / noise, -50, 50),
}


@pytest.mark.slow
@settings(max_examples=60)
@given(
    weather=st.sampled_from(list(ODD_WEATHER)),
    first_day=st.integers(0, 1500),
    days=st.integers(740, 2500),
    gaps=st.sampled_from([0.0, 0.03, 0.3]),
    options=st.builds(
        Options,
        st.sampled_from(Model),
        st.sampled_from(Estimator),
        mean_harmonics=st.integers(0, 8),
        variance_harmonics=st.integers(0, 4),
        trend=st.sampled_from(Trend),
        window_days=st.integers(1, 90),
    ),
)
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_any_series_gives_a_usable_model_or_a_refusal(weather, first_day, days, gaps, options):
    values = ODD_WEATHER[weather](np.random.default_rng(days).standard_normal(days))
    try:
        result = calibrate(with_gaps(DailySeries(ORIGIN + timedelta(days=first_day), values), gaps), options)
    except Refusal:
        return
    assert "nan" not in repr(result)
    assert "inf" not in repr(result)
    fitted = result.parameters
    assert fitted.seasonal_variance(np.arange(0, 365, 0.5)).min() > 0
    assert np.abs(fitted.seasonal_rho(np.arange(365.0))).max() <= 1
    assert 0.005 <= min(fitted.kappa, fitted.K) <= max(fitted.kappa, fitted.K) <= 50
