from datetime import date

import numpy as np
import pytest
from scipy import stats

from benchmarks.panel import read_series
from degreedesk.quant.engines.history.trend import weighed_slope
from degreedesk.quant.models.climate import TREND_SPREAD, USUAL_TREND


def noisy(years):
    age = np.arange(years, 0, -1)
    return np.random.default_rng(years).normal(0.1 * age, 1.5), age


@pytest.mark.parametrize("years", [10, 15, 20])
def test_a_short_slope_is_the_posterior_under_the_models_prior(years):
    values, age = noisy(years)
    line, slopes = stats.linregress(-age, values), np.linspace(-0.2, 0.2, 4001)
    prior = stats.norm.pdf(10 * slopes, USUAL_TREND, TREND_SPREAD)
    weights = prior * stats.norm.pdf(line.slope, slopes, line.stderr)
    mean = np.average(slopes, weights=weights)
    assert weighed_slope(values, age) == pytest.approx((mean, np.average((slopes - mean) ** 2, weights=weights) ** 0.5))


@pytest.mark.parametrize("years", [27, 30, 60])
def test_a_long_slope_is_the_plain_line(years):
    values, age = noisy(years)
    line = stats.linregress(-age, values)
    assert weighed_slope(values, age) == pytest.approx((line.slope, line.stderr))


@pytest.mark.slow
def test_on_real_months_no_length_of_history_is_worse_than_plain_years_or_jumps(shared):
    rows = []
    for path in sorted((shared / "panel").glob("*.csv.gz"))[::6]:
        series = read_series(path)
        for month in range(1, 13, 2):
            days = [series.between(date(year, month, 1), date(year, month, 28)) for year in range(1960, 2023)]
            rows += list(np.lib.stride_tricks.sliding_window_view([each.values.mean() for each in days], 31))
    rows = np.array([row for row in rows if np.isfinite(row).all()])
    past, next_year, spread = rows[:, :-1], rows[:, -1], rows[:, :-1].std(axis=1)

    def size(gaps):
        return np.sqrt(np.mean((gaps / spread) ** 2))

    def level(years):
        age = np.arange(years, 0, -1)
        return np.array([own.mean() + weighed_slope(own, age)[0] * age.mean() for own in past[:, -years:]])

    levels = {years: level(years) for years in (10, 11, 15, 19, 20, 21, 26, 27)}
    for years, moved in levels.items():
        assert size(next_year - moved) < size(next_year - past[:, -years:].mean(axis=1)), years
    for years in (19, 20, 26):
        assert size(levels[years + 1] - levels[years]) < size(levels[11] - levels[10])
