"""`If-Match` and `If-None-Match`. A network's routes hold them against the revision in force."""

from typing import Annotated

from fastapi import Depends, Header, Request

from passplan.store.conditions import Conditions
from passplan.store.errors import PreconditionFailedError


def tags_in(header: str | None) -> list[str] | None:
    if header is None:
        return None
    return [tag.strip().removeprefix("W/").strip('"') for tag in header.split(",")]


async def _conditions(
    if_match: Annotated[
        str | None,
        Header(
            alias="If-Match", max_length=200, description="Only if this revision, tag or ETag is in force."
        ),
    ] = None,
    if_none_match: Annotated[
        str | None,
        Header(alias="If-None-Match", max_length=200, description="With `*`, only if the network is new."),
    ] = None,
) -> Conditions:
    return Conditions(tags_in(if_match), tags_in(if_none_match))


ConditionsDep = Annotated[Conditions, Depends(_conditions)]


async def check_other_preconditions(request: Request) -> None:
    """Every route depends on this. Plans, jobs and keys have no ETag, so no tag can match one."""
    if request.method == "GET" or "name" in request.path_params:
        return
    if tags_in(request.headers.get("if-match")) not in (None, ["*"]):
        raise PreconditionFailedError("Only a network has an ETag, so If-Match cannot hold here.")
    if request.path_params and tags_in(request.headers.get("if-none-match")) == ["*"]:
        raise PreconditionFailedError("This route changes what exists, which If-None-Match rules out.")
