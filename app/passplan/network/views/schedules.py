"""A revision's schedule, as a view shows it."""

from collections.abc import Sequence
from typing import TypeVar

from passplan.domain.booking import by_task
from passplan.domain.explain.report import Report, report
from passplan.domain.goals.scope import Scope
from passplan.domain.occupancy.rulebook import Rulebook
from passplan.domain.plan.model import Plan
from passplan.domain.replan import Replan, all_bookings, prepare_replan
from passplan.domain.schedule.lineage import day_of
from passplan.domain.schedule.model import (
    BlockingOutage,
    Contact,
    Convergence,
    GoalResult,
    Lineage,
    Load,
    Proof,
    Schedule,
    StorageResult,
    Unscheduled,
)
from passplan.domain.score.levels import LEVELS, VALUE_UNITS, Score
from passplan.domain.score.scoring import value_per_s
from passplan.network.agreements import Agreements
from passplan.network.firmness import tentative_tasks
from passplan.network.log import key_of
from passplan.network.pacing import pacing_of
from passplan.network.revisions import Quality
from passplan.network.state import State
from passplan.network.trailing import trailing_of
from passplan.network.views.view import View
from passplan.network.wording import ABOUT_ITSELF, PLAIN_WORDS

Row = TypeVar("Row", Contact, Unscheduled)


def schedule_of(state: State, revision: int, quality: Quality, view: View) -> tuple[Schedule, Plan]:
    """With the plan, or the part of it that the caller's contacts need."""
    plan, booked = state.plan(), state.bookings()
    agreements = Agreements(state, plan)
    replan = _as_replan(state, plan, agreements)
    findings = report(plan, all_bookings(booked), replan)._replace(score=quality.score)
    tentative = tentative_tasks(state, plan, booked)
    lineage = _lineage(state, revision, view)
    if not view.is_whole:
        plan, findings = _own_part(state, plan, findings, view)
        quality = Quality(score=findings.score, solver=quality.solver)
    for contact in findings.contacts:
        contact.tentative = contact.task in tentative
        agreements.mark(contact, state.entries[contact.task].task, booked[contact.task])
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


def _as_replan(state: State, plan: Plan, agreements: Agreements) -> Replan:
    """What the reasons must know: what is frozen, what still holds a device, and the paces."""
    booked, freeze = state.bookings(), agreements.freeze()
    begun = [booking for booking in all_bookings(booked) if freeze.covers(booking)]
    ended = trailing_of(state, plan, set(map(key_of, begun)))
    trailing = prepare_replan(plan, begun, freeze, ended=ended).trailing if ended else ()
    lost, pacing = state.bookings("interrupted"), pacing_of(state, plan, booked)
    agreed = agreements.kept_exactly(plan, booked)
    return Replan(booked, freeze, by_task(begun), lost, agreed=agreed, trailing=trailing, pacing=pacing)


def _own_part(state: State, in_force: Plan, whole: Report, view: View) -> tuple[Plan, Report]:
    """The score and the load are worked out again for that part alone, so that they show nothing else."""
    satellites = view.own_satellites(state.resources)
    contacts = [
        each for each in whole.contacts if each.satellite in satellites or each.station in view.stations
    ]
    left_out = [each for each in whole.unscheduled if state.entries[each.task].task.satellite in satellites]
    names = {each.task for each in contacts} | {each.task for each in left_out}
    tasks = [task for task in in_force.tasks if task.id in names]
    named = satellites | {task.satellite for task in tasks}
    own = [satellite for satellite in in_force.satellites if satellite.id in named]
    plan = in_force.model_copy(
        update={"name": None, "satellites": own, "tasks": tasks, "goals": [], "history": None}
    )
    bookings = [booking for booking in all_bookings(state.bookings()) if booking.task in names]
    alone = report(plan, bookings, Replan(frozen=by_task(bookings)))
    hidden = ["changed", "firm_changed", "cost", *(["data_gbit"] if view.stations else [])]
    return plan, alone._replace(
        score=alone.score.model_copy(update=dict.fromkeys(hidden)),
        contacts=[_discreet(each, names, view) for each in contacts],
        unscheduled=[_discreet(each, names, view) for each in left_out],
        storage=[each for each in whole.storage if each.satellite in satellites],
        goals=_own_goals(in_force, whole.goals, satellites, names),
        load=_at_stations(alone.load, view.stations) if view.stations else alone.load,
    )


def _at_stations(load: Load, stations: Sequence[str]) -> Load:
    return load.model_copy(
        update={
            "antennas": [each for each in load.antennas if each.station in stations],
            "recorders": [each for each in load.recorders if each.station in stations],
            "stations": [each for each in load.stations if each.id in stations],
        }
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
                "got": each.got.model_copy(update={"cost": None}),
                "detail": each.reason and f"{each.member}: {PLAIN_WORDS[each.reason]}.",
                "blocked_by": [name for name in each.blocked_by if name in tasks],
            }
        )
        for each in results
        if (each.goal, each.member) in own
    ]


def _discreet(row: Row, own_tasks: set[str], view: View) -> Row:
    if row.reason is None or (row.reason in ABOUT_ITSELF and not view.stations):
        return row
    return row.model_copy(
        update={
            "detail": f"{row.task}: {PLAIN_WORDS[row.reason]}.",
            "blocked_by": [name for name in row.blocked_by if name in own_tasks],
            "outages": [seen for outage in row.outages if (seen := _discreet_outage(outage, view))],
        }
    )


def _discreet_outage(outage: BlockingOutage, view: View) -> BlockingOutage | None:
    """A satellite's outages are its mission's business, and no station's."""
    if outage.of == "satellite":
        return None if view.stations else outage
    return outage.model_copy(update={"reason": None})


def _lineage(state: State, revision: int, view: View) -> Lineage:
    lineage, satellites = Lineage(replans=revision - 1), view.own_satellites(state.resources)
    stations = Rulebook(state.resources).antenna_station
    for name, entry in state.entries.items():
        withdrawn = [
            old
            for old in entry.withdrawn
            if view.is_whole or old.satellite in satellites or old.station in view.stations
        ]
        parts = entry.bookings if entry.status == "open" else ()
        is_here = any(stations.get(antenna) in view.stations for part in parts for antenna in part.antennas)
        is_seen = view.is_whole or entry.task.satellite in satellites or is_here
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
        value=None if score.value is None else _most_value(book),
        shared_pairs=0,
        preference=seconds * (2 if book.recorders else 1),
    )


def _most_value(book: Rulebook) -> float:
    units = 0
    for task in book.plan.tasks:
        units += max(terms.asked_s * value_per_s(book, terms) for terms in book.all_terms(task))
    return round(units / VALUE_UNITS, LEVELS["value"].decimals)
