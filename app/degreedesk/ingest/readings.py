"""What every reader gives."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from enum import Enum
from functools import reduce
from typing import TYPE_CHECKING

import numpy as np

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.ingest.findings import listed
from degreedesk.ingest.record import ELEMENTS
from degreedesk.ingest.words.unit_clues import UnitClue
from degreedesk.quant.numerics.arrays import Dates, Floats, Mask

if TYPE_CHECKING:
    from degreedesk.ingest.hours.seams import Ends

_SHOWN = 100


class Basis(Enum):
    """Why a column is taken for an element, in the words of the report. The last two are guesses."""

    OPTION = "The request names it"
    FORMAT = "The provider's format defines it"
    NAME = "Its name says so"
    TEMPERATURE = "Its name says that it is a temperature"
    WORD = "Its name suggests it"

    @property
    def is_guess(self) -> bool:
        return self in (Basis.TEMPERATURE, Basis.WORD)


@dataclass(frozen=True, eq=False)
class Readings:
    """Values of one element as written, in any order and perhaps with a date twice. None is NaN."""

    element: int
    dates: Dates
    values: Floats
    clue: UnitClue | None
    column: str = ""
    basis: Basis = Basis.FORMAT
    # What else speaks for the column, or was done to it.
    remarks: tuple[str, ...] = ()
    from_hours: bool = False
    # The days that run from midnight UTC, or on another clock than the station's.
    utc_dates: Dates = field(default_factory=lambda: np.empty(0, "M8[D]"))

    def where(self, keep: Mask) -> "Readings":
        return replace(self, dates=self.dates[keep], values=self.values[keep])


def paired(*several: Readings) -> Floats:
    """A row for each, on the days that all of them have, in order. In Celsius if each has a unit of its own."""
    days = reduce(np.intersect1d, (readings.dates for readings in several))
    rows = [readings.values[np.intersect1d(readings.dates, days, return_indices=True)[1]] for readings in several]
    scales = [readings.clue.scale for readings in several if readings.clue]
    if len(scales) == len(several):
        rows = [scale.to_celsius(row) for scale, row in zip(scales, rows, strict=True)]
    return np.array(rows)


@dataclass
class Source:
    """One file or sheet, or one member of the ensemble that it holds."""

    format: str
    readings: list[Readings]
    station: str | None = None
    name: str | None = None
    # Of a forecast, as far as its file states them.
    member: str = ""
    issued: date | datetime | None = None
    provider: str | None = None
    # Of a table of hours, those that another file may make whole days of.
    ends: "Ends | None" = None

    @property
    def columns(self) -> dict[str, str]:
        return {ELEMENTS[readings.element]: readings.column for readings in self.readings if readings.column}


class NoTableError(Refusal):
    """Not a table of temperatures. An archive or a workbook may hold such things beside its data."""


class AnotherTableError(Refusal):
    """A header stands among the rows."""


class OtherStationError(Refusal):
    """The file lacks the station asked for, which another file of the upload may hold."""


def choose_station(stations: dict[str, str], wanted: str | None, total: int | None = None) -> str:
    """One of the ids of `stations`, which maps them to names. `total` is their number, if it is only a shortlist."""
    total = total or len(stations)
    choices = listed([f"{id[:40]} ({name[:40]})" if name else id[:40] for id, name in stations.items()], _SHOWN, total)
    if wanted is None:
        matches = list(stations)
    else:
        matches = [id for id in stations if same_station(id, wanted)]
        matches = matches or [id for id, name in stations.items() if same_station(name, wanted)]
    if len(matches) == 1:
        return matches[0]
    if matches:
        detail = f"The upload holds {total:,} stations. Set `source_station` to one of: {choices}."
        raise Refusal(ErrorCode.SEVERAL_STATIONS, detail, "source_station")
    detail = f"There is no station {wanted!r} in the upload. Set `source_station` to one of: {choices}."
    raise OtherStationError(ErrorCode.UNKNOWN_SOURCE_STATION, detail, "source_station")


def shortlist(stations: Iterable[tuple[str, str]], wanted: str | None) -> dict[str, str]:
    """Of any number of ids with their names, those that a refusal lists and those that may be the wanted one."""
    return {
        id: name
        for at, (id, name) in enumerate(stations)
        if at < _SHOWN or (wanted and (same_station(id, wanted) or same_station(name, wanted)))
    }


def same_station(first: str, second: str) -> bool:
    # Spreadsheets drop the zeros in front of a number.
    return first.strip().lstrip("0").casefold() == second.strip().lstrip("0").casefold()
