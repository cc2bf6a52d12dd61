"""The desk's indices, payoffs and labels, for its templates and its scripts alike."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Any

from degreedesk.quant.calibration.options import DEFAULTS
from degreedesk.schemas.pricing.requests import LONGEST_HORIZON_DAYS
from degreedesk.valuation.terms.indices import CONVENTIONS
from degreedesk.warnings import WarningCode


@cache
def catalogue() -> dict[str, Any]:
    """`catalogue.toml` with every field written out, and with what the service itself defines."""
    written = tomllib.loads(Path(__file__).with_name("catalogue.toml").read_text("utf-8"))
    kinds = {kind: {name: each["label"] for name, each in written[kind].items()} for kind in ("indices", "payoffs")}
    menus = written["choices"] | kinds
    return written | {
        "fields": {
            page: {name: _field(each, menus) for name, each in fields.items()}
            for page, fields in written["fields"].items()
        },
        "presets": {
            preset: {"unit": terms.unit, "base": terms.base, "tick": terms.tick, "currency": terms.currencies[0]}
            for preset, terms in CONVENTIONS.items()
        },
        "window_years": {model: defaults.years for model, defaults in DEFAULTS.items()},
        "horizon_days": LONGEST_HORIZON_DAYS,
        # What was stored before version 1.2 has no severities of its own.
        "severities": {code: code.severity for code in WarningCode},
    }


def _field(written: str | dict[str, Any], menus: dict[str, dict[str, str]]) -> dict[str, Any]:
    if isinstance(written, str):
        return {"label": written, "choices": {}}
    choices = menus[written["choices"]] if isinstance(written["choices"], str) else written["choices"]
    return {"label": written["label"], "choices": ({"": written["blank"]} if "blank" in written else {}) | choices}
