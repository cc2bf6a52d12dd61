from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from degreedesk.errors import Refusal
from degreedesk.quant.calibration.fit import fit_model
from degreedesk.quant.engines.paths.series import simulate_many, simulate_series
from degreedesk.quant.models.filtering import filtered_state
from degreedesk.quant.models.quantile_map import mapped, unmapped
from degreedesk.quant.observations.series import DailySeries
from tests.quant.calibration.stations import options_of
from tests.quant.engines.cases import MAPPED

KNOWN = replace(MAPPED, mean_covariance=None)


def test_a_fitted_map_gives_each_season_its_own_tails():
    station = simulate_series(KNOWN, date(1920, 1, 1), date(2019, 12, 31), seed=4)
    fitted = fit_model(station, options_of(element="tmin", start=station.start, level_doubt=0)).parameters
    assert (fitted.eta2, fitted.slow.skew) == (0, 0)
    for month in (1, 7):
        true, found = (
            np.vstack([simulate_many(each, date(1970, month, 1), date(1970, month, 31), seed) for seed in range(12)])
            for each in (KNOWN, fitted)
        )
        shapes = [np.quantile(days, [0.01, 0.1, 0.9, 0.99]) - np.median(days) for days in (true, found)]
        assert abs(shapes[0][0] + shapes[0][-1]) > 2.5  # far from symmetric
        assert shapes[1] == pytest.approx(shapes[0], rel=0.12)


def test_two_years_in_whole_degrees_of_a_steady_climate_still_give_a_rising_map():
    days = np.round(25 + 0.3 * np.random.default_rng(1).standard_normal(740))
    fitted = fit_model(DailySeries(date(2020, 1, 1), days), options_of(element="tmin")).parameters
    assert np.diff(fitted.quantile_map).min() > 0.04


@given(st.floats(0, 20_000), st.floats(-60, 60))
def test_the_map_and_its_inverse_undo_each_other(time, celsius):
    time = np.array([time])
    assert mapped(MAPPED, time, unmapped(MAPPED, time, np.array([celsius]))) == pytest.approx([celsius], abs=1e-9)


def test_the_state_is_that_of_the_observed_day():
    station = simulate_series(KNOWN, date(2018, 1, 1), date(2019, 1, 20), seed=2)
    assert filtered_state(MAPPED, station, station.end).temperature(MAPPED) == pytest.approx(station.values[-1])


def test_only_maxima_and_minima_of_the_two_factor_model_are_mapped_unless_asked():
    asked = [{}, {"element": "tmax"}, {"element": "tmax", "model": "gaussian"}, {"quantile_map": True}]
    assert [options_of(**each).completed().quantile_map for each in asked] == [False, True, False, True]
    for clash in ({"seasonal_skew": True}, {"estimator": "cls"}, {"model": "gaussian", "quantile_map": True}):
        with pytest.raises(Refusal):
            options_of(element="tmax", **clash).completed()
