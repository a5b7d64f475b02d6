"""Hours and fairness on plans such as SatNet's weeks, where each mission asks for more than there is."""

from pathlib import Path
from statistics import fmean, median

import click

from benchmarks.plans import load_plan
from benchmarks.tables import markdown, seconds
from passplan.domain.options import SolveOptions
from passplan.domain.schedule.model import Schedule
from passplan.solver import solve


def _figures(schedule: Schedule) -> tuple[float, float, float, float]:
    unmet = [1 - each.granted_s / each.asked_s for each in schedule.load.satellites if each.asked_s]
    return (
        schedule.solver.seconds,
        schedule.score.contact_s / 3600,
        fmean(u * u for u in unmet) ** 0.5,
        max(unmet),
    )


def _row(path: Path, seeds: int, limit_s: float) -> list[str]:
    plan = load_plan(path)
    runs = [
        _figures(solve(plan, SolveOptions(seed=seed, time_limit_s=limit_s))) for seed in range(1, seeds + 1)
    ]
    taken_s, hours, rms, worst = map(median, zip(*runs, strict=True))
    return [
        path.stem,
        seconds(taken_s),
        f"{hours:,.0f}",
        f"{rms:.4f}",
        f"{worst:.3f}",
        f"{min(run[2] for run in runs):.4f}",
    ]


@click.command()
@click.argument(
    "paths", metavar="PLAN...", nargs=-1, required=True, type=click.Path(exists=True, path_type=Path)
)
@click.option("--seeds", type=click.IntRange(1), default=5, show_default=True)
@click.option("--limit-s", type=click.FloatRange(0.1), default=20, show_default=True)
def main(paths: tuple[Path, ...], seeds: int, limit_s: float) -> None:
    header = ["Plan", "Seconds", "Hours", "U_rms", "U_max", "Best U_rms"]
    click.echo(markdown(header, [_row(path, seeds, limit_s) for path in paths]))


if __name__ == "__main__":
    main()
