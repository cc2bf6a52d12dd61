"""The day that a premium is discounted to, and a fit whose data has since changed."""

import math
from datetime import date, timedelta

import pytest

from app.db import utc_now
from tests.quotes.steps import (
    calibrated,
    codes,
    created,
    hand_set,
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


def test_a_discount_to_an_old_last_observation_warns(client):
    today = utc_now().date()
    station = upload_days(
        client, client.post("/v1/stations", json={"name": "Old"}).json()["id"], str(today - timedelta(400)), [5.0]
    )
    index = {"type": "CAT", "start": str(today + timedelta(60)), "end": str(today + timedelta(61))}

    def warns(**terms):
        made = quote(client, hand_set(client), index, station_id=station, **{"valuation_date": None} | terms)
        return "discounted_to_the_past" in codes(made)

    assert warns(premium=RATE)
    assert not warns(premium=RATE | {"trade_date": str(today)})
    assert not warns(premium=RATE, valuation_date=str(today - timedelta(400)))
    assert not warns(premium={"expense_ratio": 0.1})


def test_a_fit_warns_once_many_of_its_days_are_different_or_gone(client, shared):
    station = upload_berlin(client, shared, first="2000", last="2018-12-02")
    fitted = calibrated(client, station, start="2005-01-01")

    def warns(**terms):
        return "fitted_days_changed" in codes(quote(client, fitted, **terms))

    def overwrite(first, count):
        days = [date.fromisoformat(first) + timedelta(n) for n in range(count)]
        rows = [{"date": str(day), "tmax": 21.37 + day.day % 5, "tmin": 18.11 + day.day % 3} for day in days]
        created(client.post(f"/v1/stations/{station}/observations?check_scale=false", json={"observations": rows}))

    overwrite("2002-05-01", 150)  # before the window
    overwrite("2010-05-01", 60)
    assert not warns()
    overwrite("2011-05-01", 60)
    assert warns() and not warns(revision=1)
    client.post(f"/v1/stations/{station}/restore", json={"revision": 1}).raise_for_status()
    assert not warns()
    client.delete(f"/v1/stations/{station}/observations?start=2012-01-01&end=2012-12-31").raise_for_status()
    assert warns()
