"""The paper's case: its Paris parameters, each month of 2019, valued 30 days ahead, struck at the 90% quantile."""

from dataclasses import replace
from datetime import date, timedelta

from app.quant.contracts.index import Index, IndexType
from app.quant.contracts.payoff import Payoff, call
from app.quant.models.paper import PARIS
from app.quant.models.parameters import Parameters, SlowFactor
from app.quant.models.state import given_state
from app.quant.pricing.index_law import Underlying, underlying
from app.quant.pricing.pricer import index_quantiles

LEAD = timedelta(days=30)
BASES = {IndexType.HDD: 15.5, IndexType.CDD: 18.0}
# A two-factor cousin, shaped like a default calibration in northern Europe.
SKEWED = replace(PARIS, kappa=0.3, rho_cosine=-0.5, slow=SlowFactor(0.015, 1.2, (0.2,), (0.8,), 0.0, -0.2, -0.6))


def month_index(month: int, kind: IndexType = IndexType.HDD) -> Index:
    end = date(2019 + month // 12, month % 12 + 1, 1) - timedelta(days=1)
    return Index(kind, date(2019, month, 1), end, BASES.get(kind))


def ahead(index: Index, parameters: Parameters = PARIS, lead: timedelta = LEAD) -> Underlying:
    return underlying(parameters, given_state(parameters, index.start - lead), index)


def tail_call(subject: Underlying) -> Payoff:
    return call(round(float(index_quantiles(subject, [0.9])[0]), 1))
