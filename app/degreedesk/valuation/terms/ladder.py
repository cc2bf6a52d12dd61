"""A contract's payoff at other strikes and limits."""

from typing import Any

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.schemas.contracts.contract import PayoffTerms
from degreedesk.schemas.pricing.requests import MOST_RUNGS, LadderIn
from degreedesk.valuation.terms.payoffs import check_limit


def rungs_of(payoff: PayoffTerms, ladder: LadderIn) -> list[PayoffTerms]:
    """By strike, then by limit."""
    strikes: list[dict[str, Any]] = [{"strike": strike, "strike_quantile": None} for strike in ladder.strikes or []]
    strikes += [{"strike": None, "strike_quantile": quantile} for quantile in ladder.strike_quantiles or []]
    limits = ladder.limits or [payoff.limit]
    if not strikes and not ladder.limits:
        raise Refusal(ErrorCode.MISSING_FIELD, "A ladder needs `strikes`, `strike_quantiles` or `limits`.", "ladder")
    if ladder.strikes and ladder.strike_quantiles:
        raise Refusal(ErrorCode.CONFLICTING_FIELDS, "Give `strikes` or `strike_quantiles`, not both.", "ladder.strikes")
    if strikes and "strike" not in payoff.type.strike_fields:
        detail = f"A {payoff.type} has two strikes, so its ladder takes `limits` alone."
        field = "ladder.strikes" if ladder.strikes else "ladder.strike_quantiles"
        raise Refusal(ErrorCode.FIELD_NOT_APPLICABLE, detail, field)
    if len(strikes) * len(limits) > MOST_RUNGS:
        detail = (
            f"{len(strikes)} strikes by {len(limits)} limits is more than the {MOST_RUNGS} rungs allowed; split it."
        )
        raise Refusal(ErrorCode.LADDER_TOO_LARGE, detail, "ladder")
    for place, limit in enumerate(limits):
        if limit is None and payoff.type.pays_fixed_sum:
            detail = f"A {payoff.type} needs the limit that it pays."
            raise Refusal(ErrorCode.MISSING_FIELD, detail, f"ladder.limits.{place}")
        check_limit(limit, payoff.tick, f"ladder.limits.{place}")
    return [payoff.model_copy(update=strike | {"limit": limit}) for strike in strikes or [{}] for limit in limits]
