"""python -m benchmarks.networks [PLAN]... [--part NAME]... prints the tables of docs/networks.md."""

from pathlib import Path

import click

from benchmarks.networks.ageing import ageing
from benchmarks.networks.chaos import chaos
from benchmarks.networks.latency import latency

PARTS = ("latency", "ageing", "chaos")


@click.command()
@click.argument("plans", type=click.Path(exists=True, dir_okay=False, path_type=Path), nargs=-1)
@click.option("--part", "parts", type=click.Choice(PARTS), multiple=True, help="By default, all.")
@click.option("--days", type=click.IntRange(2), default=30, help="How long `ageing` simulates.")
@click.option("--changes", type=click.IntRange(20), default=500, help="How many `chaos` sends.")
def main(plans: tuple[Path, ...], parts: tuple[str, ...], days: int, changes: int) -> None:
    """PLANS are for `latency`. It needs the Redis and PostgreSQL programs, and starts its own."""
    tables = {"latency": latency(plans), "ageing": ageing(days), "chaos": chaos(changes)}
    for part in parts or PARTS:
        for row in tables[part]:
            click.echo(f"| {' | '.join(row)} |")
        click.echo()


if __name__ == "__main__":
    main()
