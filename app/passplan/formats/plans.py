"""A whole document or plan, from one file and to one."""

from collections.abc import Callable
from pathlib import PurePath
from typing import Any

from passplan.domain.errors import Fault, InvalidInputError, Location, fault
from passplan.domain.plan.model import Plan
from passplan.domain.validation.plans import dump_plan, parse_plan
from passplan.formats.documents.parsing import parse_document
from passplan.formats.documents.yaml_file import write_yaml
from passplan.formats.exports.activities import printable
from passplan.formats.imports.assembly import assemble
from passplan.formats.imports.importing import drafts_of, warn_of_slips
from passplan.formats.imports.names import PlanNames
from passplan.formats.imports.recognition import plan_document_in, read_workbook
from passplan.formats.reading import DEFAULT_LIMITS, File, Limits, Parse, Reading, quoted, refusal
from passplan.formats.tables.grid import tidy
from passplan.formats.tables.sheets import is_workbook
from passplan.formats.text import decode

Warn = Callable[[Fault], None]


def read_document(
    data: bytes, filename: str = "", *, limits: Limits = DEFAULT_LIMITS, warn: Warn | None = None
) -> object:
    """JSON or YAML, in any usual encoding."""
    reading = Reading(limits=limits, offers_options=False)
    document = parse_document(decode(File(filename, data), reading), filename, limits)
    pass_on(reading.warnings, warn)
    return document


def read_plan(
    data: bytes,
    filename: str = "",
    *,
    limits: Limits = DEFAULT_LIMITS,
    warn: Warn | None = None,
    parse: Parse = parse_plan,
) -> Plan:
    """A plan in JSON, YAML or a workbook."""
    file, reading = File(filename, data), Reading(limits=limits, parse=parse, offers_options=False)
    plan = _plan_in(file, reading)
    warn_of_slips(plan, reading)
    pass_on(reading.warnings, warn)
    return plan


def plan_to_update(earlier: File | Plan, reading: Reading) -> Plan:
    if isinstance(earlier, Plan):
        return earlier
    return _plan_in(
        earlier,
        Reading(limits=reading.limits, parse=reading.parse, offers_options=False, warnings=reading.warnings),
    )


def _plan_in(file: File, reading: Reading) -> Plan:
    if not is_workbook(file.data):
        return reading.parse(plan_document_in(decode(file, reading), file.name, reading))
    content = read_workbook(file, reading)
    if content.plan is None:
        raise refusal(file.name, "has no Stations sheet; join it to stations with `POST /v1/imports`")
    return assemble(
        content.plan, drafts_of(content, PlanNames(content.plan), reading), reading, add_satellites=False
    )


def plan_writer(filename: str) -> Callable[[Plan], bytes]:
    """The extension picks the format. `-`, for standard output, is JSON."""
    extension = ".json" if filename == "-" else PurePath(filename).suffix.lower()
    if extension not in _WRITERS:
        raise refusal(filename, f"the extension picks the format, and must be one of {', '.join(_WRITERS)}")
    return _WRITERS[extension]


def pass_on(warnings: list[Fault], warn: Warn | None) -> None:
    if warn:
        for warning in warnings:
            warn(warning)


def _write_json(plan: Plan) -> bytes:
    return plan.model_dump_json(exclude_defaults=True, indent=1).encode() + b"\n"


def _write_yaml(plan: Plan) -> bytes:
    return write_yaml(dump_plan(plan))


def _write_workbook(plan: Plan) -> bytes:
    """Cells cannot hold every id, such as an antenna's with a semicolon. Reading it back shows that."""
    from passplan.formats.exports.workbook import write_workbook  # It loads openpyxl.

    data, written = write_workbook(plan), dump_plan(plan)
    try:
        lost = _first_loss(written, dump_plan(read_plan(data)), ())
    except InvalidInputError as error:
        lost = error.faults[0]
    if lost:
        message = f"a workbook cannot hold {quoted(lost.value)} exactly; write .json or .yaml instead"
        raise refusal(lost.path, message, lost.value)
    return data


def _first_loss(written: Any, read: Any, at: Location) -> Fault | None:
    """A name or a reason may lose its outer spaces, and settings that are all left out may be dropped."""
    if written == read or (at[-1:] in (("name",), ("reason",), ("passes",)) and _is_same_text(written, read)):
        return None
    if isinstance(written, dict) and isinstance(read, dict) and read.keys() <= written.keys():
        parts = ((key, value, read.get(key)) for key, value in written.items())
    elif isinstance(written, list) and isinstance(read, list) and len(written) == len(read):
        parts = ((index, value, read[index]) for index, value in enumerate(written))
    else:
        return fault(at, written, "")
    return next(filter(None, (_first_loss(value, other, (*at, key)) for key, value, other in parts)), None)


def _is_same_text(written: object, read: object) -> bool:
    return tidy(printable(str(written or ""))) == (read or "")


_WRITERS = {".json": _write_json, ".yaml": _write_yaml, ".yml": _write_yaml, ".xlsx": _write_workbook}
