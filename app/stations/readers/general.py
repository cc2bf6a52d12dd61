"""Which columns of a table to read. A provider's reader changes only what its format does differently."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import ClassVar

from app.stations.readers import vocabulary
from app.stations.readers.dates import UNREAD, day_number, names_a_month, parse_stamp
from app.stations.readers.table import Header
from app.stations.units import CELSIUS, Scale


@dataclass(frozen=True)
class Flag:
    """A column of the provider's verdicts, and which of them mean that the value failed."""

    column: int
    failed: Callable[[str], bool]

    @classmethod
    def of(cls, column: int | None, failing: Iterable[str]) -> "Flag | None":
        marks = frozenset(failing)
        return None if column is None else cls(column, lambda cell: cell.strip().removesuffix(".0") in marks)


class Reader:
    format: ClassVar[str] = "table"
    # Names are keys, as vocabulary.bare_key makes them. A header with all of `signature` is this reader's.
    signature: ClassVar[tuple[str, ...]] = ()
    elements: ClassVar[Mapping[str, int]] = {}
    date_names: ClassVar[Iterable[str]] = vocabulary.DATE
    station_names: ClassVar[Iterable[str]] = vocabulary.STATION
    scale: ClassVar[Scale | None] = None
    # Endings with which the provider marks a value itself as doubtful.
    doubt_marks: ClassVar[tuple[str, ...]] = ()

    def recognises(self, header: Header) -> bool:
        return all(name in header.keys for name in self.signature)

    def candidates(self, header: Header) -> dict[int, list[int]]:
        """For each element, the columns with an equal claim to it."""
        claims: dict[int, dict[tuple[bool, bool], list[int]]] = {}
        for at, name in enumerate(header.names):
            if header.keys[at] in self.elements:
                claims.setdefault(self.elements[header.keys[at]], {}).setdefault((True, True), []).append(at)
            elif not self.elements and (found := vocabulary.meaning(name)):
                claims.setdefault(found.element, {}).setdefault((found.explicit, False), []).append(at)
        return {element: _one_of_twins(header, ranks[max(ranks)]) for element, ranks in claims.items()}

    def dates(self, header: Header) -> list[int]:
        """One column of dates; or year and day of the year; or year, month and day. Empty if there is none."""
        named = [at for name in self.date_names for at, found in enumerate(header.keys) if found == name]
        for at in named:
            if any(map(parse_stamp, header.cells(at))):
                return [at]
        year, month, day = (header.find(names) for names in (vocabulary.YEAR, vocabulary.MONTH, vocabulary.DAY))
        if year is not None and month is not None and day is not None:
            return [year, month, day]
        if year is not None and (ordinal := header.find(vocabulary.DAY_OF_YEAR)) is not None:
            return [year, ordinal]
        unnamed = [at for at in range(len(header.names)) if _holds_dates(header.cells(at))]
        return unnamed if len(unnamed) == 1 else [at for at in named[:1] if header.keys[at] == "date"]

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

    def flag(self, header: Header, column: int) -> Flag | None:
        return None

    def format_scale(self, header: Header, column: int) -> Scale | None:
        return self.scale

    def written_scale(self, header: Header, column: int) -> Scale | None:
        """From the column's name, or else from its line in a legend, or else from the title."""
        if scale := vocabulary.header_scale(header.names[column]):
            return scale
        legend = [line for line in header.preamble if vocabulary.key(line.split()[0]) == header.keys[column]]
        return vocabulary.stated_scale(" ".join(legend)) or vocabulary.stated_scale(" ".join(header.preamble))


def _one_of_twins(header: Header, columns: list[int]) -> list[int]:
    """The Celsius one, where a table gives the same temperature in two units."""
    scales = [vocabulary.header_scale(header.names[at]) for at in columns]
    if None not in scales and len(set(scales)) == len(scales) and CELSIUS in scales:
        return [columns[scales.index(CELSIUS)]]
    return columns


def _holds_dates(cells: list[str]) -> bool:
    stamps = [stamp for cell in cells if (stamp := parse_stamp(cell)) and not stamp.is_serial]
    real = [stamp for stamp in stamps if stamp.orders != ("ymd",) or day_number(*stamp.parts) != UNREAD]
    return len(real) > len(cells) / 2
