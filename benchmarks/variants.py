"""What one task with a goal, an array, parts or a price costs a plan that has none of them."""

import copy
from statistics import median

import click

from benchmarks.generator import Document
from benchmarks.plans import SOURCE_HELP, load_plan, plan_files
from benchmarks.tables import markdown, seconds
from passplan.domain.options import SolveOptions
from passplan.domain.schedule.model import Schedule
from passplan.domain.validation.plans import dump_plan, parse_plan
from passplan.solver import solve

VARIANTS = ("plain", "goal", "array", "parts", "price")
_LEVELS = ("scheduled", "contact_s", "shared_pairs", "preference")


def with_lone_task(document: Document, variant: str) -> Document:
    """One more task, of a satellite and at a station of its own."""
    document = copy.deepcopy(document)
    window = {"start": "2026-04-28T12:00:00Z", "end": "2026-04-28T12:10:00Z"}
    task: Document = {"id": "lone", "satellite": "LONE", "station": "LONE", "ttc": window}
    antennas: list[Document] = [{"id": "LONE-1"}]
    if variant == "goal":
        document["goals"] = [{"id": "lone", "satellites": ["LONE"], "wants": {"contacts": 1}}]
    if variant == "array":
        antennas.append({"id": "LONE-2"})
        task["array"] = ["LONE-1", "LONE-2"]
    if variant == "parts":
        task |= {"duration_s": 600, "max_parts": 2, "min_part_s": 200}
    if variant == "price":
        antennas[0]["cost_per_contact"] = 10
    document["stations"].append({"id": "LONE", "antennas": antennas})
    document["satellites"].append({"id": "LONE"})
    document["tasks"].append(task)
    return document


def _row(variant: str, runs: list[Schedule], plain_runs: list[Schedule]) -> list[object]:
    taken_s, plain_s = (median(run.solver.seconds for run in each) for each in (runs, plain_runs))
    figures = [f"{median(getattr(run.score, level) for run in runs):,.0f}" for level in _LEVELS]
    proved = f"{sum(run.optimal for run in runs)} of {len(runs)}"
    return [variant, *figures, proved, seconds(taken_s), f"{taken_s / plain_s:.2f}"]


@click.command(epilog=SOURCE_HELP)
@click.argument("source", metavar="PLAN")
@click.option("--seeds", type=click.IntRange(1), default=5, show_default=True)
def main(source: str, seeds: int) -> None:
    with plan_files([source]) as paths:
        document = dump_plan(load_plan(paths[0]))
    plans = {variant: parse_plan(with_lone_task(document, variant)) for variant in VARIANTS}
    runs: dict[str, list[Schedule]] = {variant: [] for variant in VARIANTS}
    for seed in range(1, seeds + 1):
        for variant, plan in plans.items():
            runs[variant].append(solve(plan, SolveOptions(seed=seed)))
    header = ["The lone task", *(f"`{level}`" for level in _LEVELS), "Proved", "Seconds", "Ratio"]
    click.echo(markdown(header, [_row(variant, runs[variant], runs["plain"]) for variant in VARIANTS]))


if __name__ == "__main__":
    main()
