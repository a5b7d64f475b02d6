"""Says what a job waits for."""

from passplan.api.context import Service
from passplan.domain.wording import counted
from passplan.store import jobs
from passplan.store.jobs import Standing
from passplan.store.records import LIVE, Job, Waiting


async def note_waiting(service: Service, *listed: Job) -> None:
    live = [job for job in listed if job.status in LIVE]
    standings = await service.call(jobs.standings, [job.id for job in live]) if live else {}
    for job in live:
        if standing := standings.get(job.id):
            job.waiting = _waiting(service, job, standing)


def _waiting(service: Service, job: Job, standing: Standing) -> Waiting | None:
    if job.status == "running":
        detail = "It is paused for work of a higher priority, and then goes on with all its time."
        return Waiting(reason="paused", detail=detail) if standing.is_paused else None
    ahead = standing.queued_ahead
    if service.is_loading_solver:
        detail = "The solver is loading. The first time it is compiled, which takes under a minute."
        return Waiting(reason="solver_loading", detail=detail, jobs_ahead=ahead)
    if service.broker.is_down:
        detail = "The broker is unreachable, so workers do not hear of it."
        return Waiting(reason="broker_unreachable", detail=detail, jobs_ahead=ahead)
    if standing.running:
        detail = f"{counted(standing.running, 'job')} running, and {ahead:,} queued before it."
        return Waiting(reason="other_jobs", detail=detail, jobs_ahead=ahead)
    detail = "No worker has taken it yet. If that lasts, none is running, or they are still loading."
    return Waiting(reason="no_worker", detail=detail, jobs_ahead=ahead)
