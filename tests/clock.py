"""Moves the service's clock by whole days, for tests whose data ends on a fixed date."""

from datetime import UTC, date, datetime

_READERS = (
    "degreedesk.service.db",
    "degreedesk.valuation.describe",
    "degreedesk.valuation.book.report",
    "degreedesk.notebook.pricing",
    "degreedesk.ingest.quality.unfinished",
)


def set_today(monkeypatch, day):
    shift = date.fromisoformat(str(day)) - datetime.now(UTC).date()

    class Clock(datetime):
        @classmethod
        def now(cls, tz=None):
            return datetime.now(tz) + shift

    for module in _READERS:
        monkeypatch.setattr(f"{module}.datetime", Clock)
