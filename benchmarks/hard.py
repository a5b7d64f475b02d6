"""Default runs on a plan repeated many times, and time limits on plans that are slow to encode or explain."""

import time
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import click

from benchmarks.plans import load_plan
from benchmarks.tables import markdown, seconds
from passplan.domain.options import SolveOptions
from passplan.domain.plan.model import Plan, Task
from passplan.domain.times import format_time, round_down
from passplan.domain.validation.plans import parse_plan
from passplan.solver import solve, warm_up

Row = dict[str, Any]
_START_S = round_down("2026-04-28T00:00:00Z")


def _window(start_s: int, length_s: int) -> Row:
    return {"start": format_time(_START_S + start_s), "end": format_time(_START_S + start_s + length_s)}


def _plan(antennas: list[Row], tasks: Iterable[Row]) -> Plan:
    rows = [{"id": f"T{n}", "satellite": "S", "station": "G"} | task for n, task in enumerate(tasks)]
    return parse_plan(
        {"stations": [{"id": "G", "antennas": antennas}], "satellites": [{"id": "S"}], "tasks": rows}
    )


def slow_plans() -> dict[str, Plan]:
    many: list[Row] = [{"id": f"A{n}"} for n in range(4000)]
    outages = [_window(1000 * n, 400) for n in range(500)]
    return {
        "60,000 tasks on 10 antennas": _plan(
            many[:10], ({"ttc": _window(20 * n, 600)} for n in range(60_000))
        ),
        "900 sliding tasks among 500 outages": _plan(
            [{"id": "A", "outages": outages}], [{"ttc": _window(0, 500_000), "duration_s": 400}] * 900
        ),
        "100 tasks that each list 3,999 antennas": _plan(
            many,
            (
                {"ttc": _window(n, 600), "antennas": [a["id"] for a in many if a is not many[n]]}
                for n in range(100)
            ),
        ),
    }


def repeated(plan: Plan, copies: int, apart_s: int) -> Plan:
    """Its tasks must have no options and no pins."""

    def later(task: Task, number: int) -> Task:
        shift_s, windows = number * apart_s, {kind: getattr(task, kind) for kind in ("downlink", "ttc")}
        moved = {
            k: w.model_copy(update={"start": w.start + shift_s, "end": w.end + shift_s})
            for k, w in windows.items()
            if w
        }
        return task.model_copy(update={"id": f"{task.id}/{number}", **moved})

    return plan.model_copy(update={"tasks": [later(task, n) for n in range(copies) for task in plan.tasks]})


def _limit_row(title: str, plan: Plan) -> list[str]:
    limited = solve(plan, SolveOptions(time_limit_s=2))
    cancel_at = time.perf_counter() + 1
    solve(plan, SolveOptions(time_limit_s=600), should_stop=lambda: time.perf_counter() > cancel_at)
    late_s = max(0, time.perf_counter() - cancel_at)
    return [title, seconds(limited.solver.seconds), f"{limited.score.scheduled:,}", seconds(late_s)]


def _copies_row(plan: Plan, copies: int) -> list[object]:
    schedule = solve(repeated(plan, copies, 2 * 86_400), SolveOptions())
    levels = (
        getattr(schedule.score, name) / copies
        for name in ("urgent", "important", "scheduled", "shared_pairs")
    )
    return [copies, seconds(schedule.solver.seconds), *(f"{figure:,.1f}" for figure in levels)]


@click.command()
@click.argument("path", metavar="[PLAN]", required=False, type=click.Path(exists=True, path_type=Path))
@click.option(
    "--copies", type=click.IntRange(2), default=33, show_default=True, help="Of PLAN, two days apart."
)
def main(path: Path | None, copies: int) -> None:
    warm_up()
    rows = [_limit_row(*each) for each in slow_plans().items()]
    click.echo(
        markdown(["Plan", "With a limit of 2 s, it took", "Scheduled", "Seconds after a cancel at 1 s"], rows)
    )
    if path:
        header = ["Copies", "Seconds", "Urgent in each", "Important", "Scheduled", "Shared pairs"]
        click.echo(markdown(header, [_copies_row(load_plan(path), count) for count in (1, copies)]))


if __name__ == "__main__":
    main()
