"""What is stored can be found and told apart, and is spoken of in the screen's words."""

import re

import pytest
from playwright.sync_api import expect

from benchmarks.demo import DEMO_QUOTE
from tests.service.quotes import steps
from tests.service.web.desk import JANUARY, KEY, READ_KEY

pytestmark = pytest.mark.slow

RAW = re.compile(r"\b(stn|par|bok|pos|fct|val|quo|job)_|`|\^\[")


def all_differ(desk, selector, count):
    texts = desk.page.locator(selector).all_text_contents()
    assert len(set(texts)) == len(texts) == count, texts


def test_namesakes_fits_and_forecasts_of_one_day_differ_in_their_menus(desk):
    desk.new_station("Twin", last="2025-12-31")
    station = desk.new_station("Twin")
    for options in ({}, {"trend": "linear"}, {"level_doubt": 0.5}, {}):
        steps.calibrated(desk.api, station, **options)
    for mean in (3, 5):
        desk.new_forecast(station, "2026-12-01", mean)
    desk.open(f"/?basket.0.station_id={station}")
    all_differ(desk, "[name='basket.0.station_id'] option:has-text('Twin')", 2)
    all_differ(desk, "[name='basket.0.parameter_set_id'] option", 5)
    all_differ(desk, "[name='basket.0.forecast.id'] option", 3)
    desk.open(f"/desk/models?station={station}")
    desk.go("Two-factor, 2014\N{EN DASH}2026, trend: the station's own")
    desk.shows("#fit-view", "at Twin, 2014\N{EN DASH}2026", "level uncertainty: 0.2")


def test_quotes_and_their_tests_say_what_tells_them_apart(desk):
    for direction in ("above", "below"):
        desk.open(f"{JANUARY}&contract.payoff.type=binary&contract.payoff.direction={direction}")
        desk.quote()
    desk.go("Quotes")
    desk.shows("#quote-list", "binary (at or above)", "binary (at or below)", "2026-11-30forward")
    desk.open("/desk/stress")
    all_differ(desk, "#quote option", desk.count("/v1/quotes") + 1)
    desk.enter({"First year (optional)": 2025})
    desk.submit("Run the backtest")
    desk.shows("#backtest-view", "Struck at the quantile 0.1; pays 10,000 EUR", "strikes it anew each year")
    desk.enter({"The strike": "In the quote's points"})
    desk.submit("Run the backtest")
    desk.shows("#backtest-view", "The strike is the same in every year")
    all_differ(desk, "#backtest-list td:first-child", 2)

    desk.go("Jobs")
    desk.shows("#job-list", "Backtest: HDD binary (at or below)", "succeeded")
    desk.audit()
    desk.go("Open")
    desk.shows("#backtest-view", "strikes it anew each year")
    desk.audit(charts=1)


def test_a_running_job_is_found_again_and_cancelled(desk):
    job = desk.api.post("/v1/quotes", json=DEMO_QUOTE | {"paths": 40_000_000}).json()["id"]
    desk.open("/desk/jobs")
    desk.shows("#job-list tbody tr:first-child", "Quote: HDD call", "Demo (simulated Paris")
    desk.press("Cancel")
    desk.shows("#job-list tbody tr:first-child", "cancelled")
    assert desk.get(f"/v1/jobs/{job}")["status"] == "cancelled"


def test_a_running_average_and_its_past_years_are_called_what_they_are(desk):
    means = desk.get("/v1/stations/stn_demo/series?start=2023-11-01&end=2023-12-31")["values"]
    terms = "contract.index.type=AVERAGE&contract.index.start=2023-11-01&valuation_date=2023-12-31"
    desk.open(f"/?basket.0.station_id=stn_demo&{terms}&accept=fitted_after_valuation_date&contract.payoff.type=swap")
    desk.shows("#quote-view", f"Average so far{sum(means) / 61:.2f}on 61 of 152 days")
    desk.enter({"Expenses, %": 10, "Risk load": "On the spread"})
    desk.quote()
    desk.go("Sheet")
    desk.shows("#sheet", "this season's 61 days so far", "2018†", "10% of the premium", "20% of the standard deviation")
    expect(desk.page.get_by_role("cell", name="2019", exact=True)).to_be_visible()  # its February had 29 days
    desk.audit(charts=3)


def test_a_usual_sheet_takes_one_page(desk):
    desk.open(JANUARY)
    desk.enter({"Discount, % a year": 3, "Expenses, %": 10, "Strike quantile": 0.5})
    desk.quote()
    desk.go("Sheet")
    expect(desk.page.locator(".chart[data-drawn]")).to_have_count(3)
    assert len(re.findall(rb"/Type /Page\b", desk.page.pdf(format="A4"))) == 1


def test_every_position_and_valuation_is_reached_and_keeps_its_number(desk):
    station = desk.new_station("Late", last="2026-11-29")
    path = desk.api.post("/v1/books", json={"name": "Long"}).headers["Location"].split("/v1")[1]
    contract = DEMO_QUOTE["contract"] | {"payoff": {"type": "call", "strike": 400, "limit": 6275}}
    position = {"parameter_set_id": steps.calibrated(desk.api, station), "contract": contract, "quantity": 1}
    ids = [steps.created(desk.api.post(f"/v1{path}/positions", json=position))["id"] for _ in range(202)]
    for seed in range(11):
        terms = {"valuation_date": "2026-11-29", "scenarios": 1000, "seed": seed}
        steps.created(desk.api.post(f"/v1{path}/valuations", json=terms))
    desk.api.delete(f"/v1{path}/positions/{ids[0]}")
    steps.created(
        desk.api.post(f"/v1/stations/{station}/observations?unit=C", content="date,tmax,tmin\n2026-11-30,9,2")
    )
    desk.open(f"/desk/books?book={path.split('/')[-1]}")
    for count in (201, 202, 11):
        desk.press(f"Show all {count}")
    expect(desk.page.locator("#book-view td:first-child").first).to_have_text("#2")
    all_differ(desk, "#valuation-view .broad td:first-child", 202)
    all_differ(desk, "#valuation-list td:nth-child(2)", 11)
    desk.shows("#valuation-view .warnings", "The fit is older than the data for 202 open positions", "#1, #2")


def test_a_station_of_minima_alone_is_renamed_and_priced(desk):
    station = desk.new_station("Frost", columns=["tmin"])
    desk.open(f"/desk/stations?station={station}")
    desk.enter({"New name": "Frost hollow"})
    desk.go("Rename", "button")
    desk.shows("#station-view", "Frost hollow", "Daily minima4,717", "2026-11-30")
    desk.go("Calibrate")
    desk.submit("Calibrate")
    desk.go("Price on it")
    desk.shows("#quote-view", "Day count call on daily minima below 0 °C", "Expected payoff")


@pytest.mark.parametrize(
    ("path", "way_on"),
    [
        ("/?basket.0.station_id=stn_gone", "This station has been deleted. Choose another."),
        ("/?basket.0.station_id=stn_demo&basket.0.parameter_set_id=par_gone", "This model has been deleted. Choose"),
        (f"{JANUARY}&book_id=bok_gone", "That book has been deleted"),
        ("/desk/models?station=stn_demo&set=par_gone", "This station's models"),
        ("/desk/models?station=stn_gone", "Choose a station"),
        ("/desk/forecasts?station=stn_demo&forecast=fct_gone", "The coming days"),
        ("/desk/stations?station=stn_gone", "All stations"),
        ("/desk/books?book=bok_gone", "Choose a book"),
        ("/desk/stress?backtest=bkt_gone", "Quote to test"),
    ],
)
def test_a_link_to_what_is_gone_says_so_and_leads_on(desk, path, way_on):
    desk.open(path)
    desk.shows("main", "has been deleted", way_on)
    assert "_gone" not in desk.page.locator("main").inner_text()


def test_refusals_use_the_screens_words_and_lead_to_what_holds_a_thing(desk):
    desk.open("/desk/stations")
    desk.enter({"Name": "Hours"})
    desk.choose_file("time (UTC),temp (C)\n" + "".join(f"2020-01-01 {hour:02}:00,{hour % 5}\n" for hour in range(24)))
    desk.submit("Upload")
    desk.shows("#upload-form", "Set “UTC offset” to")
    desk.open("/desk/books?book=bok_demo")
    desk.enter({"Name": "Euros", "Currency (optional)": "€"})
    desk.submit("Open")
    expect(desk.error_beside("Currency (optional)")).to_contain_text("three capital letters")
    desk.enter({"Valued on": "2024-06-30"})
    desk.submit("Value")
    desk.shows("#valuation-form", "The position #1: ", "calibrate with “Fit to” 2024-06-30")
    assert not RAW.search(desk.page.locator("#valuation-form").inner_text())

    desk.open("/desk/models?station=stn_demo_south")
    desk.press("Delete this model")
    desk.press("Delete")
    desk.shows("#page-error", "The model cannot be deleted", "2 positions in the book “Demo winter")
    desk.audit(charts=4)
    desk.go("see it")
    desk.shows("#book-view h2", "Demo winter")


def test_the_key_in_use_is_shown_changed_and_cleared(desk):
    def use(key):
        desk.field("API key for this service").fill(key)
        desk.go("Use key", "button")

    desk.open("/desk/quotes")
    desk.shows("#key-in-use", "Key: underwriting")
    desk.press("Change the key")
    use(READ_KEY)
    desk.shows("#key-in-use", "Key: audit, read only")
    desk.go("Clear the key", "button")
    expect(desk.page.locator("#content")).to_be_hidden()
    desk.audit()
    use(KEY)


def test_a_quote_is_made_by_keyboard_alone(desk):
    def tab_to(name):
        for _ in range(80):
            keyboard.press("Tab")
            if (
                desk.page.evaluate(
                    "(each => each.labels?.[0]?.textContent ?? each.textContent)(document.activeElement)"
                )
                == name
            ):
                return
        raise AssertionError(f"{name} cannot be reached")

    keyboard = desk.page.keyboard
    desk.open("/?basket.0.station_id=stn_demo")
    for label, keys in [
        ("First day", "01012027"),
        ("Last day", "01312027"),
        ("Structure", "P"),
        ("Limit, money", "40000"),
    ]:
        tab_to(label)
        keyboard.type(keys, delay=20)
    tab_to("Quote")
    keyboard.press("Enter")
    desk.settled()
    expect(desk.page.get_by_role("button", name="Quote")).to_be_focused()
    tab_to("Sheet")
    keyboard.press("Enter")
    desk.shows("#sheet", "HDD put at 18 °C, 2027-01-01 to 2027-01-31", "up to 40,000 EUR")
