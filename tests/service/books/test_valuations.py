import csv
import io
from datetime import date

import numpy as np
import pytest

from degreedesk.quant.numerics import threads
from tests.service.books.steps import (
    basket_of,
    cold_forecast,
    new_book,
    new_site,
    position,
    post_valuation,
    quote,
    value,
)
from tests.service.quotes.steps import CALL, CAT, HDD, codes, created, figures, hand_set, refused

NOVEMBER = HDD | {"start": "2018-11-01", "end": "2018-11-30"}
WINTER = HDD | {"start": "2018-11-01", "end": "2019-02-28"}
SWAP = {"type": "swap", "strike": 0}


@pytest.fixture
def book(client, sites):
    book = new_book(client)
    position(client, book, sites[0], NOVEMBER, CALL | {"strike": 100}, premium=90)
    position(client, book, sites[1], WINTER, CALL | {"strike": 1200, "limit": 150}, quantity=2, premium=30)
    position(client, book, sites[0], premium=3)
    position(client, book, sites[0], payoff=CALL | {"strike": 420}, quantity=-1, premium=1)
    position(client, book, basket_of(sites[1:], 0.5, 0.5), CAT, {"type": "put", "strike": 150}, premium=15)
    return book


def test_marks_are_their_own_quotes_and_everything_adds_up(client, book):
    valuation = value(client, book, seed=5)
    positions = valuation["positions"]
    assert [each["status"] for each in positions] == ["settled", "running", "forward", "forward", "forward"]
    for each in positions:
        own = created(client.post("/v1/quotes", json=each["request"]))
        assert (each["mark"], each["expected_payout"]) == (
            own["expected_payoff"],
            each["quantity"] * own["expected_payoff"],
        )
    for parts in (positions, valuation["stations"]):
        assert sum(each["cvar_contribution"] for each in parts) == pytest.approx(valuation["cvar"], rel=1e-9)
        assert sum(each["expected_payout"] for each in parts) == pytest.approx(valuation["expected_payout"])
    assert positions[0]["cvar_contribution"] == positions[0]["mark"] > 0
    assert (valuation["premium"], valuation["expected_result"]) == (167, 167 - valuation["expected_payout"])
    edges, chances = (np.array(valuation["distribution"][name]) for name in ("edges", "probabilities"))
    assert chances @ (edges[1:] + edges[:-1]) / 2 == pytest.approx(valuation["expected_payout"], rel=0.02)
    assert valuation["distribution"]["quantiles"]["0.99"] == valuation["var"] < valuation["cvar"]
    assert 0 < valuation["cvar_standard_error"] < 0.02 * valuation["cvar"]
    assert [month["month"] for month in valuation["dependence"]["months"]] == [12, 1, 2]


def test_past_years_keep_a_winter_together(client, book):
    valuation = value(client, book)
    paid = np.zeros(2)
    for each, year in zip(valuation["positions"][1:], (2010, 2011, 2011, 2011), strict=True):
        years = created(client.post("/v1/quotes", json=each["request"]))["history"]["years"]
        [own] = [row for row in years if row["year"] == year]
        paid += each["quantity"] * np.array([own["payoff"], own["detrended_payoff"]])
    [row] = [row for row in valuation["history"]["years"] if row["year"] == 2010]
    assert [row["payout"], row["detrended_payout"]] == pytest.approx(paid + valuation["positions"][0]["mark"])


def test_a_year_that_much_of_the_book_lacks_is_left_out(client, sites):
    late = new_site(client, 1, date(2001, 6, 1))
    for quantity, left_out, at_mark in ((1, [1999, 2000, 2001], 0), (0.01, [], 1)):
        book = new_book(client)
        position(client, book, sites[0])
        position(client, book, late, quantity=quantity)
        history = value(client, book)["history"]
        assert (history["left_out"], history["years"][0]["positions_at_mark"]) == (left_out, at_mark)


@pytest.mark.parametrize(
    ("index", "payoff"),
    [
        (HDD, CALL),
        (CAT, {"type": "put", "strike": 70}),
        (WINTER | {"type": "SPELL_BELOW", "base": 2}, {"type": "call", "strike": 6, "tick": 10}),
    ],
)
def test_one_position_has_its_quotes_risk_and_with_its_opposite_none(client, sites, index, payoff):
    book, risk = new_book(client), quote(client, sites[0], index, payoff)["risk"]
    position(client, book, sites[0], index, payoff)
    alone = value(client, book, scenarios=100_000)
    assert (alone["var"], alone["cvar"]) == pytest.approx((risk["var"], risk["cvar"]), rel=0.005)
    position(client, book, sites[0], index, payoff, quantity=-1)
    flat = value(client, book)
    assert [flat[name] for name in ("expected_payout", "std", "var", "cvar", "cvar_standard_error")] == [0] * 5


def test_months_hedge_their_strip_and_stations_their_basket(client, sites, monkeypatch):
    monkeypatch.setattr("degreedesk.valuation.book.lines._MOST_INDICES", 2)
    book = new_book(client)
    for site in sites[:2]:
        for days in ({}, {"start": "2019-02-01", "end": "2019-02-28"}):
            position(client, book, site, HDD | days, SWAP)
    position(client, book, basket_of(sites, 1, 1), HDD | {"end": "2019-02-28"}, SWAP, quantity=-1)
    valuation = value(client, book)
    assert [valuation[name] for name in ("std", "var", "cvar")] == pytest.approx([0] * 3, abs=1e-6)
    assert codes(valuation) == ["premium_missing", "strike_out_of_range"]


def test_swaps_on_two_stations_have_their_baskets_risk(client, sites):
    book = new_book(client)
    position(client, book, sites[0], HDD, SWAP, quantity=2)
    position(client, book, sites[1], HDD, SWAP, quantity=-1)
    valuation, risk = (
        value(client, book, scenarios=100_000),
        quote(client, basket_of(sites, 2, -1), HDD, SWAP, paths=50_000)["risk"],
    )
    assert abs(valuation["cvar"] - risk["cvar"]) < 3.5 * np.hypot(
        valuation["cvar_standard_error"], risk["cvar_standard_error"]
    )
    assert codes(valuation)[0] == "spread_between_stations"


def test_a_large_cover_that_no_scenario_reaches_is_a_warning(client, sites):
    book = new_book(client)
    position(client, book, sites[0])
    position(client, book, sites[1], CAT, {"type": "binary", "strike": -80, "direction": "below", "limit": 1e6})
    assert "rare_positions" in codes(value(client, book))


def test_a_hedge_on_another_fit_is_a_warning(client, sites):
    book = new_book(client)
    position(client, book, sites[0])
    position(client, book, sites[0] | {"parameter_set_id": hand_set(client, kappa=0.25)}, quantity=-1)
    assert codes(value(client, book)) == ["several_fits", "premium_missing"]


def test_a_job_has_the_same_bits_on_the_book_and_data_that_it_was_sent(client, sites, book, finish_job, monkeypatch):
    monkeypatch.setattr("degreedesk.valuation.book.lines._MOST_INDICES", 2)
    first, queued = value(client, book, seed=9), post_valuation(client, book, {"Prefer": "respond-async"}, seed=9)
    position(client, book, sites[2])
    client.delete(f"/v1/stations/{sites[0]['station_id']}/observations?start=2005-01-01&end=2006-12-31")
    monkeypatch.setattr(threads, "_threads", 1)
    url = finish_job(queued)["result_url"]
    assert figures(client.get(url).json()) == figures(first)
    assert value(client, book, seed=10)["cvar"] != first["cvar"]
    listed = client.get(f"{book}/valuations").json()["items"]
    assert listed[2] == {name: first[name] for name in listed[2]}
    rows = list(csv.DictReader(io.StringIO(client.get(url, params={"format": "csv"}).text)))
    assert [float(row["cvar_contribution"]) for row in rows] == [
        each["cvar_contribution"] for each in first["positions"]
    ]


def test_heavy_work_becomes_a_job(make_client, book):
    assert post_valuation(make_client(), book, scenarios=2_000_000).status_code == 202


def test_a_forecast_moves_the_marks_and_the_scenarios_of_its_station(client, sites):
    book, week = new_book(client), HDD | {"start": "2018-12-03", "end": "2018-12-12"}
    forecast = cold_forecast(client, sites[0])
    for site in sites[:2]:
        position(client, book, site, week, SWAP)
    plain, told = value(client, book, use_forecast=False), value(client, book, forecasts=[forecast])
    assert told["positions"][0]["mark"] == quote(client, sites[0], week, SWAP, forecast=forecast)["expected_payoff"]
    assert told["positions"][1]["mark"] == plain["positions"][1]["mark"]
    assert told["expected_payout"] > plain["expected_payout"] + plain["std"]
    assert told["distribution"]["quantiles"]["0.5"] == pytest.approx(told["expected_payout"], abs=0.05 * told["std"])
    assert client.delete(f"/v1/stations/{sites[0]['station_id']}/forecasts/{forecast['id']}").status_code == 409
    for forecasts, expected in [
        ([forecast, forecast], ("conflicting_fields", "forecasts.1.id")),
        ([cold_forecast(client, sites[2])], ("forecast_station_mismatch", "forecasts.0.id")),
    ]:
        assert refused(post_valuation(client, book, forecasts=forecasts)) == expected


def test_an_empty_book_and_a_settled_one_are_certain(client, sites):
    book = new_book(client)
    assert [value(client, book)[name] for name in ("expected_payout", "cvar", "positions")] == [0, 0, []]
    position(client, book, basket_of(sites, 1, 1), NOVEMBER, SWAP, quantity=-1)
    settled = value(client, book)
    assert settled["var"] == settled["cvar"] == settled["expected_payout"] < 0 == settled["std"]


def test_what_stops_or_weakens_a_valuation_is_named(client, sites, book):
    assert refused(post_valuation(client, book, risk_level=0.9999)) == ("too_few_scenarios", "risk_level")
    running = client.get(f"{book}/positions").json()["items"][-2]
    station = f"/v1/stations/{running['station_id']}"
    client.delete(f"{station}/observations?start=2018-12-01&end=2018-12-01").raise_for_status()
    gap = post_valuation(client, book)
    assert (refused(gap)[0], running["id"] in gap.text) == ("missing_days", True)
    client.post(f"{station}/restore", json={"revision": 1}).raise_for_status()
    position(client, book, sites[0])
    assert codes(value(client, book, scenarios=2000)) == ["few_tail_scenarios", "premium_missing"]
    young = new_site(client, 2, date(2016, 1, 1))
    position(client, book, young)
    answer = post_valuation(client, book)
    assert (refused(answer)[0], young["station_id"] in answer.text) == ("too_little_in_common", True)
    assert len(client.get(f"{book}/valuations").json()["items"]) == 1
