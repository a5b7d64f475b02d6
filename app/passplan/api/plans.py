"""Routes for plans."""

import json
from typing import Annotated

from anyio import to_thread
from fastapi import APIRouter, Query, Request, Response
from pydantic import Field

from passplan.api import openapi, work
from passplan.api.context import (
    IdempotencyKey,
    Paging,
    Parameters,
    RawBody,
    Service,
    ServiceDep,
    idempotency,
    location,
)
from passplan.api.offload import is_heavy, offload
from passplan.domain.errors import Fault
from passplan.domain.plan.model import Plan
from passplan.domain.rules.verify import Verdict
from passplan.domain.score.levels import Level, Objective, Stability, levels_in_order
from passplan.examples import example_plan
from passplan.store import jobs, plans, submissions
from passplan.store.documents import PackedPlan, Stored
from passplan.store.records import Page, PlanSummary
from passplan.store.submissions import Idempotency

router = APIRouter(prefix="/v1", tags=["plans"])

WARNING = "Passplan-Warning"
_WARNING_HEADERS = 5


class CreatedPlan(PlanSummary):
    warnings: list[Fault] = Field(description="What was added, left out or assumed. Show them to the user.")


class PlanQuery(Paging):
    parent: str | None = Field(None, description="Only the plans derived from this one.")
    name: str | None = Field(None, description="Only the plans with exactly this name.")


class DeleteQuery(Parameters):
    force: bool = Field(False, description="Stop and delete its queued and running jobs too.")


class VerifyQuery(Parameters):
    baseline_job: str | None = Field(None, description="Add `changed` to the score, counted from this job.")


class LevelQuery(Parameters):
    objective: Objective = "tasks"
    stability: Stability = "low"


def json_response(document: bytes) -> Response:
    return Response(document, media_type="application/json")


def add_warnings(response: Response, warnings: list[Fault]) -> Response:
    """As headers, for answers whose body has no place for them."""
    for warning in work.abridged(warnings, _WARNING_HEADERS):
        response.headers.append(WARNING, json.dumps(warning.model_dump(exclude={"value"})))
    return response


async def store_plan(
    service: Service,
    request: Request,
    response: Response,
    plan: PackedPlan,
    once: Idempotency | None,
    parent: str | None = None,
) -> PlanSummary:
    summary = await service.call(submissions.add_plan, plan, parent, once)
    return _created(request, response, summary)


async def stored_earlier(
    service: Service, request: Request, response: Response, once: Idempotency | None
) -> PlanSummary | None:
    """What a repeated request made the first time. The plan that it was made from may be gone."""
    summary = await service.call(submissions.earlier_plan, once) if once else None
    return summary and _created(request, response, summary)


def _created(request: Request, response: Response, summary: PlanSummary) -> PlanSummary:
    response.headers.update(location(request, f"/v1/plans/{summary.id}"))
    return summary


@router.post("/plans", status_code=201, openapi_extra=openapi.PLAN_BODY)
async def create_plan(
    service: ServiceDep, request: Request, response: Response, body: RawBody, key: IdempotencyKey = None
) -> CreatedPlan:
    """Store a plan, given as JSON, YAML or a workbook. It never changes afterwards."""
    plan, warnings = await offload(work.read_plan, body, service.limits, heavy=is_heavy(body))
    summary = await store_plan(service, request, response, plan, idempotency(request, key, body))
    return CreatedPlan(**dict(summary), warnings=warnings)


@router.get("/plans")
async def list_plans(service: ServiceDep, query: Annotated[PlanQuery, Query()]) -> Page[PlanSummary]:
    """Newest first."""
    return await service.call(plans.page, **query.model_dump())


@router.get("/plans/{plan_id}", responses=openapi.returns(openapi.StoredPlan))
async def get_plan(service: ServiceDep, plan_id: str) -> Response:
    """The plan's own fields, beside its id, parent and time of creation."""
    summary = await service.call(plans.get, plan_id)
    stored = await service.call(plans.load, plan_id)
    return json_response(await to_thread.run_sync(_with_summary, stored, summary))


@router.get("/plans/{plan_id}/document", responses=openapi.returns(Plan))
async def get_plan_document(service: ServiceDep, plan_id: str) -> Response:
    """The plan alone, which can be posted again or given to the command line."""
    stored = await service.call(plans.load, plan_id)
    return json_response(await to_thread.run_sync(stored.json))


@router.delete("/plans/{plan_id}", status_code=204, responses=openapi.refuses(409))
async def delete_plan(service: ServiceDep, plan_id: str, query: Annotated[DeleteQuery, Query()]) -> None:
    """Delete the plan with its jobs and their schedules. While a job is queued or running, it is a 409."""
    await service.call(plans.remove, plan_id, force=query.force)


@router.post("/plans/{plan_id}/derive", status_code=201, openapi_extra=openapi.CHANGES_BODY)
async def derive_plan(
    service: ServiceDep,
    request: Request,
    response: Response,
    plan_id: str,
    body: RawBody,
    key: IdempotencyKey = None,
) -> PlanSummary:
    """Store a new plan that is this one with some changes. Its `parent` is this one."""
    once = idempotency(request, key, body)
    if earlier := await stored_earlier(service, request, response, once):
        return earlier
    parent = await service.call(plans.load, plan_id)
    plan, warnings = await offload(
        work.derive_plan, parent, body, service.limits, heavy=is_heavy(parent, body)
    )
    add_warnings(response, warnings)
    return await store_plan(service, request, response, plan, once, parent=plan_id)


@router.post("/plans/{plan_id}/verify", response_model=Verdict, openapi_extra=openapi.SCHEDULE_BODY)
async def verify_schedule(
    service: ServiceDep, plan_id: str, body: RawBody, query: Annotated[VerifyQuery, Query()]
) -> Response:
    """List every rule that a schedule breaks, and give its score. It may be JSON, YAML, CSV or a workbook."""
    plan = await service.call(plans.load, plan_id)
    baseline = await service.call(jobs.result_as_baseline, query.baseline_job)
    heavy = is_heavy(plan, body, baseline)
    verdict, warnings = await offload(work.verify_schedule, plan, body, baseline, service.limits, heavy=heavy)
    return add_warnings(json_response(verdict), warnings)


@router.get("/example", response_model=None, responses=openapi.returns(Plan))
async def get_example() -> object:
    """A plan to try, which can be posted as it is."""
    return example_plan()


@router.get("/levels")
async def list_levels(query: Annotated[LevelQuery, Query()]) -> Page[Level]:
    """The levels of the score, in the order in which schedules are compared. A score may lack some."""
    return Page(items=levels_in_order(query.objective, query.stability), next_cursor=None)


def _with_summary(plan: Stored, summary: PlanSummary) -> bytes:
    """Joins the two JSON objects as text, because parsing a large plan would take seconds."""
    head = summary.model_dump_json(exclude={"name"}).encode()
    return b",".join((head[:-1], memoryview(plan.json())[1:]))
