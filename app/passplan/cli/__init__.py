"""The `passplan` command. Each command imports what it needs when it runs, so that `--help` is quick."""

import click

from passplan.cli import convert, plans, schedules, service, solve
from passplan.cli.failures import PlainGroup


def _show_version(context: click.Context, _option: click.Parameter, wanted: bool) -> None:
    if wanted:
        from importlib.metadata import distributions

        installed = next(iter(distributions(name="passplan")), None)
        click.echo(f"passplan {installed.version if installed else '(run from its source, not installed)'}")
        context.exit()


@click.group(
    cls=PlainGroup, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100}
)
@click.option(
    "--version",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_show_version,
    help="Show the version.",
)
def main() -> None:
    """Schedule satellite ground stations.

    \b
    To try it:
      passplan example --output plan.json
      passplan solve plan.json --output schedule.csv
    """


for _command in (
    solve.solve,
    service.serve,
    service.worker,
    service.backup,
    *schedules.COMMANDS,
    *plans.COMMANDS,
    *convert.COMMANDS,
):
    main.add_command(_command)
