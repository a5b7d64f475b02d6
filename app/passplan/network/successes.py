"""Reports that contacts have succeeded. They change the log, and nothing else."""

from collections.abc import Iterator

from passplan.domain.errors import Fault, fault
from passplan.network.log import Logged, key_of
from passplan.network.requests import NetworkChanges, SucceededContact
from passplan.network.state import State


def reported_rows(state: State, report: SucceededContact) -> list[Logged]:
    """The contacts that it names, of those that have begun and have not failed."""
    entry = state.entries.get(report.task)
    if entry is None:
        return []
    keys = (key_of(part) for part in entry.bookings if report.part in (None, part.part))
    return [state.past.recent[key] for key in keys if key in state.past.recent]


def succeeded_rows(state: State, changes: NetworkChanges) -> Iterator[Logged]:
    for report in changes.succeeded_contacts:
        for row in reported_rows(state, report):
            yield row._replace(outcome="succeeded")


def success_faults(state: State, changes: NetworkChanges) -> Iterator[Fault]:
    failed_parts: dict[str, set[int | None]] = {}
    for failed in changes.failed_contacts:
        failed_parts.setdefault(failed.task, set()).add(failed.part)
    for index, report in enumerate(changes.succeeded_contacts):
        location = ("succeeded_contacts", index, "task")
        failed_too = failed_parts.get(report.task)
        if failed_too and (report.part is None or failed_too & {None, report.part}):
            yield fault(location, report.task, "is also in failed_contacts; give each list its own `part`")
        elif not reported_rows(state, report):
            contact = "contact" if report.part is None else f"part {report.part}"
            message = f"this task has no {contact} of the last two days that has begun and has not failed"
            yield fault(location, report.task, message)
