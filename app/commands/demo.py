"""Three simulated stations, a parameter set on each and a small book, so that a first request has something to use."""

from contextlib import suppress
from datetime import date
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from sqlalchemy.dialects import postgresql, sqlite
from sqlalchemy.orm import Session

from app.books.positions import add_position
from app.books.schemas import BookIn, PositionIn
from app.books.service import create_book
from app.books.tables import BookRow
from app.calibrations.schemas import CalibrationIn
from app.calibrations.service import calibrate_station
from app.calibrations.tables import ParameterSetRow
from app.errors import InvalidError
from app.quant.arrays import Floats
from app.quant.calendar import date_range, model_time
from app.quant.models.paper import PARIS
from app.quant.pricing.monte_carlo.series import simulate_many
from app.stations.record import Record
from app.stations.service import lock_station, store_observations
from app.stations.tables import Station

STATION_ID = "stn_demo"
PARAMETER_SET_ID = "par_demo"
BOOK_ID = "bok_demo"
LAST_DAY = date(2026, 11, 30)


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


def install_demo(session: Session) -> None:
    """Add whatever part of the demo is missing. Of simultaneous calls one does the work, and the others wait for it."""
    dialect = sqlite if session.get_bind().dialect.name == "sqlite" else postgresql
    paths = cache(lambda: simulate_many(PARIS, PARIS.origin, LAST_DAY, seed=2))
    # Lists give the newest first, so the main station is made last.
    for place in reversed(_PLACES):
        station_id, set_id = STATION_ID + place.suffix, PARAMETER_SET_ID + place.suffix
        session.execute(dialect.insert(Station).values(id=station_id, name=place.name).on_conflict_do_nothing())
        if lock_station(session, station_id).revision == 0:
            store_observations(
                session, station_id, Record.of(PARIS.origin, tavg=_temperatures(place, paths()).round(1))
            )
        if session.get(ParameterSetRow, set_id) is None:
            # The first revision is the simulation, whatever has been uploaded over it since.
            calibrate_station(session, CalibrationIn(station_id=station_id, revision=1), set_id)
    if session.get(BookRow, BOOK_ID) is None:
        create_book(session, BookIn(name="Demo winter (on simulated stations)", currency="EUR"), BOOK_ID)
        for position in _positions():
            with suppress(InvalidError):  # its station's days have been removed
                add_position(session, BOOK_ID, position)


def _temperatures(place: _Place, paths: Floats) -> Floats:
    usual = PARIS.seasonal_mean(model_time(PARIS.origin, date_range(PARIS.origin, LAST_DAY)))
    shared, own = place.correlation, np.sqrt(1 - place.correlation**2)
    return shared * paths[0] + own * paths[place.path] + (1 - shared - own) * usual + place.warmer


def _positions() -> list[PositionIn]:
    def hdd(start: str, end: str, kind: str, strike: float, tick: float, **terms: Any) -> PositionIn:
        index = {"type": "HDD", "base": 15.5, "start": start, "end": end}
        payoff = {"type": kind, "strike": strike, "tick": tick, "limit": 100 * tick}
        return PositionIn(contract={"index": index, "payoff": payoff}, **terms)

    main, north, south = (PARAMETER_SET_ID + place.suffix for place in _PLACES)
    both = [{"parameter_set_id": each, "weight": 0.5} for each in (north, south)]
    return [
        hdd("2026-10-01", "2026-10-31", "call", 90, 200, parameter_set_id=main, quantity=1, premium=2500),
        hdd("2026-11-01", "2027-03-31", "call", 1450, 500, parameter_set_id=north, quantity=1, premium=9000),
        hdd("2027-01-01", "2027-01-31", "call", 340, 500, parameter_set_id=main, quantity=2, premium=3000),
        hdd("2027-02-01", "2027-02-28", "put", 170, 400, parameter_set_id=south, quantity=1, premium=3500),
        hdd("2026-12-01", "2027-02-28", "call", 900, 300, basket=both, quantity=-1, premium=2500),
    ]
