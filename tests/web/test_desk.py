"""The desk in a real browser, against a real server that asks for an API key."""

import re
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from app.valuation.request_schemas import EXAMPLE
from benchmarks.processes import Cluster
from tests.quotes import steps

KEY = "desk-test-key"
BERLIN = "stations/files/dwd-kl-daily/produkt_klima_tag_19480101_20241231_00433.txt"
MARKUP = '<script>document.title="run"</script><img src=x>'


@pytest.fixture(scope="module")
def browser(require):
    path = require(shutil.which("chromium") or shutil.which("chromium-browser"), "Chromium is not on the PATH")
    with sync_playwright() as playwright:
        expect.set_options(timeout=30_000)
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture(scope="module")
def server(browser, empty_database, tmp_path_factory):
    with empty_database() as url, Cluster(url, tmp_path_factory.mktemp("desk"), api_keys=KEY) as cluster:
        yield cluster.server("--demo")


@pytest.fixture
def page(browser, server):
    page, faults, requested = browser.new_page(), [], []
    page.on("console", lambda message: "Content Security Policy" in message.text and faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(error))
    page.on("request", lambda request: requested.append(request.url))
    page.goto(server.url)
    page.get_by_label("API key").fill(KEY)
    page.get_by_role("button", name="Use key").click()
    expect(page.locator("#station-view h2")).to_be_visible()
    yield page
    page.close()
    assert not faults
    assert all(url.startswith(server.url) for url in requested)


def fill(page, form, **values):
    for name, value in values.items():
        page.locator(f"#{form}-form [name$='{name}']").first.fill(str(value))


def press(page, button):
    page.get_by_role("button", name=button, exact=True).click()


def error_beside(page, name):
    return page.locator(f".field:has([name='{name}']) .error")


def choose_demo(page):
    page.get_by_label("Station", exact=True).select_option("stn_demo")
    expect(page.locator("#fit-view")).to_contain_text("par_demo")


def test_from_a_providers_file_to_a_quote_sheet(page, server, shared):
    page.get_by_label("Station", exact=True).select_option("")
    page.get_by_label("Name").fill(MARKUP)
    page.get_by_label("Files").set_input_files(shared / BERLIN)
    press(page, "Upload")
    expect(page.locator("#report-view")).to_contain_text("28,125")
    expect(page.locator("#report-view .reading")).to_contain_text("Maximum from “TXK”")
    expect(page.locator("#report-view table")).to_contain_text("1948-01-02")
    expect(page.locator("#station-view h2")).to_have_text(MARKUP)
    expect(page.locator("#fit-view")).to_contain_text("Calibrate the station")

    press(page, "Calibrate")
    expect(page.locator("#fit-view .js-plotly-plot")).to_have_count(3)

    fill(page, "quote", start="2025-02-01", end="2025-02-28", limit=50_000, currency="eur", expense_ratio=10)
    press(page, "Quote")
    expect(page.locator("#quote-view .js-plotly-plot")).to_have_count(2)
    expect(page.get_by_role("table", name="Ladder").locator("tbody tr")).to_have_count(6)

    page.get_by_role("link", name="Printable sheet").click()
    expect(page.locator("#sheet h1")).to_have_text(f"Quote for {MARKUP}")
    with server.client() as client:
        quote = client.get(f"/v1/quotes/{page.url.split('=')[1]}", headers={"Authorization": f"Bearer {KEY}"}).json()
    assert quote["premium"]["total"] == pytest.approx(quote["expected_payoff"] / 0.9)
    expect(page.locator(".headline dd").first).to_contain_text(f"{quote['premium']['total']:,.2f}")
    expect(page.locator("#sheet")).to_contain_text("50,000.00 EUR")
    high = float(f"{quote['estimation_range']['high']:.3g}")
    expect(page.locator(".headline")).to_contain_text(f"to {high:,.0f} (80%)")
    expect(page.locator("#sheet .js-plotly-plot")).to_have_count(2)
    assert page.title() == f"Quote {quote['id']}"
    assert page.locator("main script, main img").count() == 0


def test_a_sheet_says_what_a_quote_from_the_api_reads(page, server, shared):
    spell = {"type": "SPELL_ABOVE", "element": "tmax", "threshold": 25, "inclusive": True}
    count = {"type": "DAYS_BELOW", "element": "tmin", "threshold": 12}
    cases = [
        (spell, "SPELL_ABOVE call on daily maxima above or equal to 25 °C", "with a longest spell of"),
        (count, "DAYS_BELOW call on daily minima below 12 °C", "adding"),
        ({"type": "MINIMUM", "element": "tmin"}, "MINIMUM call on daily minima in °C", "with a lowest of"),
    ]
    with server.client() as client:
        client.headers["Authorization"] = f"Bearer {KEY}"
        request = {"station_id": steps.upload_berlin(client, shared), "method": "burn", "valuation_date": "2018-07-26"}
        period = {"start": "2018-07-01", "end": "2018-08-31"}
        for index, title, so_far in cases:
            made = steps.quote(client, None, index | period, {"type": "call", "strike": 10}, **request)
            page.goto(f"{server.url}/?sheet={made['id']}")
            expect(page.locator("#sheet h2")).to_have_text(f"{title}, 2018-07-01 to 2018-08-31")
            expect(page.locator("#sheet")).to_contain_text(f"26 days observed, {so_far}")
            expect(page.locator("#sheet .js-plotly-plot")).to_have_count(2)
    page.goto(server.url)
    page.get_by_label("Station", exact=True).select_option(request["station_id"])
    for _, title, _ in cases:
        expect(page.locator("#quote-list")).to_contain_text(" ".join(title.split()[:5]))


def test_a_sheet_says_that_a_price_rests_on_a_forecast(page, server):
    with server.client() as client:
        client.headers["Authorization"] = f"Bearer {KEY}"
        days = {"issued": "2018-12-03", "days": [{"date": f"2018-12-0{day}", "tavg": 2} for day in range(3, 10)]}
        forecast = steps.created(client.post(f"/v1/stations/{steps.new_station(client)}/forecasts", json=days))["id"]
        week, call = {"type": "CAT", "start": "2018-12-03", "end": "2018-12-09"}, {"type": "call", "strike": 20}
        made = steps.quote(client, steps.hand_set(client), week, call, forecast={"id": forecast})
    page.goto(f"{server.url}/?sheet={made['id']}")
    without = made["without_forecast"]["expected_payoff"]
    expect(page.locator("#sheet")).to_contain_text(f"of 2018-12-03. Without it the expected payoff is {without:.2f}")


def test_a_sheet_shows_a_baskets_stations_and_its_marginal_risk(page, server):
    basket = [{"parameter_set_id": f"par_demo_{side}", "weight": 0.5} for side in ("north", "south")]
    with server.client() as client:
        client.headers["Authorization"] = f"Bearer {KEY}"
        client.post("/v1/books/bok_demo/valuations", json={"valuation_date": "2026-11-30", "scenarios": 10_000})
        body = EXAMPLE | {"parameter_set_id": None, "basket": basket, "book_id": "bok_demo", "paths": 4096}
        made = steps.created(client.post("/v1/quotes", json=body))
    page.goto(f"{server.url}/?sheet={made['id']}")
    expect(page.locator("#sheet h1")).to_have_text("Quote for a basket")
    expect(page.get_by_role("table", name="weighted sum").locator("tbody tr").first).to_contain_text("Demo north")
    expect(page.locator("#sheet")).to_contain_text(f"by {made['marginal']['cvar']:,.2f} EUR")


def test_a_set_of_maxima_is_not_offered_for_the_daily_mean(page):
    def with_maxima_first(route):
        listed = route.fetch().json()
        maxima = [each | {"id": "par_maxima", "element": "tmax"} for each in listed["items"]]
        route.fulfill(json=listed | {"items": maxima + listed["items"]})

    page.route("**/v1/parameter-sets?*", with_maxima_first)
    page.reload()
    expect(page.locator("#station-view h2")).to_be_visible()
    choose_demo(page)
    expect(page.locator("option[value=par_maxima]")).to_have_count(0)


def test_errors_appear_beside_their_fields(page):
    choose_demo(page)
    broken = {"name": "a.csv", "mimeType": "text/csv", "buffer": b"date,tavg\n2020-01-01,3\n2020-01-32,4\n"}
    page.get_by_label("Files").set_input_files(broken)
    press(page, "Check only")
    expect(error_beside(page, "file")).to_contain_text("2020-01-32")

    fill(page, "quote", limit=-5)
    press(page, "Quote")
    expect(error_beside(page, "contract.payoff.limit")).to_contain_text("greater than")

    fill(page, "quote", limit=5, end="2020-01-01")
    press(page, "Quote")
    expect(error_beside(page, "contract.index.end")).to_contain_text("before")
    expect(error_beside(page, "contract.payoff.limit")).to_be_hidden()


def test_each_kind_of_structure_is_quoted_and_fits_a_phone(page):
    page.set_viewport_size({"width": 375, "height": 700})
    choose_demo(page)
    page.get_by_label("Index", exact=True).select_option("CAT")
    for structure in ("put", "swap", "collar", "binary"):
        page.get_by_label("Structure").select_option(structure)
        press(page, "Quote")
        expect(page.locator("#quote-view h2")).to_contain_text(f"CAT {structure}")
        expect(page.locator("#quote-view .js-plotly-plot")).to_have_count(2)
        assert page.evaluate("document.documentElement.scrollWidth") == 375
    fill(page, "quote", limit=100)
    expect(page.locator("#quote-view")).to_have_class(re.compile("outdated"))


def test_a_job_shows_its_progress_and_can_be_cancelled(page):
    choose_demo(page)
    page.get_by_text("Ladder and method").click()
    fill(page, "quote", paths=6_000_000)
    press(page, "Quote")
    expect(page.locator("#job")).to_contain_text(re.compile(r"running, [1-9]"))
    press(page, "Cancel")
    expect(page.locator("#quote-form > .error")).to_contain_text("cancelled")


def test_the_api_docs_load_offline(page, server):
    page.goto(f"{server.url}/docs")
    expect(page.get_by_role("button", name="Authorize").first).to_be_visible()
    expect(page.locator(".opblock-summary-path").filter(has_text="/v1/quotes").first).to_be_visible()


def test_the_pages_work_under_a_prefix(browser, empty_database, tmp_path):
    page, faults, requested = browser.new_page(), [], []
    page.on("pageerror", lambda error: faults.append(error))
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("request", lambda request: requested.append(request.url))
    # Every quote is a job, whose result's URL already has the prefix.
    with empty_database() as url, Cluster(url, tmp_path, root_path="/risk/desk", max_inline_seconds=0) as cluster:
        root = cluster.server("--demo").url
        assert root.endswith("/risk/desk")
        page.goto(root)
        expect(page.locator("#quote-view")).to_contain_text("Enter a contract")
        press(page, "Quote")
        page.get_by_role("link", name="Printable sheet").click()
        expect(page.locator("#sheet .js-plotly-plot")).to_have_count(2)
        page.get_by_role("link", name="API docs").click()
        page.locator("#operations-Jobs-list_jobs .opblock-summary-control").click()
        press(page, "Execute")
        expect(page.locator(".live-responses-table")).to_contain_text('"/risk/desk/v1/quotes/')
        page.close()
    assert not faults
    assert all(url.startswith((root, "data:")) for url in requested)
