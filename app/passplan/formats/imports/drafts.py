"""Tasks on their way into a plan, and how a fault in a plan leads back to a file's row and column."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any, NamedTuple

from passplan.domain.plan.model import Plan
from passplan.domain.validation.plans import dump_plan
from passplan.formats.reading import within
from passplan.formats.tables.table import Record

_OPTION_PATH = re.compile(r"options\[(\d+)\]\.?")
_STEP = re.compile(r"[a-z_]+")


@dataclass
class Origin:
    """A table's rows, one for each option of a task; or else a place in words."""

    records: list[Record] = field(default_factory=list)
    words: str = ""

    def place(self, path: str = "") -> str:
        """Where a field stands, given its path within the task."""
        if not self.records:
            return f"{self.words}.{path}" if path else self.words
        option = _OPTION_PATH.match(path)
        record = self.records[int(option[1]) if option else 0]
        return place_in(record, path[option.end() :] if option else path)


class Span(NamedTuple):
    start_s: float
    end_s: float


class Draft(NamedTuple):
    task: dict[str, Any]  # As in a plan's document, but it may lack an id.
    origin: Origin
    span: Span | None = None  # Of a single pass that may be listed twice, or need an id.


def own_tasks(plan: Plan, name: str) -> Iterator[Draft]:
    for index, (task, document) in enumerate(zip(plan.tasks, dump_plan(plan)["tasks"], strict=True)):
        span = None if task.options else Span(*task.span)
        yield Draft(document, Origin(words=within(name, f"tasks[{index}]")), span)


def place_in(record: Record, path: str) -> str:
    """The cell behind a path such as `downlink.end`, or its row if no one cell is."""
    first, second, *_ = (*_STEP.findall(path), "", "")
    keys: Sequence[str] = (f"{first}_{second}", first)
    if first in ("downlink", "ttc"):
        keys = (f"{first}_{second or 'end'}", second or "end")
    elif first == "duration_s":
        keys = (first, "length")
    given = next((key for key in keys if key in record.values), None)
    return record.place(given or first)


def as_document(value: object) -> Any:
    return value.astimezone(UTC).isoformat() if isinstance(value, datetime) else value
