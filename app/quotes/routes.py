from functools import partial
from typing import Annotated

from fastapi import APIRouter, Path, Query, Request, Response
from sqlalchemy.orm import Session

from app.db import utc_now
from app.errors import NotFoundError, problems
from app.paging import Page
from app.quotes import listing, service
from app.quotes.answers import ANSWERS, JSON, Answers, AnswersDep
from app.quotes.order import Submission, prepare_order
from app.quotes.request_schemas import QuoteIn
from app.quotes.response_schemas import QuoteOut, QuoteSummary
from app.schemas import Id
from app.transaction import SessionDep

router = APIRouter(prefix=service.URL, tags=["Quotes"])
QuoteId = Annotated[Id, Path(description="The quote's id.")]
_CSV = "text/csv"


@router.post("", status_code=201, response_model=QuoteOut, responses=ANSWERS)
def create_quote(request: QuoteIn, session: SessionDep, answers: AnswersDep) -> Response:
    """Price a contract and store the quote. Heavy work answers 202 with a job, whose result is the same quote."""
    return _quote(session, Submission(request=request, today=utc_now().date()), answers)


@router.get("", response_model=Page[QuoteSummary], responses={200: {"content": {_CSV: {"schema": {"type": "string"}}}}})
def list_quotes(
    wanted: Annotated[listing.QuoteFilter, Query()], request: Request, session: SessionDep
) -> Response | Page[QuoteSummary]:
    """List quotes by station and date, or export them as CSV."""
    if wanted.format == "csv" or (wanted.format is None and _CSV in request.headers.get("accept", "")):
        headers = {"Content-Disposition": 'attachment; filename="quotes.csv"'}
        return Response(listing.export_quotes(session, wanted), headers=headers, media_type=_CSV)
    return listing.list_quotes(session, wanted)


@router.get("/{quote_id}", response_model=QuoteOut, responses=problems(NotFoundError))
def read_quote(quote_id: QuoteId, session: SessionDep) -> Response:
    """Read a quote, byte for byte as it was first given."""
    return Response(service.read_quote(session, quote_id), media_type=JSON)


@router.post("/{quote_id}/replay", status_code=201, response_model=QuoteOut, responses=ANSWERS)
def replay_quote(quote_id: QuoteId, session: SessionDep, answers: AnswersDep) -> Response:
    """Price a quote again on the station's data as it then stood, and store the result as a new quote."""
    return _quote(session, service.replay_submission(session, quote_id), answers)


def _quote(session: Session, submission: Submission, answers: Answers) -> Response:
    order = prepare_order(session, submission)
    return answers.answer(order.batch, partial(service.store_quote, session, order), service.JOB_KIND, order.submission)
