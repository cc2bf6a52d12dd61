from concurrent.futures import ThreadPoolExecutor

import pytest

from app.commands.demo import LAST_DAY, install_demo
from app.quant.models.paper import PARIS


def install(client):
    with client.app.state.sessions.begin() as session:
        install_demo(session)


def test_simultaneous_starts_install_one_labelled_demo(make_client):
    client = make_client(max_inline_seconds=60)
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(install, [client] * 4))
    station = client.get("/v1/stations/stn_demo").json()
    assert "simulated" in station["name"]
    assert (station["revision"], station["last_date"]) == (1, LAST_DAY.isoformat())
    fitted = client.get("/v1/parameter-sets/par_demo").json()
    assert (fitted["model"], fitted["warnings"]) == ("two_factor", [])
    assert fitted["parameters"]["kappa"] == pytest.approx(PARIS.kappa, rel=0.1)
    valuation = client.post(
        "/v1/books/bok_demo/valuations", json={"valuation_date": str(LAST_DAY), "scenarios": 10_000}
    )
    assert [each["status"] for each in valuation.json()["positions"]] == ["settled", "running", *["forward"] * 3]
    assert {warning["code"] for warning in valuation.json()["warnings"]} <= {"no_forecast"}
    assert valuation.json()["dependence"]["months"][1]["correlations"][1] == pytest.approx([0.9, 1, 0.75], abs=0.1)


def test_a_deleted_parameter_set_comes_back_the_same(client):
    install(client)
    parameters = client.get("/v1/parameter-sets/par_demo").json()["parameters"]
    for url in ("/v1/books/bok_demo", "/v1/parameter-sets/par_demo"):
        assert client.delete(url).status_code == 204
    install(client)
    assert client.get("/v1/parameter-sets/par_demo").json()["parameters"] == parameters
