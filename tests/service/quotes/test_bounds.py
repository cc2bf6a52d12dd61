"""All of a request's work is counted, and only so much of what it loads is held."""

import gc

import pytest

from degreedesk.service.pricing import market
from degreedesk.service.quotes import grid
from degreedesk.valuation.market import StationData
from tests.service.books.steps import DAY, basket_of, contract, new_site, post_quote
from tests.service.quotes.steps import CALL, refused, upload_days


@pytest.fixture
def revised(client):
    """A station of 20 years at each of its 12 revisions, for burn."""
    station = new_site(client, 0)["station_id"]
    for day in range(1, 12):
        upload_days(client, station, f"2018-01-{day:02}", [5.05])
    return [{"station_id": station, "revision": revision} for revision in range(1, 13)]


def prices(client, sources):
    items = [source | contract() | {"method": "burn", "valuation_date": str(DAY)} for source in sources]
    return client.post("/v1/prices", json={"quotes": items}).json()["items"]


def test_loading_and_burn_count_against_a_grids_allowance(make_client, revised):
    for sources in (revised, [revised[0]] * 40):
        first, *_, last = prices(make_client(max_prices_seconds=0.03), sources)
        assert (first["method"], last["error"]["code"]) == ("burn", "too_much_work")


def test_they_can_make_a_quote_a_job(make_client, revised):
    client = make_client(max_inline_seconds=0.03)
    sources = (revised[0], basket_of(revised, *[1] * 12))
    assert [post_quote(client, source, method="burn").status_code for source in sources] == [201, 202]


def test_a_grid_lets_go_of_its_stations_and_still_reads_one_revision(client, revised, monkeypatch):
    latest, held, real = {"station_id": revised[0]["station_id"]}, [], market.load_station
    sources = [latest, *revised, latest]
    expected = prices(client, sources)

    def load_station(*arguments):
        held.append(sum(type(each) is StationData for each in gc.get_objects()))
        if len(held) == 5:
            upload_days(client, latest["station_id"], "2017-01-10", [-3.05])
        return real(*arguments)

    monkeypatch.setattr(grid, "_YEARS_AT_ONCE", 50)
    monkeypatch.setattr(market, "load_station", load_station)
    gc.collect()
    assert prices(client, sources)[-1] == expected[-1] != prices(client, [latest])[0]
    assert max(held) - held[0] <= 3


def test_one_request_may_read_only_so_many_years(client, revised, monkeypatch):
    monkeypatch.setattr(market, "MOST_STATION_YEARS", 100)
    assert post_quote(client, basket_of(revised, *[1] * 5), method="burn").status_code == 201
    assert refused(post_quote(client, basket_of(revised, *[1] * 6), method="burn"))[0] == "too_much_work"


def test_a_tolerance_that_would_take_too_long_ends_its_job(client, finish_job, monkeypatch):
    monkeypatch.setattr("degreedesk.valuation.run.MOST_JOB_SECONDS", 2)
    queued = post_quote(
        client, new_site(client, 0), payoff=CALL | {"strike": 450}, method="monte_carlo", tolerance=1e-5
    )
    assert finish_job(queued)["error"]["errors"][0]["field"] == "tolerance"
