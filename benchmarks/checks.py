"""A table of what was looked at, which ends the program with status 1 if anything is wrong."""

from collections.abc import Sequence

from benchmarks.tables import markdown

# What was looked at, what was found, and if it is judged, whether it is right.
Check = tuple[str, str, bool | None]

_VERDICTS = {True: "yes", False: "NO", None: "not judged"}


def report(checks: Sequence[Check]) -> None:
    rows = [(what, found, _VERDICTS[is_right]) for what, found, is_right in checks]
    print(markdown(("Looked at", "Found", "Right"), rows))
    if any(verdict == "NO" for _, _, verdict in rows):
        raise SystemExit(1)
