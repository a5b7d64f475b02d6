"""The CPU-bound part of each route, for `offload`: bytes and stored documents in and out."""

import json
import re
from collections.abc import Callable
from functools import partial

from passplan import formats
from passplan.api.bodies import Body
from passplan.domain.derive import plans as derive
from passplan.domain.errors import Fault
from passplan.domain.options import SolveOptions
from passplan.domain.plan.model import Plan
from passplan.domain.rules import verify
from passplan.domain.schedule import difference
from passplan.domain.schedule.submitted import bookings_of
from passplan.domain.shapes import Model, parse_as
from passplan.domain.validation import jobs
from passplan.domain.validation.plans import parse_plan
from passplan.formats.reading import refusal
from passplan.limits import check_bytes, check_document, check_options, check_plan, check_text, file_limits
from passplan.settings import Limits
from passplan.store.documents import (
    PackedPlan,
    Stored,
    pack_plan,
    unpack_baseline,
    unpack_bookings,
    unpack_plan,
    unpack_schedule,
)

MAX_WARNINGS = 1000
_CURL_HINT = "with curl, send a file as --data-binary @FILE"
# What `curl -d` sends for a file name with no @, or for a YAML file, whose line ends it drops.
_ONE_LINE_OF_TEXT = re.compile(rb"[\w./~#][^\r\n\0]*")


def abridged(warnings: list[Fault], most: int) -> list[Fault]:
    rest = [Fault(path="", message="there are more warnings than these")] if len(warnings) > most else []
    return warnings[:most] + rest


def admit_plan(plan: Plan, limits: Limits, stored: Plan | None = None) -> PackedPlan:
    """`stored` is the plan that it was made from, if any."""
    check_text(plan, limits, stored)
    check_plan(plan, limits)
    return pack_plan(plan)


def parse_within(limits: Limits, document: object) -> Plan:
    check_document(document, limits)
    return parse_plan(document)


def read_plan(body: Body, limits: Limits) -> tuple[PackedPlan, list[Fault]]:
    plan, warnings = _read_plan(body, limits)
    return admit_plan(plan, limits), warnings


def derive_plan(parent: Stored, body: Body, limits: Limits) -> tuple[PackedPlan, list[Fault]]:
    stored = unpack_plan(parent)
    changes, warnings = read_changes(body, lambda: stored, limits)
    return admit_plan(derive.derive_plan(stored, changes), limits, stored), warnings


def read_changes(body: Body, resources: Callable[[], Plan], limits: Limits) -> tuple[object, list[Fault]]:
    warnings: list[Fault] = []
    data = content_of(body, limits)
    document = formats.read_changes(data, "", resources, limits=file_limits(limits), warn=warnings.append)
    check_document(document, limits)
    return document, abridged(warnings, MAX_WARNINGS)


def read_as(model: type[Model], body: Body, limits: Limits) -> Model:
    return parse_as(model, read_document(body, limits))


def read_options(body: Body, task_count: int, limits: Limits) -> SolveOptions:
    document = read_document(body, limits) if body.first_mark else None
    options = parse_as(SolveOptions, {} if document is None else document)
    check_options(options, task_count, limits)
    return options


def check_needs_plan(options: SolveOptions) -> bool:
    """Other options suit any valid plan, so their jobs are queued without parsing it again."""
    return options.algorithm.startswith("paper-") or options.freeze_before is not None


def check_job(plan: Stored, options: SolveOptions, baseline: Stored | None) -> None:
    jobs.check_job(unpack_plan(plan), options, unpack_baseline(baseline))


def read_plan_to_solve(
    body: Body, options: SolveOptions, baseline: Stored | None, limits: Limits
) -> tuple[PackedPlan, list[Fault]]:
    plan, warnings = _read_plan(body, limits)
    check_options(options, len(plan.tasks), limits)
    packed = admit_plan(plan, limits)
    jobs.check_job(plan, options, unpack_baseline(baseline))
    return packed, warnings


def verify_schedule(
    stored: Stored, body: Body, baseline: Stored | None, limits: Limits
) -> tuple[bytes, list[Fault]]:
    plan = unpack_plan(stored)
    document, warnings = _read_schedule(body, plan, limits)
    return verify.verify_document(
        plan, document, unpack_baseline(baseline)
    ).model_dump_json().encode(), warnings


def read_baseline(
    stored: Stored, body: Body, options: SolveOptions, limits: Limits
) -> tuple[Stored, list[Fault]]:
    plan = unpack_plan(stored)
    check_options(options, len(plan.tasks), limits)
    document, warnings = _read_schedule(body, plan, limits)
    jobs.check_job(plan, options, bookings_of(document))
    return Stored.of(json.dumps(document)), warnings


def _read_schedule(body: Body, plan: Plan, limits: Limits) -> tuple[object, list[Fault]]:
    data = content_of(body, limits)
    warnings: list[Fault] = []
    document = formats.read_schedule(data, plan=plan, limits=file_limits(limits), warn=warnings.append)
    check_document(document, limits)
    return document, warnings


def export(
    schedule: Stored,
    plan: Stored,
    format: formats.ExportFormat,
    filters: formats.Filters,
    header: formats.Header,
) -> bytes:
    return formats.export_schedule(unpack_schedule(schedule), unpack_plan(plan), format, filters, header)


def compare(before: Stored, after: Stored) -> bytes:
    return difference.difference(unpack_bookings(before), unpack_bookings(after)).model_dump_json().encode()


def read_document(body: Body, limits: Limits) -> object:
    data = content_of(body, limits)
    document = formats.read_document(data, limits=file_limits(limits))
    check_document(document, limits)
    return document


def _read_plan(body: Body, limits: Limits) -> tuple[Plan, list[Fault]]:
    data = content_of(body, limits)
    if _ONE_LINE_OF_TEXT.fullmatch(data):
        raise refusal("", f"is one line of text, not a plan; {_CURL_HINT}")
    warnings: list[Fault] = []
    parse = partial(parse_within, limits)
    plan = formats.read_plan(data, limits=file_limits(limits), warn=warnings.append, parse=parse)
    return plan, abridged(warnings, MAX_WARNINGS)


def content_of(body: Body, limits: Limits) -> bytes:
    data = body.read()
    if not data or data.isspace():
        raise refusal("", f"is empty; {_CURL_HINT}")
    if data.startswith(b"\x1f\x8b"):
        raise refusal("", "is gzipped; add the header `Content-Encoding: gzip`")
    check_bytes(data, limits)
    return data
