from datetime import date

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.panel import read_series
from degreedesk.quant.engines.joint.dependence import Dependence, measure_dependence
from degreedesk.quant.engines.joint.normals import CorrelatedNormals
from degreedesk.quant.engines.kernels.joint import POOL
from degreedesk.quant.numerics.recursions import decayed_sums
from degreedesk.quant.observations.series import DailySeries

START, END = date(1986, 1, 1), date(2015, 12, 31)
DAYS = pd.date_range(START, END)


def weather(seed):
    return decayed_sums(np.random.default_rng(seed).normal(size=len(DAYS)), 0.75)


@pytest.mark.parametrize(
    ("one", "other", "published"),
    [
        ("panel/paris_montsouris.csv.gz", "panel/berlin_tempelhof.csv.gz", 0.85),
        ("panel/paris_montsouris.csv.gz", "stations/series/london_heathrow.csv", 0.91),
    ],
)
def test_januarys_correlations_are_the_independent_prototypes(shared, one, other, published):
    dependence = measure_dependence([read_series(shared / one), read_series(shared / other)], END)
    assert dependence.correlations[0, 0, 1] == pytest.approx(published, abs=0.015)


def test_weather_that_takes_days_to_travel_still_counts():
    first = weather(1)
    assert np.corrcoef(np.diff(first), np.diff(np.roll(first, 3)))[0, 1] < 0.05
    assert (
        measure_dependence([DailySeries(START, first), DailySeries(START, np.roll(first, 3))], END).measured.min() > 0.9
    )


def test_it_follows_the_season_and_not_a_shared_trend_or_cycle():
    climate = 0.0003 * np.arange(len(DAYS)) + 9 * np.cos(2 * np.pi * DAYS.day_of_year.to_numpy() / 365.25)
    second = np.where(DAYS.month.isin([10, 11, 12, 1, 2, 3]), weather(1), weather(2))
    measured = measure_dependence([DailySeries(START, climate + each) for each in (weather(1), second)], END).measured
    assert measured[0, 0, 1] > 0.98
    assert abs(measured[6, 0, 1]) < 0.3


def test_only_common_days_up_to_the_date_are_read():
    late, until = np.where(DAYS.year >= 2000, weather(1), np.nan), date(2009, 12, 31)
    first = DailySeries(START, weather(1) + weather(2))
    dependence = measure_dependence([first, DailySeries(START, late)], until)
    changed = measure_dependence([first, DailySeries(START, np.where(DAYS.year > 2009, -late, late))], until)
    assert (dependence.measured == changed.measured).all()
    assert dependence.years[6, 0, 1] == pytest.approx(10)
    assert 9.7 < dependence.least_years.min() < 10


@given(st.integers(0, 2**32), st.integers(1, 8), st.integers(0, 7))
def test_any_pairwise_figures_are_repaired_and_earlier_stations_keep_their_rows(seed, count, first):
    raw = np.random.default_rng(seed).uniform(-1, 1, (12, count, count))
    measured, first = np.triu(raw, 1) + np.triu(raw, 1).swapaxes(1, 2) + np.eye(count), min(first, count - 1)
    whole, part = Dependence(measured, raw), Dependence(measured[:, :first, :first], raw)
    assert whole.roots @ whole.roots.swapaxes(1, 2) == pytest.approx(whole.correlations)
    extended = whole.roots_extending(part)
    assert (extended[:, :first, :first] == part.roots).all()
    assert (extended**2).sum(axis=2) == pytest.approx(1)


def test_a_further_station_has_its_measured_correlations_with_the_earlier_ones():
    measured = np.tile([[1, 0.9, 0.5], [0.9, 1, 0.6], [0.5, 0.6, 1]], (12, 1, 1))
    roots = Dependence(measured, measured).roots_extending(Dependence(measured[:, :2, :2], measured))
    draws = np.array([CorrelatedNormals(roots, 7).of_station(station, [3])[3, :POOL] for station in range(3)], float)
    assert draws @ draws.T / POOL == pytest.approx(measured[3], abs=1e-6)
    assert CorrelatedNormals(roots[:, :2, :2], 7).of_station(1, [3])[3, :POOL] == pytest.approx(draws[1], abs=1e-6)
