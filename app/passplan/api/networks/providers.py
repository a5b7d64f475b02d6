"""Routes that tell how a network stands with the providers of its stations."""

from datetime import UTC, datetime
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from pydantic import BaseModel, Field

from passplan.api.context import ServiceDep
from passplan.api.networks.context import NetworkDep
from passplan.api.networks.lists import MOST_CSV_ROWS, ListQuery, check_csv_rows, list_response, listing
from passplan.api.offload import offload
from passplan.domain.fields import Id
from passplan.domain.times import TimeRoundedUp
from passplan.network.providers.rentals import Errand
from passplan.store import reservations
from passplan.store.records import Page
from passplan.store.reservations import ReservationRow

router = APIRouter(prefix="/v1/networks", tags=["networks"])

_LIGHT_ROWS = 5000  # More are written out by a helper process.


class ProviderStanding(BaseModel):
    station: str
    kind: str
    live: bool
    retired: bool = Field(description="The plan no longer has it. Its reservations are still followed.")
    looked_at: datetime | None = Field(description="When the provider's bookings were last read.")
    error: str | None
    cost: float = Field(description="Of all its reservations so far.")
    to_do: list[Errand] = Field(description="The first 200. Unless it is live, all that it would do.")


class ReservationQuery(ListQuery):
    station: Id | None = None
    start: TimeRoundedUp | None = Field(None, description="Only the contacts that start then or later.")
    end: TimeRoundedUp | None = Field(None, description="Only those that start before then.")


@router.get("/{name}/providers")
async def list_providers(service: ServiceDep, network: NetworkDep) -> Page[ProviderStanding]:
    """One for each station that has, or has had, a provider."""
    items = [
        ProviderStanding(
            station=rental.station,
            kind=rental.provider.kind,
            live=rental.provider.live,
            retired=rental.is_retired,
            looked_at=datetime.fromtimestamp(rental.memory.looked_at, UTC)
            if rental.memory.looked_at
            else None,
            error=rental.memory.error,
            cost=cost,
            to_do=rental.memory.to_do,
        )
        for rental, cost in await service.call(reservations.rentals_with_costs, network.id)
    ]
    return Page(items=items, next_cursor=None)


@router.get("/{name}/reservations", response_model=Page[ReservationRow])
async def list_reservations(
    service: ServiceDep, request: Request, network: NetworkDep, query: Annotated[ReservationQuery, Query()]
) -> Response:
    """All that has been asked of providers, newest first, with what each is billed."""
    limit = MOST_CSV_ROWS + 1 if query.is_whole else query.page_size
    span = query.start, query.end
    page = await service.call(reservations.page, network.id, span, query.station, limit, query.cursor)
    check_csv_rows(len(page.items))
    is_long = len(page.items) > _LIGHT_ROWS
    listed = await offload(listing, query, ReservationRow, page.items, page.next_cursor, heavy=is_long)
    return list_response(request, query, listed)
