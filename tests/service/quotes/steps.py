"""A client's steps to a quote, for the tests of indices, quotes and sensitivities."""

from datetime import date, timedelta

PARIS = {
    "origin": "1980-01-01",
    "alpha0": 10.868,
    "beta0": 0.00013,
    "alpha": [-3.54],
    "beta": [-6.993],
    "kappa": 0.23,
    "gamma0": 5.603,
    "gamma": [0.201, -0.266],
    "delta": [0.358, 0.459],
    "K": 0.396,
    "eta2": 1.043,
    "rho": 0.0,
}
JANUARY = {"start": "2019-01-01", "end": "2019-01-31"}
HDD = {"type": "HDD", "base": 15.5, **JANUARY}
CAT = {"type": "CAT", **JANUARY}
CALL = {"type": "call", "strike": 393.3}


def created(response):
    assert response.status_code == 201, response.text
    return response.json()


def refused(response, status=422):
    """The problem's code and the field that it blames."""
    assert response.status_code == status, response.text
    problem = response.json()
    return problem["code"], problem["errors"][0]["field"] if problem["errors"] else None


def codes(result):
    return [warning["code"] for warning in result["warnings"]]


def figures(result):
    """All that two runs of one request must share."""
    return {name: value for name, value in result.items() if name not in ("id", "created_at", "replay_of")}


def hand_set(client, **changes):
    body = {"model": "stochastic_vol", "parameters": PARIS | changes}
    return created(client.post("/v1/parameter-sets", json=body))["id"]


def new_station(client, name="Test"):
    return created(client.post("/v1/stations", json={"name": name}))["id"]


def upload_days(client, station, start, means, unit="C"):
    """Daily means on consecutive days from `start`; None is a gap."""
    first = date.fromisoformat(start)
    days = [{"date": str(first + timedelta(days=n)), "tavg": mean} for n, mean in enumerate(means) if mean is not None]
    created(client.post(f"/v1/stations/{station}/observations", params={"unit": unit}, json={"observations": days}))
    return station


def upload_elements(client, start, **columns):
    """A new station with these columns in Celsius, on consecutive days from `start`."""
    first, station = date.fromisoformat(start), new_station(client)
    rows = enumerate(zip(*columns.values(), strict=True))
    days = [{"date": str(first + timedelta(days=n)), **dict(zip(columns, row, strict=True))} for n, row in rows]
    created(client.post(f"/v1/stations/{station}/observations", json={"observations": days}))
    return station


def upload_file(client, path):
    station = new_station(client)
    created(client.post(f"/v1/stations/{station}/observations", content=path.read_bytes()))
    return station


def upload_berlin(client, shared, first="1988", last="2019-12-31"):
    header, *rows = (shared / "stations/series/berlin_tempelhof.csv").read_text().splitlines()
    text = "\n".join([header, *(row for row in rows if first <= row[:10] <= last)])
    station = new_station(client, "Berlin")
    created(client.post(f"/v1/stations/{station}/observations", params={"unit": "C"}, content=text))
    return station


def calibrated(client, station, **options):
    return created(client.post("/v1/calibrations", json={"station_id": station, **options}))["id"]


def terms(parameter_set, index=HDD, payoff=CALL, preset=None, **more):
    contract = {"index": index, "payoff": payoff, "preset": preset}
    return {"parameter_set_id": parameter_set, "valuation_date": "2018-12-02", "contract": contract} | more


def post_quote(client, *args, headers=None, **more):
    return client.post("/v1/quotes", json=terms(*args, **more), headers=headers)


def quote(client, *args, **more):
    return created(post_quote(client, *args, **more))
