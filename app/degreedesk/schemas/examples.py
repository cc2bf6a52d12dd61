"""Requests that /docs and a start with the demo show. Their dates follow the calendar, as the demo does."""

from datetime import UTC, date, datetime, timedelta
from typing import Any


def yesterday() -> date:
    """The demo's last day."""
    return datetime.now(UTC).date() - timedelta(days=1)


NEXT_YEAR = datetime.now(UTC).year + 1
NEXT_JANUARY: dict[str, Any] = {"start": f"{NEXT_YEAR}-01-01", "end": f"{NEXT_YEAR}-01-31"}
QUOTE: dict[str, Any] = {
    "parameter_set_id": "par_demo",
    "contract": {
        "index": {"type": "HDD", "base": 15.5, **NEXT_JANUARY},
        "payoff": {"type": "call", "strike_quantile": 0.9, "tick": 1000, "limit": 40000, "currency": "EUR"},
    },
}
