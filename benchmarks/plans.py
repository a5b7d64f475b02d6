"""The plans that a benchmark is asked to run: files, folders and generated ones."""

import json
import re
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import click

from benchmarks.generator import KINDS, generate
from passplan.domain.plan.model import Plan
from passplan.formats import read_plan

SOURCE_HELP = f"""A PLAN is a file, a folder of them, or KIND[:SEED] for a generated one.
The kinds are {", ".join(KINDS)}."""

_SUFFIXES = (".json", ".yaml", ".yml", ".xlsx")


@contextmanager
def plan_files(sources: Sequence[str]) -> Iterator[list[Path]]:
    """Each plan is named by its file's stem."""
    with tempfile.TemporaryDirectory() as folder:
        yield [path for source in sources for path in _files(source, Path(folder))]


def load_plan(path: Path) -> Plan:
    return read_plan(path.read_bytes(), path.name)


def _files(source: str, scratch: Path) -> list[Path]:
    path = Path(source)
    if path.is_file():
        return [path]
    if path.is_dir() and (found := sorted(file for file in path.iterdir() if file.suffix in _SUFFIXES)):
        return found
    if not (named := re.fullmatch(rf"({'|'.join(KINDS)})(?::(\d+))?", source)):
        raise click.UsageError(f"No plan at {source}. {SOURCE_HELP}")
    document = generate(named[1], int(named[2] or 1))
    path = scratch / f"{document['name']}.json"
    path.write_text(json.dumps(document))
    return [path]
