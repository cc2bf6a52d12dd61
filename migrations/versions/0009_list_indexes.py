"""Indexes that give each filter of a list its page in order."""

import sqlalchemy as sa
from alembic import op

revision = "0009"
down_revision = "0008"

_SPAN = {
    "sqlite": "date(julianday(valuation_date) - (julianday(valuation_date) - 1721425.5) % 64)",
    "postgresql": "(valuation_date - (valuation_date - '0001-01-01'::date) % 64)",
}
_QUOTE_SCOPES = ((), ("station_id",), ("parameter_set_id",), ("parameter_set_id", "station_id"))
_FILTERS = (
    ("jobs", "status"),
    ("parameter_sets", "station_id"),
    ("parameter_sets", "model"),
    ("parameter_sets", "station_id", "model"),
    ("backtests", "station_id"),
    ("station_revisions", "station_id"),
)
_REPLACED = (
    "ix_quotes_parameter_set_id",
    "ix_quotes_station_id_created_at",
    "ix_jobs_status",
    "ix_parameter_sets_station_id",
    "ix_backtests_station_id",
)


def upgrade() -> None:
    levels: dict[str, str | sa.TextClause] = {
        "day": "valuation_date",
        "span": sa.text(_SPAN[op.get_bind().dialect.name]),
    }
    for scope in _QUOTE_SCOPES:
        for level, pile in levels.items():
            name = "_".join(["ix_quotes", *scope, level])
            op.create_index(name, "quotes", [*scope, pile, "created_at"], if_not_exists=True)
    for table, *columns in _FILTERS:
        columns += ["created_at", "id"]
        op.create_index("_".join(["ix", table, *columns]), table, columns, if_not_exists=True)
    # Last, since on Postgres a drop also keeps readers out until the commit.
    for name in _REPLACED:
        op.drop_index(name, if_exists=True)
