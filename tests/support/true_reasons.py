"""Checks each reason in a report by doing what it suggests. It shares no logic with the explaining."""

from collections import Counter, defaultdict
from fractions import Fraction
from math import prod

from passplan.domain.booking import by_task, numbered
from passplan.domain.explain.obstacles import MOST_NAMED
from passplan.domain.explain.report import report
from passplan.domain.plan.goals import Goal, GoalStart, Wants
from passplan.domain.plan.outages import Outage
from passplan.domain.replan import prepare_replan
from passplan.domain.rules.verify import inspect
from tests.support.brute_choices import fits_beside, sharing_of
from tests.support.brute_force import _levels, _menu, _Search
from tests.support.brute_goals import Goals
from tests.support.brute_storage import brought_down_kbit

NEVER = ("window_too_short", "no_antenna", "no_recorder", "before_freeze")
BLOCKED = ("outage", "antennas_busy", "recorders_busy", "satellite_busy", "limit")
SEARCH_ENDED = ("not_placed", "not_extended")
_MOST_SCHEDULES_ALONE = 5_000  # Of one member, that brute force tries.


class Checker:
    """A schedule is a dict from task id to one item of the oracle's menu: gains, and the parts."""

    def __init__(self, job):
        self.plan, self.baseline, options = job
        self.stability = options.stability
        self.replan = prepare_replan(self.plan, self.baseline or [], options.freeze_before, options.stability)
        self.tasks = {task.id: task for task in self.plan.tasks}
        self.goals = Goals(self.plan)
        self.menus = {name: self._menu(self.plan, name) for name in self.tasks}
        self.counts = Counter()

    def random_schedule(self, rng):
        """Valid, or None if the pins that came first left no room for the others."""
        schedule = {}
        names = rng.sample(sorted(self.tasks), len(self.tasks))
        for name in sorted(
            names, key=lambda each: (each not in self.replan.frozen, not self.tasks[each].pin)
        ):
            must_run = name in self.replan.frozen or self.tasks[name].pin
            items = rng.sample(self.menus[name], len(self.menus[name]))
            if name in self.replan.frozen:
                items.sort(
                    key=lambda item: len(item[1]) > len(self.replan.frozen[name]) and rng.random() < 0.9
                )
            item = next(self._fitting(items, schedule), None)
            if item is None and must_run:
                return None
            if item and (must_run or rng.random() < 0.85):
                schedule[name] = item
        return schedule

    def schedule_of(self, bookings):
        schedule = {}
        for name, parts in by_task(bookings).items():
            schedule[name] = next(item for item in self.menus[name] if _bookings(item) == numbered(parts))
        return schedule

    def check(self, schedule):
        """Returns the report."""
        bookings = [booking for item in schedule.values() for booking in _bookings(item)]
        findings = report(self.plan, bookings, None if self.baseline is None else self.replan)
        for row in findings.unscheduled:
            self._check_unscheduled(row, schedule)
            self.counts["unscheduled", row.reason] += 1
        for row in {row.task: row for row in findings.contacts if row.reason}.values():
            self._check_trimmed(row, schedule)
            self.counts["trimmed", row.reason] += 1
        for row in findings.goals:
            if not row.met:
                self._check_miss(row, schedule)
                self.counts["goal", row.reason] += 1
        return findings

    def _check_unscheduled(self, row, schedule):
        name, menu = row.task, self.menus[row.task]
        fitting = list(self._fitting(menu, schedule))
        better = self._better(name, fitting, schedule)
        if row.reason == "not_placed":
            assert better, row
        elif row.reason != "undecided":
            assert not better, row
        if row.reason in NEVER:
            assert not self._menu(self._in_service(), name), row
        if row.reason not in BLOCKED:
            return
        if fitting:  # Then the reason is about the places that would improve the score.
            assert "fits only where" in row.detail, row
        elif row.reason == "outage":
            assert not menu, row

        def wanted(plan):
            items = self._menu(plan, name)
            return [item for item in items if not fitting or self._better(name, [item], schedule)]

        if row.reason == "limit" and not row.blocked_by and not row.outages:
            assert not any(self._fitting(wanted(self._in_service()), {})), row
        elif len(row.blocked_by) < MOST_NAMED:
            plan, rest = self._in_service(row.outages), _without(schedule, row.blocked_by)
            item = next(self._fitting(wanted(plan), rest), None)
            assert item, row
            self._verify(plan, rest | {name: item})

    def _check_trimmed(self, row, schedule):
        name, item = row.task, schedule[row.task]
        others = _without(schedule, [name])
        longer = [each for each in self.menus[name] if _is_longer(each, item)]
        if row.reason == "not_extended":
            assert self._better(name, self._fitting(longer, others), schedule), row
        elif row.reason == "not_needed":
            assert not self._better(name, longer, schedule), row
        elif row.reason in (*NEVER, "pinned"):
            assert not longer, row
        elif row.reason == "frozen":
            assert name in self.replan.frozen, row
        elif row.reason == "trade_off":
            assert self.plan.goals, row
            assert not self._better(name, longer, schedule, ("low", "high")), row
        elif row.reason in BLOCKED and name not in self.replan.frozen:
            is_blamed = bool(row.blocked_by or row.outages)
            plan = self._in_service(row.outages if is_blamed else None)
            rest = _without(others, row.blocked_by) if is_blamed else {}
            longer = [each for each in self._menu(plan, name) if _is_longer(each, item)]
            fitting = list(self._fitting(longer, rest))
            if not is_blamed:
                assert row.reason == "limit" and len(fitting) < len(longer), row
                return
            assert fitting, row
            if not self.plan.goals and len(item[1]) == 1:
                assert max(map(_seconds, fitting)) == max(map(_seconds, longer)), row

    def _check_miss(self, row, schedule):
        plan = self._plan_of_one_miss(row)
        goals = Goals(plan)
        satellites = plan.goals[0].satellites
        names = [name for name, task in self.tasks.items() if task.satellite in satellites]
        if row.reason == "no_passes":
            self._check_alone(row, plan, names)
        elif row.reason in SEARCH_ENDED:
            assert any(
                self._better(name, self._fitting(self.menus[name], _without(schedule, [name])), schedule)
                for name in names
            ), row
        elif row.reason == "trade_off":
            assert any(self._helpful(row, goals, names, self.plan, schedule, ())), row
        elif row.reason in BLOCKED and row.blocked_by and len(row.blocked_by) < MOST_NAMED:
            # A goal's row lists no outages, so all of them are taken away.
            assert any(self._helpful(row, goals, names, self._in_service(), schedule, row.blocked_by)), row
        elif row.reason in BLOCKED:
            assert row.reason == "limit" or " is out from " in row.detail, row
            if "whatever else is scheduled" not in row.detail:
                assert any(self._helpful(row, goals, names, self._in_service(), schedule, ())), row

    def _check_alone(self, row, plan, names):
        """Even with no outage and no limit, and devices enough for all of its tasks, the member misses."""
        plan = self._in_service(plan=plan)
        goals = Goals(plan)
        menus = {}
        for name in names:
            items = {tuple(_contacts([item])): item for item in self._menu(plan, name)}
            if any(goals.shortfall(list(contacts)) < goals.shortfall([]) for contacts in items):
                menus[name] = [tuple(_on_no_device(part) for part in item[1]) for item in items.values()]
        everything = {part.contacts[0] for menu in menus.values() for parts in menu for part in parts}
        is_near = not goals.shortfall(list(everything))  # Otherwise the search ends at its first step.
        if is_near and prod(map(len, menus.values())) > _MOST_SCHEDULES_ALONE:
            return
        search = _Search(plan, ["shortfall", "shared_pairs"])
        search.best = (-1, 0)  # Look only for a schedule that misses nothing.
        search.extend([[((0, 0), parts) for parts in [*menu, ()]] for menu in menus.values()], [], (0, 0))
        assert search.best_choices is None, row
        self.counts["solved alone"] += 1

    def _helpful(self, row, goals, names, plan, schedule, blamed):
        """Each way for one task to give the row more, once the blamed tasks are gone."""
        for name in names:
            had = _contacts([schedule[name]] if name in schedule else [])
            items = [
                item for item in self._menu(plan, name) if _gives_more(row, goals, _contacts([item]), had)
            ]
            yield from self._fitting(items, _without(schedule, [name, *blamed]))

    def _plan_of_one_miss(self, row):
        """The plan with no limits, and goals that want only what this row does."""
        goal = next(goal for goal in self.plan.goals if goal.id == row.goal)
        member = {
            "satellite": lambda s: s.id,
            "mission": lambda s: s.mission or s.id,
            "together": lambda s: "all",
        }
        satellites = [
            each.id
            for each in self.plan.satellites
            if member[goal.each](each) == row.member
            and each.id in (goal.satellites or [each.id])
            and (each.mission or each.id) in (goal.missions or [each.mission or each.id])
        ]
        scope = {"satellites": satellites, "each": "together", "kind": goal.kind, "stations": goal.stations}
        amounts = Wants(contacts=row.wanted.contacts, contact_s=row.wanted.contact_s)
        if goal.wants.share:
            amounts = goal.wants.model_copy(update={"max_gap_s": None})
        spans = [(row, amounts), *((gap, Wants(max_gap_s=goal.wants.max_gap_s)) for gap in row.gaps)]
        goals = [
            Goal.model_construct(id="G", start=span.start, end=span.end, wants=wants, **scope)
            for span, wants in spans
        ]
        starts = [GoalStart.model_construct(goal="G", start=0)]
        history = self.plan.history and self.plan.history.model_copy(update={"starts": starts})
        return self.plan.model_copy(update={"goals": goals, "history": history})

    def _menu(self, plan, name):
        return [item for item in _menu(plan, self.tasks[name], 27_720, self.replan) if item[1]]

    def _fitting(self, items, schedule):
        parts = [part for _, own in schedule.values() for part in own]
        contacts = _contacts(schedule.values())
        for item in items:
            fits = all(fits_beside(self.plan, part, [*parts, *item[1][:n]]) for n, part in enumerate(item[1]))
            if fits and self.goals.allow(contacts + _contacts([item])):
                yield item

    def _better(self, name, items, schedule, stabilities=None):
        """Whether one of the items, in place of what the task has, improves the score."""
        orders = [_levels(self.plan, stability) for stability in stabilities or [self.stability]]
        before = self._score(schedule)
        for item in items:
            after = self._score(schedule | {name: item})
            if all(
                [after[level] for level in order] > [before[level] for level in order] for order in orders
            ):
                return True
        return False

    def _score(self, schedule):
        """More is better on each level, and costs are exact."""
        score = defaultdict(Fraction)
        for gains, _ in schedule.values():
            for level, gain in gains.items():
                score[level] += gain
        parts = [part for _, own in schedule.values() for part in own]
        contacts = _contacts(schedule.values())
        score["changed"] -= len(self.replan.baseline.keys() - schedule.keys())
        score["shortfall"] = -self.goals.shortfall(contacts)
        score["data_gbit"] = brought_down_kbit(self.plan, contacts)
        score["shared_pairs"] = -sum(len(sharing_of(part, parts[:n])) for n, part in enumerate(parts))
        return score

    def _in_service(self, outages=None, plan=None):
        return without_outages(plan or self.plan, outages)

    def _verify(self, plan, schedule):
        """Only the pins and the freezes of the tasks that were taken away may be broken."""
        bookings = [booking for item in schedule.values() for booking in _bookings(item)]
        for violation in inspect(plan, bookings, None, None, self.replan).verdict.violations:
            assert violation.rule in ("pin", "freeze") and violation.tasks[0] not in schedule, violation


def without_outages(plan, outages=None):
    """The plan without these occurrences, or without any outage."""
    gone = {(each.device, each.start, each.end) for each in outages or ()}
    horizon = max((task.span[1] + task.teardown_s for task in plan.tasks), default=0)

    def mended(owner, **parts):
        kept = [
            once
            for outage in (owner.outages if outages is not None else ())
            for once in _one_by_one(outage, horizon)
            if (owner.id, once.start, once.end) not in gone
        ]
        return owner.model_copy(update={"outages": kept, **parts})

    stations = [
        mended(site, **{kind: list(map(mended, getattr(site, kind))) for kind in ("antennas", "recorders")})
        for site in plan.stations
    ]
    return plan.model_copy(update={"stations": stations, "satellites": list(map(mended, plan.satellites))})


def _one_by_one(outage, horizon):
    if outage.every_s is None:
        return [outage]
    until = outage.until or horizon + outage.every_s
    return [
        Outage.model_construct(start=start, end=min(start + outage.end - outage.start, until))
        for start in range(outage.start, until, outage.every_s)
    ]


def _bookings(item):
    return [part.booking for part in item[1]]


def _contacts(items):
    return [contact for _, parts in items for part in parts for contact in part.contacts]


def _seconds(item):
    return item[0]["contact_s"]


def _without(schedule, names):
    return {name: item for name, item in schedule.items() if name not in names}


def _on_no_device(part):
    return part._replace(alone=frozenset(), recording=frozenset())


def _is_longer(item, than):
    """The same contacts, but for one that has grown."""
    if len(item[1]) != len(than[1]):
        return False
    differing = [(new, old) for new, old in zip(_bookings(item), _bookings(than), strict=True) if new != old]
    return len(differing) == 1 and all(
        new._replace(start=old.start, end=old.end) == old and new.start <= old.start and old.end <= new.end
        for new, old in differing
    )


def _gives_more(row, goals, contacts, had):
    """More contacts or seconds in the row's period, or a contact in one of its gaps."""
    goal = goals.plan.goals[0]

    def counted(some):
        return [
            c for c in some if goal.kind in {None, *c.kinds} and c.station in (goal.stations or [c.station])
        ]

    def amounts(some):
        inside = [c for c in counted(some) if row.start <= c.start < row.end]
        seconds = [sum(c.end - c.start for c in each) for each in (inside, counted(some))]
        return len(inside), *seconds

    contacts_now, seconds_now, all_seconds_now = amounts(contacts)
    contacts_had, seconds_had, all_seconds_had = amounts(had)
    return (
        (contacts_now > contacts_had and row.got.contacts < (row.wanted.contacts or 0))
        or (seconds_now > seconds_had and row.got.contact_s < (row.wanted.contact_s or 0))
        or (all_seconds_now > all_seconds_had and bool(goal.wants.share))
        or any(c.start < gap.end and gap.start < c.end for c in counted(contacts) for gap in row.gaps)
    )
