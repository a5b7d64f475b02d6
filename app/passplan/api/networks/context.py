"""What the routes of a network share."""

import hashlib
from typing import Annotated

from fastapi import Depends, Path, Request, Response

from passplan.api.context import ServiceDep
from passplan.api.preconditions import tags_in
from passplan.network.requests import Caller
from passplan.network.views.view import View
from passplan.store import networks
from passplan.store.conditions import Mark
from passplan.store.networks import Network

Name = Annotated[str, Path(max_length=100, pattern=r"^[^\x00-\x1f\x7f]+$", description="The network's.")]


async def _network(service: ServiceDep, name: Name) -> Network:
    return await service.call(networks.get, name)


NetworkDep = Annotated[Network, Depends(_network)]


def cache_headers(mark: Mark, caller: Caller) -> dict[str, str]:
    """For an answer about one revision of one network, as this caller sees it."""
    return {"ETag": f'"{_etag(mark, caller)}"', "Cache-Control": "private, no-cache", "Vary": "Authorization"}


def not_modified(request: Request, mark: Mark, caller: Caller) -> Response | None:
    if _etag(mark, caller) in (tags_in(request.headers.get("if-none-match")) or ()):
        return Response(status_code=304, headers=cache_headers(mark, caller))
    return None


def _etag(mark: Mark, caller: Caller) -> str:
    view = hashlib.sha256(ascii(View.of(caller)).encode()).hexdigest()[:12]
    return f"{mark.tag}-{view}"
