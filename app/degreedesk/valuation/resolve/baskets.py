"""A basket's own rules, and the naming of the leg at fault."""

from contextlib import AbstractContextManager, nullcontext

from degreedesk.errors import ErrorCode, Refusal, blaming
from degreedesk.schemas.pricing.requests import STATION_FIELDS, PricingIn, QuoteIn
from degreedesk.valuation.market import MarketData, StationData


def check_basket(request: QuoteIn) -> None:
    for name in (*STATION_FIELDS, "state") if request.basket else ():
        if getattr(request, name) is not None:
            remedy = "its stations give theirs" if name == "state" else "give it in the leg that it belongs to"
            raise Refusal(ErrorCode.CONFLICTING_FIELDS, f"A basket has no one `{name}`; {remedy}.", name)


def blaming_leg(request: PricingIn, place: int) -> AbstractContextManager[None]:
    if not request.basket_legs:
        return nullcontext()
    leg = request.basket_legs[place]
    name = " on ".join(filter(None, [leg.parameter_set_id, leg.station_id])) or f"number {place}"
    return blaming(
        f"The leg {name}", lambda field: f"basket.{place}.{field}" if field.startswith(STATION_FIELDS) else field
    )


def require_station(market: MarketData) -> StationData:
    if market.station is None:
        fitted = market.parameter_set
        cause = (
            f"The parameter set {fitted.id} was given by hand, and has no station" if fitted else "No station is named"
        )
        detail = f"{cause} to show how its weather goes with others'; give `station_id`."
        raise Refusal(ErrorCode.STATION_REQUIRED, detail, "station_id")
    return market.station
