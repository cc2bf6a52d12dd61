"""Expected payoffs on a basket, by the same rounds and error budget as on one station."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from app.quant.arrays import Floats
from app.quant.caching import kept_on_first
from app.quant.contracts.index import INDEX_DECIMALS, Index, IndexType
from app.quant.contracts.payoff import Payoff, on_multiple, swap
from app.quant.errors import QuantError
from app.quant.models.paper import PARIS
from app.quant.models.state import given_state
from app.quant.portfolio.basket import Basket, Leg
from app.quant.portfolio.payouts import OwnTail
from app.quant.portfolio.scenarios import Site
from app.quant.portfolio.simulation import BasketSimulation
from app.quant.pricing import pricer
from app.quant.pricing.index_law import Underlying, underlying
from app.quant.pricing.monte_carlo.simulation import SWEEP, Sampler
from app.quant.pricing.monte_carlo.tally import Tally
from app.quant.pricing.pricer import Method, Precision, Pricer, RoundsPricer, Valuation, focus_of, run_rounds
from app.quant.risk.distribution import Distribution

_PATHS_FOR_STRIKES = 8 * SWEEP


class BasketPricer(RoundsPricer[Basket]):
    def _engine(self, method: Method) -> tuple[Method, Sampler]:
        basket, focus = self._underlying, None if method is Method.MONTE_CARLO else focus_of(self._payoffs)
        if method in (Method.AUTO, Method.FFT) and basket.is_sum and not len(self._hinges.strikes):
            _ = basket.mean  # a transform that fails must do so here, where there is a method to fall back on
            method = Method.FFT
        elif method in (Method.FFT, Method.SINGLE_CONTROL):
            message = f"`{method}` cannot price this payoff on several stations. Use method `auto` or `monte_carlo`."
            raise QuantError("fft_not_exact" if method is Method.FFT else "method_not_applicable", message, "method")
        elif method is Method.AUTO:
            method = Method.CONTROL_VARIATE
        refinement = self._precision.refinement if method is Method.CONTROL_VARIATE else 1
        seed, bias = self._precision.seed, self._precision.tolerated_bias
        return method, BasketSimulation(basket, self._payoffs, focus, seed, refinement, bias)


class MultiplePricer(Pricer):
    """On a multiple of one station's index."""

    def __init__(self, leg: Leg, payoffs: Sequence[Payoff], precision: Precision) -> None:
        self._factor = leg.weight
        super().__init__(leg.underlying, [on_multiple(payoff, leg.weight) for payoff in payoffs], precision)

    def result(self, tally: Tally | None) -> Valuation:
        own, factor = super().result(tally), self._factor
        sampling = own.sampling and own.sampling._replace(values=(factor * own.sampling.values).round(INDEX_DECIMALS))
        return replace(
            own, index_mean=factor * own.index_mean, _law=_times(own.distribution, factor), sampling=sampling
        )


def pricer_for(subject: Underlying | Basket, payoffs: Sequence[Payoff], precision: Precision) -> RoundsPricer:
    if isinstance(subject, Underlying):
        return Pricer(subject, payoffs, precision)
    if subject.is_multiple:
        return MultiplePricer(subject.legs[0], payoffs, precision)
    return BasketPricer(subject, payoffs, precision)


def strike_quantiles(subject: Underlying | Basket, probabilities: Floats, side: float = 0.0) -> Floats:
    """As `index_quantiles`, and on a basket too."""
    law = pricer.law_for_strikes(subject) if isinstance(subject, Underlying) else _law_for_strikes(subject)
    return law.strikes(probabilities, side)


@kept_on_first
def _law_for_strikes(basket: Basket) -> Distribution:
    if basket.is_multiple:
        return _times(pricer.law_for_strikes(basket.legs[0].underlying), basket.legs[0].weight)
    precision = Precision(paths=_PATHS_FOR_STRIKES, seed=pricer.STRIKE_SEED)
    return run_rounds([BasketPricer(basket, [swap(basket.at_mean_temperatures)], precision)])[0].distribution


def _times(law: Distribution, factor: float) -> Distribution:
    """Its atoms are rounded as any index is, so that one that lies on a strike stays there."""
    scaled = law.scaled(factor)
    return replace(scaled, values=np.where(scaled.widths, scaled.values, scaled.values.round(INDEX_DECIMALS) + 0.0))


def warm_up() -> None:
    """Compile every kernel, a single station's too, or load it from the cache, so that no request waits for that."""
    pricer.warm_up()
    state, index = given_state(PARIS, date(2001, 1, 1)), Index(IndexType.CAT, date(2001, 1, 2), date(2001, 1, 3))
    legs = tuple(Leg(Site(station, PARIS, state), underlying(PARIS, state, index), 1.0) for station in range(2))
    basket = Basket(legs, np.tile(np.eye(2), (12, 1, 1)))
    [valuation] = run_rounds([BasketPricer(basket, [swap(0.0)], Precision(paths=100))])
    OwnTail.of(valuation.distribution, swap(0.0), 1.0, 0.9, None)
