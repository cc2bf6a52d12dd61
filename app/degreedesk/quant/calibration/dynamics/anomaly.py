"""The anomaly's dynamics under each model, with a usable model and a warning where an estimator has no answer."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from degreedesk.quant.calibration.dynamics.cls import NoAnswerError, daily_variance, fit_cls
from degreedesk.quant.calibration.dynamics.moments import fit_moments
from degreedesk.quant.calibration.dynamics.persistence import FAST_RATES, Factors, Spectrum, fit_factors
from degreedesk.quant.calibration.mean.regression import MeanFit
from degreedesk.quant.calibration.options import Estimator, Model
from degreedesk.quant.calibration.statistics import regress
from degreedesk.quant.models.cycle import Cycle, year_design
from degreedesk.quant.models.parameters import GAUSSIAN_K, RATE_RANGE, Parameters, SlowFactor
from degreedesk.quant.numerics.arrays import Floats
from degreedesk.quant.observations.calendar import DAYS_PER_YEAR
from degreedesk.warnings import ResultWarning, WarningCode

# Of a variance's yearly mean. A Fourier series that only just clears zero has overshot as surely as one below it.
_NEXT_TO_NOTHING = 0.01
_LEAST_SHARE = 0.1
_REWEIGHINGS = 5
_NO_RHO = Cycle.of(0.0)


@dataclass(frozen=True)
class Dynamics:
    """`measured_rho` is rho before it was shrunk or cut."""

    parameters: Parameters
    measured_rho: Cycle
    estimator: Estimator
    warnings: tuple[ResultWarning, ...]


@dataclass(frozen=True)
class _Variance:
    sigma2: Cycle
    K: float
    eta2: float
    rho: Cycle
    measured_rho: Cycle


@dataclass(frozen=True)
class DynamicsFitter:
    """Fits the rest of a model around a fitted mean. `spectrum` is given for the two-factor model."""

    origin: date
    mean: MeanFit
    model: Model
    harmonics: int
    window_days: int
    spectrum: Spectrum | None
    gaussian_shocks: bool = False
    seasonal_kappa: bool = False

    def fit(self, anomaly: Floats, estimator: Estimator) -> Dynamics:
        warnings: list[ResultWarning] = []
        kappa, log_kappa, expected, slow, fast_share = self._factors(anomaly, warnings)
        variance, is_volatile = None, self.model is not Model.GAUSSIAN and not self.gaussian_shocks
        if is_volatile and estimator is Estimator.CLS:
            variance = self._by_cls(anomaly, kappa, expected, warnings)
        if is_volatile and variance is None:
            estimator = Estimator.MOMENTS
            variance = self._by_moments(anomaly, kappa, expected, fast_share, warnings)
        variance = variance or _Variance(_reverting_to(expected, GAUSSIAN_K), GAUSSIAN_K, 0.0, _NO_RHO, _NO_RHO)
        sigma2 = _positive(variance.sigma2, "sigma^2", warnings)
        parameters = Parameters(
            origin=self.origin,
            alpha0=self.mean.cycle.level,
            beta0=self.mean.trend,
            alpha=self.mean.cycle.sines,
            beta=self.mean.cycle.cosines,
            kappa=kappa,
            gamma0=sigma2.level,
            gamma=sigma2.sines,
            delta=sigma2.cosines,
            K=variance.K,
            eta2=variance.eta2,
            rho=variance.rho.level,
            slow=slow,
            rho_sine=sum(variance.rho.sines, 0.0),
            rho_cosine=sum(variance.rho.cosines, 0.0),
            kappa_sines=log_kappa.sines,
            kappa_cosines=log_kappa.cosines,
        )
        return Dynamics(parameters, variance.measured_rho, estimator, tuple(warnings))

    def _factors(
        self, anomaly: Floats, warnings: list[ResultWarning]
    ) -> tuple[float, Cycle, Cycle, SlowFactor | None, Floats]:
        """kappa, its logarithm's cycle, E[v], the slow factor, and the fast one's share of a day's shock variance."""
        if self.spectrum is None:
            kappa = _decay_rate(anomaly, warnings)
            # A day's shock gathers the variance of the step before it, half a day earlier on average.
            expected = Cycle.fit(daily_variance(anomaly, kappa), self.harmonics).filtered(lambda s: np.exp(s / 2))
            return kappa, Cycle.of(0.0), expected, None, np.ones(DAYS_PER_YEAR)
        variance = _positive(_seasonal_variance(anomaly, self.harmonics), "variance of the anomaly", warnings)
        factors = fit_factors(anomaly, variance, self.spectrum, self.seasonal_kappa)
        kappa, slow = factors.kappa, factors.slow
        fast_shock = factors.fast.at_least(_LEAST_SHARE).daily * -np.expm1(-2 * kappa)
        slow_shock = slow.daily * -np.expm1(-2 * factors.slow_kappa)
        return (
            kappa,
            factors.log_kappa,
            _feeding(factors),
            SlowFactor(factors.slow_kappa, slow.level, slow.sines, slow.cosines),
            fast_shock / (fast_shock + slow_shock),
        )

    def _by_cls(
        self, anomaly: Floats, kappa: float, expected: Cycle, warnings: list[ResultWarning]
    ) -> _Variance | None:
        try:
            fit = fit_cls(anomaly, kappa, self.window_days, self.harmonics)
        except NoAnswerError as reason:
            message = f"The `cls` estimator has no answer on this data: {reason}. `moments` was used in its place."
            warnings.append(ResultWarning(WarningCode.CLS_NO_ANSWER, message))
            return None
        rho = float(np.clip(fit.rho, -1, 1))
        if rho != fit.rho:
            warnings.append(
                ResultWarning(WarningCode.RHO_CLIPPED, f"`cls` gave rho = {fit.rho:.2f}, which was cut to {rho:g}.")
            )
        # Realised variance knows nothing of a slow factor, so there the level comes from the split of the anomaly.
        sigma2 = fit.sigma2 if self.spectrum is None else _reverting_to(expected, fit.K)
        return _Variance(sigma2, fit.K, fit.eta2, Cycle.of(rho), Cycle.of(fit.rho))

    def _by_moments(
        self, anomaly: Floats, kappa: float, expected: Cycle, fast_share: Floats, warnings: list[ResultWarning]
    ) -> _Variance | None:
        fit = fit_moments(anomaly, kappa, expected.at_least(_LEAST_SHARE), fast_share)
        if fit is None:
            message = (
                "The variance cannot be told from its seasonal mean on this data, so K and rho are not identified. The "
                f"shocks were made Gaussian: eta2 = 0, rho = 0, and K = {GAUSSIAN_K:g}, which holds v at sigma^2."
            )
            warnings.append(ResultWarning(WarningCode.VOLATILITY_NOT_IDENTIFIED, message))
            return None
        rho = fit.rho if self.model is Model.TWO_FACTOR else Cycle.of(fit.rho.level)
        return _Variance(_reverting_to(expected, fit.K), fit.K, fit.eta2, rho, fit.measured_rho)


def _decay_rate(anomaly: Floats, warnings: list[ResultWarning]) -> float:
    decay = float(regress(anomaly[:-1, None], anomaly[1:])[0])
    slowest, fastest = RATE_RANGE[0], FAST_RATES[1]
    if np.exp(-fastest) <= decay <= np.exp(-slowest):
        return -float(np.log(decay))
    kappa = slowest if decay > np.exp(-slowest) else fastest
    message = (
        f"The anomaly's correlation from one day to the next is {decay:.3f}, unlike real weather's; kappa was set to "
        f"{kappa:g}. Check the station's data."
    )
    warnings.append(ResultWarning(WarningCode.KAPPA_AT_LIMIT, message))
    return kappa


def _seasonal_variance(anomaly: Floats, harmonics: int) -> Cycle:
    """Least squares serve the wild season. Where they all but lose a calm one, errors count relative to its size."""
    squares = anomaly**2
    variance = Cycle.fit(squares, harmonics)
    if variance.lowest() < _LEAST_SHARE * variance.level:
        design = np.resize(year_design(harmonics), (len(squares), 2 * harmonics + 1))
        for _ in range(_REWEIGHINGS):
            size = np.maximum(variance.over(len(squares)), _LEAST_SHARE * variance.level)
            variance = Cycle(regress(design / size[:, None], squares / size))
    return variance


def _feeding(factors: Factors) -> Cycle:
    """The E[v] under which the fast factor has its variance V: dV/dt + 2 kappa(t) V."""
    if not factors.log_kappa.count:
        return factors.fast.filtered(lambda s: 2 * factors.kappa + s)
    drain = 2 * factors.kappa * np.exp(factors.log_kappa.daily)
    wanted = factors.fast.filtered(lambda s: s).daily + drain * factors.fast.daily
    # It has more harmonics than sigma^2 has. In relative errors, the calm season loses no more by that than the wild.
    size = drain * factors.fast.at_least(_LEAST_SHARE).daily
    return Cycle(regress(year_design(factors.fast.count) / size[:, None], wanted / size))


def _reverting_to(expected: Cycle, K: float) -> Cycle:
    """The sigma^2 under which E[v] is `expected`."""
    return expected.filtered(lambda s: (K + s) / K)


def _positive(variance: Cycle, name: str, warnings: list[ResultWarning]) -> Cycle:
    lowest = variance.lowest()
    if lowest > _NEXT_TO_NOTHING * variance.level:
        return variance
    message = (
        f"The fitted {name} fell to {lowest:.3g} in part of the year. Its harmonics were damped to keep it above "
        f"{_LEAST_SHARE:.0%} of its mean, which understates the contrast between seasons."
    )
    warnings.append(ResultWarning(WarningCode.VARIANCE_NOT_POSITIVE, message))
    return variance.at_least(_LEAST_SHARE)
