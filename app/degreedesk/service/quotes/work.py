"""A quote's work, at once or as a job: its pricing run and, against a book that is not yet valued, that book's."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from sqlalchemy.orm import Session

from degreedesk.quant.engines.engine import PricingResult
from degreedesk.quant.numerics.allowance import afford
from degreedesk.quant.numerics.rounds import Json
from degreedesk.service.books.marginal import BookOnDate, find_book, with_book_day
from degreedesk.service.books.valuations import held_by, store_valuation
from degreedesk.service.db import new_id
from degreedesk.service.db.holds import Reference
from degreedesk.service.jobs.task import Task
from degreedesk.service.pricing.documents import Document
from degreedesk.service.pricing.market import load_market
from degreedesk.service.pricing.task import PricingTask
from degreedesk.service.quotes.service import held_by_quote, store_quote
from degreedesk.valuation.book.marginal import Candidate, MarginalRisk
from degreedesk.valuation.book.run import BookRun
from degreedesk.valuation.quote.prepare import PreparedQuote, QuoteRequest, prepare_quote
from degreedesk.valuation.quote.report import write_quote

JOB_KIND = "quote"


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
        """With the book's valuation pinned, or else its positions."""
        run = self._new_valuation
        return self.prepared.dated.model_copy(update={"book": run.book if run else None})

    def held(self) -> Iterator[Reference]:
        yield from held_by_quote(self.prepared.dated.request)
        yield from held_by(self.book_run.book) if self.book_run else ()

    def run_briefly(self) -> Done:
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
        if self._new_valuation:
            store_valuation(session, self._new_valuation, done.book_total, quote.request.valuation_id)
        return store_quote(session, quote)

    @property
    def _new_valuation(self) -> BookRun | None:
        """The book's run, unless that only draws a stored valuation's scenarios again."""
        return self.book.run if self.book and not self.book.valuation_id else None


def load_quote(session: Session, dated: QuoteRequest) -> QuoteWork:
    market = with_book_day(session, dated.request, load_market(session, dated.request), dated.book)
    prepared = prepare_quote(dated, market)
    if not dated.request.book_id:
        return QuoteWork(prepared)
    book = find_book(session, prepared, dated.request)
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


def quote_task(session: Session, payload: Json) -> Task:
    work = load_quote(session, QuoteRequest.model_validate(payload))
    return _WithBook(work, work.book_run) if work.book_run else _pricing_task(work)


def _pricing_task(work: QuoteWork, book_total: Json | None = None) -> PricingTask:
    return PricingTask(work.prepared.run, lambda session, priced: work.store(session, Done(priced, book_total)).url)
