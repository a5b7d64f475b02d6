"""What a change asked for, as its revision tells it."""

from collections.abc import Iterable, Mapping
from typing import Any

from passplan.domain.plan.goals import Goal
from passplan.domain.plan.model import Satellite, Station
from passplan.network.edits import Edit
from passplan.network.impact import Impact
from passplan.network.outages import OwnedOutage
from passplan.network.requests import NetworkChanges, Request
from passplan.network.revisions import MOST_ASKED, Asked, AskedOutage
from passplan.network.state import IN_PLAN, Settings, State, missions_of

_AS_GIVEN = (
    "failed_contacts",
    "succeeded_contacts",
    "confirm_contacts",
    "reject_contacts",
    "add_acquisitions",
    "remove_acquisitions",
    "set_on_board",
)


def asked_by(request: Request, state: State, earlier: Settings, edit: Edit, impact: Impact) -> Asked:
    """A whole plan, elements and going back are told by how the plan differs."""
    plan, changes = edit.plan, edit.changes or NetworkChanges()
    known = {
        name for name in impact.edited if name in state.entries and state.entries[name].status in IN_PLAN
    }
    by_failure = edit.failed.keys()
    satellites = impact.satellites | {each.id for each in changes.set_satellites}
    if edit.changes is None or changes.revert_to:
        satellites |= impact.restocked
    ended = _ended(impact)
    missions = missions_of(state.resources) | missions_of(plan)
    lists: dict[str, list[Any]] = {
        "add_tasks": sorted(impact.edited - known - by_failure),
        "replace_tasks": sorted(known - by_failure),
        "remove_tasks": sorted(impact.dropped.union(edit.released) - by_failure),
        "add_outages": _outages(impact.added_outages - set(ended.values()), missions),
        "end_outages": _outages(ended.values(), missions),
        "remove_outages": _outages(impact.removed_outages - ended.keys(), missions),
        "set_goals": [goal for goal in plan.goals if goal.id in impact.goals],
        "remove_goals": sorted(impact.goals - _ids(plan.goals)),
        "set_stations": sorted(impact.stations & _ids(plan.stations)),
        "remove_stations": sorted(impact.stations - _ids(plan.stations)),
        "set_satellites": sorted(satellites & _ids(plan.satellites)),
        "remove_satellites": sorted(satellites - _ids(plan.satellites)),
        **{name: getattr(changes, name) for name in _AS_GIVEN},
    }
    settings, earlier_settings = state.settings.document(), earlier.document()
    return Asked.model_construct(
        None,
        kind=request.kind,
        stability=request.stability,
        revert_to=changes.revert_to,
        settings={name: value for name, value in settings.items() if value != earlier_settings[name]},
        set_rules=plan.rules if impact.changes_rules else None,
        has_more=any(len(rows) > MOST_ASKED for rows in lists.values()),
        **{name: rows[:MOST_ASKED] for name, rows in lists.items()},
    )


def _ids(rows: Iterable[Station | Satellite | Goal]) -> set[str]:
    return {row.id for row in rows}


def _ended(impact: Impact) -> dict[OwnedOutage, OwnedOutage]:
    """Each outage that now ends sooner, as it was and as it is."""
    added = {(each.owner, each.outage.start): each for each in impact.added_outages}
    pairs = ((old, added.get((old.owner, old.outage.start))) for old in impact.removed_outages)
    return {old: new for old, new in pairs if new and new.outage.last_end < old.outage.last_end}


def _outages(outages: Iterable[OwnedOutage], missions: Mapping[str, str]) -> list[AskedOutage]:
    in_order = sorted(outages, key=lambda each: (each.outage.start, each.owner, each.outage.last_end))
    return [
        AskedOutage.model_validate(
            {"station": station, owner.kind: owner.id, **dict(outage)}
            | {"mission": missions[owner.id] if owner.kind == "satellite" else None}
        )
        for station, owner, outage in in_order
    ]
