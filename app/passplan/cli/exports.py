"""The options with which a command writes a schedule."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import click

from passplan.cli.files import OUTPUT_FILE, check_writable, write_output

if TYPE_CHECKING:
    from passplan.domain.plan.model import Plan
    from passplan.domain.schedule.model import Schedule
    from passplan.formats import ExportFormat, Header


def export_options(command: Callable[..., None]) -> Callable[..., None]:
    for option in (
        click.option(
            "--ccsds-status",
            type=click.Choice(["OPERATIONAL", "PROVISIONAL", "TEST", "OTHER"], case_sensitive=False),
            metavar="STATUS",
            help="OPERATIONAL (default), PROVISIONAL, TEST or OTHER.",
        ),
        click.option(
            "--ccsds-version",
            type=click.IntRange(1, 2**31 - 1),
            metavar="N",
            help="Default: 1 more than the re-plans so far.",
        ),
        click.option(
            "--ccsds-organization", metavar="NAME", help="Who issues the CCSDS file. Default: passplan."
        ),
    ):
        command = option(command)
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
    ccsds_organization: str | None
    ccsds_version: int | None
    ccsds_status: str | None

    def has_json(self) -> bool:
        return any(_format_of(path) == "json" for path in self.outputs)

    def check(self, plan: "Plan", *inputs: Path) -> None:
        from passplan.formats import Filters, check_filters

        for path in self.outputs:
            check_writable(path, *inputs)
            _format_of(path)
        check_filters(Filters(self.stations, self.antennas, self.satellites), plan)
        self._header()

    def write(self, schedule: "Schedule", plan: "Plan") -> None:
        from passplan.formats import Filters, export_schedule

        filters = Filters(self.stations, self.antennas, self.satellites)
        for path in self.outputs:
            write_output(path, export_schedule(schedule, plan, _format_of(path), filters, self._header()))

    def _header(self) -> "Header":
        from passplan.domain.shapes import parse_as
        from passplan.formats import Header

        return parse_as(Header, {name: getattr(self, name) for name in Header.model_fields})


def _format_of(path: Path) -> "ExportFormat":
    from passplan.formats import export_format_of

    return export_format_of(str(path)) if path.suffix else "json"
