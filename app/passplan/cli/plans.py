"""Commands that write a plan from another one: `example` and `derive`."""

from pathlib import Path

import click

from passplan.cli.files import (
    INPUT_FILE,
    OUTPUT_FILE,
    check_writable,
    faults_in,
    load_changes,
    load_plan,
    write_output,
)

_output = click.option(
    "--output",
    "-o",
    type=OUTPUT_FILE,
    default="-",
    help="The plan to write: .json, .yaml or .xlsx. Default: JSON on standard output.",
)


@click.command()
@click.option("--paper", is_flag=True, help="Leave out what the paper's algorithms refuse.")
@_output
def example(paper: bool, output: Path) -> None:
    """Write an example plan: one day at three stations."""
    from passplan.domain.validation.plans import parse_plan
    from passplan.examples import example_plan, paper_plan
    from passplan.formats import plan_writer

    check_writable(output)
    document = paper_plan() if paper else example_plan()
    write_output(output, plan_writer(str(output))(parse_plan(document)))


@click.command()
@click.argument("plan_path", metavar="PLAN", type=INPUT_FILE)
@click.argument("changes_path", metavar="CHANGES", type=INPUT_FILE)
@_output
def derive(plan_path: Path, changes_path: Path, output: Path) -> None:
    """Make a new plan from a plan and some changes.

    CHANGES is JSON or YAML, with such lists as add_tasks, remove_tasks, add_outages and set_goals. It may
    also be a file of stations, a mask, or a table of outages or acquisitions.
    """
    from passplan.domain.derive.plans import derive_plan
    from passplan.formats import plan_writer

    check_writable(output, plan_path, changes_path)
    write = plan_writer(str(output))
    plan = load_plan(plan_path)
    with faults_in(changes_path):
        derived = derive_plan(plan, load_changes(changes_path, plan))
    write_output(output, write(derived))


COMMANDS = [example, derive]
