"""Calibrating, quoting and settling, by the code that the service runs."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from typing import Any

from degreedesk.ingest.quality.replacement import is_same_station
from degreedesk.notebook.arguments import request_of, require
from degreedesk.notebook.forecasts import Forecast, with_forecast
from degreedesk.notebook.reporting import DegreedeskError, refusals, warn_of
from degreedesk.notebook.results import Calibration, ObservedIndex, Quote
from degreedesk.notebook.stations import Station, data_of
from degreedesk.notebook.terms import Index, Payoff
from degreedesk.schemas.calibrations.sets import CalibrationIn
from degreedesk.schemas.contracts.index import IndexQuery
from degreedesk.schemas.pricing.requests import QuoteIn
from degreedesk.valuation import settlement
from degreedesk.valuation.calibration.fitting import fit_station
from degreedesk.valuation.calibration.parameters import to_parameter_set
from degreedesk.valuation.market import MarketData
from degreedesk.valuation.quote.prepare import QuoteRequest, prepare_quote
from degreedesk.valuation.quote.report import write_quote

_UNSTORED = "unstored"


def calibrate(station: Station, **options: Any) -> Calibration:
    """Fit a model to a station: by default `two_factor`, on its last 30 years.

    The options are the API's: `element`, `model`, `start`, `end`, `trend`, `seasonal_trend`, `level_doubt`,
    `seasonal_skew`, `quantile_map`, `day_shape`, `seasonal_kappa`, `spread_trend`, `wander`, `forecast_fading`,
    `daily_dependence`, `estimator`, `mean_harmonics`, `variance_harmonics`, `window_days`, `daily_mean` and
    `adjustments`.
    """
    data = data_of(station)
    with refusals():
        fields = fit_station(data, request_of(CalibrationIn, options, station_id=data.id))
    calibration = Calibration(id=_UNSTORED, created_at=datetime.now(UTC), **fields)
    calibration._station = station
    warn_of(calibration.warnings)
    return calibration


def quote(
    source: Calibration | Station | Sequence[tuple[Calibration | Station, float]],
    index: Index | Mapping[str, Any],
    payoff: Payoff | Mapping[str, Any],
    *,
    preset: str | None = None,
    station: Station | None = None,
    forecast: Forecast | Mapping[str, Any] | None = None,
    **options: Any,
) -> Quote:
    """Price a contract on a calibration, or on a station alone with the `method` "burn" or "index_fit".

    A basket is a list of pairs: such a source, and its weight.

    `station` is a later file of the one that was fitted, as when newer days have come in. The options are the API's:
    `valuation_date` (by default the last observation), `method`, `tolerance`, `paths`, `seed`, `risk_level`, `accept`,
    and as dictionaries `premium`, `ladder`, `history` and `state`.

    `forecast` is the result of `read_forecast`, or a dictionary that holds it under `forecast`, with any of the API's
    `bias` and `error_sd`, and `earlier`: a list of the provider's earlier forecasts, from which those are learnt.
    """
    if isinstance(source, list | tuple):
        market, named = _basket(source, station or forecast)
    else:
        market = _market(source, station)
        if forecast is not None:
            market, options["forecast"] = with_forecast(market, forecast)
        named = _ids(market)
    request = request_of(QuoteIn, options, contract={"preset": preset, "index": index, "payoff": payoff}, **named)
    if not all(leg.parameter_set for leg in market.legs or [market]) and request.on_model:
        message = (
            'A station alone is priced with the `method` "burn" or "index_fit". For a model, `calibrate` it first.'
        )
        raise DegreedeskError(message, "missing_field", "method")
    with refusals():
        prepared = prepare_quote(QuoteRequest(request=request, today=datetime.now(UTC).date()), market)
        answer = write_quote(prepared, prepared.run.run(), _UNSTORED)
    warn_of(answer.warnings)
    return Quote(**dict(answer))


def observed_index(station: Station, index: Index | Mapping[str, Any], *, preset: str | None = None) -> ObservedIndex:
    """The index as it fell, on which a contract would settle."""
    terms = index if isinstance(index, Mapping) else dict(require(index, Index, "index", "an `Index`"))
    with refusals():
        answer = settlement.observed_index(request_of(IndexQuery, terms, preset=preset), data_of(station))
    warn_of(answer.warnings)
    return ObservedIndex(**dict(answer))


def _market(source: object, station: Station | None = None) -> MarketData:
    if isinstance(source, Station) and station is None:
        return MarketData(None, data_of(source))
    fitted = require(source, Calibration, "source", "the result of `calibrate`, or a station and no `station`")
    own, parameter_set = data_of(fitted.station), to_parameter_set(fitted.id, fitted)
    if station is None or (newer := data_of(station)).id == own.id:
        return MarketData(parameter_set, own)
    if not is_same_station(station._snapshot.record, fitted.station._snapshot.record):
        return MarketData(parameter_set, newer)
    # The days that were fitted show whether the later file has been adjusted already.
    return MarketData(replace(parameter_set, station_id=newer.id), newer, own if fitted.adjustments else None)


def _ids(market: MarketData) -> dict[str, Any]:
    fitted, station = market.parameter_set, market.station
    return {"parameter_set_id": fitted and fitted.id, "station_id": station and station.id}


def _basket(pairs: Sequence[Any], of_one_station: object) -> tuple[MarketData, dict[str, Any]]:
    """Its market, and the request's field that names it."""
    if of_one_station is not None:
        raise DegreedeskError("`station` and `forecast` are for one station, and not a basket.", field="source")
    if not all(isinstance(pair, list | tuple) and len(pair) == 2 for pair in pairs):
        raise DegreedeskError("Give a basket as a list of pairs: a calibration, and its weight.", field="source")
    legs, places = [], {id(source): place for place, (source, _) in enumerate(pairs)}
    for source, _ in pairs:
        leg = _market(source)
        # Calibrations are told apart by their ids, and none that is not stored has its own.
        fitted = leg.parameter_set and replace(leg.parameter_set, id=f"{leg.parameter_set.id}_{places[id(source)]}")
        legs.append(replace(leg, parameter_set=fitted))
    terms = [_ids(leg) | {"weight": weight} for leg, (_, weight) in zip(legs, pairs, strict=True)]
    return MarketData(None, None, legs=legs), {"basket": terms}
