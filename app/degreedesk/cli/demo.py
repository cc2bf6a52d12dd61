"""Three simulated stations, a parameter set on each and a small book, so that a first request has something to use.

A day's weather and the sets are the same whenever they are made, so a dated request always gets the same price.
"""

from calendar import monthrange
from collections.abc import Callable
from contextlib import suppress
from datetime import date, timedelta
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
from sqlalchemy.dialects import postgresql, sqlite
from sqlalchemy.orm import Session

from degreedesk.errors import Refusal
from degreedesk.ingest.record import Record
from degreedesk.quant.engines.paths.series import simulate_many
from degreedesk.quant.models.paper import PARIS
from degreedesk.quant.numerics.arrays import Floats
from degreedesk.quant.observations.calendar import date_range, model_time
from degreedesk.quant.observations.series import DailyMean
from degreedesk.schemas.books.books import BookIn, PositionIn
from degreedesk.schemas.calibrations.sets import CalibrationIn
from degreedesk.service.books.positions import add_position
from degreedesk.service.books.service import create_book
from degreedesk.service.books.tables import BookRow
from degreedesk.service.calibrations.service import calibrate_station
from degreedesk.service.calibrations.tables import ParameterSetRow
from degreedesk.service.stations.service import load_snapshot, lock_station, store_observations
from degreedesk.service.stations.tables import Station

STATION_ID = "stn_demo"
PARAMETER_SET_ID = "par_demo"
BOOK_ID = "bok_demo"
# The valuation date of the docs' requests, in every release. A set that ended later would have seen their future.
FITTED_TO = date(2026, 11, 30)
_DAY = timedelta(days=1)
_RUN = FITTED_TO - PARIS.origin + _DAY
_PATHS = 4


class _Place(NamedTuple):
    """It mixes the first simulated path, with this `correlation`, and its own. `warmer` is in Celsius."""

    path: int
    suffix: str
    name: str
    correlation: float
    warmer: float


_PLACES = (
    _Place(0, "", "Demo (simulated Paris, not real observations)", 1.0, 0.0),
    _Place(3, "_north", "Demo north (simulated, not real observations)", 0.9, -1.5),
    _Place(2, "_south", "Demo south (simulated, not real observations)", 0.75, 2.0),
)


def install_demo(session: Session, last_day: date) -> None:
    """Adds whatever part of the demo is missing, up to `last_day`, and replaces nothing.

    Of simultaneous calls one does the work, and the others wait for it.
    """
    paths = cache(partial(_paths, last_day))
    # Lists give the newest first, so the main station is made last.
    ends = [_install_place(session, place, last_day, paths) for place in reversed(_PLACES)]
    if session.get(BookRow, BOOK_ID) is None:
        create_book(session, BookIn(name="Demo winter (on simulated stations)", currency="EUR"), BOOK_ID)
        booked = []
    else:
        # Only the successors of covers that have ended since are new. One that the user removed stays out.
        booked = _positions(max(ends))
    for position in _positions(last_day):
        if position not in booked:
            with suppress(Refusal):  # its station's days have been removed
                add_position(session, BOOK_ID, position)


def _install_place(session: Session, place: _Place, last_day: date, paths: Callable[[], Floats]) -> date:
    """Gives the last day, up to `last_day`, on which its station had a mean before."""
    dialect = sqlite if session.get_bind().dialect.name == "sqlite" else postgresql
    station_id, set_id = STATION_ID + place.suffix, PARAMETER_SET_ID + place.suffix
    session.execute(dialect.insert(Station).values(id=station_id, name=place.name).on_conflict_do_nothing())
    lock_station(session, station_id)
    means = load_snapshot(session, station_id).record.between(PARIS.origin, last_day).series(DailyMean.REPORTED)
    end = means.end if means else PARIS.origin - _DAY
    if end < last_day:
        store_observations(session, station_id, _record(place, paths()).between(end + _DAY, last_day))
    if session.get(ParameterSetRow, set_id) is None:
        # The first revision is the simulation, whatever has been uploaded over it since.
        calibrate_station(session, CalibrationIn(station_id=station_id, revision=1, end=FITTED_TO), set_id)
    return end


def _paths(last_day: date) -> Floats:
    """A path depends on its length, so they come in runs of one length."""
    starts = [PARIS.origin + run * _RUN for run in range((last_day - PARIS.origin) // _RUN + 1)]
    runs = [
        simulate_many(PARIS, start, start + _RUN - _DAY, seed)[:_PATHS].copy() for seed, start in enumerate(starts, 2)
    ]
    return np.hstack(runs)


def _record(place: _Place, paths: Floats) -> Record:
    days = date_range(PARIS.origin, PARIS.origin + timedelta(days=paths.shape[1] - 1))
    usual = PARIS.seasonal_mean(model_time(PARIS.origin, days))
    shared, own = place.correlation, np.sqrt(1 - place.correlation**2)
    mixed = shared * paths[0] + own * paths[place.path] + (1 - shared - own) * usual + place.warmer
    return Record.of(PARIS.origin, tavg=mixed.round(1))


def _positions(day: date) -> list[PositionIn]:
    """The last October's cover, which has settled, and four that have not ended by `day`."""

    def hdd(period: tuple[date, ...], kind: str, strike: float, tick: float, **terms: Any) -> PositionIn:
        index = {"type": "HDD", "base": 15.5, "start": period[0], "end": period[1]}
        payoff = {"type": kind, "strike": strike, "tick": tick, "limit": 100 * tick}
        return PositionIn(contract={"index": index, "payoff": payoff}, **terms)

    main, north, south = (PARAMETER_SET_ID + place.suffix for place in _PLACES)
    both = [{"parameter_set_id": each, "weight": 0.5} for each in (north, south)]
    last_october = tuple(each.replace(year=each.year - 1) for each in _next_months(10, 10, day))
    return [
        hdd(last_october, "call", 90, 200, parameter_set_id=main, quantity=1, premium=2500),
        hdd(_next_months(11, 3, day), "call", 1450, 500, parameter_set_id=north, quantity=1, premium=9000),
        hdd(_next_months(1, 1, day), "call", 340, 500, parameter_set_id=main, quantity=2, premium=3000),
        hdd(_next_months(2, 2, day), "put", 170, 400, parameter_set_id=south, quantity=1, premium=3500),
        hdd(_next_months(12, 2, day), "call", 900, 300, basket=both, quantity=-1, premium=2500),
    ]


def _next_months(first: int, last: int, day: date) -> tuple[date, ...]:
    """The first and last day of those months, the next time that they end after `day`."""
    ends = (date(year, last, monthrange(year, last)[1]) for year in (day.year, day.year + 1))
    end = next(each for each in ends if each > day)
    return date(end.year - (first > last), first, 1), end
