"""Default runs beside those of another installation of passplan, such as the last release."""

import subprocess
import sys
from pathlib import Path
from statistics import median

import click

from benchmarks.plans import SOURCE_HELP, load_plan, plan_files
from benchmarks.tables import markdown, seconds
from passplan.domain.schedule.model import Schedule
from passplan.domain.score.levels import first_difference, rank_key


def _solved(command: list[str], path: Path) -> Schedule:
    run = subprocess.run([*command, "solve", str(path)], capture_output=True, check=True)
    return Schedule.model_validate_json(run.stdout)


def _row(path: Path, other: Path, repeats: int) -> list[str]:
    """The two take turns to go first. The ratio is the median over pairs, which cancels slow drifts."""
    commands = [[sys.executable, "-m", "passplan"], [str(other)]]
    runs: list[list[Schedule]] = [[], []]
    for repeat in range(repeats):
        for side in (repeat % 2, 1 - repeat % 2):
            runs[side].append(_solved(commands[side], path))
    ours_s, theirs_s = ([run.solver.seconds for run in side] for side in runs)
    ratio = median(ours / theirs for ours, theirs in zip(ours_s, theirs_s, strict=True))
    objective, (ours, theirs) = load_plan(path).rules.objective, (side[0] for side in runs)
    if level := first_difference(objective, ours.score, theirs.score):
        is_better = rank_key(objective, ours.score) > rank_key(objective, theirs.score)
        verdict = f"{'better' if is_better else 'WORSE'} on `{level.name}`"
    else:
        verdict = "same"
    return [path.stem, verdict, seconds(median(ours_s)), seconds(median(theirs_s)), f"{ratio:.2f}"]


@click.command(epilog=SOURCE_HELP)
@click.argument("other", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.argument("sources", metavar="PLAN...", nargs=-1, required=True)
@click.option("--repeats", type=click.IntRange(1), default=7, show_default=True)
def main(other: Path, sources: tuple[str, ...], repeats: int) -> None:
    """Compare scores and `solver.seconds` with those of OTHER, which is the path of a `passplan` command."""
    with plan_files(sources) as paths:
        rows = [_row(path, other, repeats) for path in paths]
    click.echo(markdown(["Plan", "Score", "This (s)", "Other (s)", "Ratio"], rows))


if __name__ == "__main__":
    main()
