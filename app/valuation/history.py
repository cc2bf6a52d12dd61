"""The market's baselines: a payoff on the station's past years."""

from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from functools import lru_cache

import numpy as np

from app.errors import InvalidError
from app.quant.adjustments import Adjustment
from app.quant.caching import cached_property
from app.quant.contracts.daily import LEVEL
from app.quant.contracts.grid import Grid
from app.quant.contracts.index import Index
from app.quant.contracts.payoff import Payoff
from app.quant.errors import QuantError
from app.quant.history.burn import LEAST_YEARS, IndexHistory, burn, index_history
from app.quant.history.index_fit import GammaFit, gamma_fit, normal_fit
from app.quant.history.pricing import PastLaw
from app.quant.portfolio.history import basket_history
from app.quant.risk.distribution import Distribution
from app.quant.series import DailySeries
from app.valuation.basket import DatedBasket
from app.valuation.cover import RECENT_INDICES, DatedCover
from app.valuation.history_schemas import HistoryOut
from app.valuation.request_schemas import HistoryIn, Law, QuoteMethod


@dataclass(frozen=True, eq=False)
class Baselines:
    """The laws that past years give an index. Each is fitted once, whatever the payoffs that are priced on it."""

    history: IndexHistory
    index: Index
    detrend: bool
    distribution: Law | None

    @property
    def has_enough_years(self) -> bool:
        return len(self.history.years) >= LEAST_YEARS

    @cached_property
    def normal(self) -> PastLaw:
        return PastLaw.of(self.history, self.detrend, _normal_law)

    @cached_property
    def gamma_fit(self) -> GammaFit | None:
        if self._prefers_gamma or self.index.type.shape != LEVEL:
            with suppress(QuantError):
                return gamma_fit(self.history, self.detrend)
        return None

    @cached_property
    def gamma(self) -> PastLaw | None:
        fit = self.gamma_fit
        return PastLaw.of(self.history, self.detrend, _gamma_law, fit.distribution) if fit else None

    @cached_property
    def raw(self) -> PastLaw:
        return PastLaw.of(self.history, False, burn)

    @cached_property
    def detrended(self) -> PastLaw:
        return PastLaw.of(self.history, True, burn)

    @cached_property
    def burn(self) -> PastLaw:
        """The one that was asked for, with a fitted law to bound its error."""
        return replace(self.detrended if self.detrend else self.raw, fitted=self.gamma or self.normal)

    def law_for(self, method: QuoteMethod) -> PastLaw:
        """That on which `burn` or `index_fit` prices."""
        try:
            if method is QuoteMethod.BURN:
                return self.burn
            if not self._prefers_gamma:
                return self.normal
            # The second try raises the reason that the first failed.
            return self.gamma or PastLaw.of(self.history, self.detrend, _gamma_law)
        except QuantError as error:
            raise InvalidError(error.code, str(error), "method") from None

    @property
    def _prefers_gamma(self) -> bool:
        # A gamma law needs a true zero, and that of a sum of temperatures moves with the unit.
        return self.distribution is Law.GAMMA or (self.distribution is None and self.index.type.shape != LEVEL)


def baselines_of(basket: DatedBasket, options: HistoryIn) -> Baselines:
    # While a late station has days to fix, those that have reported the whole period count as they fell.
    weights, settled = (basket.open, basket.settled) if basket.open else (basket.held, 0.0)
    legs = [_station_baselines(cover, options) for cover in weights]
    if basket.is_plain:
        return legs[0]
    names = [f"At {cover.station_id}" for cover in weights]
    history = basket_history([leg.history for leg in legs], np.array(list(weights.values())), names, settled)
    distribution = options.distribution or (Law.NORMAL if history.accrued is None else None)
    return Baselines(history, basket.first.index, options.detrend, distribution)


def _station_baselines(cover: DatedCover, options: HistoryIn) -> Baselines:
    assert cover.settled_series is not None
    observed = () if cover.status == "settled" else cover.observed.key
    return _recent_baselines(
        cover.settled_series,
        cover.index,
        cover.last_known,
        observed,
        cover.grid,
        cover.adjustments,
        options.years,
        options.detrend,
        options.distribution,
    )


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
        normal, gamma = _baseline(baselines.normal, payoff), baselines.gamma and _baseline(baselines.gamma, payoff)
        chosen = _baseline(baselines.burn, payoff, (gamma or normal)["standard_error"])
        other = _baseline(baselines.raw if baselines.detrend else baselines.detrended, payoff)
        burns = {"raw": other, "detrended": chosen} if baselines.detrend else {"raw": chosen, "detrended": other}
        if gamma and (fit := baselines.gamma_fit):
            gamma |= {"shape": fit.shape, "scale": fit.scale, "probability_of_zero": fit.probability_of_zero}
        fits = {"normal": normal, "gamma": gamma}
    columns = {
        "year": history.years,
        "index": history.raw.tolist(),
        "payoff": payoff(history.raw).tolist(),
        "detrended_index": history.detrended.tolist(),
        "detrended_payoff": payoff(history.detrended).tolist(),
        "filled_days": history.filled_days,
    }
    return HistoryOut.model_validate(
        {
            "burn": burns,
            "index_fit": fits,
            "trend": history.trend,
            "warming": history.warming and history.warming * baselines.index.unit.degrees_per_celsius,
            "years": [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)],
            "left_out": history.left_out,
            "adjustments": history.adjustments,
        }
    )


def _normal_law(history: IndexHistory, detrended: bool) -> Distribution:
    return normal_fit(history, detrended).distribution


def _gamma_law(history: IndexHistory, detrended: bool) -> Distribution:
    return gamma_fit(history, detrended).distribution


def _baseline(past: PastLaw, payoff: Payoff, fitted_error: float | None = None) -> dict[str, float]:
    """The fields of `BaselineOut`."""
    mean, error = past.price(payoff, fitted_error)
    return {"expected_payoff": mean, "standard_error": error, "index_mean": past.law.mean, "index_std": past.law.std}
