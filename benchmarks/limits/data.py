"""A database with everything at its limit. Rows are stored directly, since requests would take an hour."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

import numpy as np
from sqlalchemy import insert
from sqlalchemy.orm import Session

from degreedesk.ingest.record import Record
from degreedesk.quant.engines.paths.series import simulate_many
from degreedesk.quant.models.paper import PARIS
from degreedesk.schemas.base import FIRST_DAY
from degreedesk.schemas.books.books import BookIn
from degreedesk.schemas.books.valuations import MOST_BOOK_LEGS, MOST_POSITIONS, MOST_STATIONS
from degreedesk.schemas.calibrations.sets import CalibrationIn
from degreedesk.schemas.pricing.requests import MOST_LEGS
from degreedesk.service.books.service import create_book
from degreedesk.service.books.tables import PositionRow
from degreedesk.service.calibrations.service import calibrate_station
from degreedesk.service.db import new_id
from degreedesk.service.db.holds import hold
from degreedesk.service.stations.service import create_station, store_observations

DAY = date(2026, 11, 30)
REVISIONS = 60
Site = dict[str, str]


@dataclass(frozen=True)
class Stored:
    """`sites` have 99 years each. `oldest` starts in 1700, and has many revisions."""

    sites: list[Site]
    oldest: Site
    books: dict[str, str]


def contract(strike: float = 400, kind: str = "HDD", start: str = "2027-01-01", end: str = "2027-01-31") -> Any:
    index = {"type": kind, "start": start, "end": end} | ({} if kind == "CAT" else {"base": 18})
    return {"index": index, "payoff": {"type": "call", "strike": strike}}


def basket(sites: list[Site]) -> dict[str, Any]:
    return {"basket": [site | {"weight": 1 / len(sites)} for site in sites]}


def store_all(session: Session) -> Stored:
    weather = simulate_many(PARIS, date(1928, 1, 1), DAY, seed=1)
    sites = [_site(session, date(1928, 1, 1), 0.6 * weather[-1] + 0.6 * own) for own in weather[:MOST_STATIONS]]
    days = np.resize(weather[0, : 96 * 1461 // 4], (DAY - FIRST_DAY).days + 1)
    oldest = _site(session, FIRST_DAY, days)
    for revision in range(1, REVISIONS):
        store_observations(session, oldest["station_id"], _record(FIRST_DAY + timedelta(revision), np.array([30.0])))
    baskets = (MOST_BOOK_LEGS - MOST_POSITIONS) // (MOST_LEGS - 1)
    plain = [sites[at % len(sites)] | {"contract": contract(200 + at / 50)} for at in range(MOST_POSITIONS - baskets)]
    wide = [
        basket(sites[:MOST_LEGS]) | {"contract": contract(300 + at / 4)} for at in range(MOST_BOOK_LEGS // MOST_LEGS)
    ]
    books = {"small": plain[:2], "usual": plain[:300], "positions": plain + wide[:baskets], "baskets": wide}
    return Stored(sites, oldest, {name: _book(session, name, terms) for name, terms in books.items()})


def _record(start: date, means: np.ndarray) -> Record:
    return Record.of(start, tavg=means.round(1), tmax=means.round(1) + 4, tmin=means.round(1) - 4)


def _site(session: Session, start: date, means: np.ndarray) -> Site:
    station = create_station(session, "Simulated").id
    store_observations(session, station, _record(start, means))
    return {"station_id": station, "parameter_set_id": calibrate_station(session, CalibrationIn(station_id=station)).id}


def _book(session: Session, name: str, positions: list[dict[str, Any]]) -> str:
    book = create_book(session, BookIn(name=name))
    book.revision = book.position_count = book.last_number = len(positions)
    for number, terms in enumerate(positions, 1):
        row = {"id": new_id("pos"), "book_id": book.id, "book_revision": number, "number": number}
        session.execute(insert(PositionRow), [row | {"terms": terms | {"quantity": 1, "accept": []}}])
        legs = terms.get("basket", [terms])
        hold(
            session, row["id"], [(column, leg[column]) for leg in legs for column in ("station_id", "parameter_set_id")]
        )
        book.leg_count += len(legs)
    return book.id
