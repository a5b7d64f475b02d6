"""Many clients change one network while its processes are killed."""

import itertools
import random
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import httpx

from benchmarks.load.deployment import Distributed, Rows, header, open_bench, post
from benchmarks.networks.following import Receiver, Slots, replayed, slots_of
from benchmarks.networks.services import NETWORK, send, span
from passplan.domain.times import format_time, round_down
from tests.service.processes import Process, Server, wait_until

_CLIENTS, _KILLS = 10, 6
_LEASE_S = 3
_NOW = round_down("2026-06-01T00:00:00Z")
_PLAN = {
    "stations": [{"id": "GS", "antennas": [{"id": "A1"}, {"id": "A2"}]}],
    "satellites": [{"id": "S"}],
    "tasks": [],
}


def chaos(count: int) -> Rows:
    columns = {title: _run(count, title == "Embedded") for title in ("Embedded", "PostgreSQL and Redis")}
    yield from header(f"{count} changes from {_CLIENTS} clients", *columns)
    for name in next(iter(columns.values())):
        yield name, *(figures[name] for figures in columns.values())


def _run(count: int, is_embedded: bool) -> dict[str, str]:
    rng = random.Random(1)
    with open_bench({}) as bench, Receiver(lambda _: 500 if rng.random() < 1 / 3 else 200) as receiver:
        settings: dict[str, object] = {"webhook_hosts": receiver.host, "lease_s": _LEASE_S}
        if is_embedded:
            servers = [bench.stack.enter_context(Server(bench.folder, **settings)).ready()]
            victims: list[Process] = [*servers]
        else:
            service = Distributed(bench, **settings)
            servers = [
                service.server,
                bench.stack.enter_context(Server(bench.folder, **service.settings)).ready(),
            ]
            victims = [
                servers[0],
                service.workers[0],
                service.redis,
                servers[1],
                service.add_worker().ready(),
                service.redis,
            ]
        client = servers[0].client
        send(client, "PUT", "", _NOW, _PLAN)
        post(client, f"{NETWORK}/webhooks", {"url": f"http://{receiver.host}/all"})

        with ThreadPoolExecutor(_CLIENTS) as pool:
            answers = [pool.submit(_insist, servers, number) for number in range(count)]
            for kill, victim in zip(range(1, _KILLS + 1), itertools.cycle(victims)):
                answers[kill * count // (_KILLS + 1)].result()
                victim.kill()
                victim.start()
                if isinstance(victim, Server):
                    victim.ready()
        numbers = [answer.result() for answer in answers]
        wait_until(lambda: count + 1 in receiver.numbers("/all"), 600)
        return _findings(client, numbers, receiver)


def _insist(servers: list[Server], number: int) -> int:
    """Sends one change until it has its revision."""
    task = {
        "id": f"T{number}",
        "satellite": "S",
        "station": "GS",
        "ttc": span(_NOW + random.Random(number).randrange(86_400), 400),
    }
    for server in itertools.islice(itertools.cycle(servers), number % len(servers), 5000):
        with suppress(httpx.TransportError):
            response = server.client.post(
                f"{NETWORK}/changes",
                params={"now": format_time(_NOW)},
                json={"add_tasks": [task], "note": task["id"]},
                headers={"Idempotency-Key": f"change-{number}"},
            )
            if response.status_code == 200:
                return response.json()["revision"]
            assert response.status_code in (202, 503), response.text
        time.sleep(0.1)
    raise TimeoutError(f"change {number} got no revision")


def _findings(client: httpx.Client, numbers: list[int], receiver: Receiver) -> dict[str, str]:
    revisions: list[dict] = []
    while page := client.get(f"{NETWORK}/revisions", params={"after": len(revisions), "limit": 500}).json()[
        "items"
    ]:
        revisions += page
    notes, slots = Counter(each["note"] for each in revisions[1:]), Slots()
    for revision in revisions:
        slots = replayed(slots, revision)
    assert slots == slots_of(client.get(f"{NETWORK}/schedule").json()["contacts"])
    expected, received = list(range(2, len(numbers) + 2)), receiver.numbers("/all")
    is_gapless = sorted(numbers) == expected == [each["revision"] for each in revisions[1:]]
    return {
        "Processes killed": str(_KILLS),
        "Lost, and doubled": f"{len(numbers) - len(notes)}, {notes.total() - len(notes)}",
        "Revisions numbered without a gap": "yes" if is_gapless else "NO",
        "Got by a receiver that fails a third": f"{len(set(received))} in {receiver.attempts} attempts",
        "In order": "yes" if received == sorted(received) else "NO",
    }
