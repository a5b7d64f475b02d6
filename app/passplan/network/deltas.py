"""A state as what differs from the one before it. A snapshot is what differs from `EMPTY`.

This is a stored format.
"""

import json
from collections.abc import Iterable
from typing import Any

from passplan.domain.booking import Booking
from passplan.domain.garbage import collector_paused
from passplan.domain.plan.goals import FlownContact
from passplan.domain.plan.model import Plan, Task
from passplan.domain.schedule.model import Withdrawn
from passplan.domain.storage.flows import Downlink
from passplan.domain.validation.plans import dump_plan
from passplan.network.history import Past
from passplan.network.state import Entry, State


@collector_paused()
def delta_between(before: State, after: State) -> str:
    delta = {
        "now": after.now,
        "lead_s": after.lead_s,
        "resources": None if after.resources == before.resources else dump_plan(after.resources),
        "forgotten": [name for name in before.entries if name not in after.entries],
        "since": after.past.since,
        "unflown": [key for key in before.past.contacts if key not in after.past.contacts],
        "flown": {
            key: contact.model_dump()
            for key, contact in after.past.contacts.items()
            if key not in before.past.contacts
        },
        "downlinks": {
            key: [name, *each[:3]]
            for key, (name, each) in after.past.downlinks.items()
            if key not in before.past.downlinks
        },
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
    ]


@collector_paused()
def after_deltas(state: State, deltas: Iterable[bytes]) -> State:
    resources, entries, now, lead_s, (since, flown, downlinks) = state._replace(entries=dict(state.entries))
    flown, downlinks = dict(flown), dict(downlinks)
    newest_resources = None
    for delta in map(json.loads, deltas):
        now, lead_s, newest_resources = delta["now"], delta["lead_s"], delta["resources"] or newest_resources
        since = delta["since"]
        for key in delta["unflown"]:
            del flown[key]
            downlinks.pop(key, None)
        downlinks |= {key: (name, Downlink(*each)) for key, (name, *each) in delta["downlinks"].items()}
        flown |= {key: FlownContact.model_validate(contact) for key, contact in delta["flown"].items()}
        for name in delta["forgotten"]:
            del entries[name]
        for name, (document, status, parts, sequence, day, withdrawn) in delta["entries"].items():
            task = Task.model_validate(document) if document else entries[name].task
            earlier = tuple(map(Withdrawn.model_validate, withdrawn))
            bookings = tuple(Booking(name, *part)._replace(partners=tuple(part[-1])) for part in parts)
            entries[name] = Entry(task, task.span, status, bookings, sequence, day, earlier)
    return State(
        Plan.model_validate(newest_resources) if newest_resources else resources,
        entries,
        now,
        lead_s,
        Past(since, flown, downlinks),
    )
