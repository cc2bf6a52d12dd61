"""The day that a premium is discounted to, and a fit whose data has since changed."""

import math
from datetime import date, timedelta

import pytest

from tests.service.quotes.steps import (
    calibrated,
    codes,
    created,
    hand_set,
    new_station,
    post_quote,
    quote,
    refused,
    upload_berlin,
    upload_days,
)

RATE = {"discount_rate": 0.05}


def test_the_discount_runs_from_the_trade_date_and_moves_nothing_else(client):
    fitted = hand_set(client)
    plain, traded = (quote(client, fitted, premium=RATE | more) for more in ({}, {"trade_date": "2018-12-22"}))
    assert plain["premium"]["discount_factor"] == pytest.approx(math.exp(-0.05 * 60 / 365))
    assert traded["premium"]["total"] == pytest.approx(plain["expected_payoff"] * math.exp(-0.05 * 40 / 365))
    for day in ("2018-12-01", "2019-02-01"):
        refusal = refused(post_quote(client, fitted, premium={"trade_date": day}))
        assert refusal == ("invalid_trade_date", "premium.trade_date")


def test_with_no_date_given_the_premium_is_paid_today(client, today_is):
    today_is("2018-12-20")
    station = upload_days(client, new_station(client), "2018-10-01", [5.0])

    def days_discounted(made):
        return -365 * math.log(made["premium"]["discount_factor"]) / 0.05

    made = quote(client, hand_set(client), station_id=station, premium=RATE, valuation_date=None)
    dated = quote(client, hand_set(client), station_id=station, premium=RATE, valuation_date="2018-10-01")
    assert (days_discounted(made), days_discounted(dated)) == pytest.approx((42, 122))
    today_is("2019-03-01")
    assert created(client.post(f"/v1/quotes/{made['id']}/replay"))["premium"] == made["premium"]


def test_a_fit_is_refused_once_its_days_are_quite_different_and_warns_once_many_are_gone(client, shared):
    station = upload_berlin(client, shared, first="2000", last="2018-12-02")
    fitted = calibrated(client, station, start="2005-01-01")

    def warns(**terms):
        return "fitted_days_changed" in codes(quote(client, fitted, **terms))

    def overwrite(first, count):
        days = [date.fromisoformat(first) + timedelta(n) for n in range(count)]
        rows = [{"date": str(day), "tmax": 21.37 + day.day % 5, "tmin": 18.11 + day.day % 3} for day in days]
        created(
            client.post(
                f"/v1/stations/{station}/observations?check_scale=false&check_values=false&if_different=warn",
                json={"observations": rows},
            )
        )

    overwrite("2002-05-01", 150)  # before the window
    overwrite("2010-05-01", 60)
    assert not warns()
    overwrite("2011-05-01", 60)
    assert refused(post_quote(client, fitted)) == ("fitted_days_changed", "parameter_set_id")
    assert warns(accept=["fitted_days_changed"]) and not warns(revision=1)
    client.post(f"/v1/stations/{station}/restore", json={"revision": 1}).raise_for_status()
    assert not warns()
    client.delete(f"/v1/stations/{station}/observations?start=2012-01-01&end=2012-12-31").raise_for_status()
    assert warns()
