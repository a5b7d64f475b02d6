"""Joining tasks to the stations and satellites of a plan."""

import re
from collections import defaultdict
from collections.abc import Mapping
from operator import itemgetter
from typing import Any

from passplan.domain.errors import Fault, InvalidInputError
from passplan.domain.plan.model import Plan
from passplan.domain.score.levels import Objective
from passplan.domain.validation.plans import dump_plan
from passplan.formats.bands import with_bands_alike
from passplan.formats.imports.drafts import Draft
from passplan.formats.imports.names import PlanNames
from passplan.formats.imports.pass_ids import PassIds
from passplan.formats.imports.repeats import without_repeats
from passplan.formats.reading import Reading, listed, quoted

_TASK_PATH = re.compile(r"tasks\[(\d+)\]\.?(.*)", re.DOTALL)


def assemble(
    resources: Plan,
    drafts: list[Draft],
    reading: Reading,
    *,
    add_satellites: bool = True,
    numbers: Mapping[str, int] = {},
) -> Plan:
    """The plan of these tasks, or every fault of this reading at its place in the user's files.

    `numbers` has the catalogue numbers of satellites that may have to be added.
    """
    reading.check_task_count(len(drafts))
    names = PlanNames(resources)
    added = []
    for task, _, _ in drafts:
        if add_satellites and not names.satellites.find(task["satellite"]):
            names.satellites.add(task["satellite"])
            added.append(task["satellite"])
        _resolve_names(task, names)
    if added:
        reading.warn("satellites", f"not in the resources, so added with the defaults: {listed(added)}")
    drafts = without_repeats(drafts, reading)
    _name_passes(drafts, resources)

    document = dump_plan(resources.model_copy(update={"tasks": []}))
    if objective := _objective(resources, reading):
        document["rules"] = document.get("rules", {}) | {"objective": objective}
    rates = reading.options.channel_rates_mbps
    document["satellites"] += [
        {"id": name, "norad_id": numbers.get(name), "channel_rates_mbps": rates} for name in added
    ]
    document["tasks"] = [draft.task for draft in drafts]
    try:
        is_typed = any(draft.origin.records for draft in drafts)
        plan = reading.parse(with_bands_alike(document, reading) if is_typed else document)
    except InvalidInputError as error:
        _relocate(error.faults, drafts, set(added), reading)
    reading.raise_faults()
    return plan


def _objective(resources: Plan, reading: Reading) -> Objective | None:
    """Weights count for nothing under the default objective, so numbered priorities bring their own."""
    options = reading.options
    if options.objective or not options.priority_numbers or resources.rules.objective != "tasks":
        return options.objective
    reading.warn("priority_numbers", "the plan's objective is now value, under which weights count")
    return "value"


def _resolve_names(task: dict[str, Any], names: PlanNames) -> None:
    task["satellite"] = names.satellites.resolve(task["satellite"])
    for option in task.get("options", [task]):
        option["station"] = names.stations.resolve(option["station"])
        for key in option.keys() & {"antennas", "array"}:
            option[key] = [names.antennas.resolve(name) for name in option[key]]
    pin = task.get("pin", {})
    for key, devices in (("antenna", names.antennas), ("recorder", names.recorders)):
        if key in pin:
            pin[key] = devices.resolve(pin[key])


def _name_passes(drafts: list[Draft], resources: Plan) -> None:
    unnamed = defaultdict(list)
    for task, _, span in drafts:
        if span and "id" not in task:
            unnamed[task["satellite"], task["station"]].append((span, task))
    ids = PassIds(resources.tasks, taken=(draft.task["id"] for draft in drafts if "id" in draft.task))
    for pair, passes in unnamed.items():
        passes.sort(key=itemgetter(0))
        for (_, task), name in zip(passes, ids.name(*pair, [span for span, _ in passes]), strict=True):
            task["id"] = name


def _relocate(faults: list[Fault], drafts: list[Draft], added: set[str], reading: Reading) -> None:
    without_rates = set()
    for fault in faults:
        match = _TASK_PATH.fullmatch(fault.path)
        if match is None:
            reading.faults.append(fault)
            continue
        task, origin, _ = drafts[int(match[1])]
        if match[2] == "channel_rates_mbps" and fault.value is None and task["satellite"] in added:
            without_rates.add(task["satellite"])
        else:
            names_a_value = origin.records and match[2] in ("id", "satellite", "station")
            prefix = f"{quoted(fault.value)}: " if names_a_value else ""
            reading.refuse(origin.place(match[2]), prefix + fault.message, fault.value)
    if without_rates:
        reading.refuse(
            "satellites",
            "a downlink at a station with recorders needs the satellite's channel rates; set "
            f"`channel_rates_mbps`, or list these in the resources: {listed(sorted(without_rates))}",
        )
