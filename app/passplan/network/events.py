"""What stations and missions are told of a change."""

from collections.abc import Iterator

from passplan.domain.booking import Booking
from passplan.domain.explain.reason import Allowance
from passplan.domain.explain.reasons import why_unscheduled
from passplan.domain.plan.model import Task
from passplan.domain.schedule.model import CHOICES, Contact
from passplan.domain.score.levels import Stability
from passplan.network.causes import Causes
from passplan.network.edits import Edit
from passplan.network.impact import Impact
from passplan.network.replanning import Replanned
from passplan.network.revisions import Event
from passplan.network.state import State, missions_of
from passplan.network.wording import PLAIN_WORDS


def events_of(
    state: State, edit: Edit, impact: Impact, result: Replanned, stability: Stability
) -> Iterator[Event]:
    """In order of task id, after the failures."""
    occupancy, booked = result.inspection.occupancy, result.inspection.booked
    tasks, missions = occupancy.book.tasks, missions_of(state.resources) | missions_of(result.plan)
    causes, allowance = Causes(state, edit, impact, result, stability), Allowance()

    def event(kind: str, task: Task, reason: str, more: str, **fields: object) -> Event:
        detail = f"{task.id} is {kind}: {PLAIN_WORDS[reason]}{more and '; '}{more}."
        who = {
            "task": task.id,
            "satellite": task.satellite,
            "mission": missions.get(task.satellite, task.satellite),
        }
        return Event.model_validate(
            {"type": kind, **who, "reason": reason, "detail": detail, "before": [], "after": [], **fields}
        )

    for name, failure in sorted(edit.failed.items()):
        entry = state.entries[name]
        if entry.booking and entry.status != "interrupted":
            yield event(
                "cancelled",
                entry.task,
                "failed",
                failure.reason or "",
                before=[_contact(entry.task, entry.booking)],
            )

    olds = {name: old for name, old in state.bookings().items() if name not in edit.failed}
    differing = {name for name, (_, new) in booked.items() if name not in olds or olds[name][2:] != new[2:]}
    asked = {
        name for name in impact.edited if not (edit.is_refresh and name in state.entries)
    } - edit.failed.keys()
    for name in sorted(differing | ((olds.keys() | asked) - booked.keys())):
        task = tasks.get(name) or state.entries[name].task
        after = [_contact(task, booked[name][1])] if name in booked else []
        if name in olds:
            cause, more = causes.of(name)
            old_task = state.entries[name].task
            is_released = name in tasks and task.pin != old_task.pin and ("tasks", name) not in edit.origins
            is_released &= cause == "outage" or edit.is_refresh
            more = "; ".join(filter(None, (more, "its pin is released" * is_released)))
            before = [_contact(old_task, olds[name])]
            yield event(
                "moved" if after else "cancelled",
                task,
                cause,
                more,
                before=before,
                after=after,
                pin_released=is_released,
            )
        elif after:
            yield event("booked", task, "requested" if name in asked else "room", "", after=after)
        else:
            reason = allowance.fit(
                why_unscheduled(occupancy, result.inspection.accounts, task, result.replan)
            )
            if reason.code not in CHOICES or ("tasks", name) in edit.origins:
                yield event("declined", task, reason.code, "", detail=reason.detail)


def _contact(task: Task, booking: Booking) -> Contact:
    name, number, antenna, recorder, start, end = booking
    option = task.alternatives[number or 0]
    windows = [window for window in (option.downlink, option.ttc) if window]
    asked_s = task.duration_s or max(each.end for each in windows) - min(each.start for each in windows)
    return Contact(
        task=name,
        option=number or 0,
        satellite=task.satellite,
        station=option.station,
        antenna=antenna,
        recorder=recorder,
        start=start,
        end=end,
        trimmed_s=asked_s - (end - start),
        peak_elevation_deg=option.peak_elevation_deg,
    )
