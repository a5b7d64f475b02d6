"""What comes down on a plan with storage: by the objective `time`, by `data`, and with trimming too."""

from pathlib import Path
from statistics import median

import click

from benchmarks.plans import load_plan
from benchmarks.tables import markdown
from passplan.domain.options import SolveOptions
from passplan.domain.plan.model import Plan
from passplan.solver import solve


def _row(title: str, plan: Plan, seeds: int, limit_s: float) -> list[str]:
    runs = [solve(plan, SolveOptions(seed=seed, time_limit_s=limit_s)) for seed in range(1, seeds + 1)]
    down, lost = (
        median(sum(getattr(each, key) for each in run.storage) for run in runs)
        for key in ("brought_down_gbit", "lost_gbit")
    )
    bounds = [run.bound.data_gbit for run in runs if run.bound.data_gbit]
    return [title, f"{down:,.0f}", f"{lost:,.0f}", f"{median(bounds):,.0f}" if bounds else ""]


@click.command()
@click.argument("path", metavar="PLAN", type=click.Path(exists=True, path_type=Path))
@click.option("--seeds", type=click.IntRange(1), default=5, show_default=True)
@click.option("--limit-s", type=click.FloatRange(0.1), default=10, show_default=True)
def main(path: Path, seeds: int, limit_s: float) -> None:
    plan = load_plan(path)
    imagers = [satellite.model_copy(update={"imaging": True}) for satellite in plan.satellites]
    plans = {
        "`time`": plan.model_copy(update={"rules": plan.rules.model_copy(update={"objective": "time"})}),
        "`data`": plan,
        "`data`, with trimming": plan.model_copy(update={"satellites": imagers}),
    }
    rows = [_row(title, each, seeds, limit_s) for title, each in plans.items()]
    click.echo(markdown(["Objective", "Brought down, Gbit", "Lost, Gbit", "Bound"], rows))


if __name__ == "__main__":
    main()
