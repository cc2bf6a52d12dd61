from fastapi import APIRouter, Response

from app.books.marginal import book_loader, with_book_day
from app.db import utc_now
from app.errors import ServiceError
from app.http.transaction import SessionDep
from app.prices.schemas import PricesIn, PricesOut, RefusedOut
from app.results.dispatch import JSON
from app.results.market import MarketLoader
from app.settings import SettingsDep
from app.valuation.prices import price_requests
from app.valuation.request_schemas import QuoteIn

router = APIRouter(prefix="/v1/prices", tags=["Quotes"])


@router.post("", response_model=PricesOut)
def price_contracts(request: PricesIn, session: SessionDep, settings: SettingsDep) -> Response:
    """Price up to 500 contracts and store nothing. Each item has its own quote's figures, or its own `error`."""
    given = dict(enumerate(request.quotes))
    valid = {place: item for place, item in given.items() if isinstance(item, QuoteIn)}
    market_of = MarketLoader(session)
    loaders = lambda item: with_book_day(session, item, market_of(item)), book_loader(session)
    answers = given | price_requests(valid, *loaders, utc_now().date(), settings.max_prices_seconds)
    items = [RefusedOut(error=each.problem()) if isinstance(each, ServiceError) else each for each in answers.values()]
    return Response(PricesOut(items=items).model_dump_json(), media_type=JSON)
