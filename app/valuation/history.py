"""The market's baselines: a payoff on the station's past years."""

import math

from app.errors import InvalidError
from app.quant.arrays import Floats
from app.quant.contracts.daily import LEVEL
from app.quant.contracts.index import Index
from app.quant.contracts.payoff import Payoff
from app.quant.errors import QuantError
from app.quant.history.burn import LEAST_YEARS, IndexHistory, burn
from app.quant.history.index_fit import gamma_fit, normal_fit
from app.quant.pricing.pricer import Price
from app.quant.risk.distribution import Distribution
from app.quant.risk.figures import payoff_distribution
from app.valuation.history_schemas import BaselineOut, GammaOut, HistoryOut
from app.valuation.request_schemas import HistoryIn, Law, QuoteMethod


def historical_law(history: IndexHistory, index: Index, method: QuoteMethod, options: HistoryIn) -> Distribution:
    """The law on which `burn` or `index_fit` prices."""
    # A gamma law needs a true zero, and that of a sum of temperatures moves with the unit.
    law = options.distribution or (Law.NORMAL if index.type.shape == LEVEL else Law.GAMMA)
    try:
        if method is QuoteMethod.BURN:
            return burn(history, options.detrend)
        return (gamma_fit if law is Law.GAMMA else normal_fit)(history, options.detrend).distribution
    except QuantError as error:
        raise InvalidError(error.code, str(error), "method") from None


def historical_price(law: Distribution, payoff: Payoff, years: int) -> Price:
    paid = payoff_distribution(law, payoff)
    return Price(paid.mean, paid.std / math.sqrt(years - 1), None)


def describe_history(history: IndexHistory, index: Index, payoff: Payoff, options: HistoryIn) -> HistoryOut:
    raw_paid, detrended_paid = payoff(history.raw), payoff(history.detrended)
    burns = fits = None
    if len(history.years) >= LEAST_YEARS:
        burns = {"raw": _burnt(history.raw, raw_paid), "detrended": _burnt(history.detrended, detrended_paid)}
        normal = _fitted(normal_fit(history, options.detrend).distribution, payoff, len(history.years))
        with_gamma = index.type.shape != LEVEL or options.distribution is Law.GAMMA
        fits = {"normal": normal, "gamma": _gamma(history, payoff, options.detrend) if with_gamma else None}
    columns = {
        "year": history.years,
        "index": history.raw.tolist(),
        "payoff": raw_paid.tolist(),
        "detrended_index": history.detrended.tolist(),
        "detrended_payoff": detrended_paid.tolist(),
        "filled_days": history.filled_days,
    }
    years = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    return HistoryOut.model_validate(
        {"burn": burns, "index_fit": fits, "trend": history.trend, "years": years, "left_out": history.left_out}
    )


def _burnt(values: Floats, paid: Floats) -> BaselineOut:
    mean, index_mean, years = paid.sum() / len(paid), values.sum() / len(values), len(values)
    return BaselineOut(
        expected_payoff=mean,
        standard_error=math.sqrt((paid - mean) @ (paid - mean) / (years * (years - 1))),
        index_mean=index_mean,
        index_std=math.sqrt((values - index_mean) @ (values - index_mean) / years),
    )


def _fitted(law: Distribution, payoff: Payoff, years: int) -> BaselineOut:
    mean, error, _ = historical_price(law, payoff, years)
    return BaselineOut(expected_payoff=mean, standard_error=error, index_mean=law.mean, index_std=law.std)


def _gamma(history: IndexHistory, payoff: Payoff, detrend: bool) -> GammaOut | None:
    try:
        fit = gamma_fit(history, detrend)
    except QuantError:
        return None
    figures = dict(_fitted(fit.distribution, payoff, len(history.years)))
    return GammaOut(shape=fit.shape, scale=fit.scale, probability_of_zero=fit.probability_of_zero, **figures)
