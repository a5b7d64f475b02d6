"""The rows of a schedule. A task has one for each antenna of each part."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

from passplan.domain.booking import Booking
from passplan.domain.plan.model import Task
from passplan.domain.schedule.model import Contact, GoalResult, Unscheduled

Row = TypeVar("Row", Contact, Unscheduled, GoalResult)
_ALL_FIELDS = {model: set(model.model_fields) for model in (Contact, Unscheduled, GoalResult)}


def rows_of(task: Task, parts: Sequence[Booking], stations: Mapping[str, str]) -> list[Contact]:
    """`stations` are those of the antennas."""
    rows, total_s, options = [], 0, task.alternatives
    for part in parts:
        total_s += part.end - part.start
    for number, (name, used, lead, recorder, start, end, _, _) in enumerate(parts):
        option = options[used or 0]
        downlink, ttc = option.downlink, option.ttc
        if downlink and ttc:
            window_s = max(downlink.end, ttc.end) - min(downlink.start, ttc.start)
        else:
            window = downlink or ttc
            assert window
            window_s = window.end - window.start
        for antenna in option.array or (lead,):
            fields = {
                "task": name,
                "option": used or 0,
                "part": number,
                "satellite": task.satellite,
                "station": stations.get(antenna) or option.station,
                "antenna": antenna,
                "recorder": recorder,
                "array": list(option.array or ()),
                "start": start,
                "end": end,
                "tentative": False,
                "status": None,
                "trimmed_s": (task.duration_s or window_s) - total_s,
                "peak_elevation_deg": option.peak_elevation_deg,
                "volume_gbit": None,
                "reason": None,
                "detail": None,
                "blocked_by": [],
                "outages": [],
            }
            rows.append(unchecked(Contact, fields))
            recorder = None
    return rows


def unchecked(model: type[Row], fields: dict[str, Any]) -> Row:
    """From all of its fields. This takes a third of the time and memory of `model_construct`."""
    row = model.__new__(model)
    object.__setattr__(row, "__dict__", fields)
    object.__setattr__(row, "__pydantic_fields_set__", _ALL_FIELDS[model])
    object.__setattr__(row, "__pydantic_extra__", None)
    object.__setattr__(row, "__pydantic_private__", None)
    return row
