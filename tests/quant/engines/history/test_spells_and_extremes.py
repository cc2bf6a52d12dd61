from datetime import date, timedelta

import numpy as np
import pytest
from scipy import stats

from benchmarks.indices import index_of
from degreedesk.errors import Refusal
from degreedesk.quant.engines.history.burn import index_history
from degreedesk.quant.engines.history.index_fit import gamma_fit, normal_fit
from degreedesk.quant.observations.calendar import date_range
from degreedesk.quant.observations.series import Adjustment, DailySeries
from degreedesk.quant.products.grid import Grid
from degreedesk.quant.products.index import Unit
from tests.quant.calibration.stations import simulated

START, END = date(2021, 7, 1), date(2021, 7, 31)
WHOLE_F = Grid(1, Unit.F)
KINDS = [("SPELL_ABOVE", 19.0), ("SPELL_BELOW", 19.0), ("MAXIMUM", None), ("MINIMUM", None)]


def july(kind, base=None, observed=(), series=None, grid=None, unit="C", **options):
    day = START + timedelta(days=len(observed) - 1)
    index = index_of(kind, START, END, base, unit)
    return index_history(series or simulated(), index, day, np.array(observed, float), grid=grid, **options)


def in_whole_f():
    return DailySeries(simulated().start, WHOLE_F.nearest(simulated().values))


def rest_of_july(year, observed):
    return simulated().between(date(year, 7, 1 + len(observed)), date(year, 7, 31)).values


def by_hand(kind, base, days):
    if base is None:
        return max(days) if kind == "MAXIMUM" else min(days)
    marks = "".join("x" if (day > base if kind == "SPELL_ABOVE" else day < base) else " " for day in days)
    return max(map(len, marks.split(" ")))


@pytest.mark.parametrize("observed", [[], [25, 25, 25, 25, 15, 15, 25, 19], [14] * 5 + [23, 19], [22] * 29 + [19]])
@pytest.mark.parametrize(("kind", "base"), KINDS)
def test_with_no_spell_under_way_each_year_follows_the_observed_days(kind, base, observed):
    history = july(kind, base, observed)
    days = [rest_of_july(year, observed) for year in history.years]
    assert history.raw == pytest.approx([by_hand(kind, base, [*observed, *rest]) for rest in days])
    warming = np.polyfit(history.years, np.mean(days, axis=1), 1)[0]
    moved = [rest + warming * (2021 - year) for year, rest in zip(history.years, days, strict=True)]
    assert history.detrended == pytest.approx([by_hand(kind, base, [*observed, *rest]) for rest in moved])
    low, high = history.bounds
    for each in history.under_trend_errors():
        assert low <= each.detrended.min() <= each.detrended.max() <= high
        assert low <= normal_fit(each).distribution.quantile(0.0) <= normal_fit(each).distribution.quantile(1.0) <= high


@pytest.mark.parametrize(("kind", "side"), [("MAXIMUM", 1), ("MINIMUM", -1)])
@pytest.mark.parametrize("depth", [-9, 0, 1.5, 9])
def test_a_running_extreme_is_fitted_on_the_remaining_days_and_then_cut(kind, side, depth):
    years = july(kind).years
    sample = [by_hand(kind, None, rest_of_july(year, [0])) for year in years]
    mean, std = np.mean(sample), np.std(sample, ddof=1)
    reached = round(mean + side * depth * std, 1)
    distribution = normal_fit(july(kind, observed=[reached]), detrended=False).distribution
    z = side * (reached - mean) / std
    assert distribution.mean == pytest.approx(
        reached + side * std * (stats.norm.pdf(z) - z * stats.norm.sf(z)), abs=1e-3
    )
    assert distribution.weights[distribution.values == reached].sum() == pytest.approx(stats.norm.cdf(z), abs=1e-4)


def test_a_running_spells_gamma_is_of_the_days_beyond_the_spell_under_way():
    observed = [25] * 6 + [10] + [25] * 2
    history = july("SPELL_ABOVE", 19.0, observed)
    beyond = history.uncut.raw - 2
    shape, _, scale = stats.gamma.fit(beyond[beyond > 0], floc=0)
    distribution = gamma_fit(history, detrended=False).distribution
    assert (distribution.values[0], distribution.values[-1]) == (6, 24)
    to_the_end, fitted = np.mean(beyond == 22), np.mean(beyond > 0) * stats.gamma.sf([6.5, 21.5], shape, scale=scale)
    assert distribution.weights[-1] == to_the_end > 0
    assert distribution.cdf(8.0) == pytest.approx((1 - to_the_end) * (1 - fitted[0]) / (1 - fitted[1]), rel=1e-5)


@pytest.mark.parametrize("fit", [normal_fit, gamma_fit])
def test_a_spell_that_cannot_be_passed_is_certain(fit):
    distribution = fit(july("SPELL_ABOVE", 19.0, [25] * 20 + [10])).distribution
    assert (distribution.mean, distribution.std) == pytest.approx((20, 0))


def test_an_extreme_has_no_gamma_law():
    with pytest.raises(Refusal, match="true zero"):
        gamma_fit(july("MAXIMUM"))


def test_an_extreme_stays_on_the_stations_grid():
    moved = [Adjustment(date(2010, 1, 1), 0.3)]
    history = july("MAXIMUM", series=in_whole_f(), grid=WHOLE_F, unit="F", adjustments=moved)
    exact = july("MAXIMUM", unit="F", adjustments=moved)
    assert not np.any(np.append(history.raw, history.detrended) % 1)
    assert history.detrended.mean() == pytest.approx(exact.detrended.mean(), abs=0.2)
    fit = normal_fit(history)
    strike = round(fit.mean + fit.std)
    at_least = fit.distribution.weights[fit.distribution.values >= strike].sum()
    assert at_least == pytest.approx(stats.norm.sf(strike - 0.5, fit.mean, fit.std))


def test_a_bridged_day_sets_no_extreme_and_follows_its_neighbours_in_a_spell():
    dates = date_range(date(2017, 1, 1), date(2020, 12, 31))
    values = np.where(np.isin(dates, date_range(date(2019, 2, 26), date(2019, 3, 3))), 10.0, 0.0)
    values[dates == np.datetime64("2019-03-02")] = np.nan
    series, period = DailySeries(date(2017, 1, 1), values), (date(2024, 2, 15), date(2024, 3, 15))
    assert index_history(series, index_of("SPELL_ABOVE", *period, 5), series.end).raw.tolist() == [0, 0, 7, 0]
    assert index_history(series, index_of("MAXIMUM", *period), series.end).raw.tolist() == [0, 0, 10, 0]
