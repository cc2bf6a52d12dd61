"""Structures and indices, held against each other and against the normal distribution."""

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from scipy.stats import norm

from tests.service.quotes.steps import CAT, HDD, JANUARY, hand_set, quote

property_test = settings(max_examples=8, suppress_health_check=[HealthCheck.function_scoped_fixture])
APRIL_HDD = HDD | {"start": "2019-04-01", "end": "2019-04-30"}
# Each with the mean and the spread of its index.
INDICES = st.sampled_from(
    [
        (CAT, 160, 55),
        (APRIL_HDD, 145, 45),
        (APRIL_HDD | {"rounding": 1}, 145, 45),
        ({"type": "AVERAGE", **JANUARY}, 5, 2),
        ({"type": "DAYS_BELOW", "threshold": 3, **JANUARY}, 9, 4),
    ]
)


def assert_cancel(*legs):
    """The signed quotes sum to zero, within their errors."""
    total = sum(sign * leg["expected_payoff"] for sign, leg in legs)
    size = sum(abs(leg["expected_payoff"]) for _, leg in legs)
    assert abs(total) <= 4 * sum(leg["standard_error"] for _, leg in legs) + 1e-8 * size


@property_test
@given(INDICES, st.floats(-1.5, 1.5), st.none() | st.floats(0.2, 2))
def test_call_minus_put_is_the_swap_and_their_sum_the_straddle(client, paris, case, moneyness, width):
    index, mean, std = case
    terms = {"strike": mean + moneyness * std, "tick": 20, "limit": width and 20 * width * std}
    call, put, swap, straddle = (
        quote(client, paris, index, {"type": kind, **terms}) for kind in ("call", "put", "swap", "straddle")
    )
    assert_cancel((1, call), (-1, put), (-1, swap))
    assert_cancel((1, call), (1, put), (-1, straddle))


@property_test
@given(INDICES, st.floats(-1.5, 1.5), st.floats(0.2, 2))
def test_a_capped_call_is_a_call_spread(client, paris, case, moneyness, width):
    index, mean, std = case
    call = {"type": "call", "strike": mean + moneyness * std, "tick": 5}
    assert_cancel(
        (1, quote(client, paris, index, call)),
        (-1, quote(client, paris, index, call | {"strike": call["strike"] + width * std})),
        (-1, quote(client, paris, index, call | {"limit": 5 * width * std})),
    )


@property_test
@given(st.sampled_from(["HDD", "CDD", "CAT", "AVERAGE", "DAYS_ABOVE"]), st.floats(2, 9), st.floats(0.2, 0.8))
def test_a_cover_in_fahrenheit_costs_the_same_as_its_celsius_twin(client, paris, kind, base, quantile):
    scale, offset = {"CAT": (1.8, 32 * 31), "AVERAGE": (1.8, 32), "DAYS_ABOVE": (1, 0)}.get(kind, (1.8, 0))
    has_base = not offset
    index = {"type": kind, "base": base if has_base else None, **JANUARY}
    celsius = quote(client, paris, index, {"type": "call", "strike_quantile": quantile, "tick": 18, "limit": 500})
    twin = quote(
        client,
        paris,
        index | {"unit": "F", "base": 1.8 * base + 32 if has_base else None},
        {"type": "call", "strike": scale * celsius["strike"] + offset, "tick": 18 / scale, "limit": 500},
    )
    assert twin["expected_payoff"] == pytest.approx(celsius["expected_payoff"], rel=1e-5)
    assert twin["index"]["mean"] == pytest.approx(scale * celsius["index"]["mean"] + offset)


def test_collar_and_strangle_are_made_of_a_call_and_a_put(client, paris):
    money = {"tick": 10, "limit": 300}
    call = quote(client, paris, CAT, {"type": "call", "strike": 200, **money})
    put = quote(client, paris, CAT, {"type": "put", "strike": 140, **money})
    wings = {"lower_strike": 140, "upper_strike": 200, **money}
    assert_cancel((1, call), (-1, put), (-1, quote(client, paris, CAT, {"type": "collar", **wings})))
    assert_cancel((1, call), (1, put), (-1, quote(client, paris, CAT, {"type": "strangle", **wings})))


def test_a_gaussian_quote_has_the_normal_law_throughout(client):
    result = quote(client, hand_set(client, eta2=0), CAT, {"type": "call", "strike_quantile": 0.9}, risk_level=0.95)
    index, risk = result["index"], result["risk"]
    distribution, z = norm(index["mean"], index["std"]), norm.ppf(0.9)
    assert result["strike"] == pytest.approx(distribution.ppf(0.9), rel=1e-4)
    assert result["expected_payoff"] == pytest.approx(index["std"] * (norm.pdf(z) - 0.1 * z), rel=1e-3)
    assert index["quantiles"] == pytest.approx({p: distribution.ppf(float(p)) for p in index["quantiles"]}, abs=0.02)
    assert risk["probability_of_payout"] == pytest.approx(0.1)
    assert risk["var"] == pytest.approx(distribution.ppf(0.95) - result["strike"], rel=1e-3)
    assert risk["cvar"] == pytest.approx(index["std"] * (norm.pdf(norm.ppf(0.95)) / 0.05 - z), rel=1e-3)
    edges, probabilities = index["distribution"]["edges"], index["distribution"]["probabilities"]
    assert probabilities[1:-1] == pytest.approx(distribution.cdf(edges[2:-1]) - distribution.cdf(edges[1:-2]), abs=1e-4)


@pytest.mark.parametrize(
    ("terms", "expected"), [({"limit": 1000}, 200), ({"tick": 50, "direction": "below"}, 40), ({}, 0.2)]
)
def test_a_binary_is_its_sum_times_its_chance(client, paris, terms, expected):
    result = quote(client, paris, CAT, {"type": "binary", "strike_quantile": 0.8, **terms})
    assert result["expected_payoff"] == pytest.approx(expected, rel=1e-3)


def test_two_strikes_by_quantile(client, paris):
    result = quote(client, paris, HDD, {"type": "strangle", "lower_strike_quantile": 0.1, "upper_strike_quantile": 0.8})
    assert result["strike"] is None
    assert result["lower_strike"] < result["index"]["mean"] < result["upper_strike"]
    assert result["risk"]["probability_of_payout"] == pytest.approx(0.3, abs=0.02)


def test_a_preset_fills_in_what_is_left_out(client, paris):
    call = {"type": "call", "strike": 750}
    short = quote(client, paris, {"type": "HDD", **JANUARY}, call, "us")
    long = quote(client, paris, {"type": "HDD", "base": 65, "unit": "F", **JANUARY}, call | {"tick": 20})
    assert (short["expected_payoff"], short["currency"]) == (long["expected_payoff"], "USD")
    europe = quote(client, paris, {"type": "HDD", **JANUARY}, call | {"tick": 25}, "europe")["contract"]
    assert (europe["index"]["base"], europe["index"]["unit"], europe["payoff"]["tick"]) == (18, "C", 25)


def test_expected_daily_degree_days_obey_parity_and_count_the_leap_day(client, paris):
    period = {"base": 6, "start": "2020-02-01", "end": "2020-02-29"}
    heating, cooling = (
        quote(client, paris, {"type": kind, **period}, {"type": "swap", "strike": 40}, method="fft")["index"]
        for kind in ("HDD", "CDD")
    )
    assert heating["daily"][-1]["date"] == "2020-02-29"
    assert sum(day["value"] for day in heating["daily"]) == pytest.approx(heating["mean"])
    for cold, warm in zip(heating["daily"], cooling["daily"], strict=True):
        assert warm["value"] - cold["value"] == pytest.approx(warm["temperature"] - 6, abs=1e-6)


def test_a_ladder_gives_each_rung_its_own_quote(client, paris):
    put, loadings = {"type": "put", "strike": 100}, {"std_share": 0.2, "expense_ratio": 0.1}
    ladder = quote(client, paris, CAT, put, premium=loadings, ladder={"strikes": [90, 120], "limits": [30, None]})
    rungs = ladder["ladder"]
    assert [(rung["strike"], rung["limit"]) for rung in rungs] == [(90, 30), (90, None), (120, 30), (120, None)]
    for rung in rungs:
        alone = quote(client, paris, CAT, put | {"strike": rung["strike"], "limit": rung["limit"]}, premium=loadings)
        assert rung["premium"] == pytest.approx(alone["premium"])
        assert rung["risk"] == pytest.approx(alone["risk"])


def test_a_simulated_ladder_by_quantile_shares_its_paths(client, paris):
    call = {"type": "call", "strike_quantile": 0.9}
    result = quote(client, paris, APRIL_HDD, call, ladder={"strike_quantiles": [0.5, 0.7, 0.9]})
    prices = [rung["expected_payoff"] for rung in result["ladder"]]
    assert prices[0] > prices[1] > prices[2] == pytest.approx(result["expected_payoff"], rel=1e-9)


def test_the_premium_is_discounted_from_the_payment_date(client, paris):
    loadings = {"discount_rate": 0.05, "payment_date": "2019-12-02", "cost_of_capital": 0.1, "fixed_expenses": 3}
    result = quote(client, paris, CAT, {"type": "put", "strike": 100, "limit": 50}, premium=loadings)
    expected, premium = result["expected_payoff"], result["premium"]
    assert premium["total"] == pytest.approx(expected * 0.951229425 + 0.1 * (result["risk"]["cvar"] - expected) + 3)
    assert premium["rate_on_line"] == pytest.approx(premium["total"] / 50)
