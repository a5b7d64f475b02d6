"""The orbits that a network keeps. They are facts beside its revisions, so no plan takes them back.

`store/orbits.py` reads the rows, and `trajectories` makes them usable. `orbit_merging` decides which stay.
"""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from sgp4.api import WGS72, Satrec

from passplan.domain.plan.model import Satellite
from passplan.domain.plan.predictions import OrbitKind
from passplan.orbits.ephemeris import Ephemeris
from passplan.orbits.orbit import Orbit
from passplan.orbits.trajectory import Trajectory

_PLACE = "orbits"  # Of a warning. The file is gone.
_JULIAN_SGP4_DAY_ZERO = 2_433_281.5
_SGP4_ARGUMENTS = ("bstar", "ndot", "nddot", "ecco", "argpo", "inclo", "mo", "no_kozai", "nodeo")
_FLOAT = "<f8"


class KeptOrbit(NamedTuple):
    """One set of elements, or one block of an ephemeris. This is a stored format."""

    satellite: str
    kind: OrbitKind
    epoch_s: float  # For an ephemeris, when it was made.
    start: int | None  # The span of an ephemeris.
    end: int | None
    document: dict[str, Any]
    states: bytes  # Each row of an ephemeris: its time, and then its state.
    serial: int | None = None  # None until it is stored.

    def is_of(self, satellite: Satellite) -> bool:
        """A satellite that is given another `norad_id` no longer has the elements of its former one."""
        number = self.document.get("number")
        is_another = None not in (number, satellite.norad_id) and number != satellite.norad_id
        return self.satellite == satellite.id and not is_another


class OrbitChanges(NamedTuple):
    added: list[KeptOrbit] = []
    removed: list[int] = []  # Serials.


def trajectories(kept: Iterable[KeptOrbit], satellites: Iterable[Satellite]) -> dict[str, Trajectory]:
    """By the satellite's id, for those that have an orbit. `kept` is in the order of its serials."""
    by_satellite = defaultdict(list)
    for orbit in kept:
        by_satellite[orbit.satellite].append(orbit)
    found = {}
    for satellite in satellites:
        if own := [orbit for orbit in by_satellite[satellite.id] if orbit.is_of(satellite)]:
            found[satellite.id] = trajectory_of(own)
    return found


def trajectory_of(own: list[KeptOrbit]) -> Trajectory:
    return Trajectory(
        [_elements(orbit) for orbit in own if orbit.kind == "elements"],
        [_ephemeris(orbit) for orbit in own if orbit.kind == "ephemeris"],
    )


def kept_elements(satellite: str, orbit: Orbit) -> KeptOrbit:
    elements = orbit.elements
    epoch_days = elements.jdsatepoch - _JULIAN_SGP4_DAY_ZERO + elements.jdsatepochF
    document = {
        "name": orbit.name,
        "number": orbit.number,
        "lines": orbit.lines,
        "sgp4": [epoch_days, *(getattr(elements, name) for name in _SGP4_ARGUMENTS)],
    }
    return KeptOrbit(satellite, "elements", orbit.epoch_s, None, None, document, b"")


def _elements(kept: KeptOrbit) -> Orbit:
    document = kept.document
    if lines := document["lines"]:
        elements = Satrec.twoline2rv(*lines)
    else:
        elements = Satrec()
        elements.sgp4init(WGS72, "i", 0, *document["sgp4"])
    return Orbit(document["name"], document["number"], elements, _PLACE, lines and tuple(lines))


def kept_ephemeris(satellite: str, ephemeris: Ephemeris) -> KeptOrbit:
    table = np.column_stack((ephemeris.times_s, ephemeris.states))
    document = {"frame": ephemeris.frame, "columns": table.shape[1]}
    states = table.astype(_FLOAT).tobytes()
    return KeptOrbit(
        satellite, "ephemeris", float(ephemeris.made_s), ephemeris.start, ephemeris.end, document, states
    )


def _ephemeris(kept: KeptOrbit) -> Ephemeris:
    assert kept.start is not None and kept.end is not None
    table = np.frombuffer(kept.states, _FLOAT).reshape(-1, kept.document["columns"])
    times_s = np.ascontiguousarray(table[:, 0])
    frame = kept.document["frame"]
    return Ephemeris(
        (kept.satellite,), _PLACE, kept.epoch_s, frame, times_s, table[:, 1:], kept.start, kept.end
    )
