import json
import math

import pytest

from tests.quotes.steps import created, hand_set


@pytest.mark.parametrize("number", range(21))
def test_reference_price(client, shared, number):
    case = json.loads((shared / "reference/prices.json").read_text())[number]
    body = {name: case[name] for name in ("valuation_date", "state", "contract")}
    body |= {"parameter_set_id": hand_set(client, **case["parameters"]), "tolerance": 0.002}
    quote = created(client.post("/v1/quotes", json=body))
    assert quote["index"]["mean"] == pytest.approx(case["index_mean"], rel=1e-5)
    expected = case["expected_payoff"]
    if case["contract"]["index"]["type"] == "CAT":
        assert (quote["method"], quote["standard_error"]) == ("fft", 0)
        assert quote["expected_payoff"] == pytest.approx(expected, rel=1e-5)
    else:
        assert quote["method"] == "control_variate"
        assert quote["standard_error"] <= 0.002 * expected * 1.02
        allowed = 4 * math.hypot(quote["standard_error"], case["standard_error"]) + 1e-3 * expected
        assert quote["expected_payoff"] == pytest.approx(expected, abs=allowed)
    assert quote["warnings"] == []
