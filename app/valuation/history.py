"""The market's baselines: a payoff on the station's past years."""

from contextlib import suppress
from dataclasses import replace

from app.errors import InvalidError
from app.quant.contracts.daily import LEVEL
from app.quant.contracts.index import Index
from app.quant.contracts.payoff import Payoff
from app.quant.errors import QuantError
from app.quant.history.burn import LEAST_YEARS, IndexHistory, burn
from app.quant.history.index_fit import gamma_fit, normal_fit
from app.quant.history.pricing import PastLaw
from app.quant.risk.distribution import Distribution
from app.valuation.history_schemas import BaselineOut, GammaOut, HistoryOut
from app.valuation.request_schemas import HistoryIn, Law, QuoteMethod


def historical_law(history: IndexHistory, index: Index, method: QuoteMethod, options: HistoryIn) -> PastLaw:
    """The law on which `burn` or `index_fit` prices."""
    try:
        if method is QuoteMethod.BURN:
            return _burn(history, options.detrend, _gamma(history, index, options))
        # A gamma law needs a true zero, and that of a sum of temperatures moves with the unit.
        law = options.distribution or (Law.NORMAL if index.type.shape == LEVEL else Law.GAMMA)
        return PastLaw.of(history, options.detrend, _gamma_law if law is Law.GAMMA else _normal_law)
    except QuantError as error:
        raise InvalidError(error.code, str(error), "method") from None


def describe_history(history: IndexHistory, index: Index, payoff: Payoff, options: HistoryIn) -> HistoryOut:
    burns = fits = None
    if len(history.years) >= LEAST_YEARS:
        normal, gamma = PastLaw.of(history, options.detrend, _normal_law), _gamma(history, index, options)
        chosen, other = _burn(history, options.detrend, gamma or normal), PastLaw.of(history, not options.detrend, burn)
        detrended, raw = (chosen, other) if options.detrend else (other, chosen)
        burns = {"raw": _baseline(raw, payoff), "detrended": _baseline(detrended, payoff)}
        fits = {"normal": _baseline(normal, payoff), "gamma": gamma and _gamma_out(history, options, gamma, payoff)}
    columns = {
        "year": history.years,
        "index": history.raw.tolist(),
        "payoff": payoff(history.raw).tolist(),
        "detrended_index": history.detrended.tolist(),
        "detrended_payoff": payoff(history.detrended).tolist(),
        "filled_days": history.filled_days,
    }
    return HistoryOut.model_validate(
        {
            "burn": burns,
            "index_fit": fits,
            "trend": history.trend,
            "warming": history.warming and history.warming * index.unit.degrees_per_celsius,
            "years": [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)],
            "left_out": history.left_out,
            "adjustments": history.adjustments,
        }
    )


def _normal_law(history: IndexHistory, detrended: bool) -> Distribution:
    return normal_fit(history, detrended).distribution


def _gamma_law(history: IndexHistory, detrended: bool) -> Distribution:
    return gamma_fit(history, detrended).distribution


def _baseline(past: PastLaw, payoff: Payoff) -> BaselineOut:
    mean, error = past.price(payoff)
    return BaselineOut(expected_payoff=mean, standard_error=error, index_mean=past.law.mean, index_std=past.law.std)


def _burn(history: IndexHistory, detrend: bool, fitted: PastLaw | None) -> PastLaw:
    return replace(PastLaw.of(history, detrend, burn), fitted=fitted or PastLaw.of(history, detrend, _normal_law))


def _gamma(history: IndexHistory, index: Index, options: HistoryIn) -> PastLaw | None:
    if index.type.shape != LEVEL or options.distribution is Law.GAMMA:
        with suppress(QuantError):
            return PastLaw.of(history, options.detrend, _gamma_law)
    return None


def _gamma_out(history: IndexHistory, options: HistoryIn, past: PastLaw, payoff: Payoff) -> GammaOut:
    fit, figures = gamma_fit(history, options.detrend), dict(_baseline(past, payoff))
    return GammaOut(shape=fit.shape, scale=fit.scale, probability_of_zero=fit.probability_of_zero, **figures)
