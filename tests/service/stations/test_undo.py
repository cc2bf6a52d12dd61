"""Taking changes back, and what the station and its fits then are."""

import random
from datetime import date, timedelta

import pytest

from tests.quant.calibration.stations import simulated, station_with
from tests.service.quotes.steps import calibrated, created, refused, upload_days


def undo(station, revision):
    return station.client.post(f"{station.url}/revisions/{revision}/undo")


@pytest.mark.parametrize("seed", range(6))
def test_a_station_is_always_its_standing_uploads_laid_over_each_other(client, station, seed):
    draw, uploads, standing = random.Random(seed), {}, {0: []}
    for step in range(25):
        latest = max(standing)
        kind = draw.choice(["upload", "upload", "undo", "undo", "restore"]) if standing[latest] else "upload"
        if kind == "upload":
            days = [str(date(2019, 12, 29) + timedelta(n)) for n in draw.sample(range(6), draw.randint(1, 4))]
            uploads[latest + 1] = dict.fromkeys(days, 5 + step / 10)
            rows = [{"date": day, "tavg": value} for day, value in uploads[latest + 1].items()]
            station.upload(rows, unit="C", if_different="warn")
            then = [*standing[latest], latest + 1]
        elif kind == "undo":
            undo(station, target := draw.choice(standing[latest]))
            then = [each for each in standing[latest] if each != target]
        else:
            client.post(f"{station.url}/restore", json={"revision": (target := draw.choice([*standing]))})
            then = standing[target]
        expected = {day: (None, None, value) for each in then for day, value in uploads[each].items()}
        assert station.days() == expected, (step, kind)
        standing[station.get()["revision"]] = then if station.get()["revision"] > latest else standing[latest]
    listed = station.get("/revisions")["items"]
    assert {each["revision"] for each in listed if each["undone"]} == uploads.keys() - set(standing[max(standing)])


def test_what_has_been_taken_back_cannot_be_undone(station):
    for day in ("2020-01-01", "2020-01-02"):
        station.upload([{"date": day, "tavg": 4}], unit="C")
    assert undo(station, 1).json()["first_date"] == "2020-01-02"
    assert (station.get("/revisions/3")["action"], station.get("/revisions/3")["target"]) == ("undo", 1)
    assert [refused(undo(station, each))[0] for each in (1, 3)] == ["nothing_to_undo"] * 2
    assert refused(undo(station, 4), 404)[0] == "revision_not_found"


def test_an_undone_upload_no_longer_names_the_station(client, station):
    def named(name, day):
        return f"station,date,tavg (C)\n{name},2020-01-0{day},4\n"

    station.upload([{"date": "2020-01-01", "tavg": 4}], unit="C")
    station.upload(named("Theirs", 2))
    assert refused(station.send(named("Ours", 3)), 409)[0] == "other_station"
    client.post(f"{station.url}/restore", json={"revision": 1})
    assert station.upload(named("Ours", 3))["warnings"] == []


def test_the_list_says_how_each_fit_stands_to_the_data(client, fitted_once):
    def statuses():
        return [each["data_status"] for each in reversed(client.get("/v1/parameter-sets").json()["items"])]

    station = station_with(client, simulated(years=4))
    path = f"/v1/stations/{station}"
    calibrated(client, station, model="gaussian")
    upload_days(client, station, "1984-06-01", [15.0])
    calibrated(client, station, model="gaussian")
    assert statuses() == ["older", "current"]
    client.post(f"{path}/revisions/2/undo")
    assert statuses() == ["current", "undone"]
    client.post(f"{path}/restore", json={"revision": 2})
    assert statuses() == ["older", "current"]
    request = client.get("/v1/parameter-sets").json()["items"][0]["request"]
    assert created(client.post("/v1/calibrations", json=request))["request"] == request
