"""Routes that make a plan from the files that planners have."""

from dataclasses import replace
from functools import partial
from typing import Annotated, NamedTuple, Self

from anyio import CapacityLimiter
from fastapi import APIRouter, Form, Request, Response, UploadFile
from pydantic import BaseModel, BeforeValidator, Field, model_validator

from passplan.api import openapi, work
from passplan.api.context import IdempotencyKey, Service, ServiceDep, idempotency
from passplan.api.offload import offload
from passplan.api.plans import CreatedPlan, store_plan, stored_earlier
from passplan.api.problems import RETRY_SOON, problem
from passplan.domain.errors import Fault
from passplan.domain.plan.model import Plan
from passplan.formats import File, ImportOptions, PassOptions, import_files, update_from_files
from passplan.formats.elements.changes import Refresh
from passplan.formats.tables import sheets
from passplan.limits import check_bytes, file_limits
from passplan.settings import Limits
from passplan.store import plans
from passplan.store.documents import PackedPlan, Stored, unpack_plan
from passplan.store.errors import NotFoundError

router = APIRouter(prefix="/v1", tags=["files"])

MAX_PREDICTION_S = 60
MAX_WAITING_PREDICTIONS = 4

# One at a time, so that predictions never hold all the helper processes, which uploads need too.
_predictions = CapacityLimiter(1)
_MULTIPART = Form(media_type="multipart/form-data")


def _refuse_text(value: object) -> object:
    if isinstance(value, str):
        raise ValueError("must be a file; with curl, put @ before its name")
    return value


UploadedFile = Annotated[UploadFile, BeforeValidator(_refuse_text)]


class ResourceFields(BaseModel):
    resources: UploadedFile | None = Field(
        None, description="A plan with the stations. Its tasks are left out."
    )
    resources_plan: str | None = Field(None, description="A stored plan's id, in place of `resources`.")
    update: UploadedFile | None = Field(
        None, description="A plan to refresh. Its priorities, pins and own tasks are kept."
    )
    update_plan: str | None = Field(None, description="A stored plan's id, in place of `update`.")

    @model_validator(mode="after")
    def _check_one_plan(self) -> Self:
        files = [file for file in (self.resources, self.update) if file and file.size]
        if len(files) + bool(self.resources_plan) + bool(self.update_plan) > 1:
            raise ValueError("give only one of `resources`, `resources_plan`, `update` and `update_plan`")
        return self


class ImportForm(ImportOptions, ResourceFields):
    files: list[UploadedFile] = Field(min_length=1, description="Tables, access reports, stations and plans.")


class PassesForm(PassOptions, ResourceFields):
    orbits: list[UploadedFile] = Field(
        min_length=1, description="Elements (TLE, OMM) or ephemerides (OEM, STK .e)."
    )


class PredictedPlan(CreatedPlan):
    refresh: Refresh | None = Field(None, description="What changed, if a plan was refreshed.")


class _Upload(NamedTuple):
    """A form's content, as it can be sent to another process."""

    files: list[File]
    resources: File | Stored | None
    options: ImportOptions | PassOptions
    is_update: bool


@router.post("/imports", status_code=201)
async def import_plan(
    service: ServiceDep,
    request: Request,
    response: Response,
    form: Annotated[ImportForm, _MULTIPART],
    key: IdempotencyKey = None,
) -> PredictedPlan:
    """Store the plan that some files make. Each is recognised by its content.

    The stations come from `resources`, `resources_plan` or a plan among `files`, or else from the tasks.
    """
    return await _store(service, request, response, form, key)


@router.post("/passes", status_code=201, responses=openapi.refuses(429))
async def predict_passes(
    service: ServiceDep,
    request: Request,
    response: Response,
    form: Annotated[PassesForm, _MULTIPART],
    key: IdempotencyKey = None,
) -> PredictedPlan:
    """Store a plan of the passes that orbital elements give, or a refreshed copy of an earlier plan."""
    statistics = _predictions.statistics()
    if statistics.borrowed_tokens + statistics.tasks_waiting > MAX_WAITING_PREDICTIONS:
        raise problem(429, "predictions_busy", "Too many predictions are waiting. Try again.", RETRY_SOON)
    async with _predictions:
        return await _store(service, request, response, form, key)


@router.get(
    "/template",
    response_class=Response,
    responses={200: {"content": {sheets.MEDIA_TYPE: {"schema": {"type": "string", "format": "binary"}}}}},
)
def get_template() -> Response:
    """A workbook that holds a small plan, to type over and post."""
    from passplan.formats.exports.workbook import template  # It loads openpyxl.

    headers = {"Content-Disposition": 'attachment; filename="plan.xlsx"'}
    return Response(template(), media_type=sheets.MEDIA_TYPE, headers=headers)


async def _store(
    service: Service, request: Request, response: Response, form: ImportForm | PassesForm, key: str | None
) -> PredictedPlan:
    upload, stored_id = await _upload_of(form)
    parent = stored_id if upload.is_update else None
    # The body itself will not do for comparing requests, since each has its own multipart boundary.
    files = [*upload.files, *([upload.resources] if isinstance(upload.resources, File) else [])]
    said = ascii((upload.options, form.resources_plan, len(upload.files))).encode()
    if isinstance(form, PassesForm):
        more = (form.station, form.min_peak_elevation_deg, upload.is_update)
        said += ascii((parent, more)).encode() if more != ([], None, False) else b""
    elif form.column or upload.is_update:
        said += ascii((parent, form.column, upload.is_update)).encode()
    later = (form.objective, form.priority_numbers if isinstance(form, ImportForm) else None)
    said += ascii(later).encode() if any(later) else b""
    once = idempotency(request, key, said, *(file.data for file in files))
    if stored_id:
        try:
            upload = upload._replace(resources=await service.call(plans.load, stored_id))
        except NotFoundError:
            if earlier := await stored_earlier(service, request, response, once):
                return PredictedPlan(**dict(earlier), warnings=[])
            raise
    plan, warnings, refresh = await offload(_make_plan, upload, service.limits, heavy=True)
    summary = await store_plan(service, request, response, plan, once, parent)
    return PredictedPlan(**dict(summary), warnings=warnings, refresh=refresh)


async def _upload_of(form: ImportForm | PassesForm) -> tuple[_Upload, str | None]:
    """With the id of the stored plan that is to be its resources, if any."""
    model, uploads = (
        (ImportOptions, form.files) if isinstance(form, ImportForm) else (PassOptions, form.orbits)
    )
    options = model.model_construct(**{name: getattr(form, name) for name in model.model_fields})
    stored_id, file = form.resources_plan, form.resources
    is_update = bool(form.update_plan or _is_given(form.update))
    if is_update:
        stored_id, file = form.update_plan, form.update
    resources = await file_of(file) if file and _is_given(file) else None
    return _Upload(
        [await file_of(each) for each in uploads], resources, options, is_update
    ), stored_id or None


def _is_given(file: UploadFile | None) -> bool:
    """A browser sends an input with no file chosen as a file with no name."""
    return bool(file and (file.filename or file.size))


async def file_of(upload: UploadFile) -> File:
    return File((upload.filename or "file")[:255], await upload.read())


def _make_plan(upload: _Upload, limits: Limits) -> tuple[PackedPlan, list[Fault], Refresh | None]:
    files, stations, options, is_update = upload
    resources = unpack_plan(stations) if isinstance(stations, Stored) else stations
    for file in (*files, resources):
        if isinstance(file, File):
            check_bytes(file.data, limits, file.name)
    for_files = replace(file_limits(limits), max_prediction_s=MAX_PREDICTION_S)
    parse = partial(work.parse_within, limits)
    refresh: Refresh | None = None
    if isinstance(options, ImportOptions) and resources and is_update:
        plan, warnings, refresh = update_from_files(files, resources, options, for_files, parse)
    elif isinstance(options, ImportOptions):
        plan, warnings = import_files(files, resources, options, for_files, parse)
    else:
        from passplan.formats.elements.prediction import plan_passes  # Only the helper process loads SGP4.

        plan, warnings, refresh = plan_passes(
            files, resources, options, for_files, parse, is_update=is_update
        )
    stored = resources if isinstance(resources, Plan) else None
    return work.admit_plan(plan, limits, stored), work.abridged(warnings, work.MAX_WARNINGS), refresh
