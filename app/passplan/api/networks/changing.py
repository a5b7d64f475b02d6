"""Routes that change a network."""

import logging
from contextlib import suppress
from typing import Annotated, Literal
from urllib.parse import quote

from fastapi import APIRouter, Query, Request, Response
from pydantic import BaseModel, Field

from passplan.api import openapi
from passplan.api.bodies import IN_MEMORY_BYTES, Body
from passplan.api.context import (
    IdempotencyKey,
    Parameters,
    RawBody,
    Service,
    ServiceDep,
    WaitQuery,
    WaitSeconds,
    idempotency,
    location,
)
from passplan.api.networks import work
from passplan.api.networks.context import Name, NetworkDep, cache_headers
from passplan.api.offload import is_heavy, offload
from passplan.api.plans import add_warnings
from passplan.api.preconditions import ConditionsDep
from passplan.api.problems import ProblemError, invalid_input, problem
from passplan.api.roles import CallerDep
from passplan.api.work import read_plan
from passplan.domain.errors import InvalidInputError
from passplan.domain.fields import YEAR_S
from passplan.domain.options import SolveOptions
from passplan.domain.score.levels import Stability
from passplan.domain.times import TimeRoundedDown
from passplan.formats.options import IN_DAYS, IN_DEGREES, IN_HOURS, IN_SECONDS, SharedOptions
from passplan.limits import check_options
from passplan.logs import fields
from passplan.network import requests
from passplan.network.permissions import check_refresh
from passplan.network.requests import Caller, ChangeKind, NetworkChanges, Note, SettingsChange
from passplan.network.revisions import Revision
from passplan.network.sources import source_faults
from passplan.network.views.refusals import failure_for, faults_for
from passplan.network.views.view import EventFilters, View
from passplan.store import changes, jobs, networks
from passplan.store.changes import Change, NewChange, Refusal
from passplan.store.conditions import Conditions, Mark
from passplan.store.documents import Stored
from passplan.store.errors import DatabaseUnavailableError, NotFoundError
from passplan.store.networks import StoredRevision
from passplan.store.records import LIVE
from passplan.store.submissions import Idempotency

log = logging.getLogger(__name__)
router = APIRouter(prefix="/v1/networks/{name}", tags=["networks"])


class PendingChange(BaseModel):
    id: str
    status: Literal["queued", "running"]


class ChangeQuery(Parameters):
    wait: WaitSeconds = 30
    dry_run: bool = Field(False, description="Show what would happen, and store no revision.")
    stability: Stability = "high"
    time_limit_s: Annotated[float | None, IN_SECONDS] = Field(
        None, gt=0, description="Search the whole plan for this long."
    )
    now: TimeRoundedDown | None = Field(None, description="In place of the clock, to replay or simulate.")
    leap: bool = Field(False, description="Take a `now` that is so far ahead that it looks like a slip.")
    note: Note | None = None


class PlanChangeQuery(ChangeQuery):
    lead_s: Annotated[int | None, IN_SECONDS] = Field(
        None, ge=0, le=YEAR_S, description="The notice that stations need. 0 at first."
    )
    firm_s: Annotated[int | None, IN_SECONDS] = Field(
        None, ge=0, le=YEAR_S, description="How far ahead bookings are firm."
    )
    baseline_job: str | None = Field(
        None, description="A new network keeps this job's contacts, where it can."
    )


class OrbitsQuery(SharedOptions, ChangeQuery):
    days: Annotated[float | None, IN_DAYS] = Field(
        None, ge=0.01, le=366, description="Find passes this far ahead. Without it, the setting `days`, or 3."
    )
    listed_only: bool = Field(False, description="Leave out the satellites that the plan does not list.")
    min_peak_elevation_deg: Annotated[float | None, IN_DEGREES] = Field(None, ge=-90, le=90)
    contact_s: Annotated[int | None, IN_SECONDS] = Field(
        None, ge=1, le=YEAR_S, description="With `every_h`: regular contacts this long, from now on."
    )
    every_h: Annotated[float | None, IN_HOURS] = Field(
        None, ge=0.1, le=YEAR_S / 3600, description="One in each period this long."
    )
    replace: bool = Field(False, description="Forget the orbits that the network has of these satellites.")


_ANSWERS: openapi.Responses = {
    200: {"model": Revision},
    202: {"model": PendingChange, "description": "Not applied within `wait`. Ask at `Location`."},
    **openapi.refuses(409, 412, 429, 500),
}
_CREATED: openapi.Responses = {201: {"model": Revision, "description": "The network's first revision."}}
_STATUSES = {"forbidden": 403, "not_found": 404, "cancelled": 409, "precondition_failed": 412}


@router.put("", responses=_ANSWERS | _CREATED, openapi_extra=openapi.PLAN_BODY)
async def put_network(
    service: ServiceDep,
    request: Request,
    caller: CallerDep,
    name: Name,
    query: Annotated[PlanChangeQuery, Query()],
    body: RawBody,
    conditions: ConditionsDep,
    key: IdempotencyKey = None,
) -> Response:
    """Make the network, or give it a whole new plan."""
    asked = _asked("plan", service, caller, query, conditions)
    asked.lead_s, asked.firm_s = query.lead_s, query.firm_s
    if baseline := await service.call(jobs.result_as_baseline, query.baseline_job):
        asked.offered = await offload(work.read_bookings, baseline, heavy=is_heavy(baseline))
    plan, warnings = await offload(read_plan, body, service.limits, heavy=is_heavy(body))
    change = await _submit(service, name, NewChange(asked, plan.stored), _once(request, asked, key, body))
    return add_warnings(await _outcome(service, request, name, change, caller, query.wait), warnings)


@router.patch("", responses=_ANSWERS, openapi_extra=openapi.body(SettingsChange, {"firm_s": 7200}))
async def change_settings(
    service: ServiceDep,
    request: Request,
    caller: CallerDep,
    name: Name,
    query: Annotated[ChangeQuery, Query()],
    body: RawBody,
    conditions: ConditionsDep,
    key: IdempotencyKey = None,
) -> Response:
    """Change the network's settings, and re-plan."""
    asked = _asked("settings", service, caller, query, conditions)
    wanted = await offload(work.read_settings, body, service.limits, heavy=is_heavy(body))
    if faults := list(source_faults(wanted.sources or (), service.settings)):
        raise InvalidInputError(faults)
    document = Stored.of(wanted.model_dump_json(exclude_unset=True))
    change = await _submit(service, name, NewChange(asked, document), _once(request, asked, key, body))
    return await _outcome(service, request, name, change, caller, query.wait)


@router.post(
    "/changes",
    responses=_ANSWERS,
    openapi_extra=openapi.body(NetworkChanges, openapi.CHANGES | {"note": "Storm"}, "text/csv"),
)
async def change_network(
    service: ServiceDep,
    request: Request,
    caller: CallerDep,
    name: Name,
    query: Annotated[ChangeQuery, Query()],
    body: RawBody,
    conditions: ConditionsDep,
    key: IdempotencyKey = None,
) -> Response:
    """Apply changes to the latest plan, and re-plan. Once accepted, they are applied at most once."""
    asked = _asked("changes", service, caller, query, conditions)
    if key is None and (caller.role == "mission" or query.dry_run):  # It has no facts, and is no repeat.
        await service.call(changes.check_room, caller, service.limits.max_queued_jobs)  # Before it is parsed.
    try:
        new, warnings = await offload(
            work.read_changes, body, asked, None, service.limits, heavy=is_heavy(body)
        )
    except work.NeedsPlanError:
        chain = await service.call(networks.chain, (await service.call(networks.get, name)).mark)
        new, warnings = await offload(work.read_changes, body, asked, chain, service.limits, heavy=True)
    change = await _submit(service, name, new, _once(request, asked, key, body))
    return add_warnings(await _outcome(service, request, name, change, caller, query.wait), warnings)


@router.post("/orbits", responses=_ANSWERS, openapi_extra=openapi.ELEMENTS_BODY)
async def refresh_network(
    service: ServiceDep,
    request: Request,
    caller: CallerDep,
    name: Name,
    query: Annotated[OrbitsQuery, Query()],
    body: RawBody,
    conditions: ConditionsDep,
    key: IdempotencyKey = None,
) -> Response:
    """Move the passes to where fresh elements put them, and add new ones. Every edit is kept.

    The network keeps the orbits. A mission may give those of its own satellites.
    """
    asked = _asked("orbits", service, caller, query, conditions)
    asked.days = query.days
    asked.replaces_orbits = query.replace
    asked.pass_options = query.model_dump(exclude={"days", "replace", *ChangeQuery.model_fields})
    check_refresh(asked)
    is_large = body.size_bytes > IN_MEMORY_BYTES if caller.role == "operator" else is_heavy(body)
    document = await offload(work.read_elements, body, asked, service.limits, heavy=is_large)
    change = await _submit(service, name, NewChange(asked, document), _once(request, asked, key, body))
    return await _outcome(service, request, name, change, caller, query.wait)


@router.get("/changes/{change_id}", responses=_ANSWERS)
async def get_change(
    service: ServiceDep,
    request: Request,
    caller: CallerDep,
    name: Name,
    change_id: str,
    query: Annotated[WaitQuery, Query()],
) -> Response:
    """The answer that the change would have had, had its request waited."""
    change = await _own_change(service, caller, name, change_id)
    return await _outcome(service, request, name, change, caller, query.wait)


@router.post("/changes/{change_id}/cancel", status_code=204, responses=openapi.refuses(409))
async def cancel_change(
    service: ServiceDep, caller: CallerDep, name: Name, change_id: str, conditions: ConditionsDep
) -> None:
    """Nothing of a change that is queued or running is applied. Its own answer is then a 409."""
    change = await _own_change(service, caller, name, change_id)
    await service.call(changes.cancel, change.network, change.id, conditions)
    service.broker.wake_soon()


async def _own_change(service: Service, caller: Caller, name: str, change_id: str) -> Change:
    change = await service.call(changes.get, change_id)
    if change.name != name or not (caller.sees_all or change.caller == caller.id):
        raise NotFoundError("change", change_id)
    return change


@router.delete("", status_code=204)
async def delete_network(service: ServiceDep, network: NetworkDep, conditions: ConditionsDep) -> None:
    """Delete the network with its revisions, log, orbits, waiting changes, webhooks and calendars."""
    await service.call(networks.remove, network.id, conditions)


def _asked(
    kind: ChangeKind,
    service: Service,
    caller: Caller,
    query: ChangeQuery,
    conditions: Conditions,
) -> requests.Request:
    check_options(SolveOptions(time_limit_s=query.time_limit_s), 0, service.limits)
    given = {name: getattr(query, name) for name in ChangeQuery.model_fields.keys() - {"wait"}}
    return requests.Request(kind=kind, caller=caller, **conditions._asdict(), **given)


def _once(request: Request, asked: requests.Request, key: str | None, body: Body) -> Idempotency | None:
    """Operators share their keys, as with plans and jobs. Every other caller has its own."""
    owner = "" if asked.caller.role == "operator" and not asked.caller.networks else asked.caller.id
    return None if key is None or asked.dry_run else idempotency(request, f"{owner} {key}", body)


async def _submit(service: Service, name: str, new: NewChange, once: Idempotency | None) -> Change:
    change = await service.call(changes.submit, name, new, once, service.limits.max_queued_jobs)
    service.broker.wake_soon()
    log.info("Change queued", extra=fields(change=change.id, network=name))
    return change


async def _outcome(
    service: Service, request: Request, name: str, change: Change, caller: Caller, wait_s: float
) -> Response:
    with suppress(
        DatabaseUnavailableError
    ):  # The change is safe, so the client must still learn its address.
        if change.status in LIVE and wait_s:
            await service.solver_loaded(request)
            await service.change_watcher.wait(change.id, wait_s)
            change = await service.call(changes.get, change.id)
        if change.error:
            raise _refusal(change.error, View.of(caller), change.id)
        if change.revision is not None:
            is_new = change.revision == 1 and not change.tried and request.method == "PUT"
            return await _revision(service, change, caller, 201 if is_new else 200)
    pending = PendingChange(id=change.id, status="queued" if change.status == "queued" else "running")
    address = location(request, f"/v1/networks/{quote(name, safe='')}/changes/{change.id}")
    return Response(pending.model_dump_json(), 202, address, "application/json")


async def _revision(service: Service, change: Change, caller: Caller, status: int) -> Response:
    """The ETag of a dry run is that of the revision which it started from."""
    if change.tried:
        mark = Mark(change.network, 0, "")
        if change.revision:
            mark = await service.call(networks.mark, change.network, change.revision)
        revision = StoredRevision(mark, change.caller, change.tried)
    else:
        revision = await service.call(networks.revision, change.network, change.revision or 0)
    heavy = not caller.sees_all and is_heavy(revision.document)
    [body] = await offload(work.as_seen, [revision], caller, EventFilters(), heavy=heavy)
    return Response(body, status, cache_headers(revision.mark, caller), "application/json")


def _refusal(refusal: Refusal, view: View, change_id: str) -> ProblemError:
    if refusal.errors:
        return invalid_input(faults_for(view, refusal.errors, change_id))
    if refusal.code in _STATUSES:
        return problem(_STATUSES[refusal.code], refusal.code, refusal.message)
    return problem(500, refusal.code, failure_for(view, refusal.message, change_id))
