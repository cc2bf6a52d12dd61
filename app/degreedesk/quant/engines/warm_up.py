"""Compiles every kernel, or loads it from the cache, so that no request waits for that."""

from dataclasses import replace
from datetime import date

import numpy as np

from degreedesk.quant.engines.engine import Precision
from degreedesk.quant.engines.joint.basket import Leg, ModelledBasket
from degreedesk.quant.engines.joint.payouts import StandaloneTail
from degreedesk.quant.engines.paths.series import simulate_series
from degreedesk.quant.engines.pricing import price
from degreedesk.quant.engines.underlying.standard import modelled_index
from degreedesk.quant.models.paper import PARIS
from degreedesk.quant.models.state import given_state
from degreedesk.quant.models.station import StationModel
from degreedesk.quant.products.index import IndexType
from degreedesk.quant.products.structures import call, swap
from degreedesk.quant.risk.estimation import ParameterUncertainty
from degreedesk.quant.risk.figures import risk

_DAY, _FEW = date(2001, 1, 1), Precision(paths=100)


def warm_up() -> None:
    index, payoff = IndexType.HDD.over(date(2001, 1, 2), date(2001, 1, 31), base=12.0), call(80.0)
    for parameters in (replace(PARIS, eta2=0.0, day_shape=((0.1, 0.5, 0.0),) * 12), PARIS):
        model = StationModel(parameters, given_state(parameters, _DAY))
        price(modelled_index(model, index), [payoff], _FEW)
    total = modelled_index(model, IndexType.CAT.over(index.start, index.end))
    distribution = price(total, [payoff], _FEW).distribution
    distribution.histogram(2)
    uncertainty = ParameterUncertainty(distribution, 1.0, 0.1, is_included=False)
    uncertainty.price_range(distribution, payoff, risk(distribution, payoff).mean)
    StandaloneTail.of(distribution, payoff, 1.0, 0.9, None)
    legs = tuple(Leg(replace(model, station=station), total, 1.0) for station in range(2))
    price(ModelledBasket(legs, np.tile(np.eye(2), (12, 1, 1))), [swap(0.0)], _FEW)
    simulate_series(PARIS, index.start, index.end, seed=0)
