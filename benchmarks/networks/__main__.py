"""python -m benchmarks.networks [PLAN]... [--part NAME]... prints the tables of docs/networks.md."""

from pathlib import Path

import click

from benchmarks.networks.ageing import ageing
from benchmarks.networks.chaos import chaos
from benchmarks.networks.costly import costly
from benchmarks.networks.flood import flood
from benchmarks.networks.latency import latency
from benchmarks.networks.unattended import tolerance, unattended
from benchmarks.networks.urgent import urgent
from benchmarks.networks.webhooks import webhooks
from benchmarks.networks.weeks import weeks

PARTS = (
    "latency",
    "urgent",
    "weeks",
    "ageing",
    "chaos",
    "costly",
    "flood",
    "webhooks",
    "unattended",
    "tolerance",
)


@click.command()
@click.argument("plans", type=click.Path(exists=True, dir_okay=False, path_type=Path), nargs=-1)
@click.option("--part", "parts", type=click.Choice(PARTS), multiple=True, help="By default, all.")
@click.option("--days", type=click.IntRange(2), default=30, help="How long `ageing` simulates.")
@click.option("--changes", type=click.IntRange(20), default=500, help="How many `chaos` sends.")
@click.option("--seeds", type=click.IntRange(1), default=3, help="How many imaging runs `weeks` has.")
@click.option(
    "--peer", type=click.Path(exists=True), help="Another installation's `passplan`, for `webhooks`."
)
def main(
    plans: tuple[Path, ...], parts: tuple[str, ...], days: int, changes: int, seeds: int, peer: str | None
) -> None:
    """PLANS are for `latency` and `urgent`. It starts its own Redis and PostgreSQL."""
    tables = {
        "latency": latency(plans),
        "urgent": urgent(plans),
        "weeks": weeks(seeds),
        "ageing": ageing(days),
        "chaos": chaos(changes),
        "costly": costly(),
        "flood": flood(),
        "webhooks": webhooks(peer),
        "unattended": unattended(),
        "tolerance": tolerance(),
    }
    for part in parts or PARTS:
        for row in tables[part]:
            click.echo(f"| {' | '.join(row)} |" if row else "")
        click.echo()


if __name__ == "__main__":
    main()
