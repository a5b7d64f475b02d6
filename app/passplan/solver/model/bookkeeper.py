"""Turns goals and storage into accounts, and cuts each way so that all of it counts in the same ones."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from operator import attrgetter
from typing import NamedTuple

from passplan.domain.plan.goals import COST_UNITS, Goal, History
from passplan.domain.plan.model import Option, Plan, Task
from passplan.domain.plan.storage import kbit
from passplan.domain.replan import Neighbourhood, Parts, Replan
from passplan.solver.model.fixed import Fixed, fixed_contacts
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
    fixed: Spans  # When flown and frozen contacts hold that.
    is_pace: bool = False


class Bookkeeper:
    def __init__(
        self, plan: Plan, replan: Replan, neighbourhood: Neighbourhood | None, first_resource: int
    ) -> None:
        self.rows: list[dict[str, int]] = []
        self.flown: list[tuple[int, int, int]] = []
        self.segments: list[tuple[int, int, int, int]] = []
        self.resources = 0  # How many it needs beside the plan's own.
        self._first_resource = first_resource
        self._gaps_from = plan.history.since if plan.history else -(2**62)
        self._history = plan.history
        self._pacing = replan.pacing
        self._frozen = replan.frozen
        self._standing: Parts = {}
        self._solved = {satellite.id for satellite in plan.satellites}  # No other satellite needs accounts.
        if neighbourhood:
            self._standing = neighbourhood.standing
            self._solved = {task.satellite for task in plan.tasks if task.id in neighbourhood.free}
        self._members: defaultdict[str, list[_Member]] = defaultdict(list)  # By satellite.
        self._stores: dict[str, int] = {}
        if plan.goals and (plan.tasks or plan.history or any(goal.start is not None for goal in plan.goals)):
            self._open_all(plan)
        if plan.rules.objective == "data":
            self._open_stores(plan)

    def entered(self, task: Task, way: Way, is_frozen: bool) -> Iterator[Way]:
        option = task.alternatives[way.option]
        kinds = {"downlink": option.downlink, "ttc": option.ttc}
        ways = [way._replace(entries=store) if (store := self.drained_by(task, option)) else way]
        for member in self._members.get(task.satellite, ()):
            goal = member.goal
            if member.is_pace and task.id not in self._pacing.tasks:
                continue
            if (not goal.kind or kinds[goal.kind]) and option.station in (goal.stations or [option.station]):
                ways = [piece for each in ways for piece in _pieces(member, each, is_frozen)]
        return iter(ways)

    def drained_by(self, task: Task, option: Option) -> tuple[int, ...]:
        """Its satellite's store, if the option has a downlink."""
        return (self._stores[task.satellite],) if option.downlink and task.satellite in self._stores else ()

    def _open_all(self, plan: Plan) -> None:
        spans = [task.span for task in plan.tasks]
        if plan.history:
            spans += [(each.start, each.end) for each in plan.history.contacts]
            spans += [(each.start, each.end) for each in plan.history.totals]
        horizon = (min(s for s, _ in spans), max(e for _, e in spans)) if spans else (2**62, -(2**62))
        asked_s = _asked_s(plan) if any(goal.wants.share for goal in plan.goals) else Counter[str]()
        fixed = fixed_contacts(plan, self._frozen, self._standing)
        for goal in sorted(plan.goals, key=attrgetter("id")):
            cuts = _cuts(goal, horizon, plan.history)
            for satellites in _satellites_of_members(plan, goal):
                if cuts and not self._solved.isdisjoint(satellites):
                    own = _counted(goal, satellites, fixed)
                    member = self._open(goal, cuts, own, sum(asked_s[name] for name in satellites))
                    self._enrol(member, satellites)
        for goal, _, paced, start, end in self._pacing.paces:
            if not self._solved.isdisjoint(paced):
                own = [each for each in _counted(goal, paced, fixed) if each.task in self._pacing.tasks]
                self._enrol(self._open(goal, [start, end], own, 0)._replace(is_pace=True), paced)

    def _enrol(self, member: _Member, satellites: Sequence[str]) -> None:
        for name in satellites:
            self._members[name].append(member)

    def _open(self, goal: Goal, cuts: list[int], fixed: list[Fixed], asked_s: int) -> _Member:
        fields = {"weight": goal.weight, "start": cuts[0], "end": cuts[-1]}
        wants, limits = goal.wants, goal.limits
        is_limited = (limits.contacts, limits.contact_s, limits.cost) != (None, None, None)
        single = [each for each in fixed if not each.is_total]
        wants_end = min(cuts[-1], _wants_until(goal, self._history))
        cover = share = first_period = gap_resource = NONE
        if wants.max_gap_s or is_limited:
            fields = fields | {"lane": self.new_resource()}
            start = min(max(cuts[0], self._gaps_from), cuts[-1])
            gaps = {"start": start, "end": max(start, wants_end), "max_gap_s": wants.max_gap_s or 0}
            cover = self._add(fields | {"kind": COVER} | gaps)
            self.flown += [(cover, each.start, each.end) for each in single if each.is_constant]
        if wants.share:
            wanted_s = asked_s * round(1000 * wants.share) // 1000
            standing_s = sum(each.end - each.start for each in fixed if each.task and each.is_constant)
            share = self._add(fields | {"kind": SHARE, "wanted_s": wanted_s, "seconds": standing_s})
        if wants.contacts or wants.contact_s or is_limited:
            first_period = len(self.rows)
            self._open_periods(goal, cuts, wants_end, fixed, fields)
        blocked: Spans = []
        if limits.min_gap_s is not None:
            gap_resource = self.new_resource()
            blocked = joined(
                (p.start, p.end + limits.min_gap_s) for p in single if cuts[0] <= p.start < cuts[-1]
            )
        return _Member(goal, cuts, first_period, share, cover, gap_resource, blocked)

    def _open_periods(
        self, goal: Goal, cuts: list[int], wants_end: int, fixed: list[Fixed], fields: dict[str, int]
    ) -> None:
        by_period = defaultdict(list)
        for each in fixed:
            by_period[bisect_right(cuts, each.start) - 1].append(each)
        length_s = goal.every_s or 1
        usual = _DEFAULTS | fields | _period(goal, 0, length_s, length_s, [])
        for number, (start, end) in enumerate(pairwise(cuts)):
            if end - start == length_s and end <= wants_end and number not in by_period:
                self.rows.append(usual | {"start": start, "end": end})
            else:
                self._add(fields | _period(goal, start, end, wants_end, by_period[number]))

    def _open_stores(self, plan: Plan) -> None:
        starts = defaultdict(list)
        for task in plan.tasks:
            starts[task.satellite].append(task.span[0])
        for satellite in sorted(plan.satellites, key=attrgetter("id")):
            if satellite.storage and satellite.id in self._solved:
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


def _asked_s(plan: Plan) -> Counter[str]:
    """By satellite."""
    asked_s = Counter[str]()
    for task in plan.tasks:
        windows = [[w for w in (option.downlink, option.ttc) if w] for option in task.alternatives]
        longest_s = max(max(w.end for w in pair) - min(w.start for w in pair) for pair in windows)
        asked_s[task.satellite] += task.duration_s or longest_s
    return asked_s


def _counted(goal: Goal, satellites: Sequence[str], fixed: defaultdict[str, list[Fixed]]) -> list[Fixed]:
    return [
        contact
        for name in satellites
        for contact in fixed[name]
        if goal.kind in (None, contact.kind) or contact.kind == "combined"
        if goal.stations is None or contact.station in goal.stations
    ]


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
    if not goal.wants.share and all(limit is None for _, limit in goal.limits):
        end = min(end, _wants_until(goal, history))
    if start >= end:
        return []
    if not goal.every_s:
        return [start, end]
    second = start + goal.every_s - (start - (goal.start or 0)) % goal.every_s
    return [start, *range(second, end, goal.every_s), end]


def _wants_until(goal: Goal, history: History | None) -> int:
    if goal.end is None and history and history.wants_until is not None:
        return history.wants_until
    return 2**62


def _period(goal: Goal, start: int, end: int, wants_end: int, fixed: list[Fixed]) -> dict[str, int]:
    """A limit that the fixed contacts have already passed allows just that much."""
    wants, limits, every_s = goal.wants, goal.limits, goal.every_s or end - start
    wanting_s = max(0, min(end, wants_end) - start) if goal.every_s else every_s
    row = {
        "start": start,
        "end": end,
        "wanted_contacts": (wants.contacts or 0) * wanting_s // every_s,
        "wanted_s": (wants.contact_s or 0) * wanting_s // every_s,
    }
    most_cost = None if limits.cost is None else round(100 * limits.cost) * COST_UNITS // 100
    columns = (
        ("contacts", "most_contacts", limits.contacts),
        ("seconds", "most_s", limits.contact_s),
        ("cost", "most_cost", most_cost),
    )
    for column, (got, most, limit) in enumerate(columns):
        row[got] = sum(each.amounts[column] for each in fixed if each.is_constant)
        row[most] = NO_LIMIT if limit is None else max(limit, sum(each.amounts[column] for each in fixed))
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
        for clear in clear_of(member.fixed, piece, 0, gap_s):
            yield entered._replace(timing=clear, side_claims=claims)
