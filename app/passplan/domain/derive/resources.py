"""Changes to a plan's stations, satellites, goals, rules and outages, made in its document."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from passplan.domain.derive.changes import OnDevice, OutageEnd, OutageRemoval, PlanChanges
from passplan.domain.derive.storage import change_storage
from passplan.domain.errors import Fault, fault
from passplan.domain.occupancy.usage import Hold, Usage
from passplan.domain.times import format_time, round_down

Row = dict[str, Any]


def change_resources(
    document: Row, changes: PlanChanges, origins: dict[tuple[str, str], str]
) -> Iterator[Fault]:
    """Notes in `origins`, by list and id, where in the changes each new row came from."""
    old_devices, old_stores = (
        _devices(document),
        {row["id"]: row.get("storage") for row in document["satellites"]},
    )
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
    devices = _devices(document)
    for identity, device in devices.items():
        device.setdefault("outages", old_devices.get(identity, {}).get("outages", []))
    for satellite in document["satellites"] if changes.changes_resources else ():
        if ("satellites", satellite["id"]) not in origins:
            for kind, name in old_devices.keys() - devices.keys():
                satellite.get(f"{kind}_ranks", {}).pop(name, None)

    rules = {
        key: value for key, value in document.get("rules", {}).items() if key not in changes.remove_rules
    }
    document["rules"] = rules | (
        changes.set_rules.model_dump(exclude_unset=True) if changes.set_rules else {}
    )
    if changes.name is not None:
        document["name"] = changes.name
    yield from _change_outages(devices, changes)


def _prune_goals(document: Row, origins: dict[tuple[str, str], str]) -> None:
    """An old goal forgets the ids that are gone, and goes itself if that leaves it nobody or nowhere."""
    known = {key: {row["id"] for row in document[key]} for key in ("stations", "satellites")}
    known["missions"] = {row.get("mission") or row["id"] for row in document["satellites"]}
    for goal in document["goals"]:
        for key in known.keys() & goal.keys() if ("goals", goal["id"]) not in origins else ():
            goal[key] = [name for name in goal[key] if name in known[key]]
    document["goals"] = [goal for goal in document["goals"] if all(goal.get(key) != [] for key in known)]


def _devices(document: Row) -> dict[tuple[str, str], Row]:
    return {
        (kind, device["id"]): device
        for station in document["stations"]
        for kind in ("antenna", "recorder")
        for device in station.get(f"{kind}s", [])
    }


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


def _change_outages(devices: dict[tuple[str, str], Row], changes: PlanChanges) -> Iterator[Fault]:
    cutting: dict[tuple[str, str], _Cuts] = {}
    for field in ("remove_outages", "end_outages", "add_outages"):
        each: OnDevice
        for index, each in enumerate(getattr(changes, field)):
            kind, name = device = each.device
            if device not in devices:
                yield fault([field, index, kind], name, f"the plan has no {kind} with this id")
            elif not isinstance(each, OutageEnd | OutageRemoval):
                devices[device]["outages"].append(each.model_dump(exclude={"antenna", "recorder"}))
            elif isinstance(each, OutageEnd) and each.end is None:
                yield fault([field, index, "end"], None, "this field is required")
            else:
                if device not in cutting:
                    cutting[device] = _Cuts(devices[device]["outages"])
                if not cutting[device].cut(each):
                    yield fault([field, index], None, f"this {kind} has no such outage")


class _Cuts:
    """One device's outages. An outage that is cut to no length is dropped when the plan is parsed."""

    def __init__(self, outages: list[Row]) -> None:
        self._outages = outages
        self._spans = [(round_down(outage["start"]), round_down(outage["end"])) for outage in outages]
        self._by_start = defaultdict(list)
        self._at_first = Usage()  # No cut makes an outage longer, so this finds all that may be under way.
        for number, (start, end) in enumerate(self._spans):
            self._by_start[start].append(number)
            self._at_first.holds.append(Hold(start, end, str(number)))

    def cut(self, wanted: OutageEnd | OutageRemoval) -> bool:
        """False if no outage is meant."""
        new_end = wanted.start if isinstance(wanted, OutageRemoval) else wanted.end
        assert new_end is not None
        if wanted.start is None:
            near = (int(hold.task) for hold in self._at_first.touching(new_end - 1, new_end + 1))
            meant = [number for number in near if new_end <= self._spans[number][1]]
        else:
            meant = self._by_start[wanted.start]
        if isinstance(wanted, OutageRemoval) and wanted.end is not None:
            meant = [number for number in meant if self._spans[number][1] == wanted.end]
        for number in meant:
            start, end = self._spans[number]
            if new_end < end:
                self._spans[number] = start, max(start, new_end)
                self._outages[number]["end"] = format_time(max(start, new_end))
        return bool(meant)
