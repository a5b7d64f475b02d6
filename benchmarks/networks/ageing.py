"""A made-up fleet for many days: a request each hour, and outages and fresh elements each day."""

import random
import statistics
import time
from typing import Any

from benchmarks.load.deployment import WAIT_S, Rows, get_job, header, post
from benchmarks.networks.fleet import DAY_S, HOUR_S, START, elements
from benchmarks.networks.following import Slots, replayed, slots_of
from benchmarks.networks.services import NETWORK, Deployment, deployments, send, span
from passplan.domain.rules.verify import verify_document
from passplan.domain.times import format_time
from passplan.domain.validation.plans import parse_plan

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
        self._change("PUT", "", START, _RESOURCES, lead_s=_LEAD_S)
        empty_bytes, times_s = self._size_bytes(), []
        for now in range(START, START + days * DAY_S, HOUR_S):
            if now % DAY_S == 0:
                self._change("POST", "/orbits", now, elements(now, _SATELLITES), days=_HORIZON_DAYS)
            if now % (12 * HOUR_S) == 6 * HOUR_S:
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
        start = now + self._rng.randrange(2 * HOUR_S)
        self._outages.append({"antenna": f"{self._rng.choice(list(_SITES))}-1", **span(start, 2 * HOUR_S)})
        return self._outages[-1]

    def _request(self, now: int) -> dict[str, Any]:
        return {
            "id": f"request-{now}",
            "satellite": f"S{self._rng.randrange(_SATELLITES)}",
            "station": self._rng.choice(list(_SITES)),
            "priority": self._rng.choice(["normal", "normal", "important", "urgent"]),
            "ttc": span(now + self._rng.randrange(HOUR_S, 12 * HOUR_S), 600),
            "duration_s": 240,
        }

    def _served_on(self, day: int) -> tuple[int, int]:
        """The fresh solve knows the whole day beforehand, and has no bookings to keep."""
        date = format_time(START + day * DAY_S)[:10]
        tasks = [
            task
            for task in self._tasks.values()
            if (task.get("downlink") or task["ttc"])["start"].startswith(date)
        ]
        plan_id = post(self._client, "/v1/plans", _RESOURCES | {"tasks": tasks})["id"]
        plan_id = post(self._client, f"/v1/plans/{plan_id}/derive", {"add_outages": self._outages})["id"]
        job = get_job(self._client, post(self._client, f"/v1/plans/{plan_id}/jobs")["id"], WAIT_S)
        return sum(task["id"] in self._flown for task in tasks), job["score"]["scheduled"]
