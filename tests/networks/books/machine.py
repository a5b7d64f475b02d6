"""Every kind of change, in any order, with the checks after each."""

import json
from itertools import count
from random import Random

from hypothesis import note, strategies
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule
from pytest import MonkeyPatch

from passplan import solver
from passplan.domain.times import format_time
from passplan.network import neighbourhood, replanning
from passplan_worker import budget, change, states
from tests.networks.books import world
from tests.networks.books.answers import Answers
from tests.networks.books.answers import answer as station_answer
from tests.networks.books.changes import OF_A_MISSION, WEIGHTS, new_outage, new_tasks
from tests.networks.books.checks import Step, check_all, check_log, check_mission_change, check_usage
from tests.networks.books.ledger import Ledger, seconds
from tests.networks.books.orbits import Orbits, by_itself, refresh
from tests.networks.books.world import DAY_S, HOUR_S, START
from tests.networks.support import NETWORK
from tests.service.samples import answer

SEEDS = strategies.integers(0, 2**32)
_FACTS = {"add_outages", "failed_contacts", "reject_contacts"}


def _fail(*arguments):
    raise MemoryError


class Books(RuleBasedStateMachine):
    """`desks` are by role. `tally` counts what happened, over all runs."""

    def __init__(self, desks, tally, salt):
        super().__init__()
        self.desks, self.desk, self.tally = desks, desks["operator"], tally
        self.ledger, self.patches = Ledger(), MonkeyPatch()
        self.orbits, self.answers = Orbits(), Answers()
        self.names = (f"T{number}" for number in count())
        self.settings = {"lead_s": 0, "firm_s": None}
        self.revision, self.rows, self.salt, self.steps = 0, [], salt, 0
        self.desk.api.delete(NETWORK, headers=self.desk.headers)

    def teardown(self):
        self.patches.undo()
        if self.revision:
            check_log(self.ledger, self.desk.get("/log", limit=5000)["items"], 0)
            check_usage(self.ledger, self.desks)

    def random(self, seed):
        """Hypothesis likes to repeat a seed, which should not repeat the change."""
        self.steps += 1
        return Random(f"{self.salt} {self.steps} {seed}")

    @initialize(seed=SEEDS)
    def begin(self, seed):
        self.salt = f"{self.salt} {seed}"
        rng = self.random(seed)
        self.patches.setattr(change, "MOST_DELTAS", 7)
        if rng.random() < 0.5:  # As if the plan were large.
            self.patches.setattr(replanning, "SOLVED_WHOLE_TASKS", 0)
            self.patches.setattr(neighbourhood, "NEIGHBOURS", 3)
            self.patches.setattr(neighbourhood, "KIN", 2)
        settings = {"lead_s": rng.choice([0, 600])} | ({"firm_s": 2 * HOUR_S} if rng.random() < 0.7 else {})
        plan = world.plan(rng, START, self.names)
        for station in plan["stations"]:
            station["antennas"][0].pop("bands", None)
        self.send(rng, "PUT", "", {"plan"}, plan, now=START, settings=settings, params=settings)
        assert self.revision == 1

    @rule(seed=SEEDS)
    def change(self, seed):
        rng = self.random(seed)
        now, changes = self.later(rng), {}
        makers = rng.choices(list(WEIGHTS), list(WEIGHTS.values()), k=rng.choice([1, 1, 1, 2, 3]))
        if len(self.ledger.plan["tasks"]) < 5:
            makers.append(new_tasks)
        for make in makers:
            changes |= make(self, rng, now)
        changes = {name: value for name, value in changes.items() if value}
        params = {"stability": "low"} if rng.random() < 0.06 else {}
        self.send(rng, "POST", "/changes", set(changes), changes, now=now, params=params)

    @rule(seed=SEEDS)
    def other_change(self, seed):
        """One rule in two is the usual kind of change, and this one has the rest."""
        rng = self.random(seed)
        kinds = {
            Books.put: 2,
            Books.patch: 1,
            refresh: 3,
            by_itself: 2,
            Books.by_a_station: 2,
            Books.by_a_mission: 4,
            Books.dry_run: 1,
            None: 12,
        }
        if kind := rng.choices(list(kinds), list(kinds.values()))[0]:
            kind(self, rng)
        else:
            self.change(seed)

    def put(self, rng):
        now = self.later(rng)
        plan = self.ledger.plan if rng.random() < 0.5 else world.plan(rng, now, self.names)
        self.send(rng, "PUT", "", {"plan"}, plan, now=now)

    def patch(self, rng):
        given = rng.choice(
            [
                {"lead_s": rng.choice([0, 600, HOUR_S])},
                {"firm_s": rng.choice([None, 0, 2 * HOUR_S])},
                {"days": rng.choice([None, 0.1, 0.1]), "tolerance_s": rng.choice([None, 4])},
            ]
        )
        self.send(rng, "PATCH", "", {"settings"}, given, now=self.later(rng), settings=given)

    def by_a_station(self, rng):
        whose = rng.choice([{"antenna": "N1"}, {"station": "NORTH"}])
        changes = {"add_outages": [whose | world.outage(rng, self.ledger.now)]}
        said = station_answer(self, rng, self.ledger.now, "NORTH")
        if any(said.values()) and rng.random() < 0.6:
            changes = said
        self.send(rng, "POST", "/changes", set(changes), changes, role="station")

    def by_a_mission(self, rng):
        changes = rng.choice(OF_A_MISSION)(self, rng, self.ledger.now)
        changes = {name: value for name, value in changes.items() if value}
        before, revision = self.ledger.plan, self.revision
        self.send(rng, "POST", "/changes", set(changes), changes, role="mission")
        if self.revision > revision:
            check_mission_change(before, self.ledger)
            self.tally.update(("mission", name) for name in changes)

    def dry_run(self, rng):
        now = self.later(rng)
        params = {"dry_run": True, "now": format_time(now)}
        response = self.desk.send("POST", "/changes", params=params, json=new_outage(self, rng, now))
        assert answer(response)["dry_run"] and self.desk.get()["revision"] == self.revision
        self.tally["steps"] += 1

    def later(self, rng):
        """Often just around a contact, and now and then days away."""
        now = self.ledger.now
        ahead = sorted(fact.contact for fact in self.ledger.facts if fact.contact.end > now)[:3]
        if ahead and rng.random() < 0.5:
            start, end, *_ = rng.choice(ahead)
            return max(now, rng.choice([start - 300, start, start + 100, end - 50, end, end + 20]))
        steps_s = {0: 30, 60: 10, HOUR_S: 10, 8 * HOUR_S: 4, 3 * DAY_S: 3, 20 * DAY_S: 0.5}
        return now + rng.choices(list(steps_s), list(steps_s.values()))[0]

    def send(self, rng, method, path, asked, body, now=None, role="operator", settings=None, params=None):
        self.tally["steps"] += 1
        if rng.random() < 0.15:
            states._states.clear()  # As another worker would find it.
        params = (params or {}) | ({} if now is None else {"now": format_time(now)})
        note(f"{role} {method} {path} {params} {json.dumps(body)}")
        is_facts = bool(asked) and asked <= _FACTS
        with MonkeyPatch.context() as patch:
            if is_facts and rng.random() < 0.15:
                patch.setattr(solver, "solve_again", _fail)
            budget_s = 0 if rng.random() < 0.2 else 600  # Between the two, the clock would decide the result.
            for name in ("FACTS_S", "CROWDED_FACTS_S", "OPERATOR_S"):
                patch.setattr(budget, name, budget_s)
            response = self.desks[role].send(method, path, params=params, json=body)
        if response.status_code in (403, 422):
            assert self.is_refusable(asked, response.json(), role), response.text
            self.tally["refused"] += 1
            return None
        revision = answer(response)
        self.revision += 1
        assert revision["revision"] == self.revision
        if role != "operator":
            revision = self.desk.get(f"/revisions/{self.revision}")
        self.settings = self.settings | (settings or {})
        self.take(revision, asked, body, is_unstable="stability" in params)
        return revision

    def is_refusable(self, asked, problem, role):
        if role == "station":
            return problem["status"] == 403  # Its station is gone.
        if role == "mission" and problem["status"] == 403:
            return asked != {"add_outages"}
        if asked in ({"failed_contacts"}, {"succeeded_contacts"}):
            return "of the last two days" in problem["detail"]
        if asked <= {"add_outages", "confirm_contacts"} or asked == {"reject_contacts"}:
            return False
        return (
            asked != {"orbits"} or "latitude_deg" in problem["detail"] or "listed_only" in problem["detail"]
        )

    def take(self, revision, asked, body, is_unstable):
        ledger = self.ledger
        ledger.advance(seconds(revision["now"]))
        earlier = ledger.plan, self.rows, ledger.planned
        plan, schedule = self.desk.get("/plan"), self.desk.get("/schedule")
        self.orbits.follow(plan)
        self.follow_stores(asked, body, plan)
        if "remove_tasks" in asked:
            ledger.end_teardowns(body["remove_tasks"])
        if "succeeded_contacts" in asked:
            ledger.succeed(body["succeeded_contacts"])
            self.tally["successes"] += 1
        self.answers.take(ledger, asked, body)
        for event in revision["events"]:
            ledger.follow(event)
            self.tally[event["type"], event["reason"]] += 1
        self.rows = schedule["contacts"]
        ledger.read(plan, self.rows)
        self.open_stores(asked, plan)
        self.tally["not replanned"] += not revision["replanned"]
        self.tally["with totals"] += "totals" in plan.get("history", {})
        step = Step(asked, is_unstable, self.settings, revision, schedule, *earlier)
        self.answers.check(ledger, step)
        check_all(ledger, step._replace(confirmed={contact for _, contact in self.answers.confirmed}))
        if asked & _FACTS:  # The whole log is checked at the end.
            since = ledger.now - 3 * DAY_S
            check_log(ledger, self.desk.get("/log", start=format_time(since))["items"], since)

    def follow_stores(self, asked, body, plan):
        """Before the events: a new capacity holds for what was on board by the old books."""
        ledger = self.ledger
        stores = {each["id"]: each["storage"] for each in plan["satellites"] if "storage" in each}
        for name, store in list(ledger.stores.items()):
            is_put_right = "plan" in asked and store.at >= ledger.now
            if name not in stores or is_put_right:
                del ledger.stores[name]
            elif stores[name]["capacity_gbit"] != store.capacity_gbit:
                gbit = ledger.on_board(name, ledger.now)
                ledger.stores[name] = store._replace(capacity_gbit=stores[name]["capacity_gbit"])
                ledger.restart(name, ledger.now, gbit)
        for each in body["set_on_board"] if "set_on_board" in asked else ():
            name, at = each["satellite"], seconds(each["at"])
            if name in ledger.stores and at < ledger.stores[name].read_at:
                del ledger.stores[name]
            elif name in ledger.stores:
                ledger.restart(name, at, each["gbit"])

    def open_stores(self, asked, plan):
        for each in plan["satellites"]:
            if "storage" in each and each["id"] not in self.ledger.stores:
                self.ledger.open_store(each["id"], each["storage"])
