import numpy as np
import pytest

from tests.service.quotes.steps import CAT, JANUARY, created, hand_set, new_station, quote, refused


@pytest.fixture
def series(client):
    url = f"/v1/parameter-sets/{hand_set(client)}/series"
    return lambda headers=None, **query: client.get(url, params=JANUARY | query, headers=headers)


def test_the_series_have_the_law_that_a_quote_prices(client, series):
    totals = np.concatenate([np.sum(series(paths=100, seed=seed).json()["paths"], axis=1) for seed in range(20)])
    index = quote(client, hand_set(client), CAT, valuation_date="2018-01-01")["index"]
    assert (totals.mean(), totals.std()) == pytest.approx((index["mean"], index["std"]), abs=4)


def test_a_seed_gives_the_same_series_in_any_number_and_unit(series):
    (one,), many = series(seed=7).json()["paths"], series(seed=7, paths=3, unit="F").json()["paths"]
    assert many[0] == pytest.approx(np.array(one) * 1.8 + 32, abs=0.002)
    assert many[1] != many[0]


def test_the_csv_of_one_path_uploads_as_a_station(client, series):
    text, station = series({"Accept": "text/csv"}, unit="F").text, new_station(client)
    created(client.post(f"/v1/stations/{station}/observations", content=text))
    stored = client.get(f"/v1/stations/{station}/series?unit=F").json()
    assert (stored["start"], [stored["values"]]) == ("2019-01-01", series(unit="F").json()["paths"])
    assert series(format="csv", paths=2).text.startswith("date,path_1 (C),path_2 (C)\r\n2019-01-01,")


def test_too_much_is_refused(client, series):
    assert refused(series(end="2120-01-01")) == ("period_too_long", "end")
    assert refused(series(end="2060-01-01", paths=100)) == ("too_much_work", "paths")
    assert (
        refused(client.get("/v1/parameter-sets/par_none/series", params=JANUARY), 404)[0] == "parameter_set_not_found"
    )
