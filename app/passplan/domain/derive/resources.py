"""Changes to a plan's stations, satellites, goals, rules and outages, made in its document."""

from collections.abc import Iterator
from typing import Any

from passplan.domain.derive.changes import PlanChanges
from passplan.domain.derive.outages import change_outages, owners_in
from passplan.domain.derive.storage import change_storage
from passplan.domain.errors import Fault, fault

Row = dict[str, Any]


def change_resources(
    document: Row, changes: PlanChanges, origins: dict[tuple[str, str], str]
) -> Iterator[Fault]:
    """Notes in `origins`, by list and id, where in the changes each new row came from."""
    old_owners = owners_in(document)
    old_stores = {row["id"]: row.get("storage") for row in document["satellites"]}
    for key in ("stations", "satellites", "goals"):
        yield from _change_rows(document, key, changes, origins)
    _prune_goals(document, origins)
    for satellite in document["satellites"]:
        if (
            (storage := satellite.get("storage"))
            and (old := old_stores.get(satellite["id"]))
            and old is not storage
        ):
            kept = ("acquisitions", *(() if "initial_gbit" in storage else ("initial_gbit", "initial_at")))
            satellite["storage"] = {key: old[key] for key in kept if key in old} | storage
    yield from change_storage(document, changes)
    owners = owners_in(document)
    for owner, row in owners.items():
        row.setdefault("outages", old_owners.get(owner, {}).get("outages", []))
    for satellite in document["satellites"] if changes.changes_resources else ():
        if ("satellites", satellite["id"]) not in origins:
            for kind, name in old_owners.keys() - owners.keys():
                satellite.get(f"{kind}_ranks", {}).pop(name, None)

    rules = {
        key: value for key, value in document.get("rules", {}).items() if key not in changes.remove_rules
    }
    document["rules"] = rules | (
        changes.set_rules.model_dump(exclude_unset=True) if changes.set_rules else {}
    )
    if changes.name is not None:
        document["name"] = changes.name
    yield from change_outages(owners, changes)


def _prune_goals(document: Row, origins: dict[tuple[str, str], str]) -> None:
    """An old goal forgets the ids that are gone, and goes itself if that leaves it nobody or nowhere."""
    known = {key: {row["id"] for row in document[key]} for key in ("stations", "satellites")}
    missions = {row["id"]: row.get("mission") or row["id"] for row in document["satellites"]}
    known["missions"] = set(missions.values())
    for goal in document["goals"]:
        if ("goals", goal["id"]) in origins:
            continue
        for key in known.keys() & goal.keys():
            goal[key] = [name for name in goal[key] if name in known[key]]
        if "owner" in goal and "satellites" in goal:  # A mission's wants must not hold up a handover.
            goal["satellites"] = [name for name in goal["satellites"] if missions[name] == goal["owner"]]
    document["goals"] = [goal for goal in document["goals"] if all(goal.get(key) != [] for key in known)]


def _change_rows(
    document: Row, key: str, changes: PlanChanges, origins: dict[tuple[str, str], str]
) -> Iterator[Fault]:
    rows = {row["id"]: row for row in document.get(key, [])}
    for index, name in enumerate(getattr(changes, f"remove_{key}")):
        if rows.pop(name, None) is None:
            yield fault([f"remove_{key}", index], name, f"the plan has no {key[:-1]} with this id")
    for index, part in enumerate(getattr(changes, f"set_{key}")):
        if (key, part.id) in origins:
            yield fault([f"set_{key}", index, "id"], part.id, f"{origins[key, part.id]} has this id too")
        rows[part.id] = part.model_dump(mode="json", exclude_unset=True)
        origins[key, part.id] = f"set_{key}[{index}]"
    document[key] = list(rows.values())
