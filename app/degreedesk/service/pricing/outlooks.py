from degreedesk.schemas.pricing.outlooks import MOST_DAYS, OutlookIn, OutlookOut
from degreedesk.service.calibrations.service import get_parameter_set
from degreedesk.service.db import utc_now
from degreedesk.service.http.middleware.transaction import SessionDep
from degreedesk.service.http.problems import problems
from degreedesk.service.http.routing import Router
from degreedesk.service.pricing.market import MarketLoader
from degreedesk.valuation.outlook import as_swap, outlook_of
from degreedesk.valuation.resolve.request import valuation_day

router = Router(prefix="/v1/outlooks", tags=["Forecasts"])


@router.post("", responses=problems(404))
def model_coming_days(request: OutlookIn, session: SessionDep) -> OutlookOut:
    """Give each coming day's mean and quantiles, with a forecast or without, for a fan chart. Nothing is stored."""
    element = get_parameter_set(session, request.parameter_set_id).element
    load, today = MarketLoader(session), utc_now().date()
    if (day := request.valuation_date) is None:  # that of a contract on the days after the station's last
        plain = as_swap(request, element, today, 1).model_copy(update={"forecast": None, "use_forecast": False})
        ahead = as_swap(request, element, valuation_day(plain, load(plain), today), MOST_DAYS)
        day = valuation_day(ahead, load(ahead), today)
    swap = as_swap(request, element, day, request.days)
    return outlook_of(swap, request.past_days, load(swap), today)
