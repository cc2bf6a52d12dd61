"""Refusals, and every code that one can have. The OpenAPI document and the docs' table are made from these."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from enum import auto

from degreedesk.enums import DefinedEnum

_WITHOUT_DEMO = (
    "The examples use the demo's ids, which `degreedesk serve --demo` adds. Otherwise put in your own: create a "
    "station, upload its file and calibrate it."
)


class ErrorCode(DefinedEnum):
    def __init__(self, code: str, status: int, meaning: str) -> None:
        self.status, self.meaning = status, meaning

    INVALID_API_KEY = auto(), 401, "The API key is not known"
    MISSING_API_KEY = auto(), 401, "The service has API keys, and none was sent"
    FOREIGN_HOST = auto(), 403, "The `Host` is not one that the service answers to"
    FOREIGN_ORIGIN = auto(), 403, "The page's `Origin` is not allowed"
    READ_ONLY_KEY = auto(), 403, "The API key may only read"
    BACKTEST_NOT_FOUND = auto(), 404, "No backtest has that id"
    BOOK_NOT_FOUND = auto(), 404, "No book has that id"
    FORECAST_NOT_FOUND = auto(), 404, "No forecast has that id"
    JOB_NOT_FOUND = auto(), 404, "No job has that id"
    NOT_FOUND = auto(), 404, "There is no such route"
    PARAMETER_SET_NOT_FOUND = auto(), 404, "No parameter set has that id"
    POSITION_NOT_FOUND = auto(), 404, "The book has no position with that id"
    QUOTE_NOT_FOUND = auto(), 404, "No quote has that id"
    REVISION_NOT_FOUND = auto(), 404, "The station has no such revision"
    SENSITIVITY_STUDY_NOT_FOUND = auto(), 404, "No study has that id"
    STATION_NOT_FOUND = auto(), 404, "No station has that id"
    VALUATION_NOT_FOUND = auto(), 404, "The book has no valuation with that id"
    METHOD_NOT_ALLOWED = auto(), 405, "The route does not take that method"
    REQUEST_TIMEOUT = auto(), 408, "The request came too slowly"
    BOOK_IN_USE = auto(), 409, "A quote or a job needs the book"
    CONFLICT = auto(), 409, "Another request changed what this one relies on"
    DELETED_MEANWHILE = auto(), 409, "What the request reads was deleted while it was priced"
    FORECAST_IN_USE = auto(), 409, "A result or a job needs the forecast"
    JOB_FINISHED = auto(), 409, "The job has ended already"
    OTHER_STATION = auto(), 409, "The upload seems to be of another place"
    PARAMETER_SET_IN_USE = auto(), 409, "A result, a position or a job needs the parameter set"
    STATION_IN_USE = auto(), 409, "A parameter set, a result, a position or a job needs the station"
    VALUATION_IN_USE = auto(), 409, "A quote or a job needs the valuation"
    BODY_TOO_LARGE = auto(), 413, "The body is over its size limit"
    UPLOAD_TOO_LARGE = auto(), 413, "The upload unpacks to too many bytes, rows, cells or files"
    UNSUPPORTED_MEDIA_TYPE = auto(), 415, "The body is of a kind that the route does not read"
    ADJUSTED_DAYS_CHANGED = auto(), 422, "Days that the parameter set adjusts have changed since its fit"
    ALREADY_SETTLED = auto(), 422, "The period is over, so the index has no quantiles or sensitivities"
    AMBIGUOUS_COLUMNS = auto(), 422, "More than one column could hold an element"
    AMBIGUOUS_DATES = auto(), 422, "The dates can be read in two ways"
    AMBIGUOUS_STAMPS = auto(), 422, "A daily row's time may mark its day's start or its end"
    BOOK_FORECAST_DIFFERS = auto(), 422, "The quote and the book's valuation have different forecasts"
    CONFLICTING_FIELDS = auto(), 422, "Two fields contradict each other"
    CONFLICTING_VALUES = auto(), 422, "Most days are given twice, with different values"
    CROSSED_EXTREMES = auto(), 422, "A forecast's maxima are mostly below its minima"
    CURRENCY_MISMATCH = auto(), 422, "The contract is in another currency than the book"
    DAILY_MEAN_MISMATCH = auto(), 422, "The parameter set was fitted on another daily mean than the contract's"
    DAILY_MEAN_UNAVAILABLE = auto(), 422, "The station has no day under that rule for the daily mean"
    ELEMENT_MISMATCH = auto(), 422, "The parameter set is of another element than the contract's"
    ELEMENT_UNAVAILABLE = auto(), 422, "The station or forecast lacks that element"
    EMPTY_BASKET = auto(), 422, "Every station's weights add up to 0"
    EMPTY_UPLOAD = auto(), 422, "The upload has no rows of data"
    ERROR_REPLY = auto(), 422, "The file is a provider's error, saved in place of the data"
    EXPORT_TOO_LARGE = auto(), 422, "Too many rows match for one CSV file"
    FFT_NOT_EXACT = auto(), 422, "The transform cannot price this payoff exactly"
    FIELD_NOT_APPLICABLE = auto(), 422, "A field does not belong to this index, payoff, model or method"
    FITTED_AFTER_VALUATION_DATE = auto(), 422, "The parameter set has seen over a year past the valuation date"
    FITTED_DAYS_CHANGED = auto(), 422, "Many of the fitted days have changed since the fit"
    FORECAST_AFTER_VALUATION_DATE = auto(), 422, "The forecast was not yet known on the valuation date"
    FORECAST_FILE = auto(), 422, "A forecast was sent as observations"
    FORECAST_IN_THE_PAST = auto(), 422, "All of a forecast's days lie before its issue"
    FORECAST_STATION_MISMATCH = auto(), 422, "The forecast is for another station"
    FORECAST_TOO_LONG = auto(), 422, "The forecast reaches too far beyond its issue"
    FUTURE_DATES = auto(), 422, "The upload's days have not ended, or not begun"
    GAMMA_FIT_IMPOSSIBLE = auto(), 422, "No gamma distribution fits the past years"
    HORIZON_TOO_LONG = auto(), 422, "The period ends over ten years after the valuation date"
    IDEMPOTENCY_KEY_REUSED = auto(), 422, "The key was used for a different request"
    IDENTICAL_EXTREMES = auto(), 422, "One element stands in the columns of both extremes"
    IMPLAUSIBLE_BASE = auto(), 422, "The base or threshold is unlikely in that unit"
    IMPLAUSIBLE_FIT = auto(), 422, "A fitted parameter is outside the range that can be priced"
    IMPLAUSIBLE_FORECAST = auto(), 422, "The forecast is far from any weather, or from the station's"
    IMPLAUSIBLE_STATE = auto(), 422, "The given temperature is far from the model's seasonal mean"
    INVALID_CHOICE = auto(), 422, "A word is none of the field's choices"
    INVALID_CURSOR = auto(), 422, "The cursor is not one that a list gave"
    INVALID_DATE = auto(), 422, "The value names no day, or could name two"
    INVALID_IDEMPOTENCY_KEY = auto(), 422, "The key is not 1 to 255 ASCII characters"
    INVALID_JSON = auto(), 422, "The upload is not JSON of the expected form"
    INVALID_MULTIPART = auto(), 422, "The multipart body cannot be read"
    INVALID_PARAMETERS = auto(), 422, "The parameters do not make up their model"
    INVALID_PAYMENT_DATE = auto(), 422, "The payment is not within two years from the period's end"
    INVALID_PERIOD = auto(), 422, "The period ends before it starts"
    INVALID_REQUEST = auto(), 422, "A field is unknown, of the wrong type, or outside its limits"
    INVALID_STRIKES = auto(), 422, "The upper strike is below the lower"
    INVALID_TRADE_DATE = auto(), 422, "The trade date is not between the valuation date and the payment"
    INVALID_WINDOW = auto(), 422, "The window to fit or search ends before it starts"
    INVALID_YEARS = auto(), 422, "A backtest's years are out of order, or none can be tested"
    ISSUED_CONTRADICTION = auto(), 422, "`issued` contradicts the forecast's own time of issue"
    ISSUED_REQUIRED = auto(), 422, "The forecast does not say when it was made"
    JSON_TOO_DEEP = auto(), 422, "The JSON is nested too deeply"
    LADDER_TOO_LARGE = auto(), 422, "There are too many rungs or payoffs"
    LIMIT_TOO_SMALL = auto(), 422, "The limit is under a thousandth of the tick"
    LOST_SIGNS = auto(), 422, "The series seems to have lost its minus signs"
    MAXIMUM_BELOW_MINIMUM = auto(), 422, "The maxima are mostly below the minima"
    METHOD_NOT_APPLICABLE = auto(), 422, "The method cannot price this index or basket"
    MISSING_BASE = auto(), 422, "Degree days were asked for with no `base`"
    MISSING_DAYS = auto(), 422, "Days of the period are missing, doubted or unreported"
    MISSING_FIELD = auto(), 422, "A field that these terms need is absent"
    MIXED_DATE_ORDER = auto(), 422, "The dates put day and month in different orders"
    MIXED_UNITS = auto(), 422, "One column has two units"
    MONTHLY_DATA = auto(), 422, "The table has months, and not days"
    NEIGHBOUR_IS_COPY = auto(), 422, "A neighbour's record copies the station's"
    NEIGHBOUR_IS_STATION = auto(), 422, "A neighbour is the station itself"
    NO_DATE_COLUMN = auto(), 422, "No column holds the dates"
    NO_MEMBERS = auto(), 422, "No row names a member of the ensemble"
    NO_OBSERVATIONS = auto(), 422, "The station has no usable day"
    NO_TEMPERATURE_COLUMN = auto(), 422, "No column holds temperatures"
    NO_VALUES = auto(), 422, "No usable temperature is left after the checks"
    NO_VARIABILITY = auto(), 422, "The temperatures hardly change, so there is nothing to fit"
    NOTHING_TO_UNDO = auto(), 422, "The revision has no change that still stands"
    ONE_READING_A_DAY = auto(), 422, "One reading a day is no daily mean"
    PARAMETER_OUT_OF_RANGE = auto(), 422, "A study takes a parameter outside the range that can be priced"
    PERIOD_BEFORE_MOVE = auto(), 422, "Days still to come lie before a move that the parameter set adjusts for"
    PERIOD_TOO_LONG = auto(), 422, "The period has too many days"
    PRESET_DAILY_MEAN = auto(), 422, "A preset was used on the reported mean"
    REPEATED_NEIGHBOUR = auto(), 422, "A neighbour is named twice, or copies another"
    SCALE_CHANGE = auto(), 422, "Most of the upload seems to be in another unit than the station's"
    SEVERAL_FORECASTS = auto(), 422, "The upload holds more than one forecast"
    SEVERAL_STATIONS = auto(), 422, "The upload holds more than one station"
    STALE_DATA = auto(), 422, "No date is given, and past days of the period are unreported"
    STATION_MISMATCH = auto(), 422, "The parameter set was fitted on another station"
    STATION_REQUIRED = auto(), 422, "The request needs observations, and names no station"
    STRIKE_IN_POINTS_REQUIRED = auto(), 422, "A position's strike was given as a quantile"
    TOO_FEW_HOURS = auto(), 422, "No day has enough hourly readings"
    TOO_FEW_MEMBERS = auto(), 422, "No day has values from enough of the ensemble's members"
    TOO_FEW_SCENARIOS = auto(), 422, "Under ten scenarios lie beyond the risk level"
    TOO_LITTLE_DATA = auto(), 422, "The record is too short for the fit, search or backtest"
    TOO_LITTLE_HISTORY = auto(), 422, "There are under three usable past years"
    TOO_LITTLE_IN_COMMON = auto(), 422, "Two stations have under five years in common"
    TOO_LITTLE_OVERLAP = auto(), 422, "A neighbour shares under 48 months with the station"
    TOO_MANY_MEMBERS = auto(), 422, "The ensemble has too many members"
    TOO_MANY_POSITIONS = auto(), 422, "The book is full"
    TOO_MANY_STATIONS = auto(), 422, "The book has too many stations or parameter sets"
    TOO_MUCH_WORK = auto(), 422, "The request would take too long, even as a job"
    TRANSFORM_TOO_SLOW = auto(), 422, "The characteristic function decays too slowly to be inverted"
    UNIT_CONTRADICTION = auto(), 422, "`unit` contradicts the file or its values"
    UNIT_REQUIRED = auto(), 422, "The values fit more than one unit, or none"
    UNKNOWN_COLUMN = auto(), 422, "An option names a column that the table lacks"
    UNKNOWN_REVISION = auto(), 422, "The request names a revision that the station lacks"
    UNKNOWN_SHEET = auto(), 422, "The workbook has no such sheet"
    UNKNOWN_SOURCE_STATION = auto(), 422, "The file has no such station"
    UNREADABLE_FILE = auto(), 422, "The file is damaged, or of a kind that is not read"
    UNREADABLE_ROW = auto(), 422, "A row cannot be read"
    UNRECOGNISED_FILE = auto(), 422, "No table of dates and temperatures was found"
    UNUSED_BASE = auto(), 422, "`base` was given for an index that has none"
    UTC_OFFSET_REQUIRED = auto(), 422, "The hours are in UTC, and the station's offset is not known"
    RATE_LIMITED = auto(), 429, "Too many requests were sent this minute"
    TOO_MANY_JOBS = auto(), 429, "Too many jobs are waiting"
    HEADERS_TOO_LARGE = auto(), 431, "The URL and the headers are over their size limit"
    INTERNAL_ERROR = auto(), 500, "The service met a fault"
    WORKER_LOST = auto(), 500, "A job's worker died each time that it was tried"
    DATABASE_UNAVAILABLE = auto(), 503, "The database is not answering, or cannot store anything"
    OVERLOADED = auto(), 503, "Too many requests or uploads are waiting"


class Refusal(Exception):
    """`detail` names the cause and the remedy. `faults` has each field at fault, with what is wrong there."""

    def __init__(self, code: ErrorCode, detail: str, field: str | None = None) -> None:
        super().__init__(detail)
        self.code, self.detail = code, detail
        self.faults = [(field, detail)] if field else []

    @property
    def field(self) -> str | None:
        return self.faults[0][0] if self.faults else None


class NotFound(Refusal):
    def __init__(self, code: ErrorCode, id: str, field: str | None = None) -> None:
        kind = code.removesuffix("_not_found").replace("_", " ")
        remedy = _WITHOUT_DEMO if id.partition("_")[2].startswith("demo") else "Check the id against the list of them."
        super().__init__(code, f"There is no {kind} with the id {id!r}. {remedy}", field)


class StartError(Exception):
    """Why a process cannot start, and what to do about it."""


@contextmanager
def blaming(subject: str, field_for: Callable[[str], str | None]) -> Iterator[None]:
    """A refusal inside it is about one part of a request, which it then names. `field_for` gives that part's fields."""
    try:
        yield
    except Refusal as error:
        error.detail, field = f"{subject}: {error.detail}", error.field and field_for(error.field)
        error.faults = [(field, error.detail)] if field else []
        raise
