"""What the population adds to its own local search, seed by seed and at equal time."""

from collections import Counter
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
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
from passplan.solver.algorithms import search

_VARIANTS: dict[str, Callable[[], AbstractContextManager[object]]] = {
    "local search": lambda: patch("passplan.solver.algorithms.search", partial(search, crossover=False)),
    "no PSO step": lambda: patch("passplan.solver.search.rounds._ITERATIONS", 1),
}


def _row(title: str, plans: list[Plan], seeds: int, limit_s: float) -> list[str]:
    counts = {name: Counter[int]() for name in _VARIANTS}
    for seed in range(seeds):
        plan, ranks = plans[seed % len(plans)], {}
        for name in ("swarm", *_VARIANTS):
            with _VARIANTS[name]() if name in _VARIANTS else nullcontext():
                score = solve(plan, SolveOptions(seed=seed, time_limit_s=limit_s)).score
            ranks[name] = rank_key(plan.rules.objective, score)
        for name, count in counts.items():
            count[(ranks["swarm"] > ranks[name]) - (ranks["swarm"] < ranks[name])] += 1
    return [title, f"{limit_s:g}", *(f"{count[1]}, {count[0]}, {count[-1]}" for count in counts.values())]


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
    click.echo(
        markdown(["Plan", "Limit (s)", *(f"Wins, ties, losses to {name}" for name in _VARIANTS)], rows)
    )


if __name__ == "__main__":
    main()
