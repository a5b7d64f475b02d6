"""A plan's view of the past, which is derived from the facts: its history, and the amounts on board."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from operator import attrgetter
from typing import Any

from passplan.domain.occupancy.rulebook import Rulebook
from passplan.domain.plan.goals import COST_UNITS, FlownContact, FlownTotal, GoalStart, History
from passplan.domain.plan.model import Plan
from passplan.domain.replan import Parts, all_bookings
from passplan.domain.storage.flows import carried_to
from passplan.network.log import Logged, key_of
from passplan.network.past import Past


def with_past(plan: Plan, past: Past, now: int, begun: Parts) -> Plan:
    """The plan as it is solved and shown. `begun` are the contacts of its own tasks that are in the log."""
    in_plan = set(map(key_of, all_bookings(begun)))
    flown = [row for key, row in past.recent.items() if key not in in_plan]
    history = None
    if plan.goals and past.since is not None:
        history = History.model_construct(
            since=past.since,
            contacts=list(map(_flown, sorted(flown, key=attrgetter("start", "satellite", "task")))),
            totals=[*_totals(past), *_price_corrections(plan, past, begun)],
            starts=[GoalStart.model_construct(goal=name, start=time) for name, time in past.starts.items()],
            wants_until=past.wants_until,
        )
    elif plan.goals and past.first_window is not None:
        starts = {goal.id: past.first_window if goal.start is None else goal.start for goal in plan.goals}
        history = History.model_construct(
            since=min(starts.values()),
            starts=[GoalStart.model_construct(goal=name, start=time) for name, time in starts.items()],
            wants_until=past.wants_until,
        )

    # A storage is told from before the contacts in force, so that each shows all that it brings down.
    first_starts: dict[str, int] = {}
    for row in (past.recent[key] for key in in_plan & past.recent.keys()):
        first_starts[row.satellite] = min(row.start, first_starts.get(row.satellite, now))
    for row in flown:
        if row.downlink and row.satellite in first_starts:
            first_starts[row.satellite] = min(now, max(row.end, first_starts[row.satellite]))
    return carried(plan, past, lambda name: first_starts.get(name, now)).model_copy(
        update={"history": history}
    )


def carried(plan: Plan, past: Past, time_of: Callable[[str], int]) -> Plan:
    """Each satellite's storage, told from its time on."""
    if not any(each.storage for each in plan.satellites):
        return plan
    downlinks = defaultdict(list)
    for row in past.recent.values():
        if drain := row.drain:
            downlinks[row.satellite].append(drain)
    satellites = []
    for each in plan.satellites:
        storage = each.storage and carried_to(time_of(each.id), each.storage, downlinks[each.id])
        satellites.append(each if storage is each.storage else each.model_copy(update={"storage": storage}))
    return plan.model_copy(update={"satellites": satellites})


def _flown(row: Logged) -> FlownContact:
    return FlownContact.model_construct(
        satellite=row.satellite,
        station=row.station,
        kind=row.kind,
        start=row.start,
        end=row.end,
        cost=row.cost / COST_UNITS,
    )


def _totals(past: Past) -> Iterator[FlownTotal]:
    for total in past.totals:
        yield _as_total(total._asdict(), total.cost)


def _price_corrections(plan: Plan, past: Past, begun: Parts) -> Iterator[FlownTotal]:
    """The plan counts its own contacts at today's prices, but one that has begun keeps its cost."""
    book = Rulebook(plan.model_copy(update={"tasks": []}))
    for booking in all_bookings(begun):
        row = past.recent.get(key_of(booking))
        if row and (difference := row.cost - book.cost(booking)):
            yield _as_total(vars(_flown(row)), difference)


def _as_total(fields: dict[str, Any], cost: int) -> FlownTotal:
    fields = fields | {"cost": cost / COST_UNITS}
    return FlownTotal.model_construct(**fields)
