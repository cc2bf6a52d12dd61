"""Formats that belong to no national service."""

from collections.abc import Iterable
from typing import ClassVar

import numpy as np

from degreedesk.ingest.dates.zones import LOCAL, Zone, zone_in_title
from degreedesk.ingest.record import TAVG, TMAX, TMIN
from degreedesk.ingest.tables.general import Reader
from degreedesk.ingest.tables.table import Header
from degreedesk.ingest.units.scales import CELSIUS, FAHRENHEIT
from degreedesk.ingest.words.numbers import parse_number, sentinels, whole_number
from degreedesk.ingest.words.unit_clues import UnitClue, Weight
from degreedesk.quant.numerics.arrays import Ints

_FLUXNET_NAMES = ("tafqc", "tafmdsqc", "taera", "swinf", "vpdf", "paf", "pf", "wsf", "timestampstart")


class Fluxnet(Reader):
    """FLUXNET and AmeriFlux. The F of `TA_F` means that gaps were filled, and the values are Celsius."""

    format = "fluxnet"
    scale = CELSIUS

    def recognises(self, header: Header) -> bool:
        # Loggers write TIMESTAMP too, and mean Fahrenheit, but with dashes in the date.
        stamped = header.keys[0] == "timestamp" and all(cell.strip().isdecimal() for cell in header.cells(0))
        return bool(self.candidates(header)) and (stamped or header.find(_FLUXNET_NAMES) is not None)

    def candidates(self, header: Header) -> dict[int, list[int]]:
        return {} if (column := header.find(["taf", "tafmds"])) is None else {TAVG: [column]}


class NasaPower(Reader):
    """NASA POWER, daily and hourly. TS is the temperature of the ground's surface."""

    format = "nasa_power"
    elements: ClassVar = {"t2mmax": TMAX, "t2mmin": TMIN, "t2m": TAVG}
    scale = CELSIUS

    def recognises(self, header: Header) -> bool:
        return any("NASA/POWER" in line for line in header.preamble) and header.find(self.elements) is not None

    def zone(self, header: Header, station: str | None, days: Ints) -> Zone | None:
        """Local solar time, unless UTC was ordered."""
        return zone_in_title(header.preamble) or LOCAL


class OpenMeteo(Reader):
    """Open-Meteo, daily and hourly. The unit is in each column's name, and each place's clock in the lines above."""

    format = "open_meteo"
    has_instants = True

    def recognises(self, header: Header) -> bool:
        return "time" in header.keys and any(name.startswith("temperature2m") for name in header.keys)

    def zone(self, header: Header, station: str | None, days: Ints) -> Zone | None:
        lines = [line.split() for line in header.preamble]
        names = next((line for line in lines if "utc_offset_seconds" in line), [])
        for place in (dict(zip(names, line, strict=False)) for line in lines):
            seconds, longitude = (parse_number(place.get(name, "?")) for name in ("utc_offset_seconds", "longitude"))
            is_read = seconds and longitude and abs(seconds[0]) <= 14 * 3600 and abs(longitude[0]) <= 360
            if seconds and longitude and is_read and place.get("location_id", station) == station:
                is_utc = not seconds[0] and place.get("timezone", "GMT").removeprefix("Etc/") in ("GMT", "UTC")
                return Zone(round(seconds[0] / 60), is_utc, makes_days=True, longitude=longitude[0])
        return None


_DAYS_TO_TELL = 10


class RClimDex(Reader):
    """The input of RClimDex and Climpact: no header; year, month, day, rain, maximum and minimum; -99.9 for missing."""

    format = "rclimdex"

    def recognises(self, header: Header) -> bool:
        """Only if the values show that order of the columns, since nothing else does."""
        if header.names != [""] * 6 or self.dates(header) != [0, 1, 2] or any(len(row) != 6 for row in header.sample):
            return False
        values = np.array([[(parse_number(cell) or [np.nan])[0] for cell in row[3:]] for row in header.sample])
        rain, tmax, tmin = np.where(sentinels(values), np.nan, values).T
        dry = np.mean(~(rain > 0)) > 0.1 and not (rain < 0).any()
        in_order = (tmax > tmin).sum() >= _DAYS_TO_TELL and not (tmax <= tmin).any()
        # Maximum, minimum and rain would pass the test of order too.
        return bool(dry and in_order and np.mean(tmin == 0) < np.mean(~(rain > 0)) / 2)

    def candidates(self, header: Header) -> dict[int, list[int]]:
        return {TMAX: [4], TMIN: [5]}

    def unit_clue(self, header: Header, column: int, cells: Iterable[str]) -> UnitClue | None:
        return UnitClue(CELSIUS, Weight.HINT, "the convention of RClimDex", "inferred")


_WEEWX_SCALES = {1: FAHRENHEIT, 16: CELSIUS, 17: CELSIUS}


class WeeWx(Reader):
    """A WeeWX archive. `usUnits` is 1 for Fahrenheit, and 16 or 17 for Celsius."""

    format = "weewx"
    signature = ("usunits", "outtemp")
    elements: ClassVar = {"outtemp": TAVG}

    def unit_clue(self, header: Header, column: int, cells: Iterable[str]) -> UnitClue | None:
        scales = {_WEEWX_SCALES.get(whole_number(cell)) for cell in header.cells(header.keys.index("usunits"))}
        return UnitClue.of_format(scale) if len(scales) == 1 and (scale := scales.pop()) else None
