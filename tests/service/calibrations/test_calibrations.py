import json
from datetime import date

import numpy as np
import pytest

from degreedesk.quant.observations.series import DailySeries
from tests.quant.calibration.stations import REAL, real, simulated, station_with

PAPER = {"model": "stochastic_vol", "estimator": "cls", "start": "1980-01-01", "end": "2020-12-31"}


def calibrate(client, station_id, **options):
    return client.post("/v1/calibrations", json={"station_id": station_id, **options})


@pytest.mark.slow
@pytest.mark.parametrize("name", REAL)
def test_every_real_series_calibrates_and_can_be_posted_back(client, shared, name):
    station_id = station_with(client, real(shared, name))
    default, paper = calibrate(client, station_id).json(), calibrate(client, station_id, **PAPER).json()
    assert (default["model"], default["estimator"]) == ("two_factor", "moments")
    assert {warning["code"] for warning in default["warnings"]} <= {"volatility_not_identified"}
    assert (paper["estimator"] == "moments") == ("cls_no_answer" in [warning["code"] for warning in paper["warnings"]])
    for fitted in (default, paper):
        again = client.post("/v1/parameter-sets", json={key: fitted[key] for key in ("model", "parameters")})
        assert again.json()["parameters"] == fitted["parameters"]
    for reference in json.loads((shared / "reference" / "calibrations.json").read_text()):
        if reference["series"] == f"{name}.csv":
            assert paper["parameters"].keys() == reference["parameters"].keys()
            assert paper["parameters"]["origin"] == reference["parameters"].pop("origin")
            for key, value in reference["parameters"].items():
                assert paper["parameters"][key] == pytest.approx(value, rel=0.002, abs=0.02 * (key == "rho")), key


def test_a_set_records_what_it_was_fitted_on_and_never_changes(client):
    station_id = station_with(client, simulated(years=12))
    response = calibrate(client, station_id, start="1970-01-01", end="1990-06-30", mean_harmonics=2)
    first = response.json()
    expected = {"start": "1980-01-01", "end": "1990-06-30", "mean_harmonics": 2, "variance_harmonics": 3}
    expected |= {"trend": "shrunk", "window_days": None, "revision": 1, "daily_mean": "reported"}
    expected |= {"seasonal_trend": True, "level_doubt": 0.2, "seasonal_skew": True}
    expected |= {"seasonal_kappa": True, "spread_trend": True, "wander": True}
    expected |= {"day_shape": "day_shape" in first["parameters"]}
    assert {key: first[key] for key in expected} == expected
    assert first["standard_errors"].keys() >= {"alpha0", "kappa", "K", "rho_sine"}

    station_with(client, DailySeries(date(1985, 6, 1), np.array([25.5])), station_id)
    options = {key: value for key, value in expected.items() if value}
    assert client.get(response.headers["Location"]).json() == first
    assert calibrate(client, station_id, **options).json()["parameters"] == first["parameters"]
    assert calibrate(client, station_id, **options | {"revision": 2}).json()["parameters"] != first["parameters"]
    assert client.delete(f"/v1/stations/{station_id}").status_code == 409


@pytest.mark.parametrize(
    ("options", "status", "code"),
    [
        ({"end": "1981-03-01"}, 422, "too_little_data"),
        ({"start": "1700-01-01", "end": "1700-01-01"}, 422, "too_little_data"),
        ({"start": "1982-01-01", "end": "1981-01-01"}, 422, "invalid_window"),
        ({"window_days": 0}, 422, "invalid_request"),
        ({"station_id": "stn_nowhere"}, 404, "station_not_found"),
    ],
)
def test_refusals_store_nothing(client, options, status, code):
    response = client.post("/v1/calibrations", json={"station_id": station_with(client, simulated(years=3))} | options)
    assert (response.status_code, response.json()["code"]) == (status, code)
    assert client.get("/v1/parameter-sets").json()["items"] == []


def test_a_station_with_no_observations_is_refused(client):
    station_id = client.post("/v1/stations", json={"name": "Empty"}).json()["id"]
    assert calibrate(client, station_id).status_code == 422
