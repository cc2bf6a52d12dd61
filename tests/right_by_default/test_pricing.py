"""Faults 5 to 15, 19 and 21 of ../shared/reference/wrong-defaults.md, with their right values."""

from itertools import product

import pandas as pd
import pytest

from tests.right_by_default.steps import BERLIN, PARIS, TODAY, book_of, calibrated, call, made, post, price, station_of
from tests.service.quotes.steps import codes, created, figures, refused, upload_file

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("fitted_once")]

ORDINARY = [("call", 0.8), ("call", 0.95), ("put", 0.1), ("swap", 0.5)]
WEEK = call("CAT", "2026-01-06", "2026-01-12", 20) | {"valuation_date": "2026-01-05"}


@pytest.fixture
def client(make_client, today_is):
    today_is(TODAY)
    return make_client(max_inline_seconds=60)


@pytest.fixture
def new_york(client, shared):
    """Its set, and a function that uploads the archive's forecasts of some days, and gives the last one's id."""
    station = station_of(client, shared / "forecasts/new_york_observed.csv", "1900", "2026-01-05")
    archive = pd.read_csv(shared / "forecasts/new_york_forecasts.csv")

    def issue(first, last=None, warmer=0, days=None, **options):
        for _, table in archive[archive.issued.between(first, last or first)].groupby("issued"):
            text = table.assign(tmax=table.tmax + warmer, tmin=table.tmin + warmer)[:days].to_csv(index=False)
            stored = client.post(f"/v1/stations/{station}/forecasts", params={"unit": "C", **options}, content=text)
        return created(stored)["id"]

    return {"parameter_set_id": calibrated(client, station), "station_id": station}, issue


@pytest.fixture
def berlin(client, shared):
    station = station_of(client, shared / BERLIN, last="2024-11-19")
    return {"parameter_set_id": calibrated(client, station), "station_id": station}


def test_5_a_stored_forecast_is_used_everywhere(client, new_york):
    site, issue = new_york
    before, forecast = made(client, "quotes", site | WEEK), issue("2026-01-06")
    issue("2026-01-07")  # not yet known
    quote = made(client, "quotes", site | WEEK)
    assert (quote["expected_payoff"], quote["forecast"]["id"]) == (pytest.approx(13_356, abs=1), forecast)
    assert made(client, "sensitivities", site | WEEK)["base"]["expected_payoff"] == quote["expected_payoff"]
    assert price(client, site | WEEK)["forecast_ids"] == [forecast]
    assert post(client, "outlooks", site, valuation_date="2026-01-05").json()["forecast"]["id"] == forecast
    assert made(client, "quotes", WEEK, basket=[site | {"weight": 2}])["forecast_ids"] == [forecast]
    valuation = made(
        client, f"{book_of(client, {'quote_id': quote['id']})}/valuations", {"valuation_date": "2026-01-05"}
    )
    assert (valuation["expected_result"], valuation["stations"][0]["forecast_id"]) == (0, forecast)

    assert before["expected_payoff"] == pytest.approx(3637, abs=1)
    for again in (
        post(client, "quotes", site | WEEK, use_forecast=False),
        client.post(f"/v1/quotes/{before['id']}/replay"),
    ):
        assert figures(created(again)) == figures(before)


def test_5_the_latest_that_reaches_the_period_serves(client, new_york):
    site, issue = new_york
    long, short = issue("2026-01-05"), issue("2026-01-06", days=3)
    for start, end, used in [("06", "12", [short]), ("10", "12", [long]), ("25", "31", [])]:
        assert price(client, site | WEEK | call("CAT", f"2026-01-{start}", f"2026-01-{end}", 5))["forecast_ids"] == used


def test_5_todays_forecast_serves_a_station_that_is_late(client, new_york, today_is):
    site, issue = new_york
    today_is("2026-01-08")
    forecast, undated = issue("2026-01-08"), site | WEEK | {"valuation_date": None}
    quote = made(client, "quotes", undated)
    assert (quote["valuation_date"], quote["forecast_ids"]) == ("2026-01-07", [forecast])
    assert [day["source"] for day in quote["index"]["daily"]] == ["unreported"] * 2 + ["expected"] * 5
    plain = made(client, "quotes", undated, method="monte_carlo", paths=200_000)
    assert plain["expected_payoff"] == pytest.approx(quote["expected_payoff"], abs=4 * plain["standard_error"])
    assert post(client, "outlooks", site).json()["forecast"]["id"] == forecast
    valuation = made(
        client, f"{book_of(client, {'quote_id': quote['id']})}/valuations", {"valuation_date": "2026-01-07"}
    )
    assert valuation["expected_result"] == 0
    assert valuation["std"] == pytest.approx(quote["risk"]["std"], rel=0.02)


@pytest.mark.parametrize(("own", "other"), [({}, {"source": "B"}), ({"source": "A"}, {})])
def test_6_the_bias_is_learnt_from_the_same_source_alone(client, new_york, own, other):
    site, issue = new_york
    issue("2025-12-05", "2026-01-06", **own)
    issue("2025-12-05", "2026-01-05", warmer=2, **other)
    assert price(client, site | WEEK)["expected_payoff"] == pytest.approx(15_061, abs=1)


def test_7_each_station_is_read_to_its_own_last_day(client, shared):
    def leg(path, last, weight):
        station = station_of(client, shared / path, "1996", last, years=16)
        return {"parameter_set_id": calibrated(client, station, end="2026-10-31"), "weight": weight}

    winter, berlin = call("HDD", "2026-11-01", "2027-01-31", 1700), leg(BERLIN, "2026-12-30", 0.9)
    late, current = (
        made(client, "quotes", winter, basket=[berlin, leg(PARIS, f"2026-12-{day}", 0.1)]) for day in (24, 30)
    )
    assert [each["unreported_days"] for each in (late["index"], *late["basket"])] == [6, 0, 6]
    assert current["expected_payoff"] == pytest.approx(13_242, abs=1)
    # Paris's last six days were colder than its state foretold, which a late quote cannot know.
    assert late["expected_payoff"] == pytest.approx(13_242, rel=0.03)
    stopped = leg(PARIS, "2026-11-15", 0)
    assert price(client, winter, basket=[berlin | {"weight": 1}, stopped])["expected_payoff"] == pytest.approx(
        31_308, abs=1
    )
    assert price(client, winter, basket=[berlin, stopped | {"weight": 0.1}])["error"]["code"] == "stale_data"


def test_8_with_no_date_a_price_is_todays(client, shared, berlin):
    cut = {"parameter_set_id": calibrated(client, station_of(client, shared / BERLIN, "1996", "2026-06-30", years=16))}
    for body in (
        cut | call("HDD", "2026-11-01", "2027-03-31", 2200),
        berlin | call("HDD", "2024-11-01", "2024-11-30", 380),
    ):
        for route in ("quotes", "sensitivities"):
            assert refused(post(client, route, body)) == ("stale_data", "valuation_date")
        assert refused(post(client, "quotes", body, method="burn")) == ("stale_data", "valuation_date")
        assert codes(price(client, body, accept=["stale_data"])).count("stale_data") == 1
    paris = {"parameter_set_id": calibrated(client, station_of(client, shared / PARIS)), "weight": 0.9}
    november = call("HDD", "2024-11-01", "2024-11-30", 380)
    assert price(client, november, basket=[paris, berlin | {"weight": 0.1}])["error"]["code"] == "stale_data"
    for end, is_refused in (("2024-11-22", False), ("2024-11-23", True)):
        assert ("error" in price(client, berlin | call("HDD", "2024-11-01", end, 250))) == is_refused

    february = {"parameter_set_id": calibrated(client, station_of(client, shared / BERLIN))}
    february |= call("HDD", "2027-02-01", "2027-02-28", 420) | {"premium": {"discount_rate": 0.04}}
    assert price(client, february)["premium"]["total"] == pytest.approx(24_335, abs=1)


def test_9_late_days_are_modelled_and_never_filled(client, berlin):
    minima = {"parameter_set_id": calibrated(client, berlin["station_id"], element="tmin")}
    frost = call("DAYS_BELOW", "2024-11-01", "2024-11-30", 3, 10_000, element="tmin", threshold=0, fill="climatology")
    book = book_of(client, minima | frost)
    for day in ("2024-11-30", "2025-03-01"):
        valuation = made(client, f"{book}/valuations", {"valuation_date": day})
        [position] = valuation["positions"]
        assert (position["status"], position["unreported_days"]) == ("running", 11)
        assert position["mark"] == pytest.approx(16_270, abs=1) and valuation["var"] >= 70_000
    index = client.get(f"/v1/stations/{berlin['station_id']}/index", params=frost["contract"]["index"])
    assert refused(index) == ("missing_days", "fill")


def test_10_and_11_a_set_that_does_not_suit_is_refused_unless_accepted(client, shared, berlin):
    paris = calibrated(client, station_of(client, shared / PARIS))
    de_bilt = calibrated(client, upload_file(client, shared / "stations/files/knmi-etmgeg/etmgeg_260.txt"))
    moved = calibrated(client, berlin["station_id"], adjustments=[{"date": "2027-06-01", "size": -0.8}])
    winter, spring = call("HDD", "2025-11-01", "2026-03-31", 2100), call("HDD", "2027-02-01", "2027-03-31", 850)
    reported = call("CAT", "2023-06-01", "2023-08-31", 1750, daily_mean="reported")
    for code, fitted, contract, day in [
        ("station_mismatch", paris, berlin | winter, "2024-12-31"),
        ("daily_mean_mismatch", de_bilt, reported, "2022-03-21"),
        ("period_before_move", moved, spring, "2024-11-19"),
        ("fitted_after_valuation_date", paris, call("CDD", "2003-06-01", "2003-08-31", 300), "2003-04-30"),
    ]:
        terms = contract | {"parameter_set_id": fitted}
        body, dated = terms | {"valuation_date": day}, {"valuation_date": day, "scenarios": 10_000}
        basket = [{name: body.get(name) for name in ("parameter_set_id", "station_id")} | {"weight": 0.5}]
        assert price(client, body)["error"]["code"] == refused(post(client, "sensitivities", body))[0] == code
        assert refused(post(client, "quotes", body, basket=basket, parameter_set_id=None, station_id=None))[0] == code
        quote = made(client, "quotes", body, accept=[code])
        valuation = made(client, f"{book_of(client, {'quote_id': quote['id']})}/valuations", dated)
        assert code in codes(quote) and code in codes(valuation)
        book = book_of(client)
        booked = post(client, f"{book}/positions", terms, quantity=1)
        assert refused(post(client, f"{book}/valuations", dated) if booked.is_success else booked)[0] == code
    assert "error" not in price(
        client, body, parameter_set_id=calibrated(client, berlin["station_id"], end="2004-04-30")
    )


def test_12_base_65_needs_its_unit(client, berlin):
    january = call("HDD", "2024-01-01", "2024-01-31", 900, base=65)
    index, url = january["contract"]["index"], f"/v1/stations/{berlin['station_id']}/index"
    assert refused(client.get(url, params=index)) == ("implausible_base", "unit")
    assert client.get(url, params=index | {"unit": "F"}).json()["value"] == pytest.approx(927.4, abs=0.05)
    for route, body in [("quotes", berlin), ("backtests", {"station_id": berlin["station_id"]})]:
        assert refused(post(client, route, body | january)) == ("implausible_base", "contract.index.unit")
    assert refused(post(client, f"{book_of(client)}/positions", berlin | january, quantity=1))[0] == "implausible_base"


def test_13_a_preset_keeps_to_its_exchange(client, shared, berlin):
    url = f"/v1/stations/{upload_file(client, shared / 'stations/files/knmi-etmgeg/etmgeg_260.txt')}/index"
    july = {"type": "CAT", "start": "2018-07-01", "end": "2018-07-31", "preset": "europe"}
    assert client.get(url, params=july).json()["value"] == 620.5
    assert refused(client.get(url, params=july | {"daily_mean": "reported"})) == ("preset_daily_mean", "daily_mean")

    def on(preset, **payoff):
        index = {"type": "HDD", "start": "2027-01-01", "end": "2027-01-31"}
        return berlin | {
            "contract": {"preset": preset, "index": index, "payoff": {"type": "swap", "strike": 500} | payoff}
        }

    for first, second in (("us", "europe"), ("europe", "us")):
        book = book_of(client, on(first))
        assert refused(post(client, f"{book}/positions", on(second), quantity=1))[0] == "currency_mismatch"
        assert price(client, on(second), book_id=book.removeprefix("books/"))["error"]["code"] == "currency_mismatch"
    assert client.get(f"/v1/{book_of(client, on('europe'), on('europe', currency='GBP'))}").json()["currency"] == "GBP"


def test_14_a_lead_keeps_the_whole_state(client, shared):
    fitted = calibrated(
        client, station_of(client, shared / "stations/series/chicago_ohare.csv", "1900"), end="2016-10-21"
    )
    body = call("HDD", "2016-11-01", "2017-03-31", 4900, base=65, unit="F") | {"parameter_set_id": fitted}
    body["contract"]["payoff"]["limit"] = 250_000
    study = made(client, "sensitivities", body, valuation_date="2016-10-21", vary={"lead_days": [10, 12, 60, 200, 600]})
    nearer, further, *far = (each["expected_payoff"] for each in study["scenarios"])
    assert (nearer, study["base"]["expected_payoff"], further) == pytest.approx((61_774, 61_778, 61_164), rel=0.015)
    assert [further, *far] == sorted([further, *far])  # the warm autumn fades


def test_15_a_shift_moves_a_forecast_too(client, new_york):
    site, issue = new_york
    issue("2026-01-06")
    minima = {"parameter_set_id": calibrated(client, site["station_id"], element="tmin")}
    for body in (site | WEEK, minima | WEEK | call("CAT", "2026-01-06", "2026-01-12", 30, element="tmin", unit="F")):
        study = made(client, "sensitivities", body, vary={"shift": [1]})
        assert study["forecast"] and study["scenarios"][0]["index_mean"] - study["base"]["index_mean"] == pytest.approx(
            7
        )


def test_19_a_ladder_leaves_the_marginal_risk_as_booking_finds_it(client, berlin):
    dated = {"valuation_date": "2024-11-19"}
    book = book_of(client, berlin | call("HDD", "2024-12-01", "2025-02-28", 1600, 50))
    body = berlin | dated | call("DAYS_BELOW", "2025-01-01", "2025-01-31", 12, 500, threshold=0)
    plain, laddered = (
        made(client, "quotes", body, book_id=book.removeprefix("books/"), ladder=ladder)
        for ladder in (None, {"strikes": [2, 12, 28]})
    )
    assert laddered["marginal"] == plain["marginal"] == laddered["ladder"][1]["marginal"]
    made(client, f"{book}/positions", {"quote_id": laddered["id"], "quantity": 1})
    after = made(client, f"{book}/valuations", dated)
    assert after["positions"][1]["mark"] == laddered["expected_payoff"]
    assert after["cvar"] - plain["marginal"]["book_cvar"] == pytest.approx(plain["marginal"]["cvar"], rel=0.01)


def test_21_a_result_needs_every_premium(client, berlin):
    january = berlin | call("HDD", "2025-01-01", "2025-01-31", 550)
    for premiums in ([None], [None, 9000], [0, 9000]):
        book = book_of(client, *(january | {"premium": premium} for premium in premiums))
        valuation = made(client, f"{book}/valuations", {"valuation_date": "2024-11-19"})
        result = None if None in premiums else 9000 - valuation["expected_payout"]
        assert (valuation["expected_result"], "premium_missing" in codes(valuation)) == (result, result is None)
        assert (valuation["probability_of_loss"] is None) == (result is None)


def test_a_books_warning_names_the_station_and_the_money_unless_that_is_trivial(client, shared, berlin):
    paris = {"parameter_set_id": calibrated(client, station_of(client, shared / PARIS, last="2024-11-30"))}
    winter = call("HDD", "2024-11-01", "2025-03-31", 1800) | {"premium": 1}
    for quantity in (1, 1e-4):
        book = book_of(client, paris | winter, berlin | winter | {"quantity": quantity})
        valuation = made(client, f"{book}/valuations", {"valuation_date": "2024-11-30", "scenarios": 20_000})
        late = valuation["positions"][1]
        assert late["warning_codes"] == ["unreported_days"]
        assert codes(valuation) == ["unreported_days"] * (quantity == 1)
        for warning in valuation["warnings"]:
            named = f"{late['position_id']} on {berlin['station_id']} (expected payout {round(late['mark'], -3):,.0f},"
            assert named in warning["message"] and warning["severity"] == "caution"


def test_a_hundred_ordinary_quotes_of_next_season_have_no_refusal_and_no_warning(client, shared):
    winter, summer = {"start": "2027-11-01", "end": "2028-03-31"}, {"start": "2027-05-01", "end": "2027-09-30"}
    indices = [
        {"type": "HDD", "base": 18} | winter,
        {"type": "HDD", "base": 65, "unit": "F", "start": "2027-02-01", "end": "2027-02-28"},
        {"type": "CDD", "base": 18} | summer,
        {"type": "CAT"} | summer,
        {"type": "AVERAGE", "start": "2027-07-01", "end": "2027-07-31"},
    ]
    payoffs = [{"type": kind, "strike_quantile": at, "tick": 1000, "limit": 200_000} for kind, at in ORDINARY]
    moves = {"berlin_tempelhof": 4, "paris_montsouris": 4, "madrid_barajas": 8, "chicago_ohare": 12, "new_york_jfk": 8}
    for name, years in moves.items():
        station = station_of(client, shared / f"stations/series/{name}.csv", "1994", "2026-12-30", years)
        site = {"parameter_set_id": calibrated(client, station)}
        for index, payoff in product(indices, payoffs):
            assert codes(made(client, "quotes", site, contract={"index": index, "payoff": payoff})) == [], (name, index)


def test_indices_that_need_unlike_steps_still_hedge_each_other(client, berlin):
    def swap(kind, quantity, **index):
        index |= {"type": kind, "start": "2025-07-01", "end": "2025-07-31"}
        return berlin | {"contract": {"index": index, "payoff": {"type": "swap", "strike": 0}}, "quantity": quantity}

    book = book_of(client, swap("HDD", 1, base=18), swap("CDD", -1, base=18), swap("CAT", 1))
    assert made(client, f"{book}/valuations", {"valuation_date": "2024-11-19"})["std"] == pytest.approx(0, abs=1e-3)
