"""Default runs beside those of another installation of passplan, such as the last release."""

import subprocess
import sys
from pathlib import Path
from statistics import median
from typing import NamedTuple

import click

from benchmarks.plans import SOURCE_HELP, load_plan, plan_files
from benchmarks.tables import markdown, seconds
from passplan.domain.schedule.model import Schedule
from passplan.domain.score.levels import Objective, Score, first_difference, rank_key


class _Side(NamedTuple):
    scores: list[Score]  # The worst first.
    seconds: float  # The median.


def _solved(command: list[str], path: Path, seed: int) -> Schedule:
    run = subprocess.run([*command, "solve", str(path), "--seed", str(seed)], capture_output=True, check=True)
    return Schedule.model_validate_json(run.stdout)


def _sides(path: Path, objective: Objective, other: Path, seeds: int) -> list[_Side]:
    """This installation and the other. They take turns to go first, which cancels slow drifts."""
    commands = [[sys.executable, "-m", "passplan"], [str(other)]]
    runs: list[list[Schedule]] = [[], []]
    for seed in range(1, seeds + 1):
        for side in (seed % 2, 1 - seed % 2):
            runs[side].append(_solved(commands[side], path, seed))
    return [
        _Side(
            sorted((run.score for run in side), key=lambda score: rank_key(objective, score)),
            median(run.solver.seconds for run in side),
        )
        for side in runs
    ]


def _verdict(objective: Objective, ours: list[Score], theirs: list[Score]) -> str:
    """Our median beside the other's. It is only better or worse if it is beyond all the other's seeds."""
    own, other = ours[len(ours) // 2], theirs[len(theirs) // 2]
    level = first_difference(objective, own, other)
    if level is None:
        return "same"
    word = "within the spread"
    if rank_key(objective, own) > rank_key(objective, theirs[-1]):
        word = "better"
    if rank_key(objective, own) < rank_key(objective, theirs[0]):
        word = "WORSE"
    return f"{word}: `{level.name}` {getattr(own, level.name):,} against {getattr(other, level.name):,}"


@click.command(epilog=SOURCE_HELP)
@click.argument("other", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.argument("sources", metavar="PLAN...", nargs=-1, required=True)
@click.option("--seeds", type=click.IntRange(1), default=5, show_default=True)
def main(other: Path, sources: tuple[str, ...], seeds: int) -> None:
    """Compare scores and `solver.seconds` with those of OTHER, which is the path of a `passplan` command."""
    rows = []
    with plan_files(sources) as paths:
        for path in paths:
            objective = load_plan(path).rules.objective
            ours, theirs = _sides(path, objective, other, seeds)
            verdict = _verdict(objective, ours.scores, theirs.scores)
            rows.append((path.stem, verdict, ours.seconds, theirs.seconds))
    rows.append(("All", "", sum(row[2] for row in rows), sum(row[3] for row in rows)))
    cells = [
        [*words, seconds(own_s), seconds(other_s), f"{own_s / other_s:.2f}"]
        for *words, own_s, other_s in rows
    ]
    click.echo(markdown(["Plan", "Median score", "This (s)", "Other (s)", "Ratio"], cells))


if __name__ == "__main__":
    main()
