"""Quotes as a list, and as CSV."""

import json
from collections.abc import Iterable
from datetime import UTC, date, datetime, time, timedelta
from operator import eq, ge, le, lt
from typing import Any

from pydantic import Field
from sqlalchemy import Select, func, select
from sqlalchemy.orm import Session

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.quant.numerics.allowance import occupy
from degreedesk.schemas.base import Day, Format, Id, Schema
from degreedesk.schemas.pricing.quotes import QuoteHead, QuoteOut, QuoteSummary
from degreedesk.service.http.csv import csv_text
from degreedesk.service.http.paging import Page, Paging
from degreedesk.service.quotes.tables import QuoteRow
from degreedesk.service.stations.tables import Station

MOST_EXPORTED = 50_000
_MEGABYTES_A_ROW = 4e-3
# In the order in which releases added them, so that none moves that a spreadsheet refers to.
_COLUMNS = [name for name in QuoteSummary.model_fields if name != "created_by"]
_COLUMNS.insert(_COLUMNS.index("element"), "created_by")
# What a summary means by a field that it was stored without.
_DEFAULTS = {name: field.default for name, field in QuoteSummary.model_fields.items() if not field.is_required()}


class QuoteFilter(Schema):
    station_id: Id | None = None
    """Only quotes on this station alone, and so no basket."""
    parameter_set_id: Id | None = None
    """Only quotes on this parameter set."""
    valuation_date: Day | None = None
    """Only quotes valued on this day."""
    valuation_from: Day | None = None
    """Only quotes valued on or after this day."""
    valuation_to: Day | None = None
    """Only quotes valued on or before this day."""
    created_from: Day | None = None
    """Only quotes stored on or after this day, in UTC."""
    created_to: Day | None = None
    """Only quotes stored on or before this day, in UTC."""
    format: Format = None
    limit: int = Field(default=50, ge=1, le=500)
    """The most items on a page."""
    cursor: str | None = Field(default=None, max_length=200)
    """`next_cursor` of the page before."""

    def query(self) -> Select[Any]:
        day_after = self.created_to and self.created_to + timedelta(days=1)
        tests = (
            (eq, QuoteRow.station_id, self.station_id),
            (eq, QuoteRow.parameter_set_id, self.parameter_set_id),
            (eq, QuoteRow.valuation_date, self.valuation_date),
            (ge, QuoteRow.valuation_date, self.valuation_from),
            (le, QuoteRow.valuation_date, self.valuation_to),
            (ge, QuoteRow.created_at, self.created_from and _midnight(self.created_from)),
            (lt, QuoteRow.created_at, day_after and _midnight(day_after)),
        )
        return select(QuoteRow).where(*(compare(column, value) for compare, column, value in tests if value))


def summarise(quote: QuoteOut) -> str:
    index, payoff = quote.contract.index, quote.contract.payoff
    return QuoteSummary(
        **{name: getattr(quote, name) for name in QuoteHead.model_fields},
        station_name=None,  # looked up when the list is read, to spare every quote a query
        index_type=index.type,
        base=next((getattr(index, name) for name in index.type.levels), None),
        payoff_type=payoff.type,
        index_mean=quote.index.mean,
        probability_of_payout=quote.risk.probability_of_payout,
        risk_level=quote.risk.level,
        var=quote.risk.var,
        cvar=quote.risk.cvar,
        forecast_id=quote.forecast.id if quote.forecast else None,
        premium_total=quote.premium.total,
        warning_codes=[warning.code for warning in quote.warnings],
        basket=quote.basket and ", ".join(f"{leg.weight:.12g} {leg.station_id}" for leg in quote.basket),
        book_id=quote.request.book_id,
        marginal_cvar=quote.marginal and quote.marginal.cvar,
        **payoff.model_dump(include={"tick", "limit", "direction"}),
        **index.model_dump(include=QuoteSummary.model_fields.keys() - {"base"}),
        basket_parameter_set_ids=[leg.parameter_set_id for leg in quote.basket or () if leg.parameter_set_id],
    ).model_dump_json()


def list_quotes(session: Session, wanted: QuoteFilter) -> Page[QuoteSummary]:
    rows, next_cursor = Paging(wanted.limit, wanted.cursor).fetch(session, wanted.query())
    return Page(items=[QuoteSummary(**summary) for summary in _summaries(session, rows)], next_cursor=next_cursor)


def export_quotes(session: Session, wanted: QuoteFilter) -> str:
    """Every match, newest first."""
    matches = wanted.query().with_only_columns(QuoteRow.id).limit(MOST_EXPORTED + 1).subquery()
    count = session.execute(select(func.count()).select_from(matches)).scalar_one()
    if count > MOST_EXPORTED:
        detail = f"More than {MOST_EXPORTED:,} quotes match; narrow the export with `created_from` and `created_to`."
        raise Refusal(ErrorCode.EXPORT_TOO_LARGE, detail)
    occupy(_MEGABYTES_A_ROW * count)
    rows, _ = Paging(MOST_EXPORTED).fetch(session, wanted.query())
    return csv_text(_COLUMNS, _summaries(session, rows))


def _summaries(session: Session, rows: list[QuoteRow]) -> Iterable[dict[str, Any]]:
    stations = select(Station.id, Station.name).where(Station.id.in_({row.station_id for row in rows}))
    names = {row.id: row.name for row in session.execute(stations)} if rows else {}
    return (_DEFAULTS | json.loads(row.summary) | {"station_name": names.get(row.station_id or "")} for row in rows)


def _midnight(day: date) -> datetime:
    return datetime.combine(day, time(), UTC)
