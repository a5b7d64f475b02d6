"""What a worker does next: a change before any job, and then the jobs by priority.

Whatever it runs is paused for what is more pressing and has found no free worker.
"""

import time
from collections.abc import Callable
from contextlib import AbstractContextManager

from passplan.domain.options import JobPriority
from passplan.logs import bind
from passplan.store import changes, lifecycle, turns
from passplan.store.turns import Precedence
from passplan_worker import change, job
from passplan_worker.budget import Budget
from passplan_worker.context import Worker, patiently
from passplan_worker.lease import Lease
from passplan_worker.periodic import repeating_meanwhile

_GIVE_WAY_POLL_S = 0.04
_FREE_WORKER_S = 0.02  # A free worker starts on something sooner than this.
CHANGES_ON_END_S, JOBS_TURN_S = 4, 1


class _JobsTurn:
    """A stream of changes must not keep jobs from running at all, so after a while jobs get a turn."""

    def __init__(self) -> None:
        self._changes_s = self._until = 0.0

    def note_change(self, seconds: float) -> None:
        self._changes_s += seconds
        if self._changes_s > CHANGES_ON_END_S:
            self._changes_s, self._until = 0, time.monotonic() + JOBS_TURN_S

    def note_lull(self) -> None:
        self._changes_s = 0

    @property
    def changes_above(self) -> Precedence | None:
        """During the jobs' turn, only changes above this go first."""
        return Precedence.ORDINARY if time.monotonic() < self._until else None


_jobs_turn = _JobsTurn()


def take_turn(worker: Worker) -> bool:
    """False if nothing is waiting."""
    return _take_turn_above(worker, None) or _take_change(worker, None)


def _take_turn_above(worker: Worker, priority: JobPriority | None) -> bool:
    return _take_change(worker, _jobs_turn.changes_above) or _take_job(worker, priority)


def _take_change(worker: Worker, above: Precedence | None) -> bool:
    settings, database, name, _ = worker
    claim = patiently(lambda: changes.claim_next(database, name, settings.lease_s, above))
    if claim is None:
        if above is None:
            _jobs_turn.note_lull()
        return False
    budget, began = Budget(claim), time.monotonic()
    lease = change.lease_on(worker, claim, budget)
    giving_way = _giving_way(
        lease,
        lambda: turns.count_ready(database, _FREE_WORKER_S, claim.precedence) > 0,
        lambda: _take_change(worker, claim.precedence),
    )
    with bind(change=claim.change), giving_way:
        change.run_change(worker, claim, lease, budget)
    _jobs_turn.note_change(time.monotonic() - began)
    return True


def _take_job(worker: Worker, above: JobPriority | None) -> bool:
    settings, database, name, _ = worker
    claim = patiently(lambda: lifecycle.claim_next(database, name, settings.lease_s, above))
    if claim is None:
        return False
    lease, priority = job.lease_on(worker, claim), claim.options.get("priority", "normal")

    def is_outranked() -> bool:
        has_change = turns.count_ready(database, _FREE_WORKER_S, _jobs_turn.changes_above) > 0
        return has_change or lifecycle.has_waiting(database, priority, _FREE_WORKER_S)

    with bind(job=claim.job), _giving_way(lease, is_outranked, lambda: _take_turn_above(worker, priority)):
        job.run_job(worker, claim, lease)
    return True


def _giving_way(
    lease: Lease, is_outranked: Callable[[], bool], take: Callable[[], bool]
) -> AbstractContextManager[None]:
    def give_way() -> None:
        if is_outranked():
            with lease.paused():
                while not lease.should_stop() and take():
                    pass

    return repeating_meanwhile(give_way, _GIVE_WAY_POLL_S, "give way")
