"""Seeded walks through the Price form. What was chosen must stay on the screen, and be what is priced."""

import random
from itertools import product

import pytest

from tests.service.quotes import steps

pytestmark = pytest.mark.slow

STEPS = 45
TYPED = {
    "contract.index.start": ["2027-01-01", "2027-02-01"],
    "contract.index.end": ["2027-02-28", "2027-03-15"],
    "contract.index.base": ["15.5", "18"],
    "contract.index.threshold": ["0", "5"],
    "valuation_date": ["2026-11-30", ""],
    "contract.payoff.strike": ["12", "400"],
    "contract.payoff.strike_quantile": ["0.9", "0.3"],
    "contract.payoff.lower_strike_quantile": ["0.2"],
    "contract.payoff.upper_strike": ["900"],
    "contract.payoff.tick": ["20", "750"],
    "contract.payoff.limit": ["10000", "33000", ""],
    "payout": ["10000", "4000"],
    "contract.payoff.currency": ["EUR", "GBP"],
    "basket.0.forecast.bias": ["0.5"],
}
MENUS = (
    *("basket.0.station_id", "basket.0.parameter_set_id", "basket.0.forecast.id"),
    *("contract.index.type", "contract.index.element", "contract.index.unit", "contract.preset"),
    *("contract.payoff.type", "contract.payoff.direction", "strike_as"),
)
# A model is chosen for one station and daily value, and so on.
SCOPES = {
    "basket.0.parameter_set_id": ("basket.0.station_id", "contract.index.element"),
    "basket.0.forecast.id": ("basket.0.station_id",),
    "basket.0.forecast.bias": ("basket.0.station_id", "basket.0.forecast.id"),
}
VISIBLE = """() => Object.fromEntries([...document.getElementById("quote-form").elements]
    .filter((each) => each.name && !each.closest("[hidden]")).map((each) => [each.name, each.value]))"""


@pytest.fixture(scope="module")
def station(signed_in):
    for name in ("Port", "Town"):
        station = signed_in.new_station(name)
        for element, end in product(("mean", "tmax", "tmin"), ("2022-12-31", None)):
            steps.calibrated(signed_in.api, station, element=element, end=end)
        for issued in ("2026-11-30", "2026-12-01"):
            signed_in.new_forecast(station, issued, 4)
    return station


def key_of(name, shown):
    return name, *map(shown.get, SCOPES.get(name, ()))


def sent_as(request, name):
    value = request["basket"][0] if "basket" in request and name.startswith("basket.0.") else request
    for part in name.replace("payout", "contract.payoff.limit").removeprefix("basket.0.").split("."):
        value = value.get(part, {})
    return "" if value == {} else str(value)


@pytest.mark.parametrize("seed", range(3))
def test_no_walk_changes_a_chosen_term(desk, station, seed):
    page, draw, chosen, requests, priced = desk.page, random.Random(seed), {}, [], 0

    def note_price(route):
        requests.extend(route.request.post_data_json["quotes"])
        route.continue_()

    page.route("**/v1/prices", note_price)
    desk.open(f"/?basket.0.station_id={station}&paths=512&accept=implausible_base+stale_data+preset_daily_mean")
    for step in range(STEPS):
        shown = page.evaluate(VISIBLE)
        requests.clear()
        name = draw.choice([each for each in (*TYPED, *MENUS, *MENUS) if each in shown] + ["reload", "leg"])
        if name == "reload":
            page.reload()
            # The address has the contract as it stands, and no choice that waits for another station.
            chosen = {key: value for key, value in chosen.items() if key == key_of(key[0], shown)}
        elif name == "leg":
            desk.press("Remove" if "basket.1.weight" in shown else "Add a station, for a basket")
        elif name in TYPED:
            chosen[key_of(name, shown)] = draw.choice(
                [each for each in TYPED[name] if each != shown[name]] or TYPED[name]
            )
            page.locator(f"[name='{name}']").fill(chosen[key_of(name, shown)])
        else:
            menu = page.locator(f"[name='{name}']")
            values = menu.evaluate("menu => [...menu.options].map(({ value }) => value)")
            # Most terms should have a price, and with no model they have none.
            values = [each for each in values if "demo" not in each and (each or "parameter_set" not in name)]
            chosen[key_of(name, shown)] = draw.choice(values)
            menu.select_option(chosen[key_of(name, shown)])
        desk.settled()
        shown = page.evaluate(VISIBLE)
        standing = {name: chosen[key_of(name, shown)] for name in shown if key_of(name, shown) in chosen}
        assert {name: shown[name] for name in standing} == standing, f"at step {step}, on {name}"
        # The other requests are for burn, and for the reach of the sliders.
        for request in [each for each in requests if "risk_level" in each and "paths" in each][-1:]:
            if page.locator(".headline").count():
                priced += 1
                terms = {name: text for name, text in standing.items() if name != "strike_as" and text != "C"}
                assert {name: sent_as(request, name) for name in terms} == terms, f"at step {step}, on {name}"
    assert len(chosen) > 10 and priced > 10
