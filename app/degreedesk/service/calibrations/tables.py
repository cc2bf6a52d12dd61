from datetime import date, datetime
from typing import Any

from sqlalchemy import JSON, ForeignKey, Index, String
from sqlalchemy.orm import Mapped, mapped_column

from degreedesk.service.db import ID, Attributed, Base, utc_now

_OPTIONAL_JSON = JSON(none_as_null=True)


class ParameterSetRow(Attributed, Base):
    """Never updated. A set given by hand has no station, and none of the columns that describe a calibration."""

    __tablename__ = "parameter_sets"
    __table_args__ = (
        Index(None, "station_id", "created_at", "id"),
        Index(None, "model", "created_at", "id"),
        Index(None, "station_id", "model", "created_at", "id"),
    )

    id: Mapped[str] = mapped_column(ID, primary_key=True)
    created_at: Mapped[datetime] = mapped_column(default=utc_now, index=True)
    model: Mapped[str] = mapped_column(String(20))
    parameters: Mapped[dict[str, Any]]
    warnings: Mapped[list[Any]]
    station_id: Mapped[str | None] = mapped_column(ID, ForeignKey("stations.id"))
    revision: Mapped[int | None]
    daily_mean: Mapped[str | None] = mapped_column(String(20))
    start: Mapped[date | None]
    end: Mapped[date | None]
    estimator: Mapped[str | None] = mapped_column(String(20))
    mean_harmonics: Mapped[int | None]
    variance_harmonics: Mapped[int | None]
    trend: Mapped[str | None] = mapped_column(String(20))
    window_days: Mapped[int | None]
    seasonal_trend: Mapped[bool | None]
    level_doubt: Mapped[float | None]
    seasonal_skew: Mapped[bool | None]
    element: Mapped[str] = mapped_column(String(20), server_default="mean")
    quantile_map: Mapped[bool | None]
    day_shape: Mapped[bool | None]
    seasonal_kappa: Mapped[bool | None]
    spread_trend: Mapped[bool | None]
    wander: Mapped[bool | None]
    forecast_fading: Mapped[float | None]
    daily_dependence: Mapped[bool | None]
    adjustments: Mapped[list[Any] | None] = mapped_column(_OPTIONAL_JSON)
    request: Mapped[dict[str, Any] | None] = mapped_column(_OPTIONAL_JSON)
    standard_errors: Mapped[dict[str, Any] | None] = mapped_column(_OPTIONAL_JSON, deferred=True)
    diagnostics: Mapped[dict[str, Any] | None] = mapped_column(_OPTIONAL_JSON, deferred=True)
