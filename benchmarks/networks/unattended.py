"""A network that is left alone for a month, while its source and its receiver fail in turn."""

import json
import logging
import tempfile
import time
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from sqlalchemy import select

from benchmarks.load.deployment import Rows, header
from benchmarks.networks.fleet import DAY_S, HOUR_S, START, elements
from benchmarks.networks.following import Receiver, Slots, replayed
from benchmarks.networks.mock_source import Call, MockSource, Reply
from benchmarks.networks.simulation import Simulation, simulation
from passplan.domain.times import format_time, round_down
from passplan.domain.validation.plans import parse_plan
from passplan.formats import File, PassOptions
from passplan.formats.elements.prediction import plan_passes
from passplan.store.database import Now
from passplan.store.tables import networks, webhooks
from passplan.store.webhooks import NOBODY
from tests.service.processes import wait_until

_SITES = {"NORTH": (68, 21), "MIDDLE": (40, -4), "SOUTH": (-53, -71)}
_CENTS_A_CONTACT, _CENTS_A_SECOND = 250, 5
_SETTINGS = {"lead_s": 600, "firm_s": 7200, "days": 2, "tolerance_s": 10}
_SLIP_S = 60  # Between the reference's passes and the network's, which are from other elements.
_NOTICE_S = 600  # The network acts this long before its horizon would be short.
# From which thirtieth of the run the source does what.
_PHASES = {
    0: "good",
    3: "down",
    6: "good",
    8: "empty",
    11: "good",
    13: "stale",
    23: "good",
    25: "slow",
    28: "good",
}
_RECEIVER_DOWN = range(1, 8)


class Size(NamedTuple):
    satellites: int = 8
    length_s: int = 30 * DAY_S
    step_s: int = 600
    every_s: int = 6 * HOUR_S
    stale_age_s: int = 0  # How old the stale elements are already, so that a short run sees them get old.


class Month(NamedTuple):
    revisions: int
    passes_checked: int
    passes_missing: int  # At any step, of those that rise within `days`.
    short_steps: int
    began: Counter[str]  # As the webhook was told.
    ended: Counter[str]
    alerts_left: list[Any]
    statuses: Counter[int]  # Of the source's answers.
    usage: dict[str, tuple[int, int, int]]  # By mission: contacts, seconds and cents.
    ledger: dict[str, tuple[int, int, int]]


def unattended() -> Rows:
    logging.disable(logging.WARNING)  # Each failure that the month stages would print a line.
    began = time.perf_counter()
    month = leave_alone(Size())
    logging.disable(logging.NOTSET)
    yield from header("30 days", "")
    yield "Revisions, all made by the network itself", f"{month.revisions:,}"
    yield (
        "Answers of the source",
        ", ".join(f"{status}: {n} times" for status, n in sorted(month.statuses.items())),
    )
    yield "Passes due within `days`, and ever missing", f"{month.passes_checked:,}, {month.passes_missing}"
    yield "Steps with `horizon_short`, after the first orbits", str(month.short_steps)
    for code in sorted(month.began):
        yield f"`{code}`: began, ended", f"{month.began[code]}, {month.ended[code]}"
    yield "Contacts flown", f"{sum(contacts for contacts, _, _ in month.ledger.values()):,}"
    yield "Usage equals the ledger", "yes" if month.usage == month.ledger else "no"
    yield "The run, s", f"{time.perf_counter() - began:.0f}"


def tolerance() -> Rows:
    yield from header("Error of each fit, s", "`moved` without `tolerance_s`", "With 10", "Share")
    for error_s in (1, 3, 6):
        without, with_ten = (count_moves(8, 30, error_s, tolerance_s) for tolerance_s in (0, 10))
        yield str(error_s), f"{without:,}", f"{with_ten:,}", f"{with_ten / without:.1%}"


def _resources(satellites: int) -> dict[str, Any]:
    prices = {"cost_per_contact": _CENTS_A_CONTACT / 100, "cost_per_minute": 60 * _CENTS_A_SECOND / 100}
    stations = [
        {
            "id": name,
            "latitude_deg": north,
            "longitude_deg": east,
            "antennas": [{"id": f"{name}-1", **prices}],
        }
        for name, (north, east) in _SITES.items()
    ]
    fleet = [{"id": f"S{n}", "norad_id": 1 + n, "mission": f"M{n % 3}"} for n in range(satellites)]
    return {"rules": {"antenna_switch_s": 60}, "stations": stations, "satellites": fleet, "tasks": []}


@contextmanager
def _service(source: MockSource, satellites: int, now: int, **settings: Any) -> Iterator[Simulation]:
    settings |= {"source_hosts": [source.host], "webhook_hosts": ["127.0.0.1"]}
    with tempfile.TemporaryDirectory() as folder, simulation(Path(folder), now, **settings) as service:
        service.send("PUT", json=_resources(satellites))
        yield service


def _revisions(service: Simulation) -> Iterator[Any]:
    cursor = "0"
    while cursor:
        page = service.get("/revisions", after=cursor, limit=100)
        yield from page["items"]
        cursor = page["next_cursor"]


def count_moves(satellites: int, days: int, error_s: float, tolerance_s: int) -> int:
    """With fresh elements each day."""

    def reply(_: Call) -> Reply:
        return Reply(json.dumps(elements(service.now, satellites, error_s)).encode())

    with MockSource(reply) as source, _service(source, satellites, START) as service:
        sources = [{"url": source.url, "every_s": DAY_S - HOUR_S}]
        service.send("PATCH", json=_SETTINGS | {"days": 3, "tolerance_s": tolerance_s, "sources": sources})
        for step in range(4 * days):
            service.wait(6 * HOUR_S if step else 0)
        assert source.statuses == [200] * days
        return sum(event["type"] == "moved" for each in _revisions(service) for event in each["events"])


def leave_alone(size: Size) -> Month:
    """The source is down for the first hour too, before the network has any orbit."""

    def thirtieth() -> float:
        return 30 * (service.now - START) / size.length_s

    def reply(_: Call) -> Reply:
        since, phase = max((item for item in _PHASES.items() if item[0] <= thirtieth()), default=(0, "down"))
        epoch = service.now - service.now % size.every_s
        if phase == "stale":
            epoch = START + since * size.length_s // 30
        body = json.dumps(elements(epoch - size.stale_age_s, size.satellites)).encode()
        if phase == "empty":
            return Reply(b"<html><body>We will be back soon</body></html>" if len(source.calls) % 2 else b"")
        if phase == "slow":
            return Reply(body + b" ", byte_s=0.1)
        return Reply(status=503) if phase == "down" else Reply(body)

    def status_for(path: str) -> int:
        return 500 if path == "/station" and int(thirtieth()) in _RECEIVER_DOWN else 200

    with (
        Receiver(status_for) as receiver,
        MockSource(reply) as source,
        _service(source, size.satellites, START - HOUR_S, max_fetch_s=1) as service,
    ):
        service.send("POST", "/webhooks", 201, json={"url": f"http://{receiver.host}/desk"})
        service.send("POST", "/webhooks", 201, json={"url": f"http://{receiver.host}/station"})
        service.send("PATCH", json=_SETTINGS | {"sources": [{"url": source.url, "every_s": size.every_s}]})
        service.wait()
        service.wait(HOUR_S)
        horizon, short_steps = _Horizon(size), 0
        while service.now < START + size.length_s:
            _await_posts(service)
            service.now += size.step_s
            horizon.check(service)  # Before the network has acted on the new time.
            service.wait()
            short_steps += any(alert["code"] == "horizon_short" for alert in service.get()["alerts"])
        _await_posts(service)
        news = [json.loads(body) for path, _, body in receiver.taken if path == "/desk"]
        began, ended = (
            Counter(alert["code"] for each in news for alert in each.get(key, ()))
            for key in ("began", "ended")
        )
        usage = {
            row["member"]: (row["contacts"], row["contact_s"], round(100 * row["cost"]))
            for row in service.get("/usage", by="mission")["items"]
        }
        network = service.get()
        return Month(
            network["revision"] - 2,
            len(horizon.checked),
            len(horizon.missing),
            short_steps,
            began,
            ended,
            network["alerts"],
            Counter(source.statuses),
            usage,
            _ledger(service),
        )


def _await_posts(service: Simulation) -> None:
    """Until every webhook has had all, or waits to try again. The clock stands still meanwhile."""
    has_news = webhooks.c.news_through < networks.c.news_count
    is_behind = has_news | (webhooks.c.delivered_through < networks.c.revision)
    is_due = (webhooks.c.turn != NOBODY) | (webhooks.c.next_attempt_at <= Now())
    query = select(webhooks.c.id).join_from(webhooks, networks).where(is_behind, is_due)

    def is_idle() -> bool:
        with service.service.database.read() as connection:
            return connection.scalar(query) is None

    wait_until(is_idle)


class _Horizon:
    """Compares the plan with passes that were predicted once, apart from the network."""

    def __init__(self, size: Size) -> None:
        self._ahead_s = _SETTINGS["days"] * DAY_S - _SLIP_S - max(0, size.step_s - _NOTICE_S)
        end = START + size.length_s + 3 * DAY_S
        options = PassOptions(start=format_time(START), end=format_time(end), min_peak_elevation_deg=6)
        fleet = File("", json.dumps(elements(START, size.satellites, 0)).encode())
        self._passes = plan_passes([fleet], parse_plan(_resources(size.satellites)), options).plan.tasks
        self.checked: set[str] = set()
        self.missing: set[str] = set()

    def check(self, service: Simulation) -> None:
        rises = defaultdict(list)
        for task in service.get("/plan")["tasks"]:
            rises[task["satellite"], task["station"]].append(round_down(task["downlink"]["start"]))
        for due in self._passes:
            if service.now + _SLIP_S < due.span[0] <= service.now + self._ahead_s:
                self.checked.add(due.id)
                if not any(abs(rise - due.span[0]) <= _SLIP_S for rise in rises[due.satellite, due.station]):
                    self.missing.add(due.id)


def _ledger(service: Simulation) -> dict[str, tuple[int, int, int]]:
    """What a station that replayed the events would have flown, at the plan's prices."""
    slots: Slots = {}
    flown: Slots = {}
    for revision in _revisions(service):
        flown |= {task: slot for task, slot in slots.items() if slot[2] < revision["now"]}
        slots = replayed(slots, revision)
    flown |= {task: slot for task, slot in slots.items() if slot[2] < format_time(service.now)}
    lengths_s = defaultdict(list)
    for task, (_, _, start, end) in flown.items():
        number = int(task.partition("@")[0].removeprefix("S"))
        lengths_s[f"M{number % 3}"].append(round_down(end) - round_down(start))
    return {
        mission: (len(own), sum(own), _CENTS_A_CONTACT * len(own) + _CENTS_A_SECOND * sum(own))
        for mission, own in lengths_s.items()
    }
