"""Routes for a job's schedule."""

from typing import Annotated, Literal

from anyio import to_thread
from fastapi import APIRouter, Query, Response
from pydantic import Field

from passplan.api import openapi, work
from passplan.api.context import Parameters, Service, ServiceDep
from passplan.api.offload import is_heavy, offload
from passplan.api.plans import json_response
from passplan.domain.errors import InvalidInputError, fault
from passplan.domain.schedule.difference import Difference
from passplan.domain.schedule.model import Schedule
from passplan.formats import EXPORTS, ExportFormat, Filters, Header
from passplan.store import jobs, plans

router = APIRouter(prefix="/v1/jobs/{job_id}", tags=["schedules"])


class FilterQuery(Parameters):
    station: list[str] = Field([], description="Only these stations.")
    antenna: list[str] = Field([], description="Only these antennas.")
    satellite: list[str] = Field([], description="Only these satellites.")


class ScheduleQuery(Header, FilterQuery):
    format: ExportFormat = "json"


class ExportQuery(ScheduleQuery):
    format: Literal["csv", "ics", "ccsds"] = "csv"


class DifferenceQuery(Parameters):
    before: str | None = Field(None, alias="from", description="The earlier job. By default, the baseline.")


@router.get("/schedule", response_model=Schedule, responses=openapi.refuses(409))
async def get_schedule(
    service: ServiceDep, job_id: str, query: Annotated[ScheduleQuery, Query()]
) -> Response:
    """Filters leave the score as it is for the whole. It also takes the parameters of `export`."""
    return await _schedule(service, job_id, query)


@router.get("/export", response_class=Response, responses=openapi.EXPORTED | openapi.refuses(409))
async def export_schedule(
    service: ServiceDep, job_id: str, query: Annotated[ExportQuery, Query()]
) -> Response:
    """The schedule as CSV, iCalendar or CCSDS XML."""
    return await _schedule(service, job_id, query)


async def _schedule(service: Service, job_id: str, query: ScheduleQuery) -> Response:
    schedule = await service.call(jobs.result, job_id)
    filters = Filters(query.station, query.antenna, query.satellite)
    if query.format == "json" and not any(filters):
        return json_response(await to_thread.run_sync(schedule.json))
    plan = await service.call(plans.load, (await service.call(jobs.get, job_id)).plan)
    header = Header(**query.model_dump(include=set(Header.model_fields)))
    heavy = is_heavy(schedule, plan)
    content = await offload(work.export, schedule, plan, query.format, filters, header, heavy=heavy)
    export = EXPORTS[query.format]
    download = {"Content-Disposition": f'attachment; filename="{job_id}{export.extension}"'}
    return Response(
        content, headers=None if query.format == "json" else download, media_type=export.media_type
    )


@router.get("/difference", response_model=Difference, responses=openapi.refuses(409))
async def get_difference(
    service: ServiceDep, job_id: str, query: Annotated[DifferenceQuery, Query()]
) -> Response:
    """What this job's schedule added, dropped, moved, shortened and lengthened."""
    after = await service.call(jobs.result, job_id)
    if query.before is not None:
        before = await service.call(jobs.result, query.before)
    elif baseline := await service.call(jobs.baseline, job_id):
        before = baseline
    else:
        raise InvalidInputError(
            [fault(["from"], None, "this job has no baseline, so name the job to compare with")]
        )
    return json_response(await offload(work.compare, before, after, heavy=is_heavy(before, after)))
