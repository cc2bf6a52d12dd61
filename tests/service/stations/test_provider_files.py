"""Real files, against their known readings."""

import json

import pandas as pd
import pytest

ENTRIES = 20


def read(shared, name):
    return (shared / "stations/files" / name).read_bytes()


@pytest.mark.slow
@pytest.mark.parametrize("entry", range(ENTRIES))
def test_each_file_is_read_exactly(station, shared, entry):
    entries = json.loads((shared / "stations/expected.json").read_text())
    assert len(entries) == ENTRIES
    expected = entries[entry]
    report = station.upload(*(read(shared, name) for name in expected["files"]), **expected["query"])
    assert [report[name] for name in ("first_date", "last_date", "days")] == [
        expected[name] for name in ("first_date", "last_date", "days")
    ]
    month = pd.Period(expected["month"])
    values = station.get("/series", start=month.start_time.date(), end=month.end_time.date())["values"]
    assert len(values) == month.days_in_month
    assert sum(values) == pytest.approx(expected["cat_celsius"], abs=0.0051)
    alarms = {"scale_change", "unit_doubtful", "footer_skipped", "columns_not_read", "lost_signs", "stamps_moved"}
    assert not alarms & {warning["code"] for warning in report["warnings"]}


def test_monthly_data_is_refused_as_monthly(station, shared):
    response = station.send(read(shared, "noaa-monthly/JA000047662.csv"))
    assert (response.status_code, response.json()["code"]) == (422, "monthly_data")


def test_maxima_and_minima_in_successive_uploads(station, shared):
    first = station.upload(read(shared, "ecad/heathrow_tx.txt"))
    assert (first["days"], first["first_date"]) == (0, None)
    assert "no_daily_mean" in [warning["code"] for warning in first["warnings"]]
    assert station.upload(read(shared, "ecad/heathrow_tn.txt"))["days"] == station.get()["days"] == 23510


def test_several_stations_are_listed(station, shared):
    problem = station.send(read(shared, "meteofrance-quot/Q_75_latest-2025-2026_RR-T-Vent.csv.gz")).json()
    assert problem["code"] == "several_stations"
    assert "75114001 (PARIS-MONTSOURIS)" in problem["detail"]


def test_a_desert_in_fahrenheit_is_inferred_and_refused_as_celsius(station, shared):
    file = read(shared, "noaa-cdo-csv/death_valley_2018_simple.csv")
    assert station.send(file, unit="C").json()["code"] == "unit_contradiction"
    report = station.upload(file)
    assert (report["unit"], report["unit_source"]) == ("F", "inferred")
    assert [warning["code"] for warning in report["warnings"]] == ["unit_inferred", "missing_days"]


def test_a_unit_against_the_format_is_refused(station, shared):
    assert station.send(read(shared, "noaa-gsod-csv/72429793812.csv"), unit="C").json()["code"] == "unit_contradiction"
