"""A made-up fleet for many days: a request each hour, and outages and fresh elements each day."""

import math
import random
import statistics
import time
from typing import Any

from sgp4.api import WGS72, Satrec

from benchmarks.load.deployment import WAIT_S, Rows, get_job, header, post
from benchmarks.networks.following import Slots, replayed, slots_of
from benchmarks.networks.services import NETWORK, Deployment, deployments, send, span
from passplan.domain.rules.verify import verify_document
from passplan.domain.times import format_time, round_down
from passplan.domain.validation.plans import parse_plan

_START, _HOUR_S, _DAY_S = round_down("2026-05-01T00:00:00Z"), 3600, 86_400
_SATELLITES, _HORIZON_DAYS, _LEAD_S = 16, 2, 600
_SITES = {"NORTH": (68, 21), "MIDDLE": (40, -4), "SOUTH": (-53, -71)}
_RESOURCES = {
    "rules": {"antenna_switch_s": 60},
    "stations": [
        {"id": name, "latitude_deg": latitude, "longitude_deg": longitude, "antennas": [{"id": f"{name}-1"}]}
        for name, (latitude, longitude) in _SITES.items()
    ],
    "satellites": [{"id": f"S{n}", "norad_id": 1 + n, "imaging": n % 2 == 0} for n in range(_SATELLITES)],
    "tasks": [],
}


def ageing(days: int) -> Rows:
    columns = {title: _Run(deployment).figures(days) for title, deployment in deployments()}
    yield from header(f"{days} days", *columns)
    for name in next(iter(columns.values())):
        yield name, *(figures[name] for figures in columns.values())


class _Run:
    def __init__(self, deployment: Deployment) -> None:
        self._client, self._size_bytes = deployment
        self._rng, self._revisions = random.Random(1), 0
        self._slots: Slots = {}
        self._flown: set[str] = set()
        self._tasks: dict[str, Any] = {}  # Each as it last was.
        self._outages: list[dict[str, Any]] = []

    def figures(self, days: int) -> dict[str, str]:
        self._change("PUT", "", _START, _RESOURCES, lead_s=_LEAD_S)
        empty_bytes, times_s = self._size_bytes(), []
        for now in range(_START, _START + days * _DAY_S, _HOUR_S):
            if now % _DAY_S == 0:
                self._change("POST", "/orbits", now, _elements(now), days=_HORIZON_DAYS)
            if now % (12 * _HOUR_S) == 6 * _HOUR_S:
                self._change("POST", "/changes", now, {"add_outages": [self._outage(now)]})
            times_s.append(self._change("POST", "/changes", now, {"add_tasks": [self._request(now)]}))
        first_s, last_s = statistics.median(times_s[:24]), statistics.median(times_s[-24:])
        served, afresh = map(sum, zip(*map(self._served_on, range(days - 1)), strict=True))
        return {
            "Revisions, each verified and equal to the replayed events": f"{self._revisions:,}",
            "Median request: first day, last day": f"{first_s * 1000:.0f} ms, {last_s * 1000:.0f} ms",
            "Growth of the database": f"{(self._size_bytes() - empty_bytes) / 2**20:.1f} MB",
            "Tasks served, and by a fresh solve of each day": f"{served:,}, {afresh:,}",
        }

    def _change(self, method: str, path: str, now: int, document: object, **query: Any) -> float:
        began = time.perf_counter()
        revision = send(self._client, method, path, now, document, **query)
        seconds = time.perf_counter() - began
        self._flown |= {task for task, slot in self._slots.items() if slot[3] <= revision["now"]}
        self._slots, self._revisions = replayed(self._slots, revision), self._revisions + 1
        plan, schedule = (self._client.get(f"{NETWORK}/{part}").json() for part in ("plan", "schedule"))
        assert (
            verify_document(parse_plan(plan), schedule).valid
            and slots_of(schedule["contacts"]) == self._slots
        )
        self._tasks |= {task["id"]: task for task in plan["tasks"]}
        return seconds

    def _outage(self, now: int) -> dict[str, Any]:
        start = now + self._rng.randrange(2 * _HOUR_S)
        self._outages.append({"antenna": f"{self._rng.choice(list(_SITES))}-1", **span(start, 2 * _HOUR_S)})
        return self._outages[-1]

    def _request(self, now: int) -> dict[str, Any]:
        return {
            "id": f"request-{now}",
            "satellite": f"S{self._rng.randrange(_SATELLITES)}",
            "station": self._rng.choice(list(_SITES)),
            "priority": self._rng.choice(["normal", "normal", "important", "urgent"]),
            "ttc": span(now + self._rng.randrange(_HOUR_S, 12 * _HOUR_S), 600),
            "duration_s": 240,
        }

    def _served_on(self, day: int) -> tuple[int, int]:
        """The fresh solve knows the whole day beforehand, and has no bookings to keep."""
        date = format_time(_START + day * _DAY_S)[:10]
        tasks = [
            task
            for task in self._tasks.values()
            if (task.get("downlink") or task["ttc"])["start"].startswith(date)
        ]
        plan_id = post(self._client, "/v1/plans", _RESOURCES | {"tasks": tasks})["id"]
        plan_id = post(self._client, f"/v1/plans/{plan_id}/derive", {"add_outages": self._outages})["id"]
        job = get_job(self._client, post(self._client, f"/v1/plans/{plan_id}/jobs")["id"], WAIT_S)
        return sum(task["id"] in self._flown for task in tasks), job["score"]["scheduled"]


def _elements(now: int) -> list[dict[str, Any]]:
    """The same orbits at a new epoch, each off by a few seconds as a new fit would be."""
    fleet, noise, minutes, sets = random.Random(2), random.Random(now), (now - _START) / 60, []
    for number in range(_SATELLITES):
        node, anomaly, motion = (
            fleet.uniform(0, math.tau),
            fleet.uniform(0, math.tau),
            fleet.uniform(14.2, 15.2),
        )
        orbit = Satrec()
        orbit.sgp4init(
            WGS72, "i", 1, 0, 0, 0, 0, 0.001, 0, math.radians(98), anomaly, motion * math.tau / 1440, node
        )
        angles = {
            "RA_OF_ASC_NODE": node + orbit.nodedot * minutes,
            "ARG_OF_PERICENTER": orbit.argpdot * minutes,
            "MEAN_ANOMALY": anomaly + orbit.mdot * minutes + noise.gauss(0, 0.003),
        }
        fixed = {"MEAN_MOTION": motion, "ECCENTRICITY": 0.001, "INCLINATION": 98, "BSTAR": 0}
        identity = {"OBJECT_NAME": f"S{number}", "NORAD_CAT_ID": 1 + number, "EPOCH": format_time(now)}
        sets.append(identity | fixed | {key: math.degrees(angle) % 360 for key, angle in angles.items()})
    return sets
