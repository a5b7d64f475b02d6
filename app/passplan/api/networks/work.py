"""The CPU-bound part of the routes, for `offload`."""

import json

from passplan import formats
from passplan.api import work
from passplan.api.bodies import Body
from passplan.api.work import content_of, read_document
from passplan.domain.booking import Booking
from passplan.domain.errors import Fault, InvalidInputError, fault, shown
from passplan.domain.plan.model import Plan
from passplan.domain.shapes import parse_as
from passplan.formats.elements.orbit_files import read_orbits
from passplan.formats.exports.schedules import Filters, filtered
from passplan.formats.reading import Reading
from passplan.limits import file_limits
from passplan.network.caps import check_tasks
from passplan.network.clock import at_time
from passplan.network.deltas import after_deltas
from passplan.network.log import Logged
from passplan.network.permissions import check_request
from passplan.network.requests import Caller, NetworkChanges, Request, SettingsChange
from passplan.network.state import EMPTY, State, missions_of
from passplan.network.views.plans import own_plan
from passplan.network.views.revisions import Telling
from passplan.network.views.schedules import schedule_of
from passplan.network.views.view import EventFilters, View
from passplan.settings import Limits
from passplan.store.changes import NewChange
from passplan.store.documents import Stored, unpack_baseline
from passplan.store.networks import Chain, StoredRevision
from passplan.store.turns import precedence_of


class NeedsPlanError(Exception):
    """The body is a table, whose names are to be found in the plan."""


def read_changes(
    body: Body, request: Request, chain: Chain | None, limits: Limits
) -> tuple[NewChange, list[Fault]]:
    def resources() -> Plan:
        if chain is None:
            raise NeedsPlanError
        return own_plan(state_of(chain), View.of(request.caller))

    document, warnings = work.read_changes(body, resources, limits)
    changes = parse_as(NetworkChanges, document)
    check_request(request, changes)
    check_tasks(request.caller, changes)
    request = request.model_copy(update={"note": changes.note or request.note})
    if chain and changes.set_stations and request.if_match is None:
        request.if_match = [chain.mark.tag]  # Whole stations are sent, so an edit in between would be lost.
    return NewChange(request, Stored.of(json.dumps(document)), precedence_of(request, changes)), warnings


def read_settings(body: Body, limits: Limits) -> SettingsChange:
    return parse_as(SettingsChange, read_document(body, limits))


def read_elements(body: Body, request: Request, limits: Limits) -> Stored:
    content = content_of(body, limits)
    if request.caller.role != "operator":  # A worker's faults may be about others, so a mission gets none.
        options = formats.ImportOptions(encoding=request.pass_options["encoding"])
        read_orbits([formats.File("", content)], Reading(options, file_limits(limits)))
    return Stored.of(content)


def read_bookings(schedule: Stored) -> list[Booking]:
    return list(unpack_baseline(schedule) or ())


def state_of(chain: Chain) -> State:
    return after_deltas(EMPTY, map(Stored.json, chain.deltas))


def begun_by(chain: Chain, time: int) -> list[Logged]:
    """The contacts that the next revision would add to the log."""
    return at_time(state_of(chain), time)[1]


def plan_document(chain: Chain, view: View) -> bytes:
    return own_plan(state_of(chain), view).model_dump_json(exclude_defaults=True).encode()


def check_names(chain: Chain, filters: EventFilters, view: View) -> None:
    """A mistyped name would give a webhook or a calendar that never has anything in it.

    Another mission's satellite is refused in the same words as one that does not exist.
    """
    resources = state_of(chain).resources
    missions = missions_of(resources)
    if view.missions:
        missions = {name: missions[name] for name in view.own_satellites(resources)}
    known = {
        "station": {station.id for station in resources.stations},
        "satellite": set(missions),
        "mission": set(missions.values()),
    }
    plan = "the plan" if view.is_whole else "your part of the plan"
    faults = [
        fault([kind], name, f"{plan} has no {kind} {shown(name)!r}")
        for kind, names in zip(known, filters, strict=True)
        for name in names
        if name not in known[kind]
    ]
    if faults:
        raise InvalidInputError(faults)


def export(
    chain: Chain,
    revision: int,
    view: View,
    format: formats.ExportFormat,
    filters: Filters,
    header: formats.Header,
) -> bytes:
    schedule, plan = schedule_of(state_of(chain), revision, chain.quality, view)
    if format == "json":
        return filtered(schedule, plan, filters).model_dump_json().encode()
    return formats.export_schedule(schedule, plan, format, filters, header)


def as_seen(revisions: list[StoredRevision], caller: Caller, filters: EventFilters) -> list[bytes]:
    if caller.sees_all and not any(filters):
        return [each.document.json() for each in revisions]
    seen = (
        Telling(json.loads(each.document.json())).to(View.of(caller), filters, each.caller == caller.id)
        for each in revisions
    )
    return [json.dumps(each, separators=(",", ":")).encode() for each in seen]
