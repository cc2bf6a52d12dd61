"""A backtest's plan, and each of its years."""

from dataclasses import asdict, replace

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.quant.numerics.allowance import checkpoint
from degreedesk.schemas.contracts.contract import Contract
from degreedesk.schemas.pricing.backtests import BacktestIn, BacktestYearOut, ForecastOut, NoForecastOut
from degreedesk.schemas.stations.adjustments import to_adjustments
from degreedesk.valuation.backtest.trial import Trial, in_year, suited_to, years_to_test
from degreedesk.valuation.market import StationData, StationSeries
from degreedesk.valuation.objection import refuse
from degreedesk.valuation.terms.indices import convention_objections, in_full, to_index
from degreedesk.valuation.terms.payoffs import checked_payoff


def planned(request: BacktestIn, station: StationData) -> BacktestIn:
    """The request with every default filled in and its data pinned, or the refusal that its job would end in."""
    first, last, terms = request.first_year, request.last_year, request.contract.index
    if first and last and last < first:
        detail = f"`last_year` {last} is before `first_year` {first}; swap them."
        raise Refusal(ErrorCode.INVALID_YEARS, detail, "last_year")
    index, payoff = to_index(terms, request.contract.preset, "contract.index."), checked_payoff(request.contract)
    held = station.daily_values(index.element, terms.daily_mean, "contract.index.")
    refuse(convention_objections(request.contract, index, held.daily_mean))
    possible = years_to_test(held.series, index, request.lead_days, request.history_years)
    if not possible:
        detail = (
            f"The record runs from {held.series.start} to {held.series.end}, so no period of the contract has "
            f"{request.history_years} years before its valuation. Lower `history_years`, or upload a longer record."
        )
        raise Refusal(ErrorCode.TOO_LITTLE_DATA, detail, "history_years")
    years = [year for year in possible if (first or year) <= year <= (last or year)]
    if not years:
        detail = f"With {request.history_years} years of history, only {possible[0]} to {possible[-1]} can be tested."
        raise Refusal(ErrorCode.INVALID_YEARS, detail, "first_year" if first and first > possible[-1] else "last_year")
    forecasters = list(dict.fromkeys(request.forecasters or suited_to(index)))
    # Missing days follow the rule of burn analysis, so that the outcome and the history are treated alike.
    terms = in_full(terms, index, held.daily_mean).model_copy(update={"fill": None})
    return request.model_copy(
        update={
            "contract": Contract(index=terms, payoff=payoff),
            "first_year": years[0],
            "last_year": years[-1],
            "forecasters": forecasters,
            "revision": held.revision,
        }
    )


def run_year(request: BacktestIn, held: StationSeries, year: int) -> BacktestYearOut:
    """Of a request that has been `planned`."""
    terms, forecasts, no_forecast = request.contract.index, [], []
    index = in_year(to_index(terms, request.contract.preset), year)
    trial = Trial(held.readings.in_unit(index.unit, terms.resolution), index, request.lead_days, request.history_years)
    grid = held.readings.grid(index, terms.resolution, trial.valuation_date)
    trial = replace(trial, grid=grid, adjustments=to_adjustments(request.adjustments or ()))
    for forecaster in request.forecasters or ():
        checkpoint()
        try:
            forecasts.append(
                ForecastOut(forecaster=forecaster, **asdict(trial.run(forecaster, request.contract.payoff)))
            )
        except Refusal as error:
            no_forecast.append(NoForecastOut(forecaster=forecaster, reason=error.detail))
    return BacktestYearOut(
        year=year,
        valuation_date=trial.valuation_date,
        index=trial.outcome,
        missing_days=trial.missing_days,
        forecasts=forecasts,
        no_forecast=no_forecast,
    )
