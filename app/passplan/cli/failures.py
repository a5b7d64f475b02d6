"""Whatever goes wrong in a command ends as a plain message and an exit status."""

import traceback
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import click

if TYPE_CHECKING:
    from passplan.domain.errors import Fault

SHOWN_FAULTS = 100


class Refusal(click.ClickException):
    """The command was given something that it cannot use."""

    exit_code = 2


class PlainGroup(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except (click.ClickException, click.Abort, click.exceptions.Exit, BrokenPipeError):
            raise
        except Exception as error:
            raise _in_plain_words(error) from error


def printable(text: str) -> str:
    """Ids are any text, and must not be able to drive the terminal."""
    return text if text.isprintable() else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def printable_lines(lines: Iterable[str]) -> str:
    return "\n".join(map(printable, lines))


def describe(fault: "Fault") -> str:
    value = "" if fault.value is None or str(fault.value) in fault.message else f" (got {fault.value!r})"
    return printable(f"{fault.path}{': ' if fault.path else ''}{fault.message}{value}")


def refusal(faults: "list[Fault]", source: str = "the input") -> Refusal:
    from passplan.domain.errors import MOST_FAULTS

    lines = [describe(fault) for fault in faults[:SHOWN_FAULTS]]
    if len(faults) == 1:
        return Refusal(lines[0] if source == "the input" or source in lines[0] else f"{source}: {lines[0]}")
    count, over = min(len(faults), MOST_FAULTS), "over " * (len(faults) > MOST_FAULTS)
    if count > SHOWN_FAULTS:
        lines.append(f"and {over}{count - SHOWN_FAULTS:,} more")
    return Refusal("\n  ".join([f"{source} has {over}{count:,} faults:", *lines]))


def _in_plain_words(error: Exception) -> click.ClickException:
    from passplan.domain.errors import InvalidInputError, PassplanError

    if isinstance(error, InvalidInputError):
        return refusal(error.faults)
    if isinstance(error, PassplanError):
        return click.ClickException(str(error))
    if isinstance(error, OSError):
        return click.ClickException(f"{error.filename}: {error.strerror}" if error.filename else str(error))
    if isinstance(error, MemoryError):
        return click.ClickException("out of memory")
    frame = traceback.extract_tb(error.__traceback__)[-1]
    return click.ClickException(f"a bug in passplan: {error!r} at {frame.filename}, line {frame.lineno}")
