"""python -m benchmarks.generator KIND --output FILE"""

import json
from pathlib import Path

import click

from benchmarks.generator import KINDS, generate


@click.command()
@click.argument("kind", type=click.Choice(KINDS))
@click.option("--seed", default=1, show_default=True)
@click.option("--tasks", type=click.IntRange(1), help="More tasks make a longer plan, not a denser one.")
@click.option("--output", type=click.Path(dir_okay=False, path_type=Path), required=True)
def main(kind: str, seed: int, tasks: int | None, output: Path) -> None:
    """Write a seeded plan."""
    output.write_text(json.dumps(generate(kind, seed, tasks)))


main()
