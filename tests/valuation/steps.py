"""Market data made by hand, so that a valuation needs no server or database."""

from datetime import timedelta
from functools import cache

from degreedesk.quant.calibration.options import Model
from degreedesk.quant.models.paper import PARIS
from degreedesk.quant.observations.series import DailyMean, DailySeries
from degreedesk.quant.products.resolution import Readings
from degreedesk.schemas.pricing.requests import QuoteIn
from degreedesk.valuation.market import MarketData, ParameterSet, StationData
from degreedesk.valuation.quote.prepare import QuoteRequest, prepare_quote
from degreedesk.valuation.quote.report import write_quote
from tests.service.books.steps import DAY, START, weather

TODAY = DAY + timedelta(days=1)
JANUARY = {"start": "2019-01-01", "end": "2019-01-31"}
HDD = {"type": "HDD", "base": 15.5, **JANUARY}


@cache
def market(place=0, last=DAY):
    """The paper's Paris set, on a station that shares some of the first one's weather."""
    series = DailySeries(START, weather()[place][: (last - START).days + 1])
    station = StationData(
        f"stn_{place}", 1, DailyMean.REPORTED, {DailyMean.REPORTED: Readings(series, series.values[None])}
    )
    return MarketData(ParameterSet(f"par_{place}", Model.STOCHASTIC_VOL, PARIS), station)


def request_of(index=HDD, payoff=None, schema=QuoteIn, weights=(), **more):
    legs = [{"parameter_set_id": f"par_{place}", "weight": weight} for place, weight in enumerate(weights)]
    source = {"basket": legs} if legs else {"parameter_set_id": "par_0"}
    contract = {"index": index, "payoff": payoff or {"type": "call", "strike": 360}}
    return schema(**source | {"contract": contract, "valuation_date": DAY} | more)


def stations(*markets):
    return MarketData(None, None, legs=markets)


def quote_of(request, data=None):
    prepared = prepare_quote(QuoteRequest(request=request, today=TODAY), data or market())
    return write_quote(prepared, prepared.run.run(), "quo_1")
