"""Reads the files of a forecast: tables by the reader of observations, and each provider's own format."""

from dataclasses import dataclass

from degreedesk.ingest.files import FileReading
from degreedesk.ingest.forecasts.readers.json_body import read_days
from degreedesk.ingest.forecasts.readers.met_norway import read_met_norway
from degreedesk.ingest.forecasts.readers.mosmix import read_mosmix
from degreedesk.ingest.forecasts.readers.nws import read_nws
from degreedesk.ingest.forecasts.readers.open_meteo import read_open_meteo
from degreedesk.ingest.forecasts.readers.table import read_members
from degreedesk.ingest.formats.json_body import parse_json
from degreedesk.ingest.readings import Source
from degreedesk.ingest.tables.header import Found
from degreedesk.ingest.words.forecast_signs import Provider
from degreedesk.schemas.stations.upload_options import ForecastOptions

_JSON_READERS = {Provider.MET_NORWAY: read_met_norway, Provider.NWS: read_nws, Provider.OPEN_METEO: read_open_meteo}


@dataclass
class ForecastReading(FileReading):
    forecast_options: ForecastOptions

    def table(self, found: Found) -> list[Source]:
        return read_members(found, self.forecast_options, self.findings)

    def json(self, text: str, provider: Provider | None) -> list[Source]:
        if provider is None:
            return read_days(text, self.options, self.findings)
        return _JSON_READERS[provider](parse_json(text), self.options, self.findings)

    def mosmix(self, data: bytes) -> list[Source]:
        return read_mosmix(data, self.options, self.findings)
