"""Results that are stored and served as the JSON they were first written in."""

from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple

from sqlalchemy import Insert, insert, select
from sqlalchemy.exc import IntegrityError
from sqlalchemy.orm import Session

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.schemas.pricing.quotes import Provenance
from degreedesk.schemas.pricing.requests import QuoteIn
from degreedesk.service.db import Base, found
from degreedesk.service.db.holds import Reference
from degreedesk.service.pricing.tables import StoredResult

MEGABYTES_A_CHARACTER = 8e-6  # of JSON, once it is parsed


class Document(NamedTuple):
    url: str
    json: str


def store_document(
    session: Session, table: type[StoredResult], url: str, result: Provenance, **columns: Any
) -> Document:
    document = Document(f"{url}/{result.id}", result.model_dump_json())
    columns |= {name: getattr(result, name) for name in ("id", "created_at", "parameter_set_id", "station_id")}
    try:
        session.connection().execute(_insert(table.__tablename__), columns | {"document": document.json})
    except IntegrityError:
        detail = "The parameter set, station or forecast was deleted while the contract was being priced."
        raise Refusal(ErrorCode.DELETED_MEANWHILE, detail) from None
    return document


@cache
def _insert(name: str) -> Insert:
    """Built once, and on the bare table, which spares the ORM's work."""
    return insert(Base.metadata.tables[name])


def read_document(session: Session, table: str, code: ErrorCode, id: str, field: str | None = None) -> str:
    """By the table's name, so that one feature can read another's. `field` is the request's that held the id."""
    columns = Base.metadata.tables[table].c
    return found(session.scalar(select(columns.document).where(columns.id == id)), code, id, field)


def references(request: QuoteIn) -> Iterator[Reference]:
    """What it reads, on each of its stations."""
    for leg in request.legs:
        yield from ((name, getattr(leg, name)) for name in ("parameter_set_id", "station_id", "forecast_id"))
