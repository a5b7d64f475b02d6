"""What a worker does next: a change before any job, and then the jobs by priority."""

from passplan.domain.options import JobPriority
from passplan.logs import bind
from passplan.store import changes, lifecycle
from passplan_worker.change import run_change
from passplan_worker.context import Worker, patiently
from passplan_worker.job import lease_on, run_job
from passplan_worker.periodic import repeating_meanwhile

_GIVE_WAY_POLL_S = 0.04
_FREE_WORKER_S = 0.02  # A free worker starts on something sooner than this.


def take_turn(worker: Worker, above: JobPriority | None = None) -> bool:
    """False if nothing is waiting."""
    settings, database, name, _ = worker
    if change := patiently(lambda: changes.claim_next(database, name, settings.lease_s)):
        with bind(change=change.change):
            run_change(worker, change)
    elif job := patiently(lambda: lifecycle.claim_next(database, name, settings.lease_s, above)):
        with bind(job=job.job):
            _run_giving_way(worker, job)
    else:
        return False
    return True


def _run_giving_way(worker: Worker, claim: lifecycle.Claim) -> None:
    """The job is paused for whatever is more pressing and has found no free worker."""
    lease, priority, database = (
        lease_on(worker, claim),
        claim.options.get("priority", "normal"),
        worker.database,
    )

    def give_way() -> None:
        if changes.count_ready(database, _FREE_WORKER_S) or lifecycle.has_waiting(
            database, priority, _FREE_WORKER_S
        ):
            with lease.paused():
                while not lease.should_stop() and take_turn(worker, above=priority):
                    pass

    with repeating_meanwhile(give_way, _GIVE_WAY_POLL_S, "give way"):
        run_job(worker, claim, lease)
