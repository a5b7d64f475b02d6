"""How time and memory grow with the plan and fall with threads, and how well time limits are kept.

python -m benchmarks.scaling [PLAN...]
"""

import json
import os
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median

import click

from benchmarks.generator import generate, packed
from benchmarks.isolation import isolated
from benchmarks.plans import SOURCE_HELP, load_plan, plan_files
from benchmarks.tables import markdown, seconds
from passplan.domain.explain.report import report
from passplan.domain.options import SolveOptions
from passplan.domain.rules.verify import verify
from passplan.solver import available_threads, solve, warm_up
from passplan.solver.algorithms import choose_algorithm
from passplan.solver.control import Control
from passplan.solver.model.encoding import encode

PARTS = ("size", "group", "pile", "threads", "limits")
LIMITS_S = (0.2, 1, 5)
LONG_GROUP_SPACING_S = 200  # About four tasks want the station's four antennas at a time.

Figures = dict[str, float]


def write_plan(path: Path, tasks: int, spacing_s: int | None) -> None:
    document = generate("regional", 1, tasks)
    path.write_text(json.dumps(document if spacing_s is None else packed(document, spacing_s)))


def time_stages(path: Path) -> Figures:
    """The steps of `solve`, one by one."""
    figures: Figures = {}

    @contextmanager
    def stage(name: str) -> Iterator[None]:
        began = time.perf_counter()
        yield
        figures[name] = time.perf_counter() - began

    warm_up()
    options = SolveOptions()
    with stage("Parsing (s)"):
        plan = load_plan(path)
    with stage("Encoding and grouping (s)"):
        encoding = encode(plan)
    with stage("Search (s)"), Control(available_threads()) as control:
        outcome = choose_algorithm(options)(encoding.problem, encoding.start, options, control)
    bookings = encoding.bookings(outcome.placements)
    with stage("Verifying (s)"):
        verify(plan, bookings)
    with stage("Verifying and explaining (s)"):
        report(plan, bookings, None)
    return figures | {
        "Largest group": encoding.problem.group_sizes.max(),
        "Scheduled": len(bookings),
    }


def time_command(path: Path) -> Figures:
    """`passplan solve`, from starting Python to the written schedule."""
    command = [
        sys.executable,
        "-m",
        "passplan",
        "solve",
        str(path),
        "--output",
        str(path.with_stem("schedule")),
    ]
    quiet = [(os.POSIX_SPAWN_OPEN, sys.stdout.fileno(), os.devnull, os.O_WRONLY, 0)]
    began = time.perf_counter()
    _, status, usage = os.wait4(os.posix_spawn(sys.executable, command, os.environ, file_actions=quiet), 0)
    if status:
        raise click.ClickException(f"{' '.join(command)} failed.")
    return {"File to file (s)": time.perf_counter() - began, "Peak memory (MB)": usage.ru_maxrss / 1024}


def size_table(title: str, sizes: list[int], spacing_s: int | None, repeats: int) -> str:
    """Large plans are only ever held by child processes, whose peak memory would start from this one's."""
    columns = []
    with tempfile.TemporaryDirectory() as folder:
        for tasks in sizes:
            path = Path(folder, "plan.json")
            isolated(write_plan, path, tasks, spacing_s)
            runs = [time_command(path) | isolated(time_stages, path) for _ in range(repeats)]
            columns.append({name: median(run[name] for run in runs) for name in runs[0]})
    header = [title, *(f"{tasks:,} tasks" for tasks in sizes)]
    rows = [[name, *(seconds(column[name]) for column in columns)] for name in columns[0]]
    if len(sizes) > 1:
        header.append("Ratio")
        for row in rows:
            row.append(f"{columns[-1][row[0]] / columns[0][row[0]]:.1f}")
    return markdown(header, rows)


def threads_table(paths: list[Path], repeats: int) -> str:
    rows = []
    for path in paths:
        plan = load_plan(path)
        pairs = [[solve(plan, SolveOptions(), threads=threads) for threads in (1, 2)] for _ in range(repeats)]
        one_s, two_s = (median(pair[side].solver.seconds for pair in pairs) for side in (0, 1))
        is_same = all(one.contacts == two.contacts for one, two in pairs)
        rows.append(
            [path.stem, seconds(one_s), seconds(two_s), f"{one_s / two_s:.2f}", "yes" if is_same else "NO"]
        )
    return markdown(["Plan", "One thread (s)", "Two threads (s)", "Speed-up", "Same schedule"], rows)


def limits_table(paths: list[Path], repeats: int) -> str:
    """The run that missed each limit by the most. One that is proved optimal may end early."""
    rows = []
    for path in paths:
        plan, cells = load_plan(path), [path.stem]
        for limit_s in LIMITS_S:
            runs = [solve(plan, SolveOptions(seed=n + 1, time_limit_s=limit_s)) for n in range(repeats)]
            misses_s = [
                run.solver.seconds - limit_s
                for run in runs
                if not run.optimal or run.solver.seconds > limit_s
            ]
            cells.append(f"{max(misses_s, key=abs):+.3f} s" if misses_s else "proved sooner")
        rows.append(cells)
    return markdown(["Worst miss of a limit", *(f"{limit_s:g} s" for limit_s in LIMITS_S)], rows)


@click.command(epilog=SOURCE_HELP)
@click.argument("sources", metavar="[PLAN]...", nargs=-1)
@click.option("--part", "parts", type=click.Choice(PARTS), multiple=True, default=PARTS, help="Default: all.")
@click.option(
    "--tasks",
    type=click.IntRange(100),
    default=100_000,
    show_default=True,
    help="The largest size. It is compared with a tenth of it, and the pile has a fifth.",
)
@click.option("--repeats", type=click.IntRange(1), default=3, show_default=True)
def main(sources: tuple[str, ...], parts: tuple[str, ...], tasks: int, repeats: int) -> None:
    """Sizes are measured on generated plans; threads and limits on each PLAN (default: regional, polar)."""
    isolated(warm_up)
    with plan_files(sources or ("regional", "polar")) as paths:
        tables = {
            "size": lambda: size_table("Regional", [tasks // 10, tasks], None, repeats),
            "group": lambda: size_table(
                "One long group", [tasks // 10, tasks], LONG_GROUP_SPACING_S, repeats
            ),
            "pile": lambda: size_table("All overlapping", [tasks // 5], 0, repeats),
            "threads": lambda: threads_table(paths, repeats),
            "limits": lambda: limits_table(paths, repeats),
        }
        for part in sorted(parts, key=PARTS.index):
            click.echo(tables[part]())


if __name__ == "__main__":
    main()
