"""The paper's experiment: its three algorithms and `swarm`, on the same plans and seeds.

python -m benchmarks.experiment PLAN... [--plots FOLDER]
"""

from collections.abc import Iterator
from pathlib import Path
from statistics import mean
from typing import NamedTuple

import click
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from benchmarks.plans import SOURCE_HELP, load_plan, plan_files
from benchmarks.tables import markdown, seconds
from passplan.domain.errors import InvalidInputError
from passplan.domain.options import Algorithm, SolveOptions
from passplan.domain.plan.model import Plan, Task
from passplan.domain.schedule.model import Schedule
from passplan.domain.validation.jobs import check_job
from passplan.solver import solve

COLOURS: dict[Algorithm, str] = {
    "paper-ga": "#e69f00",
    "paper-pso": "#0072b2",
    "paper-hpso": "#009e73",
    "swarm": "#555555",
}


class Trials(NamedTuple):
    """One algorithm on one plan, once for each seed."""

    schedules: list[Schedule]

    @property
    def f3s(self) -> list[float]:
        return [schedule.paper.f3 for schedule in self.schedules]

    @property
    def f3(self) -> float:
        return mean(self.f3s)

    @property
    def mean_deviation(self) -> float:
        return mean(abs(f3 - self.f3) for f3 in self.f3s)

    @property
    def converged_at(self) -> float:
        return mean(schedule.convergence.converged_at for schedule in self.schedules)

    @property
    def f1(self) -> float:
        return mean(schedule.paper.execution_rate for schedule in self.schedules)

    @property
    def time_share(self) -> float:
        return mean(schedule.paper.time_share for schedule in self.schedules)

    @property
    def seconds(self) -> float:
        return mean(schedule.solver.seconds for schedule in self.schedules)


class Case(NamedTuple):
    name: str
    plan: Plan
    trials: dict[Algorithm, Trials]


def results_table(cases: list[Case]) -> str:
    header = [
        "Plan",
        "Algorithm",
        "f1",
        "f2 (s)",
        "Shared pairs",
        "f3",
        "Mean deviation",
        "Converged at",
        "Seconds",
    ]
    rows = [
        [
            case.name,
            f"`{algorithm}`",
            f"{trials.f1:.2%}",
            f"{mean(schedule.score.contact_s for schedule in trials.schedules):,.0f}",
            f"{mean(schedule.score.shared_pairs for schedule in trials.schedules):.1f}",
            f"{trials.f3:,.0f}",
            f"{trials.mean_deviation:,.0f}",
            f"{trials.converged_at:.1f}",
            seconds(trials.seconds),
        ]
        for case in cases
        for algorithm, trials in case.trials.items()
    ]
    return markdown(header, rows)


def claims_table(cases: list[Case]) -> str:
    rows = [[*cells[0][:2], *(cell[2] for cell in cells)] for cells in zip(*map(_claims, cases), strict=True)]
    return markdown(["Claim", "Paper", *(case.name for case in cases)], rows)


def _claims(case: Case) -> Iterator[tuple[str, str, str]]:
    """Each claim, the paper's figure and ours."""
    ga, pso, hpso = case.trials["paper-ga"], case.trials["paper-pso"], case.trials["paper-hpso"]
    yield "f3: PSO against the GA", "+33.13%", _change(pso.f3, ga.f3)
    yield "f3: improved PSO against the GA", "+42.74%", _change(hpso.f3, ga.f3)
    yield "f3: improved PSO against PSO", "+6.67%", _change(hpso.f3, pso.f3)
    yield (
        "Iterations to converge: improved PSO against PSO",
        "-48.11%",
        _change(hpso.converged_at, pso.converged_at),
    )
    yield (
        "Mean deviation: improved PSO against PSO",
        "-53.12%",
        _change(hpso.mean_deviation, pso.mean_deviation),
    )
    yield (
        "Mean deviation: improved PSO against the GA",
        "-43.5%",
        _change(hpso.mean_deviation, ga.mean_deviation),
    )
    yield "Run time: improved PSO against PSO", "about the same", _change(hpso.seconds, pso.seconds)
    dropped = [row.task for schedule in hpso.schedules for row in schedule.unscheduled]
    inside = _inside_another(case.plan, set(dropped))
    counts = sum(name not in inside for name in dropped), len(dropped)
    measured = " of ".join(f"{count / len(hpso.schedules):.1f}" for count in counts)
    yield "Dropped tasks that do not lie inside another", "none", measured
    yield "Share of the time asked for that is kept", "over 99%", f"{hpso.time_share:.1%}"


def _change(value: float, reference: float) -> str:
    return f"{value / reference - 1:+.2%}" if reference else f"{value:,.0f} against 0"


def _inside_another(plan: Plan, names: set[str]) -> set[str]:
    """Those of the named tasks whose time lies within that of another task at their station."""

    def span(task: Task) -> tuple[int, int]:
        windows = [window for window in (task.downlink, task.ttc) if window]
        return min(window.start for window in windows), max(window.end for window in windows)

    starts, ends = np.array([span(task) for task in plan.tasks], np.int64).reshape(-1, 2).T
    stations = np.array([task.station for task in plan.tasks])
    return {
        task.id
        for n, task in enumerate(plan.tasks)
        if task.id in names
        and ((stations == stations[n]) & (starts <= starts[n]) & (ends >= ends[n])).sum() > 1
    }


def draw_convergence(axes: Axes, case: Case) -> None:
    """Like the paper's figure 4. An iteration of `swarm` is not comparable, so only its result is drawn."""
    for algorithm, trials in case.trials.items():
        if algorithm == "swarm":
            axes.axhline(trials.f3, color=COLOURS[algorithm], linestyle="--", label="swarm, final")
        else:
            curve = np.mean([_f3_by_iteration(schedule) for schedule in trials.schedules], axis=0)
            axes.plot(curve, color=COLOURS[algorithm], label=algorithm)
    axes.set(xlabel="Iteration", ylabel="Mean f3 of the best schedule")
    axes.yaxis.set_major_formatter("{x:,.0f}")


def _f3_by_iteration(schedule: Schedule) -> list[float]:
    history, iterations = schedule.convergence.history, range(schedule.convergence.iterations + 1)
    latest = np.searchsorted([point.iteration for point in history], iterations, "right") - 1
    return [history[n].score.preference for n in latest]


def draw_stability(axes: Axes, case: Case) -> None:
    """Like the paper's figure 5."""
    for algorithm, trials in case.trials.items():
        seeds = [schedule.solver.seed for schedule in trials.schedules]
        axes.plot(seeds, trials.f3s, "o-", color=COLOURS[algorithm], markersize=4, label=algorithm)
        axes.set(xlabel="Seed", ylabel="Final f3", xticks=seeds)
    axes.yaxis.set_major_formatter("{x:,.0f}")


def save_plots(cases: list[Case], folder: Path) -> None:
    for name, draw in (("convergence", draw_convergence), ("stability", draw_stability)):
        figure = Figure(figsize=(max(6, 4.2 * len(cases)), 3.6), layout="constrained")
        for number, case in enumerate(cases, 1):
            axes = figure.add_subplot(1, len(cases), number, title=case.name)
            axes.grid(alpha=0.3)
            draw(axes, case)
        figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=4, frameon=False)
        figure.savefig(folder / f"paper-{name}.png", dpi=90)


def run_case(path: Path, seeds: int) -> Case | None:
    plan = load_plan(path)
    try:
        check_job(plan, SolveOptions(algorithm="paper-hpso"), None)
    except InvalidInputError as error:
        click.echo(f"Skipping {path.stem}: {error.faults[0].message}", err=True)
        return None
    trials = {
        algorithm: Trials([solve(plan, SolveOptions(algorithm=algorithm, seed=n + 1)) for n in range(seeds)])
        for algorithm in COLOURS
    }
    return Case(path.stem, plan, trials)


@click.command(epilog=SOURCE_HELP)
@click.argument("sources", metavar="PLAN...", nargs=-1, required=True)
@click.option("--seeds", type=click.IntRange(1), default=10, show_default=True)
@click.option(
    "--plots",
    type=click.Path(exists=True, file_okay=False, writable=True, path_type=Path),
    default=".",
    help="The folder for the two plots. Default: this one.",
)
def main(sources: tuple[str, ...], seeds: int, plots: Path) -> None:
    """Repeat the paper's experiment, and set its claims beside the results."""
    with plan_files(sources) as paths:
        cases = [case for path in paths if (case := run_case(path, seeds))]
    if not cases:
        raise click.ClickException("None of the plans keeps to the paper's model.")
    click.echo(claims_table(cases))
    click.echo(results_table(cases))
    save_plots(cases, plots)


if __name__ == "__main__":
    main()
