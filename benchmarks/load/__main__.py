"""python -m benchmarks.load [PLAN] [--part NAME]... prints the tables of docs/operating.md."""

import json
from pathlib import Path

import click

from benchmarks.load import costly, faults, sickness, speed
from benchmarks.load.deployment import open_bench
from passplan.examples import example_plan

PARTS = {
    "latency": speed.latency,
    "large": speed.large_plans,
    "throughput": speed.throughput,
    "urgent": costly.urgent_jobs,
    "costly": costly.costly_requests,
    "sick": sickness.sick_database,
    "recovery": faults.recovery,
    "chaos": faults.chaos,
}


@click.command()
@click.argument("plan", type=click.Path(exists=True, dir_okay=False, path_type=Path), required=False)
@click.option("--part", "parts", type=click.Choice(list(PARTS)), multiple=True, help="By default, all.")
@click.option("--jobs", type=click.IntRange(20, 10_000), default=1000, help="How many jobs `chaos` submits.")
def main(plan: Path | None, parts: tuple[str, ...], jobs: int) -> None:
    """Without PLAN it uses the example. It needs the Redis and PostgreSQL programs, and starts its own."""
    document = json.loads(plan.read_bytes()) if plan else example_plan()
    for part in parts or PARTS:
        with open_bench(document, jobs) as bench:
            for row in PARTS[part](bench):
                click.echo(f"| {' | '.join(row)} |")
        click.echo()


if __name__ == "__main__":
    main()
