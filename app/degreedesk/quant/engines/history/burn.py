"""Burn analysis (Jewson and Brix, 2005): an index in past years, as it fell and moved to today's climate."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.quant.engines.history.persistence import REACH_DAYS, Persistence
from degreedesk.quant.engines.history.trend import slope, weighed_slope
from degreedesk.quant.numerics.arrays import Floats, Ints
from degreedesk.quant.observations.calendar import date_range, shift_years
from degreedesk.quant.observations.series import Adjustment, DailySeries, Element, adjusted
from degreedesk.quant.products.grid import Grid, possible_readings
from degreedesk.quant.products.index import Index, Unit
from degreedesk.quant.products.reducers import INDEX_DECIMALS, Accrual
from degreedesk.quant.products.rules import Level
from degreedesk.quant.risk.distribution import Distribution

HISTORY_YEARS = 30
LEAST_YEARS = 3
# Over fewer years the warming is too small to matter, and a fitted line shows only weather.
LEAST_TREND_YEARS = 10
LONGEST_FILLED_GAP = 2
LARGEST_FILLED_SHARE = 0.1
_WITHOUT_SPARE = slice(LONGEST_FILLED_GAP, -LONGEST_FILLED_GAP)
_TENTH = 0.1
_GOLDEN = (5**0.5 - 1) / 2


@dataclass(frozen=True)
class LeftOutYear:
    year: int
    missing_days: int
    reason: str


@dataclass(frozen=True, eq=False)
class IndexHistory:
    """The index by past year, oldest first. A year is named after the start of its period.

    `accrued` is what the remaining days of a running contract build on: a sum so far, or the days of a spell under way.
    An extreme builds on nothing, and has None. `trend` is the index's, in points a year, and `warming` the
    temperature's, in Celsius; both are None where too few years were kept to fit one. `either_side` is `detrended` with
    the warming one standard error less, and more. `bounds` are the least and most that the index can be, and
    `readings` the values that an extreme can take, if they are not all.

    A spell or extreme that has been reached stands whatever follows. `uncut` holds the same years without it.
    With `carries_spell` one is under way, and every year, raw or detrended, carries on from today's weather.
    """

    years: tuple[int, ...]
    raw: Floats
    detrended: Floats
    filled_days: tuple[int, ...]
    left_out: tuple[LeftOutYear, ...]
    trend: float | None
    accrued: float | None
    bounds: tuple[float, float]
    warming: float | None = None
    either_side: tuple[Floats, ...] = ()
    is_count: bool = False
    adjustments: Sequence[Adjustment] = ()
    readings: Floats | None = None
    uncut: "IndexHistory | None" = None
    carries_spell: bool = False

    def cut_at_bounds(self) -> "IndexHistory":
        raw, detrended, *either_side = np.clip([self.raw, self.detrended, *self.either_side], *self.bounds)
        return replace(self, raw=raw, detrended=detrended, either_side=tuple(either_side), uncut=self)

    def under_trend_errors(self) -> list["IndexHistory"]:
        if self.uncut:
            return [each.cut_at_bounds() for each in self.uncut.under_trend_errors()]
        return [replace(self, detrended=values) for values in self.either_side]

    def sample(self, detrended: bool = True) -> Floats:
        """The yearly values, or a refusal where they are too few to price on."""
        if len(self.years) < LEAST_YEARS:
            raise Refusal(
                ErrorCode.TOO_LITTLE_HISTORY,
                f"The station has {len(self.years)} usable past years of this period ({len(self.left_out)} more were "
                f"left out for missing days), and at least {LEAST_YEARS} are needed; upload a longer record.",
            )
        return self.detrended if detrended else self.raw


def burn(history: IndexHistory, detrended: bool = True) -> Distribution:
    """Each past year with equal weight."""
    return Distribution.of_sample(history.sample(detrended))


def index_history(
    series: DailySeries,
    index: Index,
    as_of: date,
    observed: Floats | None = None,
    years: int = HISTORY_YEARS,
    grid: Grid | None = None,
    adjustments: Sequence[Adjustment] = (),
) -> IndexHistory:
    """The latest `years` earlier periods that the series spans and that were over by `as_of`.

    `observed` holds a running contract's first days, in Celsius; only the days after them come from history.
    Past years are read on the contract's own dates: a 29 February that it lacks is skipped, and one that the past year
    lacks is the mean of its neighbours. Gaps are filled as `bridge_gaps` says, or else the year is left out.

    It is the temperatures that are adjusted and detrended, and then read on `grid`, so that a count stays whole and can
    be 0. `observed` is neither.
    """
    observed = np.empty(0) if observed is None else observed
    if len(observed) >= index.days:
        raise ValueError("no day of the period remains")
    first = index.start + timedelta(days=len(observed))
    known_until = min(as_of, series.end)
    latest = max(index.end.year - known_until.year, 1)
    latest += shift_years(index.end, -latest) > known_until
    earliest = first.year - series.start.year
    earliest -= shift_years(first, -earliest) < series.start
    years_back = np.arange(min(earliest, latest + years - 1), latest - 1, -1)

    levelled = adjusted(series, adjustments)
    days = _past_days(levelled, first, index.end, years_back, known_until)
    missing = np.isnan(days[:, _WITHOUT_SPARE]).sum(axis=1)
    periods = bridge_gaps(days)
    kept = np.isfinite(periods).all(axis=1)
    periods, age, accrual = periods[kept], years_back[kept], index.accrual(observed)
    accrual = accrual._replace(value=np.round(accrual.value, INDEX_DECIMALS))
    bounds, carried = index.bounds(accrual, index.days - len(observed)), index.reducer.carried(accrual)
    carries_spell = bool(accrual.run and len(age))
    persistence = _persistence(levelled, index, observed, age, known_until) if carries_spell else None
    read = periods
    if adjustments and grid and _turns_on_readings(index):
        # Left between two steps of the grid, all the days on one step would cross a threshold together, or none.
        written = bridge_gaps(_past_days(series, first, index.end, years_back, known_until))[kept]
        read = np.where(periods == written, periods, _read_again(periods, grid))
    raw = detrended = (
        _moved(index, carried, periods + persistence.pull(), grid) if persistence else index.value(read, carried)
    )
    trend = warming = None
    either_side: list[Floats] = []
    if len(raw) >= LEAST_TREND_YEARS:
        trend = slope(raw if index.is_sum else np.clip(raw, *bounds), age)[0]
        warming, error = weighed_slope(periods.mean(axis=1), age)
        shifts = warming * age + error * age.mean() * np.array([[0], [-1], [1]])
        moved = periods + shifts[..., None] + (persistence.pull(shifts) if persistence else 0.0)
        detrended, *either_side = _moved(index, carried, moved, grid)
    history = IndexHistory(
        years=tuple((index.start.year - age).tolist()),
        raw=raw,
        detrended=detrended,
        filled_days=tuple(missing[kept].tolist()),
        left_out=tuple(
            LeftOutYear(index.start.year - back, count, _reason(count, index.days - len(observed)))
            for back, count in zip(years_back[~kept].tolist(), missing[~kept].tolist(), strict=True)
        ),
        trend=trend,
        accrued=float(carried.value) if np.isfinite(carried.value) else None,
        bounds=bounds,
        warming=warming,
        either_side=tuple(either_side),
        is_count=index.rule.is_count and index.day_weight == 1,
        adjustments=adjustments,
        readings=possible_readings(index, grid) if index.is_one_reading else None,
        carries_spell=carries_spell,
    )
    return history if index.is_sum else history.cut_at_bounds()


def _persistence(series: DailySeries, index: Index, observed: Floats, age: Ints, known_until: date) -> Persistence:
    today, reach = index.start + timedelta(days=len(observed) - 1), timedelta(days=REACH_DAYS)
    rows = _past_days(series, today - reach, today + reach, np.append(age, 0), known_until)[:, _WITHOUT_SPARE]
    now = np.append(rows[-1, : max(REACH_DAYS + 1 - len(observed), 0)], observed[-REACH_DAYS - 1 :])
    return Persistence.of(rows[:-1], now, index.days - len(observed))


def _moved(index: Index, carried: Accrual, moved: Floats, grid: Grid | None) -> Floats:
    """The index on each row of remaining days, which have been moved off the grid."""
    return index.value(_read_again(moved, grid) if grid and _feels(index, grid) else moved, carried)


def _turns_on_readings(index: Index) -> bool:
    return bool(index.rounding) or index.rule.is_count or not index.is_sum


def _feels(index: Index, grid: Grid) -> bool:
    """Any grid averages out of a sum of temperatures, and tenths out of Celsius degree days on the mean."""
    in_tenths = index.unit is grid.unit is Unit.C and grid.step <= _TENTH and index.element is Element.MEAN
    return _turns_on_readings(index) or not (isinstance(index.rule, Level) or in_tenths)


def _read_again(periods: Floats, grid: Grid) -> Floats:
    """A reading stands for its whole step. Spread evenly over it, the right share of days moves to the next one."""
    years, days = periods.shape[-2:]
    within = (_GOLDEN * np.arange(1, years * days + 1).reshape(years, days)) % 1 - 0.5
    return grid.nearest(periods + within * grid.step / grid.unit.degrees_per_celsius)


def bridge_gaps(days: Floats) -> Floats:
    """Rows of daily values with LONGEST_FILLED_GAP spare days at each end, cut to their period.

    Gaps up to that long become a straight line between their neighbours, in rows that miss at most
    LARGEST_FILLED_SHARE of their days. Any other gap stays.
    """
    period = days[:, _WITHOUT_SPARE].copy()
    gaps = np.isnan(period)
    if not gaps.any():
        return period
    width = days.shape[1]
    position, seen = np.arange(width), np.isfinite(days)
    before = np.maximum.accumulate(np.where(seen, position, -width), axis=1)[:, _WITHOUT_SPARE]
    after = np.minimum.accumulate(np.where(seen, position, 2 * width)[:, ::-1], axis=1)[:, ::-1][:, _WITHOUT_SPARE]
    few = gaps.sum(axis=1, keepdims=True) <= LARGEST_FILLED_SHARE * period.shape[1]
    row, column = np.nonzero(gaps & few & (after - before <= LONGEST_FILLED_GAP + 1))
    left, right = before[row, column], after[row, column]
    share = (column + LONGEST_FILLED_GAP - left) / (right - left)
    period[row, column] = (1 - share) * days[row, left] + share * days[row, right]
    return period


def _past_days(series: DailySeries, start: date, end: date, years_back: np.ndarray, known_until: date) -> Floats:
    """One row a past year: its values on the dates from `start` to `end`, with the spare days of `bridge_gaps`."""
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
