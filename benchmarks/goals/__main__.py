"""`swarm` at several time limits beside HiGHS, on plans with goals whose passes run whole."""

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

_LIMITS_S = (None, 1, 2, 10)


def _rows(path: Path, seeds: int, rival_s: float) -> Iterator[list[str]]:
    plan = load_plan(path)
    level = "cost" if plan.rules.objective == "cost" else "shortfall"
    for limit_s in _LIMITS_S:
        runs = [solve(plan, SolveOptions(seed=seed, time_limit_s=limit_s)) for seed in range(1, seeds + 1)]
        figures = [median(getattr(getattr(run, part), level) for run in runs) for part in ("score", "bound")]
        name = f"`swarm`, {f'{limit_s} s' if limit_s else 'no limit'}"
        worst = max(run.score.shortfall or 0 for run in runs)
        taken_s = seconds(median(run.solver.seconds for run in runs))
        yield [path.stem, name, taken_s, f"`{level}`", *(f"{each:,}" for each in figures), str(worst)]
    bookings, taken, _ = solve_rival(plan, rival_s)
    verdict = None if bookings is None else verify(plan, bookings)
    assert verdict is None or verdict.valid
    found = (
        [f"{getattr(verdict.score, level):,}", "", str(verdict.score.shortfall)]
        if verdict
        else ["none", "", ""]
    )
    yield [path.stem, "HiGHS", seconds(taken), f"`{level}`", *found]


@click.command()
@click.argument(
    "paths", metavar="PLAN...", nargs=-1, required=True, type=click.Path(exists=True, path_type=Path)
)
@click.option("--seeds", type=click.IntRange(1), default=5, show_default=True)
@click.option("--rival-s", type=click.FloatRange(1), default=60, show_default=True)
def main(paths: tuple[Path, ...], seeds: int, rival_s: float) -> None:
    header = ["Plan", "Solver", "Seconds", "Level", "Median", "Bound", "Worst shortfall"]
    click.echo(markdown(header, [row for path in paths for row in _rows(path, seeds, rival_s)]))


if __name__ == "__main__":
    main()
