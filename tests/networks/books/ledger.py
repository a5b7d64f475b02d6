"""A client's own books of a network, kept from its events. It shares no logic with the service.

What is intended, such as prices and goals, is read from the plan in force. What has happened is not.
"""

from collections import Counter, defaultdict
from datetime import datetime
from fractions import Fraction
from itertools import groupby, pairwise
from math import ceil
from typing import NamedTuple

DAY_S = 86_400


def seconds(text):
    return int(datetime.fromisoformat(text).timestamp())


class Contact(NamedTuple):
    start: int
    end: int
    task: str
    satellite: str
    antennas: tuple
    stations: tuple
    recorder: str | None


class Fact(NamedTuple):
    """A contact with what the plan said of it. Once the contact has begun, that no longer changes."""

    contact: Contact
    kinds: tuple
    downlink: tuple | None  # Its start, its end and its Mbit/s.
    prices: tuple  # Each antenna's, for a contact and for a minute, and its billing step.
    teardown_s: int
    setup_s: int
    mission: str

    @property
    def costs(self):
        length_s = self.contact.end - self.contact.start
        return [fee + rate * step_s * ceil(length_s / step_s) / 60 for fee, rate, step_s in self.prices]

    @property
    def cost(self):
        return sum(self.costs)


def contacts_in(rows):
    """The rows of an array are one contact."""
    found = []
    in_order = sorted(rows, key=lambda row: (row["task"], row["start"]))
    for _, group in groupby(in_order, lambda row: (row["task"], row["start"])):
        own = list(group)
        first = own[0]
        own.sort(key=lambda row: first.get("array", [row["antenna"]]).index(row["antenna"]))
        antennas, stations = (tuple(row[key] for row in own) for key in ("antenna", "station"))
        times = seconds(first["start"]), seconds(first["end"])
        found.append(
            Contact(*times, first["task"], first["satellite"], antennas, stations, own[0]["recorder"])
        )
    return found


class Store(NamedTuple):
    """What was on board at a time, and the acquisitions that have happened since."""

    at: int
    gbit: float
    capacity_gbit: float
    acquired: tuple = ()
    read_at: int = 0  # The ledger took the plan's word for the amount then, and knows nothing earlier.


class Ledger:
    def __init__(self):
        self.now, self.plan = None, {"stations": [], "satellites": [], "tasks": []}
        self.booked = {}  # By task: its contacts, as the last event left them.
        self.flown = {}  # By start and task.
        self.failed = {}  # Likewise.
        self.succeeded = set()
        self.planned = []  # The facts of the contacts that have not begun.
        self.first_set = {}
        self.stores = {}
        self.outages = set()  # Those that have begun: owner, start and end.

    @property
    def facts(self):
        return [*self.flown.values(), *self.planned]

    def advance(self, now):
        """What the old plan had until now has happened."""
        for fact in self.planned:
            if fact.contact.start < now:
                self.flown[fact.contact.start, fact.contact.task] = fact
        self.planned = [fact for fact in self.planned if fact.contact.start >= now]
        for satellite in self.plan["satellites"]:
            if store := self.stores.get(satellite["id"]):
                new = _acquisitions(satellite["storage"], self.now, now)
                store = self.stores[satellite["id"]] = store._replace(acquired=store.acquired + new)
                # A downlink can be put back on board for two days.
                self.restart(satellite["id"], max(store.at, (now - 2 * DAY_S) // DAY_S * DAY_S))
        known = self.outages | set(outages_in(self.plan, now, now))
        self.outages = {each for each in known if each[1] < now < each[2]}
        self.now = now

    def follow(self, event):
        """Checks that an event starts from what the earlier ones left, and that it leaves the past alone."""
        before, after, name = contacts_in(event["before"]), contacts_in(event["after"]), event["task"]
        had = self.booked.get(name, [])
        assert before == had or (not before and all(each.end <= self.now for each in had)), (event, had)
        for old in set(before) - set(after):
            if fact := self.flown.pop((old.start, name), None):
                assert old.end > self.now or event["reason"] == "failed", event
                self._cut(
                    fact, next((new for new in after if new.start < old.end and old.start < new.end), None)
                )
        for new in set(after) - set(before):
            assert new.start >= self.now or (new.start, name) in self.flown, event
        self.booked[name] = after

    def end_teardowns(self, names):
        for key, fact in self.flown.items():
            if fact.contact.task in names and fact.contact.end <= self.now:
                self.flown[key] = fact._replace(teardown_s=min(fact.teardown_s, self.now - fact.contact.end))

    def succeed(self, reports):
        """Before the events of the change that has the reports."""
        for report in reports:
            for number, contact in enumerate(self.booked[report["task"]]):
                if report["part"] in (None, number) and contact.start < self.now:
                    self.succeeded.add((contact.start, contact.task))

    def usage(self, by, mission=None, station=None):
        """By member: contacts, seconds, cost and failures."""
        sums = defaultdict(lambda: [0, 0, 0, 0])
        for facts in (self.flown, self.failed):
            for fact in (each for each in facts.values() if mission in (None, each.mission)):
                contact, costs = fact.contact, Counter()
                for antenna, site, cost in zip(contact.antennas, contact.stations, fact.costs, strict=True):
                    names = {"mission": fact.mission, "satellite": contact.satellite}
                    if station in (None, site):
                        costs[(names | {"station": site, "antenna": antenna})[by]] += cost
                for member, cost in costs.items():
                    own = (1, contact.end - contact.start, cost, 0) if facts is self.flown else (0, 0, 0, 1)
                    sums[member] = [total + amount for total, amount in zip(sums[member], own, strict=True)]
        return sums

    def _cut(self, fact, new):
        old = fact.contact
        if (store := self.stores.get(old.satellite)) and old.start < store.at == store.read_at:
            del self.stores[old.satellite]
        if new is None or new.start != old.start:
            self.failed[old.start, old.task] = fact
        if new and new.start < self.now and (old.start, old.task) in self.succeeded:
            self.succeeded.add((new.start, new.task))
        if new and new.start < self.now:
            assert (new.antennas, new.recorder) == (old.antennas, old.recorder) and new.start >= old.start
            downlink = (
                (new.start, new.end, fact.downlink[2]) if fact.kinds == ("downlink",) else fact.downlink
            )
            self.flown[new.start, new.task] = fact._replace(contact=new, downlink=downlink)

    def read(self, plan, rows):
        """Take in the new plan, and the schedule's rows, which say which option each contact has."""
        self.plan = plan
        tasks = {task["id"]: task for task in plan["tasks"]}
        satellites = {each["id"]: each for each in plan["satellites"]}
        antennas = {antenna["id"]: antenna for each in plan["stations"] for antenna in each["antennas"]}
        numbers = {(seconds(row["start"]), row["task"]): row["option"] for row in rows}
        self.planned = []
        for contact in (each for own in self.booked.values() for each in own if each.start >= self.now):
            task = tasks[contact.task]
            option = task.get("options", [task])[numbers[contact.start, contact.task]]
            kinds = tuple(kind for kind in ("downlink", "ttc") if kind in option)
            downlink = None
            if "downlink" in kinds:
                window = [seconds(option["downlink"][edge]) for edge in ("start", "end")]
                rate_mbps = sum(satellites[contact.satellite]["channel_rates_mbps"])
                downlink = max(contact.start, window[0]), min(contact.end, window[1]), rate_mbps
            prices = tuple(
                tuple(
                    Fraction(str(antennas[name].get(key, usual)))
                    for key, usual in (("cost_per_contact", 0), ("cost_per_minute", 0), ("billing_step_s", 1))
                )
                for name in contact.antennas
            )
            margins_s = task.get("teardown_s", 0), task.get("setup_s", 0)
            mission = satellites[contact.satellite]["mission"]
            self.planned.append(Fact(contact, kinds, downlink, prices, *margins_s, mission))
        for goal in plan.get("goals", []):
            self.first_set.setdefault(goal["id"], self.now)

    def restart(self, name, at, gbit=None):
        """Count this satellite's storage from a later time."""
        gbit = self.on_board(name, at) if gbit is None else gbit
        store = self.stores[name]
        later = tuple(each for each in store.acquired if each[1] > at)
        self.stores[name] = store._replace(at=at, gbit=min(gbit, store.capacity_gbit), acquired=later)

    def open_store(self, name, storage):
        """A storage that is new to the network starts as the plan gives it."""
        at = seconds(storage["initial_at"])
        acquired = _acquisitions(storage, at, self.now)
        self.stores[name] = Store(at, storage.get("initial_gbit", 0), storage["capacity_gbit"], acquired, at)

    def on_board(self, name, until):
        at, gbit, capacity_gbit, acquired, _ = self.stores[name]
        downlinks = [
            fact.downlink
            for fact in self.flown.values()
            if fact.contact.satellite == name and fact.downlink and fact.downlink[1] > at
        ]
        edges = (time for each in (*acquired, *downlinks) for time in each[:2] if at < time < until)
        for start, end in pairwise(sorted({at, until, *edges})):
            filling_mbps = sum(rate for first, last, rate in acquired if first <= start < last)
            draining_mbps = max((rate for first, last, rate in downlinks if first <= start < last), default=0)
            gbit = min(capacity_gbit, max(0, gbit + (filling_mbps - draining_mbps) * (end - start) / 1000))
        return gbit

    def members(self, goal):
        """Each with the facts that count for it."""
        members = {}
        for satellite in self.plan["satellites"]:
            name, mission = satellite["id"], satellite["mission"]
            if mission in goal.get("missions", [mission]) and name in goal.get("satellites", [name]):
                member = {"satellite": name, "mission": mission, "together": "all"}[
                    goal.get("each", "satellite")
                ]
                members.setdefault(member, set()).add(name)
        counted = [
            fact
            for fact in self.facts
            if goal.get("kind") in (None, *fact.kinds)
            if fact.contact.stations[0] in goal.get("stations", fact.contact.stations)
        ]
        return {
            member: sorted(
                (f for f in counted if f.contact.satellite in names), key=lambda f: f.contact.start
            )
            for member, names in members.items()
        }

    def period_of(self, goal, time):
        """Its start and its end, or None outside the goal's range."""
        start = seconds(goal["start"]) if "start" in goal else None
        end = seconds(goal["end"]) if "end" in goal else 2**62
        if "every_s" in goal:
            first = time - (time - (start or 0)) % goal["every_s"]
            return (first, min(end, first + goal["every_s"])) if (start or 0) <= time < end else None
        start = self.first_set[goal["id"]] if start is None else start
        return (start, end) if start <= time < end else None


def amounts(facts):
    return {
        "contacts": len(facts),
        "contact_s": sum(fact.contact.end - fact.contact.start for fact in facts),
        "cost": sum(fact.cost for fact in facts),
    }


def owners_in(plan):
    """What can be out, each as its kind, its id and its row."""
    for station in plan["stations"]:
        for kind in ("antenna", "recorder"):
            yield from ((kind, device["id"], device) for device in station.get(f"{kind}s", []))
        yield "station", station["id"], station
    yield from (("satellite", each["id"], each) for each in plan["satellites"])


def occurrences(outage, since, until):
    """Those that touch this time, or begin or end at one of its ends."""
    first_start, first_end = seconds(outage["start"]), seconds(outage["end"])
    every_s, last_end = outage.get("every_s", 2**62), seconds(outage["until"]) if "until" in outage else 2**62
    for start in range(first_start, min(until + 1, last_end), every_s):
        if (end := min(start + first_end - first_start, last_end)) >= since:
            yield start, end


def outages_in(plan, since, until):
    """Each occurrence, with the kind and the id of what is out. A station's is given for each antenna."""
    for kind, name, row in owners_in(plan):
        owners = (
            [("antenna", each["id"]) for each in row["antennas"]] if kind == "station" else [(kind, name)]
        )
        for outage in row.get("outages", []):
            yield from ((owner, *span) for owner in owners for span in occurrences(outage, since, until))


def _acquisitions(storage, start, end):
    spans = (
        (max(start, seconds(each["start"])), min(end, seconds(each["end"])), each["rate_mbps"])
        for each in storage.get("acquisitions", [])
    )
    return tuple(each for each in spans if each[0] < each[1])
