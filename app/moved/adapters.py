"""Released classes and functions whose arguments or attributes have been renamed since, in their old form."""

from collections.abc import Sequence
from typing import Any

from app.quant.arrays import Floats
from app.quant.compiled import inlined
from app.quant.contracts.index import Index
from app.quant.models import gaussian
from app.quant.models.forward_law import ForwardLaw
from app.quant.models.parameters import Parameters
from app.quant.models.state import State
from app.quant.pricing import index_law
from app.quant.pricing.monte_carlo.kernels.noise import Bits, Singles, fill_irwin_hall
from app.quant.pricing.pricer import Precision
from app.valuation.run import OptionChain, PricingRun


class GaussianView(gaussian.GaussianView):
    def __init__(self, forecast: ForwardLaw) -> None:
        super().__init__(forecast)
        self.forecast = forecast


class Underlying(index_law.Underlying):
    def __init__(self, index: Index, accrued: float, forecast: ForwardLaw | None = None, **fields: Any) -> None:
        # `dataclasses.replace` passes the field under its new name.
        super().__init__(index, accrued, forecast or fields["law"], fields.get("grid"))
        vars(self).update(forecast=self.law, view=GaussianView(self.law))


def underlying(parameters: Parameters, state: State, index: Index, observed: Floats | None = None) -> Underlying:
    built = index_law.underlying(parameters, state, index, observed)
    return Underlying(built.index, built.accrued, built.law)


class Batch(PricingRun):
    def __init__(self, cases: Sequence[OptionChain], precision: Precision) -> None:
        super().__init__(cases, precision)
        self.cases = cases


@inlined
def fill_bells(generators: Bits, bells: Singles) -> None:
    fill_irwin_hall(generators, bells)
