"""Quotes on a real station."""

import gzip

import numpy as np
import pytest
from scipy import stats

from tests.service.quotes.steps import (
    CAT,
    HDD,
    calibrated,
    codes,
    created,
    figures,
    hand_set,
    new_station,
    post_quote,
    quote,
    refused,
    upload_days,
)

CALL = {"type": "call", "strike": 480, "tick": 10, "limit": 1000}


def paid(index):
    return np.clip(10 * (index - 480), 0, 1000)


def test_burn_and_index_fit_stand_beside_the_price_and_are_methods_too(client, berlin):
    station, fitted = berlin
    model = quote(client, fitted, HDD, CALL)
    assert model["warnings"] == []
    years = np.arange(1989, 2019)
    periods = [HDD | {"start": f"{year}-01-01", "end": f"{year}-01-31"} for year in years]
    raw = np.array([client.get(f"/v1/stations/{station}/index", params=terms).json()["value"] for terms in periods])
    detrended = raw + np.polyfit(years, raw, 1)[0] * (2019 - years)
    shape, _, scale = stats.gamma.fit(detrended, floc=0)
    history = model["history"]
    assert [(year["year"], year["index"]) for year in history["years"]] == list(zip(years, raw, strict=True))
    assert [year["detrended_payoff"] for year in history["years"]] == pytest.approx(paid(detrended))
    cases = [
        ("burn", {"detrend": False}, history["burn"]["raw"], paid(raw).mean()),
        ("burn", None, history["burn"]["detrended"], paid(detrended).mean()),
        (
            "index_fit",
            None,
            history["index_fit"]["gamma"],
            stats.gamma(shape, scale=scale).expect(paid, lb=480, ub=2000),
        ),
        (
            "index_fit",
            {"distribution": "normal"},
            history["index_fit"]["normal"],
            stats.norm(detrended.mean(), detrended.std(ddof=2)).expect(paid, lb=480, ub=2000),
        ),
    ]
    for method, options, beside, expected in cases:
        result = quote(client, None, HDD, CALL, station_id=station, method=method, history=options)
        assert result["expected_payoff"] == pytest.approx(expected, rel=1e-3)
        assert (beside["expected_payoff"], beside["standard_error"], beside["index_std"]) == pytest.approx(
            (result["expected_payoff"], result["standard_error"], result["index"]["std"])
        )
        assert (result["method"], result["state"], result["paths"]) == (method, None, 0)
    burn = history["burn"]["raw"]
    assert burn["standard_error"] == pytest.approx(stats.sem(paid(raw)))


@pytest.mark.parametrize(("day", "method"), [("2018-12-02", "auto"), ("2019-01-15", "auto"), ("2019-01-15", "burn")])
def test_nothing_after_the_valuation_date_is_read(client, berlin, day, method):
    station, fitted = berlin
    before = quote(client, fitted, HDD, CALL, valuation_date=day, method=method)
    upload_days_after = np.datetime64(day) + 1
    days = [{"date": str(upload_days_after + n), "tmax": 9 + n % 3, "tmin": 4} for n in range(60)]
    created(client.post(f"/v1/stations/{station}/observations?unit=C&if_different=warn", json={"observations": days}))
    after = quote(client, fitted, HDD, CALL, valuation_date=day, method=method)
    assert after["revision"] == before["revision"] + 1
    assert figures(after) | {"revision": 0, "request": 0} == figures(before) | {"revision": 0, "request": 0}


def test_a_replay_gives_the_same_figures_after_a_correction(client, berlin):
    station, fitted = berlin
    original = post_quote(client, fitted, HDD, {"type": "call", "strike_quantile": 0.8}, valuation_date="2019-01-10")
    correction = {"observations": [{"date": "2019-01-09", "tmax": -3, "tmin": -8}]}
    assert client.post(f"/v1/stations/{station}/observations?unit=C", json=correction).status_code == 201
    url, first = original.headers["Location"], original.json()
    replay = client.post(f"{url}/replay").json()
    assert (figures(replay), replay["replay_of"]) == (figures(first), first["id"])
    assert figures(client.post("/v1/quotes", json=first["request"]).json()) == figures(first)
    assert client.get(url).content == original.content
    assert client.post("/v1/quotes", json=first["request"] | {"revision": None}).json()["strike"] > first["strike"] + 3


def test_warnings_about_what_the_price_rests_on(client, berlin):
    station, fitted = berlin

    def warned(year, day, parameter_set=fitted, **more):
        index = CAT | {"start": f"{year}-03-01", "end": f"{year}-03-31"}
        return codes(
            quote(client, parameter_set, index, {"type": "put", "strike_quantile": 0.3}, valuation_date=day, **more)
        )

    last = "2019-12-31"
    assert warned(2020, last) == []
    assert warned(2020, "2020-01-20") == ["stale_data"]
    assert warned(2020, "2020-01-20", state={"temperature": 1}) == []
    assert warned(2018, "2018-01-20") == ["fitted_after_valuation_date"]
    assert "long_extrapolation" in warned(2026, last)
    assert warned(2026, last, method="burn", risk_level=0.9) == ["long_extrapolation"]
    assert warned(1994, "1994-01-01", method="burn", risk_level=0.8) == ["short_history"]
    assert "far_from_history" in warned(2020, last, hand_set(client, alpha0=6), station_id=station)
    other = upload_days(client, new_station(client), "2019-12-30", [3, 4])
    unsuited = ["station_mismatch", "daily_mean_mismatch"]
    assert warned(2020, last, station_id=other, accept=unsuited) == unsuited


@pytest.mark.slow
def test_the_noise_in_one_months_own_trend_is_no_reason_to_doubt_the_model(client, shared):
    station = new_station(client)
    content = gzip.decompress((shared / "panel/usw00024121.csv.gz").read_bytes())
    created(client.post(f"/v1/stations/{station}/observations?unit=C", content=content))
    july, call = CAT | {"start": "2016-07-01", "end": "2016-07-31"}, {"type": "call", "strike_quantile": 0.75}
    answer = quote(client, calibrated(client, station), july, call, valuation_date="2015-06-21")
    assert answer["history"]["burn"]["detrended"]["expected_payoff"] > 2.5 * answer["expected_payoff"]
    assert codes(answer) == []


def test_too_short_a_record_gives_no_burn(client, paris):
    station = upload_days(client, new_station(client), "2018-12-01", [3, 4])
    assert quote(client, paris, station_id=station)["history"]["burn"] is None
    assert refused(post_quote(client, paris, station_id=station, method="burn")) == ("too_little_history", "method")
