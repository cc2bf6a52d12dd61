"""A request on the demo whose work and price are the same on any day, for the benchmarks and the tests."""

from typing import Any

JANUARY = {"start": "2027-01-01", "end": "2027-01-31"}
DEMO_QUOTE: dict[str, Any] = {
    "parameter_set_id": "par_demo",
    "valuation_date": "2026-11-30",
    "contract": {
        "index": {"type": "HDD", "base": 15.5, **JANUARY},
        "payoff": {"type": "call", "strike_quantile": 0.9, "tick": 1000, "limit": 40000, "currency": "EUR"},
    },
}
