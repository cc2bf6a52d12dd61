"""A forecast from files or from pandas, through the readers and checks of an upload."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

import pandas as pd

from degreedesk.ingest.forecasts.forecast import ParsedForecast, daily_means, station_forecast
from degreedesk.ingest.forecasts.intake import parse_forecast
from degreedesk.ingest.record import ELEMENTS, EMPTY
from degreedesk.notebook.arguments import request_of, require
from degreedesk.notebook.reporting import refusals, warn_of
from degreedesk.notebook.sources import Source, as_query, files_of
from degreedesk.notebook.stations import Station
from degreedesk.schemas.base import NoticeOut
from degreedesk.schemas.stations.upload_options import ForecastOptions
from degreedesk.valuation.market import MarketData, StationForecast


@dataclass(frozen=True, eq=False, repr=False)
class Forecast:
    """One forecast, from `read_forecast`."""

    id: str
    _parsed: ParsedForecast

    @property
    def issued(self) -> date:
        return self._parsed.issued

    @property
    def members(self) -> int:
        return self._parsed.members

    @property
    def source(self) -> str | None:
        return self._parsed.source

    @property
    def warnings(self) -> list[NoticeOut]:
        return [NoticeOut.model_validate(warning) for warning in self._parsed.warnings]

    def to_frame(self) -> pd.DataFrame:
        """`tmax`, `tmin`, `tavg`, the daily `mean` and its `spread` among members, in Celsius. A gap is NaN."""
        record = self._parsed.record
        frame = pd.DataFrame(record.values.T, pd.DatetimeIndex(record.dates, name="date"), ELEMENTS, copy=True)
        return frame.assign(mean=daily_means(record), spread=self._parsed.spread)

    def __repr__(self) -> str:
        record = self._parsed.record
        return f"<Forecast {self.id}: issued on {self.issued} for {record.start} to {record.end}>"


def read_forecast(
    source: Source,
    station: Station | None = None,
    *,
    provider: str | None = None,
    **options: Any,
) -> Forecast:
    """Read a provider's forecast, a table, or a pandas series or frame, and check it against the `station`'s season.

    The options are those of an upload, such as `issued`, `unit`, `utc_offset` and `member_column`. An upload's
    `source` is `provider` here.
    """
    if station is not None:
        require(station, Station, "station", "the result of `read_station`")
    with refusals():
        held, usual = (station._snapshot.record, station.report.unit) if station else (EMPTY, None)
        parsed = parse_forecast(
            files_of(source), request_of(ForecastOptions, as_query(options) | {"source": provider}), held, usual
        )
    digest = hashlib.sha256(f"{parsed.issued}{parsed.record.start}".encode() + parsed.record.values.tobytes())
    forecast = Forecast(f"fct_{digest.hexdigest()[:12]}", parsed)
    warn_of(forecast.warnings)
    return forecast


def with_forecast(market: MarketData, given: Forecast | Mapping[str, Any]) -> tuple[MarketData, dict[str, Any]]:
    """The market with a quote's forecasts, and the request's `forecast`."""
    terms = dict(given) if isinstance(given, Mapping) else {"forecast": given}
    forecast, earlier = _data_of(terms.pop("forecast", None)), terms.pop("earlier", ())
    earlier = [_data_of(each) for each in (earlier if isinstance(earlier, list | tuple) else [earlier])]
    return replace(market, forecast=forecast, earlier_forecasts=earlier), terms | {"id": forecast.id}


def _data_of(forecast: Any) -> StationForecast:
    # A station's id changes with each new observation, so it cannot say that a forecast is of another place.
    forecast = require(forecast, Forecast, "forecast", "the result of `read_forecast`")
    return station_forecast(forecast._parsed, forecast.id, None)
