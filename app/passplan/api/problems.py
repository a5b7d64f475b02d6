"""Every error, as an RFC 9457 problem document."""

import logging
from collections.abc import Mapping
from http import HTTPStatus
from typing import Any, Literal

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel, Field
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from passplan.domain.errors import MOST_FAULTS, Fault, InvalidInputError, fault
from passplan.logs import fields
from passplan.network.permissions import ForbiddenError
from passplan.network.skies import NoOrbitError
from passplan.store.errors import (
    ConflictError,
    DatabaseUnavailableError,
    NotFoundError,
    PreconditionFailedError,
    QueueFullError,
)
from passplan.store.records import FailureCode

log = logging.getLogger(__name__)

MEDIA_TYPE = "application/problem+json"
RETRY_SOON = {"Retry-After": "2"}
ProblemCode = Literal[
    "bad_gzip",
    "bad_request",
    "unauthorized",
    "forbidden",
    "origin_not_allowed",
    "host_not_allowed",
    "not_found",
    "method_not_allowed",
    "upload_timed_out",
    "conflict",
    "cancelled",
    "precondition_failed",
    "body_too_large",
    "unsupported_media_type",
    "unsupported_encoding",
    "queue_full",
    "predictions_busy",
    "database_unavailable",
    "helper_lost",
    "uploads_busy",
    "starting",
    "stopping",
    FailureCode,
]
_ROUTING: dict[int, tuple[ProblemCode, str]] = {
    404: ("not_found", "There is no such route; see /docs."),
    405: ("method_not_allowed", "This route takes another method; see /docs."),
}


class Problem(BaseModel):
    type: str = "about:blank"
    title: str
    status: int
    detail: str
    code: ProblemCode = Field(description="A stable name for the cause.")
    errors: list[Fault] | None = Field(None, description=f"In a 422: the first {MOST_FAULTS:,} faults.")
    more_errors: bool | None = Field(None, description="True if the input has more faults than those.")
    job: str | None = Field(None, description="From `/v1/solve`: the job that gave no schedule.")


class ProblemError(HTTPException):
    """Holds its document as bytes, so that a long list of faults is written where it was found."""

    def __init__(self, status: int, body: bytes, headers: Mapping[str, str] | None) -> None:
        super().__init__(status, headers=headers)
        self.body = body

    def response(self) -> Response:
        return Response(self.body, self.status_code, self.headers, MEDIA_TYPE)


def problem(
    status: int, code: ProblemCode, detail: str, headers: Mapping[str, str] | None = None, **more: Any
) -> ProblemError:
    title = HTTPStatus(status).phrase
    document = Problem(type="about:blank", title=title, status=status, detail=detail, code=code, **more)
    return ProblemError(status, document.model_dump_json(exclude_unset=True).encode(), headers)


def invalid_input(faults: list[Fault], **more: Any) -> ProblemError:
    detail = f"{faults[0].path or 'input'}: {faults[0].message}"
    if len(faults) > MOST_FAULTS:
        faults, more["more_errors"] = faults[:MOST_FAULTS], True
    if len(faults) > 1:
        detail += f" (and {'over ' * ('more_errors' in more)}{len(faults) - 1:,} more)"
    errors = [Fault(path=found.path, value=found.value, message=found.message) for found in faults]
    return problem(422, "invalid_input", detail, errors=errors, **more)


def _parameter_fault(found: dict[str, Any]) -> Fault:
    place, message = found["loc"][1:], found["msg"].removeprefix("Value error, ")
    if found["type"] == "missing":
        return fault(place, None, "this field is required")
    if found["type"] == "extra_forbidden":
        message = f"unknown parameter {place[-1]!a}"
    return fault(place, found["input"], message)


def as_problem(error: Exception) -> ProblemError:
    match error:
        case ProblemError():
            return error
        case InvalidInputError():
            return invalid_input(error.faults)
        case RequestValidationError():
            return invalid_input([_parameter_fault(found) for found in error.errors()])
        case NotFoundError():
            return problem(404, "not_found", str(error))
        case ForbiddenError():
            return problem(403, "forbidden", str(error))
        case ConflictError() | NoOrbitError():
            return problem(409, "conflict", str(error))
        case PreconditionFailedError():
            return problem(412, "precondition_failed", str(error))
        case QueueFullError():
            return problem(429, "queue_full", str(error), RETRY_SOON)
        case DatabaseUnavailableError():
            log.warning("The database is unavailable", extra=fields(cause=str(error)))
            return problem(503, "database_unavailable", "The database is unavailable. Try again.", RETRY_SOON)
        case HTTPException():
            code, detail = _ROUTING.get(error.status_code, ("bad_request", error.detail))
            return problem(error.status_code, code, detail, error.headers)
    return problem(400, "bad_request", "The request ended before its body did.")


def handle_errors(api: FastAPI) -> None:
    async def handle(request: Request, error: Exception) -> Response:
        return as_problem(error).response()

    for kind in (
        HTTPException,
        InvalidInputError,
        RequestValidationError,
        NotFoundError,
        ForbiddenError,
        ConflictError,
        NoOrbitError,
        PreconditionFailedError,
        QueueFullError,
        DatabaseUnavailableError,
        ClientDisconnect,
    ):
        api.add_exception_handler(kind, handle)
