from datetime import date, timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from app.quant.contracts.index import Unit
from app.quant.readings import Resolution
from app.quant.series import DailyMean
from app.stations.record import Record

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
