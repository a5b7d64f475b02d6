"""The oracle's reading of goals, second by second."""

from fractions import Fraction
from itertools import chain, combinations, groupby
from math import ceil
from typing import NamedTuple


class Contact(NamedTuple):
    satellite: str
    station: str
    kinds: frozenset
    start: int
    end: int
    cost: Fraction
    data: range = range(0)
    kbps: int = 0
    is_past: bool = False
    is_flown: bool = False
    total: tuple = ()  # Its contacts and seconds, if it stands for several.
    task: str = ""


class Goals:
    def __init__(self, plan, pacing=None):
        self.plan, self.pacing = plan, pacing
        self.flown = [
            Contact(
                c.satellite,
                c.station,
                _KINDS[c.kind],
                c.start,
                c.end,
                Fraction(str(c.cost)),
                is_past=True,
                is_flown=True,
                total=(c.contacts, c.contact_s) if hasattr(c, "contacts") else (),
            )
            for c in ([*plan.history.contacts, *plan.history.totals] if plan.history else [])
        ]
        self.holders = [
            (goal, names, self._periods(goal)) for goal in plan.goals for names in self._members(goal)
        ]

    def allow(self, contacts):
        for goal, periods, _, mine in chain(self._accounts(contacts), self._paces(contacts)):
            limits = goal.limits
            for period in periods:
                inside = [c for c in mine if c.start in period]
                for most, measure in (
                    (limits.contacts, _count),
                    (limits.contact_s, _seconds),
                    (limits.cost, _cost),
                ):
                    adds = measure([c for c in inside if not c.is_past])
                    if most is not None and adds and measure(inside) > Fraction(str(most)):
                        return False
            in_range = [c for c in mine if periods[0].start <= c.start < periods[-1].stop and not c.total]
            for one, other in combinations(in_range, 2) if limits.min_gap_s is not None else ():
                apart_s = max(one.start - other.end, other.start - one.end)
                if apart_s < limits.min_gap_s and not (one.is_past and other.is_past):
                    return False
        return True

    def shortfall(self, contacts):
        """In millionths. One more contact never makes it larger."""
        total = 0
        for goal, periods, names, mine in self._accounts(contacts):
            wants, pairs = goal.wants, []
            for period in periods:
                inside = [c for c in mine if c.start in period]
                wanting = [second for second in period if self._is_wanting(goal, second)]
                part = Fraction(len(wanting), goal.every_s) if goal.every_s else 1
                pairs += [(_count(inside), int((wants.contacts or 0) * part))]
                pairs += [(_seconds(inside), int((wants.contact_s or 0) * part))]
            if wants.share:
                asked_s = sum(_asked_s(task) for task in self.plan.tasks if task.satellite in names)
                pairs += [
                    (_seconds([c for c in mine if not c.is_flown]), int(asked_s * Fraction(str(wants.share))))
                ]
            misses = [1 - Fraction(got, wanted) for got, wanted in pairs if wanted]
            if wants.max_gap_s:
                covered = {second for c in mine if not c.total for second in range(c.start, c.end)}
                first = max(periods[0].start, self.plan.history.since if self.plan.history else 0)
                wanting = [each for each in range(first, periods[-1].stop) if self._is_wanting(goal, each)]
                runs = groupby(wanting, covered.__contains__)
                misses += [
                    Fraction(len(list(run)), wants.max_gap_s) - 1
                    for is_covered, run in runs
                    if not is_covered
                ]
            total += goal.weight * sum(ceil(1000 * miss) ** 2 for miss in misses if miss > 0)
        return total

    def _is_wanting(self, goal, second):
        until = self.plan.history and self.plan.history.wants_until
        return not until or goal.end is not None or second < until

    def _accounts(self, contacts):
        for goal, names, periods in self.holders:
            if periods:
                yield goal, periods, names, _counted(goal, names, [*contacts, *self.flown])

    def _paces(self, contacts):
        for goal, _, names, start, end in self.pacing.paces if self.pacing else ():
            paced = [c for c in contacts if c.task in self.pacing.tasks]
            yield goal, [range(start, end)], names, _counted(goal, names, paced)

    def _members(self, goal):
        missions = {s.id: s.mission or s.id for s in self.plan.satellites}
        names = [
            n for n, m in missions.items() if n in (goal.satellites or [n]) and m in (goal.missions or [m])
        ]
        key = {"satellite": str, "mission": missions.get, "together": type}[goal.each]
        return {frozenset(other for other in names if key(other) == key(name)) for name in names}

    def _periods(self, goal):
        spans = [
            w for t in self.plan.tasks for o in t.alternatives for w in (o.downlink, o.ttc) if w
        ] + self.flown
        start = min(span.start for span in spans) if goal.start is None else goal.start
        if history := self.plan.history:
            start = next((each.start for each in history.starts if each.goal == goal.id), history.since)
            start = max(start, goal.start or start)
        seconds = range(start, goal.end or max(span.end for span in spans))
        if not goal.limits.model_dump(exclude_none=True) and not goal.wants.share:
            seconds = [second for second in seconds if self._is_wanting(goal, second)]
        runs = groupby(seconds, lambda second: goal.every_s and (second - (goal.start or 0)) // goal.every_s)
        return [range(run[0], run[-1] + 1) for run in (list(run) for _, run in runs)]


_KINDS = {"downlink": {"downlink"}, "ttc": {"ttc"}, "combined": {"downlink", "ttc"}}


def _counted(goal, names, contacts):
    return [
        c
        for c in contacts
        if c.satellite in names
        and goal.kind in {None, *c.kinds}
        and c.station in (goal.stations or [c.station])
    ]


def _count(contacts):
    return sum(c.total[0] if c.total else 1 for c in contacts)


def _seconds(contacts):
    return sum(c.total[1] if c.total else c.end - c.start for c in contacts)


def _cost(contacts):
    return sum(c.cost for c in contacts)


def _asked_s(task):
    windows = [[w for w in (o.downlink, o.ttc) if w] for o in task.alternatives]
    return task.duration_s or max(max(w.end for w in pair) - min(w.start for w in pair) for pair in windows)
