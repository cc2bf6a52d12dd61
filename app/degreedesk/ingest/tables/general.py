"""Which columns of a table to read, and how. A provider's reader changes only what its format does differently."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from itertools import chain, pairwise
from typing import ClassVar

from degreedesk.ingest.dates.cells import UNREAD, day_number, names_a_month, parse_month, parse_stamp
from degreedesk.ingest.dates.counted_dates import may_be_a_date
from degreedesk.ingest.dates.zones import UTC, Zone, zone_in_title
from degreedesk.ingest.findings import Findings
from degreedesk.ingest.hours.measure import Measure
from degreedesk.ingest.readings import Basis
from degreedesk.ingest.tables.table import Header, Table
from degreedesk.ingest.units.scales import CELSIUS, Scale
from degreedesk.ingest.words import vocabulary
from degreedesk.ingest.words.numbers import parse_number, whole_number
from degreedesk.ingest.words.unit_clues import UnitClue
from degreedesk.quant.numerics.arrays import Ints, Mask

_STATION_LINE = re.compile(r"\W*(?:weather )?station(?: ?_?(?:name|id|number|no))?\s*[:=][\s,;]*(\w[^,;\t]*)", re.I)


@dataclass(frozen=True)
class Flag:
    """A column of the provider's verdicts, and which of them mean that the value failed."""

    column: int
    failed: Callable[[str], bool]
    only_with: "Flag | None" = None

    @classmethod
    def of(cls, column: int | None, failing: Iterable[str], only_with: "Flag | None" = None) -> "Flag | None":
        marks = frozenset(failing)
        return None if column is None else cls(column, lambda cell: cell.strip().removesuffix(".0") in marks, only_with)

    @property
    def columns(self) -> list[int]:
        return [self.column, *(self.only_with.columns if self.only_with else ())]

    def rows(self, table: Table) -> Mask:
        return table.columns[self.column].map(self.failed, bool) & (not self.only_with or self.only_with.rows(table))


class Reader:
    format: ClassVar[str] = "table"
    # Names are keys, as spelling.bare_key makes them. A header with all of `signature` is this reader's.
    signature: ClassVar[tuple[str, ...]] = ()
    elements: ClassVar[Mapping[str, int]] = {}
    date_names: ClassVar[Iterable[str]] = vocabulary.DATE
    station_names: ClassVar[Iterable[str]] = vocabulary.STATION
    scale: ClassVar[Scale | None] = None
    # That of the stamps, though nothing in the file says so.
    clock: ClassVar[Zone | None] = None
    # Whether a temperature with a time of day is always that moment's, and never the day's mean.
    has_instants: ClassVar[bool] = False

    @property
    def is_general(self) -> bool:
        return type(self) is Reader

    def recognises(self, header: Header) -> bool:
        return all(name in header.keys for name in self.signature)

    def candidates(self, header: Header) -> dict[int, list[int]]:
        """For each element, the columns with an equal claim to it."""
        claims: dict[int, dict[bool, list[int]]] = {}
        minute = self.minute_column(header)
        for at, name in enumerate(header.names):
            if header.keys[at] in self.elements:
                claims.setdefault(self.elements[header.keys[at]], {}).setdefault(True, []).append(at)
            elif not self.elements and (found := vocabulary.meaning(name)) and at != minute and _may_be_air(header, at):
                claims.setdefault(found.element, {}).setdefault(found.explicit, []).append(at)
        return {
            element: _one_of_twins(header, _fullest(header, ranks[max(ranks)])) for element, ranks in claims.items()
        }

    def basis(self, name: str) -> Basis:
        """For a column among the candidates."""
        if not self.is_general or not (found := vocabulary.meaning(name)):
            return Basis.FORMAT
        return Basis.NAME if found.explicit else Basis.TEMPERATURE if found.says_temperature else Basis.WORD

    def dates(self, header: Header) -> list[int]:
        """One column of dates; or year and day of the year; or year, month and day. Empty if there is none."""
        named = [at for name in self.date_names for at, found in enumerate(header.keys) if found == name]
        for at in named:
            if any(map(may_be_a_date, header.cells(at))):
                return [at]
        year, month, day = (header.find(names) for names in (vocabulary.YEAR, vocabulary.MONTH, vocabulary.DAY))
        if year is not None and month is not None and day is not None:
            return [year, month, day]
        if year is not None and (ordinal := header.find(vocabulary.DAY_OF_YEAR)) is not None:
            return [year, ordinal]
        if year is not None and day is not None and not _may_hold_months(header, year, day):
            return [year, day]
        if not any(header.names) and _begins_with_year_month_day(header.sample):
            return [0, 1, 2]
        unnamed = [at for at in range(len(header.names)) if _holds_dates(header.cells(at))]
        return unnamed if len(unnamed) == 1 else [at for at in named[:1] if header.keys[at] == "date"]

    def minute_column(self, header: Header) -> int | None:
        """`min` is the minute if it holds whole numbers under 60, and follows the hour or has no `max` to go with."""
        hour, minute = header.find(vocabulary.HOUR), header.find(vocabulary.MINUTE)
        if hour is None or minute is None or (minute != hour + 1 and "max" in header.keys):
            return None
        plain_name = vocabulary.name_clue(header.names[minute]) is None
        return minute if plain_name and all(0 <= whole_number(cell, -1) < 60 for cell in header.cells(minute)) else None

    def is_monthly(self, header: Header) -> bool:
        columns = self.dates(header)
        if len(columns) > 1:
            return False
        cells = [header.cells(at) for at in columns or range(len(header.names))]
        if any(column and all(map(names_a_month, column)) for column in cells):
            return True
        by_month = header.find(vocabulary.MONTH) is not None and header.find(["1", "d1", "day1", "value1"]) is None
        by_month |= header.find(["jan", "january"]) is not None and header.find(vocabulary.DAY) is None
        return not columns and header.find(vocabulary.YEAR) is not None and by_month

    def long_form(self, header: Header) -> tuple[int, int] | None:
        """The columns of element and value, in a table with a row for each."""
        element, value = header.find(vocabulary.ELEMENT), header.find(vocabulary.VALUE)
        return None if element is None or value is None else (element, value)

    def stations_above(self, header: Header, wanted: str | None) -> dict[str, str]:
        """The id and name of the station that the lines above the table name, if they name one."""
        names = [found[1].strip() for line in header.preamble if (found := _STATION_LINE.match(line))]
        # Such a line has no fixed form, so it serves only to show that the station is not the one asked for.
        if wanted is None or wanted.casefold() in " ".join(header.preamble).casefold():
            return {}
        return dict.fromkeys(names[:1], "")

    def stations_across(self, header: Header, wanted: str | None) -> list[str]:
        """Each column's station, where stations stand side by side."""
        return header.above if wanted and wanted.casefold() in map(str.casefold, header.above) else []

    def zone(self, header: Header, station: str | None, days: Ints) -> Zone | None:
        """The clock of that station's rows, which are of those days, unless their columns name another."""
        if not self.is_general:
            return self.clock
        return UTC if vocabulary.are_hours_in_utc(header.keys) else zone_in_title(header.preamble)

    def flags(self, header: Header, column: int) -> list[Flag | None]:
        """A value that fails any of these is left out."""
        return []

    def unmarked(self, cell: str) -> tuple[str, bool]:
        """The cell without the provider's marks, and whether they say that it failed."""
        return cell, False

    def unit_clue(self, header: Header, column: int, cells: Iterable[str]) -> UnitClue | None:
        """What the format says of the unit. `cells` are the column's distinct texts."""
        return UnitClue.of_format(self.scale) if self.scale else None

    def side_columns(self, header: Header, column: int) -> list[int]:
        """The further columns that `revise` reads."""
        return []

    def revise(self, measure: Measure, findings: Findings) -> Measure:
        return measure


def _may_be_air(header: Header, column: int) -> bool:
    return column >= len(header.above) or not vocabulary.labels_another_subject(header.above[column])


def _may_hold_months(header: Header, year: int, day: int) -> bool:
    """Whether a column between or beside those two could be the month, under a name that is not known."""
    near = set(range(max(min(year, day) - 1, 0), max(year, day) + 2)) - {year, day}
    columns = [header.cells(at) for at in near if at < len(header.names) and "(" not in header.names[at]]
    months = [{None if "." in cell else parse_month(cell) for cell in cells} for cells in columns]
    return any(1 <= len(found) <= 2 and found <= set(range(1, 13)) for found in months)


def _fullest(header: Header, columns: list[int]) -> list[int]:
    """Beside a temperature at every hour, one that is given once a day is the ground's, or the like."""
    if len(columns) < 2 or len(set(re.findall(r"\d:\d\d", " ".join(chain(*header.sample))))) < 4:
        return columns
    counts = [len(header.cells(at)) for at in columns]
    return [at for at, count in zip(columns, counts, strict=True) if count >= max(counts) / 4]


def _one_of_twins(header: Header, columns: list[int]) -> list[int]:
    """The Celsius one, where a table gives the same temperature in two units."""
    scales = [clue and clue.scale for clue in (vocabulary.name_clue(header.names[at]) for at in columns)]
    if None not in scales and len(set(scales)) == len(scales) and CELSIUS in scales:
        return [columns[scales.index(CELSIUS)]]
    return columns


def _holds_dates(cells: list[str]) -> bool:
    stamps = [stamp for cell in cells if (stamp := parse_stamp(cell)) and not stamp.is_serial]
    real = [stamp for stamp in stamps if stamp.orders != ("ymd",) or day_number(*stamp.parts) != UNREAD]
    return len(real) > len(cells) / 2


def _begins_with_year_month_day(rows: list[list[str]]) -> bool:
    """Read as year, day and month, the rows would not follow each other."""
    if any(len(row) < 4 or parse_number(row[3]) is None for row in rows):
        return False
    days = [day_number(*map(whole_number, row[:3])) for row in rows]
    steps = [abs(later - earlier) for earlier, later in pairwise(days)]
    return UNREAD not in days and sum(step <= 1 for step in steps) > len(steps) / 2
