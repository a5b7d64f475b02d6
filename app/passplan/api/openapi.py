"""What FastAPI cannot see for itself: the bodies that routes read as bytes, the key, and the problems."""

import json
from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from passplan.api.access import is_guarded
from passplan.api.problems import MEDIA_TYPE, Problem
from passplan.domain.derive.changes import PlanChanges
from passplan.domain.options import SolveOptions
from passplan.domain.plan.model import Plan
from passplan.domain.schedule.submitted import SubmittedSchedule
from passplan.formats import EXPORTS, Header
from passplan.store.records import PlanSummary

Responses = dict[int | str, dict[str, Any]]

_REFERENCE = "#/components/schemas/{model}"
_WORKBOOK = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_PROBLEMS = {
    400: "The body cannot be read.",
    401: "The key is missing or wrong.",
    403: "The key's role does not allow this, or a server with no keys refuses this origin or host name.",
    404: "There is no such thing.",
    408: "The body stopped arriving.",
    409: "The plan, job, network or change is not in a state that allows this.",
    412: "`If-Match` or `If-None-Match` does not hold.",
    413: "The body is too large.",
    415: "The body's type or encoding is not read here.",
    422: "The input is refused; `errors` lists its faults.",
    429: "The queue is full; see `Retry-After`.",
    500: "The job or the change failed.",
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


_MODELS: list[type[BaseModel]] = [StoredPlan, Problem]  # And each that `body` is called with.
_FILE: dict[str, Any] = {"schema": {"type": "string", "format": "binary"}}


def _schema(model: type[BaseModel]) -> dict[str, Any]:
    return {"schema": {"$ref": _REFERENCE.format(model=model.__name__)}}


def body(model: type[BaseModel], example: object, *file_types: str, required: bool = True) -> dict[str, Any]:
    _MODELS.append(model)
    content = {"application/json": _schema(model) | {"example": example}}
    content |= dict.fromkeys(file_types, _FILE)
    return {"requestBody": {"required": required, "content": content}}


PLAN_BODY = body(Plan, _PLAN, "application/yaml", _WORKBOOK)
OPTIONS_BODY = body(SolveOptions, {"algorithm": "swarm", "time_limit_s": 5}, required=False)
CHANGES: dict[str, object] = {"add_outages": [{"antenna": "K1", **_PASS, "reason": "High wind"}]}
CHANGES_BODY = body(PlanChanges, CHANGES)
SCHEDULE_BODY = body(
    SubmittedSchedule, {"contacts": [{"task": "commands", "antenna": "K1", **_PASS}]}, "text/csv", _WORKBOOK
)
ELEMENTS_BODY = {"requestBody": {"required": True, "content": {"application/octet-stream": _FILE}}}


EXPORTED: Responses = {
    200: {
        "content": {
            export.media_type.partition(";")[0]: {"schema": {"type": "string"}}
            for name, export in EXPORTS.items()
            if name != "json"
        }
    }
}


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
        for method, operation in operations.items():
            if is_guarded(path):
                _add_shared_answers(operation, method, path)
            if path.endswith("/schedule"):
                _keep_to_json(operation)
            if any(each["schema"].get("enum") == ["json", "csv"] for each in operation.get("parameters", ())):
                _keep_to_json(operation)
                operation["description"] += " With `format=csv`, the whole list comes as one file."
            _describe_defaults(operation.get("requestBody"), schemas)
    return document


def _keep_to_json(operation: dict[str, Any]) -> None:
    """A generated client reads an operation's answer as one type. Schedules' files are at `export`."""
    hidden = {"format", *Header.model_fields}
    operation["parameters"] = [each for each in operation["parameters"] if each["name"] not in hidden]


def _describe_defaults(node: object, schemas: dict[str, Any]) -> None:
    """Moves the defaults of an input into words, as generators take a field with a `default` for required."""
    if isinstance(node, dict):
        if "$ref" in node:
            _describe_defaults(schemas[node["$ref"].rpartition("/")[2]], schemas)
        for field in node.get("properties", {}).values():
            if (default := field.pop("default", None)) not in (None, []) and "$ref" not in field:
                field["description"] = (
                    f"{field.get('description', '')} Default: `{json.dumps(default)}`.".strip()
                )
    for part in node.values() if isinstance(node, dict) else node if isinstance(node, list) else ():
        _describe_defaults(part, schemas)


def _add_shared_answers(operation: dict[str, Any], method: str, path: str) -> None:
    statuses = [401, 403, 503]
    if method != "get":
        statuses += [412]
    if "requestBody" in operation:
        statuses += [400, 404, 408, 413, 415, 422]
    if "parameters" in operation:
        statuses += [422]
    if "{" in path:
        statuses += [404]
    responses = operation["responses"] | {
        str(status): answer for status, answer in refuses(*statuses).items()
    }
    operation["responses"] = dict(sorted(responses.items()))
    operation["security"] = [{"key": []}, {}]
