"""The promises' checks must fail when a promise is broken, and only then."""

import copy

import pytest

from tests.releases.breaks import api_breaks, changed_values, lost_fields, name_breaks

SCHEMAS = ("components", "schemas")
GONE = object()


def edited(document, path, value):
    document = place = copy.deepcopy(document)
    for step in path[:-1]:
        place = place[step]
    if value is GONE:
        del place[path[-1]]
    else:
        place[path[-1]] = value
    return document


@pytest.mark.parametrize(
    ("path", "value", "loss"),
    [
        (("paths", "/v1/quotes/{quote_id}/replay"), GONE, "replay is gone"),
        (("paths", "/v1/quotes", "get"), GONE, "GET /v1/quotes is gone"),
        (("paths", "/v1/quotes", "get", "parameters", 0), GONE, "query:station_id is gone"),
        (("paths", "/v1/quotes", "get", "responses", "200", "content", "text/csv"), GONE, "text/csv is gone"),
        (("paths", "/v1/quotes", "get", "operationId"), "quotes", "no longer called list_quotes"),
        ((*SCHEMAS, "RiskOut", "properties", "cvar"), GONE, "ladder[].risk.cvar is gone"),
        ((*SCHEMAS, "RiskOut", "properties", "cvar", "type"), "string", "cvar is no longer number"),
        ((*SCHEMAS, "RiskOut", "required"), [], "cvar may now be absent"),
        ((*SCHEMAS, "QuoteIn", "properties", "seed"), GONE, "body.application/json.seed is gone"),
        ((*SCHEMAS, "QuoteIn", "required"), ["contract", "seed"], "seed is now required"),
        ((*SCHEMAS, "QuoteIn", "properties", "risk_level", "maximum"), 0.99, "tighter maximum"),
        ((*SCHEMAS, "QuoteIn", "properties", "risk_level", "minimum"), 0.9, "tighter minimum"),
        ((*SCHEMAS, "IndexType", "enum"), ["HDD"], "has lost CDD"),
    ],
)
def test_a_loss_from_the_api_is_found(release, path, value, loss):
    old = release.json("openapi.json.gz")
    assert any(loss in line for line in api_breaks(old, edited(old, path, value)))


def test_an_addition_to_the_api_is_no_loss(release):
    old = release.json("openapi.json.gz")
    new = edited(old, (*SCHEMAS, "QuoteIn", "properties", "forecast"), {"type": "object"})
    assert list(api_breaks(old, edited(new, (*SCHEMAS, "QuoteIn", "properties", "risk_level", "maximum"), 1))) == []


@pytest.mark.parametrize(
    ("rungs", "changed", "lost"),
    [
        ([{"var": 1.5, "new": 0}], False, False),
        ([{"var": 2}], True, False),
        ([{"var": None}], True, True),
        ([{}], True, True),
        ([], True, True),
    ],
)
def test_a_loss_from_an_answer_is_found(rungs, changed, lost):
    old, new = {"ladder": [{"var": 1.5}]}, {"ladder": rungs}
    assert (any(changed_values(old, new)), any(lost_fields(old, new))) == (changed, lost)


def example(index, payoff, seed=0, *, paths=None):
    raise NotImplementedError


@pytest.mark.parametrize(
    ("name", "arguments", "losses"),
    [
        (f"{__name__}:example", ["index", "payoff", "seed", "*paths?"], []),
        (f"{__name__}:example", ["index", "payoff", "method?"], ["no longer takes method"]),
        (f"{__name__}:example", ["index", "payoff", "paths?"], ["takes paths in another place"]),
        (f"{__name__}:example", ["index", "payoff?"], ["now requires payoff"]),
        (f"{__name__}:SCHEMAS", ["index"], ["can no longer be called"]),
        (f"{__name__}:absent", [], ["is gone"]),
        ("app.absent:name", [], ["is gone"]),
    ],
)
def test_a_loss_from_the_python_names_is_found(name, arguments, losses):
    assert list(name_breaks({name: arguments})) == [f"{name} {loss}" for loss in losses]
