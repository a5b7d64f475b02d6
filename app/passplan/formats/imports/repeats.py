"""The same pass listed twice, which would otherwise be booked on two antennas."""

from collections import defaultdict
from typing import Any

from passplan.formats.imports.drafts import Draft, Span
from passplan.formats.reading import Reading

_TOLERANCE_S = 3
_PASS_FIELDS = {"id", "satellite", "station", "downlink", "ttc", "peak_elevation_deg", "peak_at"}


def without_repeats(drafts: list[Draft], reading: Reading) -> list[Draft]:
    """Only a row with no id is ever left out: one with an id is a task that somebody asked for."""
    groups: dict[tuple[object, ...], list[tuple[Span, int]]] = defaultdict(list)
    for index, (task, _, span) in enumerate(drafts):
        if span:
            key = task["satellite"], task["station"], "downlink" in task, "ttc" in task
            groups[key].append((span, index))
    repeated: set[int] = set()
    for group in groups.values():
        kept, *later = sorted(group)
        for entry in later:
            if entry[0].start_s < kept[0].end_s and (repeat := _judge(kept, entry, drafts, reading)):
                repeated.add(repeat[1])
                kept = kept if repeat is entry else entry
            elif entry[0].end_s > kept[0].end_s:
                kept = entry
    return [draft for index, draft in enumerate(drafts) if index not in repeated]


def _judge(
    one: tuple[Span, int], other: tuple[Span, int], drafts: list[Draft], reading: Reading
) -> tuple[Span, int] | None:
    """Warns of two rows that overlap, and returns the one to leave out, if any."""
    first, second = sorted((one, other), key=lambda entry: entry[1])
    for keep, drop in ((first, second), (second, first)):
        kept, dropped = drafts[keep[1]], drafts[drop[1]]
        if "id" not in dropped.task and _covers(keep[0], drop[0]) and _says_no_more(dropped.task, kept.task):
            reading.warn(
                dropped.origin.place(), f"the same pass as at {kept.origin.place()}; it is booked once"
            )
            return drop
    earlier, later = drafts[first[1]], drafts[second[1]]
    alike = _covers(one[0], other[0]) and _covers(other[0], one[0])
    if (alike or "id" not in later.task) and later.origin.records:
        message = f"overlaps the same satellite's pass at {earlier.origin.place()}; both are kept as tasks"
        if not earlier.origin.records:
            message += ". If the list takes the place of the plan's passes, set `update` to the plan"
        reading.warn(later.origin.place(), message)
    return None


def _covers(outer: Span, inner: Span) -> bool:
    return outer.start_s - _TOLERANCE_S < inner.start_s and inner.end_s < outer.end_s + _TOLERANCE_S


def _says_no_more(task: dict[str, Any], other: dict[str, Any]) -> bool:
    return all(other.get(key) == value for key, value in task.items() if key not in _PASS_FIELDS)
