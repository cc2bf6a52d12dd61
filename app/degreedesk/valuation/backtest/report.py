"""From a backtest's years to its scores and warnings."""

from statistics import fmean

from degreedesk.schemas.contracts.contract import Contract
from degreedesk.schemas.pricing.backtests import BacktestIn, BacktestYearOut, ScoreOut
from degreedesk.valuation.objection import as_warnings
from degreedesk.valuation.terms.indices import convention_objections, to_index
from degreedesk.valuation.terms.payoffs import payoff_ends
from degreedesk.warnings import ResultWarning, WarningCode

_AVERAGED = ("outside_band", "crps", "priced", "paid")
_FEW_PAYOUTS, _NOTHING = 10, 1e-12


def score_forecasters(request: BacktestIn, years: list[BacktestYearOut]) -> list[ScoreOut]:
    # A contract that can pay either way costs about nothing, and a ratio to that means nothing.
    two_way, scores = payoff_ends(request.contract.payoff).min() < 0, []
    for forecaster in request.forecasters or ():
        if own := [each for year in years for each in year.forecasts if each.forecaster == forecaster]:
            means = {name: fmean(getattr(each, name) for each in own) for name in _AVERAGED}
            ratio = None if two_way or means["priced"] <= _NOTHING else means["paid"] / means["priced"]
            counts = {"years": len(own), "payouts": sum(each.paid != 0 for each in own)}
            scores.append(ScoreOut(forecaster=forecaster, paid_over_priced=ratio, **means, **counts))
    return scores


def backtest_warnings(contract: Contract, years: list[BacktestYearOut], scores: list[ScoreOut]) -> list[ResultWarning]:
    warnings = as_warnings(
        convention_objections(contract, to_index(contract.index, contract.preset), contract.index.daily_mean)
    )
    if unscored := [str(year.year) for year in years if year.index is None]:
        message = f"Too many days of the period are missing in {', '.join(unscored)}, so those years are not scored."
        warnings.append(ResultWarning(WarningCode.YEARS_LEFT_OUT, message))
    if bridged := [str(year.year) for year in years if year.index is not None and year.missing_days]:
        message = f"Short gaps in the period were bridged with a straight line in {', '.join(bridged)}."
        warnings.append(ResultWarning(WarningCode.DAYS_FILLED, message))
    silent = {each.forecaster for year in years if year.index is not None for each in year.no_forecast}
    if silent:
        message = (
            f"In some years there was no answer from {', '.join(sorted(silent))}; `no_forecast` says why. Scores "
            "over different years cannot be compared."
        )
        warnings.append(ResultWarning(WarningCode.FORECASTS_MISSING, message))
    if scores and (fewest := min(score.payouts for score in scores)) < _FEW_PAYOUTS:
        message = (
            f"The contract paid in as few as {fewest} of {len(years)} years, so paid over priced is mostly luck. CRPS "
            "uses every year, and is the better guide."
        )
        warnings.append(ResultWarning(WarningCode.FEW_PAYOUTS, message))
    return warnings
