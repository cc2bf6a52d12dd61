"""The stations and fits of ../shared/reference/wrong-numbers.md, by whose numbers the right values' tests go."""

import json
from functools import partial
from pathlib import Path

import pytest

from tests.service.quotes.steps import created, new_station, quote

FITS = json.loads((Path(__file__).parent / "a8f4912_fits.json").read_text())


@pytest.fixture
def client(make_client):
    """One that answers at once, however heavy the quote."""
    return make_client(max_inline_seconds=60)


@pytest.fixture
def upload(client, shared):
    def station(name, **options):
        id, content = new_station(client), (shared / "stations" / name).read_bytes()
        created(client.post(f"/v1/stations/{id}/observations", params=options, content=content))
        return id

    return station


@pytest.fixture
def first_fit(client):
    """first_fit(name, **changes) stores release a8f4912's default calibration, on which the right values rest."""

    def store(name, **changes):
        body = {"model": "two_factor", "parameters": FITS[name] | changes}
        return created(client.post("/v1/parameter-sets", json=body))["id"]

    return store


@pytest.fixture
def berlin_station(upload):
    return upload("series/berlin_tempelhof.csv", unit="C")


@pytest.fixture
def berlin(client, berlin_station, first_fit):
    """berlin(index, payoff, **fields) is a quote."""
    return partial(quote, client, first_fit("berlin"), station_id=berlin_station, valuation_date="2024-12-31")


@pytest.fixture
def jfk(client, upload, first_fit):
    station = upload("files/noaa-cdo-csv/jfk.csv", unit="F")
    return partial(quote, client, first_fit("jfk"), station_id=station, valuation_date="2021-12-31", tolerance=0.002)
