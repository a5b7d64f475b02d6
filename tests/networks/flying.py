"""A network with orbits, whose time is ahead of the clock so that every key shares it."""

import time

from benchmarks.networks.fleet import elements
from passplan.domain.times import format_time, round_down
from tests.service.samples import answer
from tests.support.builders import T0, plan_document, satellite, station

DAY_S = 86_400
START = max(round_down("2040-01-01T00:00:00Z"), int(time.time()) + DAY_S)
NOW = START - T0  # As the builders count.
TRANSMITTER = {"frequency_hz": 437_500_000, "mode": "GMSK", "baud": 9600}


def north(**fields):
    return station("NORTH", **{"antennas": ["N1"], "latitude_deg": 78, "longitude_deg": 15} | fields)


def near(**fields):
    return station("NEAR", **{"antennas": ["E1"], "latitude_deg": 77, "longitude_deg": 16} | fields)


def fleet(count=2, **fields):
    return [satellite(f"S{n}", norad_id=n + 1, mission=f"M{n % 2}", **fields) for n in range(count)]


def open_network(desk, stations, satellites, days=0.25, settings=None, **fields):
    """The network keeps the satellites' orbits, and has their passes for so many days."""
    desk.put(plan_document(stations=stations, satellites=satellites, **fields), NOW, **(settings or {}))
    give(desk, elements(START, len(satellites)), days=days)


def give(desk, orbits, now=NOW, **params):
    content = {"content": orbits} if isinstance(orbits, str) else {"json": orbits}
    return answer(desk.send("POST", "/orbits", now, params=params, **content))


def request_for(found, name="asked", earlier_s=0, later_s=0, kind="downlink", **fields):
    start, end = round_down(found["start"]) - earlier_s, round_down(found["end"]) + later_s
    window = {"start": format_time(start), "end": format_time(end)}
    return {"id": name, "satellite": found["satellite"], "station": found["station"], kind: window, **fields}
