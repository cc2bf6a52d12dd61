"""Joint paths, on which any index on any stations can be settled."""

from typing import Any

import numpy as np

from degreedesk.quant.engines.engine import Method, Strip
from degreedesk.quant.engines.joint.basket import Leg, ModelledBasket
from degreedesk.quant.engines.joint.simulation import BasketSimulation
from degreedesk.quant.engines.sampling.sampler import Sampler
from degreedesk.quant.engines.simulated import SimulationEngine, is_straight
from degreedesk.quant.engines.underlying.index import ModelledIndex


class JointEngine(SimulationEngine[ModelledBasket | ModelledIndex]):
    @staticmethod
    def supports(strip: Strip[Any], method: Method) -> bool:
        if not isinstance(strip.underlying, ModelledBasket | ModelledIndex) or method is Method.SINGLE_CONTROL:
            return False
        return method is not Method.FFT or is_straight(strip)

    def _new_sampler(self, refinement: int) -> Sampler:
        underlying, seed, bias = self.strip.underlying, self.precision.seed, self.precision.tolerated_bias
        if isinstance(underlying, ModelledIndex):
            underlying = ModelledBasket((Leg(underlying.model, underlying, 1.0),), np.ones((12, 1, 1)))
        return BasketSimulation(underlying, self.payoffs, self._focus, seed, refinement, bias)
