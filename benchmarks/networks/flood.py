"""How long an outage takes while one mission sends the costliest requests that its caps allow."""

import json
import statistics
import threading
import time
from bisect import bisect
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import count
from typing import Any

import httpx

from benchmarks.load.deployment import Rows, header, post
from benchmarks.networks.fleet import DAY_S, HOUR_S, elements
from benchmarks.networks.services import deployments, span
from passplan.domain.times import format_time, round_down
from passplan.network.requests import Caps

_NOW = round_down("2090-01-01T00:00:00Z")  # Ahead of the clock, so that every key shares this time.
_SITES = {"POLAR": (78, 15), "NORTH": (59, 18), "SOUTH": (-34, 18)}
_SATELLITES, _SENDERS, _OUTAGES = 9, 8, 10
_CAPS = Caps()
Document = dict[str, Any]
Windows = Callable[[int, int], Document]  # From a start and a length.


def flood() -> Rows:
    """Each row has new networks, with 9 satellites at three stations, and daily goals."""
    titles = "Its own network: median, slowest", "Another: median, slowest", "The mission's answers"
    yield from header("Deployment", "The mission sends", *titles)
    floods: dict[str, Callable[[Windows], list[Document]] | None] = {
        "Nothing": None,
        "Week-wide tasks in parts": _in_parts,
        "Tasks with the most options": _with_options,
        "The most tasks": _many,
    }
    for title, (client, _) in deployments():
        for name, tasks in floods.items():
            for network in ("own", "other"):
                _start(client, network)
            station, answers = _key(client, role="station", station="POLAR"), Counter[int]()
            with _flooding(client, tasks(_windows(client)) if tasks else [], answers):
                times_s = [
                    [_outage(client, station, network, n) for network in ("own", "other")]
                    for n in range(_OUTAGES)
                ]
            figures = (
                f"{statistics.median(each):.2f}, {max(each):.2f}" for each in zip(*times_s, strict=True)
            )
            yield (
                title,
                name,
                *figures,
                ", ".join(f"{n} of {status}" for status, n in sorted(answers.items())),
            )


def _start(client: httpx.Client, network: str) -> None:
    plan = {
        "stations": [
            {"id": name, "latitude_deg": north, "longitude_deg": east, "antennas": [{"id": f"{name}-1"}]}
            for name, (north, east) in _SITES.items()
        ],
        "satellites": [
            {"id": f"S{n}", "norad_id": n + 1, "mission": f"M{n % 3}"} for n in range(_SATELLITES)
        ],
        "goals": [{"id": "daily", "every_s": DAY_S, "wants": {"contact_s": 1800}}],
        "tasks": [],
    }
    address, now = f"/v1/networks/{network}", {"now": format_time(_NOW)}
    client.delete(address)
    client.put(address, params=now | {"firm_s": 7200}, json=plan).raise_for_status()
    client.post(
        f"{address}/orbits", params=now | {"days": 2}, json=elements(_NOW, _SATELLITES)
    ).raise_for_status()


def _key(client: httpx.Client, **grant: str) -> dict[str, str]:
    return {"Authorization": f"Bearer {post(client, '/v1/keys', {'name': 'desk', **grant})['key']}"}


def _outage(client: httpx.Client, station: dict[str, str], network: str, number: int) -> float:
    time.sleep(0.7)
    outage = {"antenna": "POLAR-1", **span(_NOW + 4 * HOUR_S * number, HOUR_S)}
    began = time.perf_counter()
    answer = client.post(f"/v1/networks/{network}/changes", json={"add_outages": [outage]}, headers=station)
    assert answer.status_code == 200 and answer.json()["replanned"], answer.text
    return time.perf_counter() - began


def _windows(client: httpx.Client) -> Windows:
    """A mission's window must touch a pass, so one that falls short is stretched to the next."""
    query = {"satellite": "S0", "station": "POLAR", "kind": "ttc"}
    passes = client.get("/v1/networks/own/passes", params=query).raise_for_status().json()["items"]
    middles = [(round_down(each["start"]) + round_down(each["end"])) // 2 for each in passes]

    def window(start: int, length_s: int) -> Document:
        return span(start, max(length_s, middles[bisect(middles, start)] - start))

    return window


def _in_parts(window: Windows) -> list[Document]:
    """Each has a candidate for every part on every day."""
    parts = {"duration_s": 60 * _CAPS.parts, "max_parts": _CAPS.parts, "min_part_s": 60}
    option = {"station": "POLAR", "ttc": window(_NOW, 7 * DAY_S)}
    return [option | parts] * (_CAPS.candidates // (_CAPS.parts * 9))


def _with_options(window: Windows) -> list[Document]:
    return [
        {
            "options": [
                {"station": "POLAR", "ttc": window(_NOW + 800 * k + 7 * n, 600)} for k in range(_CAPS.options)
            ],
            "duration_s": 300,
        }
        for n in range(_CAPS.candidates // _CAPS.options)
    ]


def _many(window: Windows) -> list[Document]:
    return [
        {"station": "POLAR", "ttc": window(_NOW + 30 * n, 900), "duration_s": 120} for n in range(_CAPS.tasks)
    ]


@contextmanager
def _flooding(client: httpx.Client, tasks: list[Document], answers: Counter[int]) -> Iterator[None]:
    """Senders replace all the booked tasks, in earnest and in dry runs, and read the schedule."""
    if not tasks:
        yield
        return
    tasks = [task | {"id": f"flood-{number}", "satellite": "S0"} for number, task in enumerate(tasks)]
    mission, is_over = _key(client, role="mission", mission="M0"), threading.Event()
    address = f"{client.base_url}/v1/networks/own"
    answer = client.post(f"{address}/changes", json={"add_tasks": tasks}, headers=mission)
    assert answer.status_code == 200, answer.json()["detail"]
    bodies = [
        json.dumps({"replace_tasks": [task | {"setup_s": seconds} for task in tasks]}) for seconds in (1, 2)
    ]

    def send(sender: int) -> None:
        with httpx.Client(headers=mission, timeout=300, trust_env=False) as own:
            for number in count():
                if is_over.is_set():
                    return
                if sender == 0:
                    answers[own.get(f"{address}/schedule").status_code] += 1
                else:
                    query = {"wait": 0, "dry_run": sender % 2}
                    answers[
                        own.post(f"{address}/changes", params=query, content=bodies[number % 2]).status_code
                    ] += 1

    senders = [threading.Thread(target=send, args=(number,)) for number in range(_SENDERS)]
    for thread in senders:
        thread.start()
    try:
        yield
    finally:
        is_over.set()
        for thread in senders:
            thread.join()
