"""Routes that submit, watch and cancel jobs."""

import logging
from contextlib import suppress
from typing import Annotated

from anyio import to_thread
from fastapi import APIRouter, Query, Request, Response
from pydantic import Field, field_validator

from passplan.api import openapi, work
from passplan.api.context import (
    IdempotencyKey,
    Paging,
    Parameters,
    RawBody,
    Service,
    ServiceDep,
    WaitQuery,
    WaitSeconds,
    idempotency,
    location,
)
from passplan.api.offload import is_heavy, offload
from passplan.api.plans import add_warnings, json_response
from passplan.api.problems import ProblemError, invalid_input, problem
from passplan.api.waiting import note_waiting
from passplan.domain.options import SolveOptions
from passplan.domain.schedule.model import Schedule
from passplan.domain.shapes import parse_as
from passplan.formats.quantities.measures import DURATION, in_unit
from passplan.formats.reading import refusal
from passplan.logs import fields
from passplan.store import jobs, lifecycle, plans, submissions
from passplan.store.documents import Stored
from passplan.store.errors import DatabaseUnavailableError
from passplan.store.records import LIVE, Job, Page, Status
from passplan.store.submissions import Idempotency, NewJob

log = logging.getLogger(__name__)
router = APIRouter(prefix="/v1", tags=["jobs"])

_CANCEL_WAIT_S = 1.5


class JobQuery(Paging):
    plan: str | None = Field(None, description="Only this plan's jobs.")
    status: list[Status] = Field([], description="Only jobs with one of these statuses.")


class SolveQuery(SolveOptions):
    wait: WaitSeconds = 30

    _read_time_limit = field_validator("time_limit_s", mode="before")(in_unit(DURATION))


@router.post(
    "/solve",
    response_model=Schedule,
    responses={202: {"model": Job, "description": "Not done within `wait`."}}
    | openapi.refuses(409, 429, 500),
    openapi_extra=openapi.PLAN_BODY,
)
async def solve(
    service: ServiceDep,
    request: Request,
    query: Annotated[SolveQuery, Query()],
    body: RawBody,
    key: IdempotencyKey = None,
) -> Response:
    """Store a plan, solve it and return its schedule, all in one call."""
    once = idempotency(request, key, body)
    if job := await service.call(submissions.earlier_job, service.limits.max_queued_jobs, once):
        return await _outcome(service, request, job, query.wait)
    options = parse_as(SolveOptions, {k: v for k, v in request.query_params.items() if k != "wait"})
    baseline = await _baseline_of(service, options)
    heavy = is_heavy(body, baseline)
    plan, warnings = await offload(
        work.read_plan_to_solve, body, options, baseline, service.limits, heavy=heavy
    )
    job = await _submit(service, NewJob(plan, options, baseline), once)
    return add_warnings(await _outcome(service, request, job, query.wait), warnings)


@router.post(
    "/plans/{plan_id}/jobs",
    status_code=202,
    responses=openapi.refuses(429),
    openapi_extra=openapi.OPTIONS_BODY,
)
async def create_job(
    service: ServiceDep,
    request: Request,
    response: Response,
    plan_id: str,
    body: RawBody,
    query: Annotated[Parameters, Query()],
    key: IdempotencyKey = None,
) -> Job:
    """Queue a job for a stored plan. Once it is accepted, it ends exactly once, whatever dies meanwhile."""
    once = idempotency(request, key, body)
    job = await service.call(submissions.earlier_job, service.limits.max_queued_jobs, once)
    if job is None:
        task_count = (await service.call(plans.get, plan_id)).task_count
        options = await offload(work.read_options, body, task_count, service.limits, heavy=is_heavy(body))
        baseline = await _baseline_of(service, options)
        if work.check_needs_plan(options):
            plan = await service.call(plans.load, plan_id)
            await offload(work.check_job, plan, options, baseline, heavy=is_heavy(plan, baseline))
        job = await _submit(service, NewJob(plan_id, options, baseline), once)
    return await _accepted(service, request, response, job)


@router.post(
    "/plans/{plan_id}/replan",
    status_code=202,
    responses=openapi.refuses(429),
    openapi_extra=openapi.SCHEDULE_BODY,
)
async def replan(
    service: ServiceDep,
    request: Request,
    response: Response,
    plan_id: str,
    query: Annotated[SolveOptions, Query()],
    body: RawBody,
    key: IdempotencyKey = None,
) -> Job:
    """Queue a job whose baseline is the schedule in the body, such as an export that a planner has edited."""
    once = idempotency(request, key, body)
    job = await service.call(submissions.earlier_job, service.limits.max_queued_jobs, once)
    if job is None:
        options = parse_as(SolveOptions, dict(request.query_params))
        if options.baseline_job is not None:
            raise refusal("baseline_job", "must be left out, since the body is the baseline")
        plan = await service.call(plans.load, plan_id)
        baseline, warnings = await offload(
            work.read_baseline, plan, body, options, service.limits, heavy=is_heavy(plan, body)
        )
        job = await _submit(service, NewJob(plan_id, options, baseline), once)
        add_warnings(response, warnings)
    return await _accepted(service, request, response, job)


@router.get("/jobs")
async def list_jobs(service: ServiceDep, query: Annotated[JobQuery, Query()]) -> Page[Job]:
    """Newest first."""
    page = await service.call(jobs.page, **query.model_dump())
    await note_waiting(service, *page.items)
    return page


@router.get("/jobs/{job_id}")
async def get_job(service: ServiceDep, job_id: str, query: Annotated[WaitQuery, Query()]) -> Job:
    """The job's status, and while it runs its progress. With `wait`, it answers as soon as the job ends."""
    return await _after_waiting(service, await service.call(jobs.get, job_id), query.wait)


@router.post("/jobs/{job_id}/cancel")
async def cancel_job(service: ServiceDep, job_id: str) -> Job:
    """Stop the job, and keep its best schedule so far. A job that has ended stays as it is."""
    await service.call(lifecycle.cancel, job_id)
    return await _after_waiting(service, await service.call(jobs.get, job_id), _CANCEL_WAIT_S)


async def _baseline_of(service: Service, options: SolveOptions) -> Stored | None:
    return await service.call(jobs.result_as_baseline, options.baseline_job)


async def _submit(service: Service, new: NewJob, once: Idempotency | None) -> Job:
    job = await service.call(submissions.add_job, new, service.limits.max_queued_jobs, once)
    service.broker.wake_soon()
    log.info("Job queued", extra=fields(job=job.id, plan=job.plan))
    return job


async def _accepted(service: Service, request: Request, response: Response, job: Job) -> Job:
    response.headers.update(_location(request, job))
    with suppress(DatabaseUnavailableError):
        await note_waiting(service, job)
    return job


async def _outcome(service: Service, request: Request, job: Job, wait_s: float) -> Response:
    await service.solver_loaded(request)
    with suppress(DatabaseUnavailableError):  # The job is safe, so the client must still learn its id.
        job = await _after_waiting(service, job, wait_s)
        if job.has_schedule:
            schedule = await service.call(jobs.result, job.id)
            return json_response(await to_thread.run_sync(schedule.json))
        if job.status not in LIVE:
            raise _no_schedule(job)
    return Response(job.model_dump_json(), 202, _location(request, job), "application/json")


async def _after_waiting(service: Service, job: Job, wait_s: float) -> Job:
    if job.status in LIVE and wait_s:
        await service.watcher.wait(job.id, wait_s)
        job = await service.call(jobs.get, job.id)
    await note_waiting(service, job)
    return job


def _location(request: Request, job: Job) -> dict[str, str]:
    return location(request, f"/v1/jobs/{job.id}")


def _no_schedule(job: Job) -> ProblemError:
    if job.error is None:
        return problem(409, "conflict", "The job was cancelled before it had a schedule.", job=job.id)
    if job.error.errors:
        return invalid_input(job.error.errors, job=job.id)
    return problem(500, job.error.code, job.error.message, job=job.id)
