"""Forecasts that mislead. ../shared/stations/misread/README.md has the rules of the shared ones."""

import json

import pandas as pd
import pytest

from benchmarks.wild_values import days_in
from tests.ingest.forecasts.steps import CELSIUS, DAYS, HOURS, ISSUED, days_of, met_norway, read, refusal, warnings_of

CASES = 6


@pytest.mark.parametrize("number", range(CASES))
def test_each_is_read_right_or_refused_with_its_cause(client, shared, number):
    folder = shared / "stations/misread/forecasts"
    cases = json.loads((folder / "expected.json").read_text())
    assert len(cases) == CASES
    case, url = cases[number], client.post("/v1/stations", json={"name": "A"}).headers["Location"]
    answer = client.post(f"{url}/forecasts", params=case["query"], content=(folder / case["file"]).read_bytes()).json()
    if case["accept"] == "refuse":
        assert any(word in answer["detail"] for word in case["cause"])
        return
    days, bad = {day["date"]: day for day in answer["days"]}, days_in(" ".join(case.get("bad_days", [])))
    assert answer["issued"] == case["issued"]
    for name in ("tmax", "tmin", "mean"):
        assert days[case["day"]][name] == pytest.approx(case[f"{name}_celsius"])
    assert days_in(" ".join(it["message"] for it in answer["warnings"] if it["code"] == "zeros_for_missing")) == bad
    assert all(days[day]["mean"] is None for day in bad & set(days))


def table(**columns):
    frame = pd.DataFrame(columns)
    return frame.set_axis(pd.date_range(ISSUED, periods=len(frame), name="date")).to_csv()


@pytest.mark.parametrize(
    ("columns", "unit", "left_out"),
    [
        ({"tmax": [3, 2, 0, 0], "tmin": [-1, -2, 0, 0]}, "C", "2026-01-16 to 2026-01-17"),
        ({"tmax": [0, 78, 80], "tmin": [60, 61, 63]}, "F", "1 day: 2026-01-14"),
        ({"tavg": [6.1, 5.3, 0, 0]}, "C", "2026-01-16 to 2026-01-17"),
        ({"tmax": [9, 7, 5, 6, 9], "tmin": [4, 0, 0, 0, 3]}, "C", None),
        ({"tmax": [14.2, 9.1, -2.4], "tmin": [9.3, 0, -9.6]}, "C", None),
        ({"tmax": [1, 0, 2], "tmin": [-1, 0, -1]}, "C", None),
        ({"tmax": [25, 18, 22], "tmin": [12, 0, 9]}, "F", None),
    ],
)
def test_only_false_zeros_are_left_out(columns, unit, left_out):
    file = table(**columns)
    warning = warnings_of(read(file, issued=ISSUED, unit=unit)).get("zeros_for_missing")
    assert left_out in warning if left_out else warning is None
    assert "zeros_for_missing" not in warnings_of(read(file, issued=ISSUED, unit=unit, check_values=False))


def test_zeros_past_the_horizon_of_hours_make_no_day():
    hours = pd.Series([value + 10 for value in CELSIUS[:60]] + [0] * 12, HOURS.rename("time"), name="temp")
    assert list(days_of(read(hours.to_csv(), issued=ISSUED, unit="C"))) == ["2026-01-14", "2026-01-15"]


def test_either_column_may_show_the_order_of_day_and_month():
    file = "issued,date,tavg\n28/02/2025,01/03/2025,5\n28/02/2025,02/03/2025,6\n"
    assert list(days_of(read(file, unit="C"))) == ["2025-03-01", "2025-03-02"]
    assert refusal(file.replace("28/02", "01/03"), unit="C").code == "ambiguous_dates"


@pytest.mark.parametrize("offset", [0, 2, -4])
def test_the_extremes_between_steps_fall_on_their_own_days(offset):
    file = met_norway(range(0, 72, 6))
    for step, at in zip(file["properties"]["timeseries"], range(0, 72, 6), strict=True):
        hours = CELSIUS[at : at + 7]
        step["data"]["next_6_hours"] = {
            "details": {"air_temperature_max": max(hours), "air_temperature_min": min(hours)}
        }
    coarse, hourly = (days_of(read(each, utc_offset=offset))["2026-01-15"][:2] for each in (file, met_norway()))
    assert coarse[0] == hourly[0] == 10
    assert coarse[1] == pytest.approx(hourly[1], abs=0.15)


def test_local_hours_beat_a_daily_block_in_utc():
    place = "longitude,utc_offset_seconds,timezone\n-87.9,0,GMT\n\n"
    now = "time,temperature_2m (°C)\n2026-01-14T00:00,30\n\n".replace("time,", "time,is_day,").replace(":00,", ":00,0,")
    hours = pd.Series(CELSIUS, (HOURS + pd.Timedelta(hours=6)).rename("time"), name="temperature_2m (°C)").to_csv()
    days = "\ntime,temperature_2m_max (°C),temperature_2m_min (°C)\n2026-01-15,12,4\n"
    local, in_utc = (read(place + now + hours + days, issued=ISSUED, **query) for query in ({"utc_offset": -6}, {}))
    assert (days_of(local), "utc_dates" in warnings_of(local)) == (DAYS, False)
    assert (days_of(in_utc)["2026-01-15"][:2], "utc_dates" in warnings_of(in_utc)) == ((12, 4), True)
