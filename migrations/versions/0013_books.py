"""Books, their positions and valuations, and the references that those and baskets hold."""

import sqlalchemy as sa
from alembic import op

revision = "0013"
down_revision = "0012"

_HELD = {
    "parameter_set_id": "parameter_sets",
    "station_id": "stations",
    "forecast_id": "forecasts",
    "book_id": "books",
    "valuation_id": "valuations",
}


def upgrade() -> None:
    op.create_table(
        "books",
        sa.Column("id", sa.String(40), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("created_by", sa.String(64)),
        sa.Column("name", sa.String(200), nullable=False),
        sa.Column("currency", sa.String(3)),
        sa.Column("currency_is_stated", sa.Boolean, nullable=False),
        sa.Column("revision", sa.Integer, nullable=False),
        sa.Column("position_count", sa.Integer, nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_books"),
    )
    op.create_index("ix_books_created_at", "books", ["created_at"])
    _create_part_of_a_book(
        "positions",
        sa.Column("created_by", sa.String(64)),
        sa.Column("currency", sa.String(3)),
        sa.Column("terms", sa.JSON, nullable=False),
    )
    _create_part_of_a_book(
        "valuations",
        sa.Column("valuation_date", sa.Date, nullable=False),
        sa.Column("summary", sa.Text, nullable=False),
        sa.Column("basis", sa.Text, nullable=False),
        sa.Column("document", sa.Text, nullable=False),
        sa.Column("scenarios", sa.Text),
    )
    op.create_table(
        "holds",
        sa.Column("holder_id", sa.String(40), nullable=False),
        sa.Column("place", sa.Integer, nullable=False),
        *(sa.Column(column, sa.String(40)) for column in _HELD),
        sa.PrimaryKeyConstraint("holder_id", "place", name="pk_holds"),
        *(
            sa.ForeignKeyConstraint([column], [f"{table}.id"], name=f"fk_holds_{column}")
            for column, table in _HELD.items()
        ),
    )
    for column in _HELD:
        named = sa.text(f"{column} IS NOT NULL")
        op.create_index(f"ix_holds_{column}", "holds", [column], sqlite_where=named, postgresql_where=named)


def _create_part_of_a_book(table: str, *columns: sa.Column) -> None:
    op.create_table(
        table,
        sa.Column("id", sa.String(40), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("book_id", sa.String(40), nullable=False),
        sa.Column("book_revision", sa.Integer, nullable=False),
        *columns,
        sa.PrimaryKeyConstraint("id", name=f"pk_{table}"),
        sa.ForeignKeyConstraint(["book_id"], ["books.id"], name=f"fk_{table}_book_id", ondelete="CASCADE"),
    )
    op.create_index(f"ix_{table}_book_id_created_at_id", table, ["book_id", "created_at", "id"])
