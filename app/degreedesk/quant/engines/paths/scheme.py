"""The coefficients of the path scheme.

It is that of Alfonsi and Vadillo (2024): a step of Ninomiya and Victoir (2008) for the variance, then a Gaussian step
for the anomaly on the variance gathered meanwhile. Its constants are those that make the first two conditional moments
exact, which agree with the paper's to second order and remove most of the bias of a one-day step.

Over a step, with tau the time left, three quantities are integrals against the variance's noise sqrt(v) dW:
the variance's shock, with kernel exp(-K tau); the gathered variance, with the kernel `gathering`; and the anomaly's
correlated part, with exp(-kappa tau). The last two are projected on the first, and one more variate, the bridge,
carries what the first misses of the second.
"""

import numpy as np
from numpy import float32 as f32
from scipy import special

from degreedesk.quant.engines.kernels import paths
from degreedesk.quant.engines.kernels.paths import Scheme, Step
from degreedesk.quant.engines.kernels.settlement import COUNT, EXTREME, LEVEL
from degreedesk.quant.engines.underlying.index import ModelledIndex
from degreedesk.quant.engines.underlying.standard import StandardIndex
from degreedesk.quant.models.day_shape import WIDTH
from degreedesk.quant.models.forward import ForwardDistribution
from degreedesk.quant.models.gaussian import GaussianView
from degreedesk.quant.numerics.arrays import Floats
from degreedesk.quant.numerics.caching import cached_on_argument

_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(24)
_MOST_STEPS_A_DAY = 32
# In one step: the variance's relative variance, and the reversion of the variance or of a correlated anomaly.
_MOST_SHAKE, _MOST_REVERSION = 0.4, 1.0
_FEWEST_STEPS = 24  # in all: over a few days no error averages out, and steps cost nothing
# The bias left is in the third moments. `python -m benchmarks.accuracy` sets these bounds against finer steps.
_SHAKE_BIAS, _SKEW_BIAS = 2.5e-3, 0.025
_MOST_SKEW_BIAS = 1.5e-3
# One day's distribution is further off than a sum's, and most on its short side, which ends in an edge as rho nears 1
# in size. These bound the bias of plain paths against the exact means of counts and degree days.
_DAY_BIAS, _LEAST_OWN_SHARE = 0.04, 0.08
_STALLED_BIAS = 0.016  # in place of _SHAKE_BIAS, where the variance keeps falling to zero
_FAR, _FEW_DAYS = 1.0, 7  # standard deviations from a day's mean; a sum of so few days is like one


@cached_on_argument
def steps_a_day(view: GaussianView, slack: float = 1.0) -> int:
    """`slack` times the usual bias may be left in the third moments."""
    forward = view.forward
    if forward.eta2 == 0:
        return 1
    steps = max(
        _shake(view) / _MOST_SHAKE,
        max(forward.K, _largest_rho(view) * forward.daily_kappa[forward.lead :].max()) / _MOST_REVERSION,
        np.sqrt(_skew_bias(view) / (slack * _MOST_SKEW_BIAS)),
        _FEWEST_STEPS / forward.horizon,
    )
    return int(min(np.ceil(steps), _MOST_STEPS_A_DAY))


@cached_on_argument
def step_bias(view: GaussianView, steps: int) -> float:
    """The likely bias of a price, as a share of the standard deviation that the controls leave on one path."""
    return _SHAKE_BIAS * _shake(view) / steps + _skew_bias(view) / steps**2


def plain_steps(underlying: ModelledIndex, tolerated: float) -> int:
    """The steps a day at which paths that no control holds are biased by at most that share of their spread."""
    return _steps_within(underlying.view, _single_day_bias(underlying), tolerated)


def steps_for_any_index(view: GaussianView, tolerated: float) -> int:
    """The same for paths on which indices of every kind are read."""
    return _steps_within(view, float(_day_biases(view)[1].max()), tolerated)


def _steps_within(view: GaussianView, day_bias: float, tolerated: float) -> int:
    if view.forward.eta2 == 0:
        return 1
    first_order = _shake(view) * (_STALLED_BIAS if _shake(view) > 4 * view.forward.K else _SHAKE_BIAS)
    steps = max(first_order / tolerated, np.sqrt(max(_skew_bias(view), day_bias) / tolerated), 1)
    return int(min(np.ceil(steps), _MOST_STEPS_A_DAY))


def _day_biases(view: GaussianView) -> tuple[Floats, Floats]:
    """Of each day's distribution on one step a day: in general, and on its short side."""
    forward, rho = view.forward, view.forward.daily_rho[view.forward.lead :]
    usual = _DAY_BIAS * np.sqrt(_shake(view)) * (forward.K + forward.daily_kappa[forward.lead :]) ** 1.5 * rho**2
    return usual, usual / np.maximum(1 - rho**2, _LEAST_OWN_SHARE)


def _single_day_bias(underlying: ModelledIndex) -> float:
    """On one step a day. A day on which the index is all but straight in the temperature has none."""
    forward, view = underlying.forward, underlying.view
    rho, (usual, on_edge) = forward.daily_rho[forward.lead :], _day_biases(view)
    if forward.fixings <= _FEW_DAYS or not isinstance(underlying, StandardIndex):
        return float(on_edge.max())
    if underlying.shape == LEVEL:
        return (
            float(np.where(underlying.side * rho < 0, on_edge, usual).max())
            if underlying.aggregation == EXTREME
            else 0.0
        )
    away = underlying.short_by / view.daily_std
    kinks = (away > -_FAR) | (underlying.shape == COUNT)
    biases = kinks * np.where(-underlying.side * np.sign(rho) * away > _FAR, on_edge, usual)
    # Days weigh as they make the index vary.
    return float(special.softmax(special.log_ndtr(-np.abs(away) if underlying.shape == COUNT else -away)) @ biases)


def _shake(view: GaussianView) -> float:
    return view.forward.eta2 / float(view.mean_variance[view.forward.lead :].mean())


def _largest_rho(view: GaussianView) -> float:
    return float(np.abs(view.forward.daily_rho[view.forward.lead :]).max())


def _skew_bias(view: GaussianView) -> float:
    return _SKEW_BIAS * _largest_rho(view) ** 2 * float(np.sqrt(_shake(view) * view.forward.K))


@cached_on_argument
def path_scheme(view: GaussianView, steps: int) -> Scheme:
    """The scheme with `steps` steps a day."""
    forward, curves = view.forward, np.empty((0, 7))
    if len(forward.shape):  # its variance has no path
        step, forcing, by_day = Step(f32(0), f32(0), f32(0)), np.zeros((forward.horizon * steps, 4)), np.empty((0, 0))
        curves = np.column_stack([view.innovation_std, 1 / (WIDTH * np.sqrt(view.fast_variance)), view.curves])
    else:
        step, forcing, by_day = _coefficients(forward, steps)
    return Scheme(
        step=step,
        start_variance=f32(forward.variance),
        forcing=forcing.astype(f32),
        by_day=by_day.astype(f32),
        steps_to_first_fixing=(forward.lead + 1) * steps,
        steps_a_day=steps,
        daily_decays=view.fixing_decays,
        slow_decay=float(forward.slow_decay),
        slow_amplitude=np.ascontiguousarray(view.slow_amplitude),
        loadings=np.ascontiguousarray(forward.loadings),
        slow_start=float(forward.slow_start),
        slow_curvature=np.ascontiguousarray(forward.slow_curvature),
        slow_echo=forward.slow_echo,
        curves=curves.astype(f32),
    )


def _coefficients(forward: ForwardDistribution, steps: int) -> tuple[Step, Floats, Floats]:
    """A `Scheme`'s `step`, `forcing` and `by_day`."""
    rates, rows = np.unique(forward.daily_kappa, return_inverse=True)
    kappa, K, eta, h = rates[:, None], forward.K, np.sqrt(forward.eta2), 1 / steps
    tau, measure = h * (_POINTS + 1) / 2, h * _WEIGHTS / 2

    def gathering(left: np.ndarray | float) -> np.ndarray:
        return left * np.exp(-np.minimum(K, 2 * kappa) * left) * special.exprel(-abs(K - 2 * kappa) * left)

    def integral(kernel: Floats) -> Floats:
        return (kernel @ measure)[..., None]

    shock, gathered, anomaly = np.exp(-K * tau), gathering(tau), np.exp(-kappa * tau)
    shock_variance, anomaly_variance = integral(shock**2), integral(anomaly**2)
    end_weight = integral(gathered * shock) / shock_variance
    shock_loading = integral(anomaly * shock) / shock_variance
    bridge = gathered - end_weight * shock
    bridge_std = np.sqrt(integral(bridge**2))
    bridge_loading = integral(anomaly * bridge) / bridge_std
    explained = (shock_loading**2 * shock_variance + bridge_loading**2) / anomaly_variance
    decay, gain = np.exp(-K * h), h * special.exprel(-K * h)

    # sigma^2 is the parabola through each day's three values, integrated against each kernel.
    share = h * np.arange(1, steps + 1)[:, None] - tau
    parabola = np.stack([(1 - share) * (1 - 2 * share), 4 * share * (1 - share), share * (2 * share - 1)])
    bridged = (K * measure * bridge @ parabola.reshape(-1, len(tau)).T).reshape(-1, 3, steps)
    forcing = (
        forward.sigma2 @ (parabola @ (K * measure * shock)),
        np.einsum("dp,dps->ds", forward.sigma2, bridged[rows]),
        forward.sigma2 @ (parabola @ (steps * measure)),
    )

    columns = {
        paths.START_WEIGHT: gathering(h) - end_weight * decay,
        paths.END_WEIGHT: end_weight,
        paths.BRIDGE: eta * bridge_std / (2 * np.sqrt(anomaly_variance)),
        paths.SHOCK_LOADING: shock_loading,
        paths.BRIDGE_LOADING: bridge_loading / np.sqrt(anomaly_variance),
        paths.OWN_SHARE: 1 - np.minimum(explained, 1.0),
        paths.OWN_CORRECTION: shock_loading**2 * (shock_variance * gathering(h) / anomaly_variance - gain * decay),
        paths.DECAY: np.exp(-kappa * h),
    }
    by_step = np.column_stack([*(each.ravel() for each in forcing), np.repeat(forward.daily_rho, steps)])
    by_rate = np.hstack([columns[place] for place in range(len(columns))])
    return Step(f32(eta), f32(decay), f32(gain)), by_step, by_rate[rows]
