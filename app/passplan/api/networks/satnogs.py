"""The routes that satnogs-client calls. It cancels each job that a list lacks, so no error gives a list."""

from typing import Annotated

from fastapi import APIRouter, Depends, Request, Response

from passplan.api.context import ServiceDep
from passplan.api.networks.context import NetworkDep
from passplan.api.networks.work import state_of
from passplan.api.offload import is_heavy, offload
from passplan.api.problems import problem
from passplan.api.roles import CallerDep
from passplan.api.uploads import UPLOAD
from passplan.network.orbits import KeptOrbit
from passplan.network.views.satnogs import Feed, Observation, feed_of
from passplan.store import networks, orbits
from passplan.store.errors import NotFoundError
from passplan.store.networks import Chain

router = APIRouter(prefix="/v1/networks", tags=["satnogs"])

_STATION = "/{name}/satnogs/"
_ANTENNA = "/{name}/satnogs/antennas/{antenna:path}/"


async def _feed(
    service: ServiceDep, request: Request, response: Response, caller: CallerDep, network: NetworkDep
) -> Feed:
    antenna = request.path_params.get("antenna")
    if caller.station is None and antenna is None:
        advice = "Use a station's key, or an address that ends in /satnogs/antennas/ANTENNA/."
        raise problem(404, "not_found", f"This key has no station, and so no jobs. {advice}")
    question = network.mark, "satnogs", caller.station, antenna
    document = service.answers.get(question)
    if document is None:
        chain = await service.call(networks.chain, network.mark)
        kept = await service.call(orbits.of, network.id)
        heavy = is_heavy(*chain.deltas) or any(orbit.states for orbit in kept)
        document = await offload(_feed_document, chain, kept, caller.station, antenna, heavy=heavy)
        if document is None:
            raise NotFoundError(
                *(("station", str(caller.station)) if antenna is None else ("antenna", antenna))
            )
        service.answers.keep(question, document)
    # The client flies by the clock, even if the network is a replay.
    now = max(network.now, await service.call(networks.clock_s))
    response.headers["Cache-Control"] = "no-store"
    return await offload(_since, document, now, heavy=False)


def _feed_document(
    chain: Chain, kept: list[KeptOrbit], station: str | None, antenna: str | None
) -> bytes | None:
    state = state_of(chain)
    stations = (each for each in state.resources.stations if station in (None, each.id))
    antennas = {own.id for each in stations for own in each.antennas if antenna in (None, own.id)}
    if not antennas:
        return None
    return feed_of(state, chain.mark.network, kept, antennas).model_dump_json().encode()


def _since(document: bytes, now: int) -> Feed:
    return Feed.model_validate_json(document).since(now)


FeedDep = Annotated[Feed, Depends(_feed)]


@router.get(_STATION + "jobs/")
async def list_satnogs_jobs(feed: FeedDep) -> list[Observation]:
    """The contacts of the key's station that have not begun. The client's own query is ignored."""
    return feed.jobs


@router.get(_ANTENNA + "jobs/")
async def list_antenna_satnogs_jobs(feed: FeedDep, antenna: str) -> list[Observation]:
    """Those of one antenna, for a station with a client at each. An operator or a viewer may read it too."""
    return feed.jobs


@router.put(_STATION + "observations/{job}/", status_code=204)
async def take_satnogs_observation(request: Request, network: NetworkDep, job: int) -> None:
    """The client's word after a job. It says nothing of success, so nothing is stored. A file gets a 404."""
    await request.scope[UPLOAD].discard()
    if request.headers.get("content-type", "").lower().startswith("multipart/"):
        # After a 2xx the client deletes its only copy. After a 404 it keeps the file, and does not try again.
        raise problem(404, "not_found", "passplan stores no recordings. Keep the file at the station.")


@router.put(_ANTENNA + "observations/{job}/", status_code=204)
async def take_antenna_satnogs_observation(
    request: Request, network: NetworkDep, antenna: str, job: int
) -> None:
    """The same, at an antenna's address."""
    await take_satnogs_observation(request, network, job)


@router.get(_STATION)
async def get_satnogs_feed(feed: FeedDep) -> Feed:
    """For people: the jobs of the key's station, and the contacts that the client cannot fly, with why."""
    return feed


@router.get(_ANTENNA)
async def get_antenna_satnogs_feed(feed: FeedDep, antenna: str) -> Feed:
    """The same, for one antenna. An operator or a viewer may read it too."""
    return feed
