from concurrent.futures import ThreadPoolExecutor

import pytest

from degreedesk.errors import Refusal
from degreedesk.service.stations.service import load_station

FIRST = "date,tmax,tmin\n2020-02-28,8,2\n2020-02-29,9,3\n2020-03-02,7,1\n"


def test_create_read_list_delete(client):
    created = client.post("/v1/stations", json={"name": "<script>"})
    url = created.headers["Location"]
    assert client.get("/v1/stations").json()["items"] == [client.get(url).json()] == [created.json()]
    assert client.post(f"{url}/observations", content=FIRST).status_code == 201
    assert client.delete(url).status_code == 204
    assert client.get(url).status_code == client.post(f"{url}/observations", content=FIRST).status_code == 404


def test_a_first_upload_makes_its_station_and_its_days_together_or_neither(client):
    def send(text, **query):
        return client.post("/v1/station-uploads", params={"name": "Kew"} | query, files={"file": ("a.csv", text)})

    refusals = [send(FIRST + "2020-02-30,1,0"), send(FIRST, dry_run=True), send(FIRST, name=""), send("date,tavg\n")]
    assert ([each.status_code for each in refusals], client.get("/v1/stations").json()["items"]) == ([422] * 4, [])
    made = send(FIRST)
    station = client.get(url := made.headers["Location"]).json()
    assert made.json() == station | {"report": client.get(f"{url}/revisions/1").json()["report"]}
    assert (station["name"], station["days"]) == ("Kew", 3)


def test_a_station_is_renamed(client, station):
    assert client.patch(station.url, json={"name": "Kew"}).json() == station.get()
    assert "one line of text" in client.patch(station.url, json={"name": "a\nb"}).json()["detail"]
    assert station.get()["name"] == "Kew"


def test_a_station_of_minima_alone_says_how_far_they_reach(station):
    station.upload("date,tmin (C)\n2020-01-01,2\n2020-01-03,1\n")
    extent = {"first_date": "2020-01-01", "last_date": "2020-01-03", "days": 2}
    assert (station.get()["days"], station.get()["extremes"]) == (0, {"tmax": None, "tmin": extent})


def test_a_station_in_use_is_not_deleted(client, station, shared):
    station.upload(b"".join((shared / "stations/series/dublin.csv").read_bytes().splitlines(True)[:2000]))
    assert client.post("/v1/calibrations", json={"station_id": station.id, "model": "gaussian"}).status_code == 201
    response = client.delete(station.url)
    assert (response.status_code, response.json()["code"]) == (409, "station_in_use")
    assert station.get()["days"] == 1999


def test_uploads_merge_by_element_and_earlier_values_stay(client, station):
    report = station.upload(FIRST)
    assert (report["days"], report["missing_days"], report["revision"]) == (3, 1, 1)
    before = station.days()
    response = station.send([{"date": "2020-02-29", "tmax": 11, "tmin": None}, {"date": "2021-01-01", "tavg": 4}])
    revision = client.get(response.headers["Location"]).json()
    assert (revision["added"], revision["corrected"], revision["report"]) == (1, 1, response.json())
    assert station.days() == before | {"2020-02-29": (11, 3, None), "2021-01-01": (None, None, 4)}
    assert station.days(revision=1) == before
    assert client.post(f"{station.url}/restore", json={"revision": 1}).json()["revision"] == 3
    assert station.days() == before
    client.delete(f"{station.url}/observations", params={"start": "2020-02-29", "end": "2020-12-31"})
    assert list(station.days()) == ["2020-02-28"]
    assert [item["action"] for item in station.get("/revisions")["items"]] == ["removal", "restore", "upload", "upload"]


def test_a_repeat_a_dry_run_and_a_refusal_store_nothing(station):
    dry = station.send(FIRST, dry_run=True)
    assert (dry.status_code, dry.json()["days"], station.days()) == (200, 3, {})
    assert station.upload(FIRST)["revision"] == station.upload(FIRST)["revision"] == 1
    refused = station.send("date,tavg\n2020-05-01,9", "date,tavg\n2020-05-02,warm")
    assert "'part2': Line 2" in refused.json()["detail"]
    assert station.get()["revision"] == 1


@pytest.mark.parametrize("day", [{"date": "2020-02-30"}, {"tmax": "9"}, {"tmax": True}, {"tmean": 9}])
def test_bad_json_names_its_field(station, day):
    response = station.send([{"date": "2020-01-01", "tmin": 1} | day])
    assert response.json()["errors"][0]["field"] == f"observations.0.{next(iter(day))}"


def test_the_two_daily_means_are_never_mixed(station, session):
    station.upload([{"date": "2020-02-28", "tavg": 4}, {"date": "2020-03-01", "tavg": 1}])
    assert load_station(session, station.id).daily_means(None).daily_mean == "reported"
    with pytest.raises(Refusal, match="both tmax and tmin"):
        load_station(session, station.id).daily_means("midpoint")
    assert "reported_mean_unused" in [warning["code"] for warning in station.upload(FIRST)["warnings"]]
    assert station.get("/series")["values"] == [5, 6, None, 4]
    assert station.get("/series", daily_mean="reported")["values"] == [4, None, 1]
    assert load_station(session, station.id, revision=1).daily_means(None).daily_mean == "reported"


def test_reading_back(client, new_station):
    station, copy = new_station("=1+1"), new_station()
    assert station.get("/coverage")["years"] == station.get("/series")["values"] == []
    station.upload(FIRST)
    csv = client.get(f"{station.url}/observations?unit=F", headers={"Accept": "text/csv"}).text
    assert csv.startswith("date,tmax (F),tmin (F),tavg (F)\r\n2020-02-28,46.4,35.6,\r\n")
    copy.upload(csv)
    assert copy.days() == station.days()
    assert list(station.days(cursor=station.get("/observations", limit=2)["next_cursor"])) == ["2020-03-02"]
    [year] = station.get("/coverage")["years"]
    assert (year["year"], year["days"], year["missing_days"]) == (2020, 3, 363)


def test_concurrent_uploads_all_count(station):
    with ThreadPoolExecutor(8) as pool:
        reports = pool.map(lambda day: station.upload([{"date": f"2020-01-0{day}", "tavg": day}]), range(1, 9))
    assert sorted(report["revision"] for report in reports) == list(range(1, 9))
    assert station.get("/series")["values"] == list(range(1, 9))


def test_a_file_is_checked_with_no_station_and_nothing_is_stored(client):
    files = {"file": ("a.csv", "date,tmax,tmin\n2020-01-01,50,32\n2020-01-02,41,30\n")}
    checked = client.post("/v1/file-checks?unit=F", files=files)
    assert (checked.status_code, client.get("/v1/stations").json()["items"]) == (200, [])
    station = client.post("/v1/stations", json={"name": "New"}).json()["id"]
    stored = client.post(f"/v1/stations/{station}/observations?unit=F", files=files).json()
    assert checked.json() == stored | {"dry_run": True, "revision": 0}
    assert client.post("/v1/file-checks", content="no table").status_code == 422
