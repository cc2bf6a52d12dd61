"""Logs as one JSON object a line, on standard error."""

import json
import logging
from contextvars import ContextVar
from datetime import UTC, datetime

request_id: ContextVar[str | None] = ContextVar("request_id", default=None)

_BUILT_IN = {*vars(logging.makeLogRecord({})), "message", "asctime", "color_message"}
_ENCODER = json.JSONEncoder(default=str)


class JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname,
            "logger": record.name,
            "pid": record.process,
            "message": record.getMessage(),
            "request_id": request_id.get(),
            **{name: value for name, value in vars(record).items() if name not in _BUILT_IN},
            "exception": self.formatException(record.exc_info) if record.exc_info else None,
        }
        return _ENCODER.encode({name: value for name, value in line.items() if value is not None})


def configure_logging(level: str) -> None:
    """`level` is the service's own. Libraries speak only from WARNING up."""
    handler = logging.StreamHandler()
    handler.setFormatter(JsonFormatter())
    logging.basicConfig(handlers=[handler], level=max(logging.WARNING, logging.getLevelName(level)), force=True)
    logging.captureWarnings(True)
    logging.getLogger("degreedesk").setLevel(level)
    # DBOS writes in a format of its own unless its logger already has a handler.
    engine_log = logging.getLogger("dbos")
    engine_log.handlers, engine_log.propagate = [handler], False
