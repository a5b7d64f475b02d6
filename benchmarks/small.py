"""How often `exact` improves on a default run, on small seeded random plans."""

from collections import Counter
from statistics import median

import click

from benchmarks.generator.mixed import mixed_plan
from benchmarks.generator.small import EXTRAS, small_plan
from benchmarks.tables import markdown, seconds
from passplan.domain.options import SolveOptions
from passplan.domain.score.levels import first_difference, rank_key
from passplan.domain.validation.plans import parse_plan
from passplan.solver import solve

_MIXED = "mixed"  # Up to 12 tasks, with every feature. The other kinds have 10 to 40.
_KINDS = (*EXTRAS, _MIXED)


def _row(extra: str, count: int, limit_s: float) -> list[object]:
    times_s, proved, improved = [], 0, Counter[str]()
    for seed in range(count):
        plan = parse_plan(mixed_plan(seed) if extra == _MIXED else small_plan(seed, extra))
        default = solve(plan, SolveOptions())
        times_s.append(default.solver.seconds)
        proved += default.optimal
        if not default.optimal:
            exact = solve(plan, SolveOptions(algorithm="exact", time_limit_s=limit_s))
            if level := first_difference(plan.rules.objective, default.score, exact.score):
                improved[level.name] += rank_key(plan.rules.objective, exact.score) > rank_key(
                    plan.rules.objective, default.score
                )
    levels = ", ".join(f"{n} on `{name}`" for name, n in improved.most_common() if n)
    return [extra, count, seconds(median(times_s)), proved, levels or "none"]


@click.command()
@click.option(
    "--extra", "extras", type=click.Choice(_KINDS), multiple=True, default=_KINDS, help="Default: all."
)
@click.option("--plans", type=click.IntRange(1), default=1000, show_default=True)
@click.option("--limit-s", type=click.FloatRange(0.1), default=10, show_default=True, help="For `exact`.")
def main(extras: tuple[str, ...], plans: int, limit_s: float) -> None:
    header = ["With", "Plans", "Median run (s)", "Proved by it", "Improved by `exact`"]
    click.echo(markdown(header, [_row(extra, plans, limit_s) for extra in extras]))


if __name__ == "__main__":
    main()
