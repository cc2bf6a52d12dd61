from datetime import date, timedelta

import pytest

from tests.service.quotes.steps import codes, created, new_station, refused, upload_days, upload_file

SEATTLE_MAXIMA = [55, 44, 43, 41, 50, 51, 52, 48, 48, 48, 48, 48, 48, 50, 46, 48, 48, 48, 55, 58, 54, 47]
SEATTLE_MINIMA = [37, 32, 35, 32, 41, 46, 43, 40, 36, 37, 35, 41, 37, 42, 42, 38, 34, 31, 32, 42, 35, 39]


def get(client, station, **terms):
    return client.get(f"/v1/stations/{station}/index", params=terms)


def value(client, station, **terms):
    response = get(client, station, **terms)
    assert response.status_code == 200, response.text
    return response.json()["value"]


def test_de_bilt_gives_the_published_degree_days(client, shared):
    station = upload_file(client, shared / "stations/files/knmi-etmgeg/etmgeg_260.txt")

    def index(kind, start, end, rule="reported"):
        return value(client, station, type=kind, base=18, start=start, end=end, daily_mean=rule)

    yearly = [round(index("HDD", f"{year}-01-01", f"{year}-12-31")) for year in range(2010, 2015)]
    assert yearly == [3321, 2622, 2879, 3078, 2385]
    assert index("CDD", "2006-04-01", "2006-10-31") == 201.3
    assert index("CDD", "2018-04-01", "2018-10-31") == 196.0
    assert index("CDD", "2018-04-01", "2018-10-31", "midpoint") == pytest.approx(173.0, abs=0.051)


def test_seattle_needs_the_daily_mean_rounded_half_up(client):
    station = new_station(client)
    days = [
        {"date": f"2020-02-{day:02}", "tmax": high, "tmin": low}
        for day, (high, low) in enumerate(zip(SEATTLE_MAXIMA, SEATTLE_MINIMA, strict=True), 1)
    ]
    created(client.post(f"/v1/stations/{station}/observations?unit=F", json={"observations": days}))
    period = {"type": "HDD", "start": "2020-02-01", "end": "2020-02-22"}
    assert value(client, station, base=65, unit="F", rounding=1, **period) == 472
    assert value(client, station, base=65, unit="F", **period) == 477.5
    assert value(client, station, preset="us", **period) == 477.5


@pytest.mark.parametrize(
    ("terms", "expected"),
    [
        ({"type": "HDD", "base": 10}, 16.5),
        ({"type": "cdd", "base": 10}, 2),
        ({"type": "HDD", "base": 18}, 46.5),
        ({"type": "CAT"}, 25.5),
        ({"type": "CAT", "rounding": 1}, 26),
        ({"type": "average"}, 6.375),
        ({"type": "AVERAGE", "unit": "F"}, 43.475),
        ({"type": "DAYS_ABOVE", "threshold": 10}, 1),
        ({"type": "days_below", "base": 10}, 2),
    ],
)
def test_each_index_by_hand_over_a_leap_day(client, terms, expected):
    station = upload_days(client, new_station(client), "2020-02-27", [-2.5, 6, 10, 12])
    assert value(client, station, start="2020-02-27", end="2020-03-01", **terms) == expected


def test_missing_days_are_refused_with_their_dates_or_interpolated(client):
    station = upload_days(client, new_station(client), "2020-01-01", [1, None, None, 7, 5, None, 3])
    period = {"type": "CAT", "start": "2020-01-02", "end": "2020-01-06"}
    response = get(client, station, **period)
    assert refused(response) == ("missing_days", "fill")
    assert "2020-01-02, 2020-01-03, 2020-01-06" in response.json()["detail"]
    filled = get(client, station, fill="interpolate", **period).json()
    assert [day["temperature"] for day in filled["daily"]] == [3, 5, 7, 5, 4]
    assert [day["source"] for day in filled["daily"]] == ["filled", "filled", "observed", "observed", "filled"]
    assert (filled["value"], codes(filled)) == (24, ["days_filled"])


@pytest.mark.parametrize(("gap", "status"), [(7, 200), (8, 422)])
def test_interpolation_crosses_a_week_and_no_more(client, gap, status):
    station = upload_days(client, new_station(client), "2020-01-01", [1, *[None] * gap, 9])
    for day in ("2020-01-02", "2020-01-08"):
        assert get(client, station, type="CAT", start=day, end=day, fill="interpolate").status_code == status


def test_climatology_is_the_same_date_in_the_years_before(client):
    station = new_station(client)
    for year, mean in enumerate([1, 2, 3, 4, 10], 2014):
        upload_days(client, station, f"{year}-03-01", [mean, 7])
    upload_days(client, station, "2019-03-02", [6])
    assert value(client, station, type="CAT", start="2019-03-01", end="2019-03-02", fill="climatology") == 4 + 6
    too_few = get(client, station, type="CAT", start="2018-02-28", end="2018-03-01", fill="climatology")
    assert refused(too_few) == ("missing_days", "fill")


def test_an_earlier_revision_gives_the_earlier_value(client):
    station = upload_days(client, new_station(client), "2020-01-01", [1, 2])
    upload_days(client, station, "2020-01-02", [5])
    period = {"type": "CAT", "start": "2020-01-01", "end": "2020-01-02"}
    assert (value(client, station, **period), value(client, station, revision=1, **period)) == (6, 3)


@pytest.mark.parametrize(
    ("terms", "fault"),
    [
        ({"type": "HDD"}, ("missing_base", "base")),
        ({"base": 18}, ("unused_base", "base")),
        ({"type": "HDD", "threshold": 18}, ("field_not_applicable", "threshold")),
        ({"type": "DAYS_ABOVE", "preset": "us"}, ("missing_field", "threshold")),
        ({"type": "HDD", "preset": "us", "unit": "C"}, ("conflicting_fields", "unit")),
        ({"type": "HDD", "preset": "europe"}, ("preset_daily_mean", "daily_mean")),
        ({"type": "HDD", "base": 65}, ("implausible_base", "unit")),
        ({"end": "2020-01-03"}, ("missing_days", "end")),
        ({"end": "2019-12-31"}, ("invalid_period", "end")),
        ({"end": str(date(2020, 1, 1) + timedelta(days=732))}, ("period_too_long", "end")),
        ({"start": "1700-01-01", "end": "1700-01-02", "fill": "interpolate"}, ("missing_days", "fill")),
        ({"start": "2199-12-01", "end": "2199-12-31", "fill": "climatology"}, ("missing_days", "fill")),
        ({"rounding": 0}, ("invalid_request", "rounding")),
        ({"bse": 18}, ("invalid_request", "bse")),
    ],
)
def test_bad_terms_name_their_field(client, terms, fault):
    station = upload_days(client, new_station(client), "2020-01-01", [1, 2])
    assert refused(get(client, station, **{"type": "CAT", "start": "2020-01-01", "end": "2020-01-02"} | terms)) == fault


def test_an_unknown_station_is_not_found(client):
    assert get(client, "stn_none", type="CAT", start="2020-01-01", end="2020-01-02").status_code == 404
