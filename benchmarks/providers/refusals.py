"""A satellite with goals, a third of whose requests the fake AWS refuses."""

import itertools
import random
import tempfile
from pathlib import Path
from typing import NamedTuple

from benchmarks.networks.fleet import DAY_S, HOUR_S, START
from benchmarks.networks.simulation import simulation
from benchmarks.providers.audit import Audit, audit
from benchmarks.providers.fake_aws import FakeAws, Mishap, Pass
from benchmarks.providers.rented import rented_plan, sdk_pointed_at, sky
from passplan.domain.times import format_time

DAILY_S = 40 * 60
LONGEST_GAP_S = 6 * HOUR_S
_FIRM_S = 30 * HOUR_S
_HORIZON_S = 3 * DAY_S
_FIRST_DAY = START + 3 * HOUR_S  # The network has had notice of it.


class Served(NamedTuple):
    """Counted from the fake's records alone."""

    requests: int
    refused: int
    asked_again: int
    days_met: int
    days_allowed: int  # By the passes that were not refused.
    gaps_over_s: int  # By how much the gaps are too long, in all.
    gaps_forced_s: int  # The same, if every pass that was not refused had been flown.
    audit: Audit


def serve(days: int, seed: int) -> Served:
    end = _FIRST_DAY + days * DAY_S
    wants = {"contact_s": DAILY_S, "max_gap_s": LONGEST_GAP_S}
    goal = {"id": "daily", "every_s": DAY_S, "start": format_time(_FIRST_DAY), "end": format_time(end)}
    chance = random.Random(seed)
    # One of every three, in any place among them.
    answers = (each for _ in itertools.count() for each in chance.sample([True, False, False], 3))

    def mishap(operation: str) -> Mishap | None:
        if operation == "ReserveContact" and next(answers):
            return "refused" if chance.random() < 0.5 else "refused_later"
        return None

    with (
        tempfile.TemporaryDirectory() as folder,
        FakeAws(lambda: service.now, sky(1, end - START + _HORIZON_S)) as fake,
        sdk_pointed_at(fake),
        simulation(Path(folder), START) as service,
    ):
        fake.mishap = mishap
        plan = rented_plan(1, goal | {"wants": wants}, _HORIZON_S)
        service.send("PUT", json=plan, params={"firm_s": _FIRM_S})
        service.wait()
        while service.now < end + HOUR_S or fake.having("SCHEDULING"):
            service.wait(fake.scheduling_s + 10 if fake.having("SCHEDULING") else HOUR_S)
        assert not fake.breaches, fake.breaches
        return _count(fake, days, audit(service, fake))


def _count(fake: FakeAws, days: int, found: Audit) -> Served:
    def pass_of(station: str, start: int) -> Pass:
        return next(
            each for each in fake.passes if each.station == station and each.start <= start < each.end
        )

    asked = [pass_of(each.station, each.start) for each in fake.contacts.values()] + fake.refused_at_once
    refused = [pass_of(each.station, each.start) for each in fake.having("FAILED_TO_SCHEDULE")]
    refused += fake.refused_at_once
    flown = sorted((each.start, each.end) for each in fake.having("COMPLETED"))
    left = sorted((each.start, each.end) for each in set(fake.passes) - set(refused))
    return Served(
        len(asked),
        len(refused),
        len(asked) - len(set(asked)),
        _days_met(flown, days),
        _days_met(left, days),
        _gaps_over_s(flown, days),
        _gaps_over_s(left, days),
        found,
    )


def _days_met(spans: list[tuple[int, int]], days: int) -> int:
    return sum(
        sum(end - start for start, end in spans if (start - _FIRST_DAY) // DAY_S == day) >= DAILY_S
        for day in range(days)
    )


def _gaps_over_s(spans: list[tuple[int, int]], days: int) -> int:
    last = _FIRST_DAY + days * DAY_S
    within = [(start, end) for start, end in spans if end > _FIRST_DAY and start < last]
    pairs = itertools.pairwise([(_FIRST_DAY, _FIRST_DAY), *within, (last, last)])
    return sum(max(0, later[0] - earlier[1] - LONGEST_GAP_S) for earlier, later in pairs)
