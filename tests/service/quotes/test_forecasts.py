"""Quotes, prices, studies and replays on a weather forecast."""

from datetime import UTC, date, datetime, timedelta

import pandas as pd
import pytest

import degreedesk
from tests.service.quotes.steps import (
    calibrated,
    codes,
    created,
    figures,
    new_station,
    post_quote,
    quote,
    refused,
    terms,
    upload_days,
)

WEEK = {"type": "CAT", "start": "2026-01-06", "end": "2026-01-12"}
CALL = {"type": "call", "strike": 20}
EVE = {"valuation_date": "2026-01-05"}


def upload(client, station, issued, means, **options):
    first = date.fromisoformat(issued)
    days = [{"date": str(first + timedelta(days=n)), "tavg": mean} for n, mean in enumerate(means)]
    url = f"/v1/stations/{station}/forecasts"
    return created(client.post(url, params={"issued": issued, **options}, json={"days": days}))["id"]


@pytest.fixture
def new_york(client, shared, fitted_once):
    """The station, its set, and a function that uploads the archive's forecasts of some days and gives the last id."""
    station, archive = new_station(client), pd.read_csv(shared / "forecasts/new_york_forecasts.csv")
    observed = (shared / "forecasts/new_york_observed.csv").read_bytes()
    created(client.post(f"/v1/stations/{station}/observations?unit=C", content=observed))

    def issued(first, last=None):
        wanted = archive[archive.issued.between(first, last or first)].groupby("issued")
        url = f"/v1/stations/{station}/forecasts?unit=C"
        return [created(client.post(url, content=days.to_csv(index=False)))["id"] for _, days in wanted][-1]

    return station, calibrated(client, station, end="2025-12-01"), issued


@pytest.fixture
def town(client):
    """A station for the hand-given Paris set, at 5 C on every day up to its usual valuation date."""
    return upload_days(client, new_station(client), "2018-10-01", [5 + day % 3 - 1 for day in range(63)])


def on_town(paris, town, forecast, **more):
    week = {"type": "CAT", "start": "2018-12-03", "end": "2018-12-09"}
    return terms(paris, week, CALL, station_id=town, forecast=forecast) | more


def test_a_mild_week_is_priced_on_its_forecast(client, new_york):
    _, fitted, issued = new_york
    forecast = {"id": issued("2025-11-25", "2026-01-06")}
    told, plain = (quote(client, fitted, WEEK, CALL, use_forecast=each, **EVE) for each in (True, False))
    # A prototype gave 4.1 +- 23.4 and 33.1 +- 12.9, and the week came out at 40.0. Its errors were as alike as the
    # weather, under which 88% of the archive's weeks fell in the 80% band: 1.28 / 1.55 of that spread is right.
    assert told["index"]["mean"] == pytest.approx(33.1, abs=2)
    assert told["index"]["std"] == pytest.approx(12.9 * 1.28 / 1.55, rel=0.2)
    assert told["without_forecast"] == {
        "expected_payoff": plain["expected_payoff"],
        "standard_error": 0,
        "index_mean": plain["index"]["mean"],
        "index_std": plain["index"]["std"],
    }
    assert (told["method"], told["forecast"]["bias_source"], codes(told)) == ("fft", "learnt", [])
    assert figures(quote(client, fitted, WEEK, CALL, forecast=forecast, **EVE)) == figures(told)
    assert plain["forecast"] is plain["without_forecast"] is None
    days = told["forecast"]["days"]
    assert [day["lead"] for day in days] == list(range(1, 15))
    assert sum(day["blended"] for day in days[:7]) == pytest.approx(told["index"]["mean"], abs=1e-3)
    for day in days:
        moved = day["weight"] * (day["forecast"] - day["bias"] - day["model"])
        assert day["blended"] == pytest.approx(day["model"] + moved, abs=2e-3)

    for method in ("monte_carlo", "single_control", "control_variate"):
        paths = quote(client, fitted, WEEK, CALL, forecast=forecast, method=method, **EVE)
        assert paths["expected_payoff"] == pytest.approx(
            told["expected_payoff"], abs=4 * paths["standard_error"] + 1e-3
        )
    july = {"type": "CDD", "base": 18, "start": "2026-07-01", "end": "2026-07-31"}
    far = quote(client, fitted, july, {"type": "call", "strike": 250}, forecast=forecast, **EVE)
    assert far["expected_payoff"] == pytest.approx(far["without_forecast"]["expected_payoff"], rel=0.02)


def test_nothing_after_the_valuation_date_is_read(client, new_york):
    station, fitted, issued = new_york
    forecast = {"id": issued("2025-12-10", "2026-01-06")}
    before = quote(client, fitted, WEEK, CALL, forecast=forecast, **EVE)
    issued("2026-01-07", "2026-01-20")
    client.delete(f"/v1/stations/{station}/observations?start=2026-01-06&end=2026-12-31").raise_for_status()
    after = quote(client, fitted, WEEK, CALL, **EVE)
    assert (after["expected_payoff"], after["forecast"]) == (before["expected_payoff"], before["forecast"])


def test_a_running_spell_of_frost_ends_with_the_forecast_thaw(client, new_york):
    station, _, issued = new_york
    minima = calibrated(client, station, element="tmin", end="2025-12-01")
    spell = {"type": "SPELL_BELOW", "element": "tmin", "threshold": 0, "start": "2026-01-01", "end": "2026-01-12"}
    longer = {"type": "binary", "strike": 9}
    told = quote(client, minima, spell, longer, forecast={"id": issued("2025-12-01", "2026-01-06")}, **EVE)
    assert told["index"]["accrued"] == 5
    assert told["expected_payoff"] < 0.05 < 0.2 < told["without_forecast"]["expected_payoff"]


def test_a_stored_quote_keeps_what_it_used(client, paris, town, finish_job):
    earlier = [upload(client, town, f"2018-11-{day}", [7, 8, 6, 7, 8]) for day in range(15, 30)]
    forecast = upload(client, town, "2018-12-03", [2] * 7)
    body = on_town(paris, town, {"id": forecast}, method="monte_carlo", paths=5000)
    first = created(client.post("/v1/quotes", json=body))
    assert first["forecast"]["days"][0]["bias"] == pytest.approx(2)
    waiting = client.post("/v1/quotes", json=body, headers={"Prefer": "respond-async"})

    for each in earlier:
        assert client.delete(f"/v1/stations/{town}/forecasts/{each}").status_code == 204
    assert refused(client.delete(f"/v1/stations/{town}/forecasts/{forecast}"), 409)[0] == "forecast_in_use"
    again = (
        created(client.post(f"/v1/quotes/{first['id']}/replay")),
        created(client.post("/v1/quotes", json=first["request"])),
    )
    for each in (*again, client.get(finish_job(waiting)["result_url"]).json()):
        assert figures(each) == figures(first)
    assert {each["forecast_id"] for each in client.get("/v1/quotes").json()["items"]} == {forecast}
    afresh = created(client.post("/v1/quotes", json=body))
    assert (afresh["forecast"]["bias_source"], codes(afresh)) == ("unknown", ["forecast_bias_unknown"])


@pytest.mark.parametrize("route", ["/v1/quotes", "/v1/sensitivities"])
@pytest.mark.parametrize("headers", [{}, {"Prefer": "respond-async"}])
def test_a_result_or_its_job_holds_the_forecast(client, paris, town, route, headers):
    forecast = upload(client, town, "2018-12-03", [2] * 7)
    assert client.post(route, json=on_town(paris, town, {"id": forecast}), headers=headers).is_success
    assert client.delete(f"/v1/stations/{town}/forecasts/{forecast}").status_code == 409


def test_a_given_bias_and_error_stand_in_for_the_learnt_ones(client, paris, town):
    forecast = upload(client, town, "2018-12-03", [2] * 7)

    def index(**given):
        return created(client.post("/v1/quotes", json=on_town(paris, town, {"id": forecast, **given})))["index"]

    sure = index(bias=[1, -1], error_sd=0)
    assert (sure["mean"], sure["std"]) == pytest.approx((1 + 6 * 3, 0.1), abs=0.1)
    assert index(error_sd=0.5)["std"] < index(error_sd=2)["std"] < index(error_sd=10)["std"]
    assert index(bias=0)["std"] < index()["std"]


def test_prices_and_studies_have_the_quotes_figures(client, paris, town):
    body = on_town(paris, town, {"id": upload(client, town, "2018-12-03", [2] * 7)})
    body["contract"]["index"] |= {"type": "HDD", "base": 4}
    stored, study = (created(client.post(route, json=body)) for route in ("/v1/quotes", "/v1/sensitivities"))
    item, other = client.post(
        "/v1/prices", json={"quotes": [body, body | {"forecast": None, "use_forecast": False}]}
    ).json()["items"]
    assert item == {name: stored[name] for name in item}
    assert other["expected_payoff"] == stored["without_forecast"]["expected_payoff"]
    assert study["base"]["expected_payoff"] == stored["expected_payoff"]
    assert (study["forecast"], study["without_forecast"]) == (stored["forecast"], stored["without_forecast"])
    assert "lead_days" not in {each["factor"] for each in study["scenarios"]}


def test_a_forecast_that_cannot_apply_is_refused(client, paris, town):
    def refusal(forecast, **more):
        return refused(client.post("/v1/quotes", json=on_town(paris, town, {"id": forecast}, **more)))

    usable = upload(client, town, "2018-12-03", [2] * 7)
    assert refusal(upload(client, town, "2018-12-04", [2] * 7)) == ("forecast_after_valuation_date", "forecast.id")
    assert refusal(upload(client, new_station(client), "2018-12-03", [2] * 7))[0] == "forecast_station_mismatch"
    assert (
        refusal(upload(client, town, "2018-12-03", [35] * 7, unit="C", check_values=False))[0] == "implausible_forecast"
    )
    assert refusal(usable, method="burn") == ("field_not_applicable", "forecast")
    missing = client.post("/v1/quotes", json=on_town(paris, town, {"id": "fct_none"}))
    assert refused(missing, 404)[1] == "forecast.id"


@pytest.mark.parametrize(
    ("issued", "length", "expected"),
    [
        ("2018-12-03", 7, []),
        ("2018-12-01", 9, []),
        ("2018-11-30", 9, ["stale_forecast"]),
        ("2018-12-02", 1, ["stale_forecast"]),
        ("2018-12-03", 6, ["short_forecast"]),
    ],
)
def test_an_old_or_short_forecast_warns(client, paris, town, issued, length, expected):
    forecast = {"id": upload(client, town, issued, [4] * length), "bias": 0}
    assert codes(created(client.post("/v1/quotes", json=on_town(paris, town, forecast)))) == expected


@pytest.mark.parametrize(("ago", "ahead", "warned"), [(1, 1, True), (1, 14, True), (1, 15, False), (400, 1, False)])
def test_a_live_cover_that_starts_within_two_weeks_asks_for_a_forecast(client, paris, ago, ahead, warned):
    valued = datetime.now(UTC).date() - timedelta(days=ago)
    index = {"type": "CAT", "start": str(valued + timedelta(ahead)), "end": str(valued + timedelta(ahead + 6))}
    answer = post_quote(client, paris, index, {"type": "call", "strike_quantile": 0.5}, valuation_date=str(valued))
    assert ("no_forecast" in codes(created(answer))) == warned


def test_python_gives_the_services_price(client, new_york, shared):
    _, fitted, issued = new_york
    served = quote(client, fitted, WEEK, CALL, forecast={"id": issued("2025-12-27", "2026-01-06")}, **EVE)
    archive = pd.read_csv(shared / "forecasts/new_york_forecasts.csv")
    days = archive[archive.issued.between("2025-12-27", "2026-01-06")].groupby("issued")
    *earlier, latest = (degreedesk.read_forecast(each.reset_index(drop=True), unit="C") for _, each in days)
    station = degreedesk.read_station(shared / "forecasts/new_york_observed.csv", unit="C")
    model = degreedesk.calibrate(station, end="2025-12-01")
    own = degreedesk.quote(model, WEEK, CALL, forecast={"forecast": latest, "earlier": earlier}, **EVE)
    assert own.expected_payoff == pytest.approx(served["expected_payoff"], rel=1e-6)
