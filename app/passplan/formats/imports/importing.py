"""Any mix of plans, task tables and access reports, to one plan."""

from collections.abc import Iterator, Sequence

from passplan.domain.garbage import collector_paused
from passplan.domain.plan.model import Plan
from passplan.domain.validation.plans import dump_plan, parse_plan
from passplan.formats.imports.acquisitions import take_acquisitions
from passplan.formats.imports.assembly import assemble
from passplan.formats.imports.assumed_stations import assumed_resources
from passplan.formats.imports.drafts import Draft, Origin, Span
from passplan.formats.imports.names import PlanNames
from passplan.formats.imports.recognition import NO_RESOURCES, Content, read_resources, recognise
from passplan.formats.imports.task_table import read_tasks
from passplan.formats.options import ImportOptions
from passplan.formats.reading import DEFAULT_LIMITS, File, Imported, Limits, Parse, Reading, within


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
    plan = _join(files, read_resources(resources, reading) if resources else None, reading)
    return Imported(plan, reading.warnings)


def _join(files: Sequence[File], resources: Plan | None, reading: Reading) -> Plan:
    contents = []
    for file in files:
        with reading.going_on():
            contents.append(recognise(file, reading))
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
    ):
        return resources
    resources = resources and take_acquisitions(contents, resources, reading)
    names = PlanNames(resources or NO_RESOURCES)
    drafts = [draft for each in contents for draft in drafts_of(each, names, reading)]
    return assemble(resources or assumed_resources(drafts, reading), drafts, reading)


def drafts_of(content: Content, names: PlanNames, reading: Reading) -> list[Draft]:
    faults_before = len(reading.faults)
    drafts = list(own_tasks(content.plan, content.name)) if content.plan else []
    for table in content.tables(names, reading):
        drafts += read_tasks(table, names, reading)
    if (
        not drafts
        and not content.plan
        and not content.had_acquisitions
        and len(reading.faults) == faults_before
    ):
        reading.warn(content.name, "lists no passes")
    return drafts


def own_tasks(plan: Plan, name: str) -> Iterator[Draft]:
    for index, (task, document) in enumerate(zip(plan.tasks, dump_plan(plan)["tasks"], strict=True)):
        span = None if task.options else Span(*task.span)
        yield Draft(document, Origin(words=within(name, f"tasks[{index}]")), span)
