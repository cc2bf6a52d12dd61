from datetime import date, timedelta

import pytest
from sqlalchemy import insert, select

from degreedesk.errors import NotFound
from degreedesk.quant.observations.series import DailyMean, Element
from degreedesk.service.db import END_OF_TIME, utc_now
from degreedesk.service.forecasts.service import earlier_forecasts, load_forecast
from degreedesk.service.forecasts.tables import ForecastRow
from degreedesk.service.jobs.submit import Jobs
from degreedesk.service.quotes.tables import QuoteRow
from degreedesk.service.studies.tables import StudyRow
from tests.ingest.forecasts.steps import ISSUED, TABLE, met_norway


def new_station(client):
    return client.post("/v1/stations", json={"name": "Test"}).headers["Location"]


@pytest.fixture
def station(client):
    return new_station(client)


@pytest.fixture
def upload(client, station):
    def send(issued=ISSUED, url=station, **query):
        response = client.post(f"{url}/forecasts", params={"issued": issued, "unit": "C"} | query, content=TABLE)
        assert response.status_code == 201, response.text
        return response.json()["id"]

    return send


def test_an_upload_is_read_back_and_leaves_the_observations_alone(client, station):
    response = client.post(f"{station}/forecasts?issued={ISSUED}&unit=F&source=<b>Ü", files=[("file", ("a", TABLE))])
    forecast = response.json()
    assert (response.status_code, forecast["id"][:4], forecast["unit"], forecast["source"]) == (
        201,
        "fct_",
        "F",
        "<b>Ü",
    )
    assert forecast["days"][0] == pytest.approx(
        {"date": ISSUED, "mean": -15, "tmax": -23 / 1.8, "tmin": -31 / 1.8, "spread": None}
    )
    assert client.get(response.headers["Location"]).json() == forecast
    assert client.get(station).json()["revision"] == 0
    elsewhere = client.get(f"{new_station(client)}/forecasts/{forecast['id']}")
    assert (elsewhere.status_code, elsewhere.json()["code"]) == (404, "forecast_not_found")


def test_a_dry_run_or_a_refusal_stores_nothing(client, station):
    trial = client.post(f"{station}/forecasts?dry_run=true", json=met_norway())
    assert (trial.status_code, trial.json()["id"], len(trial.json()["days"])) == (200, None, 3)
    assert client.post(f"{station}/forecasts?issued=2026-02-01", json=met_norway()).status_code == 422
    assert client.post("/v1/stations/stn_none/forecasts", json=met_norway()).status_code == 404
    assert client.get(f"{station}/forecasts").json()["items"] == []


def test_the_list_is_paged_and_filtered_by_issue(client, station, upload):
    ids = [upload(day) for day in ("2026-01-12", "2026-01-13", ISSUED)]
    upload(url=new_station(client))

    def page(**query):
        answer = client.get(f"{station}/forecasts", params=query).json()
        return [item["id"] for item in answer["items"]], answer["next_cursor"]

    first, cursor = page(limit=2)
    assert (first, page(cursor=cursor)) == ([ids[2], ids[1]], ([ids[0]], None))
    assert page(issued="2026-01-13") == page(issued_from="2026-01-13", issued_to="2026-01-13") == ([ids[1]], None)


def test_the_route_has_an_uploads_limits_keys_and_retries(make_client, tmp_path):
    (tmp_path / "keys").write_text(f"desk write {'w' * 32}\naudit read {'r' * 32}\n")
    client = make_client(api_keys_file=tmp_path / "keys", max_body_bytes=50, max_upload_bytes=500)
    client.headers["Authorization"] = f"Bearer {'w' * 32}"
    url = f"{new_station(client)}/forecasts?issued={ISSUED}&unit=C"
    first, again = (client.post(url, content=TABLE, headers={"Idempotency-Key": "a"}).json() for _ in range(2))
    assert (first["created_by"], again) == ("desk", first)
    assert client.post(url, content=TABLE * 10).status_code == 413
    assert client.post(url, content=TABLE, headers={"Authorization": f"Bearer {'r' * 32}"}).status_code == 403


def test_a_forecast_is_deleted_alone_or_with_its_station(client, session, station, upload):
    gone, kept = upload(), upload()
    load_forecast(session, gone)
    assert [client.delete(f"{station}/forecasts/{gone}").status_code for _ in range(2)] == [204, 404]
    with pytest.raises(NotFound) as caught:
        load_forecast(session, gone)
    assert caught.value.field == "forecast.id"
    assert session.scalars(select(ForecastRow.id)).all() == [kept]
    assert client.delete(station).status_code == 204
    assert session.scalars(select(ForecastRow.id)).all() == []


@pytest.mark.parametrize(
    ("table", "columns"), [(StudyRow, {}), (QuoteRow, {"valuation_date": date.max, "summary": ""})]
)
def test_a_stored_result_holds_its_forecast(client, session, station, upload, table, columns):
    id = upload()
    session.execute(insert(table).values(id="result", created_at=utc_now(), document="", forecast_id=id, **columns))
    session.commit()
    assert client.delete(f"{station}/forecasts/{id}").json()["code"] == "forecast_in_use"
    assert client.delete(station).json()["code"] == "station_in_use"


def test_a_job_holds_its_forecast_until_it_ends(client, session, station, upload):
    id = upload()
    job = Jobs(session, client.app.state.queue, 10).submit("quote", {}, forecast_id=id).headers["Location"]
    session.commit()
    assert client.delete(f"{station}/forecasts/{id}").status_code == 409
    assert client.post(f"{job}/cancel").json()["status"] == "cancelled"
    assert client.delete(f"{station}/forecasts/{id}").status_code == 204


def test_a_valuation_gets_one_shared_object_with_the_warnings_that_bear_on_it(client, session, station, upload):
    id = client.post(f"{station}/forecasts?issued={ISSUED}", json=met_norway(range(0, 72, 3))).json()["id"]
    forecast = load_forecast(session, id)
    assert forecast is load_forecast(session, id)
    assert (forecast.source, [warning.code for warning in forecast.warnings]) == ("MET Norway", ["coarse_steps"])
    series = [*(forecast.means[rule] for rule in DailyMean), forecast.extremes[Element.TMIN]]
    assert [each.values.round(2).tolist() for each in series] == [[5, 6, 7], [5, 6, 7], [1, 2, 3]]
    assert not any(each.values.flags.writeable for each in series)
    plain = load_forecast(session, upload("2026-01-15"))
    assert (list(plain.means), plain.warnings) == ([DailyMean.MIDPOINT], ())


def test_earlier_forecasts_are_the_latest_of_each_day_from_the_same_source(client, session, upload):
    unnamed, _ = upload("2026-01-12"), upload("2026-01-12", source="B")
    _, corrected = upload("2026-01-11", source="A"), upload("2026-01-11", source="A")
    upload("2026-01-10"), upload("2026-01-13", url=new_station(client))

    def earlier(**query):
        forecast = load_forecast(session, upload(**query))
        return [
            each.id
            for each in earlier_forecasts(
                session, forecast, date(2026, 1, 11), forecast.issued - timedelta(1), END_OF_TIME
            )
        ]

    assert (earlier(source="A"), earlier()) == ([corrected], [unnamed])


def test_a_table_issued_before_its_days_is_no_observation(client, station):
    def send(issued):
        return client.post(f"{station}/observations", content=f"issued,date,tavg (C)\n{issued},2026-01-14,1\n")

    assert (send("2026-01-13").json()["code"], send("2026-01-15").status_code) == ("forecast_file", 201)
