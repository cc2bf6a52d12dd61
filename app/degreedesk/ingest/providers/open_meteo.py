"""Open-Meteo, daily and hourly. The unit is in each column's name, and each place's clock in the lines above."""

from degreedesk.ingest.dates.zones import Zone
from degreedesk.ingest.tables.general import Reader
from degreedesk.ingest.tables.table import Header
from degreedesk.ingest.words.numbers import parse_number
from degreedesk.quant.numerics.arrays import Ints


class OpenMeteo(Reader):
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
