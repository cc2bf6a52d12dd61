"""One index for each filter of the list of quotes, in place of eight."""

from alembic import op

revision = "0017"
down_revision = "0016"


def upgrade() -> None:
    for column in ("station_id", "parameter_set_id", "valuation_date"):
        op.create_index(f"ix_quotes_{column}_created_at", "quotes", [column, "created_at"], if_not_exists=True)
    for scope in ("", "station_id_", "parameter_set_id_", "parameter_set_id_station_id_"):
        for level in ("day", "span"):
            op.drop_index(f"ix_quotes_{scope}{level}", if_exists=True)
