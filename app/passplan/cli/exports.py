"""The options with which a command writes a schedule."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import click

from passplan.cli.files import OUTPUT_FILE, check_writable, write_output

if TYPE_CHECKING:
    from passplan.domain.plan.model import Plan
    from passplan.domain.schedule.model import Schedule
    from passplan.formats import ExportFormat


def export_options(command: Callable[..., None]) -> Callable[..., None]:
    for kind in ("satellite", "antenna", "station"):
        help_text = f"Write only this {kind}'s part. Repeatable."
        command = click.option(f"--{kind}", f"{kind}s", multiple=True, metavar="ID", help=help_text)(command)
    help_text = (
        "Where to write: .json, .csv, .ics or .xml (CCSDS), or - for JSON on standard output. Repeatable."
    )
    return click.option("--output", "-o", "outputs", multiple=True, type=OUTPUT_FILE, help=help_text)(command)


class Exports(NamedTuple):
    outputs: Sequence[Path]
    stations: Sequence[str]
    antennas: Sequence[str]
    satellites: Sequence[str]

    def check(self, plan: "Plan", *inputs: Path) -> None:
        from passplan.formats import Filters, check_filters

        for path in self.outputs:
            check_writable(path, *inputs)
            _format_of(path)
        check_filters(Filters(self.stations, self.antennas, self.satellites), plan)

    def write(self, schedule: "Schedule", plan: "Plan") -> None:
        from passplan.formats import Filters, export_schedule

        filters = Filters(self.stations, self.antennas, self.satellites)
        for path in self.outputs:
            write_output(path, export_schedule(schedule, plan, _format_of(path), filters))


def _format_of(path: Path) -> "ExportFormat":
    from passplan.formats import export_format_of

    return export_format_of(str(path)) if path.suffix else "json"
