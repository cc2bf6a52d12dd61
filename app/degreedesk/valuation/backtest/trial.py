"""One year of a backtest: price a contract as it could have been priced then, and see what it paid."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import cast

import numpy as np
from propcache import cached_property

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.quant.calibration.fit import fit_model
from degreedesk.quant.calibration.options import Estimator, Model, Options
from degreedesk.quant.engines.engine import Precision
from degreedesk.quant.engines.history.burn import LONGEST_FILLED_GAP, bridge_gaps
from degreedesk.quant.engines.pricing import AnyUnderlying
from degreedesk.quant.observations.calendar import shift_years
from degreedesk.quant.observations.series import Adjustment, DailySeries, adjusted
from degreedesk.quant.products.grid import Grid
from degreedesk.quant.products.index import Index
from degreedesk.quant.risk.scores import Score, score
from degreedesk.schemas.contracts.contract import PayoffTerms
from degreedesk.schemas.pricing.backtests import Forecaster
from degreedesk.schemas.pricing.requests import HistoryIn, Law, QuoteMethod
from degreedesk.valuation.market import ParameterSet
from degreedesk.valuation.quote.history import leg_baselines
from degreedesk.valuation.resolve.leg import ResolvedLeg
from degreedesk.valuation.run import Case, PricingRun
from degreedesk.valuation.terms.payoffs import struck, to_payoff

# A year's price is one of dozens that are averaged, so a fixed count is ample, and bounds the time.
_PATHS = 8192

_MODELS = {
    Forecaster.TWO_FACTOR: Options(),
    Forecaster.STOCHASTIC_VOL: Options(Model.STOCHASTIC_VOL, Estimator.CLS),
    Forecaster.GAUSSIAN: Options(Model.GAUSSIAN),
}
_BASELINES = {
    Forecaster.BURN: (QuoteMethod.BURN, HistoryIn(detrend=False)),
    Forecaster.BURN_DETRENDED: (QuoteMethod.BURN, HistoryIn()),
    Forecaster.NORMAL_FIT: (QuoteMethod.INDEX_FIT, HistoryIn(distribution=Law.NORMAL)),
    Forecaster.GAMMA_FIT: (QuoteMethod.INDEX_FIT, HistoryIn(distribution=Law.GAMMA)),
}


@dataclass(frozen=True)
class Trial:
    """`index` is valued `lead_days` before it starts, on the `history_years` of `series` up to that day.

    `adjustments` bring those years to the level at which the period starts. The outcome is never adjusted.
    """

    series: DailySeries
    index: Index
    lead_days: int
    history_years: int
    grid: Grid | None = None
    adjustments: Sequence[Adjustment] = ()

    @property
    def valuation_date(self) -> date:
        return self.index.start - timedelta(days=self.lead_days)

    @cached_property
    def leg(self) -> ResolvedLeg:
        """All that a forecaster is shown."""
        day, moves = self.valuation_date, tuple(each for each in self.adjustments if each.date <= self.index.start)
        first = shift_years(day, -self.history_years) + timedelta(days=1)
        written = self.series.between(max(first, self.series.start), day)
        known = adjusted(written, moves)
        return ResolvedLeg(
            self.index, day, day, None, series=known, settled_series=written, grid=self.grid, adjustments=moves
        )

    @property
    def known(self) -> DailySeries:
        return cast(DailySeries, self.leg.series)

    @cached_property
    def missing_days(self) -> int:
        return int(np.isnan(self.series.between(self.index.start, self.index.end).values).sum())

    @cached_property
    def outcome(self) -> float | None:
        """The index as it fell, with short gaps bridged as in burn analysis; None if too much is missing."""
        spare = timedelta(days=LONGEST_FILLED_GAP)
        days = self.series.between(self.index.start - spare, self.index.end + spare).values
        value = float(self.index.value(bridge_gaps(days[None]))[0])
        return None if np.isnan(value) else value

    def run(self, forecaster: Forecaster, terms: PayoffTerms) -> Score:
        """By the code that quotes. It refuses where the forecaster has no answer."""
        if self.outcome is None:
            detail = f"{self.missing_days} of the period's {self.index.days} days are missing."
            raise Refusal(ErrorCode.MISSING_DAYS, detail)
        precision = Precision(paths=_PATHS, seed=self.index.start.toordinal())
        run = PricingRun([Case(self._underlying(forecaster), [terms])], precision)
        [result], payoff = run.run(), to_payoff(struck(terms, run.levels))
        return score(result.distribution, self.outcome, [payoff], result.prices[0].expected_payoff)

    def _underlying(self, forecaster: Forecaster) -> AnyUnderlying:
        if forecaster in _BASELINES:
            method, options = _BASELINES[forecaster]
            return leg_baselines(self.leg, options.model_copy(update={"years": self.history_years})).priced_by(method)
        asked = replace(_MODELS[forecaster], start=self.known.start, element=self.index.element)
        fitted = ParameterSet(forecaster, asked.model, fit_model(self.known, asked).parameters)
        return replace(self.leg, parameter_set=fitted).underlying


def suited_to(index: Index) -> list[Forecaster]:
    return [each for each in Forecaster if each is not Forecaster.GAMMA_FIT or index.has_true_zero]


def in_year(index: Index, year: int) -> Index:
    """The same dates, starting in `year`. A period that ends with February does so in every year."""
    shift, day = year - index.start.year, timedelta(days=1)
    ends_february = (index.end + day).month == 3 and index.end.month == 2
    end = shift_years(index.end + day, shift) - day if ends_february else shift_years(index.end, shift)
    return replace(index, start=shift_years(index.start, shift), end=end)


def years_to_test(series: DailySeries, index: Index, lead_days: int, least_history_years: int) -> list[int]:
    """The years whose period the series reaches to the end of, with that much of the series before its valuation."""
    earliest = shift_years(series.start, least_history_years) + timedelta(days=lead_days - 1)
    periods = (in_year(index, year) for year in range(earliest.year, series.end.year + 1))
    return [period.start.year for period in periods if period.start >= earliest and period.end <= series.end]
