"""From a backtest's years to its scores and warnings."""

from app.backtests.schemas import BacktestIn, ScoreOut
from app.contracts.indices import convention_objections
from app.contracts.objection import as_notices
from app.contracts.schemas import Contract, Structure
from app.jobs.task import Json
from app.quant.backtesting.scores import Score, summarise
from app.quant.contracts.index import Index
from app.quant.notice import Notice

_FEW_PAYOUTS = 10


def score_forecasters(request: BacktestIn, years: list[Json]) -> list[ScoreOut]:
    by_forecaster: dict[str, list[Score]] = {forecaster: [] for forecaster in request.forecasters or ()}
    for year in years:
        for forecast in map(dict, year["forecasts"]):
            by_forecaster[forecast.pop("forecaster")].append(Score(**forecast))
    # A contract that can pay either way costs about nothing, and a ratio to that means nothing.
    two_way = request.contract.payoff.type in (Structure.SWAP, Structure.COLLAR)
    summaries = {forecaster: summarise(scores) for forecaster, scores in by_forecaster.items() if scores}
    return [
        ScoreOut(
            forecaster=forecaster,
            years=summary.forecasts,
            outside_band=summary.outside_band,
            crps=summary.crps,
            priced=summary.priced,
            paid=summary.paid,
            paid_over_priced=None if two_way else summary.paid_over_priced,
            payouts=sum(score.paid != 0 for score in by_forecaster[forecaster]),
        )
        for forecaster, summary in summaries.items()
    ]


def backtest_notices(contract: Contract, index: Index, years: list[Json], scores: list[ScoreOut]) -> list[Notice]:
    notices = as_notices(convention_objections(contract, index, contract.index.daily_mean))
    if unscored := [str(year["year"]) for year in years if year["index"] is None]:
        message = f"Too many days of the period are missing in {', '.join(unscored)}, so those years are not scored."
        notices.append(Notice("years_left_out", message))
    if bridged := [str(year["year"]) for year in years if year["index"] is not None and year["missing_days"]]:
        message = f"Short gaps in the period were bridged with a straight line in {', '.join(bridged)}."
        notices.append(Notice("days_filled", message))
    silent = {each["forecaster"] for year in years if year["index"] is not None for each in year["no_forecast"]}
    if silent:
        message = (
            f"In some years there was no answer from {', '.join(sorted(silent))}; `no_forecast` says why. Scores "
            "over different years cannot be compared."
        )
        notices.append(Notice("forecasts_missing", message))
    if scores and (fewest := min(score.payouts for score in scores)) < _FEW_PAYOUTS:
        message = (
            f"The contract paid in as few as {fewest} of {len(years)} years, so paid over priced is mostly luck. CRPS "
            "uses every year, and is the better guide."
        )
        notices.append(Notice("few_payouts", message))
    return notices
