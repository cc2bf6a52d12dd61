from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from benchmarks.panel import read_series
from degreedesk.errors import Refusal
from degreedesk.quant.calibration.options import Estimator, Model, Options
from degreedesk.quant.models.paper import PARIS
from degreedesk.quant.observations.series import DailySeries
from degreedesk.valuation.calibration.fitting import calibrate
from tests.quant.calibration.stations import ORIGIN, SOUTHERN, TROPICAL, options_of, real, simulated


def codes(result):
    return [warning.code for warning in result.warnings]


def test_a_true_model_agrees_with_its_data():
    result = calibrate(simulated(replace(PARIS, rho=-0.5)), Options(Model.STOCHASTIC_VOL))
    checks = result.diagnostics
    assert result.warnings == []
    assert (checks.observations, checks.missing_days) == (41 * 365, 0)
    assert np.abs(checks.residual_autocorrelation.observed).max() < 0.03
    assert checks.anomaly_autocorrelation.observed == pytest.approx(checks.anomaly_autocorrelation.model, abs=0.08)
    assert checks.quantile_plot.observed == pytest.approx(checks.quantile_plot.model, rel=0.05, abs=0.03)
    assert checks.quantile_plot.model[0] < checks.quantile_plot.normal[0] - 0.5
    assert checks.skewness.observed == pytest.approx(checks.skewness.model, abs=0.06)
    assert checks.excess_kurtosis.observed == pytest.approx(checks.excess_kurtosis.model, abs=0.15)
    assert checks.hurst.observed == pytest.approx(checks.hurst.model, abs=0.015)
    assert [cover.spread_ratio for cover in checks.short_covers] == pytest.approx([1] * 5, abs=0.02)
    assert checks.annual_cycle.realised_variance == pytest.approx(checks.annual_cycle.sigma2, rel=0.35)


@pytest.mark.parametrize("truth", [SOUTHERN, TROPICAL])
def test_two_factor_raises_no_false_alarm(truth):
    assert codes(calibrate(simulated(truth, 30), Options())) == ["volatility_not_identified"]


def test_periods_are_the_plain_history_when_there_is_no_trend():
    series = simulated(years=12)
    checks = calibrate(series, options_of(trend="none")).diagnostics
    mays = [series.between(date(year, 5, 1), date(year, 5, 31)).values.mean() for year in range(1980, 1992)]
    may = checks.months[4]
    assert (may.name, may.years) == ("May", 12)
    assert (may.historical_mean, may.historical_std) == pytest.approx((np.mean(mays), np.std(mays, ddof=1)), abs=5e-5)
    assert (checks.seasons[4].name, checks.seasons[4].years) == ("Nov-Mar", 11)
    assert checks.recent_days.observed == pytest.approx(series.values[-730:], abs=5e-5)


def test_the_papers_model_is_caught_on_real_weather(shared):
    paper = Options(Model.STOCHASTIC_VOL, Estimator.CLS, date(1980, 1, 1), date(2020, 12, 31))
    berlin = calibrate(real(shared, "berlin_tempelhof"), paper)
    assert any(warning.code == "spread_mismatch" and "Nov-Mar" in warning.message for warning in berlin.warnings)
    assert "mean_mismatch" in codes(calibrate(real(shared, "madrid_barajas"), paper))
    assert berlin.diagnostics.hurst.observed == pytest.approx(0.477, abs=0.02)  # the paper's table
    at_ten_days = next(window for window in berlin.diagnostics.cls_windows if window.window_days == 10)
    assert (at_ten_days.K, at_ten_days.eta2) == (round(berlin.parameters.K, 4), round(berlin.parameters.eta2, 4))


def test_correlated_shocks_warn_about_short_covers():
    values = simulated().values
    result = calibrate(DailySeries(ORIGIN, (values[1:] + values[:-1]) / 2), Options(Model.GAUSSIAN))
    assert result.diagnostics.residual_autocorrelation.observed[0] > 0.3
    assert "short_cover_mismatch" in codes(result)


def test_a_wrong_reading_is_named():
    series = simulated()
    values = np.where(series.dates == np.datetime64("2012-03-04"), 45.0, series.values)
    (warning,) = [
        each for each in calibrate(DailySeries(ORIGIN, values), Options()).warnings if each.code == "outliers"
    ]
    assert "2012-03-04" in warning.message


def test_a_coasts_few_real_hot_days_are_no_reason_to_doubt_its_prices(shared):
    assert codes(calibrate(read_series(shared / "panel/ecad_8515.csv.gz"), Options())) == []


@pytest.mark.slow
def test_a_monsoons_onset_gets_the_harmonics_that_it_needs():
    series = simulated(TROPICAL)
    day = (series.dates - series.dates.astype("datetime64[Y]")).astype(float)
    monsoon = DailySeries(ORIGIN, series.values + np.interp(day, [60, 150, 170, 300], [0, 6, 0, 0]))
    assert "mean_mismatch" in codes(calibrate(monsoon, Options(mean_harmonics=3)))
    result = calibrate(monsoon, Options())
    assert "mean_mismatch" not in codes(result)
    assert result.options.mean_harmonics == len(result.parameters.alpha) > 3
    for month in result.diagnostics.months:
        assert month.model_mean == pytest.approx(month.historical_mean, abs=0.35)


def test_a_fit_that_cannot_be_priced_is_refused_by_name():
    with pytest.raises(Refusal, match="The fitted `alpha0`") as refused:
        calibrate(DailySeries(ORIGIN, simulated(years=12).values + 200), Options())
    assert refused.value.code == "implausible_fit"
