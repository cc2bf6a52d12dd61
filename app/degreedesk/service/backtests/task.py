"""A backtest as a job: a few years a chunk."""

from dataclasses import asdict
from datetime import date

from sqlalchemy.orm import Session

from degreedesk.quant.numerics.rounds import Json
from degreedesk.schemas.pricing.backtests import BacktestIn, BacktestYearOut
from degreedesk.service.backtests.tables import BacktestRow
from degreedesk.service.db import new_id
from degreedesk.service.stations.service import get_station, load_station
from degreedesk.valuation.backtest.report import backtest_warnings, score_forecasters
from degreedesk.valuation.backtest.run import run_year
from degreedesk.valuation.warnings.terms import utc_day_warnings

KIND = "backtest"
_YEARS_A_CHUNK = 5


class BacktestTask:
    """The payload is the request as it was `planned`. The running total is the list of finished years."""

    def __init__(self, session: Session, payload: Json) -> None:
        request = self._request = BacktestIn.model_validate(payload)
        terms = request.contract.index
        station = load_station(session, request.station_id, request.revision)
        self._held = station.daily_values(terms.element, terms.daily_mean)

    def next_chunks(self, total: Json | None) -> list[Json]:
        assert self._request.first_year is not None
        assert self._request.last_year is not None
        years = [] if total else list(range(self._request.first_year, self._request.last_year + 1))
        return [years[first : first + _YEARS_A_CHUNK] for first in range(0, len(years), _YEARS_A_CHUNK)]

    def run_chunk(self, chunk: Json) -> Json:
        return [run_year(self._request, self._held, year).model_dump(mode="json") for year in chunk]

    def merge(self, total: Json | None, result: Json) -> Json:
        return [*(total or []), *result]

    def finish(self, session: Session, total: Json | None) -> str:
        request, years = self._request, list(map(BacktestYearOut.model_validate, total or []))
        get_station(session, request.station_id)  # a clear failure if it was deleted meanwhile
        scores = score_forecasters(request, years)
        warnings = backtest_warnings(request.contract, years, scores)
        warnings += utc_day_warnings(self._held.utc_days, None, date.max)
        row = BacktestRow(
            id=new_id("bkt"),
            station_id=request.station_id,
            request=request.model_dump(mode="json"),
            scores=[score.model_dump(mode="json") for score in scores],
            warnings=[asdict(warning) for warning in warnings],
            years=total or [],
        )
        session.add(row)
        return f"/v1/backtests/{row.id}"
