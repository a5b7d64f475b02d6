"""How far the score and the bound get within a time limit, on the first level that is left open."""

from pathlib import Path
from statistics import median

import click

from benchmarks.plans import SOURCE_HELP, load_plan, plan_files
from benchmarks.tables import markdown
from passplan.domain.options import SolveOptions
from passplan.domain.score.levels import first_difference
from passplan.solver import solve


def _row(path: Path, seeds: int, limit_s: float) -> list[str]:
    plan = load_plan(path)
    runs = [solve(plan, SolveOptions(seed=seed, time_limit_s=limit_s)) for seed in range(1, seeds + 1)]
    open_levels = (first_difference(plan.rules.objective, run.score, run.bound) for run in runs)
    level = next(filter(None, open_levels), None)
    if level is None:
        return [path.stem, "none", "", "", ""]
    scores = [getattr(run.score, level.name) for run in runs]
    bound = median(getattr(run.bound, level.name) for run in runs)
    spread = f"{min(scores):,} to {max(scores):,}"
    return [path.stem, f"`{level.name}`", f"{median(scores):,}", spread, f"{bound:,}"]


@click.command(epilog=SOURCE_HELP)
@click.argument("sources", metavar="PLAN...", nargs=-1, required=True)
@click.option("--seeds", type=click.IntRange(1), default=5, show_default=True)
@click.option("--limit-s", type=click.FloatRange(0.1), default=15, show_default=True)
def main(sources: tuple[str, ...], seeds: int, limit_s: float) -> None:
    with plan_files(sources) as paths:
        rows = [_row(path, seeds, limit_s) for path in paths]
    click.echo(markdown(["Plan", "Open level", "Median", "All seeds", "Median bound"], rows))


if __name__ == "__main__":
    main()
