from datetime import date, timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.indices import index_of
from degreedesk.ingest.record import Record
from degreedesk.quant.observations.series import DailyMean, DailySeries
from degreedesk.quant.products.grid import Grid, continuous_threshold
from degreedesk.quant.products.index import Unit
from degreedesk.quant.products.resolution import Readings, Resolution

START = date(2000, 1, 1)
STEPS = {
    Resolution.WHOLE_F: (Unit.F, 1),
    Resolution.HALF_F: (Unit.F, 0.5),
    Resolution.WHOLE_C: (Unit.C, 1),
    Resolution.HALF_C: (Unit.C, 0.5),
    Resolution.TENTHS: (Unit.C, 0.1),
    Resolution.EXACT: (Unit.C, 0.001),
}


def read(resolution, days, seed):
    """Maxima and minima as they were read, and as a provider holds them in Celsius."""
    unit, step = STEPS[resolution]
    celsius = np.sort(np.random.default_rng(seed).normal(8, 9, (2, days)), axis=0)[::-1]
    true = unit.to_celsius(np.round(unit.from_celsius(celsius) / step) * step)
    return true, true.round(1) if unit is Unit.F else true


def readings_of(rows):
    return Record.of(START, tmax=rows[0], tmin=rows[1]).readings(DailyMean.MIDPOINT)


@settings(max_examples=60)
@given(
    st.lists(st.sampled_from(list(Resolution)), min_size=1, max_size=3, unique=True),
    st.integers(120, 900),
    st.integers(0, 99),
)
def test_each_era_is_found_and_only_fahrenheit_ones_are_restored(resolutions, days, seed):
    true, held = (np.hstack(each) for each in zip(*(read(each, days, seed) for each in resolutions), strict=True))
    readings = readings_of(held)
    assert [era.resolution for era in readings.eras] == resolutions
    assert [(era.start - START).days for era in readings.eras] == pytest.approx(
        days * np.arange(len(resolutions)), abs=10
    )
    assert readings.in_unit(Unit.C, None) is readings.series
    wrong = np.abs(readings.in_unit(Unit.F, None).values - true.mean(axis=0)) > 1e-9
    assert wrong.sum() <= 10 * (len(resolutions) - 1)


def test_a_few_days_of_tenths_are_not_taken_for_anything_coarser():
    coarse = [readings_of(read(Resolution.TENTHS, 3, seed)[1]).eras[0].resolution != "tenths" for seed in range(500)]
    assert sum(coarse) <= 2


def test_a_week_of_whole_degrees_is_enough():
    assert readings_of(read(Resolution.WHOLE_F, 7, 0)[1]).eras[0].resolution == "whole_f"


def test_a_gap_changes_nothing():
    held = read(Resolution.WHOLE_F, 3000, 0)[1]
    held[0, 500:2000] = np.nan
    (era,) = readings_of(held).eras
    assert (era.resolution, era.end) == ("whole_f", START + timedelta(days=2999))
    assert np.isnan(readings_of(held).in_unit(Unit.F, Resolution.WHOLE_F).values).sum() == 1500


def one_a_day(values):
    return Readings(DailySeries(START, values), values[None])


@pytest.mark.parametrize("resolution", list(Resolution))
def test_one_reading_a_day_shows_its_resolution(resolution):
    for seed in range(20):
        assert [era.resolution for era in one_a_day(read(resolution, 400, seed)[1][0]).eras] == [resolution]


@pytest.mark.parametrize("kind", ["DAYS_ABOVE", "DAYS_BELOW"])
@pytest.mark.parametrize("inclusive", [False, True])
@pytest.mark.parametrize("readings_a_day", [1, 2])
def test_a_threshold_on_detected_tenths_counts_the_days_that_settle(kind, inclusive, readings_a_day):
    held = read(Resolution.TENTHS, 400, 0)[1]
    readings = one_a_day(held[0]) if readings_a_day == 1 else readings_of(held)
    true = np.random.default_rng(0).uniform(24, 26, 3000)
    written = (true * 10 * readings_a_day).round() / (10 * readings_a_day)
    index = index_of(kind, START, START, 25, inclusive=inclusive)
    edge = continuous_threshold(index, index.rule, readings.grid(index, None, START))
    assert (index.daily(written) == (index.rule.side * (true - edge) > 0)).all()


@pytest.mark.parametrize(("decimals", "hundred"), [(1, 37.8), (2, 37.78), (12, 340 / 9)])
def test_a_celsius_grid_gives_fahrenheit_readings_as_they_are_written(decimals, hundred):
    readings = one_a_day(read(Resolution.WHOLE_F, 400, 0)[0][0].round(decimals))
    celsius, fahrenheit = (
        readings.grid(index_of("MAXIMUM", START, START, unit=unit), None, date(2001, 1, 1)) for unit in "CF"
    )
    assert (celsius.nearest(37.9), fahrenheit.nearest(37.9)) == pytest.approx((hundred, 340 / 9))


@pytest.mark.parametrize("kind", ["DAYS_ABOVE", "DAYS_BELOW"])
@pytest.mark.parametrize("inclusive", [False, True])
@pytest.mark.parametrize("rounding", [None, 0.2, 1])
def test_a_threshold_on_written_tenths_counts_the_days_that_settle(kind, inclusive, rounding):
    true = np.random.default_rng(0).uniform(-5, 5, 3000)
    written = np.array([round((round(day * 1.8 + 32) - 32) / 1.8, 1) for day in true])
    for tenths in range(-30, 30):
        index = index_of(kind, START, START, tenths / 10, rounding=rounding, inclusive=inclusive)
        edge = continuous_threshold(index, index.rule, Grid(1, Unit.F, written=0.1))
        assert (index.daily(written) == (index.rule.side * (true - edge) > 0)).all()
