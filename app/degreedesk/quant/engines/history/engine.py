"""A price on past years, with the error of having so few: in their mean, and in the trend that moved them."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from degreedesk.errors import Refusal
from degreedesk.quant.engines.engine import Engine, Method, MethodUsed, Price, PricingResult, Strip
from degreedesk.quant.engines.history.burn import IndexHistory, burn
from degreedesk.quant.engines.sampling.tally import Tally
from degreedesk.quant.products.payoff import Payoff
from degreedesk.quant.risk.distribution import Distribution
from degreedesk.quant.risk.figures import Risk, payoff_moments
from degreedesk.quant.risk.sampled import Sampling, risk_at_price

Fit = Callable[[IndexHistory, bool], Distribution]


@dataclass(frozen=True, eq=False)
class PastYears:
    """`either_side` holds the same under a trend one standard error less, and more; nothing without a trend.

    `fitted` stands beside a burn, whose few years may miss a tail and so understate their own error.
    """

    method: MethodUsed
    distribution: Distribution
    years: int
    either_side: tuple[Distribution, ...] = ()
    fitted: "PastYears | None" = None

    @classmethod
    def of(
        cls, history: IndexHistory, detrended: bool, fit: Fit, distribution: Distribution | None = None
    ) -> "PastYears":
        """`distribution` is that fit to the history itself, if the caller has it."""

        def refit(moved: IndexHistory) -> Distribution:
            with suppress(Refusal):  # too few of the moved years may be above zero for a gamma distribution
                return fit(moved, True)
            return burn(moved)

        moved = history.under_trend_errors() if detrended else []
        method: MethodUsed = "burn" if fit is burn else "index_fit"
        return cls(method, distribution or fit(history, detrended), len(history.years), tuple(map(refit, moved)))

    @property
    def sampling(self) -> Sampling:
        return Sampling.of_draws(self.distribution, self.years)

    def price(self, payoff: Payoff, fitted_error: float | None = None) -> tuple[float, float]:
        """With its standard error, which is never under what one more year that paid would add.

        `fitted_error` is that of the same payoff on `fitted`, if the caller has it.
        """
        (mean, *moved), stds = zip(
            *(payoff_moments(distribution, payoff) for distribution in (self.distribution, *self.either_side)),
            strict=True,
        )
        sampling = max(stds) / math.sqrt(self.years - 1 - bool(moved))
        trend = (moved[1] - moved[0]) / 2 if moved else 0.0
        if self.fitted:
            least = self.fitted.price(payoff)[1] if fitted_error is None else fitted_error
        else:
            least = payoff.natural_size(self.distribution.std) / self.years
        return mean, max(math.hypot(sampling, trend), least)

    def beyond_years(self, figures: Risk, payoff: Payoff) -> Risk:
        """A burn's figures at a level that its years do not reach: the fit's, or the worst year's if worse."""
        assert self.fitted is not None
        fitted = self.fitted
        tail = risk_at_price(fitted.distribution, payoff, figures.level, *fitted.price(payoff), fitted.sampling)
        return replace(
            figures,
            var=max(figures.var, tail.var),
            cvar=max(figures.cvar, tail.cvar),
            var_standard_error=tail.var_standard_error,
            cvar_standard_error=tail.cvar_standard_error,
        )


class HistoryEngine(Engine[PastYears]):
    @staticmethod
    def supports(strip: Strip[Any], method: Method) -> bool:
        return isinstance(strip.underlying, PastYears)

    def result(self, tally: Tally | None) -> PricingResult:
        past, distribution = self.strip.underlying, self.strip.underlying.distribution
        prices = [Price(*past.price(payoff), None) for payoff in self.strip.payoffs]
        result = PricingResult(past.method, prices, distribution.mean, lambda: distribution, sampling=past.sampling)
        return replace(result, draws=past.years, beyond_draws=past.beyond_years) if past.fitted else result
