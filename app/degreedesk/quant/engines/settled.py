"""An index whose days are all known."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from degreedesk.quant.engines.engine import Engine, Method, Price, PricingResult, Strip
from degreedesk.quant.engines.sampling.tally import Tally
from degreedesk.quant.risk.distribution import Distribution


@dataclass(frozen=True, eq=False)
class SettledIndex:
    value: float

    @property
    def distribution(self) -> Distribution:
        return Distribution.of_sample(np.array([self.value]))


class SettlementEngine(Engine[SettledIndex]):
    @staticmethod
    def supports(strip: Strip[Any], method: Method) -> bool:
        return isinstance(strip.underlying, SettledIndex)

    def result(self, tally: Tally | None) -> PricingResult:
        index = self.strip.underlying
        prices = [Price(float(payoff(np.array(index.value))) + 0.0, 0.0, None) for payoff in self.strip.payoffs]
        return PricingResult("settlement", prices, index.value, lambda: index.distribution)
