"""A schedule as CSV, with a row for each antenna of each part, and one for a task that has none."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence

from passplan.domain.plan.model import Plan
from passplan.domain.schedule.model import Schedule
from passplan.domain.times import format_time
from passplan.formats.exports.activities import activities_of, kind_of
from passplan.formats.exports.ccsds import Header

COLUMNS = (
    *("task", "status", "satellite", "station", "antenna", "recorder", "start", "end"),
    *("duration_s", "trimmed_s", "kind", "priority", "reason", "detail", "blocked_by", "peak_elevation_deg"),
    *("part", "volume_gbit"),
)
# Where a formula could start: in the cell, or in a piece of it if a spreadsheet splits it in another way.
_FORMULA = re.compile(r"""((?:^|[;\t|\r\n])[\s"]*)('*[=+@-])""")


def write_csv(schedule: Schedule, plan: Plan, header: Header) -> bytes:
    columns = list(COLUMNS)
    if any(contact.tentative for contact in schedule.contacts):
        columns.append("tentative")
    if any(contact.status for contact in schedule.contacts):
        columns.append("confirmation")  # `status` has long said whether a task is scheduled.
    return csv_file(columns, _rows(schedule, plan))


def csv_file(columns: Sequence[str], rows: Iterable[Mapping[str, object]]) -> bytes:
    out = io.StringIO()
    writer = csv.DictWriter(out, columns)
    writer.writeheader()
    for row in rows:
        writer.writerow({column: _inert(_as_cell(value)) for column, value in row.items()})
    text = out.getvalue()
    # Excel needs the byte-order mark to see UTF-8, and scripts trip over it: write it only when it matters.
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def _rows(schedule: Schedule, plan: Plan) -> Iterator[dict[str, object]]:
    for contact, task, kind, _ in activities_of(schedule, plan):
        yield {
            "task": task.id,
            "status": "scheduled",
            "satellite": task.satellite,
            "station": contact.station,
            "antenna": contact.antenna,
            "recorder": contact.recorder,
            "start": format_time(contact.start),
            "end": format_time(contact.end),
            "duration_s": contact.end - contact.start,
            "trimmed_s": contact.trimmed_s,
            "kind": kind,
            "priority": task.priority,
            "reason": contact.reason,
            "detail": contact.detail,
            "blocked_by": "; ".join(contact.blocked_by),
            "peak_elevation_deg": contact.peak_elevation_deg,
            "part": contact.part,
            "volume_gbit": contact.volume_gbit,
            **({"tentative": "yes"} if contact.tentative else {}),
            **({"confirmation": contact.status} if contact.status else {}),
        }
    tasks = {task.id: task for task in plan.tasks}
    for left_out in schedule.unscheduled:
        task = tasks[left_out.task]
        yield {
            "task": task.id,
            "status": "unscheduled",
            "satellite": task.satellite,
            "station": "; ".join(dict.fromkeys(option.station for option in task.alternatives)),
            "kind": "; ".join(dict.fromkeys(kind_of(option) for option in task.alternatives)),
            "priority": task.priority,
            "reason": left_out.reason,
            "detail": left_out.detail,
            "blocked_by": "; ".join(left_out.blocked_by),
            "peak_elevation_deg": task.peak_elevation_deg,
        }


def _as_cell(value: object) -> object:
    if isinstance(value, bool):
        return "true" if value else "false"
    return "; ".join(value) if isinstance(value, list) else value


def _inert(value: object) -> object:
    """An apostrophe keeps a spreadsheet from running text as a formula."""
    return _FORMULA.sub(r"\1'\2", value) if isinstance(value, str) else value


def without_guards(text: str) -> str:
    """The text that a cell stands for."""
    return _FORMULA.sub(lambda match: match[1] + match[2].removeprefix("'"), text)
