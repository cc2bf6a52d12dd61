"""From a payoff as written to the one that is priced."""

from collections.abc import Mapping, Sequence

import numpy as np

from app.contracts.indices import CONVENTIONS
from app.contracts.schemas import Contract, Direction, PayoffTerms, Structure
from app.errors import InvalidError
from app.quant.contracts import payoff as payoffs
from app.quant.risk.distribution import Quantiles

_PATH = "contract.payoff."
_STRIKES = ("strike", "lower_strike", "upper_strike")
# A steeper ramp than this is lost in the rounding of its strikes.
_LEAST_POINTS_TO_LIMIT = 1e-3
_ONE_STRIKE = {
    Structure.CALL: payoffs.call,
    Structure.PUT: payoffs.put,
    Structure.SWAP: payoffs.swap,
    Structure.STRADDLE: payoffs.straddle,
}
_TWO_STRIKES = {Structure.COLLAR: payoffs.collar, Structure.STRANGLE: payoffs.strangle}

Levels = Mapping[float, float]
"""The index's quantiles, by probability."""


def checked_payoff(contract: Contract) -> PayoffTerms:
    """The payoff with every default filled in, or a refusal of terms that do not make up its structure."""
    terms = contract.payoff
    _check_strikes(terms)
    convention = CONVENTIONS[contract.preset] if contract.preset else None
    tick = terms.tick or (convention.tick if convention else 1.0)
    currency = currencies[0] if len(currencies := currencies_of(contract)) == 1 else None
    if terms.type is not Structure.BINARY:
        if terms.direction:
            detail = f"`direction` belongs to a binary, not a {terms.type}; leave it out."
            raise InvalidError("field_not_applicable", detail, f"{_PATH}direction")
        check_limit(terms.limit, tick, f"{_PATH}limit")
        return terms.model_copy(update={"tick": tick, "currency": currency})
    if terms.tick and terms.limit and terms.tick != terms.limit:
        detail = "A binary pays one fixed sum, and `tick` and `limit` name two. Give the sum as `limit` alone."
        raise InvalidError("conflicting_fields", detail, f"{_PATH}tick")
    direction = terms.direction or Direction.ABOVE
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
        raise InvalidError("limit_too_small", detail, field)


def quantiles_of(terms: PayoffTerms) -> list[float]:
    """The probabilities at which the terms are struck; none if the strikes are given in points."""
    return [quantile for name in terms.type.strike_fields if (quantile := getattr(terms, f"{name}_quantile"))]


def strike_levels(chain: Sequence[PayoffTerms], quantiles: Quantiles) -> Levels:
    """For payoffs of one structure and direction."""
    wanted = sorted({probability for terms in chain for probability in quantiles_of(terms)})
    side = {Direction.ABOVE: 1.0, Direction.BELOW: -1.0, None: 0.0}[chain[0].direction]
    return dict(zip(wanted, quantiles(np.array(wanted), side).tolist(), strict=True)) if wanted else {}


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


def to_payoff(terms: PayoffTerms) -> payoffs.Payoff:
    """Of terms that are checked and struck."""
    strikes = strikes_of(terms)
    if terms.type is Structure.BINARY:
        assert terms.limit is not None
        return payoffs.Binary(strikes[0], terms.limit, 1.0 if terms.direction is Direction.ABOVE else -1.0)
    assert terms.tick is not None
    if terms.type in _TWO_STRIKES:
        return _TWO_STRIKES[terms.type](strikes[0], strikes[1], terms.tick, terms.limit)
    return _ONE_STRIKE[terms.type](strikes[0], terms.tick, terms.limit)


def _check_strikes(terms: PayoffTerms) -> None:
    needed = terms.type.strike_fields
    takes = f"A {terms.type} takes " + " and ".join(f"`{name}` (or `{name}_quantile`)" for name in needed)
    given = {
        name: [field for field in (name, f"{name}_quantile") if getattr(terms, field) is not None] for name in _STRIKES
    }
    for name, fields in given.items():
        if fields and name not in needed:
            raise InvalidError("field_not_applicable", f"{takes}, not `{fields[0]}`.", _PATH + fields[0])
    for name in needed:
        if not given[name]:
            raise InvalidError("missing_field", f"{takes}; `{name}` is missing.", _PATH + name)
        if len(given[name]) > 1:
            raise InvalidError("conflicting_fields", f"Give `{name}` or `{name}_quantile`, not both.", _PATH + name)
    if len(needed) == 2:
        (lower,), (upper,) = given["lower_strike"], given["upper_strike"]
        if len(quantiles_of(terms)) == 1:
            raise InvalidError(
                "conflicting_fields", "Give both strikes in points, or both as quantiles.", _PATH + upper
            )
        if getattr(terms, upper) < getattr(terms, lower):
            raise InvalidError("invalid_strikes", f"`{upper}` is below `{lower}`; swap them.", _PATH + upper)
