"""A revision's schedule and events, as much of them as a caller may see."""

from collections.abc import Sequence
from typing import Any, NamedTuple, TypeVar

from passplan.domain.booking import by_task
from passplan.domain.explain.report import Report, report
from passplan.domain.goals.scope import Scope
from passplan.domain.occupancy.rulebook import Rulebook
from passplan.domain.plan.goals import COST_UNITS
from passplan.domain.plan.model import Plan
from passplan.domain.replan import Replan, all_bookings, prepare_replan
from passplan.domain.schedule.lineage import day_of
from passplan.domain.schedule.model import (
    Contact,
    Convergence,
    GoalResult,
    Lineage,
    Proof,
    Schedule,
    StorageResult,
    Unscheduled,
)
from passplan.domain.score.levels import Score
from passplan.network.firmness import tentative_tasks
from passplan.network.log import Logged, key_of
from passplan.network.pacing import pacing_of
from passplan.network.requests import Caller
from passplan.network.revisions import LogRow, Quality
from passplan.network.state import State, missions_of
from passplan.network.trailing import trailing_of
from passplan.network.wording import ABOUT_ITSELF, PLAIN_WORDS

Row = TypeVar("Row", Contact, Unscheduled)
Document = dict[str, Any]


class EventFilters(NamedTuple):
    stations: Sequence[str] = ()
    satellites: Sequence[str] = ()
    missions: Sequence[str] = ()


def schedule_of(state: State, revision: int, quality: Quality, caller: Caller) -> tuple[Schedule, Plan]:
    """With the plan, or the part of it that the caller's contacts need."""
    plan, booked = state.plan(), state.bookings()
    findings = report(plan, all_bookings(booked), _as_replan(state, plan))._replace(score=quality.score)
    tentative = tentative_tasks(state, plan, booked)
    lineage = _lineage(state, revision, caller)
    if not caller.sees_all:
        plan, findings = _own_part(state, plan, findings, caller)
        quality = Quality(score=findings.score, solver=quality.solver)
    for contact in findings.contacts:
        contact.tentative = contact.task in tentative
    bound = quality.bound or _trivial_bound(plan, findings.score, findings.storage)
    proof = quality.proof or Proof(groups=1, groups_proved=0, tasks=len(plan.tasks), tasks_proved=0)
    schedule = Schedule(
        **findings._asdict(),
        bound=bound,
        optimal=bound == findings.score and proof.groups_proved == proof.groups,
        revision=revision,
        proof=proof,
        solver=quality.solver,
        convergence=quality.convergence or Convergence(converged_at=0, iterations=0, history=[]),
        lineage=lineage,
    )
    return schedule, plan


def _as_replan(state: State, plan: Plan) -> Replan:
    """What the reasons must know: what is frozen, what still holds a device, and the paces."""
    booked, freeze = state.bookings(), state.freeze(plan)
    begun = [booking for booking in all_bookings(booked) if freeze.covers(booking)]
    ended = trailing_of(state, plan, set(map(key_of, begun)))
    trailing = prepare_replan(plan, begun, freeze, ended=ended).trailing if ended else ()
    lost, pacing = state.bookings("interrupted"), pacing_of(state, plan, booked)
    return Replan(booked, freeze, by_task(begun), lost, trailing=trailing, pacing=pacing)


def _own_satellites(state: State, caller: Caller) -> set[str]:
    return {name for name, mission in missions_of(state.resources).items() if mission == caller.mission}


def _own_part(state: State, in_force: Plan, whole: Report, caller: Caller) -> tuple[Plan, Report]:
    """The score and the load are worked out again for that part alone, so that they show nothing else."""
    satellites = _own_satellites(state, caller)
    contacts = [
        each for each in whole.contacts if each.satellite in satellites or each.station == caller.station
    ]
    left_out = [each for each in whole.unscheduled if state.entries[each.task].task.satellite in satellites]
    names = {each.task for each in contacts} | {each.task for each in left_out}
    tasks = [task for task in in_force.tasks if task.id in names]
    satellites |= {task.satellite for task in tasks}
    own = [satellite for satellite in in_force.satellites if satellite.id in satellites]
    plan = in_force.model_copy(
        update={"name": None, "satellites": own, "tasks": tasks, "goals": [], "history": None}
    )
    bookings = [booking for booking in all_bookings(state.bookings()) if booking.task in names]
    alone = report(plan, bookings, Replan(frozen=by_task(bookings)))
    return plan, alone._replace(
        score=alone.score.model_copy(
            update={"changed": None, "firm_changed": None, **({"data_gbit": None} if caller.station else {})}
        ),
        contacts=[_discreet(each, names) for each in contacts],
        unscheduled=[_discreet(each, names) for each in left_out],
        storage=[each for each in whole.storage if each.satellite in _own_satellites(state, caller)],
        goals=_own_goals(in_force, whole.goals, _own_satellites(state, caller), names),
    )


def _own_goals(
    plan: Plan, results: list[GoalResult], satellites: set[str], tasks: set[str]
) -> list[GoalResult]:
    """Those whose member has no satellite of another mission."""
    scope = Scope(plan)
    own = {
        (goal.id, member)
        for goal in plan.goals
        for member, names in scope.members(goal).items()
        if satellites.issuperset(names)
    }
    return [
        each.model_copy(
            update={
                "detail": each.reason and f"{each.member}: {PLAIN_WORDS[each.reason]}.",
                "blocked_by": [name for name in each.blocked_by if name in tasks],
            }
        )
        for each in results
        if (each.goal, each.member) in own
    ]


def _discreet(row: Row, own_tasks: set[str]) -> Row:
    if row.reason is None or row.reason in ABOUT_ITSELF:
        return row
    return row.model_copy(
        update={
            "detail": f"{row.task}: {PLAIN_WORDS[row.reason]}.",
            "blocked_by": [name for name in row.blocked_by if name in own_tasks],
            "outages": [outage.model_copy(update={"reason": None}) for outage in row.outages],
        }
    )


def _lineage(state: State, revision: int, caller: Caller) -> Lineage:
    lineage, satellites = Lineage(replans=revision - 1), _own_satellites(state, caller)
    stations = Rulebook(state.resources).antenna_station
    for name, entry in state.entries.items():
        withdrawn = [
            old
            for old in entry.withdrawn
            if caller.sees_all or old.satellite in satellites or old.station == caller.station
        ]
        parts = entry.bookings if entry.status == "open" else ()
        is_here = any(stations.get(antenna) == caller.station for part in parts for antenna in part.antennas)
        is_seen = caller.sees_all or entry.task.satellite in satellites or is_here
        if entry.status != "over" and (withdrawn or (parts and is_seen)):
            lineage.withdrawn += withdrawn
            if entry.sequence:
                lineage.sequences[name] = entry.sequence
            if entry.day and any(entry.day != day_of(part.end) for part in parts):
                lineage.days[name] = entry.day
    return lineage


def _trivial_bound(plan: Plan, score: Score, storage: list[StorageResult]) -> Score:
    """As if every task ran at its longest, on a first choice of antenna and of recorder."""
    book, priorities = Rulebook(plan), [task.priority for task in plan.tasks]
    seconds = sum(
        max(terms.asked_s if task.may_split else terms.longest_s for terms in book.all_terms(task))
        for task in plan.tasks
    )
    return Score(
        urgent=priorities.count("urgent"),
        important=priorities.count("important"),
        scheduled=len(priorities),
        changed=None if score.changed is None else 0,
        firm_changed=None if score.firm_changed is None else 0,
        contact_s=seconds,
        shortfall=None if score.shortfall is None else 0,
        requested=None if score.requested is None else sum(task.requested for task in plan.tasks),
        cost=None if score.cost is None else 0,
        data_gbit=None
        if score.data_gbit is None
        else sum(each.initial_gbit + each.acquired_gbit for each in storage),
        shared_pairs=0,
        preference=seconds * (2 if book.recorders else 1),
    )


def revision_for(revision: Document, is_author: bool, caller: Caller, filters: EventFilters) -> Document:
    """It works on the JSON of a `Revision`, which is many times quicker to read than the model."""
    events = [event for event in revision["events"] if _matches(event, filters)]
    if caller.sees_all:
        return revision | {"events": events}
    own = EventFilters(
        [caller.station] if caller.station else (), (), [caller.mission] if caller.mission else ()
    )
    hidden: Document = {
        "score": None,
        "warnings": [],
        **({} if is_author else {"author": None, "note": None, "asked": _own_outages(revision, caller)}),
    }
    return (
        revision
        | hidden
        | {"events": [_own_event(event, caller) for event in events if _matches(event, own)]}
    )


def _own_outages(revision: Document, caller: Caller) -> Document | None:
    """Of what somebody else asked, a station learns the outages of its own devices."""
    asked = revision.get("asked") or {}
    own = {
        name: outages
        for name in ("add_outages", "end_outages", "remove_outages")
        if (outages := [each for each in asked.get(name, ()) if each["station"] == caller.station])
    }
    return {"kind": asked["kind"], "stability": asked["stability"], **own} if own else None


def log_rows(contact: Logged, station: str | None) -> list[LogRow]:
    """One for each antenna, or for each of this station's."""
    antennas = [charge.antenna for charge in contact.charges]
    return [
        LogRow(
            **contact._asdict() | {"recorder": contact.recorder if number == 0 else None},
            station=charge.station,
            antenna=charge.antenna or None,
            array=antennas if antennas[1:] else [],
            cost=round(charge.cost(contact.end - contact.start) / COST_UNITS, 6),
        )
        for number, charge in enumerate(contact.charges)
        if station in (None, charge.station)
    ]


def _matches(event: Document, filters: EventFilters) -> bool:
    stations = {contact["station"] for contact in event["before"] + event["after"]}
    found = (stations, {event["satellite"]}, {event["mission"]})
    return all(not wanted or not has.isdisjoint(wanted) for wanted, has in zip(filters, found, strict=True))


def _own_event(event: Document, caller: Caller) -> Document:
    """To a station, a contact that goes to another one is cancelled."""
    if caller.station:
        before, after = (
            [c for c in event[key] if c["station"] == caller.station] for key in ("before", "after")
        )
        kind = "moved" if before and after else "booked" if after else "cancelled"
        is_same = kind == event["type"]
        event = event | {"type": kind, "before": before, "after": after}
        if is_same:
            return event
    if event["reason"] in ABOUT_ITSELF:
        return event
    return event | {"detail": f"{event['task']} is {event['type']}: {PLAIN_WORDS[event['reason']]}."}
