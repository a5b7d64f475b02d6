"""`passplan serve` books a day at the real satnogs-network: python -m benchmarks.providers.satnogs VENV

VENV is an environment of its own that has satnogs-network. Both run on loopback, in real time.
"""

import re
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import click
import httpx
from sgp4 import exporter, omm
from sgp4.api import Satrec

from benchmarks.checks import Check, report
from benchmarks.networks.fleet import DAY_S, HOUR_S, elements
from benchmarks.networks.services import NETWORK, span
from benchmarks.providers.fake_satnogs import USER, config_for
from benchmarks.providers.real_satnogs import LATITUDE_DEG, LONGITUDE_DEG, RIVAL, RealSatnogs, Tles
from passplan.domain.times import format_time, round_down
from tests.service.processes import Server

SATELLITES = [f"S{number}" for number in range(8)]
CONTACTS_EACH = 3
_OUTAGE_S = 6 * HOUR_S
_LOOK_EVERY_S = 15
_PATIENCE_S = 300

Slot = tuple[str, int, int]


def tles_at(now: int) -> Tles:
    unused = ("MEAN_MOTION_DOT", "MEAN_MOTION_DDOT", "EPHEMERIS_TYPE", "ELEMENT_SET_NO", "REV_AT_EPOCH")
    rest = {"OBJECT_ID": "", "CLASSIFICATION_TYPE": "U", "EPOCH": f"{format_time(now)[:-1]}.000"}
    tles = {}
    for fields in elements(now, len(SATELLITES)):
        orbit = Satrec()
        omm.initialize(orbit, fields | rest | dict.fromkeys(unused, 0))
        tles[fields["OBJECT_NAME"]] = exporter.export_tle(orbit)
    return tles


def station(is_live: bool) -> dict[str, Any]:
    config = config_for(SATELLITES) | {"look_every_s": _LOOK_EVERY_S}
    return {
        "id": "HOME",
        "latitude_deg": LATITUDE_DEG,
        "longitude_deg": LONGITUDE_DEG,
        "antennas": [{"id": "YAGI"}],
        "provider": {"kind": "satnogs", "live": is_live, "config": config},
    }


class Planner:
    def __init__(self, api: httpx.Client) -> None:
        self._api = api

    def call(self, method: str, path: str = "", **options: Any) -> Any:
        answer = self._api.request(method, NETWORK + path, **options)
        assert answer.status_code in (200, 201), answer.text
        return answer.json()

    def open_network(self, tles: Tles, now: int) -> None:
        """The first hour is left free, so that no contact comes close while the script runs."""
        amount = {"contacts": CONTACTS_EACH}
        goal = {"id": "daily", **span(now, DAY_S + HOUR_S), "wants": amount, "limits": amount, "paced": False}
        fleet = [{"id": name, "channel_rates_mbps": [0.01]} for name in SATELLITES]
        plan = {"stations": [station(is_live=False)], "satellites": fleet, "goals": [goal], "tasks": []}
        self.call("PUT", json=plan, params={"lead_s": HOUR_S})
        text = "".join(f"{name}\n{first}\n{second}\n" for name, (first, second) in tles.items())
        self.call("POST", "/orbits", params={"days": 1}, content=text)

    def contacts(self, status: str) -> list[Slot]:
        rows = (row for row in self.call("GET", "/schedule")["contacts"] if row["status"] == status)
        return sorted((row["satellite"], round_down(row["start"]), round_down(row["end"])) for row in rows)

    def passes(self) -> list[Slot]:
        """Those that are long enough for SatNOGS, and far enough ahead."""
        windows = [(task["satellite"], task["downlink"]) for task in self.call("GET", "/plan")["tasks"]]
        slots = [(name, round_down(each["start"]), round_down(each["end"])) for name, each in windows]
        return [each for each in slots if each[2] - each[1] >= 120 and each[1] > time.time() + HOUR_S]

    def await_rest(self) -> None:
        """Until a whole look has passed with no new revision, and a live provider has nothing left to do."""
        revision, since = None, time.time()
        deadline = since + _PATIENCE_S
        while time.time() < deadline:
            [provider] = self.call("GET", "/providers")["items"]
            latest = self.call("GET")["revision"]
            if latest != revision or (provider["live"] and provider["to_do"]):
                revision, since = latest, time.time()
            elif provider["looked_at"] and round_down(provider["looked_at"]) > since + _LOOK_EVERY_S:
                return
            time.sleep(1)
        raise TimeoutError(f"the network does not come to rest: {provider}")


def overlapping(slots: list[Slot], start: int, end: int) -> list[Slot]:
    return [slot for slot in slots if slot[1] <= end and start <= slot[2]]


def both_sides(when: str, planner: Planner, peer: RealSatnogs, *outages: Slot) -> Iterator[Check]:
    confirmed, proposed = planner.contacts("confirmed"), planner.contacts("proposed")
    observations = peer.observations(USER)
    yield (
        f"{when}: confirmed contacts, and our observations, equal to the second",
        f"{len(confirmed)}, {len(observations)}",
        confirmed == observations and bool(confirmed) and not proposed,
    )
    served = Counter(satellite for satellite, _, _ in observations)
    short = [name for name in SATELLITES if served[name] < CONTACTS_EACH]
    taken = [*observations, *peer.observations(RIVAL), *outages]
    free = [each for each in planner.passes() if each[0] in short and not overlapping(taken, *each[1:])]
    found = f"{len(short)}, {len(free)}"
    yield f"{when}: satellites short of {CONTACTS_EACH} contacts, and their free passes", found, not free


def book_a_day(venv: Path, folder: Path, stack: ExitStack) -> Iterator[Check]:
    now = int(time.time())
    tles = tles_at(now)
    peer = RealSatnogs(venv, folder, tles, now, stack)
    last_seen, token = peer.last_seen(), peer.tokens[USER]
    server = Server(folder, satnogs_url=peer.url, satnogs_user=USER, satnogs_token=token, log_level="debug")
    planner = Planner(stack.enter_context(server).ready().client)
    planner.open_network(tles, now)
    planner.await_rest()
    steps, made = planner.call("GET", "/providers")["items"][0]["to_do"], peer.observations(USER)
    found = f"{len(steps)}, {len(made)}"
    yield "Not live: requests that it would make, and observations", found, bool(steps) and not made

    # One rival's booking is there for a look to find. The other comes just as the provider goes live.
    by_start = sorted(planner.contacts("proposed"), key=lambda slot: slot[1])
    satellite, start, end = by_start[len(by_start) // 2]
    peer.book_as_rival(satellite, start + 5, end - 5)
    planner.await_rest()
    satellite, first, last = min(planner.contacts("proposed"), key=lambda slot: slot[1])
    peer.book_as_rival(satellite, first + 5, last - 5)
    rivals = peer.observations(RIVAL)
    planner.call("POST", "/changes", json={"set_stations": [station(is_live=True)]})
    planner.await_rest()
    yield from both_sides("With two of its passes taken by a rival", planner, peer)

    outage_start = start - _OUTAGE_S // 2
    hit = overlapping(peer.observations(USER), outage_start, outage_start + _OUTAGE_S)
    outage = {"antenna": "YAGI", **span(outage_start, _OUTAGE_S)}
    planner.call("POST", "/changes", json={"add_outages": [outage]})
    planner.await_rest()
    left = overlapping(peer.observations(USER), outage_start + 1, outage_start + _OUTAGE_S - 1)
    found = f"{len(hit)}, {len(left)}"
    yield "Our observations in an outage of 6 hours: before, and after", found, bool(hit) and not left
    yield from both_sides("After the outage", planner, peer, ("", outage_start, outage_start + _OUTAGE_S))
    kept = peer.observations(RIVAL)
    yield "The rival's observations that stand, one of them in the outage", str(len(kept)), kept == rivals

    answers = Counter(re.findall(r'"(POST|DELETE) /api/observations/\S* HTTP/1.1" (\d+)', peer.process.log()))
    answers["POST", "200"] -= len(rivals)
    found = ", ".join(f"{method} {status}: {count}" for (method, status), count in sorted(answers.items()))
    yield "Answers to our requests and cancellations", found, None
    yield "The station's last heartbeat is untouched", "", peer.last_seen() == last_seen
    stored = b"".join(path.read_bytes() for path in folder.glob("passplan.db*"))
    yield "The token is in neither the log nor the database", "", token not in f"{server.log()}{stored!r}"


@click.command(help=__doc__)
@click.argument("venv", type=click.Path(exists=True, file_okay=False, path_type=Path))
def main(venv: Path) -> None:
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        checks = list(book_a_day(venv.absolute(), folder, stack))
    report(checks)


if __name__ == "__main__":
    main()
