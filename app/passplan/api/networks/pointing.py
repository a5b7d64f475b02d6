"""Routes that answer from a network's orbits: its passes, and where to point."""

from functools import partial
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from pydantic import Field

from passplan.api import openapi
from passplan.api.context import ServiceDep
from passplan.api.networks.context import NetworkDep
from passplan.api.networks.lists import Listing, ListQuery, list_response, listing
from passplan.api.networks.work import state_of
from passplan.api.offload import is_heavy, offload
from passplan.api.roles import CallerDep
from passplan.domain.errors import InvalidInputError, fault
from passplan.domain.fields import YEAR_S
from passplan.domain.plan.goals import Kind
from passplan.domain.times import TimeRoundedDown, TimeRoundedUp, format_time
from passplan.network.orbits import KeptOrbit
from passplan.network.skies import Skies, TooMuchError
from passplan.network.views import passes
from passplan.network.views.passes import PassRow, Wanted
from passplan.network.views.tracks import Track, TrackRow, track_of, track_rows
from passplan.network.views.view import View
from passplan.orbits.orbit import DAY_S
from passplan.store import networks, orbits
from passplan.store.errors import NotFoundError
from passplan.store.networks import Chain
from passplan.store.records import Page

router = APIRouter(prefix="/v1/networks", tags=["networks"])

_USUAL_DAYS = 3
_LIGHT_ORBIT_DAYS = 30  # More go to a helper process, as do more points than the next.
_LIGHT_POINTS = 5000
_Margin = Annotated[int | None, Field(ge=0, le=YEAR_S)]


class PassQuery(ListQuery):
    satellite: list[str] = Field([], description="Without it, all that the network has an orbit of.")
    station: list[str] = Field([], description="Without it, all that have a site.")
    start: TimeRoundedDown | None = Field(None, description="Now, unless given.")
    end: TimeRoundedUp | None = Field(None, description=f"{_USUAL_DAYS} days after `start`, unless given.")
    kind: Kind | None = Field(None, description="Of the request that `free` is about, as are the next two.")
    setup_s: _Margin = None
    teardown_s: _Margin = None
    cursor: str | None = Field(
        None, pattern=r"^-?[0-9]{1,11}\.[0-9]{1,9}$", description="The last page's `next_cursor`."
    )


class TrackQuery(ListQuery):
    usual_limit = 10_000

    task: str
    step_s: int = Field(1, ge=1, le=DAY_S)
    limit: int | None = Field(None, ge=1, le=100_000, description="Of JSON, 10,000 unless given.")


@router.get("/{name}/passes", response_model=Page[PassRow], responses=openapi.refuses(409))
async def list_passes(
    service: ServiceDep,
    request: Request,
    caller: CallerDep,
    network: NetworkDep,
    query: Annotated[PassQuery, Query()],
) -> Response:
    """The passes that touch a range, by the network's orbits. A station or a mission gets its own."""
    now = await service.call(networks.present, network)
    wanted = _wanted(query, now)
    chain = await service.call(networks.chain, network.mark)
    kept = await service.call(orbits.of, network.id, set(query.satellite) or None)
    is_long = len(kept) * (wanted.end - wanted.start) > _LIGHT_ORBIT_DAYS * DAY_S
    render = partial(_passes, chain, kept, View.of(caller), wanted, now)
    return list_response(
        request, query, await offload(render, query, heavy=is_long or is_heavy(*chain.deltas))
    )


def _wanted(query: PassQuery, now: int) -> Wanted:
    start = now if query.start is None else query.start
    if query.cursor:  # The clock has gone on since the first page.
        start = int(query.cursor.partition(".")[0])
    end = start + _USUAL_DAYS * DAY_S if query.end is None else query.end
    check_range(start, end, now)
    return Wanted(query.satellite, query.station, start, end, query.kind, query.setup_s, query.teardown_s)


def check_range(start: int, end: int, now: int) -> None:
    if end <= start:
        raise InvalidInputError([fault(["end"], format_time(end), "must be after `start`")])
    if start < now - YEAR_S or end > now + YEAR_S:
        message = f"`start` and `end` must lie within a year of the network's time, {format_time(now)}"
        raise InvalidInputError([fault(["start" if start < now - YEAR_S else "end"], None, message)])


def _passes(
    chain: Chain, kept: list[KeptOrbit], view: View, wanted: Wanted, now: int, query: PassQuery
) -> Listing:
    state, skies = state_of(chain), Skies()
    try:
        found = passes.find(state, kept, view, wanted, skies)
        page, cursor = query.page(len(found))
        rows = passes.with_vacancies(state, now, found[page], skies)
    except TooMuchError as error:
        message = f"{error}; ask for fewer days, satellites or stations"
        raise InvalidInputError([fault(["end"], format_time(wanted.end), message)]) from None
    return listing(query, PassRow, rows, cursor and f"{wanted.start}.{cursor}")


@router.get("/{name}/track", response_model=Page[TrackRow], responses=openapi.refuses(409))
async def get_track(
    service: ServiceDep,
    request: Request,
    caller: CallerDep,
    network: NetworkDep,
    query: Annotated[TrackQuery, Query()],
) -> Response:
    """Where to point through a task's contacts. A station or a mission gets those of its own."""
    chain = await service.call(networks.chain, network.mark)
    track = await offload(_track, chain, View.of(caller), query, heavy=is_heavy(*chain.deltas))
    if track is None:
        raise NotFoundError("task", query.task)
    kept = await service.call(orbits.of, network.id, {track.satellite.id})
    points = sum(len(sweep.times) for sweep in track.sweeps)
    listed = await offload(_points, track, kept, query, points, heavy=points > _LIGHT_POINTS)
    return list_response(request, query, listed)


def _track(chain: Chain, view: View, query: TrackQuery) -> Track | None:
    return track_of(state_of(chain), query.task, view, query.step_s)


def _points(track: Track, kept: list[KeptOrbit], query: TrackQuery, points: int) -> Listing:
    page, cursor = query.page(points)
    return listing(query, TrackRow, list(track_rows(track, kept, page)), cursor)
