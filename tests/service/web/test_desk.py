"""The desk, from one page to the next."""

import math
import random
import re

import pytest
from playwright.sync_api import expect

from benchmarks.demo import DEMO_QUOTE
from degreedesk.cli.quote.text import known, known_range
from tests.service.quotes import steps
from tests.service.web.desk import JANUARY, NORTH, TODAY

pytestmark = pytest.mark.slow

BERLIN = "stations/files/dwd-kl-daily/produkt_klima_tag_19480101_20241231_00433.txt"
MARKUP = '<script>document.title="run"</script><img src=x>'


def likely(quote):
    low, high = quote["estimation_range"].values()
    return known_range(low, high, (high - low) / 2, quote["contract"]["payoff"]["limit"])


def test_from_a_providers_file_to_a_sheet(desk, shared):
    page = desk.page
    desk.open("/desk/stations")
    stations = desk.count("/v1/stations")
    desk.choose_file(shared / BERLIN)
    desk.press("Check only")
    desk.shows("#check-view", "28,125", "Maximum from “TXK”", "1948-01-02")
    assert desk.count("/v1/stations") == stations
    desk.enter({"Name": MARKUP})
    desk.go("Upload", "button")
    expect(page.locator("#station-view h2")).to_have_text(MARKUP)
    desk.enter({"Remove from": "2010-01-01", "Remove to": "2010-01-31"})
    desk.go("Remove", "button")
    desk.audit(charts=1)

    desk.go("Calibrate")
    desk.submit("Calibrate")
    desk.audit(charts=4)

    # The file ends in 2024, but the season and the discount go by today.
    desk.go("Price on it")
    desk.enter({"Limit, money": 50_000, "Discount, % a year": 3, "Expenses, %": 10})
    quote = desk.quote()
    assert [quote["contract"]["index"][end] for end in ("start", "end")] == ["2027-11-01", "2028-03-31"]
    assert (quote["currency"], quote["request"]["premium"]["trade_date"]) == ("EUR", TODAY)
    assert quote["premium"]["total"] == pytest.approx(quote["expected_payoff"] * math.exp(-0.03 * 467 / 365) / 0.9)
    desk.audit(charts=3)

    desk.go("Sheet")
    expect(page.locator("h1")).to_have_text(f"Quote for {MARKUP}")
    expect(page.locator(".headline dd").first).to_contain_text(likely(quote))
    desk.shows("#sheet", "50,000 EUR", "numerical error", f"{quote['premium']['total']:,.2f}", "2009 (31 days)")
    assert page.locator("main script, main img").count() == 0
    desk.audit(charts=3)
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 703, "height": 1000})  # A4, less its margins
    assert page.evaluate("[...document.querySelectorAll('.scroll')].every((box) => box.scrollWidth <= box.clientWidth)")
    page.emulate_media(media="screen")
    page.set_viewport_size({"width": 1440, "height": 900})

    desk.go("Price")
    expect(desk.field("Expenses, %")).to_have_value("10")
    desk.enter({"Index": "CDD"})  # a stored quote's period is no proposal
    desk.shows("#quote-view h2", "CDD call at 18 °C, 2027-11-01 to 2028-03-31")
    desk.go("Quotes")
    desk.shows("#quote-list", MARKUP)
    desk.audit()


def test_from_a_quote_to_a_valued_book(desk):
    desk.open(JANUARY)
    desk.enter({"Limit, money": 40_000})
    quote = desk.quote()
    desk.go("Add to a book")
    desk.enter({"Name": MARKUP})
    desk.go("Open", "button")
    desk.enter({"Contracts": 2})
    desk.shows("#marginal-view", "Adds to CVaR 99%80,000")  # alone in a book, twice its limit
    desk.audit()
    desk.go("Add to the book", "button")
    desk.submit("Value")
    valuation = desk.get("/v1/books/{book}/valuations/{valuation}".format(**desk.address))
    [position] = valuation["positions"]
    assert (position["quantity"], position["premium"]) == (2, round(quote["premium"]["total"], 2))
    assert position["mark"] == pytest.approx(quote["expected_payoff"], rel=0.01)
    desk.shows("#valuation-view .headline", known(valuation["expected_payout"], valuation["std"] / 5), "80,000")
    desk.audit(charts=3)

    desk.press("Remove position #1")
    desk.go("Remove", "button")
    desk.shows("#valuation-view .warnings", "added or removed since this valuation")


def test_an_upload_asks_before_it_replaces_much_and_can_be_undone(desk):
    station = steps.upload_days(desk.api, steps.new_station(desk.api), "2020-01-01", [n % 7 for n in range(31)])
    other = "date,tavg (C)\n" + "".join(f"2020-01-{day:02},{9.5 + day % 4}\n" for day in range(1, 32))
    desk.open(f"/desk/stations?station={station}")
    stations = desk.count("/v1/stations")
    desk.enter({"Name": "Refused"})
    desk.choose_file("date,tavg\n2020-01-01,3\n2020-01-32,4\n")
    desk.press("Upload")
    expect(desk.error_beside("Files: CSV, text, Excel, gzip or zip")).to_contain_text("2020-01-32")
    assert desk.count("/v1/stations") == stations

    desk.press("Add days")
    desk.choose_file(other)
    desk.press("Upload")
    desk.shows("dialog", "10.5 (0.0)", "another station's")
    desk.audit(charts=1)
    desk.press("Cancel")
    assert desk.get(f"/v1/stations/{station}")["revision"] == 1
    desk.press("Upload")
    desk.go("Replace 31 values", "button")
    desk.press("Undo")
    desk.go("Undo", "button")
    assert desk.get(f"/v1/stations/{station}/series")["values"][:3] == [0, 1, 2]
    desk.press("Delete Test")
    desk.go("Delete", "button")
    assert desk.count("/v1/stations") == stations - 1


def test_a_doubted_day_is_listed_and_confirmed(desk):
    means = [round(15 + 3 * math.sin(day), 1) for day in range(60)]
    station = steps.upload_days(desk.api, steps.new_station(desk.api), "2020-06-01", [*means[:30], 45.0, *means[31:]])
    desk.open(f"/desk/stations?station={station}&revision=1")
    desk.shows("#doubts-view", "1 day in doubt", "Reported mean 45.0")
    desk.audit(charts=1)
    desk.go("Confirm 2020-07-01", "button")
    desk.shows("#revision-view", "1 value confirmed")
    assert desk.get(f"/v1/stations/{station}/series")["values"][30] == 45


def test_a_break_is_found_and_calibrated_for(desk):
    days = desk.get("/v1/stations/stn_demo/series?start=2005-01-01")["values"]
    noise = random.Random(1)
    moved = [round(value + noise.gauss(0, 0.5) + 1.5 * (n >= 3652), 1) for n, value in enumerate(days)]
    station = steps.upload_days(desk.api, steps.new_station(desk.api), "2005-01-01", moved)
    desk.open(f"/desk/stations?station={station}&neighbour=stn_demo&neighbour=stn_demo_north&neighbour=stn_demo_south")
    desk.shows("#breaks-view", "2015-01-01")
    desk.go("Calibrate with these adjustments")
    desk.submit("Calibrate")
    [step] = desk.get(f"/v1/parameter-sets/{desk.address['set']}")["adjustments"]
    assert (step["date"], step["size"]) == ("2015-01-01", pytest.approx(1.5, abs=0.1))

    steps.upload_days(desk.api, station, "2026-12-01", [4.0])
    desk.go("Price on it")
    desk.shows("#legs", "The fit is older than the data")


def test_the_price_follows_the_strike_and_stores_nothing_until_quote(desk):
    page = desk.page
    desk.open(JANUARY)
    quotes = desk.count("/v1/quotes")
    page.get_by_role("slider").fill("0.7")
    desk.shows("#quote-view .figures:not(.headline)", re.compile(r"Chance of paying(29\.|30\.)"))
    desk.enter({"Strike given as": "Index points"})
    expect(page.get_by_role("slider")).to_be_enabled()
    page.get_by_role("slider").fill("400")
    desk.shows("#quote-view", "Strike, points400.00")
    desk.settled()
    desk.audit(charts=1)
    live = page.locator(".headline").inner_text()
    page.reload()
    desk.settled()
    assert (page.locator(".headline").inner_text(), desk.count("/v1/quotes")) == (live, quotes)
    quote = desk.quote()
    burn = quote["history"]["burn"]["detrended"]
    assert (
        quote["strike"] == 400
        and likely(quote) in live
        and known(burn["expected_payoff"], burn["standard_error"]) in live
    )


def test_terms_follow_each_other_and_errors_speak_as_the_form_does(desk):
    desk.open("/?basket.0.station_id=stn_demo")
    for change, label, value in [
        ({"Structure": "Put"}, "Strike quantile", "0.1"),
        ({"Structure": "Call"}, "Strike quantile", "0.9"),
        ({"Index": "CDD"}, "First day", "2027-05-01"),
        ({"Last day": "2027-05-31", "Index": "HDD"}, "First day", "2027-05-01"),
        ({"Exchange preset": "US"}, "Base, degrees", "65"),
        ({"Structure": "Binary"}, "Pays, money", "10000"),
    ]:
        desk.enter(change)
        expect(desk.field(label)).to_have_value(value)
    desk.shows("#quote-view", "settles on the midpoint")  # which the demo does not have
    desk.press("Go ahead all the same")
    payoff = desk.quote()["contract"]["payoff"]
    assert (payoff["limit"], payoff["currency"]) == (10_000, "USD")

    for change, label, error in [
        ({"Expenses, %": 95}, "Expenses, %", "This must be less than or equal to 90%."),
        ({"Expenses, %": 5, "Tolerance, %": 1, "Paths": 5000}, "Paths", "Give “Tolerance” or “Paths”, not both."),
        ({"Paths": "", "Pays, money": ""}, "Pays, money", "Give the sum that the binary pays."),
    ]:
        desk.enter(change)
        expect(desk.error_beside(label)).to_have_text(error)
        expect(desk.page.locator(".error:visible")).to_have_count(1)
        expect(desk.page.locator(".headline")).to_have_count(0)


def test_a_basket_is_quoted_against_a_book_and_reopens_as_it_was(desk):
    desk.api.post("/v1/books/bok_demo/valuations", json={"valuation_date": "2026-11-30", "scenarios": 10_000})
    desk.open(f"{JANUARY}&book_id=bok_demo&load=marginal&contract.payoff.type=collar&paths=4096")
    desk.press("Add a station, for a basket")
    second = desk.page.get_by_role("group", name="Leg 2")
    second.get_by_label("Station").select_option(label=NORTH)
    second.get_by_label("Weight").fill("-0.5")
    quote = desk.quote()
    assert [(leg["parameter_set_id"], leg["weight"]) for leg in quote["basket"]] == [
        ("par_demo", 1),
        ("par_demo_north", -0.5),
    ]
    assert quote["request"]["premium"]["capital"] == "marginal"
    desk.page.reload()
    desk.shows("#quote-view", "Adds to the book's CVaR", f"-0.5 \N{MULTIPLICATION SIGN} {NORTH}")
    desk.audit(charts=3)
    with desk.page.expect_response("**/v1/quotes") as again:
        desk.press("Quote")
    same = again.value.json()
    assert same["request"] | {"contract": None} == quote["request"] | {"contract": None}
    assert same["contract"] == quote["contract"]


def test_a_quote_from_the_api_says_what_the_form_cannot_hold(desk):
    made = steps.created(
        desk.api.post("/v1/quotes", json=DEMO_QUOTE | {"state": {"temperature": 3}, "seed": 2**63 + 5})
    )
    desk.open(f"/?quote={made['id']}")
    desk.shows("#quote-view", "no place for this quote's “state temperature”")
    expect(desk.field("Base, degrees")).to_have_value("15.5")
    expect(desk.field("Seed")).to_have_value(str(2**63 + 5))


def test_a_cover_on_extremes_gets_a_model_of_its_own(desk, shared):
    station = steps.upload_berlin(desk.api, shared, first="2003")
    steps.calibrated(desk.api, station)
    terms = "contract.index.start=2018-07-01&contract.index.end=2018-08-31&valuation_date=2018-07-26&paths=4096"
    desk.open(f"/?basket.0.station_id={station}&{terms}")
    desk.enter({"Index": "Spell above", "A day on it": "Counts"})
    desk.shows("#legs", "no model of its daily maxima")
    desk.press("Calibrate")
    desk.shows("#quote-view h2", "Longest spell call on daily maxima at or above 25 °C")
    desk.quote()
    desk.shows("#quote-view", "Longest spell so far", "on 26 of 62 days")


def test_a_forecast_is_drawn_and_priced_on(desk):
    desk.open("/desk/forecasts?station=stn_demo_south")
    desk.choose_file("date,tavg (C)\n" + "".join(f"2026-12-0{day},2\n" for day in range(1, 8)))
    desk.enter({"Issued, if it does not say": "2026-12-01"})
    desk.submit("Upload")
    desk.audit(charts=1)
    desk.shows(".chart", "Model alone")
    desk.go("Price on it")
    desk.shows("#quote-view", "Valued on 2026-11-30, with 1 forecast.")
    quote = desk.quote()
    assert (quote["forecast"]["issued"], quote["contract"]["index"]["end"]) == ("2026-12-01", "2026-12-07")
    desk.shows("#quote-view", "Priced on the forecast of 2026-12-01", "Observed, forecast and modelled")
    desk.enter({"Last day": "2027-01-31", "First day": "2026-12-01", "Valued on (optional)": "2026-11-30"})
    desk.enter({"Forecast": "The latest for the period", "Latest forecasts": "Ignore"})
    desk.shows("#quote-view", "Valued on 2026-11-30. Quote stores it")


def test_what_cannot_be_meant_has_no_price_until_it_is_overridden(desk):
    desk.open(JANUARY)
    desk.enter({"Base, degrees": 65})
    desk.shows("#quote-view", "These terms have no price", "65 C is an unlikely base")
    desk.audit()
    desk.press("Go ahead all the same")
    desk.shows("#quote-view .warnings li:first-child", "Likely wrong. 65 C")
    assert desk.quote()["request"]["accept"] == ["implausible_base"]
    desk.page.reload()
    expect(desk.field("Refusals overridden")).to_have_value("implausible_base")

    desk.open(f"{JANUARY}&contract.index.start=2026-12-01")
    desk.shows("#quote-view", "has not reported since 2026-11-30, so 19 of the period's days")
    desk.enter({"Valued on (optional)": "2026-12-19"})
    desk.shows("#quote-view .warnings", "19 of the period's days up to 2026-12-19 are modelled")

    desk.open("/desk/books?book=bok_demo")
    desk.enter({"Valued on": "2024-06-30", "Scenarios": 10_000})
    desk.press("Value")
    expect(desk.error_beside("Valued on")).to_contain_text("it has seen the future")
    desk.submit("Go ahead all the same")
    desk.shows("#valuation-view .warnings", "on Demo north", "expected payout")


def test_a_quote_is_stressed_and_backtested(desk):
    made = steps.created(desk.api.post("/v1/quotes", json=DEMO_QUOTE))
    desk.open(f"/desk/stress?quote={made['id']}")
    desk.enter({"Shifts, degrees": "-1 1", "First year (optional)": 2024})
    desk.press("Run the study")
    desk.press("Run the backtest")
    desk.shows("#backtest-view", "Burn, detrended")
    desk.shows("#study-view", "Every day +1 °C")
    assert desk.get(f"/v1/sensitivities/{desk.address['study']}")["base"]["expected_payoff"] == made["expected_payoff"]
    desk.page.reload()
    desk.audit(charts=2)


def test_a_job_outlives_a_reload_and_can_be_cancelled(desk):
    desk.open(f"{JANUARY}&paths=40000000")
    desk.shows("#quote-view", "too heavy to price as you type")
    desk.press("Quote")
    desk.shows(".progress", "Job ")
    desk.page.reload()
    desk.shows(".progress", "Job ")
    job = desk.address["job"]
    desk.press("Cancel")
    desk.shows("#quote-form > .error", "cancelled")
    assert (desk.get(f"/v1/jobs/{job}")["status"], "job" in desk.address) == ("cancelled", False)


def test_the_desk_rounds_money_as_the_command_does(desk):
    draw = random.Random(0)
    pairs = [(draw.uniform(-1, 1) * 10 ** draw.uniform(-8, 9), 10 ** draw.uniform(-8, 8)) for _ in range(300)]
    amounts = [(amount, error, draw.choice([None, round(abs(amount) * 1.001, 2)])) for amount, error in pairs]
    ranges = [(amount - error, amount + error, error, None) for amount, error in pairs]
    script = "async ([url, name, cases]) => { const format = await import(url); return cases.map((each) => format[name](...each)) }"  # noqa: E501
    for name, own, cases in (("known", known, amounts), ("knownRange", known_range, ranges)):
        shown = desk.page.evaluate(script, [f"{desk.root}/static/kit/format.js", name, cases])
        assert shown == [own(*case) for case in cases]


def test_the_api_docs_load_offline_and_offer_a_file_picker(desk):
    page = desk.page
    page.goto(f"{desk.root}/docs#/Stations/check_files")
    upload = page.locator("#operations-Stations-check_files")
    upload.locator("[type=file]").set_input_files({"name": "a.csv", "mimeType": "text/csv", "buffer": b"date,tavg"})
    with page.expect_request(f"{desk.root}/v1/file-checks*") as sent:
        upload.locator(".execute").click()
    assert sent.value.headers["content-type"].startswith("multipart/form-data")
    expect(page.locator("button.authorize")).to_be_visible()
    desk.audit()
