import random

import pytest

from degreedesk.quant.engines.paths.simulation import Simulation
from degreedesk.quant.engines.underlying import index as modelled
from degreedesk.quant.engines.underlying import standard
from degreedesk.quant.models import station as station_models
from degreedesk.schemas.pricing.quotes import PriceOut
from degreedesk.valuation.quote import history
from degreedesk.valuation.resolve import leg
from tests.service.quotes.steps import CAT, HDD, calibrated, created, hand_set, refused, terms, upload_berlin

JULY = {"start": "2019-07-01", "end": "2019-07-31"}
INDICES = [
    (CAT, 40),
    (HDD, 440),
    (HDD | {"unit": "F", "base": 65, "rounding": 1}, 950),
    (HDD | {"start": "2018-11-20"}, 950),
    ({"type": "CDD", "base": 18, **JULY}, 90),
    ({"type": "DAYS_ABOVE", "threshold": 23, **JULY}, 7),
]


def prices(client, requests):
    response = client.post("/v1/prices", json={"quotes": requests})
    assert response.status_code == 200, response.text
    return response.json()["items"]


def forget():
    station_models._recent_forward.cache_clear()
    leg._recent_index.cache_clear()
    history._recent_baselines.cache_clear()


def any_request(draw, parameter_set):
    index, centre = draw.choice(INDICES)
    kind = draw.choice(["call", "call", "put", "swap", "binary", "straddle"])
    strike = draw.choice([{"strike": round(centre * draw.uniform(0.6, 1.4))}, {"strike_quantile": draw.random()}])
    more = draw.choice(
        [
            *[{}] * 4,
            {"seed": 1},
            {"method": "monte_carlo", "paths": 5000},
            {"method": "control_variate"},
            {"method": "burn"},
            {"method": "fft"},
            {"ladder": {"limits": [10, 30]}},
            {"premium": {"cost_of_capital": 0.1, "discount_rate": 0.03}},
            {"state": {"temperature": 12}},
            {"valuation_date": "2019-08-01"},
        ]
    )
    payoff = {"type": kind, "limit": draw.choice([None, 50]), **strike}
    tolerance = {} if more.keys() & {"paths", "method"} else {"tolerance": 0.02}
    return terms(parameter_set, index, payoff, **tolerance | more)


@pytest.mark.slow
def test_each_item_is_its_own_quote_or_that_quotes_refusal(client, make_client, shared):
    fitted, draw = calibrated(client, upload_berlin(client, shared), end="2018-12-02"), random.Random(5)
    requests = [any_request(draw, fitted) for _ in range(80)]
    patient, items = make_client(max_inline_seconds=60), prices(client, requests)
    assert client.get("/v1/quotes").json()["items"] == []
    for request, item in zip(requests, items, strict=True):
        forget()
        answer = patient.post("/v1/quotes", json=request).json()
        assert item == (
            {"error": answer} if "code" in answer else {name: answer[name] for name in PriceOut.model_fields}
        )
    assert 3 < sum("error" in item for item in items) < 20
    assert sum(bool(item.get("warnings")) for item in items) > 3


def test_a_grid_shares_its_transforms_and_its_winter_paths(client, monkeypatch):
    calls, paris = [], hand_set(client)
    for owner, name in [(standard, "sum_transform"), (modelled, "daily_transform"), (Simulation, "run_with")]:
        real = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *given, real=real, name=name: calls.append(name) or real(*given))
    # More periods than stay cached, and with the periods inside the strikes.
    periods = [CAT | {"end": f"2019-01-{day}"} for day in range(10, 31)]
    grid = [terms(paris, index, {"type": "put", "strike": strike}) for strike in (60, 90) for index in periods]
    grid += [terms(paris, HDD, {"type": "call", "strike": strike}) for strike in range(320, 420, 10)]
    forget()
    assert len({item["expected_payoff"] for item in prices(client, grid)}) == len(grid)
    assert [calls.count(name) for name in ("sum_transform", "daily_transform", "run_with")] == [len(periods) + 1, 1, 1]


def test_what_is_kept_for_the_next_price_does_not_outlive_the_data(client, shared):
    station = upload_berlin(client, shared)
    fitted = calibrated(client, station, end="2018-12-02")
    request = terms(fitted, CAT | {"start": "2018-12-01", "end": "2018-12-10"}, {"type": "swap", "strike": 0})
    [before] = prices(client, [request])
    colder = {"observations": [{"date": "2018-12-01", "tmax": -6, "tmin": -12}]}
    created(client.post(f"/v1/stations/{station}/observations?unit=C", json=colder))
    [after, old] = prices(client, [request, request | {"revision": 1}])
    assert old == before
    assert after["expected_payoff"] < before["expected_payoff"] - 5
    assert client.delete(f"/v1/parameter-sets/{fitted}").status_code == 204
    assert prices(client, [request])[0]["error"]["code"] == "parameter_set_not_found"


def test_a_bad_item_has_its_own_error_and_the_others_their_prices(client):
    good = terms(hand_set(client), CAT)
    bad = [good | {"seed": -1}, 5, None, terms("par_none"), terms(good["parameter_set_id"], CAT, {"type": "call"})]
    first, *errors, last = prices(client, [good, *bad, good])
    assert first == last
    assert [(each["error"]["status"], each["error"]["errors"][0]["field"]) for each in errors] == [
        (422, "seed"),
        (422, "body"),
        (422, "body"),
        (404, "parameter_set_id"),
        (422, "contract.payoff.strike"),
    ]


def test_an_item_that_is_too_heavy_takes_nothing_from_the_others(client):
    light = terms(hand_set(client))
    heavy, first, second = prices(client, [light | {"paths": 50_000_000}, light, light | {"seed": 1}])
    assert heavy["error"]["code"] == "too_much_work"
    assert first["expected_payoff"] == pytest.approx(second["expected_payoff"], rel=1e-3)


def test_items_and_rungs_have_limits(client):
    request = terms(hand_set(client), CAT)
    for count in (0, 501):
        assert refused(client.post("/v1/prices", json={"quotes": [request] * count})) == ("invalid_request", "quotes")
    *priced, beyond = prices(client, [request | {"ladder": {"strikes": list(range(499))}}] * 11)
    assert [len(item["ladder"]) for item in priced] == [499] * 10
    assert beyond["error"]["code"] == "ladder_too_large"
