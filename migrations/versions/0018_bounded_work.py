"""Books count their legs, jobs say what they make, and those that have ended give up their requests."""

from collections import Counter

import sqlalchemy as sa
from alembic import op

revision = "0018"
down_revision = "0017"

_POSITIONS = sa.table("positions", sa.column("book_id"), sa.column("terms", sa.JSON))
_BOOKS = sa.table("books", sa.column("id"), sa.column("leg_count"))


def upgrade() -> None:
    op.add_column("books", sa.Column("leg_count", sa.Integer, nullable=False, server_default="0"))
    op.add_column("jobs", sa.Column("makes", sa.String(80)))
    op.execute("UPDATE jobs SET payload = '{}' WHERE status NOT IN ('queued', 'running')")
    legs = Counter[str]()
    for book_id, terms in op.get_bind().execute(sa.select(_POSITIONS)):
        legs[book_id] += len(terms.get("basket") or [terms])
    for book_id, count in legs.items():
        op.execute(_BOOKS.update().where(_BOOKS.c.id == book_id).values(leg_count=count))
