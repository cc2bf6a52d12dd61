"""Settles which column is which, from the reader's knowledge and the client's options."""

from dataclasses import dataclass

from app.errors import InvalidError
from app.stations.findings import Findings
from app.stations.options import UploadOptions
from app.stations.readers import vocabulary
from app.stations.readers.general import Flag, Reader
from app.stations.readers.readings import NoTableError
from app.stations.readers.table import Header
from app.stations.record import ELEMENTS


@dataclass(frozen=True)
class Layout:
    dates: list[int]
    time: int | None
    station: int | None
    station_name: int | None
    # The column of each element; or in long form one column of values, and one that says which element each is.
    elements: dict[int, int]
    long_form: tuple[int, int] | None
    flags: dict[int, Flag]
    unit: int | None

    @property
    def values(self) -> list[int]:
        return [self.long_form[1]] if self.long_form else list(self.elements.values())

    @property
    def columns(self) -> set[int]:
        optional = (self.time, self.station, self.station_name, self.unit, *(self.long_form or ()))
        flags = (flag.column for flag in self.flags.values())
        return {*self.dates, *self.values, *flags, *(at for at in optional if at is not None)}


def monthly_refusal() -> InvalidError:
    detail = "The file holds monthly data, a row for each month. Prices need daily values: download the daily series."
    return NoTableError("monthly_data", detail)


def lay_out(header: Header, reader: Reader, options: UploadOptions, findings: Findings) -> Layout:
    date = _named(header, options.date_column, "date_column")
    if date is None and reader.is_monthly(header):
        raise monthly_refusal()
    dates = reader.dates(header) if date is None else [date]
    elements = _elements(header, reader, options, findings)
    long_form = None if elements else reader.long_form(header)
    columns = f"The columns are {header.describe()}." if any(header.names) else "The table has no header."
    if not elements and not long_form:
        raise NoTableError(
            "no_temperature_column",
            f"No column is known to hold air temperature. {columns} Set `tmax_column` and `tmin_column`, or "
            "`tavg_column`, to a column's name or number.",
            "tmax_column",
        )
    if not dates:
        raise InvalidError(
            "no_date_column",
            f"No one column is known to hold the date. {columns} Set `date_column` to its name or number. Each row "
            "needs its own date, or a year, a month and a day.",
            "date_column",
        )
    time = _named(header, options.time_column, "time_column")
    if time is None:
        time = header.find(name for name in vocabulary.TIME if header.find([name]) not in dates)
    station = _named(header, options.station_column, "station_column")
    name = header.find(vocabulary.STATION_NAME)
    if station is None:
        station = header.find([*reader.station_names, *vocabulary.STATION_NAME])
    values = [long_form[1]] if long_form else list(elements.values())
    flags = {at: flag for at in values if (flag := reader.flag(header, at))}
    if type(reader) is Reader and (unread := [at for at, text in enumerate(header.names) if vocabulary.is_flag(text)]):
        findings.note(
            "flags_not_read",
            f"The columns {header.describe(unread)} look like quality flags, whose codes are not known, so every "
            "value was taken. Empty the cells of any that failed.",
        )
    return Layout(dates, time, station, name, elements, long_form, flags, header.find(["unit", "units"]))


def _elements(header: Header, reader: Reader, options: UploadOptions, findings: Findings) -> dict[int, int]:
    named = {
        element: at
        for element, wanted in enumerate(options.element_columns)
        if (at := _named(header, wanted, f"{ELEMENTS[element]}_column")) is not None
    }
    if len(set(named.values())) < len(named):
        raise InvalidError("ambiguous_columns", "One column is named for two elements. Give each its own.")
    chosen = dict(named)
    for element, columns in reader.candidates(header).items():
        columns = [at for at in columns if at not in named.values()]
        if element in named or not columns:
            continue
        option = f"{ELEMENTS[element]}_column"
        doubt = f"Each of the columns {header.describe(columns)} could be {ELEMENTS[element]}"
        if len(columns) == 1:
            chosen[element] = columns[0]
        elif named:
            findings.note("columns_not_read", f"{doubt}, so none was read. Set `{option}` to read one.")
        else:
            raise InvalidError("ambiguous_columns", f"{doubt}. Set `{option}` to one's name or number.", option)
    return dict(sorted(chosen.items()))


def _named(header: Header, wanted: str | None, option: str) -> int | None:
    if wanted is None:
        return None
    columns = header.named(wanted)
    if len(columns) == 1:
        return columns[0]
    if columns:
        detail = f"The columns {header.describe(columns)} share a name. Set `{option}` to the number of one."
        raise InvalidError("ambiguous_columns", detail, option)
    detail = f"There is no column {wanted!r}. Set `{option}` to the name or number of one of {header.describe()}."
    raise NoTableError("unknown_column", detail, option)
