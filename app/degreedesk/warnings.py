"""Warnings, and every code that one can have. The OpenAPI document and the docs' table are made from these."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum, auto
from typing import Any, Self

from degreedesk.enums import DefinedEnum

_MOST_NAMED = 5


class Severity(StrEnum):
    INFO = "info"
    CAUTION = "caution"
    SERIOUS = "serious"


_INFO, _CAUTION, _SERIOUS = Severity


class WarningCode(DefinedEnum):
    def __init__(self, code: str, severity: Severity, meaning: str) -> None:
        self.severity, self.meaning = severity, meaning

    # Uploads of observations and forecasts
    COARSE_STEPS = auto(), _CAUTION, "A forecast's steps of 3 to 6 hours miss the days' extremes"
    COLUMNS_NOT_READ = auto(), _INFO, "A column that may hold temperatures was passed over"
    CONFLICTING_HOURS = auto(), _CAUTION, "Two readings at one time of day differ, so the day is doubted"
    CONFLICTING_VALUES = auto(), _CAUTION, "A day has two different values, and was left out"
    CONSTANT_RUNS = auto(), _CAUTION, "One value stands for a week or more, and is doubted"
    CROSSED_EXTREMES = auto(), _CAUTION, "A forecast day's maximum is below its minimum, and was left out"
    DAILY_MEAN_CHANGED = auto(), _CAUTION, "The upload changed the station's rule for the daily mean"
    DATES_SWAPPED = auto(), _INFO, "Days and months that a spreadsheet swapped were put back"
    DAYS_BEFORE_ISSUE = auto(), _INFO, "Days before a forecast's issue were left out"
    DOUBTED_IN_FILE = auto(), _CAUTION, "The file's own column marks values as doubted"
    EQUAL_EXTREMES = auto(), _CAUTION, "A day's maximum equals its minimum"
    ERROR_CELLS = auto(), _INFO, "A spreadsheet's errors were taken as missing"
    EXCEL_DATES = auto(), _INFO, "The dates were read as Excel's numbers"
    EXTREMES_UNUSED = auto(), _INFO, "Too few days have both extremes to replace the reported mean"
    FILES_SKIPPED = auto(), _INFO, "Files or sheets with no table of temperatures were passed over"
    FLAGS_NOT_READ = auto(), _CAUTION, "A column of quality flags was not read"
    FOOTER_SKIPPED = auto(), _INFO, "Lines under the table were passed over"
    FORECAST_UNUSUAL = auto(), _CAUTION, "The forecast is far from the station's season"
    HOURLY_DATA = auto(), _CAUTION, "Days were made from readings through the day"
    IMPOSSIBLE_VALUES = auto(), _CAUTION, "Values outside -90 to 58 C were left out"
    INCOMPLETE_DAYS = auto(), _CAUTION, "Days with too few hours were left out"
    LATE_START = auto(), _CAUTION, "The forecast starts days after its issue"
    LOST_SIGNS = auto(), _CAUTION, "Values amid a frost may have lost their minus, and are doubted"
    MAXIMUM_BELOW_MINIMUM = auto(), _CAUTION, "Days whose maximum is below their minimum are not used"
    MEAN_OUTSIDE_EXTREMES = auto(), _CAUTION, "A reported mean lies far outside its day's extremes"
    MEMBERS_MISSING = auto(), _CAUTION, "Some members of the ensemble lack a day"
    MISSING_DAYS = auto(), _CAUTION, "The upload has gaps"
    MORNING_STAMPS = auto(), _CAUTION, "Maxima that were read in the morning may be dated a day late"
    NO_DAILY_MEAN = auto(), _CAUTION, "The station has only one extreme, and so no daily mean"
    OPTION_NOT_USED = auto(), _INFO, "An option did not apply to the file"
    OTHER_CLIMATE = auto(), _SERIOUS, "The new days do not fit the station's climate"
    OTHER_STATION = auto(), _SERIOUS, "The upload changes stored days as another station's file would"
    PROVIDER_FLAGS = auto(), _INFO, "Values that failed the provider's check were left out"
    REPEATED_ROWS = auto(), _INFO, "Some values were given twice"
    REPORTED_MEAN_UNUSED = auto(), _CAUTION, "Days with only a reported mean are gaps under the midpoint rule"
    ROWS_NOT_READ = auto(), _CAUTION, "Some rows were passed over"
    SCALE_CHANGE = auto(), _CAUTION, "A stretch in another unit was left out"
    SEASON_MISSING = auto(), _CAUTION, "A whole season, or the same months of most years, are missing"
    SENTINEL_VALUES = auto(), _INFO, "Codes such as -9999 were taken as missing"
    SEVERAL_RUNS = auto(), _INFO, "The last of a day's several forecasts was read"
    SHORT_ROWS = auto(), _CAUTION, "Rows with too few cells were read from the left"
    SITE_CHANGED = auto(), _CAUTION, "The provider marks a move of the station"
    SOURCE_STATION_CHANGED = auto(), _CAUTION, "The file names another station than earlier uploads"
    SPIKES = auto(), _CAUTION, "Values stand far from their neighbours"
    STAMPS_MOVED = auto(), _INFO, "Rows were moved to the day that they are of"
    TOO_FEW_MEMBERS = auto(), _CAUTION, "Days that too few members have were left out"
    TWO_DIGIT_YEARS = auto(), _INFO, "The years have two digits, and their century was assumed"
    UNFINISHED_DAYS = auto(), _INFO, "Days that have not ended were left out"
    UNIT_DOUBTFUL = auto(), _CAUTION, "Another unit would fit the values too"
    UNIT_INFERRED = auto(), _INFO, "The unit was told from the values"
    UTC_DATES = auto(), _CAUTION, "Some days are UTC's, and not the station's own"
    VALUES_CORRECTED = auto(), _INFO, "The upload replaced stored values"
    ZEROS_FOR_MISSING = auto(), _CAUTION, "Zeros seem to stand for missing values"
    # Searches for breaks
    BREAK_DISPUTED = auto(), _CAUTION, "The neighbours disagree about a step"
    DATE_UNCERTAIN = auto(), _INFO, "A break lies in a gap of all the neighbours"
    DISTANT_NEIGHBOURS = auto(), _CAUTION, "No neighbour is closely correlated with the station"
    DRIFT = auto(), _CAUTION, "The station drifts against its neighbours"
    FEW_NEIGHBOURS = auto(), _CAUTION, "Too few neighbours confirm a break"
    MAY_BE_DRIFT = auto(), _CAUTION, "A drift fits nearly as well as a break"
    PERIOD_NOT_SEARCHED = auto(), _INFO, "No neighbour covers part of the period"
    SHORT_EXCURSION = auto(), _INFO, "The station strays for too short a time to be a break"
    TOO_MANY_STEPS = auto(), _CAUTION, "The search stopped at its limit of steps"
    WEAK_NEIGHBOURS = auto(), _CAUTION, "A costly step could have been missed"
    # Calibrations, and what is priced on them
    ADJUSTMENT_SHIFTS_WINDOW = auto(), _CAUTION, "The whole fitted window lies before an adjustment"
    ADJUSTMENT_WITHOUT_EFFECT = auto(), _INFO, "An adjustment changes no fitted day"
    CLS_NO_ANSWER = auto(), _INFO, "The paper's estimator had no answer, so moments were used"
    KAPPA_AT_LIMIT = auto(), _SERIOUS, "A fitted rate of decay was set to its limit"
    MANY_GAPS = auto(), _CAUTION, "Much of the fitted window is missing"
    MEAN_MISMATCH = auto(), _SERIOUS, "The model misses a month's or a season's mean"
    OUTLIERS = auto(), _CAUTION, "A few extreme residuals make much of the variance"
    RHO_CLIPPED = auto(), _CAUTION, "The fitted correlation was set to its limit"
    SHORT_COVER_MISMATCH = auto(), _CAUTION, "The model misses the spread of the first days"
    SHORT_RECORD = auto(), _CAUTION, "The fit rests on under ten years"
    SPREAD_MISMATCH = auto(), _CAUTION, "The model misses the spread of months or seasons"
    UNUSUAL_TREND = auto(), _CAUTION, "The station's own trend is far from the usual warming"
    VARIANCE_NOT_POSITIVE = auto(), _SERIOUS, "A fitted variance reached zero, and was damped"
    VOLATILITY_NOT_IDENTIFIED = auto(), _INFO, "The data show no stochastic variance, so shocks are Gaussian"
    # Indices, quotes and studies
    ADJUSTED_DAYS_CHANGED = auto(), _SERIOUS, "Adjusted days have changed since the fit"
    ADJUSTMENTS_NOT_APPLIED = auto(), _CAUTION, "The set's adjustments belong to another station"
    ALREADY_SETTLED = auto(), _INFO, "The period was over by the default valuation date"
    COLD_SPELL = auto(), _CAUTION, "A set with one kappa all year prices cold spells too low"
    DAILY_MEAN_MISMATCH = auto(), _SERIOUS, "The set was fitted on another daily mean"
    DAYS_FILLED = auto(), _CAUTION, "A rule made up missing days"
    EXTREME_DAYS = auto(), _CAUTION, "A set with no day shape or quantile map overprices extreme days"
    FAR_FROM_HISTORY = auto(), _CAUTION, "Burn and the normal fit are both far from the model's price"
    FITTED_AFTER_VALUATION_DATE = auto(), _CAUTION, "The set was fitted on days after the valuation date"
    FITTED_DAYS_CHANGED = auto(), _CAUTION, "Many fitted days have changed since the fit"
    FORECAST_BIAS_UNKNOWN = auto(), _CAUTION, "Too few earlier forecasts show the provider's bias"
    IMPLAUSIBLE_BASE = auto(), _SERIOUS, "The base or threshold is unlikely in that unit"
    IMPLAUSIBLE_FORECAST = auto(), _SERIOUS, "The forecast is far from the model's seasonal mean"
    IMPLAUSIBLE_STATE = auto(), _CAUTION, "The day's temperature is far from the seasonal mean"
    LIMIT_BELOW_TICK = auto(), _CAUTION, "The limit is less than one point's money"
    LONG_EXTRAPOLATION = auto(), _CAUTION, "A trend is carried far outside its data"
    NO_FORECAST = auto(), _CAUTION, "The cover has days within two weeks, and no forecast was used"
    PATHS_NOT_NEEDED = auto(), _INFO, "`paths` was given, and the transform needed none"
    PAYOUT_NEVER_VARIED = auto(), _CAUTION, "Every past year paid the same"
    PERIOD_BEFORE_MOVE = auto(), _SERIOUS, "Days to come lie before a move that the set adjusts for"
    PLAIN_PATHS_USED = auto(), _INFO, "The transform failed, so plain paths were used"
    PRESET_DAILY_MEAN = auto(), _SERIOUS, "A preset was used on the reported mean"
    RARE_PAYOUT = auto(), _CAUTION, "The price rests on a few paths"
    REPLAY_DIFFERS = auto(), _INFO, "A replay's price is not the original's"
    RISK_BEYOND_SAMPLE = auto(), _CAUTION, "The risk level lies beyond what the years or paths can show"
    SHORT_FORECAST = auto(), _CAUTION, "The forecast ends before days that others forecast well"
    SHORT_HISTORY = auto(), _CAUTION, "The price rests on under ten past years"
    SKEW_MISMATCH = auto(), _CAUTION, "The model's days lean the other way than the station's"
    STALE_DATA = auto(), _CAUTION, "The latest observations or past years are old"
    STALE_FORECAST = auto(), _CAUTION, "The forecast is two days old or more, or has no open day"
    STATION_MISMATCH = auto(), _SERIOUS, "The set was fitted on another station"
    STRIKE_OUT_OF_RANGE = auto(), _CAUTION, "A strike is far outside the index's likely range"
    STRIKE_QUANTILE_MISSED = auto(), _CAUTION, "No strike gives a binary the chance that was asked for"
    TOLERANCE_NOT_REACHED = auto(), _CAUTION, "The simulation ended above its tolerance"
    UNREPORTED_DAYS = auto(), _CAUTION, "Past days that the station has not sent are modelled"
    WINTER_MINIMUM = auto(), _CAUTION, "A set with one kappa all year overprices a winter's coldest day"
    YEARS_LEFT_OUT = auto(), _CAUTION, "Past years were left out for missing days"
    # Baskets and books
    BOOK_FORECAST_DIFFERS = auto(), _SERIOUS, "The quote and the book have different forecasts"
    CURRENCY_MISMATCH = auto(), _SERIOUS, "A position's preset is not in the book's currency"
    FEW_TAIL_SCENARIOS = auto(), _CAUTION, "Under 100 scenarios lie beyond the risk level"
    MIXED_MODELS = auto(), _CAUTION, "Models with and without a slow factor are joined"
    PREMIUM_MISSING = auto(), _INFO, "A position has no premium"
    RARE_POSITIONS = auto(), _CAUTION, "A contract pays too seldom for the scenarios to show"
    SEVERAL_FITS = auto(), _CAUTION, "A station is bought and sold on different parameter sets"
    SHORT_COMMON_RECORD = auto(), _CAUTION, "Two stations have under 15 years in common"
    SHORT_COVER_DEPENDENCE = auto(), _CAUTION, "A short cover's days are correlated as months are"
    SPREAD_BETWEEN_STATIONS = auto(), _CAUTION, "A spread's stations are correlated by months alone"
    # Backtests
    FEW_PAYOUTS = auto(), _CAUTION, "The contract paid in too few years to judge its price"
    FORECASTS_MISSING = auto(), _CAUTION, "A forecaster had no answer in some years"


def severity_of(code: str) -> Severity:
    """A stored result may hold a code that is no longer given."""
    known = WarningCode.__members__.get(code.upper())
    return known.severity if known else Severity.CAUTION


@dataclass(frozen=True)
class ResultWarning:
    """It travels with a result. `message` says what happened, and what was done about it."""

    code: WarningCode
    message: str

    @classmethod
    def of_stored(cls, stored: Mapping[str, Any]) -> Self:
        """A code that is no longer given stays as it was written."""
        return cls(WarningCode.__members__.get(stored["code"].upper(), stored["code"]), stored["message"])

    def prefixed(self, words: str) -> Self:
        return replace(self, message=f"{words} {self.message}")


def listed(names: Sequence[str]) -> str:
    more = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + (f" and {more:,} more" if more > 0 else "")


def figure(value: float, digits: int) -> str:
    """Money to that many digits, with no exponent however large it is, and never with one decimal."""
    text = f"{float(f'{value:.{digits}g}'):,.15g}"
    return text + "0" * (text[-2:-1] == ".")


def gathered(parts: Sequence[tuple[str, Iterable[ResultWarning]]]) -> Iterator[ResultWarning]:
    """The warnings of several named parts, one for each code, so that they stay few enough to be read."""
    by_code: dict[WarningCode, list[tuple[str, str]]] = {}
    for name, warnings in parts:
        for warning in warnings:
            by_code.setdefault(warning.code, []).append((name, warning.message))
    for code, said in by_code.items():
        first, message = said[0]
        names = list(dict.fromkeys(name for name, _ in said))
        if all(text == message for _, text in said):
            yield ResultWarning(code, message if len(said) == len(parts) else f"For {listed(names)}: {message}")
        else:
            others = f" Likewise for {listed(names[1:])}." if names[1:] else ""
            yield ResultWarning(code, f"For {first}: {message}{others}")
