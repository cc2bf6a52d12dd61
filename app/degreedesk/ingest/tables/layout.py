"""Settles which column is which, from the reader's knowledge and the client's options."""

from dataclasses import dataclass, field

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.ingest.findings import Findings, quoted
from degreedesk.ingest.readings import Basis, NoTableError, choose_station
from degreedesk.ingest.record import DOUBTED_COLUMN, ELEMENTS, TAVG, TMAX, TMIN, UTC_DAY_COLUMN
from degreedesk.ingest.tables.general import Flag, Reader
from degreedesk.ingest.tables.table import Header
from degreedesk.ingest.words import vocabulary
from degreedesk.ingest.words.spelling import key
from degreedesk.schemas.stations.upload_options import UploadOptions
from degreedesk.warnings import WarningCode

_Candidates = dict[int, list[int]]


@dataclass(frozen=True)
class Layout:
    dates: list[int]
    time: int | None
    minute: int | None
    station: int | None
    station_name: int | None
    # The station, where the header names it and no column does.
    named_station: str | None
    # The column of each element; or in long form one column of values, and one that says which element each is.
    elements: dict[int, int]
    long_form: tuple[int, int] | None
    flags: dict[int, list[Flag]]
    unit: int | None
    # Those of an export, which name the elements that are doubted or of a UTC day.
    doubted: int | None
    utc_day: int | None
    side_columns: list[int]
    # Other columns of dates, which may show the order of day and month.
    other_dates: list[int] = field(default_factory=list)

    @property
    def stamp_columns(self) -> list[int]:
        return [at for at in (self.dates[-1], self.time) if at is not None]

    @property
    def values(self) -> list[int]:
        return [self.long_form[1]] if self.long_form else list(self.elements.values())

    @property
    def value_columns(self) -> set[int]:
        """Those that are still needed once the rows are dated."""
        flags = (at for flags in self.flags.values() for flag in flags for at in flag.columns)
        remarks = (at for at in (self.unit, self.doubted, self.utc_day) if at is not None)
        return {*self.values, *flags, *self.side_columns, *remarks, *(self.long_form or ())}

    @property
    def columns(self) -> set[int]:
        optional = (self.time, self.minute, self.station, self.station_name)
        return {*self.dates, *self.value_columns, *(at for at in optional if at is not None)}


def monthly_refusal() -> Refusal:
    detail = "The file holds monthly data, a row for each month. Prices need daily values: download the daily series."
    return NoTableError(ErrorCode.MONTHLY_DATA, detail)


def lay_out(header: Header, reader: Reader, options: UploadOptions, findings: Findings) -> Layout:
    date = named_column(header, options.date_column, "date_column")
    if date is None and reader.is_monthly(header):
        raise monthly_refusal()
    dates = reader.dates(header) if date is None else [date]
    station = named_column(header, options.station_column, "station_column")
    if station is None:
        station = header.find([*reader.station_names, *vocabulary.STATION_NAME])
    named_station, candidates = None, reader.candidates(header)
    if station is None:
        named_station, candidates = _station_in_header(header, reader, candidates, options)
    elements = _elements(header, reader, candidates, options, findings)
    long_form = None if elements else reader.long_form(header)
    columns = f"The columns are {header.describe()}." if any(header.names) else "The table has no header."
    if other := next(filter(vocabulary.labels_another_subject, header.above), None):
        columns += f" Those under {quoted(other)} are not of the air."
    if not "".join(header.names).replace("°", "").isascii():
        columns += " If those names are garbled, set `encoding`."
    if not elements and not long_form:
        raise NoTableError(
            ErrorCode.NO_TEMPERATURE_COLUMN,
            f"No column is known to hold air temperature. {columns} Set `tmax_column` and `tmin_column`, or "
            "`tavg_column`, to a column's name or number.",
            "tmax_column",
        )
    if not dates:
        raise Refusal(
            ErrorCode.NO_DATE_COLUMN,
            f"No one column is known to hold the date. {columns} Set `date_column` to its name or number. Each row "
            "needs its own date, or a year, a month and a day.",
            "date_column",
        )
    time = named_column(header, options.time_column, "time_column")
    if time is None:
        time = header.find(name for name in vocabulary.TIME if header.find([name]) not in dates)
    values = [long_form[1]] if long_form else list(elements.values())
    flags = {at: [flag for flag in reader.flags(header, at) if flag] for at in values}
    if reader.is_general and (unread := [at for at, text in enumerate(header.names) if vocabulary.is_flag(text)]):
        findings.note(
            WarningCode.FLAGS_NOT_READ,
            f"The columns {header.describe(unread)} look like quality flags, whose codes are not known, so every "
            "value was taken. Empty the cells of any that failed.",
        )
    return Layout(
        dates=dates,
        time=time,
        minute=reader.minute_column(header),
        station=station,
        station_name=header.find(vocabulary.STATION_NAME),
        named_station=named_station,
        elements=elements,
        long_form=long_form,
        flags=flags,
        unit=header.find(["unit", "units"]),
        doubted=header.find([DOUBTED_COLUMN]),
        utc_day=header.find([key(UTC_DAY_COLUMN)]),
        side_columns=[side for at in values for side in reader.side_columns(header, at)],
    )


def _station_in_header(
    header: Header, reader: Reader, candidates: _Candidates, options: UploadOptions
) -> tuple[str | None, _Candidates]:
    """The station that is named above the table or above its columns, and the candidates that are its own."""
    wanted = options.source_station
    across = dict(enumerate(reader.stations_across(header, wanted)))
    claimed = sorted(at for columns in candidates.values() for at in columns if across.get(at))
    # Columns given by number are a choice of station too.
    given = [found[0] for name in options.element_columns if name and len(found := header.named(name)) == 1]
    if stations := {across[at]: "" for at in given or claimed if across.get(at)}:
        station = choose_station(stations, wanted)
        own = {element: [at for at in columns if across.get(at) == station] for element, columns in candidates.items()}
        return station, own
    stations = reader.stations_above(header, wanted)
    return choose_station(stations, wanted) if stations else None, candidates


def _elements(
    header: Header, reader: Reader, candidates: _Candidates, options: UploadOptions, findings: Findings
) -> dict[int, int]:
    named = {
        element: at
        for element, wanted in enumerate(options.element_columns)
        if (at := named_column(header, wanted, f"{ELEMENTS[element]}_column")) is not None
    }
    if len(set(named.values())) < len(named):
        raise Refusal(ErrorCode.AMBIGUOUS_COLUMNS, "One column is named for two elements. Give each its own.")
    chosen = dict(named)
    for element, columns in sorted(candidates.items()):
        columns = [at for at in columns if at not in named.values()]
        if element in named or not columns:
            continue
        option = f"{ELEMENTS[element]}_column"
        extremes = [reader.basis(header.names[chosen[extreme]]) for extreme in (TMAX, TMIN) if extreme in chosen]
        spare = element == TAVG and len(extremes) == 2 and not any(basis.is_guess for basis in extremes)
        if not (doubt := _doubt(header, reader, element, columns)):
            chosen[element] = columns[0]
        elif named or spare:
            findings.note(
                WarningCode.COLUMNS_NOT_READ, f"{doubt}, so none was read for it. Set `{option}` to read one."
            )
        else:
            detail = f"{doubt}. Set `{option}` to the name or number of the column to read."
            raise Refusal(ErrorCode.AMBIGUOUS_COLUMNS, detail, option)
    return dict(sorted(chosen.items()))


def _doubt(header: Header, reader: Reader, element: int, columns: list[int]) -> str | None:
    if len(columns) > 1:
        return f"Each of the columns {header.describe(columns)} could be {ELEMENTS[element]}"
    basis = reader.basis(header.names[columns[0]])
    label = header.above[columns[0]] if columns[0] < len(header.above) else ""
    # A logger's name for a variable, and no title that spreads over all the columns.
    if basis is Basis.WORD and "_" in label and label != header.above[0] and not vocabulary.meaning(label):
        return f"The column {header.describe(columns)} stands under {quoted(label)}, which may not be air temperature"
    subject = vocabulary.other_subject(" ".join(header.preamble), header.names, basis is not Basis.WORD)
    if reader.is_general and subject:
        return (
            f"The title speaks of {subject!r}, and the column {header.describe(columns)} may not hold air temperature"
        )
    return None


def named_column(header: Header, wanted: str | None, option: str) -> int | None:
    if wanted is None:
        return None
    columns = header.named(wanted)
    if len(columns) == 1:
        return columns[0]
    if columns:
        detail = f"The columns {header.describe(columns)} share a name. Set `{option}` to the number of one."
        raise Refusal(ErrorCode.AMBIGUOUS_COLUMNS, detail, option)
    detail = f"There is no column {wanted!r}. Set `{option}` to the name or number of one of {header.describe()}."
    raise NoTableError(ErrorCode.UNKNOWN_COLUMN, detail, option)
