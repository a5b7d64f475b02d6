"""A network books at the fake AWS while all that can go wrong does."""

import random
import sqlite3
import tempfile
from collections import Counter
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

from benchmarks.networks.fleet import DAY_S, HOUR_S, START
from benchmarks.networks.services import NETWORK, span
from benchmarks.networks.simulation import Simulation, simulation
from benchmarks.providers.audit import Audit, audit
from benchmarks.providers.fake_aws import Contact, FakeAws, Mishap
from benchmarks.providers.rented import rented_plan, sdk_pointed_at, sky
from benchmarks.providers.worker import MortalWorker
from passplan.domain.times import format_time

_STEP_S = 1200
_FIRM_S = 4 * HOUR_S
_HORIZON_S = 12 * HOUR_S
_RETRY_S = 130
_RETRIES = 4
_CANCEL_NOTICE_S = 900
_BACKUP_AGE_S = 2 * HOUR_S
_MOST_DAYS = 20
_GOAL = {"id": "often", "every_s": 6 * HOUR_S, "start": format_time(START), "wants": {"contacts": 4}}
# The chances of one call.
_OF_ANY: dict[Mishap, float] = {"throttled": 0.005, "broken": 0.002, "answer_lost": 0.003}
_OF_A_CHANGE: dict[Mishap, float] = {
    "throttled": 0.05,
    "broken": 0.02,
    "broken_after": 0.03,
    "request_lost": 0.03,
    "answer_lost": 0.08,
}
_MISHAPS: dict[str, dict[Mishap, float]] = {
    "ReserveContact": _OF_A_CHANGE | {"refused": 0.05, "refused_later": 0.05},
    "CancelContact": _OF_A_CHANGE,
}


class Size(NamedTuple):
    bookings: int = 500
    satellites: int = 10
    kill_every: int = 30  # Of the requests. Cancellations and steps are hit in proportion.
    restore_every: int = 200  # Of the bookings.
    seed: int = 1


class Outcome(NamedTuple):
    audit: Audit
    happened: Counter[str]
    calls: int
    days: float
    breaches: list[str]
    others: int
    others_cancelled: int


class _Storm:
    def __init__(self, size: Size, folder: Path, service: Simulation, fake: FakeAws, worker: MortalWorker):
        self._size, self._folder = size, folder
        self._service, self._fake, self._worker = service, fake, worker
        self._chance = random.Random(size.seed)
        self.happened: Counter[str] = Counter()
        self.dropped_late: set[str] = set()  # The contacts that an outage hit close to the deadline.

    def rage(self) -> None:
        self._fake.mishap, self._fake.before_answer = self._mishap, self._maybe_kill
        while self._granted() < self._size.bookings:
            self._check_progress()
            if self._granted() >= self._size.restore_every * (self.happened["restore"] + 1):
                self._restore_later()
            self._step()

    def calm_down(self) -> None:
        self._fake.mishap, self._fake.before_answer = lambda _: None, lambda _: None
        for step_s in (_STEP_S, _RETRY_S, _RETRY_S):
            self._service.now += step_s
            assert self._worker.work(self._service.now)
        while self._fake.having("SCHEDULING"):
            self._service.now += _RETRY_S
            assert self._worker.work(self._service.now)

    def _check_progress(self) -> None:
        asked_at = max((each.asked_at for each in self._fake.contacts.values() if each.tags), default=START)
        if self._service.now > asked_at + 2 * _FIRM_S:
            standing = self._service.get("/providers")["items"], self._service.get(), self.happened
            raise AssertionError(f"nothing is requested after {self._granted()} bookings: {standing}")

    def _granted(self) -> int:
        return sum(bool(each.tags) and not each.is_doomed for each in list(self._fake.contacts.values()))

    def _step(self) -> None:
        self._service.now += _STEP_S
        outages = self.happened["outage"]
        self._meddle()
        self._work()
        # A cancellation has a deadline. In real time, a try that fails is repeated long before the next step.
        for _ in range(_RETRIES if self.happened["outage"] > outages else 0):
            self._service.now += _RETRY_S
            self._work()

    def _work(self) -> None:
        kill_after_s = None
        if self._chance.random() < 2 / self._size.kill_every:
            kill_after_s = self._chance.uniform(0.01, 1)
        if not self._worker.work(self._service.now, kill_after_s):
            self.happened["killed"] += 1

    def _meddle(self) -> None:
        """What AWS, the operator and a colleague at AWS's console do in one step."""
        now, chance = self._service.now, self._chance
        booked = [each for each in self._fake.having("SCHEDULED") if each.tags]
        if not booked:
            return
        if chance.random() < 0.15:
            chance.choice(booked).ended_as = "AWS_CANCELLED"
        if chance.random() < 0.08:
            chance.choice(booked).outcome = chance.choice(["FAILED", "AWS_FAILED"])
        if chance.random() < 0.15:
            hit = chance.choice(booked)
            outage = {"satellite": hit.satellite, **span(hit.start, hit.end - hit.start)}
            answer = self._service.client.post(f"{NETWORK}/changes?wait=0", json={"add_outages": [outage]})
            assert answer.status_code == 202, answer.text
            self.happened["outage"] += 1
            if hit.start <= now + _CANCEL_NOTICE_S + _RETRIES * _RETRY_S:
                self.dropped_late.add(hit.id)
        if chance.random() < 0.06:
            start = now + chance.randrange(_FIRM_S + HOUR_S, _HORIZON_S)
            self._fake.add(Contact(chance.choice(booked).station, "a colleague's", start, start + 600, now))

    def _restore_later(self) -> None:
        self._copy("passplan.db", "backup.db")
        for _ in range(_BACKUP_AGE_S // _STEP_S):
            self._step()
        self._worker.kill()
        self._copy("backup.db", "passplan.db")
        self.happened["restore"] += 1

    def _copy(self, source: str, target: str) -> None:
        with (
            closing(sqlite3.connect(self._folder / source)) as reader,
            closing(sqlite3.connect(self._folder / target, timeout=30)) as writer,
        ):
            reader.backup(writer)

    def _mishap(self, operation: str) -> Mishap | None:
        chances = _MISHAPS.get(operation, _OF_ANY)
        [mishap] = self._chance.choices([*chances, None], [*chances.values(), 1 - sum(chances.values())])
        if mishap:
            self.happened[mishap] += 1
        return mishap

    def _maybe_kill(self, operation: str) -> None:
        """The fake has done what was asked, and has not yet answered."""
        every = {"ReserveContact": self._size.kill_every, "CancelContact": self._size.kill_every // 5}
        if operation in every and self._fake.calls[operation] % max(2, every[operation]) == 0:
            self._worker.kill()
            self.happened[f"killed in {operation}"] += 1


def weather(size: Size) -> Outcome:
    with (
        tempfile.TemporaryDirectory() as folder,
        FakeAws(lambda: service.now, sky(size.satellites, _MOST_DAYS * DAY_S)) as fake,
        sdk_pointed_at(fake),
        simulation(Path(folder), START) as service,
        MortalWorker(Path(folder)) as worker,
    ):
        fake.page_size, fake.listing_lag_s = 20, 60
        plan = rented_plan(size.satellites, _GOAL, _HORIZON_S)
        service.send("PUT", json=plan, params={"firm_s": _FIRM_S})
        storm = _Storm(size, Path(folder), service, fake, worker)
        storm.rage()
        storm.calm_down()
        others = [each for each in fake.contacts.values() if not each.tags]
        cancelled = sum(each.ended_as is not None for each in others)
        days = (service.now - START) / DAY_S
        return Outcome(
            audit(service, fake, storm.dropped_late),
            storm.happened,
            fake.calls.total(),
            days,
            fake.breaches,
            len(others),
            cancelled,
        )
