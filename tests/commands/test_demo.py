from concurrent.futures import ThreadPoolExecutor

import pytest

from app.commands.demo import LAST_DAY, install_demo
from app.quant.models.paper import PARIS


def install(client):
    with client.app.state.sessions.begin() as session:
        install_demo(session)


def test_simultaneous_starts_install_one_labelled_demo(client):
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(install, [client] * 4))
    station = client.get("/v1/stations/stn_demo").json()
    assert "simulated" in station["name"]
    assert (station["revision"], station["last_date"]) == (1, LAST_DAY.isoformat())
    fitted = client.get("/v1/parameter-sets/par_demo").json()
    assert (fitted["model"], fitted["warnings"]) == ("two_factor", [])
    assert fitted["parameters"]["kappa"] == pytest.approx(PARIS.kappa, rel=0.1)


def test_a_deleted_parameter_set_comes_back_the_same(client):
    install(client)
    parameters = client.get("/v1/parameter-sets/par_demo").json()["parameters"]
    assert client.delete("/v1/parameter-sets/par_demo").status_code == 204
    install(client)
    assert client.get("/v1/parameter-sets/par_demo").json()["parameters"] == parameters
