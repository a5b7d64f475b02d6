"""What the population adds to its own local search, seed by seed and at equal time."""

from collections import Counter
from functools import partial
from unittest.mock import patch

import click

from benchmarks.generator.small import small_plan
from benchmarks.plans import SOURCE_HELP, load_plan, plan_files
from benchmarks.tables import markdown
from passplan.domain.options import SolveOptions
from passplan.domain.plan.model import Plan
from passplan.domain.score.levels import rank_key
from passplan.domain.validation.plans import parse_plan
from passplan.solver import solve
from passplan.solver.search.run import run_swarm


def _row(title: str, plans: list[Plan], seeds: int, limit_s: float) -> list[object]:
    counts = Counter[int]()
    for seed in range(seeds):
        plan, options = plans[seed % len(plans)], SolveOptions(seed=seed, time_limit_s=limit_s)
        swarm = rank_key(plan.rules.objective, solve(plan, options).score)
        with patch("passplan.solver.algorithms.run_swarm", partial(run_swarm, particles=1)):
            alone = rank_key(plan.rules.objective, solve(plan, options).score)
        counts[(swarm > alone) - (swarm < alone)] += 1
    return [title, f"{limit_s:g}", counts[1], counts[0], counts[-1]]


def _dense_plans(count: int) -> list[Plan]:
    """The first small random plans of 30 tasks or more that a default run does not prove."""
    plans, seed = list[Plan](), 0
    while len(plans) < count:
        plan, seed = parse_plan(small_plan(seed)), seed + 1
        if len(plan.tasks) >= 30 and not solve(plan, SolveOptions()).optimal:
            plans.append(plan)
    return plans


@click.command(epilog=SOURCE_HELP)
@click.argument("sources", metavar="[PLAN]...", nargs=-1)
@click.option("--seeds", type=click.IntRange(1), default=20, show_default=True)
@click.option("--limit", "limit_s", type=click.FloatRange(0.1), default=2, show_default=True)
def main(sources: tuple[str, ...], seeds: int, limit_s: float) -> None:
    """Small dense plans, one for each seed, get a tenth of the limit."""
    rows = [_row("Small and dense", _dense_plans(seeds), seeds, limit_s / 10)]
    with plan_files(sources) as paths:
        rows += [_row(path.stem, [load_plan(path)], seeds, limit_s) for path in paths]
    click.echo(markdown(["Plan", "Limit (s)", "Swarm wins", "Ties", "Local search wins"], rows))


if __name__ == "__main__":
    main()
