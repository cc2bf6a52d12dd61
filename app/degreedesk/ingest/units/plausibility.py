"""Which units would make a file's numbers weather."""

import numpy as np

from degreedesk.ingest.quality.seasons import month_of
from degreedesk.ingest.record import TMAX, TMIN, Record
from degreedesk.ingest.units.odds import likely_scales
from degreedesk.ingest.units.scales import CELSIUS, COLDEST, FAHRENHEIT, HOTTEST, KELVIN, TENTHS, USUAL_SCALES, Scale
from degreedesk.quant.numerics.arrays import Floats, Mask
from degreedesk.schemas.stations.upload_options import TemperatureUnit

# Celsius. The hottest months on record average 42, and the coldest -75.
_HOTTEST_SPELL, _COLDEST_SPELL = 44.0, -82.0
# Half a usual day's range, to tell a day's level from one extreme.
_HALF_RANGE = 6.0
# A usual day's range is under this even in high deserts, and its change from the day before is under that.
_WIDEST_RANGE, _LARGEST_STEP = 24.0, 8.0
_CONTINENTAL_RANGE, _CONTINENTAL_STEP = 6.5, 2.0
FEW_DAYS, _SHORT_RECORD = 20, 100


def possible(celsius: Floats) -> Mask:
    return (celsius >= COLDEST) & (celsius <= HOTTEST)


def is_whole(values: Floats) -> bool:
    return bool(np.mean(values[~np.isnan(values)] % 1 == 0) > 0.95)


def is_absurd(raw: Record, scale: Scale) -> bool:
    """Whether too many values are impossible in `scale` to be slips."""
    impossible = ~possible(scale.to_celsius(raw.values[raw.present]))
    levels = _levels(raw, scale)
    too_hot = len(levels) >= FEW_DAYS and np.median(levels) > _HOTTEST_SPELL
    return bool(too_hot or impossible.mean() > (0.1 if impossible.sum() >= 5 else 0.5))


def plausible_scales(raw: Record, held: Record, usual: TemperatureUnit | None = None) -> list[Scale]:
    """More than one if the numbers, the station's stored values and its `usual` unit leave the unit open."""
    scales = [scale for scale in USUAL_SCALES if is_weather(raw, scale)]
    if TENTHS in scales and len(scales) > 1 and not _is_rough(raw, rival_is_kelvin=KELVIN in scales):
        scales.remove(TENTHS)
    # A few days may be wilder than any climate, so beside a station both units are weighed.
    few = raw.present.any(axis=0).sum() < FEW_DAYS
    rivals = [scale for scale in USUAL_SCALES if scale in scales or (few and _may_be(raw, scale))]
    if len(rivals) > 1 and (likely := likely_scales(raw, rivals, held, usual)):
        return likely
    if CELSIUS in scales and FAHRENHEIT in scales and usual != FAHRENHEIT.unit and _is_bitter_in_fahrenheit(raw):
        scales.remove(FAHRENHEIT)
    return scales


def scales_beside_default(raw: Record, held: Record, usual: TemperatureUnit | None) -> list[Scale]:
    """The same where Celsius is the default, which only the station can speak against."""
    if usual == FAHRENHEIT.unit or is_absurd(raw, CELSIUS):
        return [scale for scale in plausible_scales(raw, held, usual) if scale != TENTHS or is_absurd(raw, CELSIUS)]
    return likely_scales(raw, [CELSIUS, FAHRENHEIT], held, CELSIUS.unit) or [CELSIUS]


def _may_be(raw: Record, scale: Scale) -> bool:
    return scale in (CELSIUS, FAHRENHEIT) and not is_absurd(raw, scale)


def in_winter(raw: Record) -> Mask:
    """For each day that has a value, whether it is in the northern winter."""
    return np.isin(month_of(raw.dates[raw.present.any(axis=0)]), (11, 12, 1, 2, 3))


def is_continental(raw: Record, scale: Scale) -> bool:
    """Whether the days swing as they do in bitter winters. Celsius read as Fahrenheit is too calm for that."""
    day_range, step = _range_and_step(raw, scale)
    return not (day_range < _CONTINENTAL_RANGE or (np.isnan(day_range) and step < _CONTINENTAL_STEP))


def _levels(raw: Record, scale: Scale) -> Floats:
    """Roughly the mean of each day that has any value."""
    tmax, tmin, tavg = scale.to_celsius(raw.values[:, raw.present.any(axis=0)])
    levels = (tmax + tmin) / 2
    for fallback in (tavg, tmax - _HALF_RANGE, tmin + _HALF_RANGE):
        levels = np.where(np.isnan(levels), fallback, levels)
    return levels


def _median(values: Floats, least: int = 1) -> float:
    """NaN, which fails every comparison, if there are too few values."""
    values = values[~np.isnan(values)]
    return float(np.median(values)) if len(values) >= least else np.nan


def _range_and_step(raw: Record, scale: Scale) -> tuple[float, float]:
    celsius = scale.to_celsius(raw.values)
    return _median(celsius[TMAX] - celsius[TMIN]), _median(np.abs(np.diff(celsius)).ravel(), FEW_DAYS)


def is_weather(raw: Record, scale: Scale) -> bool:
    if is_absurd(raw, scale) or (scale.tenths and not is_whole(raw.values)):
        return False
    levels = _levels(raw, scale)
    # A lone slip is for the check on values to find.
    levels = levels[possible(levels)] if np.mean(possible(levels)) > 0.97 or len(levels) < 100 else levels
    if not len(levels):
        return False
    cold, warm, hot = np.quantile(levels, [0.05, 0.8, 0.95])
    day_range, step = _range_and_step(raw, scale)
    if cold < _COLDEST_SPELL or hot > _HOTTEST_SPELL or day_range > _WIDEST_RANGE or step > _LARGEST_STEP:
        return False
    # No place has both a desert's summer and a Siberian winter.
    if hot > 30 and cold < -24:
        return False
    # A year in Celsius, read as Fahrenheit, has no summer. A real such place must state its unit.
    all_year = len(np.unique(month_of(raw.dates[raw.present.any(axis=0)]))) >= 11 and len(levels) > 100
    return not (scale == FAHRENHEIT and all_year and (warm < 3 or hot < 6))


def _is_rough(raw: Record, rival_is_kelvin: bool) -> bool:
    """Whole degrees, read as tenths, make weather that hardly moves."""
    day_range, step = _range_and_step(raw, TENTHS)
    return day_range >= 4 if not np.isnan(day_range) else rival_is_kelvin or step >= 0.8


def _is_bitter_in_fahrenheit(raw: Record) -> bool:
    """Whether most days would be colder than -9 C in the northern winter, or than -2 C outside it."""
    winter = in_winter(raw)
    day_range, step = _range_and_step(raw, CELSIUS)
    # Whole numbers that move this much are more likely the smaller degree.
    if is_whole(raw.values) and (day_range >= 15 or step >= 5) and len(winter) >= 5:
        return False
    # So is a cold snap that, in Celsius, would swing between a hard frost and a summer's day within weeks.
    cold, warm = np.quantile(_levels(raw, CELSIUS), [0.1, 0.9])
    if FEW_DAYS <= len(winter) < _SHORT_RECORD and winter.all() and warm > 16 and warm - cold > 18:
        return False
    return bool(np.mean(_levels(raw, FAHRENHEIT) < np.where(winter, -9, -2)) > 0.5)
