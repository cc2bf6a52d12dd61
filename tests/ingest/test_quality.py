"""The checks find what is planted, and stay quiet on sound weather."""

import numpy as np
import pandas as pd
import pytest

from degreedesk.errors import Refusal
from tests.service.stations.steps import CLIMATES, OTHER_UNITS, weather


@pytest.mark.parametrize("climate", CLIMATES)
@pytest.mark.parametrize("unit", ["C", "F"])
def test_no_alarm_in_any_climate(read, climate, unit):
    table = weather(climate) if unit == "C" else OTHER_UNITS["F"](weather(climate)).round()
    days, warnings = read(table.to_csv(), unit=unit)
    assert (len(days), warnings) == (len(table), {})


@pytest.mark.parametrize("climate", CLIMATES)
@pytest.mark.parametrize("unit", ["C", *OTHER_UNITS])
def test_an_inferred_unit_is_right(read, climate, unit):
    table = weather(climate, 400)
    try:
        days, _ = read(OTHER_UNITS.get(unit, lambda c: c)(table).to_csv())
        assert days["2001-01-01"][0] == pytest.approx(table["tmax"].iloc[0])
    except Refusal as error:
        assert (error.code, climate) == ("unit_required", "plateau")


@pytest.mark.slow
def test_no_alarm_on_real_series(read, shared):
    for path in (shared / "stations/series").iterdir():
        warnings = read(path.read_bytes())[1]
        assert set(warnings) <= {"unit_inferred", "maximum_below_minimum"}, (path.name, warnings)


@pytest.mark.parametrize("unit", OTHER_UNITS)
@pytest.mark.parametrize(
    ("length", "first", "stop"), [(1461, 900, 1461), (1461, 0, 200), (365, 340, 365), (60, 30, 60)]
)
@pytest.mark.parametrize("query", [{}, {"unit": "C"}])
def test_a_change_of_unit_is_never_stored(read, unit, length, first, stop, query):
    sound = weather("temperate", length) + 5
    table = sound.copy()
    table.iloc[first:stop] = OTHER_UNITS[unit](sound.iloc[first:stop])
    try:
        days, warnings = read(table.to_csv(), **query)
    except Refusal as error:
        assert error.code in ("unit_contradiction", "unit_required", "scale_change")
        return
    assert "scale_change" in warnings
    assert len(days) >= min(stop - first, length - stop + first) - 5
    for day, values in days.items():
        assert values[0] is None or values[0] == pytest.approx(sound["tmax"][day])


def test_planted_faults_are_reported_with_their_dates(read):
    table = weather("temperate")
    table.loc["2001-11-12", "tmax"] = 113
    table.loc["2002-01-10", "tmax"] += 25
    table.loc["2002-03-01", "tmin"] = -99.9
    table.loc["2002-06-01":"2002-06-14", "tmin"] = 7.7
    table.loc["2003-05-05"] = 9, 14
    days, warnings = read(table.to_csv() + "2004-02-29,11.1,\n", unit="C")
    expected = {
        "impossible_values": "2001-11-12",
        "spikes": "2002-01-10",
        "sentinel_values": "2002-03-01",
        "constant_runs": "2002-06-01 to 2002-06-14",
        "maximum_below_minimum": "2003-05-05",
        "conflicting_values": "2004-02-29",
    }
    assert {code: text.rpartition(": ")[2].rstrip(".") for code, text in warnings.items()} == expected
    assert days["2001-11-12"][0] is days["2002-03-01"][1] is days["2004-02-29"][0] is None


def test_the_stored_values_settle_or_refuse_a_unit(station):
    table = weather("temperate")
    station.upload(table[:"2003-12-31"].to_csv())
    january = OTHER_UNITS["F"](table["2004-01-01":"2004-01-10"]).to_csv()
    assert station.send(january, unit="C").json()["code"] == "scale_change"
    assert station.upload(january)["unit"] == "F"


def test_absent_seasons_are_reported(station):
    table = weather("temperate")
    report = station.upload(table[~table.index.month.isin([6, 7, 8])].to_csv())
    assert report["missing_days"] == 4 * 92
    assert any("June, July, August" in warning["message"] for warning in report["warnings"])


def test_a_cold_snap_in_fahrenheit_is_not_taken_for_a_wild_winter_in_celsius(read):
    means = 12.3 + 16 * np.sin(np.arange(25) / 3)
    snap = pd.DataFrame({"tavg": means.round(1)}, pd.date_range("2014-01-21", periods=25, name="date"))
    with pytest.raises(Refusal, match="could be degrees Celsius or degrees Fahrenheit"):
        read(snap.to_csv())
