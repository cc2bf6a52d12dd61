"""A spell under way, on weather whose memory is known."""

from datetime import date, timedelta

import numpy as np
import pytest
from scipy import signal, stats

from benchmarks.indices import index_of
from benchmarks.panel import read_series
from degreedesk.quant.engines.history.basket import basket_history
from degreedesk.quant.engines.history.burn import burn, index_history
from degreedesk.quant.engines.history.index_fit import gamma_fit, normal_fit
from degreedesk.quant.observations.series import DailySeries

KEPT, YEARS, TODAY = 0.8, 1500, date(2021, 7, 10)
NOISE = 0.06  # in a chance: 2.5 errors of so many years, with that of their trend
SHOCKS = np.random.default_rng(16).normal(0, np.sqrt(1 - KEPT**2), 366 * YEARS)
WEATHER = DailySeries(TODAY - timedelta(days=len(SHOCKS) - 1), signal.lfilter([1], [1, -KEPT], SHOCKS))


def after(observed, left, kind="SPELL_ABOVE", base=1.0, years=YEARS, series=WEATHER, today=TODAY):
    index = index_of(kind, today - timedelta(days=len(observed) - 1), today + timedelta(days=left), base)
    return index_history(series, index, today, np.array(observed, float), years)


def distributions(history, detrended=True):
    fits = gamma_fit(history, detrended), normal_fit(history, detrended)
    return [burn(history, detrended), *(fit.distribution for fit in fits)]


def chance_of_three_more(today):
    kept = KEPT ** np.arange(1, 4)
    covariance = KEPT ** np.abs(np.subtract.outer(range(3), range(3))) - np.outer(kept, kept)
    return stats.multivariate_normal(-today * kept, covariance, seed=0).cdf(-np.ones(3))


@pytest.mark.parametrize("detrended", [False, True])
@pytest.mark.parametrize(("kind", "side"), [("SPELL_ABOVE", 1), ("SPELL_BELOW", -1)])
@pytest.mark.parametrize("today", [1.1, 1.9])
def test_a_spell_goes_on_as_often_as_todays_weather_makes_it(today, kind, side, detrended):
    history = after(side * np.array([1.5] * 4 + [today]), 3, kind, side)
    chances = [1 - distribution.cdf(7.5) for distribution in distributions(history, detrended)]
    assert chances == pytest.approx([chance_of_three_more(today)] * 3, abs=NOISE)


def test_a_baskets_fit_knows_that_its_spells_may_last_the_period_out():
    legs = [after([1.9] * 5, 3), after([1.9] * 2, 3)]
    distribution = normal_fit(basket_history(legs, np.array([0.3, 0.7]), "ab")).distribution
    assert 1 - distribution.cdf(0.3 * 8 + 0.7 * 5 - 1e-6) == pytest.approx(chance_of_three_more(1.9), abs=NOISE)


def test_a_fit_still_gives_a_chance_of_passing_a_spell_that_no_year_passes():
    by_burn, *fits = distributions(after([2] * 14 + [0, 1.2], 40, years=12))
    assert by_burn.cdf(14.5) == 1
    assert all(distribution.cdf(14.5) < 1 for distribution in fits)


@pytest.mark.parametrize("years", [0, 1, 3])
def test_too_few_years_or_missing_days_stop_nothing(years):
    values = WEATHER.values[-366 * years - 5 :].copy()
    values[-4::-365] = np.nan
    history = after([2, 2], 3, series=DailySeries(TODAY - timedelta(days=len(values) - 1), values))
    assert len(history.years) == years
    assert set(history.raw) <= {2, 3, 4, 5}


@pytest.mark.slow
@pytest.mark.parametrize(("kind", "month", "side"), [("SPELL_ABOVE", 7, 1), ("SPELL_BELOW", 1, -1)])
def test_real_spells_short_and_long_go_on_as_often_as_burn_says(shared, kind, month, side):
    rows = []
    for path in sorted((shared / "panel").glob("*.csv.gz"))[::3]:
        series = read_series(path)
        for today in (date(year, month, day) for year in range(1990, 2015) for day in (1, 8, 15, 22, 29)):
            days = side * series.between(today - timedelta(days=29), today + timedelta(days=3)).values
            before = [series.between(date(today.year - n, month, 1), date(today.year - n, month, 28)) for n in (1, 2)]
            base = np.mean([each.values for each in before])
            length = int(np.cumprod(days[29::-1] > side * base).sum())
            if length and np.isfinite(days).all():
                history = after(side * days[30 - length : 30], 3, kind, base, 30, series, today)
                rows.append((length, 1 - burn(history).cdf(length + 2.5), (days[30:] > side * base).all()))
    lengths, chances, went_on = np.transpose(rows)
    for these in (lengths <= 4, lengths > 4):
        assert these.sum() > 400
        assert chances[these].mean() == pytest.approx(went_on[these].mean(), abs=0.06)
