"""The market's baselines: a payoff on the station's past years."""

from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from functools import lru_cache

import numpy as np
from propcache import cached_property

from degreedesk.errors import Refusal
from degreedesk.quant.engines.history.basket import basket_history
from degreedesk.quant.engines.history.burn import LEAST_YEARS, IndexHistory, burn, index_history
from degreedesk.quant.engines.history.engine import PastYears
from degreedesk.quant.engines.history.index_fit import GammaFit, gamma_fit, normal_fit
from degreedesk.quant.numerics.allowance import spend
from degreedesk.quant.numerics.caching import forgettable
from degreedesk.quant.observations.series import Adjustment, DailySeries
from degreedesk.quant.products.grid import Grid
from degreedesk.quant.products.index import Index
from degreedesk.quant.products.payoff import Payoff
from degreedesk.quant.risk.distribution import Distribution
from degreedesk.schemas.pricing.history import BaselineOut, BurnOut, GammaOut, HistoryOut, IndexFitOut
from degreedesk.schemas.pricing.requests import HistoryIn, Law, QuoteMethod
from degreedesk.valuation.resolve.contract import ResolvedContract
from degreedesk.valuation.resolve.leg import RECENT_INDICES, ResolvedLeg

_SECONDS_A_HISTORY, _SECONDS_A_DAY = 5e-4, 1e-7
_YEAR_FIELDS = ("year", "index", "payoff", "detrended_index", "detrended_payoff", "filled_days")


@dataclass(frozen=True, eq=False)
class Baselines:
    """The distributions that past years give an index. Each is fitted once, for all payoffs."""

    history: IndexHistory
    index: Index
    detrend: bool
    distribution: Law | None

    @property
    def has_enough_years(self) -> bool:
        return len(self.history.years) >= LEAST_YEARS

    @cached_property
    def normal(self) -> PastYears:
        return PastYears.of(self.history, self.detrend, _normal)

    @cached_property
    def gamma_fit(self) -> GammaFit | None:
        if self._prefers_gamma or self.index.has_true_zero:
            with suppress(Refusal):
                return gamma_fit(self.history, self.detrend)
        return None

    @cached_property
    def gamma(self) -> PastYears | None:
        fit = self.gamma_fit
        return PastYears.of(self.history, self.detrend, _gamma, fit.distribution) if fit else None

    @cached_property
    def raw(self) -> PastYears:
        return PastYears.of(self.history, False, burn)

    @cached_property
    def detrended(self) -> PastYears:
        return PastYears.of(self.history, True, burn)

    @cached_property
    def burn(self) -> PastYears:
        """The one that was asked for, with a fitted distribution to bound its error."""
        return replace(self.detrended if self.detrend else self.raw, fitted=self.gamma or self.normal)

    def priced_by(self, method: QuoteMethod) -> PastYears:
        """That on which `burn` or `index_fit` prices."""
        try:
            if method is QuoteMethod.BURN:
                return self.burn
            if not self._prefers_gamma:
                return self.normal
            # The second try raises the reason that the first failed.
            return self.gamma or PastYears.of(self.history, self.detrend, _gamma)
        except Refusal as error:
            raise Refusal(error.code, str(error), "method") from None

    @property
    def _prefers_gamma(self) -> bool:
        return self.distribution is Law.GAMMA or (self.distribution is None and self.index.has_true_zero)


def baselines_of(contract: ResolvedContract, options: HistoryIn) -> Baselines:
    # While a late station has days to fix, those that have reported the whole period count as they fell.
    weights, settled = (contract.open, contract.settled) if contract.open else (contract.held, 0.0)
    legs = [leg_baselines(leg, options) for leg in weights]
    if contract.is_plain:
        return legs[0]
    names = [f"At {leg.station_id}" for leg in weights]
    history = basket_history([leg.history for leg in legs], np.array(list(weights.values())), names, settled)
    distribution = options.distribution or (Law.NORMAL if history.accrued is None else None)
    return Baselines(history, contract.first.index, options.detrend, distribution)


def leg_baselines(leg: ResolvedLeg, options: HistoryIn) -> Baselines:
    assert leg.settled_series is not None
    days = min(options.years * leg.index.days, len(leg.settled_series.values))
    spend(_SECONDS_A_HISTORY + _SECONDS_A_DAY * days)
    observed = () if leg.status == "settled" else leg.observed.key
    return _recent_baselines(
        leg.settled_series,
        leg.index,
        leg.last_known,
        observed,
        leg.grid,
        leg.adjustments,
        options.years,
        options.detrend,
        options.distribution,
    )


@forgettable
@lru_cache(maxsize=RECENT_INDICES)
def _recent_baselines(
    series: DailySeries,
    index: Index,
    day: date,
    observed: tuple[float, ...],
    grid: Grid | None,
    adjustments: tuple[Adjustment, ...],
    years: int,
    detrend: bool,
    distribution: Law | None,
) -> Baselines:
    history = index_history(series, index, day, np.array(observed), years, grid, adjustments)
    return Baselines(history, index, detrend, distribution)


def describe_history(baselines: Baselines, payoff: Payoff) -> HistoryOut:
    history, burns, fits = baselines.history, None, None
    if baselines.has_enough_years:
        normal, gamma = _baseline(baselines.normal, payoff), None
        if baselines.gamma and (fit := baselines.gamma_fit):
            priced = dict(_baseline(baselines.gamma, payoff))
            gamma = GammaOut(**priced, shape=fit.shape, scale=fit.scale, probability_of_zero=fit.probability_of_zero)
        chosen = _baseline(baselines.burn, payoff, (gamma or normal).standard_error)
        other = _baseline(baselines.raw if baselines.detrend else baselines.detrended, payoff)
        burns = BurnOut(raw=other, detrended=chosen) if baselines.detrend else BurnOut(raw=chosen, detrended=other)
        fits = IndexFitOut(normal=normal, gamma=gamma)
    figures = np.array([history.raw, payoff(history.raw), history.detrended, payoff(history.detrended)]).tolist()
    columns = history.years, *figures, history.filled_days
    return HistoryOut(
        burn=burns,
        index_fit=fits,
        trend=history.trend,
        warming=history.warming and history.warming * baselines.index.unit.degrees_per_celsius,
        years=[dict(zip(_YEAR_FIELDS, row, strict=True)) for row in zip(*columns, strict=True)],
        left_out=history.left_out,
        adjustments=history.adjustments,
    )


def _normal(history: IndexHistory, detrended: bool) -> Distribution:
    return normal_fit(history, detrended).distribution


def _gamma(history: IndexHistory, detrended: bool) -> Distribution:
    return gamma_fit(history, detrended).distribution


def _baseline(past: PastYears, payoff: Payoff, fitted_error: float | None = None) -> BaselineOut:
    (mean, error), index = past.price(payoff, fitted_error), past.distribution
    return BaselineOut(expected_payoff=mean, standard_error=error, index_mean=index.mean, index_std=index.std)
