"""A satellite's predicted passes, as tasks."""

import re
from collections.abc import Callable, Container, Iterator, Sequence
from itertools import groupby
from typing import Any

from passplan.domain.plan.goals import Kind
from passplan.domain.plan.model import PassSettings, Plan, Station, Task
from passplan.domain.times import format_time, round_down
from passplan.formats.elements.satellites import Tracked
from passplan.formats.imports.pass_ids import PassIds
from passplan.formats.options import KIND_WINDOWS, PassOptions
from passplan.formats.reading import Reading, listed
from passplan.orbits.passes import Pass

Fields = dict[str, Any]
Peaks = Callable[[Sequence[Pass]], list[float]]

_PERIOD_ID = re.compile(r"/\d{4}-\d\d-\d\dT\d\d:\d\d")


def is_named_as_a_period(task: Task) -> bool:
    is_own = task.id.startswith(task.satellite) and _PERIOD_ID.fullmatch(task.id, len(task.satellite))
    return bool(is_own and task.options)


def period_start(task: Task) -> int:
    """Of a task that is named as a period. If the name is no real time, that of its first window."""
    try:
        return round_down(f"{task.id.rpartition('/')[2]}:00Z")
    except ValueError:
        return task.span[0]


class PassTasks:
    def __init__(
        self,
        stations: list[Station],
        resources: Plan,
        options: PassOptions,
        kept: Container[str],
        reading: Reading,
    ) -> None:
        """A pass whose id is among `kept` stays, however low it is."""
        self._stations, self._options, self._kept, self._reading = stations, options, kept, reading
        self._ids = PassIds(resources.tasks)
        self._options_made = 0
        self.too_low = 0

    def of(self, satellite: Tracked, passes: list[Pass], peaks: Peaks) -> Iterator[Fields]:
        """`passes` go back before the start, or the second pass of an hour could take the first's id."""
        settings = (satellite.known and satellite.known.passes) or PassSettings()
        names = [
            name
            for site, own in groupby(passes, key=lambda each: each.site)
            for name in self._ids.name(satellite.id, self._stations[site].id, [each[1:] for each in own])
        ]
        start = self._options.start
        in_range = {
            name: each._replace(start=max(each.start, start))
            for name, each in zip(names, passes, strict=True)
            if each.end > start
        }
        high = {
            name: (each, peak_deg)
            for (name, each), peak_deg in zip(in_range.items(), peaks(list(in_range.values())), strict=True)
            if peak_deg >= self._least_peak_deg(settings, each.site) or name in self._kept
        }
        self.too_low += len(in_range) - len(high)

        common = {
            "satellite": satellite.id,
            **settings.model_dump(include={"priority", "setup_s", "teardown_s"}, exclude_none=True),
        }
        kind = settings.kind or self._options.kind
        if self._options.contact_s:
            for name, parts in self._periods(satellite, [each for each, _ in high.values()]):
                options = [
                    self._option(part, peak_deg, kind)
                    for part, peak_deg in zip(parts, peaks(parts), strict=True)
                ]
                yield {"id": name, **common, "duration_s": self._options.contact_s, "options": options}
        else:
            yield from ({"id": name, **common, **self._option(*found, kind)} for name, found in high.items())

    def _least_peak_deg(self, settings: PassSettings, site: int) -> float:
        limits = (each.min_peak_elevation_deg for each in (settings, self._stations[site], self._options))
        return max((limit for limit in limits if limit is not None), default=-90)

    def _periods(self, satellite: Tracked, passes: list[Pass]) -> Iterator[tuple[str, list[Pass]]]:
        """One task a period, whose options are the passes cut to that period."""
        options, contact_s = self._options, self._options.contact_s or 0
        periods: dict[int, list[Pass]] = {
            at: [] for at in range(options.start, options.end, options.period_s)
        }
        for site, start, end in sorted(passes, key=lambda each: each.start):
            for at in range(start - (start - options.start) % options.period_s, end, options.period_s):
                periods[at].append(Pass(site, max(start, at), min(end, at + options.period_s)))
                self._options_made += 1
            self._reading.check_task_count(self._options_made)
        for at, parts in periods.items():
            # With only short passes the task stays, so that the schedule says why it cannot run.
            if usable := [part for part in parts if part.end - part.start >= contact_s] or parts:
                yield f"{satellite.id}/{format_time(at)[:16]}", usable
        if empty := [format_time(at) for at, parts in periods.items() if not parts]:
            message = f"{satellite.id} has no pass, and so no task, in the periods from {listed(empty)}"
            self._reading.warn(satellite.place, message, satellite.id)

    def _option(self, found: Pass, peak_deg: float, kind: Kind) -> Fields:
        windows = {
            name: {"start": format_time(found.start), "end": format_time(found.end)}
            for name in KIND_WINDOWS[kind]
        }
        return {"station": self._stations[found.site].id, **windows, "peak_elevation_deg": peak_deg}
