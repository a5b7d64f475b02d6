"""A satellite's predicted passes, as tasks."""

import re
from collections import Counter
from collections.abc import Container, Iterator
from itertools import groupby
from typing import Any

from passplan.domain.plan.goals import Kind
from passplan.domain.plan.model import PassSettings, Plan, Station, Task
from passplan.domain.times import format_time, round_down
from passplan.formats.elements.satellites import Tracked
from passplan.formats.elements.sky import Peak, Sky
from passplan.formats.imports.pass_ids import MOST_SLIP_S, PassIds
from passplan.formats.options import KIND_WINDOWS, PassOptions
from passplan.formats.reading import Reading, listed
from passplan.orbits.passes import Pass

Fields = dict[str, Any]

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
        """A pass whose id is among `kept` stays, however low, short or dark it is."""
        self._stations, self._options, self._kept, self._reading = stations, options, kept, reading
        self._ids = PassIds(resources.tasks)
        self._options_made = 0
        self.left_out: Counter[str] = Counter()  # By what the passes do or are.

    def of(self, satellite: Tracked, sky: Sky) -> Iterator[Fields]:
        settings = sky.settings
        kind = settings.kind or self._options.kind
        wanted = self._wanted(satellite, sky, kind)
        common = {
            "satellite": satellite.id,
            **settings.model_dump(include={"priority", "setup_s", "teardown_s"}, exclude_none=True),
        }
        if self._options.contact_s:
            for name, parts in self._periods(satellite, [each for each, _ in wanted.values()]):
                options = [
                    self._option(part, peak, kind, sky)
                    for part, peak in zip(parts, sky.peaks(parts), strict=True)
                ]
                yield {"id": name, **common, "duration_s": self._options.contact_s, "options": options}
        else:
            for name, (found, peak) in wanted.items():
                yield {"id": name, **common, **self._option(found, peak, kind, sky)}

    def _wanted(self, satellite: Tracked, sky: Sky, kind: Kind) -> dict[str, tuple[Pass, Peak]]:
        """The sky goes back before the start, or the second pass of an hour could take the first's id."""
        pieces, start = sky.pieces(kind == "ttc"), self._options.start
        most_slip_s = -1 if sky.settings.max_length_s else MOST_SLIP_S  # A piece touches its neighbours.
        names = [
            name
            for site, own in groupby(pieces, key=lambda each: each.site)
            for name in self._ids.name(
                satellite.id, self._stations[site].id, [each[1:] for each in own], most_slip_s
            )
        ]
        in_range = [(name, each) for name, each in zip(names, pieces, strict=True) if each.end > start]
        cut = [each._replace(start=max(each.start, start)) for _, each in in_range]
        wanted = {}
        for (name, whole), each, peak in zip(in_range, cut, sky.peaks(cut), strict=True):
            if name in self._kept:
                wanted[name] = each, peak
            elif peak.elevation_deg < self._least_peak_deg(sky.settings, each.site):
                self.left_out["peak below min_peak_elevation_deg"] += 1
            elif not pieces[whole]:
                self.left_out["are shorter than min_length_s"] += 1
            elif not peak.is_light:
                self.left_out["have the Sun below min_sun_elevation_deg"] += 1
            else:
                wanted[name] = each, peak
        return wanted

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

    def _option(self, found: Pass, peak: Peak, kind: Kind, sky: Sky) -> Fields:
        """A combined pass in which the station may never transmit is a downlink."""
        spans = {
            name: found if name == "downlink" else sky.longest_uplink(found) for name in KIND_WINDOWS[kind]
        }
        windows = {
            name: {"start": format_time(span.start), "end": format_time(span.end)}
            for name, span in spans.items()
            if span
        }
        highest = {"peak_elevation_deg": peak.elevation_deg, "peak_at": format_time(peak.at)}
        return {"station": self._stations[found.site].id, **windows, **highest}
