"""Commands on schedules that already exist: `verify`, `diff` and `export`."""

from pathlib import Path
from typing import Any

import click

from passplan.cli.exports import Exports, export_options
from passplan.cli.failures import printable_lines
from passplan.cli.files import INPUT_FILE, faults_in, load_baseline, load_plan, load_schedule

_plan = click.argument("plan_path", metavar="PLAN", type=INPUT_FILE)
_schedule = click.argument("schedule_path", metavar="SCHEDULE", type=INPUT_FILE)
_as_json = click.option("--json", "as_json", is_flag=True, help="Print the answer as the HTTP API gives it.")


@click.command()
@_plan
@_schedule
@click.option("--baseline", type=INPUT_FILE, metavar="SCHEDULE", help="Also count the changes from this one.")
@_as_json
def verify(plan_path: Path, schedule_path: Path, baseline: Path | None, as_json: bool) -> None:
    """Check a schedule against every rule, and score it.

    SCHEDULE is JSON, YAML, or a CSV export, which a spreadsheet may have saved again.
    Exits with 0 if it is valid, 1 if it breaks a rule, and 2 if a file cannot be used.
    """
    from passplan.cli.summaries import verdict_summary
    from passplan.domain.rules.verify import verify_document

    plan = load_plan(plan_path)
    bookings = load_baseline(baseline, plan).bookings if baseline else None
    with faults_in(schedule_path):
        verdict = verify_document(plan, load_schedule(schedule_path, plan), bookings)
    click.echo(verdict.model_dump_json(indent=1) if as_json else printable_lines(verdict_summary(verdict)))
    if not verdict.valid:
        raise click.exceptions.Exit(1)


@click.command()
@click.argument("before", type=INPUT_FILE)
@click.argument("after", type=INPUT_FILE)
@_as_json
def diff(before: Path, after: Path, as_json: bool) -> None:
    """List what changed between two schedules."""
    from passplan.cli.summaries import difference_summary
    from passplan.domain.schedule.difference import difference

    changes = difference(load_baseline(before, None).bookings, load_baseline(after, None).bookings)
    click.echo(changes.model_dump_json(indent=1) if as_json else printable_lines(difference_summary(changes)))


@click.command()
@_plan
@_schedule
@export_options
def export(plan_path: Path, schedule_path: Path, **given: Any) -> None:
    """Write a schedule as CSV, iCalendar or CCSDS.

    SCHEDULE is JSON or a CSV export, and may have been edited. It is verified against PLAN first.
    """
    from passplan.cli.summaries import verdict_summary
    from passplan.domain.explain.report import report
    from passplan.domain.rules.verify import verify_document
    from passplan.domain.schedule.model import Schedule
    from passplan.domain.schedule.submitted import bookings_of
    from passplan.domain.shapes import parse_as

    exports = Exports(**given)
    if not exports.outputs:
        raise click.UsageError("Missing option '--output'.")
    plan = load_plan(plan_path)
    exports.check(plan, plan_path, schedule_path)
    with faults_in(schedule_path):
        document = load_schedule(schedule_path, plan)
        verdict = verify_document(plan, document)
        if not verdict.valid:
            raise click.ClickException(f"nothing was written. {printable_lines(verdict_summary(verdict))}")
        if exports.has_json() or (isinstance(document, dict) and "solver" in document):
            schedule = parse_as(Schedule, document)
        else:  # The other formats need only what follows from the contacts.
            schedule = Schedule.model_construct(**report(plan, bookings_of(document), None)._asdict())
    exports.write(schedule, plan)


COMMANDS = [verify, diff, export]
