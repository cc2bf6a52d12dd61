"""Requests that can hardly be meant. Each is refused unless `accept` names its code, and is then priced with a warning.

A mild case of the same kind is only a warning.
"""

import math
from collections.abc import Collection, Iterator
from datetime import date, timedelta

from app.contracts.indices import convention_objections
from app.contracts.objection import Objection, refuse
from app.quant.calendar import shift_years
from app.valuation.adjustment_notices import named_steps
from app.valuation.basket import DatedBasket, blaming_leg
from app.valuation.cover import DatedCover
from app.valuation.forecast import implausibility
from app.valuation.rewritten import MANY_REWRITTEN_DAYS

MOST_LATE_DAYS = 3
_MOST_DAYS_BEHIND = 31  # some providers publish once a month
_FAR = 5.0  # standard deviations


def refuse_objections(basket: DatedBasket, today: date) -> None:
    request = basket.request
    for cover in basket.held:
        with blaming_leg(request, basket.legs.index(cover)):
            refuse(cover_objections(cover), request.accept)
    refuse(date_objections(basket.held, today), request.accept)


def cover_objections(cover: DatedCover) -> Iterator[Objection]:
    yield from convention_objections(cover.request.contract, cover.index, cover.daily_mean)
    yield from _adjustment_objections(cover)
    if cover.request.on_model and cover.open_days:
        yield from suitability_objections(cover)
        yield from _fit_objections(cover)
        yield from _weather_objections(cover)


def date_objections(covers: Collection[DatedCover], today: date) -> Iterator[Objection]:
    """With no date given, a price is taken for today's. Beside a station that is current, another may be later."""
    yesterday = today - timedelta(days=1)
    behind = {cover: (yesterday - cover.last_known).days for cover in covers}
    grace = _MOST_DAYS_BEHIND if min(behind.values()) <= MOST_LATE_DAYS else 0
    late = {cover: cover.unreported_by(yesterday) * (days > grace) for cover, days in behind.items()}
    cover = max(late, key=late.__getitem__)
    if cover.request.valuation_date is None and late[cover] > MOST_LATE_DAYS:
        yield Objection(
            "stale_data",
            f"The station {cover.station_id} has not reported since {cover.last_known}, so {late[cover]:,} of the "
            "period's days are past and unknown. A price would take them as still to come. Upload them, or give the "
            "`valuation_date` to price as of.",
            "valuation_date",
        )


def suitability_objections(cover: DatedCover) -> Iterator[Objection]:
    """For a set that describes other temperatures than those which the contract reads."""
    fitted = cover.parameter_set
    assert fitted is not None
    if fitted.station_id and fitted.station_id != cover.station_id:
        yield Objection(
            "station_mismatch",
            f"The parameter set was fitted on {fitted.station_id}, so it does not describe the weather at "
            f"{cover.station_id}. Calibrate that station, and use its own set.",
            "station_id",
        )
    if fitted.daily_mean and fitted.daily_mean != cover.daily_mean:
        yield Objection(
            "daily_mean_mismatch",
            f"The contract reads the `{cover.daily_mean}` daily mean and the parameter set was fitted on the "
            f"`{fitted.daily_mean}` one, which biases the price. Calibrate with the contract's `daily_mean`.",
            "contract.index.daily_mean",
        )


def move_objections(cover: DatedCover, first: date) -> Iterator[Objection]:
    """`first` is the first day that is modelled, or taken from past years."""
    later = [each for each in cover.adjustments if each.date > first and each.size]
    if later and first <= cover.index.end:
        yield Objection(
            "period_before_move",
            f"Days from {first} on are taken at the level that the station has after {named_steps(later)}, but it "
            "reads otherwise until then, and contracts settle on what it reads. For those days, calibrate with an "
            f"`end` before {later[0].date} and the earlier adjustments alone.",
            "parameter_set_id",
        )


def _adjustment_objections(cover: DatedCover) -> Iterator[Objection]:
    yield from move_objections(cover, cover.first_open_day)
    if cover.rewritten.adjusted_days > MANY_REWRITTEN_DAYS:
        yield Objection(
            "adjusted_days_changed",
            f"{cover.rewritten.adjusted_days:,} of the days that the parameter set adjusts have other values than when "
            "it was fitted. If they were corrected for the move, they are now adjusted twice. Calibrate again.",
            "parameter_set_id",
            is_mild=not cover.open_days,
        )


def _fit_objections(cover: DatedCover) -> Iterator[Objection]:
    fitted, day, rewritten = cover.parameter_set, cover.valuation_date, cover.rewritten
    assert fitted is not None
    if fitted.end and fitted.end > day:
        yield Objection(
            "fitted_after_valuation_date",
            f"The parameter set was fitted on days up to {fitted.end}, after the valuation date {day}, so it has seen "
            f"the future. For a price as of that date, calibrate with `end` {day}.",
            "valuation_date",
            is_mild=fitted.end <= shift_years(day, 1),
        )
    if rewritten.fitted_days > MANY_REWRITTEN_DAYS >= rewritten.adjusted_days:
        yield Objection(
            "fitted_days_changed",
            f"The parameter set was fitted on revision {fitted.revision} of the station. In revision "
            f"{cover.revision}, which gives the state and the past years, {rewritten.fitted_days:,} of its days "
            "are different or gone. Calibrate again or, if the wrong file was uploaded, restore the station.",
            "parameter_set_id",
            is_mild=not rewritten.is_material,
        )


def _weather_objections(cover: DatedCover) -> Iterator[Objection]:
    parameters, state = cover.parameters, cover.state
    variance = parameters.gamma0 / (2 * parameters.kappa) + (parameters.slow.gamma0 if parameters.slow else 0.0)
    if abs(anomaly := state.fast + state.slow) > _FAR * math.sqrt(variance):
        yield Objection(
            "implausible_state",
            f"The temperature on {state.day} is {anomaly:+.1f} C from the model's seasonal mean. Check that it is in "
            "Celsius and that the parameter set belongs to this place.",
            "state.temperature",
            is_mild=cover.request.state is None,  # the station has read it
        )
    if cover.forecast and cover.outlook and (cause := implausibility(cover.outlook, parameters, cover.index.element)):
        yield Objection(
            "implausible_forecast",
            f"In the forecast {cover.forecast.stored.id}, {cause}. Check its unit, its place and its dates; if it is "
            "wrong, delete it or upload a newer one.",
            "forecast.id",
        )
