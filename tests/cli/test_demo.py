from concurrent.futures import ThreadPoolExecutor
from datetime import date
from types import SimpleNamespace

import pytest

from benchmarks.demo import DEMO_QUOTE
from degreedesk.cli import startup
from degreedesk.cli.demo import FITTED_TO, install_demo
from degreedesk.quant.models.paper import PARIS
from degreedesk.service.settings import Settings
from tests.service.quotes.steps import codes, created, upload_days

BOOK = "/v1/books/bok_demo"


@pytest.fixture
def client(make_client):
    return make_client(max_inline_seconds=60)


def install(client, day=FITTED_TO):
    with client.app.state.sessions.begin() as session:
        install_demo(session, day)


def temperatures(client, station="stn_demo"):
    return client.get(f"/v1/stations/{station}/series").json()["values"]


def value_book(client, day):
    return created(client.post(f"{BOOK}/valuations", json={"valuation_date": str(day), "scenarios": 10_000}))


def statuses(valuation):
    return [each["status"] for each in valuation["positions"]]


def test_simultaneous_starts_install_one_labelled_demo(client):
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(install, [client] * 4))
    station = client.get("/v1/stations/stn_demo").json()
    assert "simulated" in station["name"]
    assert (station["revision"], station["last_date"]) == (1, str(FITTED_TO))
    fitted = client.get("/v1/parameter-sets/par_demo").json()
    assert (fitted["model"], fitted["warnings"]) == ("two_factor", [])
    assert fitted["parameters"]["kappa"] == pytest.approx(PARIS.kappa, rel=0.1)
    valuation = value_book(client, FITTED_TO)
    assert statuses(valuation) == ["settled", "running", *["forward"] * 3]
    assert set(codes(valuation)) <= {"no_forecast"}
    assert valuation["dependence"]["months"][1]["correlations"][1] == pytest.approx([0.9, 1, 0.75], abs=0.1)


def test_a_deleted_parameter_set_comes_back_the_same(client):
    install(client)
    parameters = client.get("/v1/parameter-sets/par_demo").json()["parameters"]
    for url in (BOOK, "/v1/parameter-sets/par_demo"):
        assert client.delete(url).status_code == 204
    install(client, date(2027, 6, 1))
    assert client.get("/v1/parameter-sets/par_demo").json()["parameters"] == parameters


@pytest.mark.parametrize(
    ("day", "running"), [(date(2028, 2, 28), 3), (date(2029, 3, 31), 0), (date(2080, 12, 31), 2)], ids=str
)
def test_a_new_demo_is_current_and_prices_a_dated_request_as_ever(client, day, running):
    install(client, day)
    assert {each["last_date"] for each in client.get("/v1/stations").json()["items"]} == {str(day)}
    valuation = value_book(client, day)
    assert sorted(statuses(valuation)) == [*["forward"] * (4 - running), *["running"] * running, "settled"]
    assert "stale_data" not in codes(valuation) and valuation["std"] > 1000
    quote = created(client.post("/v1/quotes", json=DEMO_QUOTE))
    # As release ea60af2 priced it.
    assert (quote["expected_payoff"], quote["warnings"]) == (pytest.approx(2231.67, rel=1e-3), [])


def test_a_later_start_adds_days_and_covers_and_undoes_nothing(client, today_is):
    today_is("2027-02-11")
    install(client, date(2027, 1, 10))
    upload_days(client, "stn_demo_north", "2027-01-10", [1.25, 2.25])
    before = temperatures(client, "stn_demo_north")
    positions = client.get(f"{BOOK}/positions").json()["items"]
    [winter] = [each for each in positions if each["parameter_set_id"] == "par_demo_north"]
    assert client.delete(f"{BOOK}/positions/{winter['id']}").status_code == 204

    for _ in range(2):
        install(client, day := date(2027, 2, 10))
    assert temperatures(client, "stn_demo_north")[:-30] == before
    assert client.get("/v1/stations/stn_demo").json()["revision"] == 2
    # January's cover has ended, and the next is booked. The winter's stays out.
    assert statuses(value_book(client, day)) == ["settled", "settled", "running", "running", "forward"]


def test_a_users_day_in_the_future_or_with_no_mean_leaves_no_gap(client):
    install(client)
    days = [{"date": "2026-12-01", "tmax": 8, "tmin": 2}, {"date": "2026-12-05", "tavg": 1.25}]
    created(client.post("/v1/stations/stn_demo/observations?unit=C", json={"observations": days}))
    for day in (4, 6):
        install(client, date(2026, 12, day))
    means = temperatures(client)
    assert None not in means and means[-2] == 1.25


@pytest.mark.slow
def test_the_weather_does_not_depend_on_when_it_was_added(client):
    for day in (FITTED_TO, date(2027, 5, 1), date(2075, 1, 1)):
        install(client, day)
    in_steps = temperatures(client)
    for url in (BOOK, "/v1/parameter-sets/par_demo", "/v1/stations/stn_demo"):
        assert client.delete(url).status_code == 204
    install(client, date(2075, 1, 1))
    assert temperatures(client) == in_steps and None not in in_steps


def test_a_running_server_adds_each_day_as_it_ends_and_outlives_a_failure(client, database_url, monkeypatch, caplog):
    install(client)
    minutes, ends = iter([(FITTED_TO, install_demo), (date(2026, 12, 1), None), (date(2026, 12, 1), install_demo)]), []

    def next_minute(seconds):
        ends.append(client.get("/v1/stations/stn_demo").json()["last_date"])
        day, installer = next(minutes)
        monkeypatch.setattr("degreedesk.schemas.examples.yesterday", lambda: day)
        monkeypatch.setattr(startup, "install_demo", installer)

    monkeypatch.setattr(startup, "time", SimpleNamespace(sleep=next_minute))
    with pytest.raises(StopIteration):
        startup._keep_demo_current(Settings(database_url=database_url), FITTED_TO)
    assert ends == [*["2026-11-30"] * 3, "2026-12-01"]
    assert caplog.text.count("could not be stored") == 1
