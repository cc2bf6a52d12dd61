"""What is refused, and what draws a warning."""

from datetime import date, timedelta

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from tests.service.quotes.steps import (
    CALL,
    CAT,
    HDD,
    codes,
    hand_set,
    new_station,
    post_quote,
    quote,
    refused,
    upload_days,
)

COLLAR = {"type": "collar", "lower_strike": 300, "upper_strike": 350}
PAYOFF = "contract.payoff."
REFUSALS = [
    ({"index": HDD | {"end": "2018-12-31"}}, "invalid_period", "contract.index.end"),
    ({"index": CAT | {"base": 18}}, "unused_base", "contract.index.base"),
    ({"valuation_date": "2008-01-01"}, "horizon_too_long", "contract.index.end"),
    ({"valuation_date": None}, "missing_field", "valuation_date"),
    ({"valuation_date": "2019-01-01"}, "station_required", "valuation_date"),
    ({"payoff": CALL | {"limit": -1}}, "invalid_request", PAYOFF + "limit"),
    ({"payoff": CALL | {"tick": 1e6, "limit": 1}}, "limit_too_small", PAYOFF + "limit"),
    ({"payoff": {"type": "call"}}, "missing_field", PAYOFF + "strike"),
    ({"payoff": CALL | {"strike_quantile": 0.9}}, "conflicting_fields", PAYOFF + "strike"),
    ({"payoff": CALL | {"upper_strike": 400}}, "field_not_applicable", PAYOFF + "upper_strike"),
    ({"payoff": CALL | {"direction": "above"}}, "field_not_applicable", PAYOFF + "direction"),
    ({"payoff": COLLAR | {"strike": 0}}, "field_not_applicable", PAYOFF + "strike"),
    ({"payoff": COLLAR | {"upper_strike": 200}}, "invalid_strikes", PAYOFF + "upper_strike"),
    ({"payoff": CALL | {"type": "binary", "tick": 2, "limit": 9}}, "conflicting_fields", PAYOFF + "tick"),
    ({"method": "fft"}, "fft_not_exact", "method"),
    ({"method": "fft", "payoff": {"type": "put", "strike_quantile": 0.1}}, "fft_not_exact", "method"),
    ({"method": "burn"}, "station_required", "station_id"),
    ({"method": "burn", "paths": 1000}, "field_not_applicable", "paths"),
    ({"method": "index_fit", "state": {}}, "field_not_applicable", "state"),
    ({"history": {"distribution": "gamma"}}, "field_not_applicable", "history.distribution"),
    ({"history": {"years": 10}}, "station_required", "station_id"),
    ({"revision": 1}, "field_not_applicable", "revision"),
    ({"paths": 1000, "tolerance": 0.01}, "conflicting_fields", "paths"),
    ({"paths": 10**9}, "invalid_request", "paths"),
    ({"premium": {"std_share": 0.1, "cost_of_capital": 0.1}}, "conflicting_fields", "premium.cost_of_capital"),
    ({"premium": {"payment_date": "2019-01-30"}}, "invalid_payment_date", "premium.payment_date"),
    ({"ladder": {}}, "missing_field", "ladder"),
    ({"ladder": {"strikes": [1] * 101, "limits": [1] * 5}}, "ladder_too_large", "ladder"),
    ({"payoff": COLLAR, "ladder": {"strikes": [1]}}, "field_not_applicable", "ladder.strikes"),
    ({"payoff": CALL | {"type": "binary"}, "ladder": {"limits": [1, None]}}, "missing_field", "ladder.limits.1"),
]


@pytest.mark.parametrize("headers", [None, {"Prefer": "respond-async"}])
def test_bad_requests_name_their_field_and_store_nothing(client, paris, headers):
    for changes, code, field in REFUSALS:
        assert refused(post_quote(client, paris, headers=headers, **changes)) == (code, field), changes
    assert refused(post_quote(client, None, headers=headers)) == ("missing_field", "parameter_set_id")
    assert refused(post_quote(client, "par_none", headers=headers), 404)[1] == "parameter_set_id"
    assert refused(post_quote(client, paris, headers=headers, station_id="stn_none"), 404)[1] == "station_id"
    assert client.get("/v1/quotes").json()["items"] == []


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        (
            {"index": HDD | {"base": 65, "unit": "C"}, "payoff": {"type": "call", "strike_quantile": 0.9}},
            "implausible_base",
        ),
        ({"index": HDD | {"base": 18, "unit": "F"}, "payoff": {"type": "swap", "strike": 0}}, "implausible_base"),
        ({"payoff": CALL | {"strike": 710}}, "strike_out_of_range"),
        ({"payoff": CALL | {"strike": 0.9}}, "strike_out_of_range"),
        ({"payoff": CALL | {"tick": 1000, "limit": 40}}, "limit_below_tick"),
        ({"index": CAT, "paths": 1000}, "paths_not_needed"),
    ],
)
def test_likely_slips_are_priced_with_a_warning(client, paris, changes, warning):
    assert codes(quote(client, paris, **changes)) == [warning]


@pytest.mark.parametrize(
    ("changes", "code", "field"),
    [
        ({"index": HDD | {"base": 65}}, "implausible_base", "contract.index.unit"),
        ({"index": HDD | {"base": 18}, "preset": "us"}, "implausible_base", "contract.index.unit"),
        (
            {"index": HDD | {"daily_mean": "reported"}, "preset": "europe"},
            "preset_daily_mean",
            "contract.index.daily_mean",
        ),
        ({"state": {"temperature": 45}}, "implausible_state", "state.temperature"),
    ],
)
def test_what_cannot_be_meant_is_refused_unless_it_is_accepted(client, paris, changes, code, field):
    for accept in ([], ["station_mismatch"]):
        assert refused(post_quote(client, paris, accept=accept, **changes)) == (code, field)
    assert code in codes(quote(client, paris, accept=[code], **changes))
    assert refused(post_quote(client, paris, accept=["everything"], **changes)) == ("invalid_request", "accept.0")


def test_a_daily_mean_that_the_station_lacks_is_refused(client, paris):
    station = upload_days(client, new_station(client), "2018-12-01", [3, 4])
    response = post_quote(client, paris, HDD | {"daily_mean": "midpoint"}, station_id=station)
    assert refused(response) == ("daily_mean_unavailable", "contract.index.daily_mean")


def test_a_trend_carried_far_from_its_origin_draws_a_warning(client):
    assert "long_extrapolation" in codes(quote(client, hand_set(client, origin="1880-01-01")))


def test_old_data_under_a_live_contract_is_stale(client, paris):
    today = date.today()
    station = upload_days(client, new_station(client), str(today - timedelta(days=40)), [10, 11])
    index = CAT | {"start": str(today + timedelta(days=5)), "end": str(today + timedelta(days=9))}
    assert "stale_data" in codes(quote(client, paris, index, station_id=station, valuation_date=None))


def test_the_state_is_the_seasonal_mean_unless_given(client, paris):
    seasonal = quote(client, paris, valuation_date="2018-12-31")
    warm = quote(client, paris, valuation_date="2018-12-31", state={"temperature": 12, "variance": 3})
    assert (seasonal["state"]["source"], seasonal["state"]["fast"]) == ("seasonal_mean", 0)
    assert (warm["state"]["source"], warm["state"]["temperature"], warm["state"]["variance"]) == ("request", 12, 3)
    assert warm["index"]["mean"] < seasonal["index"]["mean"] - 20


@settings(max_examples=40, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    kind=st.sampled_from(["HDD", "CDD", "DAYS_ABOVE", "DAYS_BELOW", "CAT", "AVERAGE"]),
    base=st.sampled_from([-150, 0, 5, 18, 150]),
    rounding=st.sampled_from([None, 0.1, 1]),
    structure=st.sampled_from(["call", "put", "swap", "straddle", "binary"]),
    strike=st.sampled_from([{"strike": level} for level in (-1e6, 0, 5, 1e6)] + [{"strike_quantile": 0.001}]),
    limit=st.sampled_from([None, 1e-3, 7, 1e15]),
    day=st.sampled_from(["2018-12-20", "2019-01-06", "2019-01-07"]),
    method=st.sampled_from(["auto", "control_variate", "monte_carlo"]),
)
def test_extreme_terms_give_finite_figures(client, paris, kind, base, rounding, structure, strike, limit, day, method):
    station = upload_days(client, new_station(client), "2019-01-01", [3, 4, 2, 6, 5, 7, 1])
    index = CAT | {"type": kind, "end": "2019-01-07", "rounding": rounding, "unit": "C"}
    index |= {} if kind in ("CAT", "AVERAGE") else {"base": base}
    payoff = {"type": structure, "limit": limit, **strike}
    response = post_quote(
        client, paris, index, payoff, station_id=station, valuation_date=day, method=method, paths=500
    )
    if response.status_code != 201:
        assert refused(response)[0] == "already_settled"
        return
    result = response.json()
    assert None not in (result["standard_error"], result["index"]["std"], *result["risk"].values())
    assert abs(result["expected_payoff"]) <= (limit or 2e6)
    assert sum(result["index"]["distribution"]["probabilities"]) == pytest.approx(1)
