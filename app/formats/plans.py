"""Whole documents and plans, from one file."""

from collections.abc import Callable

from app.domain.errors import Fault
from app.domain.plan import Plan
from app.domain.validation import parse_plan
from app.formats.documents import parse_document
from app.formats.reading import DEFAULT_LIMITS, File, Limits, Reading
from app.formats.text import decode

Warn = Callable[[Fault], None]


def read_document(
    data: bytes, filename: str = "", *, limits: Limits = DEFAULT_LIMITS, warn: Warn | None = None
) -> object:
    """JSON or YAML, in any usual encoding."""
    reading = Reading(limits=limits)
    document = parse_document(decode(File(filename, data), reading), filename, limits)
    _pass_on(reading.warnings, warn)
    return document


def read_plan(
    data: bytes,
    filename: str = "",
    *,
    limits: Limits = DEFAULT_LIMITS,
    warn: Warn | None = None,
    parse: Callable[[object], Plan] = parse_plan,
) -> Plan:
    """A plan in JSON or YAML. The service's `parse` checks its limits first."""
    return parse(read_document(data, filename, limits=limits, warn=warn))


def _pass_on(warnings: list[Fault], warn: Warn | None) -> None:
    if warn:
        for warning in warnings:
            warn(warning)
