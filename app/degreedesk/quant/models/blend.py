"""The distribution of the coming days, given a weather forecast.

A forecast day moves the share w of the way from the model's mean to the forecast, and keeps the share sqrt(1 - w^2) of
its anomaly. The other days take their mean and variance from a regression on those. Each day is still a straight line
in the model's anomaly, so the transforms stay exact.

What a forecast misses is mostly the timing of the weather, so its errors are less alike from day to day than the
weather is. On its days the fast anomaly therefore fades sooner, and is scaled up to keep each day's variance.
"""

from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np
from propcache import cached_property

from degreedesk.quant.models.forecast_skill import LEAD_GROUPS, Verification, learnt_weights, weights_for_errors
from degreedesk.quant.models.forward import ForwardDistribution, forward_distribution
from degreedesk.quant.models.gaussian import GaussianView
from degreedesk.quant.models.parameters import Parameters
from degreedesk.quant.models.quantile_map import unmapped
from degreedesk.quant.models.state import State
from degreedesk.quant.numerics.arrays import Floats, Ints
from degreedesk.quant.observations.calendar import model_time

_LEAST_SCALE = 0.01  # a day without any spread has no density to invert
# Past a forecast's end. The slow factor alone would carry a cold fortnight into the next summer.
_REACH_DAYS = 90


@dataclass(frozen=True)
class CorrectedForecast:
    """A forecast's days after the valuation date, in ascending order: in Celsius, with their bias taken off.

    `bias_errors` are the standard deviations of that bias. `error_sds`, if given, stand in for the learnt weights.
    """

    issued: date
    days: tuple[date, ...]
    celsius: tuple[float, ...]
    bias_errors: tuple[float, ...]
    ensemble: bool = False
    record: tuple[Verification, ...] = ()
    error_sds: tuple[float, ...] | None = None


@dataclass(frozen=True, eq=False)
class Blend:
    """Over every day from the morrow of the valuation date. `places` are the forecast's among them."""

    unconditional: GaussianView
    places: Ints
    weights: Floats
    shift: Floats
    scale: Floats
    bias_loading: Floats
    hastening: Floats  # multiples of kappa, up to the forecast's end; empty for none

    def applied_to(self, forward: ForwardDistribution) -> ForwardDistribution:
        """`forward` has the same model and state, and ends no later."""
        days = slice(forward.lead, forward.horizon)
        scale = self.scale[days]
        if len(self.hastening):
            left = self._fast_left[days]
            forward, scale = _with_other_noise_times(replace(forward, hastening=self.hastening), left), scale / left
        if len(forward.shape):  # it is the climate's, and leaves a day as the climate's variance does
            forward = replace(forward, shape=forward.shape * self.scale[days, None] ** 2)
        loadings = forward.loadings
        if self.bias_loading.any():
            loadings = np.column_stack([loadings, self.bias_loading[days] / scale])
        return replace(forward, mean=forward.mean + self.shift[days], narrowing=scale, loadings=loadings)

    @cached_property
    def _fast_left(self) -> Floats:
        """The share of the fast anomaly's spread that the hastening leaves."""
        hastened = GaussianView(replace(self.unconditional.forward, hastening=self.hastening))
        return np.sqrt(hastened.fast_variance / self.unconditional.fast_variance)

    def before_and_after(self) -> Floats:
        """Rows over the forecast's days, in Celsius: the centre and spread without the forecast, and then with it."""
        forward, std = self.unconditional.forward, self.unconditional.daily_std
        after = np.hypot(self.scale * std, self.bias_loading)
        points = np.column_stack([0 * std, -std, std, self.shift, self.shift - after, self.shift + after])
        centres, lows, highs = forward.temperatures(points)[self.places].reshape(-1, 2, 3).T
        spreads = (highs - lows) / 2
        return np.array([centres[0], spreads[0], centres[1], spreads[1]])


def blend(parameters: Parameters, state: State, corrected: CorrectedForecast, end: date) -> Blend:
    """Up to `end` at least."""
    last = max(end, corrected.days[-1], state.day + timedelta(days=LEAD_GROUPS[-1][-1]))
    view = GaussianView(forward_distribution(parameters, state, state.day + timedelta(days=1), last))
    dates = np.array(corrected.days, "datetime64[D]")
    places = (dates - np.datetime64(state.day)).astype(np.int64) - 1
    variances = view.daily_std**2
    weights = _weights(corrected, places, (state.day - corrected.issued).days + 1, variances, float(view.decays[0]))
    kept = np.maximum(np.sqrt(1 - weights**2), _LEAST_SCALE)

    picks = np.zeros((len(places), len(variances)))
    picks[np.arange(len(places)), places] = 1.0
    exposure = view.exposure(picks)
    # Observed days teach the state nothing about the fitted climate, so forecast ones must not either.
    exposure[:, exposure.shape[1] - view.forward.loadings.shape[1] :] = 0.0
    with_all = view.anomalies(exposure)
    among = with_all[:, places]
    beyond = np.maximum(np.arange(len(variances)) - places[-1], 0)
    slopes = np.linalg.solve(among, with_all) * np.exp(-((beyond / _REACH_DAYS) ** 2))
    explained = ((among * (1 - np.outer(kept, kept))) @ slopes * slopes).sum(axis=0)
    scale = np.sqrt(np.clip(1 - explained / variances, _LEAST_SCALE**2, 1.0))
    scale[places] = kept

    told = unmapped(parameters, model_time(parameters.origin, dates), np.array(corrected.celsius))
    shift, bias_loading = weights * np.array([told - view.forward.mean[places], corrected.bias_errors]) @ slopes
    hastening = np.ones(places[-1] + 1 if parameters.forecast_fading else 0)
    if parameters.forecast_fading:
        hastening[places] += parameters.forecast_fading * weights
    return Blend(view, places, weights, shift, scale, bias_loading, hastening)


def _with_other_noise_times(forward: ForwardDistribution, shares: Floats) -> ForwardDistribution:
    """All but the fast anomaly."""
    slow = {name: getattr(forward, name) for name in ("slow_amplitude", "slow_curvature", "slow_echo")}
    scaled = {name: shares * values for name, values in slow.items() if len(values)}
    return replace(forward, loadings=shares[:, None] * forward.loadings, **scaled)


def _weights(corrected: CorrectedForecast, places: Ints, age: int, variances: Floats, decay: float) -> Floats:
    """`age` is how many of the forecast's days have been observed since."""
    if corrected.error_sds is not None:
        return weights_for_errors(np.array(corrected.error_sds), variances[places])
    weights = learnt_weights(places + 1 + age, corrected.ensemble, corrected.record, variances)
    # Those days have narrowed the model, and not the forecast.
    narrowed = (1 - decay ** (2 * (places + 1))) / (1 - decay ** (2 * (places + 1 + age)))
    return weights * narrowed / (weights * narrowed + 1 - weights)
