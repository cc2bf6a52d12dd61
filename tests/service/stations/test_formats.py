"""Files as their providers describe them. ../shared/stations/formats/README.md says what each shows."""

import json

import pytest

from benchmarks.wild_values import days_in


@pytest.fixture
def send(station, shared):
    """With the case's own query. Gives the answer, and what is right."""
    folder = shared / "stations/formats"
    cases = json.loads((folder / "expected.json").read_text())

    def post(name, **query):
        case = cases[name]
        url, content = f"{station.url}/{case['route']}", (folder / name).read_bytes()
        return station.client.post(url, params=case["query"] | query, content=content).json(), case["right"]

    return post


def said(answer, code):
    return " ".join(warning["message"] for warning in answer["warnings"] if warning["code"] == code)


@pytest.mark.parametrize("name", ["meteostat-model-days.csv", "bom-ordered-daily.txt"])
def test_what_is_no_sound_observation_is_left_out(send, name):
    answer, right = send(name, utc_offset=14)
    assert (answer["days"], days_in(said(answer, "provider_flags"))) == (right["days"], set(right["left_out"]))


@pytest.mark.parametrize("name", ["open-meteo-history-gmt-hourly.csv", "meteostat-hourly-utc.csv"])
def test_hours_in_utc_need_the_offset(send, name):
    assert send(name)[0]["errors"][0]["field"] == "utc_offset"
    local = send(name, utc_offset=-8)[0]
    assert (local["first_date"], said(local, "utc_dates")) == ("2026-01-12", "")


@pytest.mark.parametrize("name", ["open-meteo-history-gmt-daily.csv", "gsod-utc-days.csv"])
def test_days_in_utc_are_called_that(send, name):
    answer = send(name)[0]
    assert len(days_in(said(answer, "utc_dates"))) == answer["days"] > 0


@pytest.mark.parametrize("name", ["ghcnh-new-layout.psv", "ghcnh-old-layout.psv"])
def test_ghcn_hourly_leaves_out_a_failed_hour(station, send, name):
    assert "2026-01-14" in said(send(name)[0], "provider_flags")
    assert "2026-01-14" not in station.days()
    send(name, min_hours=23)
    assert station.days()["2026-01-14"][0] == 15.5


@pytest.mark.parametrize("name", ["ghcn-morning-observer.csv", "cdo-morning-observer.csv"])
def test_a_morning_observers_maxima_are_the_day_befores(send, name):
    moved, asked, written = (
        send(name, dry_run=True, **query)[0] for query in ({}, {"stamp": "morning_end"}, {"stamp": "as_written"})
    )
    assert moved["sample"] == asked["sample"]
    assert moved["sample"][0] == written["sample"][0] | {"date": "2019-12-31", "tmin": None}


def test_dwds_early_stamps_are_local_already(station, send):
    answer, right = send("dwd-ten-minutes-1998.txt")
    assert (answer["days"], station.days()["1998-01-13"][:2]) == (right["days"], (5, 1))


@pytest.mark.parametrize("name", ["dates-1904-as-plain-numbers.xlsx", "merged-year-and-month.xlsx"])
def test_workbooks(send, name):
    answer, right = send(name)
    assert (answer["first_date"], answer["days"]) == (right["first_date"], 10)


@pytest.mark.parametrize(
    "name",
    [
        "met-norway-complete.json",
        "open-meteo-two-places-local.csv",
        "open-meteo-hourly-then-daily-rain.csv",
        "open-meteo-unixtime.csv",
    ],
)
def test_forecasts_have_their_places_own_days(send, name):
    answer, right = send(name)
    assert {day["date"]: {"tmax": day["tmax"], "tmin": day["tmin"]} for day in answer["days"]} == right["days"]
    assert said(answer, "utc_dates") == said(answer, "coarse_steps") == ""


def test_a_second_place_in_utc_is_judged_by_its_own_longitude(send):
    name = "open-meteo-two-places-gmt.csv"
    assert [bool(said(send(name, source_station=place)[0], "utc_dates")) for place in "01"] == [False, True]


def test_a_daily_block_is_found_after_many_hours(send):
    answer, right = send("open-meteo-17-days-two-blocks.csv")
    assert len(answer["days"]) == right["count"]
    assert answer["days"][0].items() >= right["2026-01-12"].items()
