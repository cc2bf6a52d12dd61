import pytest

from tests.service.quotes.steps import PARIS, calibrated, upload_berlin

SLOW = {"slow": {"kappa": 0.02, "gamma0": 1.0}}
WANDER = {"day": "2018-01-01", "level": 0.2, "years": 10, "spread": 0.4}
ADDITIONS = ("day_shape", "kappa_sines kappa_cosines", "spread_trend", "wander")
JANUARY_PUT = {
    "index": {"type": "CAT", "start": "2019-01-01", "end": "2019-01-31"},
    "payoff": {"type": "put", "strike": 90},
}


def store(client, model="stochastic_vol", **changes):
    parameters = {name: value for name, value in (PARIS | changes).items() if value is not None}
    return client.post("/v1/parameter-sets", json={"model": model, "parameters": parameters})


def quote(client, parameter_set):
    request = {"parameter_set_id": parameter_set.json()["id"], "valuation_date": "2018-12-02", "contract": JANUARY_PUT}
    return client.post("/v1/quotes", json=request)


def test_a_set_is_read_back_as_given(client):
    response = store(client)
    stored = response.json()
    assert response.status_code == 201
    assert (stored["parameters"], stored["station_id"], stored["diagnostics"]) == (PARIS, None, None)
    assert client.get(response.headers["Location"]).json() == stored


def test_gaussian_needs_no_volatility_parameters(client):
    parameters = store(client, "gaussian", K=None, eta2=None, rho=None).json()["parameters"]
    assert (parameters["K"], parameters["eta2"], parameters["rho"]) == (50, 0, 0)


def test_each_added_term_makes_a_tail_option_dearer(client):
    covariance = [[0.2 * (row == column == 0) for column in range(4)] for row in range(4)]
    terms = [SLOW, {"mean_covariance": covariance}, {"rho_cosine": -0.6}]
    sets = [store(client)] + [
        store(client, "two_factor", **{name: value for term in terms[:count] for name, value in term.items()})
        for count in (1, 2, 3)
    ]
    prices = [quote(client, each).json()["expected_payoff"] for each in sets]
    assert prices == sorted(set(prices))


def covariance(**cells):
    return {"mean_covariance": [[cells.get(f"at{row}{column}", 0) for column in range(4)] for row in range(4)]}


@pytest.mark.parametrize(
    ("model", "changes", "field"),
    [
        ("stochastic_vol", {"rho": 1.01}, "rho"),
        ("stochastic_vol", {"kappa": 0}, "kappa"),
        ("stochastic_vol", {"eta2": -1}, "eta2"),
        ("stochastic_vol", {"K": None}, "K"),
        ("stochastic_vol", {"beta": []}, "beta"),
        ("stochastic_vol", {"delta": [0.1]}, "delta"),
        ("stochastic_vol", {"alpha": [0] * 9}, "alpha"),
        ("stochastic_vol", {"gamma": [4.0, 0], "delta": [4.0, 0]}, "gamma0"),
        ("stochastic_vol", SLOW, "slow"),
        ("gaussian", {}, "eta2"),
        ("two_factor", {}, "slow"),
        ("two_factor", {"slow": {"kappa": 0.02, "gamma0": 1, "gamma": [2], "delta": [0]}}, "slow.gamma0"),
        ("two_factor", SLOW | {"rho": 0.5, "rho_sine": 0.6}, "rho"),
        ("two_factor", SLOW | {"mean_covariance": [[1]]}, "mean_covariance"),
        ("two_factor", SLOW | covariance(at11=-1e-12), "mean_covariance"),
        ("two_factor", SLOW | covariance(at00=1, at11=1e-10, at01=1e-4, at10=1e-4), "mean_covariance"),
        ("two_factor", SLOW | covariance(at00=1, at22=1, at02=0.5), "mean_covariance"),
        ("stochastic_vol", {"kappa_sines": [0.1], "kappa_cosines": [0]}, "kappa_sines"),
        ("stochastic_vol", {"wander": WANDER}, "wander"),
        ("two_factor", SLOW | {"kappa_sines": [0.1]}, "kappa_cosines"),
        ("two_factor", SLOW | {"kappa": 40, "kappa_sines": [0.5], "kappa_cosines": [0]}, "kappa"),
        ("two_factor", SLOW | {"day_shape": [[0.1, 0.5, 0]] * 12}, "eta2"),
        ("two_factor", SLOW | {"eta2": 0, "day_shape": [[1.1, 0, 0]] * 12}, "day_shape"),
        ("two_factor", SLOW | {"eta2": 0, "day_shape": [[0, 0, 0]] * 11}, "day_shape"),
        ("two_factor", SLOW | {"spread_trend": {"pivot": "2000-01-01", "level": 1}}, "spread_trend.level"),
        ("two_factor", SLOW | {"wander": WANDER | {"covariance": [0] * 5}}, "wander.covariance"),
        ("two_factor", SLOW | covariance() | {"wander": WANDER | {"covariance": [0] * 4}}, "wander.covariance"),
        ("two_factor", SLOW | covariance() | {"wander": WANDER | {"covariance": [1] * 5}}, "wander.covariance"),
    ],
)
def test_bad_values_name_their_field_and_store_nothing(client, model, changes, field):
    response = store(client, model, **changes)
    assert response.status_code == 422
    assert [error["field"] for error in response.json()["errors"]] == [f"parameters.{field}"]
    assert client.get("/v1/parameter-sets").json()["items"] == []


def test_list_is_paged_and_filtered(client):
    ids = [store(client).json()["id"], store(client, "gaussian", eta2=0).json()["id"], store(client).json()["id"]]
    first = client.get("/v1/parameter-sets", params={"limit": 2}).json()
    rest = client.get("/v1/parameter-sets", params={"cursor": first["next_cursor"]}).json()
    assert [item["id"] for item in first["items"] + rest["items"]] == ids[::-1]
    assert [item["id"] for item in client.get("/v1/parameter-sets?model=gaussian").json()["items"]] == [ids[1]]
    assert client.get("/v1/parameter-sets?station_id=stn_other").json()["items"] == []


def test_only_a_set_that_nothing_refers_to_can_be_deleted(client):
    used, unused = store(client), store(client)
    assert quote(client, used).status_code == 201
    refusal = client.delete(used.headers["Location"])
    assert (refusal.status_code, refusal.json()["code"]) == (409, "parameter_set_in_use")
    assert client.get(used.headers["Location"]).status_code == 200
    assert client.delete(unused.headers["Location"]).status_code == 204
    assert client.get(unused.headers["Location"]).json()["code"] == "parameter_set_not_found"
    assert quote(client, unused).status_code == 404


def test_a_real_stations_set_can_be_posted_whole_or_without_any_addition(client, shared):
    fitted = client.get(f"/v1/parameter-sets/{calibrated(client, upload_berlin(client, shared))}").json()["parameters"]

    def priced(*left_out):
        parameters = {name: value for name, value in fitted.items() if name not in left_out}
        stored = client.post("/v1/parameter-sets", json={"model": "two_factor", "parameters": parameters})
        assert stored.json()["parameters"] == parameters
        contract = {"index": JANUARY_PUT["index"] | {"end": "2019-07-31"}, "payoff": {"type": "call", "strike": 2400}}
        request = {"parameter_set_id": stored.json()["id"], "valuation_date": "2018-12-02", "contract": contract}
        answer = client.post("/v1/quotes", json=request).json()
        assert (answer["method"], answer["standard_error"]) == ("fft", 0)
        return answer["expected_payoff"]

    prices = [priced(), *(priced(*names.split()) for names in ADDITIONS)]
    assert len(set(prices)) == len(prices)
    assert prices[1:] == pytest.approx([prices[0]] * len(ADDITIONS), rel=0.3)
