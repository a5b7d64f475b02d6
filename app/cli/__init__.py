"""The `passplan` command. Each command imports what it needs when it runs, so that `--help` is quick."""

from contextlib import suppress
from importlib import import_module

import click

from app.cli import plans, schedules, solve
from app.cli.failures import PlainGroup


@click.group(
    cls=PlainGroup, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100}
)
@click.version_option(package_name="passplan")
def main() -> None:
    """Schedule satellite ground stations.

    \b
    To try it:
      passplan example --output plan.json
      passplan solve plan.json --output schedule.csv
    """


for _command in (solve.solve, *schedules.COMMANDS, *plans.COMMANDS):
    main.add_command(_command)
with suppress(ModuleNotFoundError):
    for _command in import_module("app.cli.convert").COMMANDS:
        main.add_command(_command)
with suppress(ModuleNotFoundError):
    main.add_command(import_module("app.cli.service").serve)
    main.add_command(import_module("app.cli.service").worker)
