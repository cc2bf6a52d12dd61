"""Stations, and their daily series for the rest of the service."""

import threading
from datetime import date

from cachetools import LRUCache, cached
from sqlalchemy import and_, bindparam, column, exists, func, select, table, update
from sqlalchemy.orm import Session

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.ingest.changes import Changes, reverted
from degreedesk.ingest.record import CONFIRMED, EMPTY, Record
from degreedesk.ingest.snapshot import Snapshot
from degreedesk.quant.numerics.allowance import occupy, spend
from degreedesk.quant.numerics.caching import forgettable
from degreedesk.schemas.stations.stations import Action
from degreedesk.service.db import found, new_id
from degreedesk.service.db.holders import delete_unless_held
from degreedesk.service.stations.lineage import Lineage
from degreedesk.service.stations.revisions import read_record, write_revision
from degreedesk.service.stations.tables import Revision, Station
from degreedesk.valuation.market import StationData

CACHED_DAYS = 1_200_000  # 64 revisions of 50 years, in about 45 MB
_SECONDS_A_STATION, _SECONDS_A_DAY, _MEGABYTES_A_DAY = 1.5e-3, 3.5e-7, 4e-5

_WANTED = func.coalesce(bindparam("revision", type_=Revision.revision.type), Station.revision)
# Asked along with the revision, which spares a query to each quote on a station that has no forecast.
_HAS_FORECASTS = exists().where(table("forecasts", column("station_id")).c.station_id == Station.id)
_FIND_REVISION = (
    select(Station.revision, Revision.id, _HAS_FORECASTS)
    .outerjoin(Revision, and_(Revision.station_id == Station.id, Revision.revision == _WANTED))
    .where(Station.id == bindparam("station_id"))
)


def create_station(session: Session, name: str, id: str | None = None) -> Station:
    station = Station(id=id or new_id("stn"), name=name)
    session.add(station)
    session.flush()
    return station


def get_station(session: Session, id: str) -> Station:
    return found(session.get(Station, id), ErrorCode.STATION_NOT_FOUND, id)


def get_revision(session: Session, station_id: str, number: int) -> Revision:
    get_station(session, station_id)
    return found(
        session.get(Revision, {"station_id": station_id, "revision": number}), ErrorCode.REVISION_NOT_FOUND, str(number)
    )


def lock_station(session: Session, id: str) -> Station:
    """The station as last committed, with other writers kept waiting until this transaction ends."""
    session.connection().execute(update(Station).where(Station.id == id).values(revision=Station.revision))
    return found(session.get(Station, id, populate_existing=True), ErrorCode.STATION_NOT_FOUND, id)


def delete_station(session: Session, id: str) -> None:
    name = lock_station(session, id).name
    delete_unless_held(session, Station, ("station_id", id), f"The station “{name}”", ErrorCode.STATION_IN_USE)


def load_snapshot(session: Session, station_id: str, revision: int | None = None) -> Snapshot:
    """By default the latest revision. Revision 0 is the station before its first upload."""
    return _load(session, station_id, revision)[0]


def load_station(session: Session, station_id: str, revision: int | None = None) -> StationData:
    """It counts as work whether or not it is cached, so that every server gives the same answer."""
    spend(_SECONDS_A_STATION)
    snapshot, has_forecasts = _load(session, station_id, revision)
    spend(_SECONDS_A_DAY * len(snapshot.record))
    occupy(_MEGABYTES_A_DAY * len(snapshot.record))
    return snapshot.station_data(station_id, has_forecasts)


def _load(session: Session, station_id: str, revision: int | None) -> tuple[Snapshot, bool]:
    row = session.connection().execute(_FIND_REVISION, {"station_id": station_id, "revision": revision}).first()
    latest, key, has_forecasts = found(row, ErrorCode.STATION_NOT_FOUND, station_id)
    revision = latest if revision is None else revision
    if revision == 0:
        return Snapshot(0, EMPTY), has_forecasts
    if key is None:
        detail = f"The station {station_id} has no revision {revision}: its latest is {latest}."
        raise Refusal(ErrorCode.UNKNOWN_REVISION, detail, "revision")
    return _snapshot(key, session, station_id, revision), has_forecasts


@forgettable
@cached(LRUCache(CACHED_DAYS, lambda snapshot: len(snapshot.record) + 365), lambda id, *_: id, threading.Lock())
def _snapshot(id: str, session: Session, station_id: str, revision: int) -> Snapshot:
    return Snapshot(revision, read_record(session, station_id, revision))


def values_replaced(session: Session, station_id: str, one: int, other: int) -> int:
    """How many values were corrected or removed between two revisions, without reading either."""
    if one == other:
        return 0
    between = Revision.revision.between(min(one, other) + 1, max(one, other))
    replaced = select(func.sum(Revision.corrected + Revision.removed)).where(Revision.station_id == station_id, between)
    return session.scalar(replaced) or 0


def store_observations(session: Session, station_id: str, record: Record) -> None:
    """Merges values that need no checking, such as a simulation's."""
    station = lock_station(session, station_id)
    before = load_snapshot(session, station_id).record
    write_revision(session, station, before, before.updated(record), Action.UPLOAD)


def remove_observations(session: Session, station_id: str, start: date, end: date) -> Station:
    station = lock_station(session, station_id)
    before = load_snapshot(session, station_id).record
    write_revision(session, station, before, before.without(before.within(start, end)), Action.REMOVAL)
    return station


def confirm_observations(session: Session, station_id: str, start: date, end: date) -> Station:
    station = lock_station(session, station_id)
    before = load_snapshot(session, station_id).record
    after = before.marked(before.doubted & before.within(start, end), CONFIRMED)
    write_revision(session, station, before, after, Action.CONFIRMATION)
    return station


def restore_revision(session: Session, station_id: str, revision: int) -> Station:
    station = lock_station(session, station_id)
    before, after = (load_snapshot(session, station_id, number).record for number in (None, revision))
    write_revision(session, station, before, after, Action.RESTORE, target=revision)
    return station


def undo_revision(session: Session, station_id: str, number: int) -> Station:
    def record(revision: int | None = None) -> Record:
        return load_snapshot(session, station_id, revision).record

    station, lineage = lock_station(session, station_id), Lineage.of(session, station_id)
    if get_revision(session, station_id, number).action in (Action.RESTORE, Action.UNDO):
        detail = f"Revision {number} itself took changes back. To have them again, restore revision {number - 1}."
        raise Refusal(ErrorCode.NOTHING_TO_UNDO, detail, "revision")
    steps = [(record(each - 1), record(each)) for each in (number, *lineage.undone_beneath(number))]
    after = reverted(before := record(), steps)
    if number in lineage.undone or not Changes.between(before, after):
        detail = f"Nothing of revision {number} is left: it has been undone, or later ones have replaced all of it."
        raise Refusal(ErrorCode.NOTHING_TO_UNDO, detail, "revision")
    write_revision(session, station, before, after, Action.UNDO, target=number)
    return station
