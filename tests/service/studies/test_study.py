import numpy as np
import pytest

from tests.service.quotes.steps import (
    CAT,
    HDD,
    PARIS,
    calibrated,
    created,
    figures,
    hand_set,
    quote,
    refused,
    terms,
    upload_berlin,
)

CALL = {"type": "call", "strike_quantile": 0.9}
JULY = {"index": HDD | {"start": "2019-07-01", "end": "2019-07-31"}, "valuation_date": "2019-06-01"}


@pytest.fixture
def client(make_client):
    """Patient enough that a study is answered at once, even while kernels compile."""
    return make_client(max_inline_seconds=300)


def post(client, parameter_set, index=HDD, payoff=CALL, headers=None, **more):
    return client.post("/v1/sensitivities", json=terms(parameter_set, index, payoff, **more), headers=headers)


def study(*args, **more):
    return created(post(*args, **more))


def column(result, name):
    return [scenario[name] for scenario in result["scenarios"]]


def test_a_higher_kappa_lowers_the_price_at_a_fixed_strike(client):
    result = study(client, hand_set(client), vary={"kappa": [1, 2, 5, 10]})
    same, *higher = column(result, "expected_payoff")
    assert result["base"]["expected_payoff"] == same > 5 * higher[0] > 5 * higher[1] >= 5 * higher[2]
    assert set(column(result, "strike")) == {result["base"]["strike"]}


def test_eta2_matters_in_summer_and_little_in_winter(client):
    paris, vary = hand_set(client), {"eta2": [10], "gaussian": True}
    winter, summer = (column(study(client, paris, vary=vary, **month), "relative_change") for month in ({}, JULY))
    assert 0 < winter[0] < 0.1 and summer[0] > 0.7
    assert -0.02 < winter[1] < 0 and summer[1] < -0.1


def test_a_warm_start_matters_at_five_days_and_not_at_thirty(client):
    paris, call = hand_set(client), {"type": "call", "strike": 393.3}
    usual, warm = (
        column(study(client, paris, HDD, call, state=state, vary={"lead_days": [5, 30]}), "expected_payoff")
        for state in (None, {"temperature": 13.4})
    )
    assert warm[0] < 0.8 * usual[0]
    assert warm[1] == pytest.approx(usual[1], rel=0.005)


def test_a_scenario_is_the_quote_with_that_change_made_by_hand(client):
    paris, put = hand_set(client), {"type": "put", "strike": 1150}
    index = CAT | {"unit": "F"}
    vary = {"K": [20], "lead_days": [3], "strike_quantile": [0.2], "shift": [1.8], "trend": [0.657], "volatility": [2]}
    scaled = {"gamma0": 22.412, "gamma": [0.804, -1.064], "delta": [1.432, 1.836], "eta2": 4.172}
    variance = quote(client, paris, index, put)["state"]["variance"]
    by_hand = [
        quote(client, hand_set(client, K=7.92), index, put),
        quote(client, paris, index, put, valuation_date="2018-12-29", state={"variance": variance}),
        quote(client, paris, index, {"type": "put", "strike_quantile": 0.2}),
        quote(client, hand_set(client, alpha0=11.868), index, put),
        quote(client, hand_set(client, beta0=0.00023), index, put),
        quote(client, hand_set(client, **scaled), index, put),
    ]
    result = study(client, paris, index, put, vary=vary)
    assert column(result, "factor") == list(vary)
    assert column(result, "expected_payoff") == pytest.approx([each["expected_payoff"] for each in by_hand])


@pytest.mark.slow
def test_the_standard_study_on_a_real_station_at_once_and_as_a_job(client, shared, finish_job):
    fitted = calibrated(client, upload_berlin(client, shared), end="2018-12-02")
    response = post(client, fitted)
    result, alone = created(response), quote(client, fitted, HDD, CALL)
    assert (result["base"]["expected_payoff"], result["base"]["strike"]) == (alone["expected_payoff"], alone["strike"])
    assert len(set(column(result, "factor"))) == 7  # its day shape leaves no eta2 or K to multiply
    rows = {(row["factor"], row["value"]): row for row in result["scenarios"]}
    # 0.2 degrees a decade, for the 15.1 years from the middle of the window, on 31 days.
    assert rows["trend", 0.2]["index_mean"] - alone["index"]["mean"] == pytest.approx(-0.2 * 1.51 * 31, rel=0.01)
    assert rows["volatility", 1.2]["index_std"] / alone["index"]["std"] == pytest.approx(1.2, abs=0.025)
    assert client.get(response.headers["Location"]).content == response.content
    job = finish_job(post(client, fitted, headers={"Prefer": "respond-async"}))
    assert figures(client.get(job["result_url"]).json()) == figures(result)


def test_the_standard_study_leaves_out_what_does_not_apply(client):
    collar = {"type": "collar", "lower_strike": 120, "upper_strike": 200}
    factors = set(column(study(client, hand_set(client, eta2=0), CAT, collar), "factor"))
    assert factors == {"kappa", "lead_days", "gaussian", "shift", "trend", "volatility"}


def test_a_heavy_study_is_a_job(client, make_client):
    assert post(make_client(), hand_set(client), paths=500_000).status_code == 202


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"vary": {}}, ("missing_field", "vary")),
        ({"vary": {"kappa": [0]}}, ("parameter_out_of_range", "vary.kappa")),
        ({"vary": {"volatility": [10]}}, ("parameter_out_of_range", "vary.volatility")),
        ({"vary": {"lead_days": [3653]}}, ("horizon_too_long", "vary.lead_days")),
        ({"method": "burn"}, ("invalid_request", "method")),
        ({"method": "fft"}, ("fft_not_exact", "method")),
    ],
)
def test_bad_studies_are_refused_before_any_job(client, changes, fault):
    assert refused(post(client, hand_set(client), headers={"Prefer": "respond-async"}, **changes)) == fault


def test_studies_are_listed_without_their_scenarios(client):
    paris = hand_set(client)
    first, second = (study(client, paris, CAT, vary={"shift": [shift]}) for shift in (1, 2))
    page = client.get("/v1/sensitivities?limit=1").json()
    rest = client.get("/v1/sensitivities", params={"cursor": page["next_cursor"]}).json()
    for [item], whole in ((page["items"], second), (rest["items"], first)):
        assert item == {name: whole[name] for name in item} and "scenarios" not in item
    assert client.get("/v1/sensitivities?station_id=stn_other").json()["items"] == []


def test_under_a_day_shape_only_gaussian_shocks_change_the_variances_part(client):
    shape = {"eta2": 0, "K": 50, "slow": {"kappa": 0.02, "gamma0": 1.0}, "day_shape": [[-0.3, 0.8, 0]] * 12}
    shaped = created(client.post("/v1/parameter-sets", json={"model": "two_factor", "parameters": PARIS | shape}))["id"]
    put = {"type": "put", "strike": 60}
    result = study(client, shaped, CAT, put, vary={"eta2": [5], "K": [10], "gaussian": True})
    same, also_same, gaussian = np.array(column(result, "expected_payoff")) / result["base"]["expected_payoff"]
    assert (same, also_same) == (1, 1)
    assert gaussian < 0.95
    assert {"eta2", "K"}.isdisjoint(column(study(client, shaped, CAT, put), "factor"))
