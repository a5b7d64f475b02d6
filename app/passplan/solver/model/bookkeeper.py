"""Turns goals and storage into accounts, and cuts each way so that all of it counts in the same ones."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise
from operator import attrgetter
from typing import NamedTuple

from passplan.domain.plan.goals import COST_UNITS, Goal, History
from passplan.domain.plan.model import Antenna, Plan, Task
from passplan.domain.plan.storage import kbit
from passplan.domain.replan import Parts, Replan
from passplan.solver.model.problem import ACCOUNT, COVER, NO_LIMIT, PERIOD, SHARE, STORE
from passplan.solver.model.stores import segments_of
from passplan.solver.model.tables import NONE
from passplan.solver.model.ways import Spans, Timing, Way, clear_of, joined


class _Member(NamedTuple):
    """One goal, for one set of satellites. A field is NONE where the goal needs no such thing."""

    goal: Goal
    cuts: list[int]  # The starts of its periods, and then the end of the last.
    first_period: int
    share: int
    cover: int
    gap_resource: int  # Its contacts claim this, with the least gap as their trail.
    past: Spans  # When flown and frozen contacts hold that.


class Bookkeeper:
    def __init__(self, plan: Plan, replan: Replan | None, first_resource: int) -> None:
        self.rows: list[dict[str, int]] = []
        self.flown: list[tuple[int, int, int]] = []
        self.segments: list[tuple[int, int, int, int]] = []
        self.resources = 0  # How many it needs beside the plan's own.
        self._first_resource = first_resource
        self._gaps_from = plan.history.since if plan.history else -(2**62)
        self._frozen = replan.frozen if replan else {}
        self._members: defaultdict[str, list[_Member]] = defaultdict(list)  # By satellite.
        self._stores: dict[str, int] = {}
        if plan.goals and (plan.tasks or plan.history or any(goal.start is not None for goal in plan.goals)):
            self._open_all(plan)
        if plan.rules.objective == "data":
            self._open_stores(plan)

    def entered(self, task: Task, way: Way, is_frozen: bool) -> Iterator[Way]:
        option = task.alternatives[way.option]
        kinds = {"downlink": option.downlink, "ttc": option.ttc}
        if option.downlink and task.satellite in self._stores:
            way = way._replace(entries=(self._stores[task.satellite],))
        ways = [way]
        for member in self._members.get(task.satellite, ()):
            goal = member.goal
            if (not goal.kind or kinds[goal.kind]) and option.station in (goal.stations or [option.station]):
                ways = [piece for each in ways for piece in _pieces(member, each, is_frozen)]
        return iter(ways)

    def _open_all(self, plan: Plan) -> None:
        spans, asked_s = [], Counter[str]()
        for task in plan.tasks:
            windows = [[w for w in (option.downlink, option.ttc) if w] for option in task.alternatives]
            own = [(min(w.start for w in pair), max(w.end for w in pair)) for pair in windows]
            asked_s[task.satellite] += task.duration_s or max(end - start for start, end in own)
            spans += own
        if plan.history:
            spans += [(each.start, each.end) for each in plan.history.contacts]
            spans += [(each.start, each.end) for each in plan.history.totals]
        horizon = (min(s for s, _ in spans), max(e for _, e in spans)) if spans else (2**62, -(2**62))
        past = _past(plan, self._frozen)
        for goal in sorted(plan.goals, key=attrgetter("id")):
            cuts = _cuts(goal, horizon, plan.history)
            for satellites in _satellites_of_members(plan, goal) if cuts else ():
                own_past = [
                    contact
                    for name in satellites
                    for contact in past[name]
                    if goal.kind in (None, contact.kind) or contact.kind == "combined"
                    if contact.station in (goal.stations or [contact.station])
                ]
                fields = {"weight": goal.weight, "start": cuts[0], "end": cuts[-1]}
                member = self._open(goal, cuts, fields, own_past, sum(asked_s[name] for name in satellites))
                for name in satellites:
                    self._members[name].append(member)

    def _open(
        self, goal: Goal, cuts: list[int], fields: dict[str, int], past: list["_Past"], asked_s: int
    ) -> _Member:
        wants, limits = goal.wants, goal.limits
        is_limited = (limits.contacts, limits.contact_s, limits.cost) != (None, None, None)
        single = [each for each in past if not each.is_total]
        cover = share = first_period = gap_resource = NONE
        if wants.max_gap_s or is_limited:
            fields = fields | {"lane": self.new_resource()}
            start = min(max(cuts[0], self._gaps_from), cuts[-1])
            cover = self._add(fields | {"kind": COVER, "start": start, "max_gap_s": wants.max_gap_s or 0})
            self.flown += [(cover, each.start, each.end) for each in single if each.is_flown]
        if wants.share:
            share = self._add(
                fields | {"kind": SHARE, "wanted_s": asked_s * round(1000 * wants.share) // 1000}
            )
        if wants.contacts or wants.contact_s or is_limited:
            first_period, by_period = len(self.rows), defaultdict(list)
            for each in past:
                by_period[bisect_right(cuts, each.start) - 1].append(each)
            for n, (start, end) in enumerate(pairwise(cuts)):
                self._add(fields | _period(goal, start, end, by_period[n]))
        blocked: Spans = []
        if limits.min_gap_s is not None:
            gap_resource = self.new_resource()
            blocked = joined(
                (p.start, p.end + limits.min_gap_s) for p in single if cuts[0] <= p.start < cuts[-1]
            )
        return _Member(goal, cuts, first_period, share, cover, gap_resource, blocked)

    def _open_stores(self, plan: Plan) -> None:
        starts = defaultdict(list)
        for task in plan.tasks:
            starts[task.satellite].append(task.span[0])
        for satellite in sorted(plan.satellites, key=attrgetter("id")):
            if satellite.storage:
                segments = segments_of(satellite.storage, starts[satellite.id])
                acquired = sum(one[1] * (following[0] - one[0]) for one, following in pairwise(segments))
                self._stores[satellite.id] = self._add(
                    {
                        "kind": STORE,
                        "lane": self.new_resource(),
                        "first_segment": len(self.segments),
                        "end_segment": len(self.segments) + len(segments),
                        "capacity_kbit": kbit(satellite.storage.capacity_gbit),
                        "supply_kbit": segments[0][2] + acquired,
                    }
                )
                self.segments += segments

    def _add(self, fields: dict[str, int]) -> int:
        self.rows.append(_DEFAULTS | fields)
        return len(self.rows) - 1

    def new_resource(self) -> int:
        self.resources += 1
        return self._first_resource + self.resources - 1


_DEFAULTS = dict.fromkeys(ACCOUNT.names or (), 0) | {
    "kind": PERIOD,
    "lane": NONE,
    **dict.fromkeys(("most_contacts", "most_s", "most_cost"), NO_LIMIT),
}


class _Past(NamedTuple):
    station: str
    kind: str
    start: int
    end: int
    amounts: tuple[int, int, int]  # Contacts, seconds and cost.
    is_flown: bool  # Otherwise it is frozen, and so is a task of the problem too.
    is_total: bool = False  # Of several contacts, so that it covers no time.


def prices(antenna: Antenna) -> tuple[int, int]:
    """For a contact and for a second, in `COST_UNITS`."""
    per_contact, per_minute = (
        round(100 * (price or 0)) for price in (antenna.cost_per_contact, antenna.cost_per_minute)
    )
    return per_contact * COST_UNITS // 100, per_minute * COST_UNITS // 6000


def _past(plan: Plan, frozen: Parts) -> defaultdict[str, list[_Past]]:
    past = defaultdict(list)
    if plan.history:
        for each in plan.history.contacts:
            amounts = 1, each.end - each.start, round(each.cost * COST_UNITS)
            past[each.satellite].append(_Past(each.station, each.kind, each.start, each.end, amounts, True))
        for summed in plan.history.totals:
            amounts = summed.contacts, summed.contact_s, round(summed.cost * COST_UNITS)
            past[summed.satellite].append(
                _Past(summed.station, summed.kind, summed.start, summed.end, amounts, True, is_total=True)
            )
    antennas = {antenna.id: antenna for station in plan.stations for antenna in station.antennas}
    for task in plan.tasks if frozen else ():
        for old in frozen.get(task.id, ()):
            option = task.alternatives[old.option or 0]
            kind = "ttc" if not option.downlink else "combined" if option.ttc else "downlink"
            own_prices = (prices(antennas[name]) for name in old.antennas)
            cost = sum(
                per_contact + per_second * (old.end - old.start) for per_contact, per_second in own_prices
            )
            amounts = 1, old.end - old.start, cost
            past[task.satellite].append(_Past(option.station, kind, old.start, old.end, amounts, False))
    return past


def _satellites_of_members(plan: Plan, goal: Goal) -> list[list[str]]:
    named, missions, members = set(goal.satellites or ()), set(goal.missions or ()), defaultdict(list)
    for satellite in plan.satellites:
        name, mission = satellite.id, satellite.mission or satellite.id
        if (not named or name in named) and (not missions or mission in missions):
            members[name if goal.each == "satellite" else mission if goal.each == "mission" else ""].append(
                name
            )
    return [members[key] for key in sorted(members)]


def _cuts(goal: Goal, horizon: tuple[int, int], history: History | None) -> list[int]:
    starts = [] if goal.start is None else [goal.start]
    if history:
        starts.append({each.goal: each.start for each in history.starts}.get(goal.id, history.since))
    start, end = max(starts, default=horizon[0]), horizon[1] if goal.end is None else goal.end
    if start >= end:
        return []
    if not goal.every_s:
        return [start, end]
    second = start + goal.every_s - (start - (goal.start or 0)) % goal.every_s
    return [start, *range(second, end, goal.every_s), end]


def _period(goal: Goal, start: int, end: int, past: list[_Past]) -> dict[str, int]:
    """A limit that the past has already passed allows just that much."""
    wants, limits, every_s = goal.wants, goal.limits, goal.every_s or end - start
    row = {
        "start": start,
        "end": end,
        "wanted_contacts": (wants.contacts or 0) * (end - start) // every_s,
        "wanted_s": (wants.contact_s or 0) * (end - start) // every_s,
    }
    most_cost = None if limits.cost is None else round(100 * limits.cost) * COST_UNITS // 100
    columns = (
        ("contacts", "most_contacts", limits.contacts),
        ("seconds", "most_s", limits.contact_s),
        ("cost", "most_cost", most_cost),
    )
    for column, (got, most, limit) in enumerate(columns):
        row[got] = sum(each.amounts[column] for each in past if each.is_flown)
        row[most] = NO_LIMIT if limit is None else max(limit, sum(each.amounts[column] for each in past))
    return row


def _pieces(member: _Member, way: Way, is_frozen: bool) -> Iterator[Way]:
    """One for each period in which it could start, and for the times before and after the range."""
    cuts, timing = member.cuts, way.timing
    entries = way.entries + tuple(row for row in (member.cover, member.share) if row != NONE)
    first, last = (bisect_right(cuts, time) - 1 for time in (timing.earliest_start, timing.latest_start))
    for number in range(first, last + 1):
        piece: Timing | None = timing
        if piece and number > first:
            piece = piece.narrowed(start_from=cuts[number])
        if piece and number < last:
            piece = piece.narrowed(start_by=cuts[number + 1] - 1)
        if piece is None:
            continue
        is_in_range = 0 <= number < len(cuts) - 1
        entered = way._replace(timing=piece, entries=entries)
        if is_in_range and member.first_period != NONE:
            entered = entered._replace(entries=(*entries, member.first_period + number))
        if not is_in_range or is_frozen or (gap_s := member.goal.limits.min_gap_s) is None:
            yield entered
            continue
        claims = (*way.side_claims, (member.gap_resource, 0, gap_s))
        for clear in clear_of(member.past, piece, 0, gap_s):
            yield entered._replace(timing=clear, side_claims=claims)
