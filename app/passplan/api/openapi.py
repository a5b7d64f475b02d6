"""What FastAPI cannot see for itself: the bodies that routes read as bytes, the key, and the problems."""

from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from passplan.api.access import is_guarded
from passplan.api.problems import MEDIA_TYPE, Problem
from passplan.domain.derive import PlanChanges
from passplan.domain.options import SolveOptions
from passplan.domain.plan.model import Plan
from passplan.domain.schedule.submitted import SubmittedSchedule
from passplan.store.records import PlanSummary

Responses = dict[int | str, dict[str, Any]]

_REFERENCE = "#/components/schemas/{model}"
_WORKBOOK = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_PROBLEMS = {
    400: "The body cannot be read.",
    401: "The key is missing or wrong.",
    403: "A server with no keys refuses this origin or host name.",
    404: "There is no such plan or job.",
    409: "The plan or job is not in a state that allows this.",
    413: "The body is too large.",
    415: "The body's type or encoding is not read here.",
    422: "The input is refused; `errors` lists every fault.",
    429: "The queue is full; see `Retry-After`.",
    500: "The job failed.",
    503: "Unavailable for now; see `Retry-After`.",
}

# The other examples fit this plan.
_PASS = {"start": "2026-04-28T02:10:00Z", "end": "2026-04-28T02:19:00Z"}
_LATER_PASS = {"start": "2026-04-28T02:16:00Z", "end": "2026-04-28T02:25:00Z"}
_PLAN = {
    "name": "Two passes, one antenna",
    "rules": {"antenna_switch_s": 60},
    "stations": [{"id": "KIRUNA", "antennas": [{"id": "K1"}]}],
    "satellites": [{"id": "RELAY"}, {"id": "IMAGER", "imaging": True}],
    "tasks": [
        {"id": "commands", "satellite": "RELAY", "station": "KIRUNA", "priority": "urgent", "ttc": _PASS},
        {"id": "pictures", "satellite": "IMAGER", "station": "KIRUNA", "downlink": _LATER_PASS},
    ],
}


class StoredPlan(Plan, PlanSummary):
    name: str | None = None


def _schema(model: type[BaseModel]) -> dict[str, Any]:
    return {"schema": {"$ref": _REFERENCE.format(model=model.__name__)}}


def _body(model: type[BaseModel], example: object, *file_types: str, required: bool = True) -> dict[str, Any]:
    content = {"application/json": _schema(model) | {"example": example}}
    content |= {file_type: {"schema": {"type": "string", "format": "binary"}} for file_type in file_types}
    return {"requestBody": {"required": required, "content": content}}


PLAN_BODY = _body(Plan, _PLAN, "application/yaml", _WORKBOOK)
OPTIONS_BODY = _body(SolveOptions, {"algorithm": "swarm", "time_limit_s": 5}, required=False)
CHANGES_BODY = _body(PlanChanges, {"add_outages": [{"antenna": "K1", **_PASS, "reason": "High wind"}]})
SCHEDULE_BODY = _body(
    SubmittedSchedule, {"contacts": [{"task": "commands", "antenna": "K1", **_PASS}]}, "text/csv", _WORKBOOK
)
_MODELS = (Plan, StoredPlan, SolveOptions, PlanChanges, SubmittedSchedule, Problem)


def returns(model: type[BaseModel]) -> Responses:
    return {200: {"content": {"application/json": _schema(model)}}}


def refuses(*statuses: int) -> Responses:
    return {
        status: {"description": _PROBLEMS[status], "content": {MEDIA_TYPE: _schema(Problem)}}
        for status in statuses
    }


def complete(document: dict[str, Any]) -> dict[str, Any]:
    components = document["components"]
    _, definitions = models_json_schema([(model, "validation") for model in _MODELS], ref_template=_REFERENCE)
    schemas = definitions["$defs"] | components["schemas"]
    del schemas["HTTPValidationError"], schemas["ValidationError"]
    components["schemas"] = dict(sorted(schemas.items()))
    components["securitySchemes"] = {
        "key": {"type": "http", "scheme": "bearer", "description": "Needed if the server has keys."}
    }
    for path, operations in document["paths"].items():
        if is_guarded(path):
            for operation in operations.values():
                _add_shared_answers(operation, path)
    return document


def _add_shared_answers(operation: dict[str, Any], path: str) -> None:
    statuses = [401, 403, 503]
    if "requestBody" in operation:
        statuses += [400, 404, 413, 415, 422]
    if "parameters" in operation:
        statuses += [422]
    if "{" in path:
        statuses += [404]
    responses = operation["responses"] | {
        str(status): answer for status, answer in refuses(*statuses).items()
    }
    operation["responses"] = dict(sorted(responses.items()))
    operation["security"] = [{"key": []}, {}]
