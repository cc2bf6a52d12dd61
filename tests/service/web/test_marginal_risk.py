"""What a deal is shown to add to a book is what it adds, once it is booked and valued as the form proposes."""

import math
import re

import pytest

from tests.service.quotes import steps

pytestmark = pytest.mark.slow

DECEMBER = {"type": "HDD", "base": 18, "start": "2026-12-01", "end": "2026-12-31"}
CALL = {"type": "call", "strike": 380, "tick": 1000, "currency": "EUR"}


def shown_figures(desk, where, label):
    """What is added, to what, and its error."""
    text = desk.page.locator(f"{where} dt", has_text=label).locator("xpath=following-sibling::dd").inner_text()
    return [float(each.replace(",", "")) for each in re.findall(r"-?\d[\d,.]*", text)]


@pytest.mark.parametrize(
    ("ends", "issued", "against_book"),
    [
        (("2026-11-30", "2026-11-30"), "2026-12-05", False),
        (("2026-11-20", "2026-11-30"), None, False),
        (("2026-11-30", "2026-11-12"), "2026-12-01", False),
        (("2026-11-25", "2026-11-30"), "2026-12-03", True),
    ],
)
def test_the_marginal_risk_is_the_change_in_the_books(desk, ends, issued, against_book):
    held, new = (
        desk.new_station(f"{like} {ends} {issued}", last, like=like)
        for like, last in zip(("stn_demo_north", "stn_demo"), ends, strict=True)
    )
    fit, _ = (steps.calibrated(desk.api, station) for station in (held, new))
    for station in (held, new) if issued else ():
        desk.new_forecast(station, issued, -1)
    book = steps.created(desk.api.post("/v1/books", json={"name": f"Winter {ends} {issued}"}))["id"]
    position = {"parameter_set_id": fit, "contract": {"index": DECEMBER, "payoff": CALL}, "quantity": 1, "premium": 0}
    steps.created(desk.api.post(f"/v1/books/{book}/positions", json=position))

    desk.open(f"/desk/books?book={book}")
    period = "contract.index.start=2026-12-01&contract.index.end=2026-12-31&accept=stale_data"
    against = f"&book_id={book}&risk_level=95" if against_book else ""
    desk.open(f"/?basket.0.station_id={new}&{period}&contract.payoff.strike_quantile=0.6{against}")
    quote = desk.quote()
    on_price = against_book and shown_figures(desk, "#quote-view", "Adds to the book")
    desk.go("Add to a book")
    added, before, error = shown_figures(desk, "#marginal-view", "Adds to CVaR")
    desk.go("Add to the book", "button")
    desk.submit("Value")

    valuation = desk.get(f"/v1/books/{book}/valuations/{desk.address['valuation']}")
    assert [bool(each["forecast_id"]) for each in valuation["stations"]] == [bool(issued)] * 2
    assert valuation["valuation_date"] >= max(*ends, quote["valuation_date"])
    assert on_price in (False, [added, before, error])
    allowed = 3 * math.hypot(error, valuation["cvar_standard_error"])
    assert allowed < added / 10
    assert valuation["cvar"] - before == pytest.approx(added, abs=allowed)
