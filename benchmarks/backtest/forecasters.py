"""Who is scored, what they may know, and how."""

from datetime import date, timedelta
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.indices import index_of
from benchmarks.panel import read_series
from degreedesk.quant.calibration.fit import fit_model
from degreedesk.quant.calibration.options import Estimator, Model, Options
from degreedesk.quant.engines.history.burn import IndexHistory
from degreedesk.quant.models.filtering import filtered_state
from degreedesk.quant.models.parameters import Parameters
from degreedesk.quant.models.state import State
from degreedesk.quant.observations.calendar import shift_years
from degreedesk.quant.observations.series import DailySeries, Element
from degreedesk.quant.products.index import Index, IndexType
from degreedesk.quant.products.structures import call, put
from degreedesk.quant.risk.distribution import Distribution
from degreedesk.quant.risk.figures import payoff_moments
from degreedesk.quant.risk.scores import score
from degreedesk.schemas.pricing.requests import HistoryIn
from degreedesk.valuation.backtest.trial import Trial
from degreedesk.valuation.quote.history import leg_baselines

Row = dict[str, Any]

DEFAULT, PAPER, BURN, NORMAL = "Default", "Paper", "Burn", "Normal fit"
MODELS = {DEFAULT: {}, PAPER: {"model": Model.STOCHASTIC_VOL, "estimator": Estimator.CLS}}
SOON = "30 days"
LEADS = {SOON: 30, "One year": 365, "Five years": 1826}
FIRST_YEAR, HISTORY_YEARS, REFIT_YEARS = 1990, 30, 3
SEASONS = ("Winter", "Spring", "Summer", "Autumn")
BOTH_TAILS = (-1.0, 1.0)
_FIRST_FIT = date(FIRST_YEAR - 1, 11, 1)  # the day on which the first winter is valued
_LEAST_UNIT = 0.5  # days or degrees

station = lru_cache(maxsize=32)(read_series)


def period(year: int, first_month: int, months: int) -> Index:
    """CAT. A first month of 0 is the December before."""
    first, after = (divmod(12 * year + month - 1, 12) for month in (first_month, first_month + months))
    return index_of(IndexType.CAT, date(first[0], first[1] + 1, 1), date(after[0], after[1] + 1, 1) - timedelta(days=1))


def when(index: Index) -> Row:
    """By its middle day. A winter's months share their weather, so they count as one year's."""
    middle = index.start + (index.end - index.start) / 2
    return {"season": SEASONS[middle.month % 12 // 3], "year": middle.year + (middle.month == 12)}


def years_with_history(series: DailySeries, lead: int) -> range:
    """From the first whose covers are all valued on or after the day of a fit that has its whole history."""
    last = series.end.year
    fits = (year for year in range(FIRST_YEAR, last + 1, REFIT_YEARS) if year - HISTORY_YEARS >= series.start.year)
    return range(next(fits, last + 1) + round(lead / 365), last + 1)


def fitted_by(path: Path, element: Element, model: str, day: date) -> Parameters:
    """The latest of the fits that are made every third year."""
    years = day.year - _FIRST_FIT.year - (day < _FIRST_FIT.replace(year=day.year))
    return _fit(path, element, model, shift_years(_FIRST_FIT, years - years % REFIT_YEARS))


@lru_cache(maxsize=256)
def _fit(path: Path, element: Element, model: str, end: date) -> Parameters:
    start = shift_years(end, -HISTORY_YEARS) + timedelta(days=1)
    return fit_model(station(path, element), Options(start=start, end=end, element=element, **MODELS[model])).parameters


def state_of(parameters: Parameters, trial: Trial) -> State:
    """What is known on the valuation date, faded to 30 days before the start, so that no path has to cross years."""
    return filtered_state(parameters, trial.known, trial.index.start - timedelta(days=LEADS[SOON]))


def history_of(trial: Trial) -> IndexHistory:
    return leg_baselines(trial.leg, HistoryIn(years=trial.history_years)).history


def scored(distributions: dict[str, Distribution], outcome: float, tails: tuple[float, ...]) -> list[Row]:
    """Options pay on a tenth of the forecaster's own distribution in those tails. All is in units of burn's spread."""
    unit, rows = max(distributions[BURN].std, _LEAST_UNIT), []
    for name, distribution in distributions.items():
        options = [
            (call if side > 0 else put)(float(distribution.quantile(np.array(0.5 + 0.4 * side)))) for side in tails
        ]
        result = score(
            distribution, outcome, options, sum(payoff_moments(distribution, option)[0] for option in options)
        )
        in_units = {figure: getattr(result, figure) / unit for figure in ("crps", "priced", "paid")}
        rows.append({"forecaster": name, "inside": not result.outside_band} | in_units)
    return rows
