"""The desk's indices, payoffs and labels, for its templates and its scripts alike."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from degreedesk.quant.calibration.options import DEFAULTS
from degreedesk.quant.products.index import IndexType
from degreedesk.quant.products.reducers import Sum
from degreedesk.quant.products.structures import Direction, Structure
from degreedesk.schemas.pricing.requests import LONGEST_HORIZON_DAYS
from degreedesk.valuation.terms.indices import CONVENTIONS
from degreedesk.warnings import WarningCode


@cache
def catalogue() -> dict[str, Any]:
    """`catalogue.toml` with every field written out, and with what the service itself defines."""
    written = tomllib.loads(Path(__file__).with_name("catalogue.toml").read_text("utf-8"))
    indices = {kind: written["indices"][kind] | _index(kind) for kind in IndexType}
    payoffs = {structure: _payoff(structure) for structure in Structure}
    kinds: dict[str, dict[Any, Any]] = {"indices": indices, "payoffs": payoffs}
    menus = written["choices"] | {
        name: {key: own["label"] for key, own in each.items()} for name, each in kinds.items()
    }
    fields = written["fields"].items()
    derived = {
        "index_terms": list(dict.fromkeys(term for kind in IndexType for term in kind.terms)),
        "fields": {page: {name: _field(each, menus) for name, each in own.items()} for page, own in fields},
        "presets": {
            preset: {"unit": terms.unit, "base": terms.base, "tick": terms.tick, "currency": terms.currencies[0]}
            for preset, terms in CONVENTIONS.items()
        },
        "window_years": {model: defaults.years for model, defaults in DEFAULTS.items()},
        "horizon_days": LONGEST_HORIZON_DAYS,
        # What was stored before version 1.2 has no severities of its own.
        "severities": {code: code.severity for code in WarningCode},
    }
    return written | kinds | derived


def _index(kind: IndexType) -> dict[str, Any]:
    rule = kind.rule(**{level: place for place, level in enumerate(kind.levels)})
    return {
        "terms": kind.terms,
        "is_count": rule.is_count,
        "is_sum": isinstance(kind.reducer, Sum) and not rule.is_count,
    }


def _payoff(structure: Structure) -> dict[str, Any]:
    """`profiles` has, by direction, what it pays far below, between and far above its strikes, in limits."""
    profiles = {}
    for direction in Direction:
        unit = dict(zip(structure.strike_fields, (-1.0, 1.0), strict=False)) | {"limit": 1.0, "direction": direction}
        payoff = structure.payoff(**{name: unit.get(name, 1.0) for name in structure.terms})
        profiles[direction] = payoff(np.array([-9.0, np.mean(payoff.strikes), 9.0])).tolist()
    label = structure.replace("_", " ").capitalize()
    return {"label": label, "terms": structure.terms, "strikes": structure.strike_fields, "profiles": profiles}


def _field(written: str | dict[str, Any], menus: dict[str, dict[str, str]]) -> dict[str, Any]:
    if isinstance(written, str):
        return {"label": written, "choices": {}}
    choices = menus[written["choices"]] if isinstance(written["choices"], str) else written["choices"]
    return {"label": written["label"], "choices": ({"": written["blank"]} if "blank" in written else {}) | choices}
