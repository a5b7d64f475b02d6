"""From each kind of change to the plan that it asks for. None of them changes what has begun."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from passplan.domain.booking import Booking
from passplan.domain.derive.changes import AcquisitionRemoval, FailedContact
from passplan.domain.derive.plans import Origins, with_changes
from passplan.domain.errors import Fault, InvalidInputError, fault
from passplan.domain.plan.model import Plan, Task
from passplan.domain.shapes import parse_as
from passplan.domain.times import format_time
from passplan.domain.validation.plans import dump_plan
from passplan.domain.validation.references import reference_faults
from passplan.formats import File, Limits, PassOptions
from passplan.formats.elements.prediction import plan_passes
from passplan.network.facts import with_facts
from passplan.network.history import Past
from passplan.network.requests import NetworkChanges, Request
from passplan.network.state import State


class Failure(NamedTuple):
    parts: Sequence[Booking]
    left: Sequence[Booking]  # The task's other parts.
    reason: str


class Edit(NamedTuple):
    plan: Plan  # Its pins are not yet checked.
    origins: Origins = {}
    removed: frozenset[str] = frozenset()  # By a person, for good.
    failed: Mapping[str, Failure] = {}
    is_refresh: bool = False
    warnings: list[Fault] = []


def whole_plan(state: State, plan: Plan, is_revert: bool = False) -> Edit:
    over = state.bookings("over")

    def is_flown(task: Task) -> bool:
        """An id that comes back with other windows, such as another day's T1, is a new task."""
        return task.id in over and task.span[0] < over[task.id][-1].end

    tasks = [task for task in plan.tasks if task.span[1] > state.now and not is_flown(task)]
    left_out = len(plan.tasks) - len(tasks)
    warnings = []
    if left_out and not is_revert:
        over_at = f"{left_out:,} are over at {format_time(state.now)}"
        warnings.append(fault(["tasks"], None, f"{over_at}, and left out; to replay the past, give `now`"))
    plan, differences = with_facts(state, _dated(plan, state.now), is_revert)
    plan = plan.model_copy(update={"tasks": tasks})
    return Edit(_keeping_before(state.now, state, plan), warnings=warnings + differences)


def _dated(plan: Plan, now: int) -> Plan:
    """A storage with no `initial_at` starts with the plan, so that no earlier downlink drains it."""
    if all(each.storage is None or each.storage.initial_at is not None for each in plan.satellites):
        return plan
    stores = [each.storage for each in plan.satellites if each.storage]
    starts = [
        *(task.span[0] for task in plan.tasks),
        *(each.start for one in stores for each in one.acquisitions),
    ]
    first = min([now, *starts])
    dated = {each.id: each.storage.initial_at for each in plan.satellites if each.storage}
    return Past().carried(plan, lambda name: dated[name] or first)


def changed_plan(state: State, changes: NetworkChanges, earlier: Plan | None) -> Edit:
    """`earlier` is the plan that the changes go back to, if they do."""
    if faults := list(_faults_about_the_past(state, changes)):
        raise InvalidInputError(faults)
    start = whole_plan(state, earlier, is_revert=True) if earlier else Edit(state.bare_plan())
    plan = start.plan
    failed = _failures(state, changes.failed_contacts)
    flown = [state.entries[name].task for name in failed if state.entries[name].status == "over"]
    flown = still_valid(plan, [task for task in flown if task.span[1] > state.now])
    plan = plan.model_copy(update={"tasks": [*plan.tasks, *flown]})
    planned = {task.id for task in plan.tasks} if failed else ()
    completed = {
        "failed_contacts": [
            FailedContact(task=name, option=part.option)
            for name, failure in failed.items()
            if name in planned
            for part in failure.parts
        ],
        "set_on_board": [
            each.model_copy(update={"at": state.now}) if each.at is None else each
            for each in changes.set_on_board
        ],
        "remove_acquisitions": [_as_stored(state, each) for each in changes.remove_acquisitions],
        "end_outages": [
            each.model_copy(update={"end": state.now}) if each.end is None else each
            for each in changes.end_outages
        ],
    }
    plan, origins = with_changes(plan, changes.model_copy(update=completed))
    plan = _dated(plan, state.now)
    return Edit(plan, origins, frozenset([*changes.remove_tasks, *failed]), failed, warnings=start.warnings)


def _as_stored(state: State, removal: AcquisitionRemoval) -> AcquisitionRemoval:
    """The plan in force shows an acquisition that is under way from a later start than it has."""
    stores = (
        each.storage for each in state.resources.satellites if each.id == removal.satellite and each.storage
    )
    acquisitions = [each for storage in stores for each in storage.acquisitions]
    if removal.start <= state.now and all(each.start != removal.start for each in acquisitions):
        under_way = (each.start for each in acquisitions if each.start < removal.start < each.end)
        return removal.model_copy(update={"start": next(under_way, removal.start)})
    return removal


def _failures(state: State, reports: Sequence[FailedContact]) -> dict[str, Failure]:
    failures: dict[str, Failure] = {}
    for each in reports:
        parts, left, _ = failures.get(each.task) or Failure((), state.entries[each.task].bookings, "")
        failed = [part for part in left if each.part in (None, part.part)]
        failures[each.task] = Failure(
            [*parts, *failed], [p for p in left if p not in failed], each.reason or ""
        )
    return failures


def _faults_about_the_past(state: State, changes: NetworkChanges) -> Iterator[Fault]:
    replaced = [task.id for task in changes.replace_tasks]
    for field, names in (("remove_tasks", changes.remove_tasks), ("replace_tasks", replaced)):
        for index, name in enumerate(names):
            entry = state.entries.get(name)
            if (
                entry
                and entry.bookings
                and entry.bookings[0].start < state.now
                and entry.status != "interrupted"
            ):
                message = (
                    "its contact has begun, and the past never changes; it can be listed in failed_contacts"
                )
                yield fault([field, index], name, message)
    for index, correction in enumerate(changes.set_on_board):
        if correction.at is not None and correction.at > state.now:
            yield fault(
                ["set_on_board", index, "at"], format_time(correction.at), "must not be later than now"
            )
    for index, failed in enumerate(changes.failed_contacts):
        entry = state.entries.get(failed.task)
        if entry is None or not entry.bookings:
            message = "this task has no contact, in force or of the last two days"
            yield fault(["failed_contacts", index, "task"], failed.task, message)
        elif failed.part is not None and failed.part >= len(entry.bookings):
            yield fault(["failed_contacts", index, "part"], failed.part, "this task has no such part")


def refreshed_plan(state: State, elements: bytes, request: Request, limits: Limits) -> Edit:
    plan, end = state.bare_plan(), state.now + round(request.days * 86_400)
    period = {"start": format_time(state.now), "end": format_time(end)}
    options = parse_as(PassOptions, request.pass_options | period)
    # These keep their ids through the refresh, by which they are then left out again.
    ended = [
        e.task for e in state.entries.values() if e.status in ("over", "removed") and e.span[1] > state.now
    ]
    ended = still_valid(plan, [task.model_copy(update={"pin": None}) for task in ended])
    known = plan.model_copy(update={"tasks": [*plan.tasks, *ended]})
    fresh, warnings, _ = plan_passes([File("", elements)], known, options, limits, is_update=True)
    unwanted = {task.id for task in ended}
    fresh = fresh.model_copy(update={"tasks": [task for task in fresh.tasks if task.id not in unwanted]})
    return Edit(_keeping_before(state.freeze_before, state, fresh), is_refresh=True, warnings=warnings)


def _keeping_before(time: int, state: State, plan: Plan) -> Plan:
    """The tasks whose contacts start before this time stay as they were, if the resources allow."""
    begun = [state.entries[name].task for name, parts in state.bookings().items() if parts[0].start < time]
    tasks = {task.id: task for task in (*plan.tasks, *still_valid(plan, begun))}
    return plan.model_copy(update={"tasks": list(tasks.values())})


def still_valid(plan: Plan, tasks: list[Task]) -> list[Task]:
    """Those that name nothing which the plan lacks."""
    if not tasks:
        return []
    faults = reference_faults(dump_plan(plan.model_copy(update={"tasks": tasks})))
    faulty = {found.path.partition(".")[0] for found in faults}
    return [task for index, task in enumerate(tasks) if f"tasks[{index}]" not in faulty]


def standing(state: State, edit: Edit) -> dict[str, Sequence[Booking]]:
    """The contacts in force, less the failed. A task that is taken up again brings back its other parts."""
    planned = {task.id for task in edit.plan.tasks} if edit.failed else ()
    left = {name: failure.left if name in planned else () for name, failure in edit.failed.items()}
    return {name: parts for name, parts in (state.bookings() | left).items() if parts}
