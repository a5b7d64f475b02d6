"""What stations and missions are told of a change."""

from collections.abc import Iterator

from passplan.domain.booking import places
from passplan.domain.explain.reason import Allowance
from passplan.domain.explain.reasons import why_unscheduled
from passplan.domain.occupancy.rulebook import Rulebook
from passplan.domain.plan.model import Task
from passplan.domain.schedule.model import CHOICES
from passplan.domain.schedule.rows import rows_of
from passplan.domain.score.levels import Stability
from passplan.network.causes import Causes
from passplan.network.edits import Edit, standing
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

    stations = Rulebook(state.resources).antenna_station | occupancy.book.antenna_station
    olds = standing(state, edit)
    for name, failure in sorted(edit.failed.items()):
        entry = state.entries[name]
        if entry.status != "interrupted":
            flown = [part for part in failure.left if part.end <= state.now]
            before = rows_of(entry.task, entry.bookings, stations)
            after = rows_of(entry.task, olds.get(name, flown), stations)
            yield event(
                "moved" if after else "cancelled",
                entry.task,
                "failed",
                failure.reason,
                before=before,
                after=after,
            )

    news = {name: [part for _, part in parts] for name, parts in booked.items()}
    differing = {
        name
        for name, parts in news.items()
        if (old := list(olds.get(name, ()))) != parts and places(old) != places(parts)
    }
    asked = {
        name for name in impact.edited if not (edit.is_refresh and name in state.entries)
    } - edit.failed.keys()
    for name in sorted(differing | ((olds.keys() | asked) - booked.keys())):
        task = tasks.get(name) or state.entries[name].task
        after = rows_of(task, news.get(name, ()), stations)
        if name in olds:
            cause, more = causes.of(name)
            old_task = state.entries[name].task
            is_released = name in tasks and task.pin != old_task.pin and ("tasks", name) not in edit.origins
            is_released &= cause == "outage" or edit.is_refresh
            more = "; ".join(filter(None, (more, "its pin is released" * is_released)))
            before = rows_of(old_task, olds[name], stations)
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
            options = result.inspection.occupancy.book.all_terms(task)
            reason = allowance.fit(why_unscheduled(result.inspection, options, result.replan))
            if reason.code not in CHOICES or ("tasks", name) in edit.origins:
                yield event("declined", task, reason.code, "", detail=reason.detail)
