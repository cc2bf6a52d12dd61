"""Requests that can hardly be meant. Each is refused unless `accept` names its code, and is then priced with a warning.

A mild case of the same kind is only a warning.
"""

import math
from collections.abc import Iterator
from datetime import date, timedelta

from degreedesk.quant.observations.calendar import shift_years
from degreedesk.schemas.pricing.requests import Acceptable, PricingIn
from degreedesk.valuation.market import MANY_REWRITTEN_DAYS
from degreedesk.valuation.objection import Objection, refuse
from degreedesk.valuation.resolve.baskets import blaming_leg
from degreedesk.valuation.resolve.contract import ResolvedContract
from degreedesk.valuation.resolve.forecast import implausibility
from degreedesk.valuation.resolve.leg import ResolvedLeg
from degreedesk.valuation.terms.indices import convention_objections
from degreedesk.valuation.warnings.adjustments import named_steps

MOST_LATE_DAYS = 3
_MOST_DAYS_BEHIND = 31  # some providers publish once a month
_FAR = 5.0  # standard deviations


def refuse_objections(request: PricingIn, contract: ResolvedContract, today: date) -> None:
    for leg in contract.held:
        with blaming_leg(request, contract.legs.index(leg)):
            refuse(leg_objections(contract, leg), request.accept)
    refuse(date_objections(contract, today), request.accept)


def leg_objections(contract: ResolvedContract, leg: ResolvedLeg) -> Iterator[Objection]:
    yield from convention_objections(contract.terms, leg.index, leg.daily_mean)
    yield from _adjustment_objections(leg)
    if contract.on_model and leg.open_days:
        yield from suitability_objections(leg)
        yield from _fit_objections(leg)
        yield from _weather_objections(leg)


def date_objections(contract: ResolvedContract, today: date) -> Iterator[Objection]:
    """With no date given, a price is taken for today's. Beside a station that is current, another may be later."""
    yesterday = today - timedelta(days=1)
    behind = {leg: (yesterday - leg.last_known).days for leg in contract.held}
    grace = _MOST_DAYS_BEHIND if min(behind.values()) <= MOST_LATE_DAYS else 0
    late = {leg: leg.unreported_by(yesterday) * (days > grace) for leg, days in behind.items()}
    leg = max(late, key=late.__getitem__)
    if not contract.is_date_given and late[leg] > MOST_LATE_DAYS:
        yield Objection(
            Acceptable.STALE_DATA,
            f"The station {leg.station_id} has not reported since {leg.last_known}, so {late[leg]:,} of the "
            "period's days are past and unknown. A price would take them as still to come. Upload them, or give the "
            "`valuation_date` to price as of.",
            "valuation_date",
        )


def suitability_objections(leg: ResolvedLeg) -> Iterator[Objection]:
    """For a set that describes other temperatures than those which the contract reads."""
    fitted = leg.parameter_set
    assert fitted is not None
    if fitted.station_id and fitted.station_id != leg.station_id:
        yield Objection(
            Acceptable.STATION_MISMATCH,
            f"The parameter set was fitted on {fitted.station_id}, so it does not describe the weather at "
            f"{leg.station_id}. Calibrate that station, and use its own set.",
            "station_id",
        )
    if fitted.daily_mean and fitted.daily_mean != leg.daily_mean:
        yield Objection(
            Acceptable.DAILY_MEAN_MISMATCH,
            f"The contract reads the `{leg.daily_mean}` daily mean and the parameter set was fitted on the "
            f"`{fitted.daily_mean}` one, which biases the price. Calibrate with the contract's `daily_mean`.",
            "contract.index.daily_mean",
        )


def move_objections(leg: ResolvedLeg, first: date) -> Iterator[Objection]:
    """`first` is the first day that is modelled, or taken from past years."""
    later = [each for each in leg.adjustments if each.date > first and each.size]
    if later and first <= leg.index.end:
        yield Objection(
            Acceptable.PERIOD_BEFORE_MOVE,
            f"Days from {first} on are taken at the level that the station has after {named_steps(later)}, but it "
            "reads otherwise until then, and contracts settle on what it reads. For those days, calibrate with an "
            f"`end` before {later[0].date} and the earlier adjustments alone.",
            "parameter_set_id",
        )


def _adjustment_objections(leg: ResolvedLeg) -> Iterator[Objection]:
    yield from move_objections(leg, leg.first_open_day)
    if leg.rewritten.adjusted_days > MANY_REWRITTEN_DAYS:
        yield Objection(
            Acceptable.ADJUSTED_DAYS_CHANGED,
            f"{leg.rewritten.adjusted_days:,} of the days that the parameter set adjusts have other values than when "
            "it was fitted. If they were corrected for the move, they are now adjusted twice. Calibrate again.",
            "parameter_set_id",
            is_mild=not leg.open_days,
        )


def _fit_objections(leg: ResolvedLeg) -> Iterator[Objection]:
    fitted, day, rewritten = leg.parameter_set, leg.valuation_date, leg.rewritten
    assert fitted is not None
    if fitted.end and fitted.end > day:
        yield Objection(
            Acceptable.FITTED_AFTER_VALUATION_DATE,
            f"The parameter set was fitted on days up to {fitted.end}, after the valuation date {day}, so it has seen "
            f"the future. For a price as of that date, calibrate with `end` {day}.",
            "valuation_date",
            is_mild=fitted.end <= shift_years(day, 1),
        )
    if rewritten.fitted_days > MANY_REWRITTEN_DAYS >= rewritten.adjusted_days:
        yield Objection(
            Acceptable.FITTED_DAYS_CHANGED,
            f"The parameter set was fitted on revision {fitted.revision} of the station. In revision "
            f"{leg.revision}, which gives the state and the past years, {rewritten.fitted_days:,} of its days "
            "are different or gone. Calibrate again or, if the wrong file was uploaded, restore the station.",
            "parameter_set_id",
            is_mild=not rewritten.is_material,
        )


def _weather_objections(leg: ResolvedLeg) -> Iterator[Objection]:
    parameters, state = leg.parameters, leg.model.state
    variance = parameters.gamma0 / (2 * parameters.kappa) + (parameters.slow.gamma0 if parameters.slow else 0.0)
    if abs(anomaly := state.fast + state.slow) > _FAR * math.sqrt(variance):
        yield Objection(
            Acceptable.IMPLAUSIBLE_STATE,
            f"The temperature on {state.day} is {anomaly:+.1f} C from the model's seasonal mean. Check that it is in "
            "Celsius and that the parameter set belongs to this place.",
            "state.temperature",
            is_mild=leg.given_state is None,  # the station has read it
        )
    corrected = leg.corrected_forecast
    if leg.forecast and corrected and (cause := implausibility(corrected, parameters, leg.index.element)):
        yield Objection(
            Acceptable.IMPLAUSIBLE_FORECAST,
            f"In the forecast {leg.forecast.stored.id}, {cause}. Check its unit, its place and its dates; if it is "
            "wrong, delete it or upload a newer one.",
            "forecast.id",
        )
