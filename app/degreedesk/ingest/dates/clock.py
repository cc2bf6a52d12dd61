"""What a table's header and cells say of its stamps."""

from dataclasses import dataclass

from degreedesk.ingest.dates.cells import DAY, UNREAD, day_number, parse_stamp
from degreedesk.ingest.dates.zones import Zone
from degreedesk.ingest.tables.general import Reader
from degreedesk.ingest.tables.layout import Layout
from degreedesk.ingest.tables.rows import DatedRows
from degreedesk.ingest.tables.table import Header
from degreedesk.ingest.words import vocabulary
from degreedesk.ingest.words.spelling import key

_ROWS_TO_TELL = 3


@dataclass(frozen=True)
class Clock:
    name: str
    zone: Zone | None
    has_times: bool
    # Whether the header speaks of an end, and whether the file shows that each row sums up the time before its stamp.
    marks_end: bool
    looks_back: bool
    of_forecast: bool

    @classmethod
    def of(cls, rows: DatedRows, layout: Layout, reader: Reader, of_forecast: bool) -> "Clock":
        header = rows.table.header
        name = " ".join(header.names[at] or str(at + 1) for at in layout.stamp_columns)
        marks_end = vocabulary.names_an_end(name, " ".join(header.preamble) * reader.is_general)
        looks_back = reader.is_general and (_is_a_loggers(header) or _times_precede_stamps(header, layout))
        return cls(name, rows.zone, bool((rows.minutes >= 0).any()), marks_end, looks_back, of_forecast)

    @property
    def in_utc(self) -> bool:
        return self.has_times and self.zone is not None and self.zone.is_utc

    @property
    def is_foreign(self) -> bool:
        """Whether days on it are not the station's. For a forecast, UTC will do near Greenwich."""
        if self.zone is None:
            return False
        return self.zone.is_far or (self.zone.is_utc and not (self.of_forecast and self.zone.longitude is not None))


def _is_a_loggers(header: Header) -> bool:
    """Campbell Scientific's tables, whose rows are written when their interval ends."""
    is_named_so = header.keys[:2] == ["timestamp", "record"] or key(header.heading(0)) == "timestampts"
    return is_named_so or any(line.startswith("TOA5") for line in header.preamble)


def _times_precede_stamps(header: Header, layout: Layout) -> bool:
    """Whether a column, such as the time of the maximum, always falls within the day before a row's stamp."""
    if len(layout.dates) > 1 or layout.time is not None:
        return False
    rows = [list(map(_moment, row[:40])) for row in header.sample if len(row) == len(header.names)]
    for column in zip(*rows, strict=True) if layout.dates[0] < 40 else ():
        leads = {
            stamp - time for row, time in zip(rows, column, strict=True) if time and (stamp := row[layout.dates[0]])
        }
        if len(leads) >= _ROWS_TO_TELL and all(0 <= lead <= DAY for lead in leads):
            return True
    return False


def _moment(cell: str) -> int | None:
    stamp = parse_stamp(cell)
    if not stamp or stamp.orders != ("ymd",) or stamp.is_serial or (day := day_number(*stamp.parts)) == UNREAD:
        return None
    return day * DAY + max(stamp.minute, 0)
