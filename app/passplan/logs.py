"""Logs on standard error: one JSON object a line, or plain lines on a terminal."""

import json
import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import UTC, datetime

_CHATTY_LIBRARIES = ("alembic", "celery", "httpcore", "httpx", "kombu", "multiprocessing", "numba", "uvicorn")
_bound: ContextVar[dict[str, object] | None] = ContextVar("log_fields", default=None)


@contextmanager
def bind(**values: object) -> Iterator[None]:
    """Adds these fields to every line that is logged inside the block."""
    token = _bound.set((_bound.get() or {}) | values)
    try:
        yield
    finally:
        _bound.reset(token)


def fields(**values: object) -> dict[str, object]:
    """The `extra` argument that adds these fields to one line."""
    return {"fields": values}


def _fields_of(record: logging.LogRecord) -> dict[str, object]:
    return (_bound.get() or {}) | getattr(record, "fields", {})


class _JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "message": record.getMessage(),
            "logger": record.name,
            "pid": record.process,
            **_fields_of(record),
        }
        if record.exc_info:
            line["exception"] = self.formatException(record.exc_info)
        return json.dumps(line, default=str)


class _TerminalFormatter(logging.Formatter):
    def formatMessage(self, record: logging.LogRecord) -> str:
        pairs = (f"{name}={json.dumps(value, default=str)}" for name, value in _fields_of(record).items())
        return " ".join(
            [self.formatTime(record, "%H:%M:%S"), f"{record.levelname:7}", record.message, *pairs]
        )


def configure(level: str) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(_TerminalFormatter() if sys.stderr.isatty() else _JsonFormatter())
    logging.basicConfig(level=level.upper(), handlers=[handler], force=True)
    logging.captureWarnings(True)
    for name in _CHATTY_LIBRARIES:
        logging.getLogger(name).setLevel(max(logging.WARNING, logging.root.level))
