"""A goal's members and periods."""

from collections import defaultdict
from typing import NamedTuple

from passplan.domain.plan.goals import Goal, Limits
from passplan.domain.plan.model import Plan

EVERYONE = "all"  # The member of a goal that holds for its satellites together.


class Scope:
    def __init__(self, plan: Plan) -> None:
        self._history = plan.history
        self._missions = {satellite.id: satellite.mission or satellite.id for satellite in plan.satellites}
        self._fleets: defaultdict[str, list[str]] = defaultdict(list)
        for name, mission in self._missions.items():
            self._fleets[mission].append(name)
        needs_span = any(goal.start is None or goal.end is None for goal in plan.goals)
        spans = [task.span for task in plan.tasks] if needs_span else []
        self._starts: dict[str, int] = {}
        if plan.history:
            spans += [(flown.start, flown.end) for flown in plan.history.contacts]
            spans += [(flown.start, flown.end) for flown in plan.history.totals]
            self._starts = {each.goal: each.start for each in plan.history.starts}
        self._start = min((start for start, _ in spans), default=None)
        self._end = max((end for _, end in spans), default=None)

    def members(self, goal: Goal) -> dict[str, list[str]]:
        """The satellites of each satellite, mission or `EVERYONE` that the goal holds for."""
        flown = (name for mission in set(goal.missions or ()) for name in self._fleets[mission])
        names = set(flown if goal.missions else goal.satellites or self._missions)
        members = defaultdict(list)
        for name in sorted(names.intersection(goal.satellites or names)):
            member = {"satellite": name, "mission": self._missions[name], "together": EVERYONE}[goal.each]
            members[member].append(name)
        return members

    def periods(self, goal: Goal) -> "Periods":
        start = self._start if goal.start is None else goal.start
        end = self._end if goal.end is None else goal.end
        if self._history:
            earliest = self._starts.get(goal.id, self._history.since)
            start = earliest if goal.start is None else max(goal.start, earliest)
        if start is None or end is None:
            return _NO_PERIODS
        wants_end = end
        if goal.end is None and self._history and self._history.wants_until is not None:
            wants_end = min(end, self._history.wants_until)
            if goal.limits == Limits() and not goal.wants.share:  # Nothing later would count for it.
                end = wants_end
        if start >= end:
            return _NO_PERIODS
        gaps_from = max(start, self._history.since) if self._history else start
        if goal.every_s is None:
            return one_period(start, end)._replace(gaps_from=gaps_from, wants_end=wants_end)
        first = start - (start - (goal.start or 0)) % goal.every_s
        return Periods(start, end, goal.every_s, range(first, end, goal.every_s), gaps_from, wants_end)


class Periods(NamedTuple):
    start: int
    end: int
    every_s: int
    starts: range  # The range may cut the first period short, and the last.
    gaps_from: int  # Before this, contacts are known only as totals.
    wants_end: int  # After this, only the limits hold.

    def number_at(self, time: int) -> int | None:
        return (time - self.starts[0]) // self.every_s if self.start <= time < self.end else None

    def span(self, number: int) -> tuple[int, int]:
        return max(self.start, self.starts[number]), min(self.end, self.starts[number] + self.every_s)


def one_period(start: int, end: int) -> Periods:
    return Periods(start, end, end - start, range(start, start + 1), start, end)


_NO_PERIODS = Periods(0, 0, 1, range(0), 0, 0)
