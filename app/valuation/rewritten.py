"""How far a station's days have changed since a parameter set was fitted on them."""

from typing import NamedTuple

import numpy as np

from app.valuation.market import MarketData

MANY_REWRITTEN_DAYS = 90
_ROUNDING = 0.1001  # Celsius


class Rewritten(NamedTuple):
    """Counts of days that are not as they were, and the size of a fitted day's change on average, in Celsius."""

    fitted_days: int = 0
    adjusted_days: int = 0
    mean_change: float = 0.0


def rewritten_since_fit(market: MarketData) -> Rewritten:
    """A fitted day counts if it has been removed too. An adjusted one then does no harm."""
    fitted, station = market.parameter_set, market.station
    if not (fitted and fitted.start and fitted.end and market.as_fitted and station):
        return Rewritten()
    then = market.as_fitted.daily_values(fitted.element, fitted.daily_mean).series
    held = station.readings.get(fitted.daily_mean) if fitted.daily_mean else station.extremes.get(fitted.element)
    change = np.abs((held.series.between(then.start, then.end).values if held else np.nan) - then.values)
    in_window = slice((fitted.start - then.start).days, (fitted.end - then.start).days + 1)
    adjusted_days = max((max(fitted.adjustments).date - then.start).days, 0) if fitted.adjustments else 0
    differs = np.isfinite(then.values) & ~(change <= _ROUNDING)
    return Rewritten(
        int(differs[in_window].sum()),
        int((change[:adjusted_days] > _ROUNDING).sum()),
        float(np.nan_to_num(change[in_window]).mean()),
    )
