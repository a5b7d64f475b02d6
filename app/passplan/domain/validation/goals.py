"""Goals that contradict themselves, and goals and prices that are too large to count."""

from collections import Counter
from collections.abc import Iterator
from itertools import chain
from operator import attrgetter

from passplan.domain.errors import Fault, Location, fault
from passplan.domain.goals.scope import Scope
from passplan.domain.plan.goals import COST_UNITS, Goal, History, hundredths
from passplan.domain.plan.model import Plan
from passplan.domain.times import format_time

MOST_PERIODS = 100_000  # Of all goals, counted for each member.
MOST_GOALS_OF_A_SATELLITE = 32
_MOST_FLOWN_S = 10**14
_LARGEST_FIGURE = 2**60  # Scores are kept in 64 bits.


def goal_faults(plan: Plan) -> Iterator[Fault]:
    """The plan must be sound in its shape and its references."""
    for index, goal in enumerate(plan.goals):
        for at, value, message in _contradictions(goal):
            yield fault(("goals", index, *at), value, message)
    if plan.goals:
        yield from _size_faults(plan)
    if plan.is_priced:
        yield from _price_faults(plan)
    if plan.history:
        yield from _history_faults(plan.history)


def _history_faults(history: History) -> Iterator[Fault]:
    for key in ("contacts", "totals"):
        for index, flown in enumerate(getattr(history, key)):
            if flown.end <= flown.start:
                yield fault(("history", key, index), None, "its end must be after its start")
    if sum(flown.contact_s for flown in history.totals) > _MOST_FLOWN_S:
        yield fault(("history", "totals"), None, f"may have at most {_MOST_FLOWN_S:,} s in all")


def _contradictions(goal: Goal) -> Iterator[tuple[Location, object, str]]:
    wants, limits = goal.wants, goal.limits
    if all(value is None for _, value in limits) and not any(value for _, value in wants):
        yield (), goal.id, "wants nothing and limits nothing; give it `wants` or `limits`"
    for name, wanted, most in (
        ("contacts", wants.contacts, limits.contacts),
        ("contact_s", wants.contact_s, limits.contact_s),
    ):
        if wanted and most is not None and most < wanted:
            yield ("limits", name), most, f"must not be below wants.{name}, which is {wanted}"
    if wants.max_gap_s and limits.min_gap_s and limits.min_gap_s > wants.max_gap_s:
        yield (
            ("limits", "min_gap_s"),
            limits.min_gap_s,
            f"must not be above wants.max_gap_s, which is {wants.max_gap_s}",
        )
    if goal.start is not None and goal.end is not None and goal.end <= goal.start:
        yield ("end",), format_time(goal.end), "must be after start"
    for name in ("kind", "stations", "start", "end", "every_s") if wants.share else ():
        if getattr(goal, name) is not None:
            yield (
                (name,),
                goal.model_dump()[name],
                "not allowed beside wants.share, which is of all that is asked for",
            )


def _size_faults(plan: Plan) -> Iterator[Fault]:
    scope, goals_of, count, worst = Scope(plan), Counter[str](), 0, 0
    for index, goal in enumerate(plan.goals):
        members, periods = scope.members(goal), scope.periods(goal)
        if not members and goal.satellites and goal.missions:
            yield fault(
                ("goals", index, "satellites"), goal.satellites, "none of these is of the goal's missions"
            )
        count += len(members) * len(periods.starts)
        if count > MOST_PERIODS:
            message = f"makes {count:,} periods over all goals and members, and the limit is {MOST_PERIODS:,}"
            yield fault(("goals", index, "every_s"), goal.every_s, message)
            return
        for name in chain.from_iterable(members.values()):
            goals_of[name] += 1
            if goals_of[name] > MOST_GOALS_OF_A_SATELLITE:
                yield fault(
                    ("goals", index), name, f"a satellite may have at most {MOST_GOALS_OF_A_SATELLITE} goals"
                )
                return
        if max_gap_s := goal.wants.max_gap_s:
            worst += (
                len(members)
                * goal.weight
                * (1000 * max(0, periods.wants_end - periods.gaps_from) // max_gap_s) ** 2
            )
            if worst > _LARGEST_FIGURE:
                message = "is so short beside the goal's range that the shortfall could not be counted"
                yield fault(("goals", index, "wants", "max_gap_s"), max_gap_s, message)
                return


def _price_faults(plan: Plan) -> Iterator[Fault]:
    antennas = [antenna for station in plan.stations for antenna in station.antennas]
    per_contact = 60 * max(hundredths(antenna.cost_per_contact) for antenna in antennas)
    per_second = max(hundredths(antenna.cost_per_minute) for antenna in antennas)
    spans = map(attrgetter("span"), plan.tasks)
    step_s = max(antenna.billing_step_s or 0 for antenna in antennas)
    worst = sum(per_contact + per_second * (end - start + step_s) for start, end in spans)
    if plan.history:
        worst += sum(round(flown.cost * COST_UNITS) for flown in plan.history.contacts)
        worst += sum(round(abs(flown.cost) * COST_UNITS) for flown in plan.history.totals)
    if worst > _LARGEST_FIGURE:
        yield fault(["stations"], None, "the prices are too high to be added up; give them in a larger unit")
