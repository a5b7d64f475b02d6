"""What re-planning disturbs and costs, beside solving the changed plan afresh.

python -m benchmarks.replanning PLAN...
"""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from typing import Any

import click

from passplan.domain.booking import Booking
from passplan.domain.derive.plans import derive_plan
from passplan.domain.options import SolveOptions
from passplan.domain.plan.model import Plan
from passplan.domain.rules.verify import verify
from passplan.domain.schedule.difference import difference
from passplan.domain.schedule.model import Contact, Schedule
from passplan.domain.schedule.submitted import bookings_of
from passplan.domain.times import format_time
from passplan.formats import read_plan
from passplan.solver import solve

OUTAGE_S = 3 * 3600
HEADER = """\
| Plan | Event | Urgent | Tasks | Tasks afresh | `changed` | `changed` afresh | At other stations | Seconds | Seconds afresh |
|---|---|---|---|---|---|---|---|---|---|"""  # noqa: E501


def events(plan: Plan, published: Schedule) -> Iterator[tuple[str, str | None, dict[str, Any]]]:
    """Each event's name, its station, and its changes to the plan."""
    yield "Nothing", None, {}

    def hit_from(first: Contact) -> int:
        span = range(first.start, first.start + OUTAGE_S)
        return sum(c.antenna == first.antenna and c.start in span for c in published.contacts)

    worst = max(published.contacts, key=hit_from)
    outage = {"start": format_time(worst.start), "end": format_time(worst.start + OUTAGE_S)}
    yield "An antenna out for 3 h", worst.station, {"add_outages": [outage | {"antenna": worst.antenna}]}

    # The hardest place for a new task is where an old one found no room.
    tasks = {task.id: task for task in plan.tasks}
    refused = [tasks[row.task] for row in published.unscheduled if row.reason == "antennas_busy"]
    for station, _ in Counter(task.station for task in refused).most_common(1):
        model = next(task for task in refused if task.station == station)
        urgent = model.model_dump(mode="json", exclude_defaults=True) | {"id": "new", "priority": "urgent"}
        yield "One urgent task added", station, {"add_tasks": [urgent]}


def bookings(schedule: Schedule) -> list[Booking]:
    return bookings_of(schedule.model_dump(mode="json"))


def figures(plan: Plan, published: Schedule, station: str | None, seed: int) -> list[float]:
    baseline, options = bookings(published), SolveOptions(seed=seed)
    replanned, afresh = solve(plan, options, baseline=baseline), solve(plan, options)
    others = [contact for contact in published.contacts if contact.station != station]
    elsewhere = difference(others, [contact for contact in replanned.contacts if contact.station != station])
    return [
        replanned.score.urgent - published.score.urgent,
        replanned.score.scheduled,
        afresh.score.scheduled,
        replanned.score.changed or 0,
        verify(plan, bookings(afresh), baseline=baseline).score.changed or 0,
        sum(len(changes) for _, changes in elsewhere if isinstance(changes, list)),
        replanned.solver.seconds,
        afresh.solver.seconds,
    ]


@click.command()
@click.argument(
    "paths", metavar="PLAN...", nargs=-1, required=True, type=click.Path(exists=True, path_type=Path)
)
@click.option("--seeds", default=5, show_default=True, help="Each figure is the median over this many.")
def main(paths: tuple[Path, ...], seeds: int) -> None:
    click.echo(HEADER)
    for path in paths:
        plan = read_plan(path.read_bytes(), path.name)
        published = solve(plan, SolveOptions())
        for event, station, changes in events(plan, published):
            changed_plan = derive_plan(plan, changes)
            runs = [figures(changed_plan, published, station, seed) for seed in range(1, seeds + 1)]
            urgent, *counts, seconds, seconds_afresh = map(median, zip(*runs, strict=True))
            cells = [path.stem, event, f"{urgent:+g}", *(f"{count:,g}" for count in counts)]
            click.echo(f"| {' | '.join(cells)} | {seconds:.2f} | {seconds_afresh:.2f} |")


if __name__ == "__main__":
    main()
