"""Reading a command's input files, and writing its output so that no half-written file is ever seen."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import click

from passplan.cli.failures import Refusal, describe, refusal

if TYPE_CHECKING:
    from passplan.domain.errors import Fault
    from passplan.domain.plan.model import Plan
    from passplan.domain.schedule.lineage import Baseline

STANDARD_STREAM = Path("-")
INPUT_FILE = click.Path(exists=True, dir_okay=False, allow_dash=True, path_type=Path)
OUTPUT_FILE = click.Path(dir_okay=False, allow_dash=True, path_type=Path)


def warn(fault: "Fault") -> None:
    from passplan.formats.wording import for_command_line

    click.echo(f"Warning: {describe(for_command_line(fault))}", err=True)


@contextmanager
def faults_in(path: Path) -> Iterator[None]:
    """Say which file the faults found here are in."""
    from passplan.domain.errors import InvalidInputError
    from passplan.formats.wording import for_command_line

    try:
        yield
    except InvalidInputError as error:
        raise refusal(
            [fault.model_copy(update={"message": for_command_line(fault).message}) for fault in error.faults],
            _name(path),
        ) from None


def load_changes(path: Path, plan: "Plan") -> object:
    from passplan.formats import read_changes

    with faults_in(path):
        return read_changes(_read(path), _name(path), lambda: plan, warn=warn)


def load_plan(path: Path) -> "Plan":
    from passplan.formats import read_plan

    with faults_in(path):
        return read_plan(_read(path), _name(path), warn=warn)


def load_schedule(path: Path, plan: "Plan | None") -> object:
    from passplan.formats import read_schedule

    with faults_in(path):
        return read_schedule(_read(path), _name(path), plan, warn=warn)


def load_baseline(path: Path, plan: "Plan | None") -> "Baseline":
    from passplan.domain.schedule.lineage import baseline_of

    with faults_in(path):
        return baseline_of(load_schedule(path, plan))


def _name(path: Path) -> str:
    return "standard input" if path == STANDARD_STREAM else click.format_filename(path)


def _read(path: Path) -> bytes:
    with click.open_file(path, "rb") as file:
        return file.read()


def check_writable(path: Path, *inputs: Path) -> None:
    """Find out before the work that its result could not be saved or would replace an input."""
    if is_stream(path):
        return
    if any(path.exists() and source.exists() and path.samefile(source) for source in inputs):
        raise Refusal(f"{path} is also an input, and would be overwritten")
    if path.exists() and not (path.is_file() and os.access(path, os.W_OK)):
        raise Refusal(f"cannot write {path}: it is not a writable file")
    draft = _draft_of(path)
    try:
        draft.touch(exist_ok=False)
        draft.unlink()
    except FileNotFoundError:
        raise Refusal(f"cannot write {path}: the folder {path.parent} does not exist") from None
    except OSError as error:
        raise Refusal(f"cannot write {path}: {error.strerror}") from None


def write_output(path: Path, data: bytes) -> None:
    if is_stream(path):
        with click.open_file(path, "wb") as stream:
            stream.write(data)
            stream.flush()
        return
    with replacing(path) as draft:
        draft.write_bytes(data)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """An empty file to write, which then takes the place of `path` in one step."""
    draft = _draft_of(path)
    try:
        draft.touch(exist_ok=False)
        yield draft
        with draft.open("rb+") as file:
            os.fsync(file.fileno())
        if path.exists():
            shutil.copymode(path, draft)
        draft.replace(path.resolve())
    except OSError as error:
        raise click.ClickException(f"cannot write {path}: {error.strerror}") from None
    finally:
        draft.unlink(missing_ok=True)


def is_stream(path: Path) -> bool:
    """Standard output, a pipe or a device: it is written to, never replaced."""
    return path == STANDARD_STREAM or path.is_fifo() or path.is_char_device()


def _draft_of(path: Path) -> Path:
    return path.resolve().with_name(f".passplan-{secrets.token_hex(4)}.tmp")
