"""What the default fit adds to the two factors, recovered from stations whose truth is known."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from scipy import stats

from benchmarks.indices import index_of, underlying
from degreedesk.errors import Refusal
from degreedesk.quant.calibration.fit import fit_model
from degreedesk.quant.calibration.mean.wander import krige, usual_wander
from degreedesk.quant.calibration.options import Options
from degreedesk.quant.engines.paths.series import simulate_many
from degreedesk.quant.models import day_shape
from degreedesk.quant.models.climate import covariance_of_sums, daily_kappa, daily_spread
from degreedesk.quant.models.parameters import SlowFactor, SpreadTrend
from degreedesk.quant.models.state import given_state
from degreedesk.quant.observations.series import DailySeries
from tests.quant.calibration.stations import ORIGIN, PARIS, REAL, SOUTHERN, options_of, real, simulated, with_gaps
from tests.quant.engines.cases import SHAPED

JANUARY, JULY = 15, 196


def fits(truth, count=5, gaps=0.0, **options):
    series = (with_gaps(simulated(truth, 30, seed), gaps) for seed in range(count))
    return [fit_model(each, options_of(**options)).parameters for each in series]


def test_the_long_run_variance_under_a_seasonal_kappa_is_that_of_paths():
    truth = replace(SHAPED, spread_trend=None, level_doubt=0.0, seasonal_trend=None, beta0=0.0)
    years = np.vstack([simulate_many(truth, date(2001, 1, 1), date(2001, 12, 31), seed) for seed in range(40)])
    assert years.std(axis=0) == pytest.approx(daily_spread(truth), rel=0.05)


@pytest.mark.parametrize("gaps", [0.0, 0.15])
@pytest.mark.parametrize("cosine", [-0.35, 0.0])
def test_recovers_a_seasonal_kappa_and_keeps_each_seasons_spread(cosine, gaps):
    truth = replace(SOUTHERN, slow=SlowFactor(0.015, 1.5), kappa_sines=(0.0,), kappa_cosines=(cosine,))
    fitted = fits(truth, gaps=gaps)
    ratios = [np.divide(*daily_kappa(fit)[[JANUARY, JULY]]) for fit in fitted]
    assert np.log(ratios).mean() == pytest.approx(2 * cosine, rel=0.3, abs=0.1)  # it is shrunk
    assert np.mean([daily_spread(fit) for fit in fitted], axis=0) == pytest.approx(daily_spread(truth), rel=0.06)


@pytest.mark.parametrize("month", [1, 7])
def test_recovers_the_tails_of_shaped_days(month):
    def tails(parameters):
        day = date(2005, month, 15)
        forward = underlying(parameters, given_state(parameters, date(2004, 9, 1)), index_of("CAT", day, day))
        forward = forward.linear_distribution
        return (forward.quantile(np.array([0.005, 0.5, 0.995])) - forward.mean) / forward.std

    assert np.mean([tails(fit) for fit in fits(SHAPED)], axis=0) == pytest.approx(tails(SHAPED), abs=0.13)
    assert abs(tails(SHAPED) - stats.norm.ppf([0.005, 0.5, 0.995])).max() > 0.3


def test_days_with_a_stochastic_variances_tails_keep_it():
    truth = replace(PARIS, slow=SlowFactor(0.02, 1.0))
    assert sum(fit.day_shape is None and fit.eta2 > 0 for fit in fits(truth)) >= 4
    assert all(fit.day_shape and not fit.eta2 for fit in fits(truth, 1, day_shape=True))


@pytest.mark.parametrize("name", REAL)
def test_a_real_stations_shape_rises_and_gives_its_own_far_days(shared, name):
    fit = fit_model(real(shared, name), Options(day_shape=True))
    assert day_shape.least_slopes(np.array(fit.parameters.day_shape)).min() > day_shape.LEAST_SLOPE
    known = replace(fit.parameters, mean_covariance=None, wander=None, level_doubt=0.0, spread_trend=None)
    year = underlying(
        known, given_state(known, date(2000, 1, 1)), index_of("CAT", date(2001, 1, 1), date(2001, 12, 31))
    )
    low, high = (year.temperature_quantiles(np.array([0.01, 0.99])) - year.forward.mean[:, None]).T
    days = fit.anomaly.reshape(-1, 365)
    assert np.array([(days < low).sum(), (days > high).sum()]) / fit.record.observations == pytest.approx(0.01, rel=0.3)


def test_a_spread_trend_is_the_stations_own_weighed_against_the_usual_one():
    def trends(level):
        truth = replace(SOUTHERN, spread_trend=SpreadTrend(date(1995, 1, 1), level))
        return np.mean([(fit.spread_trend.level, fit.spread_trend.cosine) for fit in fits(truth)], axis=0)

    (falling, _), (steady, towards_january), (rising, _) = map(trends, (-0.08, -0.015, 0.05))
    assert steady == pytest.approx(-0.016, abs=0.007)
    assert 0.15 < (rising - falling) / 0.13 < 0.6
    assert towards_january > 0.005  # its winter is in July


def test_the_wander_is_that_of_kriging_every_day():
    """The same posterior, by generalised least squares on a dense covariance and with no knots."""
    time, wander = np.arange(9 * 365.0), usual_wander(date(1988, 12, 31))
    summer, design = SOUTHERN.summer_weight(time), SOUTHERN.design(time)
    values = simulated(SOUTHERN, 10).values[: len(time)] + 2.0 * summer * (time > 7 * 365)
    fading = wander.spread**2 * np.exp(-np.abs(time[:, None] - time) / (365 * wander.years))
    whole = covariance_of_sums(SOUTHERN, np.eye(len(time))) + fading * np.outer(summer, summer)
    with_last = fading[-1] * summer
    *by_design, by_last = np.linalg.solve(whole, np.column_stack([design, with_last])).T
    line_doubt = np.linalg.inv(by_design @ design)
    line, moved = line_doubt @ (by_design @ values), by_last @ design
    last_doubt = wander.spread**2 - with_last @ by_last + moved @ line_doubt @ moved

    fitted, covariance = krige(SOUTHERN, values, wander)
    assert (np.abs(fitted[:-1] - line) < 0.3 * np.sqrt(np.diag(line_doubt))).all()
    assert fitted[-1] == pytest.approx((values - design @ line) @ by_last, abs=0.04)
    assert np.diag(covariance) == pytest.approx([*np.diag(line_doubt), last_doubt], rel=0.1)


def test_summers_follow_a_warm_decade_further_than_a_line_does_and_winters_do_not():
    series, time = simulated(SOUTHERN, 30), np.arange(30 * 365.2425)
    warmed = DailySeries(ORIGIN, series.values + 1.5 * SOUTHERN.summer_weight(time) * (time > 22 * 365))

    def rises(**options):
        before, after = (fit_model(each, options_of(**options)).parameters for each in (series, warmed))
        return np.subtract(*(each.seasonal_mean(30.0 * 365 + np.array([25, 207])) for each in (after, before)))

    (summer, winter), (by_line, _) = rises(), rises(wander=False)
    assert by_line + 0.25 < summer < 1.5
    assert abs(winter) < 0.15


def test_options_turn_each_addition_off():
    off = {"day_shape": False, "seasonal_kappa": False, "spread_trend": False, "wander": False}
    [fit] = fits(SHAPED, 1, **off)
    assert (fit.day_shape, fit.kappa_sines, fit.spread_trend, fit.wander) == (None, (), None, None)


@pytest.mark.parametrize(
    ("options", "field"),
    [
        *(
            ({"model": "gaussian", name: True}, name)
            for name in ("day_shape", "seasonal_kappa", "spread_trend", "wander")
        ),
        ({"day_shape": True, "element": "tmax"}, "day_shape"),
        ({"day_shape": True, "estimator": "cls"}, "day_shape"),
        ({"wander": True, "trend": "none"}, "wander"),
    ],
)
def test_options_that_cannot_apply_are_refused(options, field):
    with pytest.raises(Refusal) as refusal:
        options_of(**options).completed()
    assert refusal.value.field == field
