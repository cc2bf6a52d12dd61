"""Exact prices on a plain sum of temperatures."""

from itertools import repeat
from typing import Any

from degreedesk.quant.engines.engine import Engine, Method, Precision, PricingResult, Strip
from degreedesk.quant.engines.hinges import combined
from degreedesk.quant.engines.sampling.tally import Tally
from degreedesk.quant.engines.simulated import hinges_of, prices_of
from degreedesk.quant.engines.underlying.standard import StandardIndex


class FourierEngine(Engine[StandardIndex]):
    def __init__(self, strip: Strip[StandardIndex], precision: Precision) -> None:
        super().__init__(strip, precision)
        self._total = strip.underlying.total

    @staticmethod
    def supports(strip: Strip[Any], method: Method) -> bool:
        is_linear = isinstance(strip.underlying, StandardIndex) and strip.underlying.is_linear
        return is_linear and method in (Method.AUTO, Method.FFT)

    def result(self, tally: Tally | None) -> PricingResult:
        index, hinges = self.strip.underlying, hinges_of(self.strip)
        levels = (hinges.strikes[None] - index.mean) / index.points_per_celsius
        calls = index.points_per_celsius * self._total.call(levels)[0] if levels.size else levels[0]
        digitals = 1 - self._total.cdf(levels)[0] if hinges.jumps.any() else 0 * calls
        prices = prices_of(hinges, combined(hinges, index.mean, calls, digitals), repeat(0.0), repeat(None))
        return PricingResult("fft", prices, index.mean, lambda: index.linear_distribution)
