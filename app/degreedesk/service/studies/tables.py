from sqlalchemy import Index

from degreedesk.service.db import Base
from degreedesk.service.db.holds import index_where_named
from degreedesk.service.pricing.tables import StoredResult


class StudyRow(StoredResult, Base):
    __tablename__ = "sensitivities"
    __table_args__ = (
        Index(None, "created_at"),
        Index(None, "parameter_set_id"),
        Index(None, "station_id"),
        index_where_named("forecast_id"),
    )
