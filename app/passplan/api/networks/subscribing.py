"""Routes for webhooks and calendars, by which others hear of revisions."""

from typing import Annotated
from urllib.parse import quote, urlsplit

from fastapi import APIRouter, Query, Request, Response
from pydantic import BeforeValidator, Field, StrictBool

from passplan.api import openapi
from passplan.api.context import IdempotencyKey, Paging, Parameters, RawBody, Service, ServiceDep, once_for
from passplan.api.networks import work
from passplan.api.networks.context import Name, NetworkDep
from passplan.api.networks.reading import schedule_response
from passplan.api.offload import is_heavy, offload
from passplan.api.preconditions import ConditionsDep
from passplan.api.problems import problem
from passplan.api.proxying import public_address
from passplan.api.roles import CallerDep
from passplan.api.schedules import ScheduleQuery
from passplan.api.work import read_as
from passplan.domain.errors import InvalidInputError, fault
from passplan.domain.fields import Id, Input, Items
from passplan.network.hosts import objection_to
from passplan.network.permissions import ForbiddenError
from passplan.network.requests import Caller
from passplan.network.views.view import EventFilters, View
from passplan.store import keys, networks, webhooks
from passplan.store.keys import Calendar
from passplan.store.networks import Network
from passplan.store.records import Page
from passplan.store.webhooks import Payload, Webhook

router = APIRouter(tags=["networks"])
_NETWORK = "/v1/networks/{name}"

_Ids = Annotated[
    Items[keys.Name],
    Field(max_length=1000),
    BeforeValidator(lambda given: [given] if isinstance(given, str) else given),
]


class WebhookRequest(Input):
    url: Annotated[Id, Field(max_length=2000)]
    station: _Ids = []
    satellite: _Ids = []
    mission: _Ids = []
    payload: Payload = Field("events", description="A `notice` has the revision's number, and no events.")
    alerts: StrictBool | None = Field(
        None,
        description="Post when an alert begins or ends. By default, with `days` or `sources`.",
    )


class RotationQuery(Parameters):
    overlap_s: int = Field(
        86_400, ge=0, le=30 * 86_400, description="The old secret also signs for this long."
    )


class CreatedWebhook(Webhook):
    secret: str = Field(description="For checking signatures. It is shown only this once.")


class CalendarRequest(Input):
    station: Id


class CreatedCalendar(Calendar):
    url: str = Field(description="It needs no key, and holds a token that is shown only this once.")


@router.post(
    f"{_NETWORK}/webhooks",
    status_code=201,
    responses=openapi.refuses(409),
    openapi_extra=openapi.body(WebhookRequest, {"url": "https://kiruna.example/hook", "station": ["KIRUNA"]}),
)
async def create_webhook(
    service: ServiceDep,
    request: Request,
    caller: CallerDep,
    network: NetworkDep,
    body: RawBody,
    conditions: ConditionsDep,
    key: IdempotencyKey = None,
) -> CreatedWebhook:
    """Have each later revision with a matching event posted to `url`, in order and at least once.

    For operators and missions. A mission's webhook is sent only what its key could read.
    """
    wanted = await offload(read_as, WebhookRequest, body, service.limits, heavy=is_heavy(body))
    if objection := objection_to(wanted.url, service.settings):
        raise InvalidInputError([fault(["url"], wanted.url, objection)])
    if caller.mission:
        if set(wanted.mission) - {caller.mission}:
            raise ForbiddenError("A mission's webhook may name no other `mission`.")
        wanted = wanted.model_copy(update={"mission": [caller.mission]})
    await _check_names(
        service, caller, network, EventFilters(wanted.station, wanted.satellite, wanted.mission)
    )
    webhook, secret = await service.call(
        webhooks.add, caller, network.id, wanted.model_dump(), conditions, once_for(request, key, body)
    )
    return CreatedWebhook(**dict(webhook), secret=secret)


async def _check_names(service: Service, caller: Caller, network: Network, filters: EventFilters) -> None:
    if any(filters):
        chain = await service.call(networks.chain, network.mark)
        await offload(work.check_names, chain, filters, View.of(caller), heavy=is_heavy(*chain.deltas))


@router.get(f"{_NETWORK}/webhooks")
async def list_webhooks(
    service: ServiceDep, caller: CallerDep, network: NetworkDep, query: Annotated[Paging, Query()]
) -> Page[Webhook]:
    """Each with how far it has got, and why it fails if it does. A mission gets those that it made."""
    page = await service.call(webhooks.page, caller, network.id, **query.model_dump())
    if caller.role == "viewer":  # A receiver's own secret is often in the path or the query.
        for webhook in page.items:
            webhook.url = "{}://{}/".format(*urlsplit(webhook.url))
    return page


@router.post(f"{_NETWORK}/webhooks/{{webhook_id}}/enable")
async def enable_webhook(
    service: ServiceDep, caller: CallerDep, network: NetworkDep, webhook_id: str, conditions: ConditionsDep
) -> Webhook:
    """Try a failing or disabled webhook now, from the first revision that it has not had."""
    return await service.call(webhooks.enable, caller, network.id, webhook_id, conditions)


@router.post(f"{_NETWORK}/webhooks/{{webhook_id}}/rotate")
async def rotate_secret(
    service: ServiceDep,
    request: Request,
    caller: CallerDep,
    network: NetworkDep,
    webhook_id: str,
    query: Annotated[RotationQuery, Query()],
    conditions: ConditionsDep,
    key: IdempotencyKey = None,
) -> CreatedWebhook:
    """Give it a new secret. For a while, each post has a signature by the old one too."""
    once = once_for(request, key)
    webhook, secret = await service.call(
        webhooks.rotate, caller, network.id, webhook_id, query.overlap_s, conditions, once
    )
    return CreatedWebhook(**dict(webhook), secret=secret)


@router.delete(f"{_NETWORK}/webhooks/{{webhook_id}}", status_code=204)
async def delete_webhook(
    service: ServiceDep, caller: CallerDep, network: NetworkDep, webhook_id: str, conditions: ConditionsDep
) -> None:
    """Nothing more is sent to it."""
    await service.call(webhooks.remove, caller, network.id, webhook_id, conditions)


@router.post(
    f"{_NETWORK}/calendars",
    status_code=201,
    responses=openapi.refuses(409),
    openapi_extra=openapi.body(CalendarRequest, {"station": "KIRUNA"}),
)
async def create_calendar(
    service: ServiceDep,
    request: Request,
    caller: CallerDep,
    network: NetworkDep,
    body: RawBody,
    conditions: ConditionsDep,
    key: IdempotencyKey = None,
) -> CreatedCalendar:
    """Give a station's calendar a fixed address, for a calendar program to subscribe to."""
    station = (await offload(read_as, CalendarRequest, body, service.limits, heavy=is_heavy(body))).station
    await _check_names(service, caller, network, EventFilters([station]))
    calendar, token = await service.call(
        keys.add_calendar, network.id, station, conditions, once_for(request, key, body)
    )
    url = f"{public_address(request)}/calendars/{quote(network.name, safe='')}.ics?token={token}"
    return CreatedCalendar(**dict(calendar), url=url)


@router.get(f"{_NETWORK}/calendars")
async def list_calendars(
    service: ServiceDep, network: NetworkDep, query: Annotated[Paging, Query()]
) -> Page[Calendar]:
    """Without their addresses."""
    return await service.call(keys.calendar_page, network.id, **query.model_dump())


@router.delete(f"{_NETWORK}/calendars/{{calendar_id}}", status_code=204)
async def delete_calendar(
    service: ServiceDep, network: NetworkDep, calendar_id: str, conditions: ConditionsDep
) -> None:
    """Its address stops working at once."""
    await service.call(keys.remove_calendar, network.id, calendar_id, conditions)


@router.get(
    "/calendars/{name}.ics",
    response_class=Response,
    responses={
        200: {"content": {"text/calendar": {"schema": {"type": "string"}}}},
        **openapi.refuses(401, 404, 422, 503),
    },
)
async def read_calendar(service: ServiceDep, request: Request, name: Name, token: str = "") -> Response:
    """A station's contacts and cancellations. The token is in the query, which is never logged."""
    if found := await service.call(keys.reader_of, token):
        network = await service.call(networks.get, name)
        if network.id == found[1]:
            return await schedule_response(service, request, found[0], network, ScheduleQuery(format="ics"))
    raise problem(401, "unauthorized", "This calendar's `token` is wrong, or was withdrawn.")
