"""Storing, reading and replaying quotes."""

import json
import math
from collections.abc import Iterator
from datetime import datetime

from sqlalchemy.orm import Session

from degreedesk.errors import ErrorCode
from degreedesk.quant.numerics.rounds import Json
from degreedesk.schemas.base import NoticeOut
from degreedesk.schemas.pricing.quotes import QuoteOut
from degreedesk.schemas.pricing.requests import QuoteIn
from degreedesk.service.db import creator_of
from degreedesk.service.db.holds import Reference, hold
from degreedesk.service.pricing.documents import Document, read_document, references, store_document
from degreedesk.service.quotes.listing import summarise
from degreedesk.service.quotes.tables import QuoteRow
from degreedesk.valuation.quote.prepare import QuoteRequest
from degreedesk.warnings import WarningCode

URL = "/v1/quotes"


def store_quote(session: Session, quote: QuoteOut) -> Document:
    quote.created_by = creator_of(session)
    if quote.replay_of:
        quote.warnings += _replay_warnings(quote, json.loads(read_quote(session, quote.replay_of)))
    columns = {"valuation_date": quote.valuation_date, "summary": summarise(quote)}
    document = store_document(session, QuoteRow, URL, quote, forecast_id=quote.request.forecast_id, **columns)
    hold(session, quote.id, held_by_quote(quote.request))
    return document


def held_by_quote(request: QuoteIn) -> Iterator[Reference]:
    """Beside what the columns of its row, or of its job, hold."""
    yield from references(request) if request.basket else ()
    yield from (("book_id", request.book_id), ("valuation_id", request.valuation_id))


def read_quote(session: Session, id: str) -> str:
    return read_document(session, QuoteRow.__tablename__, ErrorCode.QUOTE_NOT_FOUND, id)


def replay_request(session: Session, id: str) -> QuoteRequest:
    original = json.loads(read_quote(session, id))
    today = datetime.fromisoformat(original["created_at"]).date()
    request = original["request"]
    if "accept" not in request:  # before version 1.2, the default date and the discount followed other rules
        request["valuation_date"] = original["valuation_date"]
    return QuoteRequest(request=request, today=today, replay_of=id)


def _replay_warnings(replay: QuoteOut, original: Json) -> list[NoticeOut]:
    before = original["expected_payoff"]
    if math.isclose(replay.expected_payoff, before, rel_tol=1e-9):
        return []
    message = (
        f"The expected payoff was {before:.10g} and is now {replay.expected_payoff:.10g}, on the same data and seed: "
        "the release or the processor has changed. The original quote stands as it was stored."
    )
    return [NoticeOut(code=WarningCode.REPLAY_DIFFERS, message=message)]
