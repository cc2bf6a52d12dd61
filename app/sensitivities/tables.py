from sqlalchemy import Index

from app.db import Base
from app.db.holds import index_where_named
from app.results.tables import StoredResult


class StudyRow(StoredResult, Base):
    __tablename__ = "sensitivities"
    __table_args__ = (
        Index(None, "created_at"),
        Index(None, "parameter_set_id"),
        Index(None, "station_id"),
        index_where_named("forecast_id"),
    )
