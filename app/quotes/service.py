"""Pricing, storing and replaying quotes."""

import json
import math
from datetime import datetime

from sqlalchemy.orm import Session

from app.jobs.task import Json, Task
from app.quant.pricing.pricer import Valuation
from app.quotes.batch import BatchTask
from app.quotes.documents import Document, read_document, store_document
from app.quotes.listing import summarise
from app.quotes.order import Order, Submission, prepare_order
from app.quotes.report import write_quote
from app.quotes.response_schemas import QuoteOut
from app.quotes.tables import QuoteRow
from app.schemas import NoticeOut

JOB_KIND = "quote"
URL = "/v1/quotes"


def store_quote(session: Session, order: Order, valuations: list[Valuation]) -> Document:
    quote = write_quote(order, valuations[0] if valuations else None)
    if quote.replay_of:
        quote.warnings += _replay_warnings(quote, json.loads(read_quote(session, quote.replay_of)))
    summary = summarise(quote)
    return store_document(session, QuoteRow, URL, quote, valuation_date=quote.valuation_date, summary=summary)


def read_quote(session: Session, id: str) -> str:
    return read_document(session, QuoteRow, "quote", id)


def replay_submission(session: Session, id: str) -> Submission:
    original = json.loads(read_quote(session, id))
    today = datetime.fromisoformat(original["created_at"]).date()
    return Submission(request=original["request"], today=today, replay_of=id)


def quote_task(session: Session, payload: Json) -> Task:
    order = prepare_order(session, Submission.model_validate(payload))
    return BatchTask(order.batch, lambda session, valuations: store_quote(session, order, valuations).url)


def _replay_warnings(replay: QuoteOut, original: Json) -> list[NoticeOut]:
    before = original["expected_payoff"]
    if math.isclose(replay.expected_payoff, before, rel_tol=1e-9):
        return []
    message = (
        f"The expected payoff was {before:.10g} and is now {replay.expected_payoff:.10g}, on the same data and seed: "
        "the release or the processor has changed. The original quote stands as it was stored."
    )
    return [NoticeOut(code="replay_differs", message=message)]
