"""Pieces of the sentences that users read."""

from collections.abc import Sequence

LISTED_NAMES = 6


def listed(names: Sequence[str], most: int = LISTED_NAMES) -> str:
    """`A`, `A and B`, `A, B and C`; a long list ends in `and others`."""
    if len(names) > most:
        return f"{', '.join(names[:most])} and others"
    return f"{', '.join(names[:-1])} and {names[-1]}" if len(names) > 1 else "".join(names)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def rate(kbps: int) -> str:
    return f"{kbps / 1000:.3f}".rstrip("0").removesuffix(".") + " Mbit/s"
