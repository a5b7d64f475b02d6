"""Routes that tell what a network has flown."""

from collections.abc import AsyncIterator
from functools import partial
from typing import Annotated, NamedTuple

from fastapi import APIRouter, Query, Request, Response
from pydantic import Field

from passplan.api.context import Service, ServiceDep
from passplan.api.networks import work
from passplan.api.networks.context import NetworkDep
from passplan.api.networks.lists import Listing, ListQuery, check_csv_rows, list_response, listing
from passplan.api.offload import is_heavy, offload, own_turn
from passplan.api.roles import CallerDep
from passplan.domain.errors import InvalidInputError, fault
from passplan.domain.times import TimeRoundedUp
from passplan.network.log import Logged
from passplan.network.revisions import LogRow
from passplan.network.views.log import log_rows
from passplan.network.views.usage import By, UsageRow, UsageTally
from passplan.network.views.view import View
from passplan.store import logs, networks
from passplan.store.networks import Network
from passplan.store.records import Page

router = APIRouter(prefix="/v1/networks", tags=["networks"])

MOST_SUMMED = 1_000_000  # Contacts, for one answer about usage.
_BATCH = 5000
_LIGHT_CONTACTS = 5000  # More are written out by a helper process.


class _LogRange(ListQuery):
    start: TimeRoundedUp | None = Field(None, description="Only the contacts that start then or later.")
    end: TimeRoundedUp | None = Field(None, description="Only those that start before then.")


class LogQuery(_LogRange):
    usual_limit = 500

    limit: int | None = Field(
        None,
        ge=1,
        le=_BATCH,
        description="Contacts: of JSON, 500 unless given. Each has a row for each antenna.",
    )
    cursor: str | None = Field(None, pattern=logs.CURSOR, description="The last page's `next_cursor`.")


class UsageQuery(_LogRange):
    by: By = "mission"


@router.get("/{name}/log", response_model=Page[LogRow])
async def list_log(
    service: ServiceDep,
    request: Request,
    caller: CallerDep,
    network: NetworkDep,
    query: Annotated[LogQuery, Query()],
) -> Response:
    """The contacts that have begun, oldest first. A station or a mission gets its own."""
    log = _Log(service, network, logs.Wanted(query.start, query.end, caller.mission, caller.station))
    contacts: list[Logged] = []
    cursor = None
    if query.is_whole:
        async for batch in log.batches(query.cursor):
            contacts += batch
            check_csv_rows(len(contacts))
    else:
        contacts, cursor = await log.page(query.page_size, query.cursor)
    render = partial(_log_listing, query, View.of(caller), cursor)
    return list_response(
        request, query, await offload(render, contacts, heavy=len(contacts) > _LIGHT_CONTACTS)
    )


def _log_listing(query: LogQuery, view: View, cursor: str | None, contacts: list[Logged]) -> Listing:
    return listing(query, LogRow, [row for each in contacts for row in log_rows(each, view)], cursor)


@router.get("/{name}/usage", response_model=Page[UsageRow])
async def list_usage(
    service: ServiceDep,
    request: Request,
    caller: CallerDep,
    network: NetworkDep,
    query: Annotated[UsageQuery, Query()],
) -> Response:
    """The log, added up for each member that is in it. A station or a mission gets its own part."""
    log = _Log(service, network, logs.Wanted(query.start, query.end, caller.mission, caller.station))
    tally, summed = UsageTally(query.by, View.of(caller)), 0
    async for batch in log.batches(None):
        summed += len(batch)
        if summed > MOST_SUMMED:
            message = f"one answer adds up at most {MOST_SUMMED:,} contacts; ask for a shorter time"
            raise InvalidInputError([fault(["start"], None, message)])
        tally.add(batch)
    rows = tally.rows()
    page, cursor = query.page(len(rows))
    return list_response(request, query, listing(query, UsageRow, rows[page], cursor))


class _Log(NamedTuple):
    """The stored log, and after it the contacts that have begun since the revision in force."""

    service: Service
    network: Network
    wanted: logs.Wanted

    async def batches(self, cursor: str | None) -> AsyncIterator[list[Logged]]:
        while True:
            contacts, cursor = await self.page(_BATCH, cursor)
            yield contacts
            if cursor is None:
                return

    async def page(self, limit: int, after: str | None) -> tuple[list[Logged], str | None]:
        network, wanted = self.network, self.wanted
        # A revision that is made meanwhile stores the later contacts, which must not be given twice.
        stored = wanted._replace(end=network.now if wanted.end is None else min(wanted.end, network.now))
        async with own_turn():
            contacts, cursor = await self.service.call(logs.page, network.id, stored, limit, after)
        if cursor is None and stored.end != wanted.end:
            contacts += logs.following(await self._not_yet_stored(), wanted, after)
            if len(contacts) > limit:
                return contacts[:limit], logs.cursor_of(contacts[limit - 1])
        return contacts, cursor

    async def _not_yet_stored(self) -> list[Logged]:
        present = await self.service.call(networks.present, self.network)
        if present == self.network.now:
            return []
        chain = await self.service.call(networks.chain, self.network.mark)
        return await offload(work.begun_by, chain, present, heavy=is_heavy(*chain.deltas))
