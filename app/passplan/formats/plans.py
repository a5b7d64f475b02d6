"""A whole document or plan, from one file and to one."""

from collections.abc import Callable
from pathlib import PurePath

from passplan.domain.errors import Fault, InvalidInputError
from passplan.domain.plan.model import Plan
from passplan.domain.validation.plans import dump_plan, parse_plan
from passplan.formats.documents.parsing import parse_document
from passplan.formats.documents.yaml_file import write_yaml
from passplan.formats.imports.assembly import assemble
from passplan.formats.imports.importing import drafts_of
from passplan.formats.imports.names import PlanNames
from passplan.formats.imports.recognition import read_workbook
from passplan.formats.reading import DEFAULT_LIMITS, File, Limits, Parse, Reading, refusal
from passplan.formats.tables.sheets import is_workbook
from passplan.formats.text import decode

Warn = Callable[[Fault], None]


def read_document(
    data: bytes, filename: str = "", *, limits: Limits = DEFAULT_LIMITS, warn: Warn | None = None
) -> object:
    """JSON or YAML, in any usual encoding."""
    reading = Reading(limits=limits)
    document = parse_document(decode(File(filename, data), reading), filename, limits)
    _pass_on(reading.warnings, warn)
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
    if not is_workbook(data):
        return parse(read_document(data, filename, limits=limits, warn=warn))
    reading = Reading(limits=limits, parse=parse)
    content = read_workbook(File(filename, data), reading)
    if content.plan is None:
        raise refusal(filename, "has no Stations sheet; join it to stations with `passplan import`")
    drafts = drafts_of(content, PlanNames(content.plan), reading)
    plan = assemble(content.plan, drafts, reading, add_satellites=False)
    _pass_on(reading.warnings, warn)
    return plan


def plan_writer(filename: str) -> Callable[[Plan], bytes]:
    """The extension picks the format. `-`, for standard output, is JSON."""
    extension = ".json" if filename == "-" else PurePath(filename).suffix.lower()
    if extension not in _WRITERS:
        raise refusal(filename, f"the extension picks the format, and must be one of {', '.join(_WRITERS)}")
    return _WRITERS[extension]


def _pass_on(warnings: list[Fault], warn: Warn | None) -> None:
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

    data = write_workbook(plan)
    try:
        if read_plan(data) == plan:
            return data
    except InvalidInputError:
        pass
    raise refusal(
        "", "a workbook cannot hold this plan's ids and names exactly; write .json or .yaml instead"
    )


_WRITERS = {".json": _write_json, ".yaml": _write_yaml, ".yml": _write_yaml, ".xlsx": _write_workbook}
