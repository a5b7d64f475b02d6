"""Default runs beside HiGHS, on plans with the objective `value` whose passes run whole."""

from collections.abc import Iterator
from pathlib import Path
from statistics import median

import click

from benchmarks.goals.rival import solve_rival
from benchmarks.plans import load_plan
from benchmarks.tables import markdown, seconds
from passplan.domain.options import SolveOptions
from passplan.domain.rules.verify import verify
from passplan.solver import solve

_RIVAL_LIMIT_S = 120


def _rows(path: Path, seeds: int) -> Iterator[list[str]]:
    """The two take turns, so that a busy machine slows both."""
    plan = load_plan(path)
    runs, rivals = [], []
    for seed in range(1, seeds + 1):
        runs.append(solve(plan, SolveOptions(seed=seed), threads=1))
        rivals.append(solve_rival(plan, _RIVAL_LIMIT_S))
    verdict = verify(plan, rivals[0].bookings or [])
    assert verdict.valid
    values = [run.score.value or 0 for run in runs]
    figures = (median(values), min(values), median(run.bound.value or 0 for run in runs))
    own_s, proved = median(run.solver.seconds for run in runs), sum(run.optimal for run in runs)
    yield [
        path.stem,
        "`swarm`",
        seconds(own_s),
        *(f"{each:,.2f}" for each in figures),
        f"{proved} of {seeds}",
    ]
    total_s, solving_s = median(each.total_s for each in rivals), median(each.solving_s for each in rivals)
    for name, rival_s in (("HiGHS", total_s), ("HiGHS, without building", solving_s)):
        yield [path.stem, name, seconds(rival_s), f"{verdict.score.value:,.2f}", "", "", ""]


@click.command()
@click.argument(
    "paths", metavar="PLAN...", nargs=-1, required=True, type=click.Path(exists=True, path_type=Path)
)
@click.option("--seeds", type=click.IntRange(1), default=5, show_default=True)
def main(paths: tuple[Path, ...], seeds: int) -> None:
    header = ["Plan", "Solver", "Seconds", "Median value", "Worst", "Bound", "Proved"]
    click.echo(markdown(header, [row for path in paths for row in _rows(path, seeds)]))


if __name__ == "__main__":
    main()
