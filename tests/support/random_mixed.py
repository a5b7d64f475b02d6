"""Seeded random jobs that mix every feature of a plan with pins, baselines and freezes."""

from random import Random
from typing import NamedTuple

from passplan.domain.booking import Booking, numbered
from passplan.domain.errors import InvalidInputError
from passplan.domain.occupancy.rulebook import Rulebook
from passplan.domain.options import SolveOptions
from passplan.domain.plan.model import Plan
from passplan.domain.rules.verify import verify
from passplan.domain.validation.jobs import check_job
from passplan.domain.validation.plans import dump_plan, parse_plan
from tests.support.builders import T0, at, window
from tests.support.random_goals import add_goals, add_parts, add_storage
from tests.support.random_plans import HORIZON_S, random_document, sometimes
from tests.support.random_sky import add_sky

_TRIES_PER_TASK = 4


class MixedJob(NamedTuple):
    plan: Plan
    baseline: list[Booking] | None
    options: SolveOptions


def random_mixed_job(seed, tasks):
    """A job that `check_job` accepts, made without the solver.

    Its pins come from one valid schedule, so they can all be kept, unless a freeze is in their way.
    """
    rng = Random(seed)
    horizon_s = max(HORIZON_S, 2 * tasks)
    while True:
        document = _mixed_document(rng, tasks, horizon_s)
        options = {"seed": rng.randint(1, 1000)}
        baseline = None
        try:
            if rng.random() < 0.5:
                baseline = random_schedule(rng, parse_plan(document))
                document = _disturbed(rng, parse_plan(document), horizon_s)
                options["stability"] = rng.choice(["low", "high"])
                if rng.random() < 0.5:
                    options["freeze_before"] = at(rng.randint(0, horizon_s // 2))
            if rng.random() < 0.4:
                _add_pins(rng, document)
            job = MixedJob(parse_plan(document), baseline, SolveOptions(**options))
            check_job(job.plan, job.options, job.baseline)
        except InvalidInputError as error:
            assert all(fault.path.endswith(".pin") for fault in error.faults), error
        else:
            return job


def random_schedule(rng, plan):
    """Valid for a plan without pins, and far from optimal."""
    book = Rulebook(plan)
    bookings = []
    for task in rng.sample(plan.tasks, len(plan.tasks)):
        for _ in range(_TRIES_PER_TASK):
            parts = [_contact(rng, book, task) for _ in range(rng.randint(1, task.max_parts or 1))]
            if all(parts) and verify(plan, bookings + numbered(parts)).valid:
                bookings += numbered(parts)
                break
    return bookings


def _contact(rng, book, task):
    terms = rng.choice(book.all_terms(task))
    antennas, recorders = book.able_devices(terms)
    if not antennas or not recorders or terms.longest_s < terms.shortest_s:
        return None
    length_s = rng.choice([terms.longest_s, rng.randint(terms.shortest_s, terms.longest_s)])
    start = rng.randint(terms.start, terms.end - length_s)
    lead, *partners = terms.antennas_with(rng.choice(antennas))
    recorder = rng.choice(recorders)
    return Booking(task.id, terms.number, lead, recorder, start, start + length_s, 0, tuple(partners))


def _mixed_document(rng, tasks, horizon_s):
    document = random_document(rng, pins=False, tasks=tasks, horizon_s=horizon_s)
    add_goals(rng, document, horizon_s)
    goals = document["goals"]
    if rng.random() < 0.5:
        add_parts(rng, document)
    if rng.random() < 0.3:
        add_storage(rng, document)
    if rng.random() < 0.4:
        for task in document["tasks"]:
            task["requested"] = rng.random() < 0.4
    document["goals"] = goals  # Adding parts or storage often drops the goals.
    if goals and rng.random() < 0.3:
        _add_long_history(rng, document)
    if "history" in document and rng.random() < 0.5:
        document["history"]["wants_until"] = at(rng.randint(0, 14))
    own = Random(repr(document))  # So that all else about a seed's plan is the same with and without.
    if own.random() < 0.6:
        add_sky(own, document, horizon_s)
        document["rules"] |= sometimes(own, 0.5, objective="value")
    return document


def _add_long_history(rng, document):
    summed = {
        "satellite": rng.choice(document["satellites"])["id"],
        "station": rng.choice(document["stations"])["id"],
        "kind": rng.choice(["downlink", "ttc", "combined"]),
        "contacts": rng.randint(0, 2),
        "contact_s": rng.randint(0, 4),
        "cost": rng.randint(-2, 4),
    }
    history = document.setdefault("history", {"since": at(rng.randint(-2, 3))})
    history["totals"] = [window(rng.randint(-9, 1), 2, **summed)]
    history["starts"] = [{"goal": rng.choice(document["goals"])["id"], "start": at(rng.randint(-12, 2))}]


def _disturbed(rng, plan, horizon_s):
    """The document of the plan after a bad day: a task made urgent, windows moved, and an outage."""
    document = dump_plan(plan)
    if rng.random() < 0.5:
        rng.choice(document["tasks"])["priority"] = "urgent"
    for row, task in zip(document["tasks"], plan.tasks, strict=True):
        for option_row, option in zip(row.get("options", [row]), task.alternatives, strict=True):
            shift_s = rng.choice([-1, 0, 0, 0, 1])
            for kind in ("downlink", "ttc"):
                if old := getattr(option, kind):
                    option_row[kind] = window(old.start - T0 + shift_s, old.end - T0 + shift_s)
    station = rng.choice(document["stations"])
    device = rng.choice(station["antennas"] + station.get("recorders", []))
    start = rng.randrange(horizon_s)
    device.setdefault("outages", []).append(window(start, start + rng.randint(1, 4)))
    return document


def _add_pins(rng, document):
    rows = {row["id"]: row for row in document["tasks"]}
    chance = rng.choice([0.2, 0.2, 0.6])
    for booking in random_schedule(rng, parse_plan(document)):
        if rng.random() >= chance:
            continue
        row = rows[booking.task]
        row["pin"] = {}
        if not row.get("max_parts"):
            fields = {
                "antenna": booking.antenna,
                "recorder": booking.recorder,
                "start": at(booking.start - T0),
                "end": at(booking.end - T0),
            }
            row["pin"] = {name: value for name, value in fields.items() if value and rng.random() < 0.3}
