"""Calibrations of maxima and minima, and what is priced on them."""

import pytest

from tests.service.quotes.steps import calibrated, codes, created, post_quote, quote, refused, terms, upload_berlin

SUMMER = {"element": "tmax", "start": "2019-06-01", "end": "2019-08-31"}
HOT_DAYS = SUMMER | {"type": "DAYS_ABOVE", "threshold": 30, "inclusive": True}
CALL = {"type": "call", "strike_quantile": 0.8}


@pytest.fixture
def maxima(client, shared, fitted_once):
    station = upload_berlin(client, shared)
    return station, calibrated(client, station, element="tmax", end="2018-12-02")


def test_a_set_prices_its_own_element_alone(client, maxima):
    station, fitted = maxima
    stored = client.get(f"/v1/parameter-sets/{fitted}").json()
    assert (stored["element"], stored["quantile_map"], stored["daily_mean"]) == ("tmax", True, None)
    for parameter_set, element, method in (
        (fitted, "tmin", "auto"),
        (fitted, "mean", "burn"),
        (calibrated(client, station), "tmax", "auto"),
    ):
        answer = post_quote(client, parameter_set, HOT_DAYS | {"element": element}, CALL, method=method)
        assert refused(answer) == ("element_mismatch", "contract.index.element")
        assert f'"element": "{element}"' in answer.json()["detail"]


@pytest.mark.slow
@pytest.mark.parametrize(
    "index",
    [HOT_DAYS, HOT_DAYS | {"type": "SPELL_ABOVE"}, SUMMER | {"type": "MAXIMUM"}, SUMMER | {"type": "CDD", "base": 25}],
    ids=lambda index: index["type"],
)
def test_the_model_is_near_its_stations_past_years(client, maxima, index):
    answer = quote(client, maxima[1], index, CALL)
    past, distribution = answer["history"]["burn"]["detrended"], answer["index"]
    assert distribution["mean"] == pytest.approx(past["index_mean"], abs=0.6 * past["index_std"])
    assert distribution["std"] == pytest.approx(past["index_std"], rel=0.35)
    assert answer["estimation_range"]["low"] < answer["expected_payoff"] < answer["estimation_range"]["high"]
    assert (answer["method"], len(distribution["daily"]), codes(answer)) == ("control_variate", 92, [])


def test_a_set_posted_back_needs_its_element_and_gives_the_same_price(client, maxima):
    station, fitted = maxima
    body = {"model": "two_factor", "parameters": client.get(f"/v1/parameter-sets/{fitted}").json()["parameters"]}
    assert refused(client.post("/v1/parameter-sets", json=body)) == ("missing_field", "element")
    copy = created(client.post("/v1/parameter-sets", json=body | {"element": "tmax"}))["id"]
    first, second = (quote(client, each, HOT_DAYS, CALL, station_id=station) for each in (fitted, copy))
    assert first["expected_payoff"] == second["expected_payoff"]
    csv = client.get(f"/v1/parameter-sets/{copy}/series?start=2020-07-01&end=2020-07-02&format=csv").text
    assert csv.startswith("date,tmax (C)")
    body["parameters"]["quantile_map"][3].reverse()
    answer = client.post("/v1/parameter-sets", json=body | {"element": "tmax"})
    assert refused(answer) == ("invalid_parameters", "parameters.quantile_map")


def test_an_extreme_that_has_been_reached_stands(client, maxima):
    highest = SUMMER | {"type": "MAXIMUM"}
    fell = client.get(f"/v1/stations/{maxima[0]}/index", params=highest | {"end": "2019-08-20"}).json()["value"]
    reached = {"type": "binary", "strike": fell, "limit": 100}
    answer = quote(client, maxima[1], highest, reached, valuation_date="2019-08-20")
    assert answer["expected_payoff"] == pytest.approx(100)
    assert answer["index"]["accrued"] == answer["index"]["quantiles"]["0.5"] == fell


def test_a_degree_more_on_every_day_raises_the_maximum_by_one(client, maxima):
    body = terms(maxima[1], SUMMER | {"type": "MAXIMUM"}, {"type": "swap", "strike": 35}, vary={"shift": [1]})
    assert created(client.post("/v1/sensitivities", json=body))["scenarios"][0]["change"] == pytest.approx(1, abs=0.02)


def test_a_backtest_maps_the_element(client, maxima, finish_job):
    contract = {"index": HOT_DAYS | {"type": "SPELL_ABOVE"}, "payoff": CALL}
    body = {"station_id": maxima[0], "contract": contract, "first_year": 2019, "forecasters": ["two_factor"]}
    [year] = client.get(finish_job(client.post("/v1/backtests", json=body))["result_url"]).json()["years"]
    fitted = calibrated(client, maxima[0], element="tmax", end=year["valuation_date"])
    answer = quote(client, fitted, contract["index"], CALL, valuation_date=year["valuation_date"])
    assert year["forecasts"][0]["priced"] == pytest.approx(answer["expected_payoff"], rel=0.05)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "index", "expected"),
    [
        ({}, {"type": "MINIMUM", "start": "2019-01-01", "end": "2019-01-31"}, ["winter_minimum"]),
        ({}, {"type": "MINIMUM", "start": "2019-05-01", "end": "2019-05-31"}, []),
        ({}, {"type": "SPELL_BELOW", "threshold": 0, "start": "2019-01-01", "end": "2019-01-31"}, ["cold_spell"]),
        ({}, {"type": "DAYS_BELOW", "threshold": 0, "start": "2019-01-01", "end": "2019-01-31"}, []),
        ({"quantile_map": False}, {"type": "MINIMUM", "start": "2019-05-01", "end": "2019-05-31"}, ["extreme_days"]),
    ],
)
def test_the_kinds_that_one_kappa_misprices_warn_only_under_it(client, shared, options, index, expected):
    station, terms = upload_berlin(client, shared), {"element": "tmin", "end": "2018-12-02"}
    for asked, warned in ((options | {"seasonal_kappa": False, "day_shape": False}, expected), ({}, [])):
        minima = calibrated(client, station, **terms, **asked)
        assert codes(quote(client, minima, index | {"element": "tmin"}, CALL)) == warned
