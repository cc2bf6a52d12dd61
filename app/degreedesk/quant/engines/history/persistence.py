"""Past years, carried on from today's weather rather than from their own."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from degreedesk.quant.numerics.arrays import Floats

# The weather is the last day and the mean of this many. It is felt as long, and as many dates either side show how.
_MEMORY = 20
REACH_DAYS = 2 * _MEMORY
_PRIOR_YEARS = 5  # so many more are taken to have shown no effect of the mean, which a few years cannot measure
_TELLING_STDS = 2.0  # on real stations, a day still further out makes a spell no likelier to last


@dataclass(frozen=True, eq=False)
class Persistence:
    """`gaps` has a row a year: how much warmer the weather is now than it was then, by each of the two measures.

    `shares` has a column for each day to come: how much of each gap is left.
    """

    gaps: Floats
    shares: Floats

    @classmethod
    def of(cls, past: Floats, now: Floats, days: int) -> "Persistence":
        """Each row of `past` reaches REACH_DAYS either side of today's date, and `now` as far back from today."""
        seen = np.isfinite(past)
        usual = np.where(seen, past, 0.0).sum(axis=0) / np.where(seen.any(axis=0), seen.sum(axis=0), np.nan)
        # A missing day counts as a usual one.
        anomalies, latest = np.nan_to_num(past - usual), np.nan_to_num(now - usual[: len(now)])
        windows, most = sliding_window_view(anomalies[:, 1:], 2 * _MEMORY, axis=1), _TELLING_STDS * anomalies.std()
        weather, later = _weather(windows[..., :_MEMORY], most), windows[..., _MEMORY:]
        gram = np.einsum("ydi,ydj->ij", weather, weather)
        gram[1, 1] *= 1 + _PRIOR_YEARS / len(past)
        shares = np.linalg.lstsq(gram, np.einsum("ydi,ydj->ij", weather, later))[0]
        gaps = _weather(latest[-_MEMORY:], most) - weather[:, _MEMORY]
        return cls(gaps, np.pad(shares, ((0, 0), (0, days)))[:, :days])

    def pull(self, shifts: Floats | float = 0.0) -> Floats:
        """What today's weather adds to the days of each year, once that year has been made `shifts` warmer."""
        return (self.gaps - np.expand_dims(shifts, -1)) @ self.shares


def _weather(days: Floats, most: float) -> Floats:
    return np.stack([days[..., -1].clip(-most, most), days.mean(axis=-1)], axis=-1)
