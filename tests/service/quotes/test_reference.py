"""Prices of an independent implementation."""

import json
import math
from pathlib import Path

import pytest

from tests.service.quotes.steps import created, hand_set

CASES = json.loads(Path(__file__).with_name("reference_prices.json").read_text())


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_reference_price(client, case):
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
