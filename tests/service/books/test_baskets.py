import csv
import io
from datetime import date

import numpy as np
import pytest

from tests.service.books.steps import basket_of, cold_forecast, contract, new_site, post_quote, quote, weather
from tests.service.quotes.steps import CALL, CAT, HDD, calibrated, codes, created, figures, hand_set, refused

COUNT = HDD | {"type": "DAYS_BELOW", "base": 2}
RUNNING = HDD | {"start": "2018-11-20", "end": "2018-12-20"}
SHARED = ("expected_payoff", "standard_error", "strike", "method", "risk", "premium", "index", "history", "warnings")


@pytest.mark.parametrize("index", [HDD, CAT, RUNNING, COUNT | {"type": "SPELL_BELOW"}])
def test_one_station_is_its_own_quote(client, sites, index):
    payoff = {"type": "call", "strike_quantile": 0.8}
    own, alone = (quote(client, source, index, payoff, tolerance=0.03) for source in (sites[0], basket_of(sites, 1)))
    assert {name: alone[name] for name in SHARED} == {name: own[name] for name in SHARED}
    assert (alone["dependence"], alone["basket"][0]["state"]) == (None, own["state"])


@pytest.mark.parametrize(("index", "kind", "strike"), [(HDD, "call", 390), (COUNT, "binary", 9)])
def test_the_same_station_twice_is_twice_its_index(client, sites, index, kind, strike):
    once = quote(client, sites[0], index, {"type": kind, "strike": strike, "tick": 2})
    tick = 2 if kind == "binary" else 1
    twice = quote(client, basket_of(sites[:1] * 2, 1, 1), index, {"type": kind, "strike": 2 * strike, "tick": tick})
    assert (twice["expected_payoff"], twice["risk"]["cvar"]) == pytest.approx(
        (once["expected_payoff"], once["risk"]["cvar"])
    )
    assert (twice["index"]["mean"], twice["index"]["std"]) == pytest.approx(
        (2 * once["index"]["mean"], 2 * once["index"]["std"])
    )
    assert twice["history"]["burn"]["raw"]["expected_payoff"] == pytest.approx(
        once["history"]["burn"]["raw"]["expected_payoff"]
    )
    assert [leg["variance_share"] for leg in twice["basket"]] == [0.5, 0.5]


def test_a_negative_weight_turns_a_call_into_a_put(client, sites):
    put = quote(client, sites[0], CAT, {"type": "put", "strike_quantile": 0.1})
    call = quote(client, basket_of(sites, -1), CAT, {"type": "call", "strike_quantile": 0.9})
    assert (-call["strike"], call["expected_payoff"]) == pytest.approx((put["strike"], put["expected_payoff"]))


def test_a_basket_has_its_stations_means_and_their_measured_dependence(client, sites):
    weights = np.array([0.5, 0.3, 0.4])
    result = quote(client, basket_of(sites, *weights), CAT, {"type": "call", "strike_quantile": 0.9})
    alone = [quote(client, site, CAT) for site in sites]
    [january] = result["dependence"]["months"]
    # Twenty years give a correlation of 0.9 to about 0.03, and one of 0.6 to 0.1.
    assert january["month"] == 1
    assert january["correlations"][0] == [1, pytest.approx(0.9, abs=0.08), pytest.approx(0.6, abs=0.25)]
    stds = weights * [each["index"]["std"] for each in alone]
    assert result["index"]["std"] == pytest.approx(np.sqrt(stds @ january["correlations"] @ stds), rel=0.015)
    assert result["index"]["mean"] == pytest.approx(weights @ [each["index"]["mean"] for each in alone])
    assert sum(day["value"] for day in result["index"]["daily"]) == pytest.approx(result["index"]["mean"])
    assert result["risk"]["probability_of_payout"] == pytest.approx(0.1, abs=0.005)
    assert 0 < result["standard_error"] < 0.005 * result["expected_payoff"]
    for name in ("index", "detrended_index"):
        past = np.array([[year[name] for year in each["history"]["years"]] for each in (result, *alone)])
        assert past[0] == pytest.approx(weights @ past[1:])
    assert result["warnings"] == []


def test_it_runs_and_settles_on_the_weighted_days(client, sites):
    source, swap = basket_of(sites, 2, -0.5), {"type": "swap", "strike": 0}
    so_far = np.maximum(15.5 - np.array(weather())[:2, -13:], 0).sum(axis=1) @ [2, -0.5]
    running, settled = (quote(client, source, RUNNING | {"end": end}, swap) for end in ("2018-12-20", "2018-12-02"))
    assert (running["status"], running["index"]["accrued"]) == ("running", pytest.approx(so_far))
    assert (running["method"], running["standard_error"]) == ("fft", 0)
    assert (settled["method"], settled["expected_payoff"]) == ("settlement", pytest.approx(so_far))
    assert codes(running) == ["spread_between_stations"]
    assert codes(quote(client, source, RUNNING | {"end": "2018-12-05"}, swap)) == ["short_cover_dependence"]


def test_burn_needs_no_model_and_reads_the_years_that_all_have(client, sites):
    late = new_site(client, 1, date(2014, 6, 1))
    stations = [{"station_id": site["station_id"]} for site in (sites[0], late)]
    result = quote(client, basket_of(stations, 0.5, 0.5), payoff=CALL | {"strike": 300}, method="burn")
    years = result["history"]["years"]
    assert [year["year"] for year in years] == [2015, 2016, 2017, 2018]
    assert result["expected_payoff"] == pytest.approx(np.mean([max(year["index"] - 300, 0) for year in years]))
    assert codes(result).count("short_history") == 1


def test_by_default_it_is_valued_on_the_last_day_that_any_has(client, sites, today_is):
    today_is("2018-12-03")
    behind = new_site(client, 1, last=date(2018, 11, 25))
    result = created(
        client.post("/v1/quotes", json=basket_of([sites[0], behind], 0.5, 0.5) | contract() | {"paths": 100})
    )
    assert (result["valuation_date"], codes(result)) == ("2018-12-02", ["stale_data"])


def test_stations_with_little_in_common_are_named(client, sites):
    early, late = new_site(client, 1, last=date(2010, 12, 31)), new_site(client, 2, date(2008, 1, 1))
    answer = post_quote(client, basket_of([sites[0], early, late], 1, 1, 1))
    assert refused(answer) == ("too_little_in_common", "basket")
    assert f"{early['station_id']} and {late['station_id']} have 2.8" in answer.text
    assert sites[0]["station_id"] not in answer.text
    assert "short_common_record" in codes(quote(client, basket_of([sites[0], late], 0.5, 0.5), paths=100))


def test_what_cannot_be_priced_is_refused_with_its_leg(client, sites):
    by_hand, pair = hand_set(client), basket_of(sites, 0.5, 0.5)
    answer = post_quote(client, basket_of([sites[0], {"parameter_set_id": by_hand}], 1, 1))
    assert (refused(answer), by_hand in answer.text) == (("station_required", "basket.1.station_id"), True)
    unknown = post_quote(client, basket_of([sites[0], {"parameter_set_id": "par_none"}], 1, 1))
    assert refused(unknown, 404) == ("parameter_set_not_found", "basket.1.parameter_set_id")
    for source, more, expected in [
        (pair | sites[0], {}, ("conflicting_fields", "parameter_set_id")),
        (pair, {"state": {"temperature": 1}}, ("conflicting_fields", "state")),
        (pair, {"method": "fft"}, ("fft_not_exact", "method")),
        (pair, {"method": "single_control"}, ("method_not_applicable", "method")),
        (basket_of([{"station_id": sites[0]["station_id"]}], 1), {}, ("missing_field", "basket.0.parameter_set_id")),
        (basket_of([sites[0] | {"revision": 9}], 1), {}, ("unknown_revision", "basket.0.revision")),
        (basket_of(sites[:1] * 2, 1, -1), {}, ("empty_basket", "basket")),
        (basket_of(sites, 1e-9), {}, ("invalid_request", "basket.0.weight")),
        (basket_of(sites * 17, *[1] * 51), {}, ("invalid_request", "basket")),
    ]:
        assert refused(post_quote(client, source, **more)) == expected


def test_a_job_a_replay_and_a_price_have_the_same_figures(client, sites, finish_job):
    source, more = basket_of(sites, 0.5, 0.5), {"seed": 7, "tolerance": 0.02, "ladder": {"strikes": [350, 400]}}
    first = quote(client, source, **more)
    job = finish_job(post_quote(client, source, headers={"Prefer": "respond-async"}, **more))
    assert figures(client.get(job["result_url"]).json()) == figures(first)
    [price] = client.post("/v1/prices", json={"quotes": [first["request"]]}).json()["items"]
    assert price == {name: first[name] for name in price}
    removed = client.delete(f"/v1/stations/{sites[1]['station_id']}/observations?start=2010-01-01&end=2018-12-02")
    assert removed.is_success
    assert figures(created(client.post(f"/v1/quotes/{first['id']}/replay"))) == figures(first)


def test_a_forecast_serves_its_own_leg_and_all_is_held(client, sites):
    week, swap = CAT | {"start": "2018-12-03", "end": "2018-12-12"}, {"type": "swap", "strike": 0}
    told = sites[1] | {"forecast": cold_forecast(client, sites[1])}
    result = quote(client, basket_of([sites[0], told], 1, 1), week, swap)
    plain, without, with_it = (
        quote(client, site, week, swap, use_forecast=False)["expected_payoff"] for site in (*sites[:2], told)
    )
    assert result["expected_payoff"] == pytest.approx(plain + with_it)
    assert result["without_forecast"]["expected_payoff"] == pytest.approx(plain + without)
    assert result["index"]["quantiles"]["0.5"] == pytest.approx(plain + with_it, abs=0.05 * result["index"]["std"])
    assert [bool(leg["forecast"]) for leg in result["basket"]] == [False, True]


def test_what_a_basket_used_cannot_be_deleted_and_its_row_names_it(client, sites):
    forecast = cold_forecast(client, sites[1])
    quote(client, basket_of([sites[0], sites[1] | {"forecast": forecast}], 0.5, 0.25), paths=100)
    station = f"/v1/stations/{sites[1]['station_id']}"
    for url in (station, f"{station}/forecasts/{forecast['id']}", f"/v1/parameter-sets/{sites[1]['parameter_set_id']}"):
        assert client.delete(url).status_code == 409
    [row] = csv.DictReader(io.StringIO(client.get("/v1/quotes?format=csv").text))
    assert row["basket"] == f"0.5 {sites[0]['station_id']}, 0.25 {sites[1]['station_id']}"


def test_two_fits_of_one_station_have_about_its_estimation_range(client, sites):
    fits = [{"parameter_set_id": calibrated(client, sites[0]["station_id"])} for _ in range(2)]
    own, joint = quote(client, fits[0]), quote(client, basket_of(fits, 0.5, 0.5))
    assert joint["estimation_range"] == pytest.approx(own["estimation_range"], rel=0.1)
    mixed = quote(client, basket_of([fits[0], sites[1]], 0.5, 0.5), paths=100)
    assert (mixed["estimation_range"], "mixed_models" in codes(mixed)) == (None, True)
