"""`passplan import` of a large STK report, and of the same passes in other formats, file to file."""

import csv
import json
import random
import statistics
import subprocess
import sys
import tempfile
import time
from datetime import UTC, datetime, timedelta
from pathlib import Path

import click
from openpyxl import Workbook

STATIONS = [f"Site_{n}" for n in range(10)]
PASSES_A_PAIR = 25
HEADER = ("satellite", "station", "start (UTC)", "end (UTC)")

Passes = dict[tuple[str, str], list[tuple[datetime, datetime]]]


def make_passes(count: int) -> Passes:
    rng, first = random.Random(1), datetime(2026, 5, 4, tzinfo=UTC).replace(tzinfo=None)
    passes: Passes = {}
    for pair in range(count // PASSES_A_PAIR):
        starts = [
            first + timedelta(hours=6 * n, milliseconds=rng.randrange(10**7)) for n in range(PASSES_A_PAIR)
        ]
        passes[f"Sat_{pair // len(STATIONS)}", STATIONS[pair % len(STATIONS)]] = [
            (start, start + timedelta(milliseconds=rng.randrange(120_000, 720_000))) for start in starts
        ]
    return passes


def write_stk(passes: Passes, path: Path) -> None:
    def utcg(moment: datetime) -> str:
        return f"{moment.day:>2} {moment:%b %Y %H:%M:%S.%f}"[:-3]

    lines = ["Access Summary Report"]
    for (satellite, station), windows in passes.items():
        lines += ["", f"{station}-To-{satellite}", "-" * 20]
        lines.append("    Access        Start Time (UTCG)           Stop Time (UTCG)        Duration (sec)")
        lines.append("    ------    ------------------------    ------------------------    --------------")
        for number, (start, end) in enumerate(windows, 1):
            lines.append(
                f"{number:>10}    {utcg(start)}    {utcg(end)}    {(end - start).total_seconds():14.3f}"
            )
        lines += ["", f"Total Duration    {sum((end - start).total_seconds() for start, end in windows):.3f}"]
    path.write_text("\n".join(lines))


def write_tables(passes: Passes, folder: Path) -> None:
    rows = [HEADER, *((*pair, *window) for pair, windows in passes.items() for window in windows)]
    with (folder / "tasks.csv").open("w", newline="") as file:
        csv.writer(file).writerows(rows)
    workbook = Workbook(write_only=True)
    sheet = workbook.create_sheet()
    for row in rows:
        sheet.append(row)
    workbook.save(folder / "tasks.xlsx")


def import_seconds(source: Path, resources: Path | None, output: Path) -> float:
    command = [sys.executable, "-m", "passplan", "import", str(source), "--output", str(output)]
    began = time.perf_counter()
    subprocess.run(
        command + ["--resources", str(resources)] * bool(resources), check=True, capture_output=True
    )
    return time.perf_counter() - began


@click.command(help=__doc__)
@click.option("--passes", "count", default=25_000, show_default=True)
@click.option("--runs", default=3, show_default=True)
def main(count: int, runs: int) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder, passes = Path(name), make_passes(count)
        resources, plan, output = folder / "resources.json", folder / "plan.json", folder / "output.json"
        resources.write_text(json.dumps({"stations": [{"id": s, "antennas": [{"id": s}]} for s in STATIONS]}))
        write_stk(passes, folder / "access.txt")
        write_tables(passes, folder)
        import_seconds(folder / "access.txt", resources, plan)

        medians = {}
        for title, source, stations in (
            ("The finished plan as JSON, for comparison", plan, None),
            ("STK Access Summary", folder / "access.txt", resources),
            ("CSV", folder / "tasks.csv", resources),
            ("xlsx", folder / "tasks.xlsx", resources),
        ):
            medians[title] = statistics.median(import_seconds(source, stations, output) for _ in range(runs))
            if output.read_bytes() != plan.read_bytes():
                raise click.ClickException(f"{title} gave another plan")
        tasks = len(json.loads(plan.read_bytes())["tasks"])

    print(f"| {tasks:,} passes as | Seconds | Times JSON's |\n|---|--:|--:|")
    for title, seconds in medians.items():
        print(f"| {title} | {seconds:.2f} | {seconds / next(iter(medians.values())):.1f} |")


if __name__ == "__main__":
    main()
