"""The coming days' distributions, against the prices of covers on them."""

import pytest

from tests.service.quotes.steps import calibrated, codes, created, hand_set, quote, refused, upload_berlin

DAY = "2018-12-02"


def outlook(client, **request):
    response = client.post("/v1/outlooks", json=request)
    assert response.status_code == 200, response.text
    return response.json()


@pytest.mark.parametrize("element", ["mean", "tmin"])
def test_each_quantile_is_passed_as_often_as_plain_paths_pass_it(client, shared, element):
    station = upload_berlin(client, shared, first="2004")
    fitted = calibrated(client, station, element=element, end=DAY)
    days = [{"date": f"2018-12-0{day}", "tmax": -2, "tmin": -8} for day in range(3, 8)]
    forecast = created(client.post(f"/v1/stations/{station}/forecasts", json={"issued": "2018-12-03", "days": days}))
    terms = {"forecast": {"id": forecast["id"], "bias": 1}}
    made = outlook(client, parameter_set_id=fitted, valuation_date=DAY, unit="F", days=12, **terms)
    alone = outlook(client, parameter_set_id=fitted, valuation_date=DAY, unit="F", days=12, use_forecast=False)

    read = client.get(f"/v1/stations/{station}/series?start=2018-11-19&end={DAY}&unit=F&element={element}").json()
    assert [day["temperature"] for day in made["observed"]] == pytest.approx(read["values"], abs=1e-3)
    assert [day["forecast"] for day in made["days"]] == [{"mean": 23, "tmin": 17.6}[element]] * 5 + [None] * 7
    assert [day["mean_without_forecast"] for day in made["days"]] == [day["mean"] for day in alone["days"]]
    for day in (made["days"][0], made["days"][-1]):
        index = {"type": "CAT", "element": element, "unit": "F", "start": day["date"], "end": day["date"]}
        ladder = {"strikes": list(day["quantiles"].values())}
        binary = {"type": "binary", "direction": "below", "strike": day["mean"]}
        priced = quote(client, fitted, index, binary, method="monte_carlo", paths=200_000, ladder=ladder, **terms)
        chances = [rung["expected_payoff"] for rung in priced["ladder"]]
        assert chances == pytest.approx(list(map(float, day["quantiles"])), abs=0.005)
        assert priced["index"]["mean"] == pytest.approx(day["mean"], abs=1e-3)


def test_a_set_with_no_station_needs_a_date_and_has_no_past(client):
    fitted = hand_set(client)
    assert refused(client.post("/v1/outlooks", json={"parameter_set_id": fitted})) == (
        "missing_field",
        "valuation_date",
    )
    made = outlook(
        client, parameter_set_id=fitted, valuation_date=DAY, state={"temperature": 45}, accept=["implausible_state"]
    )
    assert (made["observed"], len(made["days"]), codes(made)) == ([], 28, ["implausible_state"])
    assert made["days"][0]["mean"] > 35 > 10 > made["days"][-1]["mean"]


def test_days_after_the_last_observation_are_gaps(client, shared, today_is):
    fitted = calibrated(client, upload_berlin(client, shared, first="2009"))
    assert refused(client.post("/v1/outlooks", json={"parameter_set_id": fitted})) == ("stale_data", "valuation_date")
    today_is("2020-01-03")
    assert outlook(client, parameter_set_id=fitted)["valuation_date"] == "2019-12-31"
    made = outlook(client, parameter_set_id=fitted, valuation_date="2020-01-05", past_days=6)
    assert [day["temperature"] is None for day in made["observed"]] == [False] + [True] * 5
    assert "stale_data" in codes(made)
