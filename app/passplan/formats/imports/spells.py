"""Outages and acquisitions that the plan may have already, as their table was issued again."""

from typing import Any

from passplan.domain.occupancy.usage import Hold, Usage
from passplan.domain.times import format_span, round_down, round_up
from passplan.domain.wording import counted
from passplan.formats.reading import Reading, listed
from passplan.formats.tables.table import Record

Fields = dict[str, Any]
Spell = tuple[Record, Fields]


def without_reissued(
    old: list[Fields], new: list[Spell], key: str, reading: Reading
) -> tuple[list[Fields], list[Spell]]:
    """The old ones to keep, and the new ones to add. One that is there already is not added again."""
    if not old:
        return [], new
    known = set(map(_identity, old))
    added = [(record, each) for record, each in new if _identity(each) not in known]
    place, given = new[0][0].table.grid.place, {_identity(each) for _, each in new}
    covered = Usage()
    if reading.is_update and key == "acquisitions":  # A new issue is whole, for the time that it covers.
        spans = [_span(each) for _, each in new]
        covered.holds.append(Hold(min(start for start, _ in spans), max(end for _, end in spans), ""))
    else:
        covered.holds += [Hold(*_span(each), _repeat(each)) for _, each in added]
    kept: list[dict[str, Any]] = []
    met: list[dict[str, Any]] = []
    for each in old:
        overlapping = (hold for hold in covered.touching(*_span(each)) if hold.task == _repeat(each))
        is_met = _identity(each) not in given and any(overlapping)
        (met if is_met else kept).append(each)
    if met:
        times = listed([format_span(*_span(each)) for each in met[:21]])
        which = f"{counted(len(met), key.removesuffix('s'))} of the plan: {times}"
        if reading.is_update:
            reading.warn(place, f"replaces {which}")
            return kept, added
        advice = (
            " If this table takes their place, set `update` to the plan." if reading.offers_options else ""
        )
        reading.warn(place, f"overlaps {which}. Both old and new are kept.{advice}")
    return old, added


def _span(spell: Fields) -> tuple[int, int]:
    return round_down(spell["start"]), round_up(spell["end"])


def _repeat(spell: Fields) -> str:
    """Only outages that repeat alike take each other's place. One day's outage never ends a weekly one."""
    return str(spell.get("every_s") or "")


def _identity(spell: Fields) -> tuple[object, ...]:
    """To the second, as a plan keeps them."""
    others = spell.get("rate_mbps"), spell.get("reason")
    if "rate_mbps" in spell:
        return round_up(spell["start"]), round_down(spell["end"]), *others
    return *_span(spell), *others, _repeat(spell), spell.get("until") and round_up(spell["until"])
