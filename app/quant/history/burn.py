"""Burn analysis (Jewson and Brix, 2005): an index in past years, as it fell and moved to today's climate."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from app.quant.arrays import Floats
from app.quant.calendar import date_range, shift_years
from app.quant.contracts.daily import COUNT, LEVEL
from app.quant.contracts.index import INDEX_DECIMALS, Index
from app.quant.errors import QuantError
from app.quant.inputs import as_day
from app.quant.risk.distribution import Distribution
from app.quant.series import DailySeries

HISTORY_YEARS = 30
LEAST_YEARS = 3
# Over fewer years a fitted line is mostly weather, and extending it does more harm than ignoring the warming.
LEAST_TREND_YEARS = 10
LONGEST_FILLED_GAP = 2
LARGEST_FILLED_SHARE = 0.1


@dataclass(frozen=True)
class LeftOutYear:
    year: int
    missing_days: int
    reason: str


@dataclass(frozen=True, eq=False)
class IndexHistory:
    """The index by past year, oldest first. A year is named after the start of its period.

    Every value includes `accrued`, the part of a running contract that is already fixed. `trend` is in points a year,
    and None where too few years were kept to fit one; `bounds` are the least and most that the index can be.
    """

    years: tuple[int, ...]
    raw: Floats
    detrended: Floats
    filled_days: tuple[int, ...]
    left_out: tuple[LeftOutYear, ...]
    trend: float | None
    accrued: float
    bounds: tuple[float, float]

    def sample(self, detrended: bool = True) -> Floats:
        """The yearly values, or a refusal where they are too few to price on."""
        if len(self.years) < LEAST_YEARS:
            raise QuantError(
                "too_little_history",
                f"The station has {len(self.years)} usable past years of this period ({len(self.left_out)} more were "
                f"left out for missing days), and at least {LEAST_YEARS} are needed; upload a longer record.",
            )
        return self.detrended if detrended else self.raw


def burn(history: IndexHistory, detrended: bool = True) -> Distribution:
    """Each past year with equal weight."""
    return Distribution.of_sample(history.sample(detrended))


def index_history(
    series: DailySeries, index: Index, as_of: date, observed: Floats | None = None, years: int = HISTORY_YEARS
) -> IndexHistory:
    """The latest `years` earlier periods that the series spans and that were over by `as_of`.

    `observed` holds the Celsius means of a running contract's first days; only the days after them come from history.
    Past years are read on the contract's own dates: a 29 February that it lacks is skipped, and one that the past year
    lacks is the mean of its neighbours. Gaps are filled as `bridge_gaps` says, or else the year is left out.
    """
    observed = np.empty(0) if observed is None else observed
    if len(observed) >= index.days:
        raise ValueError("no day of the period remains")
    first = index.start + timedelta(days=len(observed))
    known_until = min(as_day(as_of, "as_of"), series.end)
    latest = max(index.end.year - known_until.year, 1)
    latest += shift_years(index.end, -latest) > known_until
    earliest = first.year - series.start.year
    earliest -= shift_years(first, -earliest) < series.start
    years_back = np.arange(min(earliest, latest + years - 1), latest - 1, -1)

    days = _past_days(series, first, index.end, years_back, known_until)
    missing = np.isnan(days[:, LONGEST_FILLED_GAP:-LONGEST_FILLED_GAP]).sum(axis=1)
    remainder = index.value(bridge_gaps(days))
    kept = np.isfinite(remainder)
    accrued = float(index.value(observed))
    low = -np.inf if index.type.shape == LEVEL else accrued
    high = accrued + index.days - len(observed) if index.type.shape == COUNT else np.inf
    raw = np.round(accrued + remainder[kept], INDEX_DECIMALS)
    age = years_back[kept]
    trend = None
    if len(raw) >= LEAST_TREND_YEARS:
        centred = age.mean() - age
        trend = float(centred @ (raw - raw.mean()) / (centred @ centred))
    return IndexHistory(
        years=tuple((index.start.year - age).tolist()),
        raw=raw,
        detrended=np.clip(np.round(raw + (trend or 0.0) * age, INDEX_DECIMALS), low, high),
        filled_days=tuple(missing[kept].tolist()),
        left_out=tuple(
            LeftOutYear(index.start.year - back, count, _reason(count, index.days - len(observed)))
            for back, count in zip(years_back[~kept].tolist(), missing[~kept].tolist(), strict=True)
        ),
        trend=trend,
        accrued=accrued,
        bounds=(low, high),
    )


def bridge_gaps(days: Floats) -> Floats:
    """Rows of daily means with LONGEST_FILLED_GAP spare days at each end, cut to their period.

    Gaps up to that long become a straight line between their neighbours, in rows that miss at most
    LARGEST_FILLED_SHARE of their days. Any other gap stays.
    """
    inner = slice(LONGEST_FILLED_GAP, -LONGEST_FILLED_GAP)
    period = days[:, inner].copy()
    gaps = np.isnan(period)
    if not gaps.any():
        return period
    width = days.shape[1]
    position, seen = np.arange(width), np.isfinite(days)
    before = np.maximum.accumulate(np.where(seen, position, -width), axis=1)[:, inner]
    after = np.minimum.accumulate(np.where(seen, position, 2 * width)[:, ::-1], axis=1)[:, ::-1][:, inner]
    few = gaps.sum(axis=1, keepdims=True) <= LARGEST_FILLED_SHARE * period.shape[1]
    row, column = np.nonzero(gaps & few & (after - before <= LONGEST_FILLED_GAP + 1))
    left, right = before[row, column], after[row, column]
    share = (column + LONGEST_FILLED_GAP - left) / (right - left)
    period[row, column] = (1 - share) * days[row, left] + share * days[row, right]
    return period


def _past_days(series: DailySeries, start: date, end: date, years_back: np.ndarray, known_until: date) -> Floats:
    """One row a past year: its means on the dates from `start` to `end`, with the spare days of `bridge_gaps`."""
    spare = timedelta(days=LONGEST_FILLED_GAP)
    dates = date_range(start - spare, end + spare)
    if len(years_back) == 0:
        return np.empty((0, len(dates)))
    months = dates.astype("datetime64[M]")
    day_of_month = (dates - months).astype(np.int64)
    month = (months - months[0]).astype(np.int64)
    past_months = months[0] + np.arange(month[-1] + 2) - 12 * years_back[:, None]
    month_start = (past_months.astype("datetime64[D]") - np.datetime64(series.start, "D")).astype(np.int64)
    position = month_start[:, month] + day_of_month
    known = (known_until - series.start).days

    def read(at: np.ndarray) -> Floats:
        return np.where((at >= 0) & (at <= known), series.values.take(at, mode="clip"), np.nan)

    days = read(position)
    # A 29 February that the past year lacks has landed on 1 March.
    absent = position >= month_start[:, month + 1]
    if absent.any():
        eve, morrow = read(position[absent] - 1), days[absent]
        days[absent] = np.where(position[absent] > known, eve, (eve + morrow) / 2)
    return days


def _reason(missing: int, days: int) -> str:
    if missing > LARGEST_FILLED_SHARE * days:
        return f"{missing} of {days} days are missing, and at most {LARGEST_FILLED_SHARE:.0%} may be filled."
    return f"A gap is longer than {LONGEST_FILLED_GAP} days, or has no observation after it."
