"""From a payoff as written to the one that is priced."""

from collections.abc import Mapping, Sequence

import numpy as np

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.quant.engines.pricing import AnyUnderlying, strike_distribution
from degreedesk.quant.numerics.arrays import Floats
from degreedesk.quant.products.payoff import Payoff
from degreedesk.quant.products.structures import Direction, Structure
from degreedesk.schemas.contracts.contract import Contract, PayoffTerms
from degreedesk.valuation.terms.indices import CONVENTIONS

_PATH = "contract.payoff."
_STRIKES = tuple(dict.fromkeys(name for structure in Structure for name in structure.strike_fields))
# A steeper ramp than this is lost in the rounding of its strikes.
_LEAST_POINTS_TO_LIMIT = 1e-3

Levels = Mapping[float, float]
"""The index's quantiles, by probability."""


def checked_payoff(contract: Contract) -> PayoffTerms:
    """The payoff with every default filled in, or a refusal of terms that do not make up its structure."""
    terms = contract.payoff
    _check_strikes(terms)
    convention = CONVENTIONS[contract.preset] if contract.preset else None
    tick = terms.tick or (convention.tick if convention else 1.0)
    currency = currencies[0] if len(currencies := currencies_of(contract)) == 1 else None
    direction = terms.direction or Direction.ABOVE if "direction" in terms.type.terms else None
    if terms.direction and not direction:
        detail = f"A {terms.type} has no `direction`; leave it out."
        raise Refusal(ErrorCode.FIELD_NOT_APPLICABLE, detail, f"{_PATH}direction")
    if not terms.type.pays_fixed_sum:
        check_limit(terms.limit, tick, f"{_PATH}limit")
        return terms.model_copy(update={"tick": tick, "direction": direction, "currency": currency})
    if terms.tick and terms.limit and terms.tick != terms.limit:
        detail = f"A {terms.type} pays one fixed sum, and `tick` and `limit` name two. Give the sum as `limit` alone."
        raise Refusal(ErrorCode.CONFLICTING_FIELDS, detail, f"{_PATH}tick")
    defaults = {"tick": None, "limit": terms.limit or tick, "direction": direction, "currency": currency}
    return terms.model_copy(update=defaults)


def currencies_of(contract: Contract) -> tuple[str, ...]:
    """Those that its money can be in. It is empty if the contract says nothing of that."""
    if contract.payoff.currency:
        return (contract.payoff.currency,)
    return CONVENTIONS[contract.preset].currencies if contract.preset else ()


def check_limit(limit: float | None, tick: float | None, field: str) -> None:
    if limit and tick and limit < _LEAST_POINTS_TO_LIMIT * tick:
        detail = f"A limit of {limit:g} is used up at once by a tick of {tick:g}. The limit is in money, not points."
        raise Refusal(ErrorCode.LIMIT_TOO_SMALL, detail, field)


def quantiles_of(terms: PayoffTerms) -> list[float]:
    """The probabilities at which the terms are struck; none if the strikes are given in points."""
    return [quantile for name in terms.type.strike_fields if (quantile := getattr(terms, f"{name}_quantile"))]


def strike_levels(payoffs: Sequence[PayoffTerms], underlying: AnyUnderlying) -> Levels:
    """For payoffs of one structure and direction."""
    if not (wanted := sorted({probability for terms in payoffs for probability in quantiles_of(terms)})):
        return {}
    side = payoffs[0].direction.side if payoffs[0].direction else 0.0
    return dict(zip(wanted, strike_distribution(underlying).strikes(np.array(wanted), side).tolist(), strict=True))


def struck(terms: PayoffTerms, levels: Levels) -> PayoffTerms:
    """With every strike in points."""
    update: dict[str, float | None] = {}
    for name in terms.type.strike_fields:
        if quantile := getattr(terms, f"{name}_quantile"):
            update |= {name: levels[quantile], f"{name}_quantile": None}
    return terms.model_copy(update=update) if update else terms


def strikes_of(terms: PayoffTerms) -> list[float]:
    """Of terms that are struck, in ascending order."""
    return [getattr(terms, name) for name in terms.type.strike_fields]


def to_payoff(terms: PayoffTerms) -> Payoff:
    """Of terms that are checked and struck."""
    return terms.type.payoff(*(getattr(terms, name) for name in terms.type.terms))


def payoff_ends(terms: PayoffTerms) -> Floats:
    """What checked terms pay at a low index and at a high one, wherever their quantiles may lie."""
    return to_payoff(struck(terms, {each: each for each in quantiles_of(terms)})).ends


def _check_strikes(terms: PayoffTerms) -> None:
    needed = terms.type.strike_fields
    takes = f"A {terms.type} takes " + " and ".join(f"`{name}` (or `{name}_quantile`)" for name in needed)
    given = {
        name: [field for field in (name, f"{name}_quantile") if getattr(terms, field) is not None] for name in _STRIKES
    }
    for name, fields in given.items():
        if fields and name not in needed:
            raise Refusal(ErrorCode.FIELD_NOT_APPLICABLE, f"{takes}, not `{fields[0]}`.", _PATH + fields[0])
    for name in needed:
        if not given[name]:
            raise Refusal(ErrorCode.MISSING_FIELD, f"{takes}; `{name}` is missing.", _PATH + name)
        if len(given[name]) > 1:
            raise Refusal(ErrorCode.CONFLICTING_FIELDS, f"Give `{name}` or `{name}_quantile`, not both.", _PATH + name)
    if len(needed) == 2:
        (lower,), (upper,) = given["lower_strike"], given["upper_strike"]
        if len(quantiles_of(terms)) == 1:
            detail = "Give both strikes in points, or both as quantiles."
            raise Refusal(ErrorCode.CONFLICTING_FIELDS, detail, _PATH + upper)
        if getattr(terms, upper) < getattr(terms, lower):
            raise Refusal(ErrorCode.INVALID_STRIKES, f"`{upper}` is below `{lower}`; swap them.", _PATH + upper)
