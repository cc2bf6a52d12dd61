import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from tests.service.quotes.steps import CAT, HDD, JANUARY, codes, new_station, post_quote, quote, refused, upload_days

MEANS = [float(2 + (7 * day) % 5) for day in range(31)]


@pytest.fixture
def station(client):
    return upload_days(client, new_station(client), "2019-01-01", MEANS)


@settings(max_examples=10, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    st.sampled_from([CAT, HDD, HDD | {"rounding": 1}, {"type": "DAYS_BELOW", "threshold": 4.5, **JANUARY}]),
    st.sampled_from(["call", "put", "swap", "straddle"]),
    st.floats(-30, 30),
)
def test_the_price_goes_to_the_settlement(client, paris, station, index, kind, distance):
    terms = {name: value for name, value in index.items() if value is not None}
    fixed = client.get(f"/v1/stations/{station}/index", params=terms).json()["value"]
    paid = {"call": max(distance, 0), "put": max(-distance, 0), "swap": distance, "straddle": abs(distance)}[kind]
    payoff = {"type": kind, "strike": fixed - distance}
    early, eve, last, later = (
        quote(client, paris, index, payoff, station_id=station, valuation_date=day)
        for day in ("2019-01-10", "2019-01-30", "2019-01-31", "2019-06-01")
    )
    for settled in (last, later):
        assert (settled["status"], settled["method"], settled["standard_error"]) == ("settled", "settlement", 0)
        assert (settled["expected_payoff"], settled["index"]["mean"]) == (pytest.approx(paid, abs=1e-9), fixed)
        assert settled["risk"]["std"] == settled["index"]["std"] == 0
    assert (eve["status"], eve["index"]["observed_days"]) == ("running", 30)
    assert eve["index"]["std"] < min(2.5, early["index"]["std"] / 5)
    # One day can move the payoff by no more than it moves the index.
    assert abs(eve["expected_payoff"] - paid) <= abs(eve["index"]["mean"] - fixed) + eve["index"]["std"]


def test_a_running_contract_is_the_rest_of_its_period_at_a_lower_strike(client, paris, station):
    on_day = {"station_id": station, "valuation_date": "2019-01-20"}
    running = quote(client, paris, CAT, {"type": "call", "strike": 130}, **on_day)
    rest = quote(
        client, paris, CAT | {"start": "2019-01-21"}, {"type": "call", "strike": 130 - sum(MEANS[:20])}, **on_day
    )
    assert running["index"]["accrued"] == sum(MEANS[:20])
    assert running["expected_payoff"] == pytest.approx(rest["expected_payoff"])
    assert [day["source"] for day in running["index"]["daily"]] == ["observed"] * 20 + ["expected"] * 11
    assert (running["state"]["source"], running["state"]["temperature"]) == ("station", MEANS[19])


def test_missing_days_need_a_fill_rule_which_reads_nothing_later(client, paris):
    station = upload_days(client, new_station(client), "2019-01-01", [1, None, 5, 6, None, 2])
    filled, swap = CAT | {"fill": "interpolate"}, {"type": "swap", "strike": 150}
    response = post_quote(client, paris, CAT, swap, station_id=station, valuation_date="2019-01-04")
    assert refused(response) == ("missing_days", "contract.index.fill")
    assert "2019-01-02" in response.json()["detail"]
    result = quote(client, paris, filled, swap, station_id=station, valuation_date="2019-01-04")
    assert (result["index"]["accrued"], codes(result)) == (15, ["days_filled"])
    response = post_quote(client, paris, filled, swap, station_id=station, valuation_date="2019-01-05")
    assert refused(response) == ("missing_days", "contract.index.fill")


def test_a_period_that_is_over_by_default_says_so(client, paris, station):
    assert codes(quote(client, paris, station_id=station, valuation_date=None)) == ["already_settled"]
    response = post_quote(
        client, paris, HDD, {"type": "put", "strike_quantile": 0.1}, station_id=station, valuation_date=None
    )
    assert refused(response) == ("already_settled", "contract.payoff.strike_quantile")


@pytest.mark.parametrize(("kind", "so_far"), [("CAT", sum(MEANS[:9])), ("AVERAGE", sum(MEANS[:9]) / 9), ("MAXIMUM", 6)])
def test_a_price_and_a_quote_have_the_index_so_far(client, paris, station, kind, so_far):
    running = quote(client, paris, CAT | {"type": kind}, station_id=station, valuation_date="2019-01-09", paths=256)
    [price] = client.post("/v1/prices", json={"quotes": [running["request"]]}).json()["items"]
    assert price["so_far"] == running["so_far"] == {"value": pytest.approx(so_far), "days": 9}
    assert quote(client, paris, CAT, station_id=None)["so_far"] is None
