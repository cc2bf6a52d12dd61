"""The exact distribution of each coming day's temperature."""

from dataclasses import dataclass

import numpy as np
from propcache import cached_property

from degreedesk.quant.engines.fourier import Transform
from degreedesk.quant.models.forward import ForwardDistribution
from degreedesk.quant.numerics.arrays import Floats

_QUANTILE_POINTS = 2001


@dataclass(frozen=True, eq=False)
class DailyDistributions:
    """In Celsius. Levels and strikes come as a row a day, or as one row for all days."""

    forward: ForwardDistribution
    anomalies: Transform

    @property
    def reach(self) -> float:
        """How far from its centre a day can lie."""
        steepest = self.forward.quantile_map.slopes.max() if self.forward.quantile_map else 1.0
        return float(self.anomalies.reach * self.forward.scale.max() * steepest)

    @cached_property
    def means(self) -> Floats:
        return self.forward.lines.intercepts + (self.forward.lines.kinks * self._knot_calls).sum(axis=1)

    def cdf(self, levels: Floats) -> Floats:
        return self.anomalies.cdf(self.forward.anomalies_at(levels))

    def quantiles(self, probabilities: Floats) -> Floats:
        """A row a day."""
        anomalies = np.linspace(-self.anomalies.reach, self.anomalies.reach, _QUANTILE_POINTS)
        cdfs = np.maximum.accumulate(self.anomalies.cdf(np.tile(anomalies, (self.forward.fixings, 1))), axis=1)
        return self.forward.temperatures(np.array([np.interp(probabilities, cdf, anomalies) for cdf in cdfs]))

    def excess(self, strikes: Floats, side: float) -> Floats:
        """E (T - strike)+ for a `side` of +1, and E (strike - T)+ for -1."""
        at = self.forward.anomalies_at(strikes)
        calls = self.anomalies.call(at)
        if self.forward.quantile_map is None:
            return self.forward.scale[:, None] * (calls if side > 0 else calls + at)
        _, slopes, knots, kinks = self.forward.lines
        at_knots = np.where(knots[:, None] > at[..., None], self._knot_calls[:, None], calls[..., None])
        calls = slopes[:, None] * calls + (kinks[:, None] * at_knots).sum(axis=-1)
        return np.maximum(calls if side > 0 else calls + strikes - self.means[:, None], 0.0)

    @cached_property
    def _knot_calls(self) -> Floats:
        return self.anomalies.call(self.forward.lines.knots)
