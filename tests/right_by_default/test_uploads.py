"""What an upload stores is right, is doubted and unused, or is refused with the remedy."""

from datetime import UTC, date, datetime, timedelta
from functools import cache
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from degreedesk.errors import Refusal
from degreedesk.ingest.formats.archives import File
from degreedesk.ingest.intake import merge_upload, read_alone, read_upload
from degreedesk.ingest.quality.replacement import is_same_station
from degreedesk.ingest.record import EMPTY, Record
from degreedesk.ingest.snapshot import Snapshot
from degreedesk.quant.observations.series import DailyMean, Element
from degreedesk.schemas.stations.upload_options import UploadOptions
from degreedesk.service.stations.service import load_station
from tests.service.stations.conftest import Station
from tests.service.stations.steps import weather

SOUND = weather("temperate", 1096)
DAY = "2002-07-10"
BERLIN, PARIS = "stations/series/berlin_tempelhof.csv", "stations/series/paris_montsouris.csv"
CHICAGO, NEW_YORK = "stations/series/chicago_ohare.csv", "forecasts/new_york_observed.csv"
EL_PASO = "panel/usw00023044.csv.gz"


@pytest.fixture(scope="module")
def real(shared):
    return cache(lambda name: pd.read_csv(shared / name, index_col="date", parse_dates=True))


@pytest.fixture
def holding(client):
    """holding(days, unit) gives a station to which those days, in Celsius, were uploaded in that unit."""

    def make(days, unit="C", **options):
        station = Station(client)
        station.report = station.upload(written(days, unit).to_csv(), unit=unit, **options)
        return station

    return make


def written(days, unit):
    return days if unit == "C" else (days * 1.8 + 32).round()


def spoilt(days, day=DAY, **values):
    days = days.copy()
    days.loc[day, list(values)] = list(values.values())
    return days


def rows(days):
    return [{"date": str(day.date())} | row for day, row in days.to_dict("index").items()]


def doubts(station, **query):
    return {item["date"]: item["doubted"] for item in station.get("/observations", doubted=True, **query)["items"]}


def codes(report):
    return {warning["code"] for warning in report["warnings"]}


def problem(response):
    return response.status_code, response.json().get("code")


def index(station, **terms):
    return station.client.get(f"{station.url}/index", params=terms)


# Doubted days


@pytest.mark.parametrize(
    ("day", "values", "terms", "right"),
    [
        ("2024-07-10", {"tmax": 52}, {"type": "MAXIMUM", "element": "tmax", "end": "2024-07-31"}, 32.5),
        ("2024-07-10", {"tmin": 0}, {"type": "MINIMUM", "element": "tmin", "end": "2024-07-31"}, 10.5),
        ("2012-02-06", {"tmax": 19.4, "tmin": 10.7}, {"type": "HDD", "base": 18, "end": "2012-02-28"}, 560.6),
    ],
)
def test_a_doubted_day_is_not_settled_on_until_it_is_corrected(holding, real, day, values, terms, right):
    berlin = real(BERLIN)["2010":]
    station, terms = holding(spoilt(berlin, day, **values)), terms | {"start": day[:8] + "01"}
    assert (station.report["doubted"], doubts(station)) == ([{"start": day, "end": day}], {day: list(values)})
    refused = index(station, **terms)
    assert (refused.status_code, day in refused.json()["detail"]) == (422, True)
    assert station.upload(rows(berlin[day:day]))["doubted"] == []
    assert index(station, **terms).json()["value"] == pytest.approx(right, abs=0.051)


def test_a_doubted_value_is_readable_and_a_gap_in_each_series_that_rests_on_it(holding, session):
    days = spoilt(SOUND.assign(tavg=SOUND.mean(axis=1).round(1)), tmax=52)
    station = holding(days)
    [item] = station.get("/observations", start=DAY, end=DAY)["items"]
    assert (item["tmax"], item["mean"], item["doubted"]) == (52, None, ["tmax"])
    assert (station.get()["doubted_days"], station.get()["days"]) == (1, len(days) - 1)
    for query, usable in (({}, 0), ({"element": "tmax"}, 0), ({"element": "tmin"}, 1), ({"daily_mean": "reported"}, 1)):
        assert len(station.get("/series", start=DAY, end=DAY, **query)["values"]) == usable
    doubted = {name: days.astype(str).tolist() for name, days in load_station(session, station.id).doubted.items()}
    assert doubted == {DailyMean.MIDPOINT: [DAY], Element.TMAX: [DAY]}


@pytest.mark.parametrize(
    ("code", "days", "values"),
    [
        ("constant_runs", slice("2002-06-01", "2002-06-14"), {"tmin": 7.7}),
        ("zeros_for_missing", slice(DAY, DAY), {"tmin": 0}),
        ("equal_extremes", slice(DAY, DAY), {"tmax": 13.1, "tmin": 13.1}),
        ("mean_outside_extremes", slice(DAY, DAY), {"tavg": 2.5}),
    ],
)
def test_each_kind_of_doubt_is_stored_and_a_sound_file_ends_it(holding, code, days, values):
    sound = SOUND.assign(tavg=SOUND.mean(axis=1).round(1))
    sound.loc["2002-06-01", "tmin"] = 7.7
    station = holding(spoilt(sound, days, **values))
    assert code in codes(station.report)
    assert doubts(station) == {str(day.date()): list(values) for day in sound[days].index}
    station.upload(sound.to_csv())
    assert doubts(station) == {}


@pytest.mark.parametrize("by_route", [True, False])
def test_a_confirmed_day_is_observed_from_a_new_revision_on_and_never_doubted_again(client, holding, by_route):
    days = spoilt(spoilt(SOUND, tmax=52), "2003-07-10", tmax=52)
    station = holding(days)
    assert station.upload(days.to_csv())["revision"] == 1
    for _ in range(2):
        if by_route:
            client.post(f"{station.url}/confirm", json={"start": "2002-01-01", "end": "2002-12-31"})
        else:
            station.upload(rows(days[DAY:DAY]), check_values=False)
    revision = station.get("/revisions/2")
    assert [revision[name] for name in ("added", "corrected", "doubted", "confirmed")] == [0, 0, 0, 1]
    assert index(station, type="MAXIMUM", element="tmax", start=DAY, end=DAY).json()["value"] == 52
    again = station.upload(days.to_csv())
    assert (again["revision"], again["doubted"]) == (2, [{"start": "2003-07-10", "end": "2003-07-10"}])
    assert list(doubts(station, revision=1)) == [DAY, "2003-07-10"]
    station.upload(rows(spoilt(days, tmax=53)[DAY:DAY]))
    assert DAY in doubts(station)


@pytest.mark.parametrize("fault", [lambda days: days - 28, lambda days: days * 0 + [22.2, 11.1]])
def test_a_doubted_fortnight_that_is_sent_again_is_no_other_stations(holding, fault):
    days, fortnight = SOUND.copy(), slice("2003-07-01", "2003-07-14")
    days[fortnight] = fault(days[fortnight]).round(1)
    station = holding(days, check_scale=False)
    assert len(doubts(station)) == 14
    assert station.upload(days.to_csv(), unit="C", check_scale=False)["revision"] == 1
    station.upload(rows(days[fortnight]), unit="C", check_scale=False, check_values=False)
    assert doubts(station) == {}


def test_restore_and_removal_take_the_marks_with_them(client, holding):
    station, period = holding(spoilt(SOUND, tmax=52)), {"start": DAY, "end": DAY}
    assert client.post(f"{station.url}/confirm", json=period).json()["doubted_days"] == 0
    assert client.post(f"{station.url}/restore", json={"revision": 1}).json()["doubted_days"] == 1
    assert client.delete(f"{station.url}/observations", params=period).json()["doubted_days"] == 0
    client.post(f"{station.url}/restore", json={"revision": 2})
    assert station.upload(spoilt(SOUND, tmax=52).to_csv())["doubted"] == []
    assert (station.get()["revision"], station.days()[DAY][0]) == (5, 52)


@pytest.mark.parametrize("unit", ["C", "F"])
def test_an_export_carries_its_doubts_to_another_station(client, holding, unit):
    station, copy = holding(spoilt(SOUND, tmax=52)), Station(client)
    # Alone, the day has nothing else against it.
    export = client.get(f"{station.url}/observations.csv", params={"start": DAY, "end": DAY, "unit": unit}).text
    assert "doubted_in_file" in codes(copy.upload(export, unit=unit))
    assert (copy.days()[DAY][0], doubts(copy)) == (52, {DAY: ["tmax"]})
    assert station.upload(client.get(f"{station.url}/observations.csv").text)["revision"] == 1


def test_a_spike_among_hours_puts_its_day_in_doubt(client):
    hours = pd.date_range("2020-06-01", periods=96, freq="h", name="time")
    readings = pd.Series(18 - 4 * np.cos((hours.hour - 3) / 12 * np.pi), hours, name="temperature").round(1)
    readings["2020-06-02 05:00"] += 12
    station = Station(client)
    station.upload(readings.to_csv(), unit="C")
    assert doubts(station) == {"2020-06-02": ["tmax", "tavg"]}


def test_a_spike_sent_as_the_days_row_stays_doubted_and_the_next_row_is_sound(holding):
    station, days = holding(SOUND[:"2002-07-09"]), spoilt(SOUND, tmax=52)
    for row in rows(days[DAY:"2002-07-13"]):
        station.upload([row])
        assert doubts(station) == {DAY: ["tmax"]}


def test_a_doubted_day_is_not_freed_by_a_row_that_leaps_most_of_the_way_back(holding):
    station = holding(spoilt(SOUND[:"2002-07-09"], "2002-07-09", tmax=24))
    for day, tmax in ((DAY, 47), ("2002-07-11", 33)):
        station.upload([{"date": day, "tmax": tmax, "tmin": 16}], unit="C")
        assert doubts(station) == {DAY: ["tmax"]}


def test_a_spike_after_a_gap_is_doubted(holding):
    station = holding(SOUND[:"2002-07-05"])
    station.upload(rows(spoilt(SOUND, tmax=52)[DAY:DAY]), unit="C")
    assert doubts(station) == {DAY: ["tmax"]}


@pytest.mark.parametrize(("vouched", "doubted"), [(False, {"2002-01-10": ["tmax"]}), (True, {})])
def test_the_next_row_shows_a_spike_that_one_neighbour_could_not(holding, vouched, doubted):
    days = SOUND.copy()
    days.loc["2002-01-09":"2002-01-11"] = [[-3, -9], [17, -8], [-3.5, -9.5]]
    station = holding(days[:"2002-01-09"])
    assert not station.upload(rows(days["2002-01-10":"2002-01-10"]), unit="C", check_values=not vouched)["doubted"]
    report = station.upload(rows(days["2002-01-11":"2002-01-11"]), unit="C")
    assert (doubts(station), len(report["doubted"])) == (doubted, len(doubted))


def test_the_next_rows_show_a_real_front_to_be_one(holding, real):
    station, counts = holding(real(EL_PASO)["1955":"1962-01-09"]), []
    for row in rows(real(EL_PASO)["1962-01-10":"1962-01-16"]):
        station.upload([row], unit="C")
        counts.append(station.get()["doubted_days"])
    assert (counts[0], counts[-1]) == (1, 0)


@pytest.mark.slow
@settings(max_examples=25)
@given(st.integers(400, 1050), st.integers(1, 4), st.sampled_from([-30, 30]), st.lists(st.integers(-2, 6), max_size=4))
def test_a_fault_is_doubted_wherever_the_uploads_are_cut(first, length, size, cuts):
    days, held = SOUND[: first + 10].copy(), EMPTY
    days.iloc[first : first + length] = (days.iloc[first : first + length] + size).clip(upper=[57, 50], axis=1)
    edges = [0, *sorted({first + cut for cut in cuts}), len(days)]
    for start, stop in pairwise(edges):
        options = UploadOptions(unit="C", check_scale=False, if_different="warn")
        upload = read_upload([File(None, days[start:stop].to_csv().encode())], held, options)
        held = merge_upload(upload, Snapshot(1, held))[0]
    assert np.flatnonzero(held.doubted.any(axis=0)).tolist() == list(range(first, first + length))


@pytest.mark.slow
@pytest.mark.parametrize("name", [BERLIN, PARIS, CHICAGO, NEW_YORK, "panel/usw00012836.csv.gz"])
def test_no_day_of_a_real_series_is_doubted(shared, name):
    assert read_alone([File(None, (shared / name).read_bytes())], UploadOptions(unit="C"))[1].doubted == []


# Another station's file


def test_another_stations_days_replace_nothing_unless_that_is_asked(holding, real):
    station, paris = holding(real(BERLIN)["2020":]), real(PARIS)["2024-11-01":].to_csv()
    refused = station.send(paris, unit="C")
    assert (problem(refused), "if_different=warn" in refused.json()["detail"]) == ((409, "other_station"), True)
    winter = {"type": "HDD", "base": 18, "start": "2024-11-01", "end": "2024-12-31"}
    assert index(station, **winter).json()["value"] == pytest.approx(806.0, abs=0.051)
    assert "other_station" in codes(station.upload(paris, unit="C", if_different="warn"))
    assert index(station, **winter).json()["value"] == pytest.approx(629.2, abs=0.051)


@pytest.mark.parametrize(
    ("own", "other", "first", "last"),
    [
        (BERLIN, NEW_YORK, "2015-01-01", "2016-04-15"),
        (BERLIN, NEW_YORK, "2015-01-01", "2015-03-31"),
        (PARIS, CHICAGO, "2015-01-01", "2015-01-31"),
        (CHICAGO, "panel/usw00012836.csv.gz", "2015-01-01", "2015-01-07"),
        (BERLIN, PARIS, "2014-12-28", "2015-01-20"),
    ],
)
def test_another_stations_days_do_not_continue_the_record(holding, real, own, other, first, last):
    station = holding(real(own)["2005":"2014"])
    foreign, sound = (real(name)[first:last].to_csv() for name in (other, own))
    assert problem(station.send(foreign, unit="C", check_scale=False)) == (409, "other_station")
    assert station.send(sound, unit="C", dry_run=True).status_code == 200
    assert codes(station.upload(foreign, unit="C", check_scale=False, if_different="warn")) & {
        "other_climate",
        "other_station",
    }


@pytest.mark.parametrize(
    ("name", "first", "last"),
    [
        (PARIS, "2003-08-04", "2003-08-13"),
        (PARIS, "1963-01-01", "1963-02-28"),
        (CHICAGO, "2012-03-14", "2012-03-22"),
        (CHICAGO, "1983-12-18", "1983-12-26"),
        ("panel/usw00014860.csv.gz", "1982-12-03", "1982-12-03"),
        ("panel/usw00012836.csv.gz", "1974-01-04", "1974-02-02"),
    ],
)
def test_a_stations_own_heat_wave_or_cold_snap_goes_in(holding, real, name, first, last):
    start = pd.Timestamp(first)
    station = holding(real(name)[start - timedelta(3650) : start - timedelta(1)])
    report = station.upload(real(name)[first:last].to_csv(), unit="C")
    assert (report["warnings"], report["last_date"]) == ([], last)


def test_a_providers_corrections_go_in(holding):
    station, scattered, maxima = holding(SOUND), SOUND[::17] + 1.2, SOUND[-20:].copy()
    maxima["tmax"] += 1.5
    for corrections in (maxima, scattered, SOUND[500:504] - 3):
        assert station.upload(corrections.round(1).to_csv(), unit="C")["corrected"] > 0


def test_a_file_that_names_another_station_is_refused_unless_its_days_agree(client):
    def named(name, days):
        return days.assign(station=name).to_csv()

    station = Station(client)
    station.upload(named("USW00094846", SOUND[:800]), unit="C")
    refused = station.send(named("USW00014819", SOUND[800:810]), unit="C")
    assert (problem(refused), "USW00094846" in refused.json()["detail"]) == ((409, "other_station"), True)
    assert station.upload(named("GHCND:USW00094846", SOUND[800:810]), unit="C")["warnings"] == []
    assert station.upload(named("72530", SOUND[790:820]), unit="C")["warnings"] == []
    assert station.upload(named("USW00094846", SOUND[820:830]), unit="C")["warnings"] == []


def test_a_later_file_is_of_the_same_station_and_another_places_is_not(real):
    def record(name, first, last):
        days = real(name)[first:last].asfreq("D")
        return Record.of(days.index[0].date(), tmax=days.tmax.to_numpy(), tmin=days.tmin.to_numpy())

    fitted = record(BERLIN, "1990", "2020")
    for first, last in (("1990", "2024"), ("2021", "2024"), ("1948", "1989")):
        assert is_same_station(record(BERLIN, first, last), fitted)
    assert not is_same_station(record(PARIS, "1990", "2024"), fitted)
    assert not is_same_station(record(NEW_YORK, "2021", "2024"), fitted)


# Days that have not ended


@pytest.fixture
def at(monkeypatch):
    """at(moment) stops the uploads' clock at that time in UTC."""

    def stop(moment):
        now = staticmethod(lambda zone: datetime.fromisoformat(moment).replace(tzinfo=UTC).astimezone(zone))
        monkeypatch.setattr("degreedesk.ingest.quality.unfinished.datetime", type("Stopped", (datetime,), {"now": now}))

    return stop


@pytest.mark.parametrize("options", [{}, {"check_values": False, "if_different": "warn", "utc_offset": 14}])
def test_a_forecast_is_never_stored_as_observations(client, options):
    station, today = Station(client), datetime.now(UTC).date()
    days = [{"date": str(today + timedelta(lead)), "tmax": 9 + lead, "tmin": lead} for lead in range(-3, 8)]
    refused = station.send(days, **options)
    assert (problem(refused), "/forecasts" in refused.json()["detail"]) == ((422, "future_dates"), True)
    assert station.get()["revision"] == 0


@pytest.mark.parametrize(
    ("now", "options", "last"),
    [
        ("2002-07-10 07:00", {}, "2002-07-09"),
        ("2002-07-10 16:00", {"check_values": False}, "2002-07-09"),
        ("2002-07-10 16:00", {"utc_offset": 9}, "2002-07-10"),
        ("2002-07-09 22:00", {}, "2002-07-08"),
        ("2002-07-11 02:00", {"utc_offset": -5}, "2002-07-09"),
        ("2002-07-11 00:00", {}, "2002-07-10"),
    ],
)
def test_a_files_last_row_is_left_out_while_its_day_lasts(holding, at, now, options, last):
    at(now)
    station = holding(SOUND["2002-06-01":DAY], **options)
    assert (station.get()["last_date"], "unfinished_days" in codes(station.report)) == (last, last != DAY)


def test_today_alone_is_refused(client, at):
    at(f"{DAY} 09:00")
    assert problem(Station(client).send(rows(SOUND[DAY:DAY]))) == (422, "future_dates")


# Frost in Fahrenheit


def post_forecast(station, days, as_json, **query):
    body = {"json": {"days": rows(days)}} if as_json else {"content": days.to_csv()}
    return station.client.post(f"{station.url}/forecasts", params={"issued": days.index[0].date(), **query}, **body)


def unit_read(response):
    return response.json().get("unit") or response.json()["code"]


@pytest.mark.parametrize("as_json", [True, False])
@pytest.mark.parametrize("usual", ["C", "F"])
def test_a_frost_in_fahrenheit_is_not_read_as_celsius(holding, real, at, usual, as_json):
    at("2026-02-01 12:00")
    station = holding(real(NEW_YORK)["2016":"2026-01-29"], usual)
    dates = pd.date_range("2026-01-30", periods=3, name="date")
    forecast, row = pd.DataFrame({"tmax": [15, 20, 22], "tmin": [-1, -11, 7]}, dates), {"tmax": [18], "tmin": [9]}
    row = pd.DataFrame(row, dates[:1])
    allowed = {"F"} if usual == "F" else {"unit_required"} if as_json else {"F", "unit_required"}
    assert unit_read(post_forecast(station, forecast, as_json)) in allowed
    assert unit_read(station.send(rows(row) if as_json else row.to_csv())) in allowed
    assert post_forecast(station, forecast, as_json, unit="F").json()["days"][0]["tmax"] == pytest.approx(-9.44, 0.01)


def test_a_forecast_is_expected_in_the_unit_of_the_earlier_ones(holding):
    station, days = holding(SOUND[:"2003-01-09"]), written(SOUND["2003-01-10":"2003-01-12"], "F")
    assert unit_read(post_forecast(station, days, as_json=True)) == "unit_required"
    post_forecast(station, days, as_json=True, unit="F")
    assert unit_read(post_forecast(station, days, as_json=True)) == "F"


@pytest.mark.slow
@pytest.mark.parametrize("usual", ["C", "F"])
def test_a_winters_rows_are_never_misread_and_seldom_refused_in_the_usual_unit(real, usual):
    days, refused = real(NEW_YORK)["2015":"2026-02-15"], 0
    whole = Record.of(date(2015, 1, 1), tmax=days.tmax.to_numpy(), tmin=days.tmin.to_numpy())
    for day in days["2026-01-10":].index:
        held = whole.between(whole.start, day.date() - timedelta(1))
        for unit in "CF":
            file = File(None, written(days[day:day], unit).to_csv().encode())
            try:
                assert read_upload([file], held, UploadOptions(), usual).converted.scale.unit == unit
            except Refusal as error:
                assert error.code == "unit_required"
                refused += unit == usual
    assert refused <= 1
