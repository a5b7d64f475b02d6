"""What a network knows of each task, once a change has been re-planned."""

from passplan.domain.replan import Parts
from passplan.domain.schedule.lineage import day_of, row_key
from passplan.domain.schedule.model import Withdrawn
from passplan.network.replanning import Change, Replanned
from passplan.network.revisions import Event
from passplan.network.state import IN_PLAN, Entry, FailedAt, Status


def entries_after(change: Change, result: Replanned, closed: Parts) -> dict[str, Entry]:
    state, edit = change.state, change.edit
    entries, booked, lost = dict(state.entries), result.inspection.booked, result.replan.lost
    tasks = result.inspection.occupancy.book.tasks
    for name, failure in edit.failed.items():
        options = entries[name].task.alternatives
        failures = [FailedAt(options[p.option or 0].station, p.start, p.end) for p in failure.lost_parts]
        entries[name] = entries[name]._replace(failures=(*entries[name].failures, *failures))
    removed = {*edit.failed, *(edit.changes.remove_tasks if edit.changes else ())}
    for name, entry in state.entries.items():
        if name in closed:
            entries[name] = entries[name]._replace(status="over", bookings=tuple(closed[name]))
        elif name not in tasks and (entry.status in IN_PLAN or name in edit.failed):
            why: Status = "removed" if name in removed else "unseen" if edit.is_refresh else "gone"
            entries[name] = entries[name]._replace(status=why, bookings=(), confirmations=())
    for name, task in tasks.items():
        entry = entries.get(name) or Entry(task, task.span)
        if entry.status == "over" and name not in edit.failed:  # The id is used again.
            entry = Entry(task, task.span, sequence=entry.sequence + 1)
        if entry.task is not task:
            entry = entry._replace(task=task, span=task.span)
        bookings = tuple(part for _, part in booked[name]) if name in booked else tuple(lost.get(name, ()))
        status: Status = "interrupted" if name in lost else "open"
        is_same = (status, bookings) == (entry.status, entry.bookings)
        entries[name] = entry if is_same else entry._replace(status=status, bookings=bookings)
        if entry.confirmations:
            entries[name] = _without_lapsed_confirmations(entries[name], state.now)
    if edit.changes:
        for task in edit.changes.add_tasks:
            entries[task.id] = entries[task.id]._replace(is_by_hand=True, failures=())
        for task in (*edit.changes.add_tasks, *edit.changes.replace_tasks):
            entries[task.id] = entries[task.id]._replace(
                is_from_mission=change.request.caller.role == "mission"
            )
    return entries


def _without_lapsed_confirmations(entry: Entry, now: int) -> Entry:
    """So that a contact which moves, and then moves back, is proposed again."""
    left = tuple(
        each
        for each in entry.confirmations
        if any(each.is_of(entry.task, part, now) for part in entry.bookings)
    )
    return entry if left == entry.confirmations else entry._replace(confirmations=left)


def with_calendars(entries: dict[str, Entry], events: list[Event]) -> dict[str, Entry]:
    for event in events:
        if contacts := event.before + event.after:
            entry = entries[event.task]
            day = entry.day or day_of(contacts[0].end)
            left = [
                Withdrawn(**old.model_dump(include=set(Withdrawn.model_fields)), day=day)
                for old in event.before
            ]
            by_antenna = {row_key(old): old for old in (*entry.withdrawn, *left)}
            for new in event.after:
                by_antenna.pop(row_key(new), None)
            sequence = entry.sequence + (entry.day is not None)
            entries[event.task] = entry._replace(
                sequence=sequence, day=day, withdrawn=tuple(by_antenna.values())
            )
    return entries
