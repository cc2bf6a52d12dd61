from datetime import datetime

from sqlalchemy import ForeignKey, Text
from sqlalchemy.orm import Mapped, mapped_column

from degreedesk.service.db import ID


class StoredResult:
    """Never updated. `document` is the answer as it was first sent, so no later release can change how it reads."""

    __tablename__: str

    id: Mapped[str] = mapped_column(ID, primary_key=True)
    created_at: Mapped[datetime]
    parameter_set_id: Mapped[str | None] = mapped_column(ID, ForeignKey("parameter_sets.id"))
    station_id: Mapped[str | None] = mapped_column(ID, ForeignKey("stations.id"))
    forecast_id: Mapped[str | None] = mapped_column(ID, ForeignKey("forecasts.id"))
    document: Mapped[str] = mapped_column(Text, deferred=True, sort_order=1)
