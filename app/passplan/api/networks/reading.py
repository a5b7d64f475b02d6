"""Routes that read a network."""

from collections.abc import Callable
from functools import partial
from typing import Annotated

from fastapi import APIRouter, Path, Query, Request, Response
from pydantic import Field

from passplan.api import openapi
from passplan.api.context import Paging, Parameters, Service, ServiceDep, WaitSeconds
from passplan.api.networks import work
from passplan.api.networks.context import NetworkDep, cache_headers, not_modified
from passplan.api.offload import is_heavy, offload
from passplan.api.plans import json_response
from passplan.api.roles import CallerDep
from passplan.api.schedules import ExportQuery, ScheduleQuery
from passplan.domain.plan.model import Plan
from passplan.domain.schedule.model import Schedule
from passplan.formats import EXPORTS, Filters, Header
from passplan.network.alerts import alerts_in
from passplan.network.requests import Caller
from passplan.network.revisions import Revision
from passplan.network.views.view import EventFilters, View
from passplan.store import networks, situations
from passplan.store.conditions import Mark
from passplan.store.errors import ConflictError
from passplan.store.networks import Chain, Network
from passplan.store.records import Page

router = APIRouter(prefix="/v1/networks", tags=["networks"])

_LAST = 2**31 - 1
_UNCHANGED: openapi.Responses = {304: {"description": "`If-None-Match` has this answer's `ETag`."}}


class AtRevision(Parameters):
    revision: int | None = Field(None, ge=1, le=_LAST, description="Without it, what is in force.")


class NetworkScheduleQuery(ScheduleQuery, AtRevision):
    pass


class NetworkExportQuery(ExportQuery, AtRevision):
    pass


class RevisionQuery(Paging):
    after: int = Field(0, ge=0, le=_LAST, description="Only the revisions after this one.")
    tag: str | None = Field(None, max_length=200, description="409 unless `after` has this tag or ETag.")
    wait: WaitSeconds = 0
    station: list[str] = Field([], description="Only the events with a contact at one of these.")
    satellite: list[str] = []
    mission: list[str] = []


@router.get("")
async def list_networks(
    service: ServiceDep, caller: CallerDep, query: Annotated[Paging, Query()]
) -> Page[Network]:
    """Those that the key reaches, newest first."""
    page = await service.call(networks.page, caller.networks, **query.model_dump())
    await _complete(service, caller, page.items)
    return page


@router.get("/{name}")
async def get_network(
    service: ServiceDep, caller: CallerDep, response: Response, network: NetworkDep
) -> Network:
    """With its alerts at this moment. Its `revision` is also the `ETag`."""
    await _complete(service, caller, [network])
    # A number may be given out again, so no cache must answer by it.
    response.headers.update({"ETag": f'"{network.revision}"', "Cache-Control": "no-store"})
    return network


async def _complete(service: Service, caller: Caller, found: list[Network]) -> None:
    """Gives each network its alerts, and hides what the caller may not see."""
    concerns = await service.call(situations.concerns, [network.id for network in found])
    for network in found:
        network.alerts = alerts_in(concerns.get(network.id, ()), View.of(caller))
        if not caller.sees_all:
            network.sources = []


@router.get("/{name}/plan", responses=openapi.returns(Plan) | _UNCHANGED)
async def get_network_plan(
    service: ServiceDep,
    request: Request,
    caller: CallerDep,
    network: NetworkDep,
    query: Annotated[AtRevision, Query()],
) -> Response:
    """The plan in force, or that of an earlier revision. What was over by then has left it."""
    render = partial(work.plan_document, view=View.of(caller))
    mark = await _mark(service, network, query.revision)
    return await _about_revision(service, request, caller, mark, "plan", render, "application/json")


@router.get("/{name}/own-plan", responses=openapi.returns(Plan) | _UNCHANGED)
async def get_own_plan(
    service: ServiceDep,
    request: Request,
    caller: CallerDep,
    network: NetworkDep,
    query: Annotated[AtRevision, Query()],
) -> Response:
    """What the key may see of the plan: all, a mission's tasks, or a station's devices and contacts."""
    return await get_network_plan(service, request, caller, network, query)


@router.get("/{name}/schedule", response_model=Schedule, responses=_UNCHANGED)
async def get_network_schedule(
    service: ServiceDep,
    request: Request,
    caller: CallerDep,
    network: NetworkDep,
    query: Annotated[NetworkScheduleQuery, Query()],
) -> Response:
    """A station or a mission gets its own part. It also takes the parameters of `export`."""
    return await schedule_response(service, request, caller, network, query, query.revision)


@router.get("/{name}/export", response_class=Response, responses=openapi.EXPORTED | _UNCHANGED)
async def export_network_schedule(
    service: ServiceDep,
    request: Request,
    caller: CallerDep,
    network: NetworkDep,
    query: Annotated[NetworkExportQuery, Query()],
) -> Response:
    """The schedule as CSV, iCalendar or CCSDS XML, whose version is the revision."""
    return await schedule_response(service, request, caller, network, query, query.revision)


@router.get("/{name}/revisions", response_model=Page[Revision], responses=openapi.refuses(409))
async def list_revisions(
    service: ServiceDep, caller: CallerDep, network: NetworkDep, query: Annotated[RevisionQuery, Query()]
) -> Response:
    """Oldest first. With `wait`, it answers as soon as there is one. Filters leave out events only."""
    after = min(_LAST, max(query.after, int(query.cursor or 0)))
    tag = None if query.cursor else query.tag
    await _check_follows(service, network, after, tag)
    if query.wait and network.revision == after:
        followed = network.mark
        await service.revision_watcher.wait(followed, query.wait)
        network = await service.call(networks.get, network.name)
        await _check_follows(service, network, after, followed.tag)
    found = await service.call(networks.revisions_after, network.id, after, query.limit)
    filters = EventFilters(query.station, query.satellite, query.mission)
    heavy = (any(filters) or not caller.sees_all) and is_heavy(*(each.document for each in found))
    items = await offload(work.as_seen, found, caller, filters, heavy=heavy)
    last = found[-1].mark.number if found else network.revision
    cursor = f'"{last}"' if last < network.revision else "null"
    return json_response(b'{"items":[%b],"next_cursor":%b}' % (b",".join(items), cursor.encode()))


async def _check_follows(service: Service, network: Network, after: int, tag: str | None) -> None:
    """Whether the revisions after this one continue what the client has."""
    if after > network.revision:
        problem = f"The network is at revision {network.revision}, so it has no revision {after}."
    elif tag and after and not (await _mark(service, network, after)).is_named_by(tag.strip('"')):
        problem = f"Revision {after} is not the one that you had."
    else:
        return
    raise ConflictError(
        f"{problem} If it was made again or restored from a backup, read its schedule afresh."
    )


@router.get("/{name}/revisions/{number}", response_model=Revision)
async def get_revision(
    service: ServiceDep, caller: CallerDep, network: NetworkDep, number: Annotated[int, Path(ge=1, le=_LAST)]
) -> Response:
    """One revision, with its events."""
    found = await service.call(networks.revision, network.id, number)
    return json_response(
        (await offload(work.as_seen, [found], caller, EventFilters(), heavy=is_heavy(found.document)))[0]
    )


async def schedule_response(
    service: Service,
    request: Request,
    caller: Caller,
    network: Network,
    query: ScheduleQuery,
    revision: int | None = None,
) -> Response:
    mark = await _mark(service, network, revision)
    header = Header(**query.model_dump(include=set(Header.model_fields)))
    filters = Filters(query.station, query.antenna, query.satellite)
    render = partial(
        work.export,
        revision=mark.number,
        view=View.of(caller),
        format=query.format,
        filters=filters,
        header=header,
    )
    question = ascii((query.format, filters, header))
    return await _about_revision(
        service, request, caller, mark, question, render, EXPORTS[query.format].media_type
    )


async def _mark(service: Service, network: Network, number: int | None) -> Mark:
    if number is None or number == network.revision:
        return network.mark
    return await service.call(networks.mark, network.id, number)


async def _about_revision(
    service: Service,
    request: Request,
    caller: Caller,
    mark: Mark,
    question: str,
    render: Callable[[Chain], bytes],
    media_type: str,
) -> Response:
    if unchanged := not_modified(request, mark, caller):
        return unchanged
    key = mark, View.of(caller), question
    answer = service.answers.get(key)
    if answer is None:
        chain = await service.call(networks.chain, mark)
        answer = await offload(render, chain, heavy=is_heavy(*chain.deltas))
        service.answers.keep(key, answer)
    return Response(answer, headers=cache_headers(mark, caller), media_type=media_type)
