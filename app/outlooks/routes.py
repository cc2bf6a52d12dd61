from fastapi import APIRouter

from app.calibrations.service import get_parameter_set
from app.db import utc_now
from app.errors import NotFoundError, problems
from app.http.transaction import SessionDep
from app.results.market import MarketLoader
from app.valuation.outlook import outlook_of
from app.valuation.outlook_schemas import OutlookIn, OutlookOut

router = APIRouter(prefix="/v1/outlooks", tags=["Forecasts"])


@router.post("", responses=problems(NotFoundError))
def model_coming_days(request: OutlookIn, session: SessionDep) -> OutlookOut:
    """Give each coming day's mean and quantiles, with a forecast or without, for a fan chart. Nothing is stored."""
    element = get_parameter_set(session, request.parameter_set_id).element
    return outlook_of(request, element, MarketLoader(session), utc_now().date())
