"""What each factor of a study does to the model, the state or the strike."""

from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.quant.engines.underlying.standard import modelled_index
from degreedesk.quant.models.parameters import LARGEST_ETA2, RATE_RANGE, Parameters
from degreedesk.quant.models.state import State, given_state
from degreedesk.quant.models.station import StationModel
from degreedesk.quant.numerics.allowance import occupy
from degreedesk.quant.observations.calendar import DECADE, model_day
from degreedesk.schemas.pricing.studies import Factor, Variations
from degreedesk.valuation.resolve.contract import ResolvedContract
from degreedesk.valuation.resolve.leg import ResolvedLeg
from degreedesk.valuation.resolve.request import check_horizon
from degreedesk.valuation.run import Case
from degreedesk.valuation.terms.payoffs import payoff_ends

_STANDARD = Variations(
    kappa=[2, 5, 10],
    eta2=[5, 10],
    K=[10, 20],
    lead_days=[5, 15, 30],
    strike_quantile=[0.7, 0.8, 0.9],
    gaussian=True,
    shift=[-1, 1],
    trend=[-0.2, 0.2],
    volatility=[0.8, 1.2],
)
_RANGES = {Factor.KAPPA: RATE_RANGE, Factor.K: RATE_RANGE, Factor.ETA2: (0.0, LARGEST_ETA2)}


@dataclass(frozen=True)
class Variation:
    factor: Factor
    value: float | None
    case: Case


def variations_of(contract: ResolvedContract, vary: Variations | None) -> list[Variation]:
    """A scenario that was asked for and cannot be priced is refused; the standard study goes without it."""
    if vary is not None:
        if not (changes := _changes(vary)):
            detail = "`vary` names no scenario; leave it out for the standard study."
            raise Refusal(ErrorCode.MISSING_FIELD, detail, "vary")
        return [_variation(contract, *change) for change in changes]
    standard, (at_low, at_high) = _STANDARD, payoff_ends(contract.terms.payoff)
    if at_low > 0 >= at_high:
        standard = standard.model_copy(update={"strike_quantile": [0.3, 0.2, 0.1]})
    if not contract.first.parameters.eta2:
        standard = standard.model_copy(update={"eta2": [], "K": []})
    variations = []
    for change in _changes(standard):
        with suppress(Refusal):
            variations.append(_variation(contract, *change))
    return variations


def _changes(vary: Variations) -> list[tuple[Factor, float]]:
    values = vary.model_dump() | {Factor.GAUSSIAN: [0.0] if vary.gaussian else []}
    return [(factor, value) for factor in Factor for value in values[factor]]


def _variation(contract: ResolvedContract, factor: Factor, value: float) -> Variation:
    occupy(contract.megabytes)
    leg, payoff = contract.first, contract.terms.payoff
    parameters, state, forecast = leg.parameters, leg.model.state, leg.corrected_forecast
    field, celsius = f"vary.{factor}", value / leg.index.unit.degrees_per_celsius
    match factor:
        case Factor.STRIKE_QUANTILE:
            if "strike" not in payoff.type.strike_fields:
                raise Refusal(ErrorCode.FIELD_NOT_APPLICABLE, f"A {payoff.type} has no single strike to move.", field)
            moved = payoff.model_copy(update={"strike": None, "strike_quantile": value})
            return Variation(factor, value, Case(leg.underlying, [moved]))
        case Factor.ETA2 | Factor.K if parameters.day_shape:
            pass  # the shape stands in for the variance's shocks, and no multiple of nothing moves a price
        case Factor.KAPPA | Factor.ETA2 | Factor.K:
            if factor is not Factor.KAPPA and parameters.eta2 == 0:
                detail = f"The parameter set is Gaussian (eta2 = 0), so it has no {factor} to multiply."
                raise Refusal(ErrorCode.FIELD_NOT_APPLICABLE, detail, field)
            parameters = _multiplied(parameters, factor, value, field)
            state = leg.model_under(parameters).state
        case Factor.GAUSSIAN:
            parameters = replace(parameters, eta2=0.0, rho=0.0, rho_sine=0.0, rho_cosine=0.0, day_shape=None)
            state = leg.model_under(parameters).state
        case Factor.LEAD_DAYS:
            if leg.status != "forward":
                raise Refusal(ErrorCode.FIELD_NOT_APPLICABLE, "The period has begun, so there is no lead time.", field)
            if leg.forecast:
                detail = "A forecast belongs to its own valuation date. Name none, and set `use_forecast` to false."
                raise Refusal(ErrorCode.FIELD_NOT_APPLICABLE, detail, field)
            state = _on_day(leg, leg.index.start - timedelta(days=value))
            check_horizon(state.day, leg.index, field)
        case Factor.SHIFT:
            parameters = replace(parameters, alpha0=parameters.alpha0 + celsius)
            forecast = forecast and replace(forecast, celsius=tuple(day + celsius for day in forecast.celsius))
        case Factor.TREND:
            parameters = _turned(parameters, celsius / DECADE, _pivot(leg))
        case Factor.VOLATILITY:
            parameters, state = _scaled(_multiplied(parameters, Factor.ETA2, value**2, field), state, value**2)
    changed = modelled_index(StationModel(parameters, state, forecast), leg.index, leg.observed.celsius, leg.grid)
    return Variation(factor, None if factor is Factor.GAUSSIAN else value, Case(changed, [payoff]))


def _on_day(leg: ResolvedLeg, day: date) -> State:
    """The same factors and variance, and as much known of them. The slow one has the new season's amplitude."""
    parameters, state, given = leg.parameters, leg.model.state, leg.given_state
    if day != state.day and (given or leg.series is None):  # one temperature, or none, is all that is known
        temperature = (
            replace(state, day=day).temperature(parameters) if given and given.temperature is not None else None
        )
        return given_state(parameters, day, temperature, state.variance)
    times = [model_day(parameters.origin, each) for each in (state.day, day)]
    then, now = (float(parameters.slow.amplitude(time)[0]) if parameters.slow else 0.0 for time in times)
    ratio, response = now / then if then else 1.0, state.mean_response
    if response:  # an error in the fitted mean is that of the new date
        moved = parameters.design(times[1])[0] - parameters.design(times[0])[0]
        fast, slow = (np.array(row) + row[0] * moved for row in response)
        response = tuple(fast.tolist()), tuple((ratio * slow).tolist())
    (a, b), (c, d) = (ratio**2 * np.array(state.covariance)).tolist()
    return replace(state, day=day, slow=ratio * state.slow, covariance=((a, b), (c, d)), mean_response=response)


def _multiplied(parameters: Parameters, name: Factor, multiple: float, field: str) -> Parameters:
    value, (low, high) = getattr(parameters, name) * multiple, _RANGES[name]
    if not low <= value <= high:
        detail = f"This makes {name} {value:.4g}, and only {low:g} to {high:g} can be priced; stay nearer to 1."
        raise Refusal(ErrorCode.PARAMETER_OUT_OF_RANGE, detail, field)
    return replace(parameters, **{name.value: value})


def _pivot(leg: ResolvedLeg) -> date:
    """Where a fitted line is known best, so that a change of its slope is no change of its level."""
    fitted = leg.parameter_set
    if fitted and fitted.start and fitted.end:
        return fitted.start + (fitted.end - fitted.start) // 2
    return leg.parameters.origin


def _turned(parameters: Parameters, slope: float, pivot: date) -> Parameters:
    time = float(model_day(parameters.origin, pivot)[0])
    return replace(parameters, alpha0=parameters.alpha0 - slope * time, beta0=parameters.beta0 + slope)


def _scaled(parameters: Parameters, state: State, ratio: float) -> tuple[Parameters, State]:
    """With the variance of the coming weather `ratio` times as large. Today's anomaly is known, and stays."""

    def times(values: tuple[float, ...]) -> tuple[float, ...]:
        return tuple(ratio * value for value in values)

    slow = parameters.slow and replace(
        parameters.slow,
        gamma0=ratio * parameters.slow.gamma0,
        gamma=times(parameters.slow.gamma),
        delta=times(parameters.slow.delta),
    )
    parameters = replace(
        parameters,
        gamma0=ratio * parameters.gamma0,
        gamma=times(parameters.gamma),
        delta=times(parameters.delta),
        slow=slow,
    )
    (a, b), (c, d) = map(times, state.covariance)
    return parameters, replace(state, variance=ratio * state.variance, covariance=((a, b), (c, d)))
