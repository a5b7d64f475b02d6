"""The stations that task tables name, for an import with no resources."""

from collections import Counter, defaultdict

from passplan.domain.plan.model import Plan
from passplan.formats.imports.drafts import Draft
from passplan.formats.imports.names import Names, loose
from passplan.formats.reading import Reading, listed


def assumed_resources(drafts: list[Draft], reading: Reading) -> Plan:
    """Each has the antennas that its tasks name, or else one. The drafts are given their ids."""
    stations, antennas = Names([]), defaultdict[str, Names](lambda: Names([]))
    named: dict[str, dict[str, None]] = {}
    options = [(task, option) for task, _, _ in drafts for option in task.get("options", [task])]
    for task, option in options:
        option["station"] = station = stations.find_or_add(option["station"])
        pinned = [task["pin"]["antenna"]] if option is task and "antenna" in task.get("pin", {}) else []
        own = [
            antennas[station].find_or_add(name)
            for name in (*option.get("antennas", []), *option.get("array", [])[:1], *pinned)
        ]
        named.setdefault(station, {}).update(dict.fromkeys(own))

    for _, option in options:
        for name in option.get("array", [])[1:]:  # One that no row places is taken to stand beside the first.
            if not any(each.find(name) for each in antennas.values()):
                named[option["station"]][antennas[option["station"]].find_or_add(name)] = None

    # An antenna's id must be unique in the plan, and many stations have an `A1`.
    uses = Counter(loose(name) for own in named.values() for name in own)

    def id_of(station: str, name: str) -> str:
        name = antennas[station].resolve(name)
        return name if uses[loose(name)] == 1 else f"{station}-{name}"

    for task, option in options:
        for key in option.keys() & {"antennas", "array"}:
            option[key] = [id_of(option["station"], name) for name in option[key]]
        if option is task and "antenna" in task.get("pin", {}):
            task["pin"]["antenna"] = id_of(option["station"], task["pin"]["antenna"])
    ids = {
        station: [id_of(station, name) for name in own] or [f"{station}-1"] for station, own in named.items()
    }
    if ids:
        described = listed([f"{station} (with {', '.join(own[:10])})" for station, own in ids.items()])
        reading.warn(
            "resources",
            f"none were given, so these stations are assumed: {described}. "
            "Each antenna serves every kind of task with no switch time, and there are no recorders",
        )
    document = [{"id": station, "antennas": [{"id": name} for name in own]} for station, own in ids.items()]
    return reading.parse({"stations": document, "satellites": [], "tasks": []})
