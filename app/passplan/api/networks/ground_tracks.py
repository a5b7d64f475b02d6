"""The route that tells where a satellite is, for maps and sky plots."""

from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from pydantic import Field

from passplan.api import openapi
from passplan.api.context import ServiceDep
from passplan.api.networks.context import NetworkDep
from passplan.api.networks.lists import Listing, ListQuery, list_response, listing
from passplan.api.networks.pointing import check_range
from passplan.api.networks.work import state_of
from passplan.api.offload import is_heavy, offload
from passplan.api.roles import CallerDep
from passplan.domain.times import TimeRoundedDown, TimeRoundedUp
from passplan.network.orbits import KeptOrbit
from passplan.network.views.ground_tracks import GroundRow, followed, ground_rows
from passplan.network.views.view import View
from passplan.orbits.orbit import DAY_S
from passplan.store import networks, orbits
from passplan.store.networks import Chain
from passplan.store.records import Page

router = APIRouter(prefix="/v1/networks", tags=["networks"])


class GroundQuery(ListQuery):
    satellite: str
    station: str | None = Field(None, description="Also give the direction from this station.")
    start: TimeRoundedDown
    end: TimeRoundedUp
    step_s: int = Field(60, ge=1, le=DAY_S)


@router.get("/{name}/ground-track", response_model=Page[GroundRow], responses=openapi.refuses(409))
async def get_ground_track(
    service: ServiceDep,
    request: Request,
    caller: CallerDep,
    network: NetworkDep,
    query: Annotated[GroundQuery, Query()],
) -> Response:
    """The points below a satellite. A mission may follow its own, and a station those that it serves."""
    check_range(query.start, query.end, await service.call(networks.present, network))
    chain = await service.call(networks.chain, network.mark)
    kept = await service.call(orbits.of, network.id, {query.satellite})
    heavy = query.is_whole or is_heavy(*chain.deltas)
    listed = await offload(_points, chain, kept, View.of(caller), query, heavy=heavy)
    return list_response(request, query, listed)


def _points(chain: Chain, kept: list[KeptOrbit], view: View, query: GroundQuery) -> Listing:
    wanted = followed(state_of(chain), view, query.satellite, query.station)
    times = range(query.start, query.end + 1, query.step_s)
    page, cursor = query.page(len(times))
    return listing(query, GroundRow, ground_rows(wanted, kept, times[page]), cursor)
