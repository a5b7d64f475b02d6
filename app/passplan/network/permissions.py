"""Which changes a station or a mission may make. A refusal tells nothing about what is not theirs."""

from collections.abc import Set

from passplan.domain.derive.changes import FailedContact
from passplan.domain.errors import PassplanError, shown
from passplan.domain.plan.model import PRIORITIES
from passplan.formats import PassOptions
from passplan.network.agreements import Agreements
from passplan.network.answers import has_contact_at
from passplan.network.log import key_of
from passplan.network.requests import Caller, NetworkChanges, Request
from passplan.network.state import IN_PLAN, State, missions_of
from passplan.network.successes import reported_rows

_REPORTS = ("add_outages", "end_outages", "failed_contacts", "succeeded_contacts", "note")
_STORAGE = ("add_acquisitions", "remove_acquisitions", "set_on_board")
_FIELDS = {
    "station": (*_REPORTS, "confirm_contacts", "reject_contacts"),
    "mission": (
        "add_tasks",
        "replace_tasks",
        "remove_tasks",
        "set_goals",
        "remove_goals",
        *_STORAGE,
        *_REPORTS,
    ),
}


class ForbiddenError(PassplanError):
    """The caller's role does not allow this."""


def check_request(request: Request, changes: NetworkChanges) -> None:
    """What can be refused without the plan."""
    caller = request.caller
    if caller.role == "operator":
        return
    allowed = _FIELDS.get(caller.role, ())
    refused = [name for name in changes.given if name not in allowed]
    # Each of these could disturb the contacts of others.
    refused += [name for name in ("now", "time_limit_s") if getattr(request, name) is not None]
    if request.stability != "high":
        refused.append("stability")
    if refused:
        raise ForbiddenError(f"A key of the role {caller.role} may not give `{refused[0]}`.")
    highest = caller.max_priority or "normal"
    for task in (*changes.add_tasks, *changes.replace_tasks):
        if task.pin or PRIORITIES.index(task.priority) < PRIORITIES.index(highest):
            raise ForbiddenError(f"This key may give a task no pin, and no priority above {highest}.")


def check_refresh(request: Request) -> None:
    """A mission gives orbits. What its passes are like is for the operator to say."""
    check_request(request, NetworkChanges())
    if request.caller.role != "operator":
        for name, value in request.pass_options.items():
            if name not in ("encoding", "listed_only") and value != PassOptions.model_fields[name].default:
                raise ForbiddenError(f"A key of the role {request.caller.role} may not give `{name}`.")


def check_ownership(caller: Caller, changes: NetworkChanges, state: State) -> None:
    if caller.role == "station":
        _check_station(caller, changes, state)
    elif caller.role == "mission":
        _check_mission(caller, changes, state)
    if caller.role != "operator":
        _check_successes(caller, changes, state)


def _check_successes(caller: Caller, changes: NetworkChanges, state: State) -> None:
    """A contact is whose the log says that it is."""
    for report in changes.succeeded_contacts:
        rows = reported_rows(state, report)
        are_own = (
            row.mission == caller.mission or any(each.station == caller.station for each in row.charges)
            for row in rows
        )
        if not rows or not all(are_own):
            raise ForbiddenError(
                f"{shown(report.task)!r} has no contact of yours that has begun, or has parts elsewhere too."
            )


def _check_station(caller: Caller, changes: NetworkChanges, state: State) -> None:
    stations = [station for station in state.resources.stations if station.id == caller.station]
    own = {("station", station.id) for station in stations}
    own |= {("antenna", antenna.id) for station in stations for antenna in station.antennas}
    own |= {("recorder", recorder.id) for station in stations for recorder in station.recorders}
    for outage in (*changes.add_outages, *changes.end_outages):
        if outage.owner not in own:
            raise ForbiddenError(f"{shown(outage.owner.id)!r} is not your station, or a device of it.")
    for answer in (*changes.confirm_contacts, *changes.reject_contacts):
        is_here = has_contact_at(state, caller.station, answer.task)
        if answer.station not in (None, caller.station) or not is_here:
            raise ForbiddenError(f"{shown(answer.task)!r} has no contact at your station.")
    for failed in changes.failed_contacts:
        entry = state.entries.get(failed.task)
        parts = [part for part in entry.bookings if failed.part in (None, part.part)] if entry else []
        if not parts or not all(any(("antenna", name) in own for name in part.antennas) for part in parts):
            raise ForbiddenError(
                f"{shown(failed.task)!r} has no contact at your station, or has parts elsewhere too."
            )


def _check_mission(caller: Caller, changes: NetworkChanges, state: State) -> None:
    own = {name for name, mission in missions_of(state.resources).items() if mission == caller.mission}
    for field in _STORAGE:
        if any(each.satellite not in own for each in getattr(changes, field)):
            raise ForbiddenError(f"A `satellite` in `{field}` is not one of your mission's.")
    if any(outage.satellite not in own for outage in (*changes.add_outages, *changes.end_outages)):
        raise ForbiddenError("A mission's outage must name a `satellite`, and one of its own.")
    for failed in changes.failed_contacts:
        _check_failure(caller, own, failed, state)
    _check_tasks(own, changes, state)
    _check_paid(changes, state)


def _check_paid(changes: NetworkChanges, state: State) -> None:
    """Or a mission could spend the operator's limit on bookings that it then cancels."""
    names = {*changes.remove_tasks, *(task.id for task in changes.replace_tasks)}
    names.update(failed.task for failed in changes.failed_contacts)
    for part in Agreements(state, state.resources).paid() if names else ():
        if part.task in names and part.start >= state.now:
            raise ForbiddenError(f"{shown(part.task)!r} is paid for, so only an operator can give it up.")


def _check_failure(caller: Caller, own: Set[str], failed: FailedContact, state: State) -> None:
    entry = state.entries.get(failed.task)
    parts = [part for part in entry.bookings if failed.part in (None, part.part)] if entry else []
    rows = [row for part in parts if (row := state.past.recent.get(key_of(part)))]
    if entry is None or entry.task.satellite not in own or any(row.mission != caller.mission for row in rows):
        raise ForbiddenError("A task in `failed_contacts` is not one of your mission's.")
    if entry.task.pin and len(rows) < len(parts):
        raise ForbiddenError(f"{shown(failed.task)!r} is pinned, so it cannot fail before it has begun.")
    # A failed contact counts for no limit, so a mission must not be able to overrule its station.
    if any(row.outcome == "succeeded" for row in rows):
        raise ForbiddenError(
            f"{shown(failed.task)!r} was reported as succeeded. Its station or an operator can correct that."
        )


def _check_tasks(own: Set[str], changes: NetworkChanges, state: State) -> None:
    for task in (*changes.add_tasks, *changes.replace_tasks):
        if task.satellite not in own:
            raise ForbiddenError("A task's `satellite` is not one of your mission's.")
        entry = state.entries.get(task.id)
        if entry and entry.task.satellite not in own:
            raise ForbiddenError("A task's `id` is not free for your mission to use.")
    for name in (*changes.remove_tasks, *(task.id for task in changes.replace_tasks)):
        entry = state.entries.get(name)
        if entry is None or entry.task.satellite not in own:
            raise ForbiddenError("A task to remove or replace is not one of your mission's.")
        if entry.status in IN_PLAN and entry.task.pin:
            raise ForbiddenError(f"{shown(name)!r} is pinned, so only an operator can remove or replace it.")
