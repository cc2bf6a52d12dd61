"""From an index as written to the one that is computed: presets, defaults and likely slips."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import Any

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.quant.observations.series import DailyMean, Element
from degreedesk.quant.products.index import Index, IndexType, Unit
from degreedesk.schemas.contracts.contract import Contract
from degreedesk.schemas.contracts.index import IndexQuery, IndexTerms, Preset
from degreedesk.schemas.pricing.requests import Acceptable
from degreedesk.valuation.objection import Objection

LONGEST_PERIOD_DAYS = 732
# In Celsius. A degree-day base is near room or growing temperature; a count's threshold may be any day's value.
# Those of minima stop short of 32, which is a frost in Fahrenheit.
_PLAUSIBLE_BASES = {Element.MEAN: (-3.0, 35.0), Element.TMAX: (-3.0, 45.0), Element.TMIN: (-20.0, 30.0)}
_PLAUSIBLE_THRESHOLDS = {Element.MEAN: (-40.0, 42.0), Element.TMAX: (-35.0, 49.0), Element.TMIN: (-45.0, 30.0)}
_RULE_TERMS = sorted({term for kind in IndexType for term in kind.terms})


@dataclass(frozen=True)
class Convention:
    unit: Unit
    base: float
    tick: float
    currencies: tuple[str, ...]  # of the exchange's contracts; London's are in pounds


CONVENTIONS = {
    Preset.US: Convention(Unit.F, 65.0, 20.0, ("USD",)),
    Preset.EUROPE: Convention(Unit.C, 18.0, 20.0, ("EUR", "GBP")),
}


def to_index(terms: IndexTerms, preset: Preset | None, path: str = "") -> Index:
    """`path` leads to the terms in the request, for errors."""
    convention = CONVENTIONS[preset] if preset else None
    unit = convention.unit if convention else terms.unit or Unit.C
    try:
        if terms.unit not in (None, unit):
            detail = f"The preset `{preset}` is written in {unit}; leave out `unit` or the preset."
            raise Refusal(ErrorCode.CONFLICTING_FIELDS, detail, "unit")
        _check_period(terms.start, terms.end)
        given = _rule_terms(terms, convention)
        return terms.type.over(terms.start, terms.end, unit, terms.rounding, terms.element, **given)
    except Refusal as error:
        raise Refusal(error.code, error.detail, f"{path}{error.field}") from None


def _check_period(start: date, end: date) -> None:
    if end < start:
        raise Refusal(ErrorCode.INVALID_PERIOD, f"end {end} is before start {start}; swap them.", "end")
    if (days := (end - start).days + 1) > LONGEST_PERIOD_DAYS:
        detail = f"The period has {days} days and may have {LONGEST_PERIOD_DAYS}; check the years, or split it."
        raise Refusal(ErrorCode.PERIOD_TOO_LONG, detail, "end")


def _rule_terms(terms: IndexTerms, convention: Convention | None) -> dict[str, Any]:
    kind = terms.type
    given = {name: value for name in _RULE_TERMS if (value := getattr(terms, name)) is not None and value is not False}
    if "threshold" in kind.terms and "base" in given:
        if "threshold" in given:
            raise Refusal(ErrorCode.CONFLICTING_FIELDS, "Give `threshold` or `base`, not both.", "threshold")
        given["threshold"] = given.pop("base")
    if convention and "base" in kind.terms:
        given.setdefault("base", convention.base)
    if unused := max(given.keys() - kind.terms, default=None):
        takes = " and ".join(f"`{name}`" for name in kind.terms) or "no level"
        code = ErrorCode.UNUSED_BASE if unused == "base" else ErrorCode.FIELD_NOT_APPLICABLE
        raise Refusal(code, f"{kind} takes {takes}, so leave out `{unused}`.", unused)
    if missing := next((name for name in kind.levels if name not in given), None):
        code = ErrorCode.MISSING_BASE if missing == "base" else ErrorCode.MISSING_FIELD
        raise Refusal(code, f"{kind} needs a temperature to measure from; give `{missing}`.", missing)
    return given


def in_full(terms: IndexTerms, index: Index, daily_mean: DailyMean | None) -> IndexTerms:
    """The terms with every default that took effect."""
    written = {name: getattr(terms, name) for name in IndexTerms.model_fields} | {"base": None}
    return IndexTerms.model_construct(**written | index.levels | {"unit": index.unit, "daily_mean": daily_mean})


def convention_objections(
    written: Contract | IndexQuery, index: Index, daily_mean: DailyMean | None
) -> Iterator[Objection]:
    """`daily_mean` is the rule that takes effect."""
    terms, path = (written.index, "contract.index.") if isinstance(written, Contract) else (written, "")
    low, high = (_PLAUSIBLE_THRESHOLDS if index.rule.is_count else _PLAUSIBLE_BASES)[index.element]
    if unlikely := [name for name, level in index.levels.items() if not low <= index.unit.to_celsius(level) <= high]:
        yield Objection(
            Acceptable.IMPLAUSIBLE_BASE,
            f"{index.levels[unlikely[0]]:g} {index.unit} is an unlikely {unlikely[0].replace('_', ' ')} for "
            f"{index.type} on the element `{index.element}`. Check that, and state the `unit` that is meant.",
            f"{path}unit",
            is_mild=terms.unit is not None,
        )
    if written.preset and daily_mean is DailyMean.REPORTED:
        yield Objection(
            Acceptable.PRESET_DAILY_MEAN,
            f"The exchange behind the preset `{written.preset}` settles on the midpoint of the maximum and minimum, "
            "and this index reads the reported mean. Use a station that has both, with `daily_mean` `midpoint`, or "
            "write out the terms in place of the preset.",
            f"{path}daily_mean",
        )
