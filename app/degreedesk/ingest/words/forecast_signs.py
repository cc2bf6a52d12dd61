"""Tells a forecast by its form, so that it is read as one and never stored as observations."""

import re
from enum import StrEnum

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.ingest.dates.cells import parse_stamp
from degreedesk.ingest.findings import quoted
from degreedesk.ingest.tables.general import Flag
from degreedesk.ingest.tables.table import Header
from degreedesk.ingest.words import vocabulary


class Provider(StrEnum):
    DWD = "DWD"
    MET_NORWAY = "MET Norway"
    NWS = "NWS"
    OPEN_METEO = "Open-Meteo"


_JSON_FIELDS = {
    Provider.OPEN_METEO: re.compile(r'"(hourly|daily|minutely_15)_units"\s*:|"generationtime_ms"\s*:'),
    Provider.MET_NORWAY: re.compile(r'"timeseries"\s*:'),
    Provider.NWS: re.compile(r'"(validTimes?|isDaytime)"\s*:|api\.weather\.gov/gridpoints'),
}
_MOSMIX_OPENING = re.compile(rb"\W{0,20}<.*pointforecast_dwd_extension", re.DOTALL)
# Beside Meteostat's sources, Visual Crossing's: a forecast, one combined with readings, and statistics.
_FORECAST_SOURCE = re.compile(r"forecast|mosmix|^\s*(model|fcst|comb|stats)\s*$", re.IGNORECASE)
_OPENING_BYTES = 4000
_REMEDY = "Forecasts are kept apart from observations: send it to /v1/stations/{id}/forecasts, or to `read_forecast`."


def is_mosmix(data: bytes) -> bool:
    # Without its zero bytes, UTF-16 reads as ASCII.
    return _MOSMIX_OPENING.match(data[:_OPENING_BYTES].replace(b"\0", b"")) is not None


def json_provider(opening: str) -> Provider | None:
    return next((provider for provider, fields in _JSON_FIELDS.items() if fields.search(opening)), None)


def not_observations(provider: Provider) -> Refusal:
    # Its history comes in the same form as its forecasts.
    otherwise = " If it is a history, download it as CSV." * (provider is Provider.OPEN_METEO)
    return Refusal(ErrorCode.FORECAST_FILE, f"The file has the form of a forecast by {provider}. {_REMEDY}{otherwise}")


def refuse_forecast_table(header: Header, dates: list[int]) -> None:
    member, issued = header.find(vocabulary.ENSEMBLE_MEMBER), header.find(vocabulary.ISSUED)
    if member is not None:
        cause = f"The column {quoted(header.names[member])} makes the table an ensemble forecast"
    elif issued is not None and any(_is_earlier(row, issued, dates[0]) for row in header.sample):
        cause = f"By the column {quoted(header.names[issued])}, rows were issued before their days"
    else:
        return
    raise Refusal(ErrorCode.FORECAST_FILE, f"{cause}. {_REMEDY}")


def forecast_flags(header: Header, column: int) -> list[Flag]:
    """A history may fill its gaps and its last days from a forecast, and name the source of each value or row."""
    source = header.find([f"{header.keys[column]}source", "source", "datasource"])
    return [] if source is None else [Flag(source, lambda cell: _FORECAST_SOURCE.search(cell) is not None)]


def _is_earlier(row: list[str], one: int, other: int) -> bool:
    stamps = [parse_stamp(row[at]) for at in (one, other) if at < len(row)]
    days = [stamp.parts for stamp in stamps if stamp and stamp.orders == ("ymd",) and not stamp.is_serial]
    return len(days) == 2 and days[0] < days[1]
