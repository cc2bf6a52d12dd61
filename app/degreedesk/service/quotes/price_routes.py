from fastapi import APIRouter, Response

from degreedesk.errors import Refusal
from degreedesk.schemas.pricing.prices import PricesIn, PricesOut, RefusedOut
from degreedesk.schemas.pricing.requests import QuoteIn
from degreedesk.schemas.problems import Problem
from degreedesk.service.db import utc_now
from degreedesk.service.http.middleware.transaction import SessionDep
from degreedesk.service.pricing.dispatch import JSON
from degreedesk.service.quotes.grid import price_requests
from degreedesk.service.settings import SettingsDep

router = APIRouter(prefix="/v1/prices", tags=["Quotes"])


@router.post("", response_model=PricesOut)
def price_contracts(request: PricesIn, session: SessionDep, settings: SettingsDep) -> Response:
    """Price up to 500 contracts and store nothing. Each item has its own quote's figures, or its own `error`."""
    given = dict(enumerate(request.quotes))
    valid = {place: item for place, item in given.items() if isinstance(item, QuoteIn)}
    answers = given | price_requests(session, valid, utc_now().date(), settings.max_prices_seconds)
    items = [RefusedOut(error=Problem.of(each)) if isinstance(each, Refusal) else each for each in answers.values()]
    return Response(PricesOut(items=items).model_dump_json(), media_type=JSON)
