"""What the routes of a network share."""

from typing import Annotated

from fastapi import Depends, Path, Request, Response

from passplan.api.context import ServiceDep
from passplan.store import networks
from passplan.store.networks import Network

Name = Annotated[str, Path(max_length=100, pattern=r"^[^\x00-\x1f\x7f]+$", description="The network's.")]


async def _network(service: ServiceDep, name: Name) -> Network:
    return await service.call(networks.get, name)


NetworkDep = Annotated[Network, Depends(_network)]


def etag(revision: int) -> dict[str, str]:
    return {"ETag": f'"{revision}"'}


def tags_in(header: str) -> list[str]:
    return [tag.strip().removeprefix("W/").strip('"') for tag in header.split(",")]


def not_modified(request: Request, revision: int) -> Response | None:
    is_known = str(revision) in tags_in(request.headers.get("if-none-match", ""))
    return Response(status_code=304, headers=etag(revision)) if is_known else None
