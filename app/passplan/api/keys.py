"""Routes for keys."""

from typing import Annotated

from fastapi import APIRouter, Query, Request
from pydantic import Field

from passplan.api import openapi, work
from passplan.api.context import IdempotencyKey, Paging, RawBody, ServiceDep, once_for
from passplan.api.offload import is_heavy, offload
from passplan.api.roles import CallerDep
from passplan.network.requests import Caller
from passplan.store import keys
from passplan.store.keys import Key, KeyChange, KeyRequest
from passplan.store.records import Page

router = APIRouter(prefix="/v1", tags=["keys"])


class CreatedKey(Key):
    key: str = Field(description="It is shown only this once.")


@router.post(
    "/keys",
    status_code=201,
    responses=openapi.refuses(409),
    openapi_extra=openapi.body(KeyRequest, {"name": "night-desk", "role": "operator"}),
)
async def create_key(
    service: ServiceDep, request: Request, body: RawBody, repeat_key: IdempotencyKey = None
) -> CreatedKey:
    """Make a key with a role. Only its hash is stored."""
    wanted = await offload(work.read_as, KeyRequest, body, service.limits, heavy=is_heavy(body))
    key, secret = await service.call(keys.add, wanted, once_for(request, repeat_key, body))
    return CreatedKey(**dict(key), key=secret)


@router.get("/keys")
async def list_keys(service: ServiceDep, query: Annotated[Paging, Query()]) -> Page[Key]:
    """Newest first, with those that are revoked. Those of `PASSPLAN_API_KEYS` are not listed."""
    return await service.call(keys.page, **query.model_dump())


@router.patch("/keys/{key_id}", openapi_extra=openapi.body(KeyChange, {"caps": {"teardown_s": 21_600}}))
async def change_key(service: ServiceDep, key_id: str, body: RawBody) -> Key:
    """Give it other caps, or other networks. They hold from its next request."""
    wanted = await offload(work.read_as, KeyChange, body, service.limits, heavy=is_heavy(body))
    return await service.call(keys.change, key_id, wanted)


@router.delete("/keys/{key_id}", status_code=204)
async def revoke_key(service: ServiceDep, key_id: str) -> None:
    """It stops working at once, and the webhooks that a mission made with it are deleted."""
    await service.call(keys.revoke, key_id)


@router.get("/caller")
async def get_caller(caller: CallerDep) -> Caller:
    """The name and role of the key that asks."""
    return caller
