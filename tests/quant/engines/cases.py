"""The paper's Paris case, a two-factor cousin, and a slow independent simulation to set the pricers against."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from benchmarks.indices import index_of, underlying
from degreedesk.quant.models.paper import PARIS
from degreedesk.quant.models.parameters import SlowFactor, SpreadTrend
from degreedesk.quant.models.seasonality import mean_design
from degreedesk.quant.models.state import State, given_state
from degreedesk.quant.observations.calendar import date_range, model_time
from degreedesk.quant.products.index import IndexType

TWO_FACTOR = replace(
    PARIS,
    kappa=0.3,
    rho=-0.3,
    slow=SlowFactor(0.02, 1.5, (0.2,), (0.6,)),
    mean_covariance=((0.09, -4e-6, 0, 0), (-4e-6, 4e-10, 0, 0), (0, 0, 0.03, 0.01), (0, 0, 0.01, 0.04)),
)
SKEWED = replace(
    TWO_FACTOR,
    rho_sine=0.3,
    rho_cosine=-0.5,
    slow=replace(TWO_FACTOR.slow, skew=-0.5, skew_sine=0.4, skew_cosine=-1.2),
    mean_covariance=None,
    seasonal_trend=(2e-5, -3e-5),
    level_doubt=0.4,
)
_SCORES = np.linspace(-2.5, 2.5, 11)
# A long cold tail in winter, and a long warm one in summer.
_LEANS = -0.12 * np.cos(2 * np.pi * (np.arange(12) + 0.5) / 12)
MAPPED = replace(
    TWO_FACTOR,
    K=50.0,
    eta2=0.0,
    rho=0.0,
    quantile_map=tuple(tuple((_SCORES + lean * (_SCORES**2 - 1)).tolist()) for lean in _LEANS),
)
SEASONAL = replace(
    SKEWED, kappa_sines=(0.4, -0.2), kappa_cosines=(-0.3, 0.25), spread_trend=SpreadTrend(date(2000, 1, 1), -0.04, 0.02)
)
# It leans to the cold side in winter and the warm one in summer, and has short tails.
SHAPED = replace(SEASONAL, K=50.0, eta2=0.0, day_shape=tuple((3 * lean, 0.9, lean) for lean in _LEANS.tolist()))


def month_index(month, kind="HDD", base=15.5, **terms):
    start = date(2019, month, 1)
    end = date(2019 + month // 12, month % 12 + 1, 1) - timedelta(days=1)
    return index_of(IndexType(kind), start, end, base, **terms)


def ahead(index, parameters=PARIS, days=30):
    return underlying(parameters, given_state(parameters, index.start - timedelta(days=days)), index)


def warm_state(index, days):
    return State(index.start - timedelta(days=days), 3.0, 7.0, 1.5, ((0.6, -0.6), (-0.6, 0.6)))


def bent_to_shape(parameters, time, sample, share):
    """By the formula of docs/methods/model.md, with the sample's own mean and spread."""
    middles = (np.arange(12) + 0.5) * 365 / 12
    lean, shoulder, tilt = (
        share * np.interp(time, middles, each, period=365) for each in np.array(parameters.day_shape).T
    )
    y = sample / sample.std() / 1.5
    curve = y + lean * np.hypot(1, y) + (shoulder * y + tilt) / np.hypot(1, y)
    return sample.mean() + (curve - curve.mean()) * sample.std() / curve.std()


def independent_temperatures(parameters, state, index, paths, steps=4):
    """Exact noncentral chi-squared variance steps and NumPy's generator: nothing but the calendar is shared."""
    p, h, random = parameters, 1 / steps, np.random.default_rng(20)
    time = model_time(p.origin, date_range(state.day, index.end))
    fast, slow = random.multivariate_normal([state.fast, state.slow], state.covariance, paths).T
    slow = slow / p.slow.amplitude(time[:1]) if p.slow else 0
    # What is known of the slow factor, and the variance of the rest, which is the part that is skewed.
    known, unknown = (state.slow / p.slow.amplitude(time[:1]), np.var(slow)) if p.slow else (0, 0)
    variance, days = np.full(paths, state.variance), []
    foreseen, left = fast, 1.0  # what is left of today's fast anomaly, and its share
    for before, now in zip(time[:-1], time[1:, None], strict=True):
        middles = before + (now - before) * h * (np.arange(steps) + 0.5)
        kappas = p.kappa * p.relative_kappa(middles)
        for level, rho, kappa in zip(p.seasonal_variance(middles), p.seasonal_rho(middles), kappas, strict=True):
            left *= np.exp(-kappa * h)
            if not p.eta2:
                own = np.sqrt(level * -np.expm1(-2 * kappa * h) / (2 * kappa)) * random.standard_normal(paths)
                fast = np.exp(-kappa * h) * fast + own
                continue
            scale = p.eta2 * (1 - np.exp(-p.K * h)) / (4 * p.K)
            later = scale * random.noncentral_chisquare(4 * p.K * level / p.eta2, variance * np.exp(-p.K * h) / scale)
            gathered = h * (variance + later) / 2
            shared = (later - variance - p.K * (level * h - gathered)) / np.sqrt(p.eta2)
            own = np.sqrt((1 - rho**2) * gathered) * random.standard_normal(paths)
            fast = np.exp(-kappa * h) * fast + np.exp(-kappa * h / 2) * (rho * shared + own)
            variance = later
        if p.slow:
            kept = np.exp(-p.slow.kappa)
            slow = kept * slow + np.sqrt(1 - kept**2) * random.standard_normal(paths)
            known, unknown = kept * known, kept**2 * unknown + 1 - kept**2
            b = min(np.roots([-4, 0, 6, -p.slow.seasonal_skew(now)[0]]), key=abs)
            curved = known + np.sqrt(1 - 2 * b**2 * unknown) * (slow - known) + b * ((slow - known) ** 2 - unknown)
        shaped = left * foreseen + bent_to_shape(p, now, fast - left * foreseen, 1 - left**2) if p.day_shape else fast
        days.append(p.seasonal_mean(now) + shaped + (p.slow.amplitude(now) * curved if p.slow else 0))
    temperatures = np.array(days[-index.days :]).T + p.level_doubt * random.standard_normal((paths, 1))
    if p.mean_covariance:
        errors = random.multivariate_normal(np.zeros(len(p.mean_covariance)), p.mean_covariance, paths)
        temperatures += errors @ mean_design(time[-index.days :], len(p.alpha)).T
    return temperatures
