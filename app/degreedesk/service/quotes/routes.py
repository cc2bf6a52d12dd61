from typing import Annotated

from fastapi import Path, Query, Request, Response
from sqlalchemy.orm import Session

from degreedesk.errors import Refusal
from degreedesk.schemas.base import Id
from degreedesk.schemas.pricing.prices import PricesIn, PricesOut, RefusedOut
from degreedesk.schemas.pricing.quotes import QuoteOut, QuoteSummary
from degreedesk.schemas.pricing.requests import QuoteIn
from degreedesk.schemas.problems import Problem
from degreedesk.service.db import utc_now
from degreedesk.service.http.csv import as_csv, csv_file, wants_csv
from degreedesk.service.http.middleware.transaction import SessionDep
from degreedesk.service.http.paging import Page
from degreedesk.service.http.problems import problems
from degreedesk.service.http.routing import Router
from degreedesk.service.pricing.dispatch import JSON, PRICING_RESPONSES, Dispatcher, DispatcherDep, created
from degreedesk.service.quotes import listing, service
from degreedesk.service.quotes.grid import price_requests
from degreedesk.service.quotes.work import JOB_KIND, load_quote
from degreedesk.service.settings import SettingsDep
from degreedesk.valuation.quote.prepare import QuoteRequest

router = Router(prefix=service.URL, tags=["Quotes"])
QuoteId = Annotated[Id, Path(description="The quote's id.")]


@router.post("", status_code=201, response_model=QuoteOut, responses=PRICING_RESPONSES)
def create_quote(request: QuoteIn, session: SessionDep, dispatcher: DispatcherDep) -> Response:
    """Price a contract and store the quote. Heavy work answers 202 with a job, whose result is the same quote."""
    return _quote(session, QuoteRequest(request=request, today=utc_now().date()), dispatcher)


@router.get("", response_model=Page[QuoteSummary])
@router.get(".csv", **as_csv("export_quotes"))
def list_quotes(
    wanted: Annotated[listing.QuoteFilter, Query()], request: Request, session: SessionDep
) -> Response | Page[QuoteSummary]:
    """List quotes by station and date, or export them as CSV."""
    if wants_csv(wanted.format, request):
        return csv_file(listing.export_quotes(session, wanted), "quotes")
    return listing.list_quotes(session, wanted)


@router.get("/{quote_id}", response_model=QuoteOut, responses=problems(404))
def read_quote(quote_id: QuoteId, session: SessionDep) -> Response:
    """Read a quote, byte for byte as it was first given."""
    return Response(service.read_quote(session, quote_id), media_type=JSON)


@router.post("/{quote_id}/replay", status_code=201, response_model=QuoteOut, responses=PRICING_RESPONSES)
def replay_quote(quote_id: QuoteId, session: SessionDep, dispatcher: DispatcherDep) -> Response:
    """Price a quote again on the station's data as it then stood, and store the result as a new quote."""
    return _quote(session, service.replay_request(session, quote_id), dispatcher)


def _quote(session: Session, dated: QuoteRequest, dispatcher: Dispatcher) -> Response:
    work = load_quote(session, dated, dispatcher.loading_seconds)
    if done := dispatcher.at_once(work.run_briefly):
        return created(work.store(session, done))
    return dispatcher.queue(work.prepared.run, JOB_KIND, work.payload, work.prepared.contract, work.held(), work.makes)


prices_router = Router(prefix="/v1/prices", tags=["Quotes"])


@prices_router.post("", response_model=PricesOut)
def price_contracts(request: PricesIn, session: SessionDep, settings: SettingsDep) -> Response:
    """Price up to 500 contracts and store nothing. Each item has its own quote's figures, or its own `error`."""
    given = dict(enumerate(request.quotes))
    valid = {place: item for place, item in given.items() if isinstance(item, QuoteIn)}
    answers = given | price_requests(session, valid, utc_now().date(), settings.max_prices_seconds)
    items = [RefusedOut(error=Problem.of(each)) if isinstance(each, Refusal) else each for each in answers.values()]
    return Response(PricesOut(items=items).model_dump_json(), media_type=JSON)
