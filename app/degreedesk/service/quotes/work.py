"""A quote's work, at once or as a job: its pricing run and, against a book that is not yet valued, that book's."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

from sqlalchemy.orm import Session

from degreedesk.quant.engines.engine import PricingResult
from degreedesk.quant.numerics.allowance import TooHeavyError, afford, allowance, metered
from degreedesk.quant.numerics.rounds import Json
from degreedesk.schemas.books.valuations import BookState
from degreedesk.schemas.pricing.requests import QuoteIn
from degreedesk.service.books.marginal import BookOnDate, find_book, valued_meanwhile, with_book_day
from degreedesk.service.books.service import lock_book
from degreedesk.service.books.state import held_by, load_run, work_name
from degreedesk.service.books.valuations import store_valuation, valuation_row
from degreedesk.service.db import new_id
from degreedesk.service.db.holds import Reference
from degreedesk.service.jobs.task import Pinned, Task
from degreedesk.service.pricing.documents import Document
from degreedesk.service.pricing.market import load_market
from degreedesk.service.pricing.task import PricingTask
from degreedesk.service.quotes.service import held_by_quote, store_quote
from degreedesk.valuation.book.marginal import Candidate, MarginalRisk
from degreedesk.valuation.book.run import BookRun
from degreedesk.valuation.quote.prepare import PreparedQuote, QuoteRequest, prepare_quote
from degreedesk.valuation.quote.report import write_quote

JOB_KIND = "quote"
_LOCKED_SECONDS = 3.0


class Done(NamedTuple):
    results: list[PricingResult]
    book_total: Json | None = None


@dataclass(frozen=True)
class QuoteWork:
    prepared: PreparedQuote
    book: BookOnDate | None = None
    candidate: Candidate | None = None

    @property
    def book_run(self) -> BookRun | None:
        return self.book.run if self.book else None

    @property
    def payload(self) -> QuoteRequest:
        """With the book's valuation pinned, or else its state."""
        return self.prepared.dated.model_copy(update={"book_state": self.book and self.book.state})

    @property
    def makes(self) -> str | None:
        return work_name(self.book.state) if self.book and self.book.state else None

    def held(self) -> Iterator[Reference]:
        yield from held_by_quote(self.prepared.dated.request)
        if self.book_run:
            yield from held_by(self.book_run.book)
        elif self.book and self.book.state:
            yield from held_by(self.book.state)

    def run_briefly(self) -> Done:
        if self.book and not self.candidate:
            raise TooHeavyError
        book, run = self.book_run, self.prepared.run
        marginal = self.candidate.seconds(len(self.prepared.payoffs)) if self.candidate else 0.0
        afford(marginal + (book.seconds if book else 0.0))
        return Done(run.run_briefly(), book.run() if book else None)

    def store(self, session: Session, done: Done) -> Document:
        """Everything is worked out before the first write, which on SQLite makes other writers wait."""
        prepared, book, marginal = self.prepared, self.book, None
        if book and self.candidate:
            scenarios = book.scenarios_from(done.book_total, book.valuation_id or new_id("val"))
            prepared = replace(prepared, dated=prepared.dated.with_terms(valuation_id=scenarios.valuation_id))
            marginal = MarginalRisk(self.candidate, scenarios)
        quote = write_quote(prepared, done.results, new_id("quo"), marginal)
        if run := self._new_valuation:
            row = valuation_row(session, run, done.book_total, quote.request.valuation_id)
            lock_book(session, run.book.book_id)
            if shared := self._on_a_twin(session, run, done):
                return shared
            store_valuation(session, run, row)
        return store_quote(session, quote)

    def _on_a_twin(self, session: Session, run: BookRun, done: Done) -> Document | None:
        """Stores the quote on a valuation that another has just stored, unless that would keep the book locked long."""
        if twin := valued_meanwhile(session, run.book, self.prepared.contract):
            prepared = replace(self.prepared, dated=self.prepared.dated.with_terms(valuation_id=twin.id))
            # It takes the place of its own scenarios in memory, and must wait for nothing while it has the lock.
            with suppress(TooHeavyError), allowance(_LOCKED_SECONDS), metered(lambda _: None):
                work = _against_book(session, prepared, prepared.dated.request)
                return work.store(session, Done(done.results)) if work.candidate and not work.book_run else None
        return None

    @property
    def _new_valuation(self) -> BookRun | None:
        """The book's run, unless that only draws a stored valuation's scenarios again."""
        return self.book.run if self.book and not self.book.valuation_id else None


def load_quote(session: Session, dated: QuoteRequest, book_seconds: float = math.inf) -> QuoteWork:
    """A book that takes longer to load is left to the job."""
    prepared = _prepared(session, dated)
    if not dated.request.book_id:
        return QuoteWork(prepared)
    return _against_book(session, prepared, dated.request, book_seconds)


def _prepared(session: Session, dated: QuoteRequest) -> PreparedQuote:
    market = load_market(session, dated.request)
    return prepare_quote(dated, with_book_day(session, dated.request, market, dated.book or dated.book_state))


def _against_book(session: Session, prepared: PreparedQuote, asked: QuoteIn, seconds: float = math.inf) -> QuoteWork:
    book = find_book(session, prepared, asked, seconds)
    prepared = replace(prepared, dated=prepared.dated.with_terms(valuation_id=book.valuation_id))
    return QuoteWork(prepared, book, book.candidate(session, prepared))


@dataclass(frozen=True)
class _WithBook:
    """The two runs side by side. The running total holds each one's under its name, and so does a chunk."""

    work: QuoteWork
    book: BookRun

    def next_chunks(self, total: Json | None) -> list[Json]:
        total = total or {}
        chunks = [["quote", chunk] for chunk in self._pricing(total).next_chunks(total.get("quote"))]
        return chunks + [["book", chunk] for chunk in self.book.next_chunks(total.get("book"))]

    def run_chunk(self, chunk: Json) -> Json:
        name, own = chunk
        return [name, self.book.run_chunk(own) if name == "book" else self._pricing({}).run_chunk(own)]

    def merge(self, total: Json | None, result: Json) -> Json:
        (name, own), total = result, total or {}
        return total | {name: (self.book if name == "book" else self._pricing(total)).merge(total.get(name), own)}

    def finish(self, session: Session, total: Json | None) -> str:
        total = total or {}
        return self._pricing(total).finish(session, total.get("quote"))

    def _pricing(self, total: Json) -> PricingTask:
        return _pricing_task(self.work, total.get("book"))


def quote_task(session: Session, payload: Json) -> Task | Pinned:
    dated = QuoteRequest.model_validate(payload)
    if dated.book_state:
        return _pinned(session, dated, dated.book_state)
    work = load_quote(session, dated)
    return _WithBook(work, work.book_run) if work.book_run else _pricing_task(work)


def _pinned(session: Session, dated: QuoteRequest, state: BookState) -> Pinned:
    """On the valuation that an earlier job has made of that state, or else on its positions."""
    twin = valued_meanwhile(session, state, _prepared(session, dated).contract)
    book = None if twin else load_run(session, state).book
    dated = dated.model_copy(update={"book_state": None, "book": book}).with_terms(valuation_id=twin and twin.id)
    held = [*held_by_quote(dated.request), *(held_by(book) if book else ())]
    return Pinned(dated.model_dump(mode="json"), held, work_name(book) if book else None)


def _pricing_task(work: QuoteWork, book_total: Json | None = None) -> PricingTask:
    return PricingTask(work.prepared.run, lambda session, priced: work.store(session, Done(priced, book_total)).url)
