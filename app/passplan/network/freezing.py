"""What an edited plan leaves of the contacts that have begun or are frozen, and what the log then says."""

from collections.abc import Iterator, Sequence, Set
from typing import NamedTuple

from passplan.domain.booking import Booking, places
from passplan.domain.occupancy.rulebook import Rulebook
from passplan.domain.plan.model import Plan
from passplan.domain.replan import Parts, Replan, all_bookings, intact_bookings, prepare_replan
from passplan.network.agreements import Agreements
from passplan.network.edits import Edit, standing
from passplan.network.impact import Impact
from passplan.network.log import Logged, key_of
from passplan.network.outages import clear_of_flown
from passplan.network.state import State, ending_by, starting_before
from passplan.network.successes import succeeded_rows
from passplan.network.trailing import trailing_of


class Frozen(NamedTuple):
    plan: Plan
    replan: Replan
    closed: Parts  # The parts that are over, of tasks that leave the plan with this change.
    rows: list[Logged]  # The contacts of the log that have succeeded or failed, or were cut short.


def frozen_by(state: State, edit: Edit, impact: Impact) -> Frozen:
    shortened = list(_with_teardown_ended(state, edit.released))
    state = state._replace(past=state.past.with_rows(shortened))
    succeeded = list(succeeded_rows(state, edit.changes)) if edit.changes else []
    state = state._replace(past=state.past.with_rows(succeeded))
    bookings = standing(state, edit)
    flown = ending_by(state.now, bookings)
    failed = [part for failure in edit.failed.values() for part in failure.parts]
    accounted_for = set(map(key_of, all_bookings(starting_before(state.now, bookings)) + failed))
    plan, agreements = edit.plan, Agreements(state, edit.plan)
    freeze = agreements.freeze(edit.is_refresh)
    while True:
        planned = {task.id for task in plan.tasks}
        closed = {name: parts for name, parts in flown.items() if name not in planned}
        cleared = clear_of_flown(plan, flown)
        ended = trailing_of(state, plan, accounted_for - set(map(key_of, all_bookings(closed))))
        replan = prepare_replan(cleared, all_bookings(bookings), freeze, ended=ended)
        # A part that is over cannot give way to a new rule, so its task ends with that part.
        unfit = {
            name for name in flown.keys() & planned if not _has_all(replan.frozen.get(name, ()), flown[name])
        }
        if not unfit:
            break
        plan = plan.model_copy(update={"tasks": [task for task in plan.tasks if task.id not in unfit]})

    # A frozen contact that cannot be kept may be booked anew, unless it has begun.
    lost = {name: old for name, old in replan.lost.items() if old[0].start < state.now}
    unedited = planned - impact.edited
    lost |= {
        name: old
        for name, old in state.bookings("interrupted").items()
        if name in unedited and name not in edit.failed
    }
    replan = _thawed(replan)
    intact = intact_bookings(Rulebook(cleared), replan.baseline)
    agreed = agreements.kept_exactly(cleared, replan.baseline)
    rows = [*shortened, *succeeded, *_corrections(state, edit, {**replan.frozen, **closed})]
    return Frozen(cleared, replan._replace(lost=lost, intact=intact, agreed=agreed), closed, rows)


def _with_teardown_ended(state: State, names: Set[str]) -> Iterator[Logged]:
    for name in sorted(names):
        for part in state.entries[name].bookings:
            if row := state.past.recent.get(key_of(part)):
                yield row._replace(teardown_s=min(row.teardown_s, state.now - row.end))


def _thawed(replan: Replan) -> Replan:
    """What is left of a contact may start after the freeze. It is then free, and must keep every rule."""
    assert replan.freeze
    frozen = {name: list(filter(replan.freeze.covers, parts)) for name, parts in replan.frozen.items()}
    further = replan.freeze.further & {part.identity for part in all_bookings(frozen)}
    frozen = {name: parts for name, parts in frozen.items() if parts}
    return replan._replace(frozen=frozen, freeze=replan.freeze._replace(further=further))


def _has_all(kept: Sequence[Booking], parts: Sequence[Booking]) -> bool:
    return all(place in places(kept) for place in places(parts))


def _corrections(state: State, edit: Edit, kept: Parts) -> Iterator[Logged]:
    """A contact that began and is not kept has failed. So has the start of one that lost its start."""
    in_doubt = starting_before(state.now, state.bookings())
    in_doubt |= {name: list(state.entries[name].bookings) for name in edit.failed}
    for old in all_bookings(in_doubt):
        row = state.past.recent.get(key_of(old))
        if row is None:
            continue
        new = next(
            (each for each in kept.get(old.task, ()) if each.start < old.end and old.start < each.end), None
        )
        if new is None:
            yield row._replace(outcome="failed")
        elif new.start != old.start:
            yield row.between(old.start, new.start)._replace(outcome="failed")
            if new.start < state.now:
                yield row.between(new.start, new.end)
        elif new.end != old.end:
            yield row.between(new.start, new.end)
