from datetime import date

import pandas as pd
import pytest

from degreedesk.errors import Refusal
from degreedesk.ingest.record import Record
from tests.ingest.forecasts.steps import CELSIUS, HOURS, ISSUED, days_of, read, refusal, warnings_of
from tests.service.stations.steps import OTHER_UNITS


def record_of(path):
    table = pd.read_csv(path, index_col="date", parse_dates=True).asfreq("D")
    return Record.of(table.index[0].date(), tmax=table.tmax.to_numpy(), tmin=table.tmin.to_numpy()), table


@pytest.fixture(scope="module")
def new_york(shared):
    return record_of(shared / "forecasts/new_york_observed.csv")[0]


@pytest.fixture(scope="module")
def archive(shared):
    return pd.read_csv(shared / "forecasts/new_york_forecasts.csv", index_col=["issued", "date"])


def test_the_archive_is_read_one_issue_at_a_time(shared, new_york, archive):
    forecast = read((shared / "forecasts/new_york_forecasts.csv").read_bytes(), held=new_york, issued="2026-01-20")
    assert days_of(forecast) == {day: (*row, None) for day, *row in archive.loc["2026-01-20"].itertuples()}


@pytest.mark.slow
def test_real_forecasts_pass_unremarked_and_a_wrong_unit_never_does(new_york, archive):
    def outcome(table, **options):
        try:
            forecast = read(table.to_csv(), held=new_york, **options)
        except Refusal as error:
            return error.code
        return forecast.unit, set(warnings_of(forecast))

    refused_or_warned = ("unit_contradiction", "implausible_forecast", *((unit, {"forecast_unusual"}) for unit in "CF"))
    for _, celsius in list(archive.groupby("issued"))[::26]:
        fahrenheit = OTHER_UNITS["F"](celsius).round(1)
        assert outcome(celsius, unit="C") == ("C", set())
        assert outcome(celsius) == ("C", {"unit_inferred"})
        assert outcome(fahrenheit) in (("F", {"unit_inferred"}), "unit_required")
        assert outcome(fahrenheit, unit="C") in refused_or_warned
        assert outcome(celsius, unit="F") in refused_or_warned


@pytest.mark.parametrize(
    ("station", "first", "last"),
    [
        ("chicago_ohare", "2012-03-14", "2012-03-22"),
        ("chicago_ohare", "1983-12-18", "1983-12-26"),
        ("chicago_ohare", "1985-01-20", "1985-01-20"),
        ("paris_montsouris", "2003-08-04", "2003-08-13"),
    ],
)
def test_a_record_heat_wave_or_cold_wave_is_accepted(shared, station, first, last):
    held, table = record_of(shared / f"stations/series/{station}.csv")
    wave = table.loc[first:last, ["tmax", "tmin"]]
    forecast = read(wave.to_csv(), held=held, issued=first, unit="C")
    assert forecast.record.values[:2].T.tolist() == wave.to_numpy().tolist()


@pytest.mark.parametrize(
    ("unit", "cause"), [("F", "degrees Fahrenheit"), ("K", "kelvin"), ("tenths", "tenths of degrees Celsius")]
)
def test_a_refusal_names_the_unit_that_would_fit(new_york, archive, unit, cause):
    table = OTHER_UNITS[unit](archive.loc[["2025-01-02" if unit == "F" else "2025-07-02"]]).to_csv()
    assert cause in refusal(table, held=new_york, unit="C").detail


def test_one_wild_day_is_refused_unless_the_client_insists(new_york, archive):
    table = archive.loc[["2025-07-02"]].copy()
    table.iloc[5] = [-5, -10]
    assert "2025-07-07" in refusal(table.to_csv(), held=new_york, unit="C").detail
    assert "forecast_unusual" in warnings_of(read(table.to_csv(), held=new_york, unit="C", check_values=False))


def test_a_stated_unit_that_the_days_before_rule_out_is_refused(new_york, archive):
    held = new_york.between(new_york.start, date(2026, 1, 26))
    frost = OTHER_UNITS["F"](archive.loc[["2026-01-27"]]).round().to_csv()
    assert "degrees Fahrenheit it would fit" in refusal(frost, held=held, unit="C").detail
    assert "forecast_unusual" in warnings_of(read(frost, held=held, unit="C", check_values=False))


def test_a_step_far_from_its_neighbours_is_refused_unless_the_client_insists():
    table = pd.Series(CELSIUS, HOURS.rename("time"), name="temperature")
    table.iloc[30] += 15
    error = refusal(table.to_csv(), issued=ISSUED, unit="C")
    assert (error.code, "2026-01-15" in error.detail) == ("implausible_forecast", True)
    assert "spikes" in warnings_of(read(table.to_csv(), issued=ISSUED, unit="C", check_values=False))


@pytest.mark.parametrize(
    ("row", "cause"), [("70,10", "outside -90 to 58"), ("56,48", "Fahrenheit"), ("45,-30", "tenths")]
)
def test_what_no_place_has_is_refused_without_a_record(row, cause):
    table = f"date,tmax,tmin\n2026-01-14,9,1\n2026-01-15,{row}\n2026-01-16,11,3\n"
    error = refusal(table, issued=ISSUED, unit="C", check_values=False)
    assert (error.code, cause in error.detail, "2026-01-15" in error.detail) == ("implausible_forecast", True, True)
