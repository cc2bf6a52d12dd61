"""A price on past years, with the error of having so few: in their mean, and in the trend that moved them."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

from app.quant.contracts.payoff import Payoff, natural_size
from app.quant.errors import QuantError
from app.quant.history.burn import IndexHistory, burn
from app.quant.risk.distribution import Distribution
from app.quant.risk.figures import Risk, payoff_moments
from app.quant.risk.sampled import Sampling, risk_at_price

Fit = Callable[[IndexHistory, bool], Distribution]


@dataclass(frozen=True, eq=False)
class PastLaw:
    """`either_side` holds the same law under a trend one standard error less, and more; nothing without a trend.

    `fitted` stands beside a burn, whose few years may miss a tail and so understate their own error.
    """

    law: Distribution
    years: int
    either_side: tuple[Distribution, ...] = ()
    fitted: "PastLaw | None" = None

    @classmethod
    def of(cls, history: IndexHistory, detrended: bool, fit: Fit, law: Distribution | None = None) -> "PastLaw":
        """`law` is that fit to the history itself, if the caller has it."""

        def refit(moved: IndexHistory) -> Distribution:
            with suppress(QuantError):  # too few of the moved years may be above zero for a gamma law
                return fit(moved, True)
            return burn(moved)

        moved = history.under_trend_errors() if detrended else []
        return cls(law or fit(history, detrended), len(history.years), tuple(map(refit, moved)))

    @property
    def sampling(self) -> Sampling:
        return Sampling.of_draws(self.law, self.years)

    def price(self, payoff: Payoff, fitted_error: float | None = None) -> tuple[float, float]:
        """With its standard error, which is never under what one more year that paid would add.

        `fitted_error` is that of the same payoff on `fitted`, if the caller has it.
        """
        (mean, *moved), stds = zip(*(payoff_moments(law, payoff) for law in (self.law, *self.either_side)), strict=True)
        sampling = max(stds) / math.sqrt(self.years - 1 - bool(moved))
        trend = (moved[1] - moved[0]) / 2 if moved else 0.0
        if self.fitted:
            least = self.fitted.price(payoff)[1] if fitted_error is None else fitted_error
        else:
            least = natural_size(payoff, self.law.std) / self.years
        return mean, max(math.hypot(sampling, trend), least)

    def beyond_years(self, figures: Risk, payoff: Payoff) -> Risk:
        """A burn's figures at a level that its years do not reach: the fitted law's, or the worst year's if worse."""
        assert self.fitted is not None
        fitted = self.fitted
        tail = risk_at_price(fitted.law, payoff, figures.level, *fitted.price(payoff), fitted.sampling)
        return replace(
            figures,
            var=max(figures.var, tail.var),
            cvar=max(figures.cvar, tail.cvar),
            var_standard_error=tail.var_standard_error,
            cvar_standard_error=tail.cvar_standard_error,
        )
