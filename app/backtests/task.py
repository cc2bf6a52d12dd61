"""A backtest as a job: a few years a chunk."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, replace
from datetime import date

from sqlalchemy.orm import Session

from app.backtests.schemas import BacktestIn
from app.backtests.scoring import backtest_notices, score_forecasters
from app.backtests.tables import BacktestRow
from app.contracts.indices import to_index
from app.contracts.payoffs import strike_levels, struck, to_payoff
from app.db import new_id
from app.jobs.task import Json
from app.quant.backtesting.trial import Trial, in_year
from app.quant.contracts.payoff import Payoff
from app.quant.errors import QuantError
from app.quant.risk.distribution import Quantiles
from app.stations.service import get_station, load_series
from app.valuation.adjustment_schemas import to_adjustments
from app.valuation.utc_days import utc_day_notices

KIND = "backtest"
_YEARS_A_CHUNK = 5


class BacktestTask:
    """The payload is the request as `service.plan` completed it. The running total is the list of finished years."""

    def __init__(self, session: Session, payload: Json) -> None:
        request = self._request = BacktestIn.model_validate(payload)
        terms = request.contract.index
        self._index = to_index(terms, request.contract.preset)
        held = load_series(
            session, request.station_id, daily_mean=terms.daily_mean, revision=request.revision, element=terms.element
        )
        self._readings, self._utc_days = held.readings, held.utc_days
        self._series = self._readings.in_unit(self._index.unit, terms.resolution)

    def next_chunks(self, total: Json | None) -> list[Json]:
        assert self._request.first_year is not None
        assert self._request.last_year is not None
        years = [] if total else list(range(self._request.first_year, self._request.last_year + 1))
        return [years[first : first + _YEARS_A_CHUNK] for first in range(0, len(years), _YEARS_A_CHUNK)]

    def run_chunk(self, chunk: Json, checkpoint: Callable[[], None]) -> Json:
        return [self._run_year(year, checkpoint) for year in chunk]

    def merge(self, total: Json | None, result: Json) -> Json:
        return [*(total or []), *result]

    def finish(self, session: Session, total: Json | None) -> str:
        request, years = self._request, total or []
        get_station(session, request.station_id)  # a clear failure if it was deleted meanwhile
        scores = score_forecasters(request, years)
        notices = backtest_notices(request.contract, self._index, years, scores)
        notices += utc_day_notices(self._utc_days, None, date.max)
        row = BacktestRow(
            id=new_id("bkt"),
            station_id=request.station_id,
            request=request.model_dump(mode="json"),
            scores=[score.model_dump(mode="json") for score in scores],
            warnings=[asdict(notice) for notice in notices],
            years=years,
        )
        session.add(row)
        return f"/v1/backtests/{row.id}"

    def _run_year(self, year: int, checkpoint: Callable[[], None]) -> Json:
        request = self._request
        trial = Trial(self._series, in_year(self._index, year), request.lead_days, request.history_years)
        grid = self._readings.grid(trial.index, request.contract.index.resolution, trial.valuation_date)
        trial = replace(trial, grid=grid, adjustments=to_adjustments(request.adjustments or ()))
        forecasts, no_forecast = [], []
        for forecaster in request.forecasters or ():
            checkpoint()
            try:
                forecasts.append({"forecaster": forecaster.value, **asdict(trial.run(forecaster, self._covers))})
            except QuantError as error:
                no_forecast.append({"forecaster": forecaster.value, "reason": str(error)})
        return {
            "year": year,
            "valuation_date": trial.valuation_date.isoformat(),
            "index": trial.outcome,
            "missing_days": trial.missing_days,
            "forecasts": forecasts,
            "no_forecast": no_forecast,
        }

    def _covers(self, quantiles: Quantiles) -> Sequence[Payoff]:
        terms = self._request.contract.payoff
        return [to_payoff(struck(terms, strike_levels([terms], quantiles)))]
