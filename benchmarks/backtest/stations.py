"""Sums, counts, spells and extremes on one station, and how often its days fall in a model's far tails."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.backtest import forecasters as f
from benchmarks.indices import changed, underlying
from degreedesk.errors import Refusal
from degreedesk.quant.engines.engine import Method, Precision
from degreedesk.quant.engines.fourier import daily_transform
from degreedesk.quant.engines.history.burn import burn
from degreedesk.quant.engines.history.index_fit import normal_fit
from degreedesk.quant.engines.pricing import price
from degreedesk.quant.models.forward import forward_distribution
from degreedesk.quant.models.gaussian import GaussianView
from degreedesk.quant.observations.series import Element
from degreedesk.quant.products.index import Index, IndexType
from degreedesk.quant.products.resolution import Readings
from degreedesk.quant.products.structures import swap
from degreedesk.quant.risk.distribution import Distribution
from degreedesk.valuation.backtest.trial import Trial, in_year

SUMS, COUNTS, SPELLS, EXTREMES = "Sums", "Counts", "Spells", "Extremes"
_WARM = {COUNTS: IndexType.DAYS_ABOVE, SPELLS: IndexType.SPELL_ABOVE, EXTREMES: IndexType.MAXIMUM}
_COLD = {COUNTS: IndexType.DAYS_BELOW, SPELLS: IndexType.SPELL_BELOW, EXTREMES: IndexType.MINIMUM}
_SIDES = {0: -1.0, 3: -1.0, 6: 1.0, 9: 1.0}  # by first month: cold in winter and spring, heat in summer and autumn
_DAYS_PAST = 0.15  # the share of the period's days, in the years before, that lay past the threshold
_DEGREE_DAY_BASE = 18.0
_PATHS = 2048
_TAIL = 0.01


def covers(path: Path, horizon: str) -> list[f.Row]:
    rows, lead = [], f.LEADS[horizon]
    for year in f.years_with_history(f.station(path, Element.MEAN), lead):
        for first, side in _SIDES.items():
            for family, cover, index, tails in _season(path, f.period(year, first, 3), side, lead):
                case = {"family": family, "cover": cover} | f.when(index)
                with suppress(Refusal):  # too few past years for burn
                    rows += [case | row for row in _scored(path, index, lead, tails)]
    return rows


def tail_days(path: Path) -> list[f.Row]:
    """For each season, how often its days fell in each 1% tail, over 1%."""
    rows = []
    for element in dict.fromkeys([Element.MEAN, _element(path, -1.0), _element(path, 1.0)]):
        series = f.station(path, element)
        for index in (f.period(year, first, 3) for year in f.years_with_history(series, 0) for first in _SIDES):
            trial = Trial(series, index, f.LEADS[f.SOON], f.HISTORY_YEARS)
            if trial.outcome is None:
                continue
            days = series.between(index.start, index.end).values
            for model in f.MODELS:
                parameters = f.fitted_by(path, element, model, trial.valuation_date)
                distribution = forward_distribution(parameters, f.state_of(parameters, trial), index.start, index.end)
                levels = np.nan_to_num(distribution.anomalies_at(days[:, None]))
                chances = daily_transform(GaussianView(distribution)).cdf(levels)[np.isfinite(days), 0]
                shares = {"cold": np.mean(chances < _TAIL) / _TAIL, "warm": np.mean(chances > 1 - _TAIL) / _TAIL}
                rows.append({"forecaster": model, "element": element.value} | f.when(index) | shares)
    return rows


def _season(path: Path, dates: Index, side: float, lead: int) -> Iterator[tuple[str, str, Index, tuple[float, ...]]]:
    year, middle = dates.end.year, dates.end.month - 1
    yield SUMS, "CAT, a month", f.period(year, middle, 1), f.BOTH_TAILS
    yield SUMS, "CAT, a season", dates, f.BOTH_TAILS
    degree_days = changed(dates, type=IndexType.CDD if middle == 7 else IndexType.HDD, base=_DEGREE_DAY_BASE)
    yield SUMS, "Degree days, a season", degree_days, f.BOTH_TAILS
    dates = replace(dates, element=_element(path, side))
    base = _threshold(Trial(f.station(path, dates.element), dates, lead, f.HISTORY_YEARS), side)
    for family, kind in (_WARM if side > 0 else _COLD).items():
        index = changed(dates, type=kind, base=None if family == EXTREMES else base)
        yield family, family, index, (side if family == EXTREMES else 1.0,)


@cache
def _element(path: Path, side: float) -> Element:
    if "tmax" not in pd.read_csv(path, nrows=0):
        return Element.MEAN
    return Element.TMAX if side > 0 else Element.TMIN


def _threshold(trial: Trial, side: float) -> float:
    """In whole degrees."""
    periods = (in_year(trial.index, year) for year in range(trial.known.start.year, trial.known.end.year + 1))
    days = np.concatenate([trial.known.between(each.start, each.end).values for each in periods])
    return float(np.round(np.nanquantile(days, 0.5 + side * (0.5 - _DAYS_PAST))))


@cache
def _readings(path: Path, element: Element) -> Readings:
    series = f.station(path, element)
    return Readings(series, series.values[None])


def _scored(path: Path, index: Index, lead: int, tails: tuple[float, ...]) -> list[f.Row]:
    readings = _readings(path, index.element)
    trial = Trial(readings.series, index, lead, f.HISTORY_YEARS)
    trial = replace(trial, grid=readings.grid(index, None, trial.valuation_date))
    if trial.outcome is None:
        return []
    distributions = {f.BURN: burn(f.history_of(trial))} | {model: _modelled(path, model, trial) for model in f.MODELS}
    if index.type is IndexType.CAT:
        distributions[f.NORMAL] = normal_fit(f.history_of(trial)).distribution
    return f.scored(distributions, trial.outcome, tails)


def _modelled(path: Path, model: str, trial: Trial) -> Distribution:
    index = trial.index
    parameters = f.fitted_by(path, index.element, model, trial.valuation_date)
    subject = underlying(parameters, f.state_of(parameters, trial), index, grid=trial.grid)
    if subject.is_linear:
        return subject.linear_distribution
    precision = Precision(Method.MONTE_CARLO, paths=_PATHS, seed=index.start.toordinal())
    return price(subject, [swap(0.0)], precision).distribution
