"""A term that was chosen, or that a stored quote fixed, changes only when it is chosen again."""

import math
import re

import pytest
from playwright.sync_api import expect

from tests.service.quotes import steps
from tests.service.web.desk import JANUARY

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def town(signed_in):
    """With an older fit and a newer one of its means, and one of its minima."""
    station = signed_in.new_station("Town")
    for options in ({"end": "2022-12-31"}, {}, {"element": "tmin"}):
        steps.calibrated(signed_in.api, station, **options)
    return station


def test_a_chosen_fit_outlasts_another_index_another_daily_value_and_another_station(desk, town):
    older = "Two-factor, 2014\N{EN DASH}2022"
    desk.open(f"/?basket.0.station_id={town}")
    desk.enter({"Model": older})
    desk.settled()
    price = desk.page.locator(".headline").inner_text()
    for away, back in [
        ({"Index": "Days below"}, {"Index": "HDD"}),
        ({"Daily value": "Minimum"}, {"Daily value": "Mean"}),
        ({"Station": "Demo (simulated Paris, not real observations)"}, {"Station": "Town"}),
    ]:
        desk.enter(away)
        desk.settled()
        desk.enter(back)
        desk.holds({"Model": older})
        assert desk.page.locator(".headline").inner_text() == price


def test_a_reopened_quote_is_marked_at_its_own_strike(desk, shared):
    chicago = steps.upload_file(desk.api, shared / "stations/series/chicago_ohare.csv")
    index = {"type": "HDD", "base": 18, "start": "2013-11-01", "end": "2014-03-31"}
    fit = steps.calibrated(desk.api, chicago, end="2013-09-30")
    call = {"type": "call", "strike_quantile": 0.9, "tick": 1000}
    quote = steps.quote(desk.api, fit, index, call, valuation_date="2013-09-30")
    desk.open(f"/?quote={quote['id']}")
    for day in ("2014-01-15", "2014-04-01"):
        desk.enter({"Valued on (optional)": day})
        marked = desk.quote()
        same = steps.quote(desk.api, fit, index, quote["contract"]["payoff"], valuation_date=day)
        assert (marked["contract"], marked["expected_payoff"]) == (quote["contract"], same["expected_payoff"])
    assert marked["expected_payoff"] > 100_000

    # Its record ends over ten years before the coming winter.
    desk.open(f"/?basket.0.station_id={chicago}")
    desk.holds({"First day": "2016-11-01", "Valued on (optional)": "2016-10-21"})
    desk.shows("#quote-view", "Expected payoff")


def test_a_quote_that_has_just_been_made_is_marked_at_its_own_strike_and_other_terms_strike_anew(desk):
    desk.open(JANUARY)
    first = desk.quote()
    desk.enter({"Base, degrees": 17})
    quote = desk.quote()
    assert quote["strike"] == pytest.approx(first["strike"] - 31, abs=1)
    desk.enter({"Valued on (optional)": "2026-12-10"})
    desk.holds({"Strike given as": "Index points"})
    assert desk.quote()["contract"] == quote["contract"]


def test_a_strike_in_points_starts_at_its_quantile_and_stays(desk):
    desk.open(JANUARY)
    desk.enter({"Strike quantile": 0.7, "Strike given as": "Index points"})
    desk.shows("#quote-view .figures:not(.headline)", re.compile(r"Chance of paying(29\.|30\.)"))
    strike = desk.field("Strike, points").input_value()
    desk.enter({"Base, degrees": 17})
    desk.holds({"Strike, points": strike})


def test_a_limit_a_quantile_and_a_tick_outlast_other_structures_and_a_preset(desk):
    desk.open(JANUARY)
    typed = {"Limit, money": "25000", "Strike quantile": "0.8", "Tick, money a point": "500"}
    desk.enter(typed | {"Structure": "Binary"})
    desk.holds({"Pays, money": "25000"})
    for change in ({"Pays, money": 7000}, {"Structure": "Put"}, {"Exchange preset": "Europe"}):
        desk.enter(change)
    desk.enter({"Exchange preset": "None", "Structure": "Call"})
    desk.holds(typed)
    assert desk.quote()["contract"]["payoff"]["limit"] == 25_000
    desk.press("Go back to the proposal, 1000")
    desk.holds({"Tick, money a point": "1000"})


def test_a_reopened_quote_is_discounted_to_the_day_that_it_shows(desk):
    desk.open(JANUARY)
    desk.open(f"/?quote={desk.quote()['id']}")
    desk.enter({"Discount, % a year": 5})
    desk.holds({"Trade date": "2026-12-20"})
    quote = desk.quote()
    assert quote["premium"]["total"] == pytest.approx(quote["expected_payoff"] * math.exp(-0.05 * 42 / 365))
    desk.shows("#quote-view", "5% a year, traded 2026-12-20, paid 2027-01-31")


def test_a_forecasts_dates_go_with_the_forecast(desk):
    station = desk.new_station("Port")
    steps.calibrated(desk.api, station)
    desk.new_forecast(station, "2026-12-01", 3)
    of_forecast = {"First day": "2026-12-01", "Last day": "2026-12-10", "Valued on (optional)": "2026-11-30"}
    of_season = {"First day": "2027-11-01", "Last day": "2028-03-31", "Valued on (optional)": ""}
    desk.open(f"/desk/forecasts?station={station}")
    desk.go("Price on it")
    desk.holds(of_forecast)
    desk.enter({"Station": "Demo (simulated Paris, not real observations)"})
    desk.holds(of_season)
    desk.enter({"Station": "Port", "Last day": "2026-12-05"})
    desk.holds(of_forecast | {"Last day": "2026-12-05"})
    desk.press("Go back to the proposal, 2026-12-10")
    desk.holds(of_forecast)

    desk.go("Forecasts")
    desk.press("Delete the forecast of 2026-12-01")
    desk.press("Delete")
    desk.shows("#forecast-view", "with no forecast")
    desk.go("Price")
    desk.holds(of_season | {"Forecast": "A deleted forecast"})
    desk.press("Use the latest")
    desk.shows("#quote-view", "Expected payoff")


def test_a_reopened_quote_keeps_an_ignored_forecast_ignored_and_an_older_one_chosen(desk):
    station = desk.new_station("Bay")
    fit, older = steps.calibrated(desk.api, station), desk.new_forecast(station, "2026-11-29", 3)
    desk.new_forecast(station, "2026-12-01", 5)
    index, call = {"type": "CAT", "start": "2026-12-01", "end": "2026-12-07"}, {"type": "call", "strike": 30}
    for view, forecast, use in [
        ({}, "The latest for the period", "Use"),
        ({"use_forecast": False}, "The latest for the period", "Ignore"),
        ({"forecast": {"id": older}}, "Issued 2026-11-29", "Use"),
    ]:
        quote = steps.quote(desk.api, fit, index, call, valuation_date="2026-11-30", **view)
        desk.open(f"/?quote={quote['id']}")
        desk.holds({"Forecast": forecast, "Latest forecasts": use})
        assert desk.quote()["expected_payoff"] == quote["expected_payoff"]


def test_calibrating_again_keeps_the_window_and_options_and_a_move_stays_with_its_daily_value(desk):
    station = desk.new_station("Hill", last="2026-06-30")
    asked = {"start": "2016-01-01", "trend": "linear", "level_doubt": 0.1}
    fit = steps.calibrated(desk.api, station, adjustments=[{"date": "2020-01-01", "size": 0.5}], **asked)
    late = "date,tmax,tmin\n2026-07-01,24,15\n"
    steps.created(desk.api.post(f"/v1/stations/{station}/observations?unit=C", content=late))
    desk.open(f"/?basket.0.station_id={station}")
    desk.go("Calibrate again")
    desk.submit("Calibrate")
    before, after = (desk.get(f"/v1/parameter-sets/{id}") for id in (fit, desk.address["set"]))
    assert (after["request"], after["end"]) == (before["request"], "2026-07-01")

    moves = "Station moves: date and °C; date and °C"
    desk.enter({"Daily value": "Minimum"})
    desk.holds({moves: ""})
    desk.enter({moves: "2021-01-01 0.3", "Daily value": "Maximum"})
    desk.holds({moves: ""})
    desk.enter({"Daily value": "Minimum"})
    desk.holds({moves: "2021-01-01 0.3"})


def test_the_value_form_keeps_its_terms(desk):
    chosen = {"Valued on": "2026-11-15", "VaR level, %": "95", "Forecasts": "None", "Scenarios": "5000", "Seed": "7"}
    desk.open("/desk/books?book=bok_demo")
    desk.enter(chosen)
    desk.submit("Value")
    desk.shows("#valuation-view", "Valued on 2026-11-15", "Forecasts: none; 5,000 scenarios; seed 7")
    desk.holds(chosen)
    desk.go("Jobs")
    desk.go("Books")
    desk.holds(chosen)


def test_the_forecast_form_outlasts_a_change_of_station_and_the_latest_issue_comes_first(desk):
    station = desk.new_station("Cape")
    desk.new_forecast(station, "2026-12-01", 3)
    for day in range(1, 32):
        desk.new_forecast(station, f"2026-10-{day:02}", 10)
    desk.open("/desk/forecasts?station=stn_demo")
    desk.choose_file("date,tavg (C)\n2026-09-01,15\n2026-09-02,16\n")
    desk.enter({"Issued, if it does not say": "2026-09-01", "Source (optional)": "Ours", "Station": "Cape"})
    desk.shows("#forecast-view h2", "The forecast of 2026-12-01")
    desk.submit("Upload")
    desk.shows("#forecast-view", "The forecast of 2026-09-01", "Ours")
    desk.press("Show all 33")
    expect(desk.page.locator("#forecast-list td:first-child").first).to_have_text("Issued 2026-12-01")
    expect(desk.page.locator("#forecast-list td:first-child").last).to_have_text("Issued 2026-09-01, Ours")
