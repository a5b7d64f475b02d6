"""From each kind of change to the plan that it asks for. None of them changes what has begun."""

from collections.abc import Callable, Iterator, Mapping, Sequence, Set
from typing import Any, Literal, NamedTuple

from passplan.domain.booking import Booking, numbered
from passplan.domain.derive.changes import AcquisitionRemoval, FailedContact
from passplan.domain.derive.plans import Origins, with_changes
from passplan.domain.errors import Fault, InvalidInputError, fault
from passplan.domain.plan.model import Plan, Satellite, Task
from passplan.domain.times import format_time
from passplan.domain.validation.plans import still_valid
from passplan.domain.wording import listed
from passplan.network.agreements import Agreements
from passplan.network.answers import Answers, ending_with
from passplan.network.facts import (
    resized,
    with_facts,
    with_latest_passes,
    with_room_for_facts,
    without_failures,
)
from passplan.network.firmness import cost_of_firmness
from passplan.network.history import carried
from passplan.network.log import key_of
from passplan.network.orbits import OrbitChanges
from passplan.network.past import Past
from passplan.network.refreshing import Refreshed, regular_contacts
from passplan.network.requests import NetworkChanges, Rejection
from passplan.network.state import Extension, Regular, State, without_periods
from passplan.network.successes import success_faults


class Failure(NamedTuple):
    """Contacts of one task that have failed, or that their station has rejected."""

    parts: Sequence[Booking]
    left: Sequence[Booking]  # The task's other parts.
    reason: str
    cause: Literal["failed", "rejected"] = "failed"

    @property
    def lost_parts(self) -> list[Booking]:
        """Those whose options the task loses. It keeps an option that another part is in."""
        return [part for part in self.parts if all(part.option != other.option for other in self.left)]


class Edit(NamedTuple):
    plan: Plan  # Its pins are not yet checked.
    regular: Regular | None
    changes: NetworkChanges | None = None
    origins: Origins = {}
    failed: Mapping[str, Failure] = {}
    released: Set[str] = frozenset()  # Tasks that are over, and whose teardown is to end now.
    is_refresh: bool = False
    warnings: list[Fault] = []
    orbits: OrbitChanges = OrbitChanges()
    given_tasks: Sequence[Task] = ()  # Those of a whole plan, as it was sent.
    extension: Extension | None = None  # These two are None if they stay as they are.
    pass_options: Mapping[str, dict[str, Any]] | None = None


def no_edit(state: State) -> Edit:
    return Edit(state.bare_plan(), state.regular)


def whole_plan(state: State, plan: Plan) -> Edit:
    current = _without_what_is_over(state, plan)
    warnings = cost_of_firmness(state, plan)
    if left_out := len(plan.tasks) - len(current.tasks):
        over_at = f"{left_out:,} are over at {format_time(state.now)}"
        warnings.append(fault(["tasks"], None, f"{over_at}, and left out; to replay the past, give `now`"))
    kept, differences = with_facts(state, _dated(current, state.now), is_revert=False)
    kept, paid = _keeping_facts(state, kept)
    regular = regular_contacts(state, plan.tasks)
    return Edit(
        kept,
        regular,
        warnings=warnings + differences + paid,
        given_tasks=plan.tasks,
        extension=Extension(state.extension.plans + 1),
    )


def _reverted(state: State, earlier: State, changes: NetworkChanges) -> Edit:
    plan = with_room_for_facts(state, earlier.bare_plan(), changes)
    if earlier.refreshes != state.refreshes:
        plan = with_latest_passes(state, plan).model_copy(update={"predicted": state.resources.predicted})
    kept, warnings = with_facts(state, _dated(_without_what_is_over(state, plan), state.now), is_revert=True)
    kept, paid = _keeping_facts(state, kept)
    return Edit(without_periods(kept), state.regular, warnings=warnings + paid)


def _without_what_is_over(state: State, plan: Plan) -> Plan:
    over = state.bookings("over")

    def is_flown(task: Task) -> bool:
        """An id that comes back with other windows, such as another day's T1, is a new task."""
        return task.id in over and task.span[0] < over[task.id][-1].end

    tasks = [task for task in plan.tasks if task.span[1] > state.now and not is_flown(task)]
    return plan.model_copy(update={"tasks": tasks})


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
    return carried(plan, Past(), lambda name: dated[name] or first)


def changed_plan(state: State, changes: NetworkChanges, state_at: Callable[[int], State]) -> Edit:
    released = {name for name in changes.remove_tasks if _is_in_teardown(state, name)}
    faults = [
        *_faults_about_the_past(state, changes, released),
        *success_faults(state, changes),
        *Answers(state).faults(changes),
    ]
    if faults:
        raise InvalidInputError(faults)
    if released:
        removed = [name for name in changes.remove_tasks if name not in released]
        changes = changes.model_copy(update={"remove_tasks": removed})
    capacities = {each.id: each.storage.capacity_gbit for each in changes.set_satellites if each.storage}
    if capacities:
        state = state._replace(resources=resized(state, capacities))
    start = _reverted(state, state_at(changes.revert_to), changes) if changes.revert_to else no_edit(state)
    failed = _with_rejections(state, changes.reject_contacts, _failures(state, changes.failed_contacts))
    flown = [state.entries[name].task for name in failed if state.entries[name].status == "over"]
    flown = still_valid(start.plan, [task for task in flown if task.span[1] > state.now])
    tasks = {task.id: task for task in (*start.plan.tasks, *flown)}
    # The numbers of the failed options are those of the tasks as they were booked.
    tasks |= {
        task.id: task
        for task in still_valid(start.plan, [state.entries[n].task for n in failed if n in tasks])
    }
    lost = []
    for name, failure in failed.items():
        if tasks.get(name) is state.entries[name].task:
            lost += [FailedContact(task=name, option=part.option) for part in failure.lost_parts]
            tasks[name] = _without_rest_of_passes(tasks[name], failure)
    plan = start.plan.model_copy(update={"tasks": list(tasks.values())})
    changes = _completed(state, changes)
    plan, origins = with_changes(plan, changes.model_copy(update={"failed_contacts": lost}))
    return start._replace(
        plan=_dated(plan, state.now), changes=changes, origins=origins, failed=failed, released=released
    )


def _is_in_teardown(state: State, name: str) -> bool:
    """Whether the task is over, but still holds its antennas."""
    entry = state.entries.get(name)
    if entry is None or entry.status != "over":
        return False
    rows = (state.past.recent.get(key_of(part)) for part in entry.bookings)
    return any(row and row.end + row.teardown_s > state.now for row in rows)


def _completed(state: State, changes: NetworkChanges) -> NetworkChanges:
    """With what a network takes for the fields that were left out."""
    completed: dict[str, object] = {
        "set_on_board": [
            each.model_copy(update={"at": state.now}) if each.at is None else each
            for each in changes.set_on_board
        ],
        "set_satellites": [_with_amount_dated(state, each) for each in changes.set_satellites],
        "remove_acquisitions": [_as_stored(state, each) for each in changes.remove_acquisitions],
        "end_outages": [
            each.model_copy(update={"end": state.now}) if each.end is None else each
            for each in changes.end_outages
        ],
    }
    if state.settings.firm_s is not None:
        completed["add_tasks"] = [_requested_unless_said(task, True) for task in changes.add_tasks]
        completed["replace_tasks"] = [
            _requested_unless_said(task, task.id in state.entries and state.entries[task.id].task.requested)
            for task in changes.replace_tasks
        ]
    return changes.model_copy(update=completed)


def _requested_unless_said(task: Task, is_requested: bool) -> Task:
    return (
        task if "requested" in task.model_fields_set else task.model_copy(update={"requested": is_requested})
    )


def _with_amount_dated(state: State, satellite: Satellite) -> Satellite:
    """A new amount with no time is that of now. Otherwise the last two days would be added to it."""
    storage = satellite.storage
    is_known = any(each.id == satellite.id and each.storage for each in state.resources.satellites)
    if not is_known or not storage or storage.initial_at or "initial_gbit" not in storage.model_fields_set:
        return satellite
    return satellite.model_copy(update={"storage": storage.model_copy(update={"initial_at": state.now})})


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
        parts, left, *_ = failures.get(each.task) or Failure((), state.entries[each.task].bookings, "")
        failed = [part for part in left if each.part in (None, part.part)]
        failures[each.task] = Failure(
            [*parts, *failed], [p for p in left if p not in failed], each.reason or ""
        )
    return failures


def _with_rejections(
    state: State, rejections: Sequence[Rejection], failures: dict[str, Failure]
) -> dict[str, Failure]:
    answers = Answers(state)
    for each in rejections:
        whole = Failure((), state.entries[each.task].bookings, each.reason or "", "rejected")
        known = failures.get(each.task, whole)
        rejected = [part for part in answers.rejected(each) if part in known.left]
        left = [part for part in known.left if part not in rejected]
        failures[each.task] = known._replace(parts=[*known.parts, *rejected], left=left)
    return failures


def _without_rest_of_passes(task: Task, failure: Failure) -> Task:
    """A rejected part's pass stays with the task only for the sake of earlier parts in that pass."""
    if failure.cause == "rejected":
        for number in {part.option for part in failure.parts}:
            if earlier := [part for part in failure.left if part.option == number]:
                task = ending_with(task, earlier)
    return task


def _faults_about_the_past(state: State, changes: NetworkChanges, released: Set[str]) -> Iterator[Fault]:
    begun = "its contact has begun, and the past never changes; it can be listed in failed_contacts"
    for index, name in enumerate(changes.remove_tasks):
        # Between its parts, a task can give up those that are to come.
        entry = state.entries.get(name)
        is_under_way = entry and any(part.start < state.now < part.end for part in entry.bookings)
        if (
            entry
            and name not in released
            and (entry.status == "over" or (entry.status == "open" and is_under_way))
        ):
            yield fault(["remove_tasks", index], name, begun)
    for index, task in enumerate(changes.replace_tasks):
        entry = state.entries.get(task.id)
        if entry and entry.status != "interrupted" and entry.bookings and entry.bookings[0].start < state.now:
            yield fault(["replace_tasks", index], task.id, begun)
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


def refreshed_plan(state: State, refreshed: Refreshed) -> Edit:
    """Tasks with a frozen or an agreed contact stay as they are, and rejected passes stay out."""
    plan = refreshed.plan.model_copy(update={"tasks": without_failures(state, refreshed.plan.tasks)[0]})
    freeze = state.freeze(plan)
    names = [name for name, parts in state.bookings().items() if any(map(freeze.covers, parts))]
    names += [part.task for _, part in Agreements(state, plan).agreed()]
    return Edit(**refreshed._asdict(), is_refresh=True)._replace(plan=keeping(state, names, plan))


def _keeping_facts(state: State, plan: Plan) -> tuple[Plan, list[Fault]]:
    """Tasks with a contact that has begun, or is paid for, stay as they are."""
    begun = [name for name, parts in state.bookings().items() if parts[0].start < state.now]
    paid = sorted({part.task for part in Agreements(state, state.resources).paid()} - set(begun))
    kept = keeping(state, begun + paid, plan)
    before, after = ({task.id: task for task in each.tasks} for each in (plan, kept))
    if differing := [name for name in paid if name in after and before.get(name) != after[name]]:
        message = (
            f"these are paid for, so they stay as they were; remove_tasks cancels them: {listed(differing)}"
        )
        return kept, [fault(["tasks"], None, message)]
    return kept, []


def keeping(state: State, names: list[str], plan: Plan) -> Plan:
    """These tasks stay as they were. One that the resources no longer allow leaves the plan."""
    kept = {task.id: task for task in still_valid(plan, [state.entries[name].task for name in names])}
    others = set(names) - kept.keys()
    tasks = {task.id: task for task in plan.tasks if task.id not in others}
    return plan.model_copy(update={"tasks": list((tasks | kept).values())})


def standing(state: State, edit: Edit) -> dict[str, Sequence[Booking]]:
    """The contacts in force, less the failed. A task that is taken up again brings back its other parts."""
    bookings = state.bookings()
    for name, failure in edit.failed.items():
        if state.entries[name].status != "interrupted":
            bookings[name] = numbered(failure.left)
    return {name: parts for name, parts in bookings.items() if parts}
