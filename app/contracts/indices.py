"""From an index as written to the one that is computed: presets, defaults and likely slips."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

import numpy as np

from app.contracts.fill import Observed
from app.contracts.index_schemas import IndexQuery, IndexTerms, Preset
from app.contracts.objection import Objection
from app.contracts.schemas import Contract
from app.errors import InvalidError
from app.quant.arrays import Floats
from app.quant.calendar import date_range
from app.quant.contracts.daily import COUNT, EXCESS, SPELL, SUM, TIE_MARGIN
from app.quant.contracts.index import Index, Unit
from app.quant.errors import QuantError
from app.quant.runs import runs
from app.quant.series import DailyMean, Element

LONGEST_PERIOD_DAYS = 732
# In Celsius. A degree-day base is near room or growing temperature; a count's threshold may be any day's value.
# Those of minima stop short of 32, which is a frost in Fahrenheit.
_PLAUSIBLE_BASES = {
    Element.MEAN: {EXCESS: (-3.0, 35.0), COUNT: (-40.0, 42.0)},
    Element.TMAX: {EXCESS: (-3.0, 45.0), COUNT: (-35.0, 49.0)},
    Element.TMIN: {EXCESS: (-20.0, 30.0), COUNT: (-45.0, 30.0)},
}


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
    if convention and terms.unit not in (None, convention.unit):
        detail = f"The preset `{preset}` is written in {convention.unit}; leave out `unit` or the preset."
        raise InvalidError("conflicting_fields", detail, f"{path}unit")
    base = terms.base
    if terms.threshold is not None:
        if terms.type.shape != COUNT:
            detail = f"`threshold` belongs to counts of days and spells, not {terms.type}; HDD and CDD take `base`."
            raise InvalidError("field_not_applicable", detail, f"{path}threshold")
        if base is not None:
            raise InvalidError("conflicting_fields", "Give `threshold` or `base`, not both.", f"{path}threshold")
        base = terms.threshold
    elif base is None and terms.type.shape == COUNT:
        detail = f"{terms.type} needs the temperature to count past; give `threshold`."
        raise InvalidError("missing_field", detail, f"{path}threshold")
    elif base is None and convention and terms.type.shape == EXCESS:
        base = convention.base
    unit = convention.unit if convention else terms.unit or Unit.C
    try:
        index = Index(terms.type, terms.start, terms.end, base, unit, terms.rounding, terms.element, terms.inclusive)
    except QuantError as error:
        raise InvalidError(error.code, str(error), f"{path}{error.field}") from None
    if index.days > LONGEST_PERIOD_DAYS:
        detail = f"The period has {index.days} days and may have {LONGEST_PERIOD_DAYS}; check the years, or split it."
        raise InvalidError("period_too_long", detail, f"{path}end")
    return index


def in_full(terms: IndexTerms, index: Index, daily_mean: DailyMean | None) -> IndexTerms:
    """The terms with every default that took effect."""
    count = index.type.shape == COUNT
    levels = {"base": None if count else index.base, "threshold": index.base if count else None}
    written = terms.model_dump(include=set(IndexTerms.model_fields))
    return IndexTerms(**written | levels | {"unit": index.unit, "daily_mean": daily_mean})


def convention_objections(
    written: Contract | IndexQuery, index: Index, daily_mean: DailyMean | None
) -> Iterator[Objection]:
    """`daily_mean` is the rule that takes effect."""
    terms, path = (written.index, "contract.index.") if isinstance(written, Contract) else (written, "")
    if not _is_plausible_base(index):
        yield Objection(
            "implausible_base",
            f"{index.base:g} {index.unit} is an unlikely {'threshold' if index.type.shape == COUNT else 'base'} for "
            f"{index.type} on the element `{index.element}`. Check that, and state the `unit` that is meant.",
            f"{path}unit",
            is_mild=terms.unit is not None,
        )
    if written.preset and daily_mean is DailyMean.REPORTED:
        yield Objection(
            "preset_daily_mean",
            f"The exchange behind the preset `{written.preset}` settles on the midpoint of the maximum and minimum, "
            "and this index reads the reported mean. Use a station that has both, with `daily_mean` `midpoint`, or "
            "write out the terms in place of the preset.",
            f"{path}daily_mean",
        )


def _is_plausible_base(index: Index) -> bool:
    if index.base is None:
        return True
    low, high = _PLAUSIBLE_BASES[index.element][index.type.shape]
    return bool(low <= index.unit.to_celsius(index.base) <= high)


def reached_spans(index: Index, celsius: Floats) -> list[dict[str, date]] | None:
    """The days that give a spell or extreme its value, in the form of `SpanOut`."""
    if index.type.aggregation == SUM:
        return None
    points, value = index.daily(celsius), index.value(celsius)
    if index.type.aggregation == SPELL:
        spans = [[first, stop] for first, stop in runs(points == 1) if stop - first == value]
    else:
        spans = runs(np.abs(points - value) < TIE_MARGIN)
    return [
        {"start": index.start + timedelta(first), "end": index.start + timedelta(stop - 1)} for first, stop in spans
    ]


def observed_rows(index: Index, observed: Observed) -> list[dict[str, Any]]:
    sources = ["filled" if filled else "observed" for filled in observed.filled.tolist()]
    return day_rows(index, index.start, observed.celsius, index.daily(observed.celsius), sources)


def day_rows(index: Index, first: date, celsius: Floats, points: Floats, sources: list[str]) -> list[dict[str, Any]]:
    """In the form of `DayOut`."""
    # Ten decimals clear the noise of a change of unit, which would show 47.5 F as 47.49999999999999.
    columns = index.unit.from_celsius(celsius).round(10).tolist(), points.round(10).tolist(), sources
    days = date_range(first, first + timedelta(days=len(sources) - 1)).tolist()
    return [
        {"date": day, "temperature": temperature, "value": value, "source": source}
        for day, temperature, value, source in zip(days, *columns, strict=True)
    ]
