"""rho, eta2 and the slow factor's skew, set so that the model's days and fortnights are shaped as the station's are.

Daily shocks alone can give a season the wrong shape: a London winter's mild spells are the unsettled ones, yet its long
tail is the cold one. Both skews are linear in rho and in the slow factor's, so one Bayesian regression weighs them all.
"""

import math
from dataclasses import replace

import numpy as np

from degreedesk.quant.calibration.dynamics.moments import LARGEST_RHO
from degreedesk.quant.calibration.statistics import moving_means, posterior, without_gaps
from degreedesk.quant.models.climate import day_kurtosis, expected_variance, shape_skew_response, skew_responses
from degreedesk.quant.models.cycle import Cycle, year_design
from degreedesk.quant.models.parameters import Parameters
from degreedesk.quant.models.seasonality import peak, scaled_within
from degreedesk.quant.numerics.arrays import Floats
from degreedesk.quant.observations.calendar import DAYS_PER_YEAR

_SPANS = (1, 15)  # days
_LEAST_SEEN = 0.85  # of a span
_LARGEST_SCORE = 5.0  # one wrong reading would otherwise decide the shape
_SCALE_HARMONICS = 3
# Standard deviations of each coefficient, about the rho that leverage gives and about the usual slow skew.
_RHO_STD, _SKEW_STD = 0.3, 0.5
_SHAPE_STD = 0.5  # of the fast skew that a day shape gives, about none
# The slow factor usually leans the way of its season: cold in winter and warm in summer, if there are seasons.
_USUAL_SKEW, _UNDER_A_SHAPE = 0.6, 1.0  # at midsummer
_LARGEST_SKEW = 2.0
_KURTOSIS_EVIDENCE, _MISFIT_EVIDENCE = 2.0, 3.0  # standard errors
_LEAST_SHARE_OF_ETA2 = 0.1
_SKEW_EVIDENCE = 14.0  # chi-squared of three coefficients: chance passes it once in 350 times
_ROOMY_SHAKE, _USUAL_K = 0.15, 0.4  # eta2 over the mean variance; a day


def fit_skew(parameters: Parameters, anomaly: Floats) -> Parameters:
    scores = _scores(anomaly)
    seen, errors = _seasonal_skews(scores)
    if not parameters.eta2 and not _is_skewed(seen, errors):
        return _with_skews(parameters, seen, errors)
    # Days can lean only as far as the variance moves, so a station whose shocks showed little of that is given room.
    roomy = _with_eta2(parameters, max(parameters.eta2, _ROOMY_SHAKE * parameters.gamma0))
    skewed = _with_skews(roomy, seen, errors)
    needed = skewed.eta2 * (peak(skewed.rho, skewed.rho_sine, skewed.rho_cosine) / LARGEST_RHO) ** 2
    credible = parameters.eta2 * _credible_share(_with_eta2(skewed, parameters.eta2), scores[0])
    return _with_eta2(skewed, max(credible, needed))


def suits_volatility(parameters: Parameters, anomaly: Floats) -> bool:
    """Whether the days have the long tails that the variance's own shocks, as measured, would give them."""
    seen, error = _kurtosis(_scores(anomaly)[0])
    return bool(parameters.eta2) and seen > max(sum(day_kurtosis(parameters)) - _MISFIT_EVIDENCE * error, 0.0)


def is_skewed(anomaly: Floats) -> bool:
    """Beyond chance."""
    return _is_skewed(*_seasonal_skews(_scores(anomaly)))


def fit_slow_skew(parameters: Parameters, anomaly: Floats) -> Parameters:
    """For a model that is to have a day shape, whose own skew then stands in for rho."""
    responses = [(shape_skew_response(parameters, span), skew_responses(parameters, span)[1]) for span in _SPANS]
    return _weighed(parameters, responses, np.zeros(3), _SHAPE_STD, _UNDER_A_SHAPE, *_seasonal_skews(_scores(anomaly)))[
        0
    ]


def observed_skew(anomaly: Floats) -> tuple[Cycle, float]:
    """A day's skewness through the year, and its standard error in any one season."""
    seen, errors = _seasonal_skews(_scores(anomaly))
    return Cycle(seen[:3]), math.sqrt(errors[0, 0] + errors[1, 1])


def _scores(anomaly: Floats) -> Floats:
    """A row a span: its means over their seasonal standard deviation."""
    standard = _standardised(anomaly)
    scores = np.array([_standardised(moving_means(standard, span, _LEAST_SEEN)) for span in _SPANS])
    return scores.clip(-_LARGEST_SCORE, _LARGEST_SCORE)


def _seasonal_skews(scores: Floats) -> tuple[Floats, Floats]:
    """The level and annual harmonic of each span's skew, and the covariance of their errors."""
    # Hermite's polynomials have the same means here as plain powers, and much less variance.
    cubes = scores**3 - 3 * scores
    cycles = [Cycle.fit(cube, 1) for cube in cubes]
    scatter = cubes - [cycle.over(cubes.shape[1]) for cycle in cycles]
    errors = np.kron(_errors_of_means(scatter, least=6.0 * np.array(_SPANS)), np.diag([1.0, 2.0, 2.0]))
    return np.concatenate([cycle.coefficients for cycle in cycles]), errors.astype(np.float64)


def _is_skewed(seen: Floats, errors: Floats) -> bool:
    return bool(seen[:3] @ np.linalg.solve(errors[:3, :3], seen[:3]) >= _SKEW_EVIDENCE)


def _with_skews(parameters: Parameters, seen: Floats, errors: Floats) -> Parameters:
    responses = [skew_responses(parameters, span) for span in _SPANS]
    leverage = np.array([parameters.rho, parameters.rho_sine, parameters.rho_cosine])
    skewed, best = _weighed(parameters, responses, leverage, _RHO_STD, _USUAL_SKEW, seen, errors)
    rho, sine, cosine = scaled_within(best, LARGEST_RHO).tolist()
    return replace(skewed, rho=rho, rho_sine=sine, rho_cosine=cosine)


def _weighed(
    parameters: Parameters,
    responses: list[tuple[Floats, Floats]],
    fast_prior: Floats,
    fast_uncertainty: float,
    usual_skew: float,
    seen: Floats,
    errors: Floats,
) -> tuple[Parameters, Floats]:
    """With the slow skew; and the cycle of what skews the fast anomaly. `responses` are each span's to those two."""
    assert parameters.slow is not None
    design = year_design(1)
    projection = np.linalg.pinv(design)
    rows = np.block([[projection @ (each[:, None] * design) for each in of_span] for of_span in responses])
    prior = np.array([*fast_prior, 0.0, *usual_skew * parameters.towards_summer])
    best = posterior(prior, np.diag(np.repeat([fast_uncertainty**2, _SKEW_STD**2], 3)), rows, seen, errors)[0]
    skew, sine, cosine = scaled_within(best[3:], _LARGEST_SKEW).tolist()
    return replace(parameters, slow=replace(parameters.slow, skew=skew, skew_sine=sine, skew_cosine=cosine)), best[:3]


def _credible_share(parameters: Parameters, scores: Floats) -> float:
    """Of eta2. Real shocks have long tails, and the days that they add up to mostly have not."""
    seen, error = _kurtosis(scores)
    most = seen + _KURTOSIS_EVIDENCE * error
    by_eta, by_leverage = day_kurtosis(parameters)
    return float(np.clip((most - by_leverage) / by_eta, _LEAST_SHARE_OF_ETA2, 1.0)) if by_eta else 1.0


def _kurtosis(scores: Floats) -> tuple[float, float]:
    """The excess, and its standard error."""
    fourths = scores**4 - 6 * scores**2 + 3
    seen = float(np.nanmean(fourths))
    return seen, math.sqrt(_errors_of_means(fourths[None] - seen, np.array([24.0]))[0, 0])


def _with_eta2(parameters: Parameters, eta2: float) -> Parameters:
    """With the same expected variance, and the same rho eta, and so the same skew."""
    scale = math.sqrt(parameters.eta2 / eta2) if eta2 else 0.0
    if not parameters.eta2:
        sigma2 = expected_variance(parameters).filtered(lambda s: 1 + s / _USUAL_K).at_least(0.01)
        parameters = replace(parameters, K=_USUAL_K, gamma=sigma2.sines, delta=sigma2.cosines)
    rhos = {name: scale * getattr(parameters, name) for name in ("rho", "rho_sine", "rho_cosine")}
    return replace(parameters, eta2=eta2, **rhos)


def _errors_of_means(scatter: Floats, least: Floats) -> Floats:
    """The covariance of the rows' means. A few years may agree by luck, so a day counts for a variance of `least`."""
    counts = np.maximum(np.isfinite(scatter).sum(axis=1), 1)
    # Fifths of a year are all but independent, and even a short record has several.
    blocks = without_gaps(scatter).reshape(len(scatter), -1, DAYS_PER_YEAR // 5).sum(axis=2) / counts[:, None]
    covariance = blocks @ blocks.T
    return covariance + np.diag(np.maximum(least / counts - np.diag(covariance), 0.0))


def _standardised(values: Floats) -> Floats:
    return values / np.sqrt(np.maximum(Cycle.fit(values**2, _SCALE_HARMONICS).at_least(0.1).over(len(values)), 1e-12))
