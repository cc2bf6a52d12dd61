"""Made-up forecasts in each form, and what tests do with them."""

import json

import numpy as np
import pandas as pd
import pytest

from degreedesk.errors import Refusal
from degreedesk.ingest.forecasts.intake import parse_forecast
from degreedesk.ingest.formats.archives import File
from degreedesk.ingest.record import EMPTY
from degreedesk.schemas.stations.upload_options import ForecastOptions

ISSUED = "2026-01-14"
HOURS = pd.date_range(ISSUED, periods=72, freq="h")
# Coldest at 03:00 and warmest at 15:00, and a degree warmer each day: maxima of 9, 10, 11 and minima of 1, 2, 3.
CELSIUS = (5 + np.arange(72) // 24 - 4 * np.cos((np.arange(72) - 3) / 12 * np.pi)).round(2).tolist()
DAYS = {"2026-01-14": (9, 1, 5), "2026-01-15": (10, 2, 6), "2026-01-16": (11, 3, 7)}
TABLE = "date,tmax,tmin\n2026-01-14,9,1\n2026-01-15,10,2\n2026-01-16,11,3\n"


def read(*files, held=EMPTY, **options):
    texts = [json.dumps(file) if isinstance(file, dict | list) else file for file in files]
    sent = [File(None, text.encode() if isinstance(text, str) else text) for text in texts]
    return parse_forecast(sent, ForecastOptions(**options), held)


def refusal(*files, **options):
    with pytest.raises(Refusal) as caught:
        read(*files, **options)
    return caught.value


def days_of(forecast):
    record = forecast.record
    rows = np.where(record.present, record.values.round(2), None).T.tolist()
    return {day: tuple(row) for day, row in zip(record.dates.astype(str), rows, strict=True) if row != [None] * 3}


def warnings_of(forecast):
    return {warning.code: warning.message for warning in forecast.warnings}


def open_meteo(unit="°C", **blocks):
    document = {"longitude": 2.3, "generationtime_ms": 0.1, "utc_offset_seconds": 3600}
    for name, columns in blocks.items():
        stamps = HOURS.strftime("%Y-%m-%dT%H:%M") if name == "hourly" else DAYS
        document |= {f"{name}_units": dict.fromkeys(columns, unit), name: {"time": list(stamps)} | columns}
    return document


def met_norway(hours=range(72), longitude=10.7):
    steps = [
        {"time": f"{HOURS[at].isoformat()}Z", "data": {"instant": {"details": {"air_temperature": CELSIUS[at]}}}}
        for at in hours
    ]
    meta = {"updated_at": f"{ISSUED}T00:30:00Z", "units": {"air_temperature": "celsius"}}
    return {"geometry": {"coordinates": [longitude, 59.9, 5]}, "properties": {"meta": meta, "timeseries": steps}}


def nws_grid():
    values = [
        {"validTime": f"{hour.isoformat()}+00:00/PT1H", "value": value}
        for hour, value in zip(HOURS, CELSIUS, strict=True)
    ]
    temperature = {"uom": "wmoUnit:degC", "values": values}
    return {"properties": {"updateTime": f"{ISSUED}T00:30:00+00:00", "temperature": temperature}}


def mosmix(stations=(("10382", 0),), prolog=""):
    """Each station is a name, and how much warmer it is."""
    times = "".join(f"<dwd:TimeStep>{hour.isoformat()}.000Z</dwd:TimeStep>" for hour in HOURS)
    places = "".join(
        f"<kml:Placemark><kml:name>{name}</kml:name><kml:description>KÖLN {name}</kml:description>"
        f'<dwd:Forecast dwd:elementName="TTT"><dwd:value>'
        f"{' '.join(f'{value + warmer + 273.15:.2f}' for value in CELSIUS)}</dwd:value></dwd:Forecast>"
        f'<dwd:Forecast dwd:elementName="Td"><dwd:value>{"270.00 " * 72}</dwd:value></dwd:Forecast>'
        "<kml:Point><kml:coordinates>7.1,50.9,92.0</kml:coordinates></kml:Point></kml:Placemark>"
        for name, warmer in stations
    )
    return (
        f'<?xml version="1.0" encoding="ISO-8859-1"?>{prolog}'
        '<kml:kml xmlns:dwd="pointforecast_dwd_extension_V1_0.xsd" xmlns:kml="kml">'
        f"<dwd:IssueTime>{ISSUED}T00:00:00.000Z</dwd:IssueTime>{times}{places}</kml:kml>"
    ).encode("latin-1")
