"""Commands that write a plan from another one: `example` and `derive`."""

from pathlib import Path

import click

from app.cli.failures import Refusal
from app.cli.files import (
    INPUT_FILE,
    OUTPUT_FILE,
    check_writable,
    faults_in,
    load_document,
    load_plan,
    write_json,
    write_output,
)

_output = click.option(
    "--output", "-o", type=OUTPUT_FILE, default="-", help="The JSON file to write. Default: standard output."
)


def _check_output(output: Path, *inputs: Path) -> None:
    if output.suffix.lower() not in ("", ".json"):
        raise Refusal(f"{output}: the plan is written as JSON, so the name must end in .json")
    check_writable(output, *inputs)


@click.command()
@_output
def example(output: Path) -> None:
    """Write an example plan: one day at three stations."""
    from app.examples import example_file

    _check_output(output)
    write_output(output, example_file("day"))


@click.command()
@click.argument("plan_path", metavar="PLAN", type=INPUT_FILE)
@click.argument("changes_path", metavar="CHANGES", type=INPUT_FILE)
@_output
def derive(plan_path: Path, changes_path: Path, output: Path) -> None:
    """Make a new plan from a plan and some changes.

    CHANGES is JSON or YAML, with any of: add_tasks, replace_tasks, remove_tasks, add_outages, name.
    """
    from app.domain.derive import derive_plan
    from app.domain.validation import dump_plan

    _check_output(output, plan_path, changes_path)
    plan = load_plan(plan_path)
    with faults_in(changes_path):
        derived = derive_plan(plan, load_document(changes_path))
    write_json(output, dump_plan(derived))


COMMANDS = [example, derive]
