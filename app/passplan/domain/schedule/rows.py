"""A task's contacts as the rows of a schedule: one for each antenna of each part."""

from collections.abc import Mapping, Sequence
from typing import Any

from passplan.domain.booking import Booking
from passplan.domain.plan.model import Task
from passplan.domain.schedule.model import Contact


def rows_of(task: Task, parts: Sequence[Booking], stations: Mapping[str, str], **why: Any) -> list[Contact]:
    """`stations` are those of the antennas. `why` has the fields that say why it was trimmed."""
    rows, total_s = [], sum(part.end - part.start for part in parts)
    for number, part in enumerate(parts):
        option = task.alternatives[part.option or 0]
        first, second = option.downlink or option.ttc, option.ttc or option.downlink
        assert first and second
        asked_s = task.duration_s or max(first.end, second.end) - min(first.start, second.start)
        for index, antenna in enumerate(option.array or (part.antenna,)):
            row = Contact(
                task=task.id,
                option=part.option or 0,
                part=number,
                satellite=task.satellite,
                station=stations.get(antenna, option.station),
                antenna=antenna,
                recorder=None if index else part.recorder,
                array=option.array or [],
                start=part.start,
                end=part.end,
                trimmed_s=asked_s - total_s,
                peak_elevation_deg=option.peak_elevation_deg,
                **why,
            )
            rows.append(row)
    return rows
