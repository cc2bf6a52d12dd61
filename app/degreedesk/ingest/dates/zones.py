"""Which clock a table's stamps are on, and their move to the station's."""

import re
from dataclasses import dataclass

import numpy as np

from degreedesk.ingest.dates.cells import DAY, HOUR, NAMED_ZONE, NO_ZONE
from degreedesk.ingest.dates.date_column import ParsedDates
from degreedesk.ingest.words.spelling import plain, spaced
from degreedesk.quant.numerics.arrays import Ints

_FAR_HOURS = 3.25
_OFFSET = re.compile(r"\b(?:utc|gmt) ?([+-]) ?(\d\d?)(?::?(\d\d))?\b")
_UTC = re.compile(r"(?<![a-z])(utc|gmt)\b|\bz\b")
_LOCAL = re.compile(r"\b(local|locale|lokal\w*|lst|ortszeit)\b")
# "All times are in UTC" and "Time zone: GMT", but not "Made on 2 May at 12:00 UTC".
_IN_TITLE = re.compile(
    r"\b(?:time|date|day|hour|zone|timestamp)s?\b.*(?:\bin|\bare|(?<=[a-z]) ?[:=(]|(?<=zone)) *((?:utc|gmt).*)"
)


@dataclass(frozen=True)
class Zone:
    """`minutes` ahead of UTC, for all rows or for each; None for local time at an offset that is not known."""

    minutes: Ints | int | None
    is_utc: bool = False
    # Whether daily values, too, run from this clock's midnight.
    makes_days: bool = False
    longitude: float | None = None

    @property
    def is_far(self) -> bool:
        """Whether its midnight is hours from the place's."""
        if self.longitude is None or not isinstance(self.minutes, int):
            return False
        return hours_from_midnight(self.minutes / HOUR, self.longitude) is not None


UTC, UTC_DAYS, LOCAL = Zone(0, True), Zone(0, True, makes_days=True), Zone(None)


def hours_from_midnight(utc_offset: float, longitude: float) -> float | None:
    """How far that clock is from the sun's, if it is further than civil clocks are."""
    hours = abs((utc_offset - longitude / 15 + 12) % 24 - 12)
    return hours if hours > _FAR_HOURS else None


def zone_in_name(name: str) -> Zone | None:
    text = spaced(name)
    if found := _OFFSET.search(text):
        minutes = int(f"{found[1]}1") * (int(found[2]) * HOUR + int(found[3] or 0))
        return Zone(minutes) if minutes else UTC_DAYS
    return LOCAL if _LOCAL.search(text) else UTC_DAYS if _UTC.search(text) else None


def zone_in_title(lines: list[str]) -> Zone | None:
    stated = (_IN_TITLE.search(line) for line in map(plain, lines) if not _LOCAL.search(line))
    return next((zone_in_name(found[1]) for found in stated if found), None)


def on_station_clock(
    stamps: ParsedDates, stated: Zone | None, utc_offset: float | None
) -> tuple[Ints, Ints, Zone | None]:
    """The days and the minutes, and the zone that they are then in. `stated` is the header's or the format's."""
    days, minutes, zone = stamps.days, stamps.minutes, _zone_of_cells(stamps, stated)
    if stated and stated.longitude is not None and isinstance(stated.minutes, int):
        (days, minutes), zone = _at_offset(days, minutes, zone, stated.minutes), stated
    # Midnight alone is how programs write a date.
    if utc_offset is None or not (minutes > 0).any():
        return days, minutes, zone
    offset = round(utc_offset * HOUR)
    return *_at_offset(days, minutes, zone, offset), Zone(offset, longitude=stated.longitude if stated else None)


def _zone_of_cells(stamps: ParsedDates, stated: Zone | None) -> Zone | None:
    written = stamps.zones[stamps.minutes >= 0]
    if not len(written) or (written == NO_ZONE).any():
        return stated
    if (written == NAMED_ZONE).any():
        return LOCAL
    return Zone(stamps.zones) if written.any() else stated if stated and stated.is_utc else UTC


def _at_offset(days: Ints, minutes: Ints, zone: Zone | None, offset: int) -> tuple[Ints, Ints]:
    """Stamps in no known zone are taken to be in UTC."""
    if (ahead := zone.minutes if zone else 0) is None:
        return days, minutes
    # Where 24:00 is written, each stamp ends its hour, and so does a midnight that the move makes.
    timed, ending = minutes >= 0, int((minutes == DAY).any())
    later, moved = np.divmod(minutes + (offset - ahead - ending), DAY)
    return days + later * timed, np.where(timed, moved + ending, minutes).astype(np.int32)
