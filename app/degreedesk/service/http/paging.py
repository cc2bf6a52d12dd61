"""Lists, newest first, a page at a time."""

import base64
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from typing import Annotated, Any, Generic, TypeVar

from fastapi import Depends, Query
from pydantic import Field, TypeAdapter
from sqlalchemy import Select, and_, or_
from sqlalchemy.orm import Session

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.schemas.base import Id, Schema

Item = TypeVar("Item")
_POSITION = TypeAdapter(tuple[datetime, Id])


class Page(Schema, Generic[Item]):
    items: list[Item] = Field(description="This page of the list, newest first.")
    next_cursor: str | None = Field(description="Send as `cursor` for the next page; null on the last.")


@dataclass(frozen=True)
class Paging:
    limit: int
    cursor: str | None = None

    def page(self, session: Session, query: Select[Any], shown: Callable[[Any], Item]) -> Page[Item]:
        rows, next_cursor = self.fetch(session, query)
        return Page(items=list(map(shown, rows)), next_cursor=next_cursor)

    def fetch(self, session: Session, query: Select[Any]) -> tuple[list[Any], str | None]:
        """A page of `select(Table).where(...)` and the next cursor. The table needs `created_at` and `id`."""
        table = query.column_descriptions[0]["entity"]
        if self.cursor:
            moment, id = _decode(self.cursor)
            query = query.where(and_(table.created_at <= moment, or_(table.created_at < moment, table.id < id)))
        rows = list(session.scalars(query.order_by(table.created_at.desc(), table.id.desc()).limit(self.limit + 1)))
        if len(rows) <= self.limit:
            return rows, None
        last = rows[self.limit - 1]
        return rows[: self.limit], base64.urlsafe_b64encode(_POSITION.dump_json((last.created_at, last.id))).decode()


def _decode(cursor: str) -> tuple[datetime, str]:
    try:
        moment, id = _POSITION.validate_json(base64.urlsafe_b64decode(cursor))
        if not 2000 < moment.year < 9000:
            raise ValueError(moment)
    except ValueError:
        detail = "The cursor is not one that this service gave. Send `next_cursor` from the page before, unchanged."
        raise Refusal(ErrorCode.INVALID_CURSOR, detail, "cursor") from None
    return moment, id


async def _paging(
    limit: Annotated[int, Query(ge=1, le=500, description="The most items on a page.")] = 50,
    cursor: Annotated[str | None, Query(max_length=200, description="`next_cursor` of the page before.")] = None,
) -> Paging:
    return Paging(limit, cursor)


PagingDep = Annotated[Paging, Depends(_paging)]
