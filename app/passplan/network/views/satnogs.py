"""A station's contacts as the jobs of satnogs-client."""

import hashlib
from collections.abc import Set
from functools import partial
from typing import Literal

from pydantic import BaseModel, Field

from passplan.domain.booking import Booking
from passplan.domain.plan.model import Satellite
from passplan.domain.replan import all_bookings
from passplan.domain.times import Time
from passplan.network.agreements import Agreements
from passplan.network.orbits import KeptOrbit, trajectories
from passplan.network.state import State
from passplan.orbits.trajectory import Trajectory
from passplan.orbits.two_lines import MOST_ERROR_DEG, two_lines

_USUAL_MODE = "FM"  # The client's own, for a mode that it does not know.
_ID_BYTES = 6  # So few that any JSON reader keeps the number exact.


class Observation(BaseModel):
    """The client calls it a job."""

    id: int = Field(description="It stays when the contact moves, and the client then replaces its job.")
    start: Time
    end: Time
    tle0: str
    tle1: str
    tle2: str
    frequency: int = Field(description="In Hz.")
    mode: str
    baud: float | None
    norad_cat_id: int | None
    task: str


class LeftOut(BaseModel):
    task: str
    satellite: str
    start: Time
    end: Time
    reason: Literal["no_transmitter", "no_orbit", "no_tle", "unconfirmed"]
    detail: str


class Feed(BaseModel):
    jobs: list[Observation]
    left_out: list[LeftOut] = Field(description="The contacts that the client cannot fly.")

    def since(self, time: int) -> "Feed":
        """The client would start a job again if it were listed after its start."""
        return Feed(
            jobs=[each for each in self.jobs if each.start >= time],
            left_out=[each for each in self.left_out if each.start >= time],
        )


def feed_of(state: State, network_id: str, kept: list[KeptOrbit], antennas: Set[str]) -> Feed:
    own = [each for each in all_bookings(state.bookings()) if not antennas.isdisjoint(each.antennas)]
    satellites = {each.id: each for each in state.resources.satellites}
    flown = {state.entries[each.task].task.satellite for each in own}
    paths = trajectories(kept, (satellites[name] for name in flown))
    agreements = Agreements(state, state.resources)
    proposed = {
        part
        for station, part in agreements.contacts()
        if any(each.id in antennas for each in station.antennas)
        and not agreements.is_confirmed(station, part)
    }
    feed = Feed(jobs=[], left_out=[])
    for booking in sorted(own, key=lambda each: (each.start, each.task)):
        entry = state.entries[booking.task]
        satellite = satellites[entry.task.satellite]
        # A task's id may be used again on another day.
        job_id = _job_id(network_id, booking.task, booking.part, entry.day)
        row = _row(job_id, booking, satellite, paths.get(satellite.id), booking in proposed)
        if isinstance(row, Observation):
            feed.jobs.append(row)
        else:
            feed.left_out.append(row)
    return feed


def _job_id(*identity: object) -> int:
    return 1 + int.from_bytes(hashlib.sha256(ascii(identity).encode()).digest()[:_ID_BYTES])


def _row(
    job_id: int, booking: Booking, satellite: Satellite, path: Trajectory | None, is_proposed: bool
) -> Observation | LeftOut:
    start, end, transmitter = booking.start, booking.end, satellite.transmitter
    left_out = partial(LeftOut, task=booking.task, satellite=satellite.id, start=start, end=end)
    if is_proposed:
        return left_out(reason="unconfirmed", detail="The station has not yet confirmed it.")
    if transmitter is None:
        return left_out(reason="no_transmitter", detail="The satellite has no `transmitter` to tune to.")
    if path is None or path.covered(start, end) != [(start, end)]:
        return left_out(reason="no_orbit", detail="The network has no orbit of the satellite for that time.")
    lines = two_lines(path, start, end, satellite.norad_id)
    if lines is None:
        return left_out(reason="no_tle", detail=f"No TLE follows its orbit within {MOST_ERROR_DEG} degrees.")
    return Observation(
        id=job_id,
        start=start,
        end=end,
        tle0=satellite.id,
        tle1=lines[0],
        tle2=lines[1],
        frequency=transmitter.frequency_hz,
        mode=transmitter.mode or _USUAL_MODE,
        baud=transmitter.baud,
        norad_cat_id=satellite.norad_id,
        task=booking.task,
    )
