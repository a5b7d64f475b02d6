"""A small fake of SatNOGS Network for tests. `python -m benchmarks.providers.satnogs` uses the real one."""

import itertools
import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

from benchmarks.providers.loopback import Call, LoopbackServer, Reply

USER = "planner"
TOKEN = "made-up-satnogs-token"
STATION = 7
PAGE_SIZE = 25


@dataclass
class Observation:
    id: int
    station: int
    transmitter: str
    start: int
    end: int
    observer: str
    rating: str = "unknown"  # Once it is over: good, bad or failed.


def transmitter_of(satellite: str) -> str:
    return satellite.rjust(22, "x")


def config_for(satellites: list[str], station: int = STATION) -> dict[str, Any]:
    """A station's `provider.config`."""
    transmitters = {name: {"transmitter_uuid": transmitter_of(name)} for name in satellites}
    return {"station": station, "satellites": transmitters}


class FakeSatnogs(LoopbackServer):
    def __init__(self, clock: Callable[[], float]) -> None:
        super().__init__()
        self.clock = clock
        self.observations: dict[int, Observation] = {}
        self.calls: list[Call] = []
        self.answers_to_lose = 0  # Of the next requests, which are booked all the same.
        self.is_ours = True  # Only a station's owner may delete its observations.
        self._ids = itertools.count(1)

    def environment(self) -> dict[str, str]:
        return {
            "PASSPLAN_SATNOGS_URL": self.url,
            "PASSPLAN_SATNOGS_USER": USER,
            "PASSPLAN_SATNOGS_TOKEN": TOKEN,
        }

    def add(self, transmitter: str, start: int, end: int, observer: str, station: int = STATION) -> int:
        with self.lock:
            number = next(self._ids)
            self.observations[number] = Observation(number, station, transmitter, start, end, observer)
        return number

    def answer(self, call: Call) -> Reply | None:
        self.calls.append(call)
        token = call.headers.get("authorization")
        if token != f"Token {TOKEN}" and (token or call.method != "GET"):
            return Reply(401, {"detail": "The token is wrong."})
        if call.path == "/api/jobs/":
            future = [each for each in self._matching(call) if each.start >= self.clock()]
            return Reply(200, [_as_job(each) for each in future])
        if call.path == "/api/observations/":
            return self._book(call.document[0]) if call.method == "POST" else self._page(call)
        if match := re.fullmatch(r"/api/observations/(\d+)/", call.path):
            return self._one(call.method, int(match[1]))
        return Reply(404, b"<h1>Not found</h1>")

    def _matching(self, call: Call) -> list[Observation]:
        after, before = (_seconds(call.query[name]) for name in ("end__gt", "start__lt"))
        return [
            each
            for each in self.observations.values()
            if each.station == int(call.query["ground_station"]) and each.end > after and each.start < before
        ]

    def _page(self, call: Call) -> Reply:
        found = self._matching(call)
        first = int(call.query.get("cursor", 0))
        after = first + PAGE_SIZE
        link = {"Link": f'<{self.url}{call.path}?cursor={after}>; rel="next"'} if after < len(found) else {}
        return Reply(200, [self._in_full(each) for each in found[first:after]], link)

    def _book(self, wanted: dict[str, Any]) -> Reply | None:
        start, end = (
            int(datetime.strptime(f"{wanted[name]}Z", "%Y-%m-%d %H:%M:%S%z").timestamp())
            for name in ("start", "end")
        )
        station = wanted["ground_station"]
        if start < self.clock() + 600:
            return Reply(400, [{"start": ["It is too soon."]}])
        if end > self.clock() + 2900 * 60:
            return Reply(400, [{"end": ["It is too far ahead."]}])
        if end - start < 120:
            return Reply(400, [{"non_field_errors": ["It is too short."]}])
        for each in self.observations.values():
            if each.station == station and each.start <= end and start <= each.end:
                return Reply(409, "It overlaps another.")
        number = self.add(wanted["transmitter_uuid"], start, end, USER, station)
        if self.answers_to_lose:
            self.answers_to_lose -= 1
            return None
        return Reply(200, [self._in_full(self.observations[number])])

    def _one(self, method: str, number: int) -> Reply:
        if number not in self.observations:
            return Reply(404, {"detail": "There is no such observation."})
        if method == "GET":
            return Reply(200, self._in_full(self.observations[number]))
        if not self.is_ours or self.observations[number].start < self.clock():
            return Reply(403, {"detail": "It may not be deleted."})
        del self.observations[number]
        return Reply(200, {"detail": "It is deleted."})

    def _in_full(self, observation: Observation) -> dict[str, Any]:
        status = "future" if observation.end > self.clock() else observation.rating
        return _as_job(observation) | {"observer": observation.observer, "status": status}


def _as_job(observation: Observation) -> dict[str, Any]:
    return {
        "id": observation.id,
        "ground_station": observation.station,
        "transmitter": observation.transmitter,
        "start": f"{datetime.fromtimestamp(observation.start, UTC):%Y-%m-%dT%H:%M:%SZ}",
        "end": f"{datetime.fromtimestamp(observation.end, UTC):%Y-%m-%dT%H:%M:%SZ}",
    }


def _seconds(text: str) -> float:
    return datetime.fromisoformat(text).timestamp()
