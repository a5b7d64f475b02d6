"""Refreshes with older and newer elements, a network's own changes, and the checks of their passes."""

import json

from benchmarks.networks.fleet import elements
from passplan.domain.times import format_time
from passplan.domain.validation.plans import parse_plan
from passplan.formats import File, PassOptions
from passplan.formats.elements.prediction import plan_passes
from passplan.network.requests import ITSELF, Request
from passplan.store import changes
from passplan.store.changes import NewChange
from passplan.store.documents import Stored
from tests.networks.books.world import DAY_S, HOUR_S
from tests.service.samples import work_once


class Orbits:
    def __init__(self):
        self.epochs = {}  # By satellite.
        self.doubted = set()  # They have left the plan at some time, so their orbits may be forgotten.

    def follow(self, plan):
        self.doubted |= self.epochs.keys() - {each["id"] for each in plan["satellites"]}

    def give(self, epoch, satellites):
        for name in satellites:
            if epoch >= self.epochs.get(name, epoch):
                self.epochs[name] = epoch
                self.doubted.discard(name)

    def check(self, plan, revision, tally):
        """Each pass that a refresh added or moved is where the newest elements have it."""
        touched = {name for key in ("add_tasks", "replace_tasks") for name in revision["asked"].get(key, ())}
        parsed = parse_plan(plan, checks_pins=False)
        for name, epoch in self.epochs.items():
            tasks = [task for task in parsed.tasks if task.id in touched and task.satellite == name]
            if name in self.doubted or not tasks:
                continue
            start, end = (
                min(task.span[0] for task in tasks) - HOUR_S,
                max(task.span[1] for task in tasks) + HOUR_S,
            )
            options = PassOptions(start=format_time(start), end=format_time(end), listed_only=True)
            given = File("", json.dumps([elements(epoch, 3)[int(name[1])]]).encode())
            resources = parsed.model_copy(update={"tasks": [], "goals": [], "history": None})
            edges = {
                edge for task in plan_passes([given], resources, options).plan.tasks for edge in task.span
            }
            for task in tasks:  # The range may have cut one end.
                assert not edges.isdisjoint(task.span), task
                tally["passes checked"] += 1


def refresh(books, rng):
    role = rng.choice(["operator", "operator", "mission"])
    now = books.later(rng) if role == "operator" else None
    epoch = (now or books.ledger.now) - rng.choice([0, 0, HOUR_S, 7 * DAY_S])
    params = {"days": rng.choice([0.1, 0.25]), "listed_only": True}
    revision = books.send(rng, "POST", "/orbits", {"orbits"}, elements(epoch, 3), now, role, params=params)
    if revision:
        plan = books.ledger.plan
        own = [each["id"] for each in plan["satellites"] if role == "operator" or each["mission"] == "ALPHA"]
        books.orbits.give(epoch, own)
        books.orbits.check(plan, revision, books.tally)


def by_itself(books, rng):
    """The keeper goes by the clock, so its changes are queued here, at the time of the history."""
    is_extension = bool(books.settings.get("days")) and rng.random() < 0.7
    kind = "orbits" if is_extension else "time"
    request = Request(kind=kind, caller=ITSELF, is_extension=is_extension, now=books.later(rng))
    database = books.desk.api.service.database
    queued = changes.submit(database, "main", NewChange(request, Stored.of("")), None, 1)
    work_once(books.desk.api)
    books.tally["steps"] += 1
    books.revision += 1
    revision = books.desk.get(f"/changes/{queued.id}")
    books.take(revision, {kind}, None, is_unstable=False)
    if is_extension:
        books.orbits.check(books.ledger.plan, revision, books.tally)
    books.tally[f"own {kind}"] += 1
