"""Controlled or plain paths of one station, for a standard index."""

from typing import Any

from degreedesk.quant.engines.engine import Method, Strip
from degreedesk.quant.engines.paths.simulation import Simulation
from degreedesk.quant.engines.sampling.sampler import Sampler
from degreedesk.quant.engines.simulated import SimulationEngine, hinges_of, is_straight
from degreedesk.quant.engines.underlying.standard import StandardIndex


class PathEngine(SimulationEngine[StandardIndex]):
    @staticmethod
    def supports(strip: Strip[Any], method: Method) -> bool:
        return isinstance(strip.underlying, StandardIndex) and (method is not Method.FFT or is_straight(strip))

    def _new_sampler(self, refinement: int) -> Sampler:
        index, seed, bias = self.strip.underlying, self.precision.seed, self.precision.tolerated_bias
        is_single = self.method is Method.SINGLE_CONTROL
        return Simulation(index, hinges_of(self.strip), self._focus, seed, refinement, is_single, bias)
