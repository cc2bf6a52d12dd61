"""A forward law's second moments. They size grids and aim the simulation, so they need to be close, not exact."""

import numpy as np

from app.quant.arrays import Floats
from app.quant.caching import cached_property
from app.quant.models.day_shape import standardised
from app.quant.models.forward_law import ForwardLaw
from app.quant.recursions import decayed_sums, decayed_sums_ahead


class GaussianView:
    """The anomalies with the variance held at its mean, as a linear map of the simulation's rows of noise.

    The slow factor's and the loadings' part of that map is exact, but for the slow factor's curvature.
    So is the fast anomaly's where it has a day shape, but for that curve.
    """

    def __init__(self, law: ForwardLaw) -> None:
        self.law = law
        # What each day's step leaves of the fast anomaly: from the valuation date on, and on the fixing days.
        self.decays = np.exp(-law.daily_kappa)
        self.fixing_decays = self.decays[law.lead :]
        self.slow_amplitude = law.slow_amplitude if law.slow_amplitude.any() else np.empty(0)
        kept, level = np.exp(-law.K), law.sigma2[:, 1]
        at_start = decayed_sums(np.append(law.variance, (1 - kept) * level[:-1]), kept)
        self.mean_variance = level + (at_start - level) * (1 - kept) / law.K
        gathered = self.mean_variance * (1 - self.decays**2) / (2 * law.daily_kappa)
        self.fast_variance = decayed_sums(gathered, self.decays**2)[law.lead :]
        self.innovation_std = np.sqrt(np.append(self.fast_variance[0], gathered[law.lead + 1 :]))

    @cached_property
    def other_variance(self) -> Floats:
        """Of each day, from the slow factor and the loadings."""
        law = self.law
        curved = 2 * (law.slow_curvature * law.slow_variance) ** 2 if len(law.slow_curvature) else 0.0
        slope, echoed = law.slow_by_day
        return slope**2 * law.slow_variance + echoed + curved + (law.loadings**2).sum(axis=1)

    @cached_property
    def curves(self) -> Floats:
        """By day, the bent fast anomaly in Celsius, as coefficients on `day_shape.basis` of its normal score."""
        return np.sqrt(self.fast_variance[:, None]) * standardised(self.law.shape)

    @cached_property
    def daily_std(self) -> Floats:
        return np.sqrt(self.fast_variance + self.other_variance)

    def exposure(self, weights: Floats) -> Floats:
        """The coefficient of each row of noise in the weighted sum of the anomalies; `weights` may be a stack."""
        parts = [self.innovation_std * decayed_sums_ahead(weights, self.fixing_decays)]
        if len(self.slow_amplitude):
            parts.append(self.law.slow_shocks * decayed_sums_ahead(self.law.slow_slopes(weights), self.law.slow_decay))
        return np.concatenate([*parts, weights @ self.law.loadings], axis=-1)

    def anomalies(self, noise: Floats) -> Floats:
        """The anomalies that this noise, or a stack, gives. For an `exposure`: each day's covariance with the sum."""
        days, slow_rows = self.law.fixings, len(self.slow_amplitude)
        anomalies = decayed_sums(self.innovation_std * noise[..., :days], self.fixing_decays)
        if slow_rows:
            slow = decayed_sums(self.law.slow_shocks * noise[..., days : 2 * days], self.law.slow_decay)
            echo = self.law.slow_echo * slow[..., :1] if len(self.law.slow_echo) else 0.0
            anomalies += self.slow_amplitude * slow + echo
        return anomalies + (self.law.loadings @ noise[..., days + slow_rows :].T).T
