"""What it costs to post one large revision to every webhook that a network may have."""

import statistics
import time
from pathlib import Path

from benchmarks.load.deployment import Rows, header, open_bench, post
from benchmarks.load.speed import cpu_s
from benchmarks.networks.following import Receiver
from benchmarks.networks.services import NETWORK, send, span
from passplan.domain.times import round_down
from passplan.store.webhooks import MOST_FOR_A_NETWORK
from tests.service.processes import Server

_NOW = round_down("2090-01-01T00:00:00Z")
_TASKS, _STATIONS, _RUNS = 4_800, 20, 3


class _Installed(Server):
    def __init__(self, program: list[str], folder: Path, **settings: object) -> None:
        self.program = program
        super().__init__(folder, **settings)


def webhooks(peer: str | None) -> Rows:
    """The CPU time is the server's, with its helpers, from the revision's answer until all have had it."""
    yield from header("Webhooks", "Installation", "Revision, MB", "Posts", "Seconds", "CPU, s")
    programs = {"This": list(Server.program)} | ({"The peer": [peer]} if peer else {})
    for title, is_filtered in (("With no filter", False), ("Each for one of 20 stations", True)):
        runs = [[_run(program, is_filtered) for program in programs.values()] for _ in range(_RUNS)]
        for name, own in zip(programs, zip(*runs, strict=True), strict=True):
            megabytes, posts, seconds, used_s = zip(*own, strict=True)
            medians = (f"{statistics.median(each):.1f}" for each in (seconds, used_s))
            yield title, name, f"{megabytes[0]:.1f}", ", ".join(map(str, posts)), *medians


def _run(program: list[str], is_filtered: bool) -> tuple[float, int, float, float]:
    with open_bench({}) as bench, Receiver(lambda _: 204) as receiver:
        server = bench.stack.enter_context(
            _Installed(program, bench.folder, webhook_hosts=receiver.host)
        ).ready()
        client = server.client
        stations = [{"id": f"GS{n}", "antennas": [{"id": f"A{n}"}]} for n in range(_STATIONS)]
        send(client, "PUT", "", _NOW, {"stations": stations, "satellites": [{"id": "S"}], "tasks": []})
        for number in range(MOST_FOR_A_NETWORK):
            wanted = {"station": f"GS{number % _STATIONS}"} if is_filtered else {}
            post(client, f"{NETWORK}/webhooks", {"url": f"http://{receiver.host}/{number}", **wanted})
        tasks = [
            {
                "id": f"T{n}",
                "satellite": "S",
                "station": f"GS{n % _STATIONS}",
                "ttc": span(_NOW + 60 * n, 600),
            }
            for n in range(_TASKS)
        ]
        answer = client.post(f"{NETWORK}/changes", json={"add_tasks": tasks}).raise_for_status()
        began, before_s = time.perf_counter(), cpu_s([server])
        while "passplan_webhook_backlog 0.0" not in client.get("/metrics").text:
            time.sleep(0.25)
        return (
            len(answer.content) / 1e6,
            receiver.attempts,
            time.perf_counter() - began,
            cpu_s([server]) - before_s,
        )
