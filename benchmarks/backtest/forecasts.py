"""Covers that start on the day of issue of real forecasts for New York. The models are fitted before the first."""

from datetime import date, timedelta

import numpy as np
import pandas as pd

from benchmarks.backtest import forecasters as f
from benchmarks.indices import index_of, underlying
from benchmarks.panel import SHARED
from degreedesk.quant.engines.engine import Precision
from degreedesk.quant.engines.history.burn import burn
from degreedesk.quant.engines.pricing import price
from degreedesk.quant.engines.underlying.index import ModelledIndex
from degreedesk.quant.engines.underlying.standard import modelled_index
from degreedesk.quant.models.blend import CorrectedForecast
from degreedesk.quant.models.filtering import filtered_state
from degreedesk.quant.models.forecast_skill import UNKNOWN_BIAS, verification_at, verify
from degreedesk.quant.models.station import StationModel
from degreedesk.quant.observations.series import DailySeries, Element
from degreedesk.quant.products.index import IndexType
from degreedesk.quant.products.structures import call, put, swap
from degreedesk.quant.risk.distribution import Distribution
from degreedesk.quant.risk.figures import payoff_moments
from degreedesk.valuation.backtest.trial import Trial

FORECASTS, BLIND = "Forecasts", "Without the forecast"
OBSERVED, ARCHIVE = (SHARED / "forecasts" / f"new_york_{name}.csv" for name in ("observed", "forecasts"))
WEEK = "CAT, 7 days"
# The index, its element, its days, and how many days old the forecast is on the first of them.
COVERS = {
    "CAT, 1 day": (IndexType.CAT, Element.MEAN, 1, 0),
    WEEK: (IndexType.CAT, Element.MEAN, 7, 0),
    "CAT, 14 days": (IndexType.CAT, Element.MEAN, 14, 0),
    "CAT, 30 days": (IndexType.CAT, Element.MEAN, 30, 0),
    "CAT, 7 days, forecast 3 days old": (IndexType.CAT, Element.MEAN, 7, 3),
    "Highest maximum, 7 days": (IndexType.MAXIMUM, Element.TMAX, 7, 0),
    "Lowest minimum, 7 days": (IndexType.MINIMUM, Element.TMIN, 7, 0),
}
_SURPRISE = 0.5  # standard deviations: from there on the forecast's reader buys
_PATHS = 1024

Issue = tuple[date, DailySeries]


def covers(cover: str) -> list[f.Row]:
    kind, element, days, age = COVERS[cover]
    series, issues, rows = f.station(OBSERVED, element), _issues(element), []
    for place, (issued, foretold) in enumerate(issues):
        first = issued + timedelta(days=age)
        index = index_of(kind, first, first + timedelta(days=days - 1), element=element)
        trial = Trial(series, index, 1, f.HISTORY_YEARS)
        if trial.outcome is None:
            continue
        corrected = _corrected(issues[: place + 1], series, trial.valuation_date)
        distributions = {f.BURN: burn(f.history_of(trial))}
        for model in f.MODELS:
            parameters = f.fitted_by(OBSERVED, element, model, issues[0][0])
            state = filtered_state(parameters, trial.known, trial.valuation_date)
            blind = underlying(parameters, state, index)
            distributions[model] = _distribution(modelled_index(StationModel(parameters, state, corrected), index))
            distributions |= {BLIND: _distribution(blind)} if model == f.DEFAULT else {}
        read = float(index.value(foretold.between(index.start, index.end).values))
        # Errors come from resampling months, as there are too few years.
        case = {"family": FORECASTS, "cover": cover} | f.when(index) | {"year": 12 * first.year + first.month}
        for row in f.scored(distributions, trial.outcome, f.BOTH_TAILS):
            rows.append(
                case | row | _reader(distributions[row["forecaster"]], distributions[BLIND], read, trial.outcome)
            )
    return rows


def _issues(element: Element) -> list[Issue]:
    archive = pd.read_csv(ARCHIVE).eval("mean = (tmax + tmin) / 2")
    issues = ((date.fromisoformat(day), own[element].to_numpy()) for day, own in archive.groupby("issued"))
    return [(day, DailySeries(day, values)) for day, values in issues]


def _corrected(issues: list[Issue], series: DailySeries, valued: date) -> CorrectedForecast:
    """The last of them, less the bias that they have shown."""
    (issued, foretold), record = issues[-1], verify(issues[-40:], series, valued)
    ahead = foretold.between(valued + timedelta(days=1), foretold.end)
    verified = [verification_at(record, (day - issued).days + 1) for day in ahead.dates.tolist()]
    biases, errors = zip(
        *((each.bias, each.standard_error) if each else (0.0, UNKNOWN_BIAS) for each in verified), strict=True
    )
    return CorrectedForecast(issued, tuple(ahead.dates.tolist()), tuple(ahead.values - biases), errors, record=record)


def _distribution(subject: ModelledIndex) -> Distribution:
    return price(subject, [swap(0.0)], Precision(paths=_PATHS, seed=subject.index.start.toordinal())).distribution


def _reader(distribution: Distribution, blind: Distribution, read: float, outcome: float) -> f.Row:
    """Who buys a call or a put at the median without the forecast, whenever the forecast is far from it."""
    median = float(blind.quantile(np.array(0.5)))
    if not abs(read - median) > _SURPRISE * blind.std:
        return {"reader_paid": 0.0, "reader_priced": 0.0}
    option = (call if read > median else put)(median)
    return {"reader_paid": float(option(np.array(outcome))), "reader_priced": payoff_moments(distribution, option)[0]}
