"""How far a station's days have changed since a parameter set was fitted on them."""

from typing import NamedTuple

import numpy as np

from degreedesk.valuation.market import MarketData

_ROUNDING = 0.1001  # Celsius
_NOTABLE_SHIFT, _NOTABLE_CHANGE = 0.1, 0.3  # Celsius: of the window's mean, and of its days on average


class Rewritten(NamedTuple):
    """Counts of days that are not as they were, and whether the fitted ones differ by more than a new rounding."""

    fitted_days: int = 0
    adjusted_days: int = 0
    is_material: bool = False


def rewritten_since_fit(market: MarketData) -> Rewritten:
    """A fitted day counts if it has been removed too. An adjusted one then does no harm."""
    fitted, station = market.parameter_set, market.station
    if not (fitted and fitted.start and fitted.end and market.as_fitted and station):
        return Rewritten()
    then = market.as_fitted.daily_values(fitted.element, fitted.daily_mean).series
    held = station.readings.get(fitted.daily_mean) if fitted.daily_mean else station.extremes.get(fitted.element)
    moves = (held.series.between(then.start, then.end).values if held else np.nan) - then.values
    in_window = slice((fitted.start - then.start).days, (fitted.end - then.start).days + 1)
    adjusted_days = max((max(fitted.adjustments).date - then.start).days, 0) if fitted.adjustments else 0
    differs, of_window = np.isfinite(then.values) & ~(np.abs(moves) <= _ROUNDING), np.nan_to_num(moves[in_window])
    return Rewritten(
        int(differs[in_window].sum()),
        int((np.abs(moves[:adjusted_days]) > _ROUNDING).sum()),
        bool(abs(of_window.mean()) > _NOTABLE_SHIFT or np.abs(of_window).mean() > _NOTABLE_CHANGE),
    )
