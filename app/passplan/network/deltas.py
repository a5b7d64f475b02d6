"""A state as what differs from the one before it. A snapshot is what differs from `EMPTY`.

This is a stored format. A state, an entry or the past may gain a last field with a default. Any other
change needs a migration that rewrites the deltas, as 0004 does.
"""

import json
from collections.abc import Iterable
from typing import Any

from passplan.domain.booking import Booking
from passplan.domain.garbage import collector_paused
from passplan.domain.plan.model import Plan, Task
from passplan.domain.schedule.model import Withdrawn
from passplan.domain.validation.plans import dump_plan
from passplan.network.log import Logged
from passplan.network.past import Past, Total
from passplan.network.state import Confirmation, Entry, Extension, FailedAt, Regular, Settings, State

_MEMORY = ("origin", "first_set", "since", "starts", "totals", "first_window", "wants_until")


@collector_paused()
def delta_between(before: State, after: State) -> str:
    was, past = before.past, after.past
    is_same_memory = was._replace(recent={}) == past._replace(recent={})
    delta = {
        "now": after.now,
        **after.settings.document(),
        "refreshes": after.refreshes,
        "regular": after.regular,
        "is_replanned": after.is_replanned,
        "extension": after.extension,
        "pass_options": None if after.pass_options == before.pass_options else after.pass_options,
        "resources": None if after.resources == before.resources else dump_plan(after.resources),
        "past": None if is_same_memory else {name: getattr(past, name) for name in _MEMORY},
        "unlogged": [key for key in was.recent if key not in past.recent],
        "logged": [row._asdict() for key, row in past.recent.items() if was.recent.get(key) is not row],
        "forgotten": [name for name in before.entries if name not in after.entries],
        "entries": {
            name: _row(entry, old)
            for name, entry in after.entries.items()
            if entry is not (old := before.entries.get(name)) and entry != old
        },
    }
    return json.dumps(delta, separators=(",", ":"))


def _row(entry: Entry, old: Entry | None) -> list[Any]:
    is_same_task = old is not None and old.task == entry.task
    return [
        None if is_same_task else entry.task.model_dump(mode="json", exclude_defaults=True),
        entry.status,
        [booking[1:] for booking in entry.bookings],
        entry.sequence,
        entry.day,
        [each.model_dump() for each in entry.withdrawn],
        entry.is_by_hand,
        entry.failures,
        entry.is_from_mission,
        entry.confirmations,
    ]


@collector_paused()
def after_deltas(state: State, deltas: Iterable[bytes]) -> State:
    entries, past, recent = dict(state.entries), state.past, dict(state.past.recent)
    resources, delta = None, None
    pass_options = state.pass_options
    for delta in map(json.loads, deltas):
        resources = delta["resources"] or resources
        if delta.get("pass_options") is not None:
            pass_options = delta["pass_options"]
        if memory := delta["past"]:
            past = Past(**memory | {"totals": [Total(*each) for each in memory["totals"]]})
        for start, task in delta["unlogged"]:
            del recent[start, task]
        recent |= {row.key: row for row in map(Logged.from_document, delta["logged"])}
        for name in delta["forgotten"]:
            del entries[name]
        for name, row in delta["entries"].items():
            entries[name] = _entry(name, row, entries.get(name))
    if delta is None:
        return state
    return State(
        Plan.model_validate(resources) if resources else state.resources,
        entries,
        delta["now"],
        Settings.from_document(delta),
        past._replace(recent=recent),
        delta["refreshes"],
        Regular(*delta["regular"]) if delta["regular"] else None,
        delta["is_replanned"],
        Extension(*delta.get("extension", ())),
        pass_options,
    )


def _entry(name: str, row: list[Any], old: Entry | None) -> Entry:
    document, status, parts, sequence, day, withdrawn, is_by_hand, failures, *newer = row
    is_from_mission = newer[0] if newer else False
    confirmations = newer[1] if newer[1:] else ()
    task = old.task if old and not document else Task.model_validate(document)
    return Entry(
        task,
        task.span,
        status,
        tuple(Booking(name, *part)._replace(partners=tuple(part[-1])) for part in parts),
        sequence,
        day,
        tuple(map(Withdrawn.model_validate, withdrawn)),
        is_by_hand,
        tuple(FailedAt(*each) for each in failures),
        is_from_mission,
        tuple(Confirmation(*each) for each in confirmations),
    )
