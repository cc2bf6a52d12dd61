"""The promises' checks must fail when a promise is broken, and only then."""

import copy
from enum import StrEnum

import pytest
from fastapi import FastAPI
from pydantic import BaseModel, Field

from tests.releases.breaks import api_breaks, changed_values, lost_columns, lost_fields, name_breaks

SCHEMAS = ("components", "schemas")
GONE = object()


class IndexType(StrEnum):
    HDD = "HDD"
    CDD = "CDD"


class QuoteIn(BaseModel):
    contract: IndexType
    seed: int = 0
    risk_level: float = Field(default=0.99, ge=0.5, le=0.9999)


class RiskOut(BaseModel):
    cvar: float


class RungOut(BaseModel):
    risk: RiskOut | None


class QuoteOut(BaseModel):
    ladder: list[RungOut]


@pytest.fixture(scope="module")
def old():
    """A small service's document, so that these cases hold whatever a release offers."""
    app = FastAPI()
    app.get("/v1/quotes", operation_id="list_quotes")(lambda station_id=None: None)
    app.post("/v1/quotes/{quote_id}/replay")(lambda quote_id: None)

    @app.post("/v1/quotes")
    def create_quote(request: QuoteIn) -> QuoteOut:
        raise NotImplementedError

    return app.openapi()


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
        (("paths", "/v1/quotes", "get", "responses", "200", "content", "application/json"), GONE, "json is gone"),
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
def test_a_loss_from_the_api_is_found(old, path, value, loss):
    assert any(loss in line for line in api_breaks(old, edited(old, path, value)))


def test_an_addition_to_the_api_is_no_loss(old):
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


@pytest.mark.parametrize(
    ("new", "losses"),
    [
        ("id,mark,delta\r\nb,2,0\r\n", []),
        ("id\r\na\r\n", ["the column mark is gone"]),
        ("id,mark\r\n", ["there were 1 rows, and are 0"]),
    ],
)
def test_a_loss_from_an_export_is_found(new, losses):
    assert list(lost_columns("id,mark\r\na,1\r\n", new)) == losses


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
        ("degreedesk.absent:name", [], ["is gone"]),
    ],
)
def test_a_loss_from_the_python_names_is_found(name, arguments, losses):
    assert list(name_breaks({name: arguments})) == [f"{name} {loss}" for loss in losses]
