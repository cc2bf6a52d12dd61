"""What the pricers are timed against: the paper's own recipes in plain NumPy, and QuantLib's Heston paths."""

import importlib
import importlib.util
from collections.abc import Callable

import numpy as np

from benchmarks.paris import LEAD, PARIS, month_index
from degreedesk.quant.observations.calendar import date_range, model_time

PATHS, DAYS = 50_000, 60
_JANUARY = month_index(1)
_TIME = model_time(PARIS.origin, date_range(_JANUARY.start - LEAD, _JANUARY.end))


def paper_monte_carlo() -> float:
    """The baseline B: a January HDD call on 50,000 paths of the paper's scheme."""
    p, random = PARIS, np.random.default_rng(0)
    decay, half_decay = np.exp(-p.kappa), np.exp(-p.K / 2)
    floors = (p.K * p.seasonal_variance(_TIME[:-1] + 0.5) - p.eta2 / 4) * (1 - half_decay) / p.K
    variance, anomaly, index = np.full(PATHS, p.seasonal_variance(_TIME[:1])[0]), np.zeros(PATHS), np.zeros(PATHS)
    for day, mean in enumerate(p.seasonal_mean(_TIME[1:])):
        y, z = random.standard_normal((2, PATHS))
        later = half_decay * (np.sqrt(floors[day] + variance * half_decay) + np.sqrt(p.eta2) / 2 * y) ** 2 + floors[day]
        anomaly = decay * anomaly + np.sqrt((1 - decay**2) / (4 * p.kappa) * (variance + later)) * z
        variance = later
        if day >= DAYS - _JANUARY.days:
            index += np.maximum(15.5 - mean - anomaly, 0)
    return float(np.maximum(index - 393.3, 0).mean())


def paper_fft(strike: float = 87.0, nodes: int = 2**17, step: float = 0.1) -> float:
    """A January CAT put by the paper's recipe: the integral for the sum, closed-form Riccati steps on 2^17 nodes."""
    p, spacing, days = PARIS, np.sqrt(2 * np.pi / nodes), _JANUARY.days
    u = (np.arange(nodes) + 0.5) * spacing
    a0, a2 = np.zeros(nodes), np.zeros(nodes)
    back = step * np.arange(round((DAYS + 1) / step) + 1)
    levels = p.seasonal_variance(_TIME[-1] + 1 - back)
    for place, middle in enumerate(back[:-1] + step / 2):
        weight = (1 - np.exp(-p.kappa * min(middle, days))) / p.kappa * np.exp(-p.kappa * max(middle - days, 0))
        root = np.sqrt(p.K**2 + p.eta2 * (u * weight) ** 2)
        psi = (p.K + root) / p.eta2
        gap = p.eta2 * (psi - a2)
        later = psi + 2 * root * (psi - a2) / ((gap - 2 * root) * np.exp(-root * step) - gap)
        a0 += p.K * step / 2 * (levels[place] * a2 + levels[place + 1] * later)
        a2 = later
    lowest = strike - p.seasonal_mean(_TIME[-days:]).sum() - (nodes - 1) * spacing
    sums = np.fft.fft(np.exp(a0 + a2 * levels[-1] - 1j * u * lowest) / (1j * u))
    cdf = 0.5 - spacing / np.pi * (np.exp(-0.5j * spacing**2 * np.arange(nodes)) * sums).real
    # The far end of the grid wraps round to the distribution's upper tail.
    return float(spacing * (cdf[nodes // 2 : -1].sum() + cdf[-1] / 2))


def quantlib_heston() -> Callable[[], float] | None:
    """As many paths and steps as B, if QuantLib is installed."""
    if importlib.util.find_spec("QuantLib") is None:
        return None
    ql = importlib.import_module("QuantLib")
    today = ql.Settings.instance().evaluationDate
    curve = ql.YieldTermStructureHandle(ql.FlatForward(today, 0.0, ql.Actual365Fixed()))
    process = ql.HestonProcess(curve, curve, ql.QuoteHandle(ql.SimpleQuote(100.0)), 0.04, 2.0, 0.04, 0.3, 0.0)

    def run() -> float:
        option = ql.VanillaOption(ql.PlainVanillaPayoff(ql.Option.Call, 100.0), ql.EuropeanExercise(today + DAYS))
        engine = ql.MCEuropeanHestonEngine(process, "pseudorandom", timeSteps=DAYS, requiredSamples=PATHS, seed=1)
        option.setPricingEngine(engine)
        return option.NPV()

    return run
