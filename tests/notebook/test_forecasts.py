from datetime import date

import pandas as pd
import pytest

import degreedesk
from tests.ingest.forecasts.steps import CELSIUS, HOURS, ISSUED


def test_a_series_is_read_as_its_file_would_be():
    series = pd.Series(CELSIUS, HOURS)
    forecast = degreedesk.read_forecast(series, issued=pd.Timestamp(ISSUED), unit="C", provider="Ours")
    assert forecast.to_frame()["mean"].round(2).tolist() == [5, 6, 7]
    assert (forecast.issued, forecast.source) == (date(2026, 1, 14), "Ours")


def test_a_forecast_is_checked_against_its_station(shared):
    station = degreedesk.read_station(shared / "forecasts/new_york_observed.csv", unit="C")
    archive = shared / "forecasts/new_york_forecasts.csv"
    with pytest.warns(degreedesk.DegreedeskWarning, match="unit_inferred"):
        forecast = degreedesk.read_forecast(archive, station, issued="2025-07-01")
    assert len(forecast.to_frame()) == 14
    with pytest.raises(degreedesk.DegreedeskError, match="as degrees Celsius it would fit"):
        degreedesk.read_forecast(pd.read_csv(archive), station, issued="2025-07-01", unit="F")
