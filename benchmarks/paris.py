"""The paper's case: its Paris parameters, each month of 2019, valued 30 days ahead, struck at the 90% quantile."""

from dataclasses import replace
from datetime import date, timedelta

from benchmarks.indices import index_of, index_quantiles, underlying
from degreedesk.quant.engines.underlying.index import ModelledIndex
from degreedesk.quant.models.paper import PARIS
from degreedesk.quant.models.parameters import Parameters, SlowFactor
from degreedesk.quant.models.state import given_state
from degreedesk.quant.products.index import Index, IndexType
from degreedesk.quant.products.payoff import Payoff
from degreedesk.quant.products.structures import call

LEAD = timedelta(days=30)
BASES = {IndexType.HDD: 15.5, IndexType.CDD: 18.0}
# A two-factor cousin, shaped like a default calibration in northern Europe.
SKEWED = replace(PARIS, kappa=0.3, rho_cosine=-0.5, slow=SlowFactor(0.015, 1.2, (0.2,), (0.8,), 0.0, -0.2, -0.6))


def month_index(month: int, kind: IndexType = IndexType.HDD) -> Index:
    end = date(2019 + month // 12, month % 12 + 1, 1) - timedelta(days=1)
    return index_of(kind, date(2019, month, 1), end, BASES.get(kind))


def ahead(index: Index, parameters: Parameters = PARIS, lead: timedelta = LEAD) -> ModelledIndex:
    return underlying(parameters, given_state(parameters, index.start - lead), index)


def tail_call(subject: ModelledIndex) -> Payoff:
    return call(round(float(index_quantiles(subject, [0.9])[0]), 1))
