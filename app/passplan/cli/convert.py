"""Commands that make a plan from other files: `import`, `passes` and `template`."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from passplan.cli.failures import Refusal, printable_lines, refusal
from passplan.cli.files import INPUT_FILE, OUTPUT_FILE, check_writable, warn, write_output

if TYPE_CHECKING:
    from passplan.domain.errors import Fault
    from passplan.domain.plan.model import Plan
    from passplan.formats import File
    from passplan.formats.elements.changes import Refresh

    Converted = tuple[Plan, list[Fault], Refresh | None]

SHOWN_WARNINGS = 200

_RESOURCES_HELP = "A plan with the stations and known satellites, or a list of stations."


def _shared_options(command: Callable[..., None]) -> Callable[..., None]:
    for option in (
        click.option("--encoding", metavar="NAME", help="The code page of files that are not Unicode."),
        click.option(
            "--channel-rates-mbps",
            metavar="RATES",
            help="The downlink channels of satellites that the resources do not list, such as 450,450.",
        ),
        click.option(
            "--kind",
            type=click.Choice(["downlink", "ttc", "combined"]),
            help="The kind of the tasks that state none. Default: downlink.",
        ),
        click.option(
            "--objective",
            type=click.Choice(["tasks", "time", "cost", "data", "value"]),
            help="What the plan asks for; value prefers high passes. Default: the resources', or tasks.",
        ),
        click.option(
            "--output",
            "-o",
            type=OUTPUT_FILE,
            default="-",
            help="The plan to write: .json, .yaml or .xlsx. Default: JSON on standard output.",
        ),
    ):
        command = option(command)
    return command


@click.command("import")
@click.argument("paths", metavar="FILE...", nargs=-1, required=True, type=INPUT_FILE)
@click.option("--resources", type=INPUT_FILE, help=_RESOURCES_HELP)
@_shared_options
@click.option(
    "--timezone", metavar="ZONE", help="The zone of times that state none: UTC, +08:00, Europe/Oslo."
)
@click.option("--date-order", type=click.Choice(["dmy", "mdy", "ymd"]), help="How to read 03/04/2026.")
@click.option("--satellite", metavar="ID", help="The satellite, for files that name none.")
@click.option("--station", metavar="ID", help="The station, for files that name none.")
@click.option(
    "--priority-numbers",
    type=click.Choice(["low-first", "high-first"]),
    help="Whether a priority of 1 comes before 2, or after. The numbers become weights.",
)
@click.option(
    "--column", multiple=True, metavar="TITLE=FIELD", help="What a column means, or `ignore`. Repeatable."
)
@click.option(
    "--update",
    type=INPUT_FILE,
    metavar="PLAN",
    help="The files are a new issue of this plan's passes. Its edits are kept.",
)
def import_files(
    paths: tuple[Path, ...], resources: Path | None, update: Path | None, output: Path, **options: Any
) -> None:
    """Make a plan from task tables, access reports, stations and plans.

    Each FILE is recognised by its content: a table of tasks, stations, masks, outages or acquisitions in CSV,
    JSON or a workbook; a report of STK, GMAT or Gpredict; GeoJSON, KML, .qth or .aem; a CCSDS schedule or a
    calendar; or a plan. Without --resources, the first plan has the stations, or else the tasks do.
    """
    from passplan import formats
    from passplan.domain.shapes import parse_as

    _check_one_base(resources, update)

    def convert() -> "Converted":
        files = list(map(_read, paths))
        given = parse_as(formats.ImportOptions, options | {"column": list(options["column"])})
        if update:
            return formats.update_from_files(files, _read(update), given)
        return *formats.import_files(files, _read(resources) if resources else None, given), None

    _write_plan(convert, output, *paths, *filter(None, [resources]))


@click.command()
@click.argument("paths", metavar="ORBITS...", nargs=-1, required=True, type=INPUT_FILE)
@click.option("--resources", type=INPUT_FILE, help=_RESOURCES_HELP)
@click.option(
    "--update",
    type=INPUT_FILE,
    metavar="PLAN",
    help="Refresh this plan's passes, and keep its priorities, pins and other tasks.",
)
@click.option(
    "--station",
    multiple=True,
    metavar="NAME,LAT,LON[,ALT_M]",
    help="A station with one antenna, such as Kiruna,67.86,20.96. Repeatable.",
)
@click.option("--start", metavar="TIME", required=True, help="From when, such as 2026-04-28T00:00:00Z.")
@click.option("--end", metavar="TIME", required=True, help="Until when.")
@_shared_options
@click.option(
    "--contact-s", metavar="DURATION", help="With --every-h: ask for contacts this long, not for every pass."
)
@click.option("--every-h", metavar="DURATION", help="With --contact-s: one contact in each period this long.")
@click.option(
    "--min-peak-elevation-deg", metavar="ANGLE", help="Leave out the passes that never rise this high."
)
@click.option("--listed-only", is_flag=True, help="Leave out the satellites that the resources do not list.")
def passes(
    paths: tuple[Path, ...], resources: Path | None, update: Path | None, output: Path, **options: Any
) -> None:
    """Make a plan from orbital elements: a task for every pass.

    ORBITS are elements (TLE or OMM) or ephemerides (OEM or STK's .e). The stations come from --station,
    --resources or --update, and need a latitude and a longitude.
    """
    from passplan.domain.shapes import parse_as
    from passplan.formats import PassOptions
    from passplan.formats.elements.prediction import plan_passes

    _check_one_base(resources, update)

    def convert() -> "Converted":
        base = resources or update
        given = parse_as(PassOptions, options | {"station": list(options["station"])})
        return plan_passes(
            list(map(_read, paths)), _read(base) if base else None, given, is_update=bool(update)
        )

    _write_plan(convert, output, *paths, *filter(None, [resources]))  # A plan may be updated in place.


def _check_one_base(resources: Path | None, update: Path | None) -> None:
    if resources and update:
        raise Refusal("give --resources or --update, not both: the plan to update has the stations")


@click.command()
@click.option(
    "--output", "-o", type=OUTPUT_FILE, default="plan.xlsx", show_default=True, help="Where to write."
)
def template(output: Path) -> None:
    """Write a workbook that holds a small plan, to type over."""
    from passplan.formats.exports import workbook

    if output.suffix.lower() != ".xlsx":
        raise Refusal(f"{output}: the template is a workbook, so the name must end in .xlsx")
    if output.exists():
        raise Refusal(f"{output} exists, and may hold your work; remove it or give another --output")
    write_output(output, workbook.template())
    click.echo(f"Wrote {click.format_filename(output)}.", err=True)


def _read(path: Path) -> "File":
    from passplan.formats import File

    with click.open_file(path, "rb") as file:
        return File(click.format_filename(path), file.read())


def _write_plan(convert: Callable[[], "Converted"], output: Path, *inputs: Path) -> None:
    from passplan.cli.summaries import refresh_summary
    from passplan.domain.errors import InvalidInputError
    from passplan.domain.wording import counted
    from passplan.formats import plan_writer
    from passplan.formats.wording import for_command_line

    check_writable(output, *inputs)
    try:
        write = plan_writer(str(output))
        plan, warnings, refresh = convert()
    except InvalidInputError as error:
        raise refusal([for_command_line(fault) for fault in error.faults]) from None
    for warning in warnings[:SHOWN_WARNINGS]:
        warn(warning)
    if len(warnings) > SHOWN_WARNINGS:
        click.echo(f"... and {counted(len(warnings) - SHOWN_WARNINGS, 'more warning')}", err=True)
    write_output(output, write(plan))
    satellites = counted(len({task.satellite for task in plan.tasks}), "satellite")
    where = "" if output == Path("-") else f" to {click.format_filename(output)}"
    click.echo(f"Wrote {counted(len(plan.tasks), 'task')} of {satellites}{where}.", err=True)
    if refresh:
        click.echo(printable_lines(refresh_summary(refresh)), err=True)


COMMANDS = [import_files, passes, template]
