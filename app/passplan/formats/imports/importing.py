"""Any mix of plans, task tables and access reports, to one plan."""

from collections.abc import Sequence

from passplan.domain.explain.idle import plain_slips
from passplan.domain.garbage import collector_paused
from passplan.domain.plan.model import Plan
from passplan.domain.validation.plans import parse_plan
from passplan.formats.imports.assembly import assemble
from passplan.formats.imports.assumed_stations import assumed_resources
from passplan.formats.imports.drafts import Draft, own_tasks
from passplan.formats.imports.names import PlanNames
from passplan.formats.imports.recognition import Content, read_resources, recognise_all, take_resource_tables
from passplan.formats.imports.resources import NO_RESOURCES, Records, with_records
from passplan.formats.imports.task_table import read_tasks
from passplan.formats.options import ImportOptions
from passplan.formats.reading import DEFAULT_LIMITS, File, Imported, Limits, Parse, Reading


@collector_paused()
def import_files(
    files: Sequence[File],
    resources: File | Plan | None,
    options: ImportOptions,
    limits: Limits = DEFAULT_LIMITS,
    parse: Parse = parse_plan,
) -> Imported:
    """Without `resources`, the first plan among the files supplies the stations, or else the tasks do."""
    reading = Reading(options, limits, parse)
    base = read_resources(resources, reading) if resources else None
    plan = join_files(files, base, reading)
    if base and base.predicted:  # They are of tasks that are not kept.
        plan = plan.model_copy(update={"predicted": []})
    warn_of_slips(plan, reading)
    return Imported(plan, reading.warnings)


def warn_of_slips(plan: Plan, reading: Reading) -> None:
    reading.warnings += plain_slips(plan)


def join_files(files: Sequence[File], resources: Plan | None, reading: Reading) -> Plan:
    contents = recognise_all(files, reading)
    plans = [content for content in contents if content.plan]
    if resources is None and plans:
        resources = plans.pop(0).plan
    for content in plans:
        reading.warn(
            content.name, "only its tasks are taken; the stations and satellites come from elsewhere"
        )
    if (
        resources
        and len(files) == len(contents) == 1
        and contents[0].plan is resources
        and not contents[0].grids
        and not reading.options.objective
    ):
        reading.raise_faults()
        return resources
    records = take_resource_tables(contents, resources or NO_RESOURCES, reading)
    is_assumed = resources is None and "Stations" not in records
    base = resources or NO_RESOURCES
    if records and not is_assumed:
        base = _with_tables(base, records, reading)
    names = PlanNames(base)
    drafts = [draft for each in contents for draft in drafts_of(each, names, reading)]
    if is_assumed:
        base = assumed_resources(drafts, reading)
        base = _with_tables(base, records, reading) if records else base
    return assemble(base, drafts, reading)


def _with_tables(base: Plan, records: Records, reading: Reading) -> Plan:
    reading.raise_faults()  # With a station's row unread, each of its tasks would be a fault too.
    return with_records(base, records, "resources", reading)


def drafts_of(content: Content, names: PlanNames, reading: Reading) -> list[Draft]:
    faults_before = len(reading.faults)
    drafts = list(own_tasks(content.plan, content.name)) if content.plan else []
    for table in content.tables(names, reading):
        drafts += read_tasks(table, names, reading)
    if not drafts and not content.plan and not content.had_resources and len(reading.faults) == faults_before:
        reading.warn(content.name, "lists no passes")
    return drafts
