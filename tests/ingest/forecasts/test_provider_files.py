import json
from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from degreedesk.errors import Refusal
from degreedesk.ingest.forecasts.forecast import daily_means
from degreedesk.ingest.units.scales import COLDEST, HOTTEST
from tests.ingest.forecasts.steps import (
    CELSIUS,
    DAYS,
    HOURS,
    ISSUED,
    days_of,
    met_norway,
    mosmix,
    nws_grid,
    open_meteo,
    read,
    refusal,
    warnings_of,
)
from tests.service.stations.steps import zipped

# Each with its source, whether it states its issue, and its warnings.
REAL_FILES = {
    "open-meteo-new-york.json": ("Open-Meteo", False, set()),
    "nws-gridpoint-tae-58-65.json": ("NWS", True, {"utc_dates"}),
    "dwd-mosmix-l-muenster.kmz": ("DWD", True, set()),
    "met-norway-london.json": ("MET Norway", True, set()),
    "gefs-ensemble-lake-barco.csv": (None, False, {"unit_inferred", "unit_doubtful"}),
}
# The reference is the midpoint of the hours' 13.3 and 1.7. The file's own TX and TN of that day are 14.5 and 0.7.
ON_ITS_OWN_EXTREMES = {"dwd-mosmix-l-muenster.kmz": 7.6}
EXTREMES = {"temperature_2m_max": [9, 10, 11], "temperature_2m_min": [1, 2, 3]}


@pytest.mark.parametrize("name", REAL_FILES)
def test_a_real_file_is_read_as_expected_and_never_as_observations(client, shared, name):
    folder, (source, states_issue, warnings) = shared / "forecasts/files", REAL_FILES[name]
    [expected] = [each for each in json.loads((folder / "expected.json").read_text()) if each["file"] == name]
    url, content = client.post("/v1/stations", json={"name": "A"}).headers["Location"], (folder / name).read_bytes()
    forecast = client.post(f"{url}/forecasts", params={"issued": expected["issued"]}, content=content).json()
    for field in ("issued", "first_date", "last_date", "members"):
        assert forecast[field] == expected[field]
    [day] = [day for day in forecast["days"] if day["date"] == expected["day"]]
    assert day["mean"] == pytest.approx(ON_ITS_OWN_EXTREMES.get(name, expected["mean_celsius"]), abs=0.005)
    assert (forecast["source"], {warning["code"] for warning in forecast["warnings"]}) == (source, warnings)

    undated = client.post(f"{url}/forecasts", content=content).json()
    assert undated["issued"] == expected["issued"] if states_issue else undated["code"] == "issued_required"
    refused = client.post(f"{url}/observations", content=content).json()
    assert refused["code"] == "forecast_file" and "/forecasts" in refused["detail"]


@pytest.mark.parametrize(
    "file",
    [
        open_meteo(hourly={"temperature_2m": CELSIUS, "apparent_temperature": [0] * 72}),
        open_meteo("°F", hourly={"temperature_2m": [value * 1.8 + 32 for value in CELSIUS]}),
        open_meteo(hourly={"temperature_2m": CELSIUS, "temperature_2m_previous_day1": [0] * 72}),
        open_meteo(hourly={"time": [int(hour.timestamp()) - 3600 for hour in HOURS], "temperature_2m": CELSIUS}),
        open_meteo(daily=EXTREMES | {"temperature_2m_mean": [5, 6, 7], "apparent_temperature_max": [0, 0, 0]}),
        open_meteo(hourly={"temperature_2m": CELSIUS}, daily=EXTREMES),
        met_norway(),
        nws_grid(),
        nws_grid()["properties"],
        mosmix(),
        mosmix().decode("latin-1").replace("ISO-8859-1", "UTF-16").encode("utf-16"),
        zipped({"MOSMIX_L.kml": mosmix()}),
    ],
    ids=lambda file: type(file).__name__,
)
def test_every_form_gives_the_same_days(file):
    assert days_of(read(file, issued=ISSUED)) == DAYS


@pytest.mark.parametrize("quantity", [False, True])
def test_the_hourly_forecast_of_the_nws_has_local_days(quantity):
    def periods(step):
        return [
            {"startTime": f"{start.isoformat()}-06:00", "endTime": f"{end.isoformat()}-06:00", "isDaytime": False}
            | (
                {"temperature": {"unitCode": "wmoUnit:degC", "value": value}}
                if quantity
                else {"temperature": value * 1.8 + 32, "temperatureUnit": "F"}
            )
            for start, end, value in list(zip(HOURS, HOURS.shift(step), CELSIUS, strict=True))[::step]
        ]

    forecast = read({"properties": {"periods": periods(1)}}, issued=ISSUED)
    assert (days_of(forecast), forecast.warnings) == (DAYS, ())
    assert "/forecast/hourly" in refusal({"properties": {"periods": periods(12)}}, issued=ISSUED).detail


def test_open_meteo_members_include_the_control_and_not_one_that_is_all_null():
    columns = {
        "temperature_2m": CELSIUS,
        "temperature_2m_member01": [value + 2 for value in CELSIUS],
        "temperature_2m_member02": [value - 2 for value in CELSIUS],
        "temperature_2m_member03": [None] * 72,
    }
    forecast = read(open_meteo(hourly=columns), issued=ISSUED)
    assert (forecast.members, days_of(forecast)) == (3, DAYS)
    assert forecast.spread == pytest.approx([2, 2, 2])


def test_several_models_or_places_are_not_mixed():
    models = open_meteo(hourly={"temperature_2m_icon_seamless": CELSIUS, "temperature_2m_gfs_seamless": CELSIUS})
    assert "'gfs_seamless', 'icon_seamless'" in refusal(models, issued=ISSUED).detail
    places = [open_meteo(hourly={"temperature_2m": values}) for values in ([0] * 72, CELSIUS)]
    assert refusal(places, issued=ISSUED).code == "several_stations"
    assert days_of(read(places, issued=ISSUED, source_station="1")) == DAYS
    stations = mosmix([("10382", 3), ("P0036", 0)])
    assert "10382 (KÖLN 10382), P0036" in refusal(stations).detail
    assert days_of(read(stations, source_station="P0036")) == DAYS
    assert refusal(mosmix(), met_norway()).code == "several_forecasts"


@pytest.mark.parametrize(
    ("hours", "days", "warnings"),
    [
        (range(1, 71), ["2026-01-15"], set()),
        (range(0, 72, 6), list(DAYS), {"coarse_steps"}),
        (range(3, 72, 6), list(DAYS), {"coarse_steps"}),
        (range(6, 66, 6), ["2026-01-15"], {"coarse_steps"}),
        ([*range(30), *range(31, 72)], list(DAYS), set()),
        ([*range(30), *range(40, 72)], ["2026-01-14", "2026-01-16"], {"missing_days"}),
        ([*range(44), *range(56, 72)], ["2026-01-14"], set()),
    ],
)
def test_only_whole_days_are_kept(hours, days, warnings):
    forecast = read(met_norway(hours))
    assert (list(days_of(forecast)), set(warnings_of(forecast))) == (days, warnings)


def test_steps_of_half_a_day_make_no_day():
    assert "at most 6 hours" in refusal(met_norway(range(0, 72, 12))).detail


def test_the_hourly_part_of_a_day_does_not_outweigh_the_rest():
    assert days_of(read(met_norway([*range(12), *range(12, 72, 6)])))[ISSUED][2] == pytest.approx(5, abs=0.2)


def test_utc_days_far_from_greenwich_are_warned_of_until_they_are_moved():
    chicago = met_norway(longitude=-87.9)
    assert "about 6 hours" in warnings_of(read(chicago))["utc_dates"]
    local = read(chicago, utc_offset=-6)
    # The night's minimum at 03:00 UTC now falls in the evening before.
    assert (local.issued, local.warnings) == (date(2026, 1, 13), ())
    assert [day[:2] for day in days_of(local).values()] == [(9, 2), (10, 3)]
    assert "utc_dates" in warnings_of(read(chicago, utc_offset=6))


def test_an_offset_is_from_utc_even_where_the_file_is_in_local_time():
    file = open_meteo(hourly={"temperature_2m": CELSIUS})
    assert days_of(read(file, issued=ISSUED, utc_offset=1)) == DAYS
    assert "option_not_used" in warnings_of(read(open_meteo(daily=EXTREMES), issued=ISSUED, utc_offset=2))


def test_a_given_issue_may_differ_from_the_stated_one_by_a_time_zone_and_no_more():
    assert read(met_norway(), issued="2026-01-13").issued == date(2026, 1, 13)
    assert [refusal(met_norway(), issued=day).code for day in ("2026-01-12", "2026-01-15")] == [
        "issued_contradiction"
    ] * 2


def test_past_days_are_left_out():
    forecast = read(open_meteo(daily=EXTREMES), issued="2026-01-16")
    assert list(days_of(forecast)) == ["2026-01-16"]
    assert "2026-01-14 to 2026-01-15" in warnings_of(forecast)["days_before_issue"]


def long_lasting():
    file = nws_grid()
    file["properties"]["temperature"]["values"][0]["validTime"] = f"{ISSUED}T00:00:00+00:00/P99999D"
    return file


@pytest.mark.parametrize(
    ("file", "cause"),
    [
        (mosmix(prolog='<!DOCTYPE kml [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;">]>'), "DOCTYPE"),
        (mosmix()[:-40], "cut short"),
        (mosmix().replace(b'"TTT"', b'"T5cm"'), "0 values of TTT for 72 times"),
        (mosmix().replace(b"</kml:kml>", b"<a>" * 1_000_000), "more than 1,000,000 tags"),
        (open_meteo(hourly={"temperature_2m": CELSIUS[1:]}), "71 values for 72 times"),
        (open_meteo(hourly={"temperature_2m": [True] * 72}), "hourly.temperature_2m.0"),
        (open_meteo(hourly={"apparent_temperature": CELSIUS}), "no hourly `temperature_2m`"),
        (open_meteo("%", hourly={"temperature_2m": CELSIUS}), "unit '%'"),
        (long_lasting(), "more than 50,000 hours"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_damaged_file_is_refused_with_the_cause(file, cause):
    assert cause in refusal(file, issued=ISSUED).detail


def assert_refused_or_possible(file):
    try:
        forecast = read(file, issued=ISSUED)
    except Refusal as error:
        assert error.code.status in (413, 422)
    else:
        means = daily_means(forecast.record)
        assert len(means) and not ((means < COLDEST) | (means > HOTTEST)).any()


ODDITIES = [None, True, 0, -1e300, 10**400, float("nan"), "", "0001-01-01T00:00Z", "a/b", "\ud800", [], [[]], {}]


@settings(max_examples=300)
@given(st.data())
def test_json_with_any_part_replaced_is_refused_or_read(data):
    both = open_meteo(hourly={"temperature_2m": list(CELSIUS)}, daily=EXTREMES)
    own = {"issued": ISSUED, "days": [{"date": ISSUED, "tavg": 1, "member": 1}]}
    document = part = json.loads(json.dumps(data.draw(st.sampled_from([both, met_norway(), nws_grid(), own]))))
    while True:
        place = data.draw(st.sampled_from(list(part) if isinstance(part, dict) else range(len(part))))
        if not isinstance(part[place], dict | list) or data.draw(st.integers(0, 3)) == 3:
            break
        part = part[place]
    part[place] = data.draw(st.sampled_from(ODDITIES))
    assert_refused_or_possible(document)


@settings(max_examples=200)
@given(st.integers(0, len(mosmix())), st.integers(0, 30), st.binary(max_size=4) | st.sampled_from([b"9", b" - ", b"<"]))
def test_xml_with_any_stretch_replaced_is_refused_or_read(at, length, other):
    assert_refused_or_possible(mosmix()[:at] + other + mosmix()[at + length :])
