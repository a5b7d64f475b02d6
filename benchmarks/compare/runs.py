"""One rival on one plan with one seed."""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

import click

from benchmarks.compare.rivals import RIVALS
from benchmarks.isolation import peak_mb, resident_mb
from benchmarks.plans import load_plan
from passplan.domain.options import SolveOptions
from passplan.domain.plan.model import Plan
from passplan.domain.schedule.model import Progress, Schedule
from passplan.domain.score.levels import Score
from passplan.domain.validation.plans import parse_plan
from passplan.examples import small_plan
from passplan.solver import solve


class Run(NamedTuple):
    schedule: Schedule
    trace: list[tuple[float, Score]]  # When each new best score was first seen, in seconds.
    peak_mb: float
    warm_mb: float  # Held once the code is loaded, before the plan is read.


def warm(rival: str) -> None:
    """Compile or load all that the rival runs."""
    _solve(rival, parse_plan(small_plan()), SolveOptions(time_limit_s=1), None)


def measure(rival: str, path: Path, options: SolveOptions, threads: int | None) -> Run:
    warm(rival)
    warm_mb = resident_mb()
    return Run(*_solve(rival, load_plan(path), options, threads), peak_mb(), warm_mb)


def _solve(
    rival: str, plan: Plan, options: SolveOptions, threads: int | None
) -> tuple[Schedule, list[tuple[float, Score]]]:
    trace: list[tuple[float, Score]] = []

    def note(progress: Progress) -> None:
        if progress.score and (not trace or progress.score != trace[-1][1]):
            trace.append((time.perf_counter() - began, progress.score))

    with patch("passplan.solver.solving.choose_algorithm", return_value=RIVALS[rival].load()):
        began = time.perf_counter()
        schedule = solve(plan, options, threads=threads, on_progress=note)
    return schedule, [*trace, (schedule.solver.seconds, schedule.score)]


def check_with_referee(referee: Path, plan_path: Path, schedule: Schedule) -> None:
    """The referee is a script that takes a plan and a schedule, and prints the score as JSON or fails."""
    with tempfile.NamedTemporaryFile("w", suffix=".json") as file:
        file.write(schedule.model_dump_json())
        file.flush()
        verdict = subprocess.run(
            [sys.executable, referee, plan_path, file.name], capture_output=True, text=True
        )
    if verdict.returncode or Score(**json.loads(verdict.stdout)) != schedule.score:
        raise click.ClickException(
            f"The referee disagrees on {plan_path.stem} with seed {schedule.solver.seed}, "
            f"which we score {schedule.score}:\n{verdict.stdout}{verdict.stderr}"
        )
