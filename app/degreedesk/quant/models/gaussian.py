"""The coming days' second moments. They size grids and aim the simulation, so they need only be close."""

import numpy as np
from propcache import cached_property

from degreedesk.quant.models.day_shape import standardised
from degreedesk.quant.models.forward import ForwardDistribution
from degreedesk.quant.numerics.arrays import Floats
from degreedesk.quant.numerics.recursions import decayed_sums, decayed_sums_ahead


class GaussianView:
    """The anomalies with the variance held at its mean, as a linear map of the simulation's rows of noise.

    The slow factor's and the loadings' part of that map is exact, but for the slow factor's curvature.
    So is the fast anomaly's where it has a day shape, but for that curve.
    """

    def __init__(self, forward: ForwardDistribution) -> None:
        self.forward = forward
        # What each day's step leaves of the fast anomaly: from the valuation date on, and on the fixing days.
        self.decays = np.exp(-forward.daily_kappa)
        self.fixing_decays = self.decays[forward.lead :]
        self.slow_amplitude = forward.slow_amplitude if forward.slow_amplitude.any() else np.empty(0)
        kept, level = np.exp(-forward.K), forward.sigma2[:, 1]
        at_start = decayed_sums(np.append(forward.variance, (1 - kept) * level[:-1]), kept)
        self.mean_variance = level + (at_start - level) * (1 - kept) / forward.K
        gathered = self.mean_variance * (1 - self.decays**2) / (2 * forward.daily_kappa)
        self.fast_variance = decayed_sums(gathered, self.decays**2)[forward.lead :]
        self.innovation_std = np.sqrt(np.append(self.fast_variance[0], gathered[forward.lead + 1 :]))

    @cached_property
    def other_variance(self) -> Floats:
        """Of each day, from the slow factor and the loadings."""
        forward = self.forward
        curved = 2 * (forward.slow_curvature * forward.slow_variance) ** 2 if len(forward.slow_curvature) else 0.0
        slope, echoed = forward.slow_by_day
        return slope**2 * forward.slow_variance + echoed + curved + (forward.loadings**2).sum(axis=1)

    @cached_property
    def curves(self) -> Floats:
        """By day, the bent fast anomaly in Celsius, as coefficients on `day_shape.basis` of its normal score."""
        return np.sqrt(self.fast_variance[:, None]) * standardised(self.forward.shape)

    @cached_property
    def daily_std(self) -> Floats:
        return np.sqrt(self.fast_variance + self.other_variance)

    def exposure(self, weights: Floats) -> Floats:
        """The coefficient of each row of noise in the weighted sum of the anomalies; `weights` may be a stack."""
        parts = [self.innovation_std * decayed_sums_ahead(weights, self.fixing_decays)]
        if len(self.slow_amplitude):
            parts.append(
                self.forward.slow_shocks
                * decayed_sums_ahead(self.forward.slow_slopes(weights), self.forward.slow_decay)
            )
        return np.concatenate([*parts, weights @ self.forward.loadings], axis=-1)

    def anomalies(self, noise: Floats) -> Floats:
        """The anomalies that this noise, or a stack, gives. For an `exposure`: each day's covariance with the sum."""
        days, slow_rows = self.forward.fixings, len(self.slow_amplitude)
        anomalies = decayed_sums(self.innovation_std * noise[..., :days], self.fixing_decays)
        if slow_rows:
            slow = decayed_sums(self.forward.slow_shocks * noise[..., days : 2 * days], self.forward.slow_decay)
            echo = self.forward.slow_echo * slow[..., :1] if len(self.forward.slow_echo) else 0.0
            anomalies += self.slow_amplitude * slow + echo
        return anomalies + (self.forward.loadings @ noise[..., days + slow_rows :].T).T
