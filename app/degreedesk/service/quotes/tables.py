from datetime import date
from typing import Any, Literal, get_args

from sqlalchemy import ColumnElement, Index, Text
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.orm import Mapped, mapped_column
from sqlalchemy.sql.compiler import SQLCompiler

from degreedesk.service.db import Base
from degreedesk.service.db.holds import index_where_named
from degreedesk.service.pricing.tables import StoredResult

# A quote is filed under its valuation date, and under the span of days that holds it. See newest.py.
Level = Literal["day", "span"]
Scope = tuple[str, ...]
SPAN_DAYS = 64
# A span's first day, counting from 0001-01-01.
SPAN_SQL = {
    "sqlite": f"date(julianday(valuation_date) - (julianday(valuation_date) - 1721425.5) % {SPAN_DAYS})",
    "postgresql": f"(valuation_date - (valuation_date - '0001-01-01'::date) % {SPAN_DAYS})",
}
_SCOPES: tuple[Scope, ...] = ((), ("station_id",), ("parameter_set_id",), ("parameter_set_id", "station_id"))


class _Span(ColumnElement[date]):
    inherit_cache = True


@compiles(_Span)
def _span_sql(element: _Span, compiler: SQLCompiler, **options: Any) -> str:
    return compiler.post_process_text(SPAN_SQL[compiler.dialect.name])


def index_name(scope: Scope, level: Level) -> str:
    return "_".join(["ix_quotes", *scope, level])


class QuoteRow(StoredResult, Base):
    __tablename__ = "quotes"
    __table_args__ = (
        Index(None, "created_at"),
        index_where_named("forecast_id"),
        *(
            Index(index_name(scope, level), *scope, _Span() if level == "span" else "valuation_date", "created_at")
            for scope in _SCOPES
            for level in get_args(Level)
        ),
    )

    valuation_date: Mapped[date]
    summary: Mapped[str] = mapped_column(Text)
