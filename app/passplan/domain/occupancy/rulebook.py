"""What the rules allow one task, whatever else is scheduled: its times, its length and its devices.

The solver has its own reading of the same rules and must not use this one, or verifying would prove nothing.
"""

from collections.abc import Container, Iterable, Sequence
from typing import NamedTuple

from passplan.domain.booking import Booking
from passplan.domain.plan.goals import hundredths
from passplan.domain.plan.measures import kbps
from passplan.domain.plan.model import Antenna, Capability, Option, Plan, Recorder, Station, Task
from passplan.domain.wording import counted, listed, rate

_KIND_NAMES = {"downlink": "downlink", "ttc": "TT&C", "both": "downlink with TT&C"}


class Terms(NamedTuple):
    """One option of a task, in numbers."""

    task: Task
    number: int
    option: Option
    kind: Capability  # What it needs of an antenna.
    start: int
    end: int
    shortest_s: int  # Of one contact, which may be one of several parts.
    longest_s: int  # Below `shortest_s` if the option is unusable.

    @property
    def asked_s(self) -> int:
        return self.task.duration_s or self.end - self.start

    def antennas_with(self, antenna: str) -> Sequence[str]:
        """All that a contact on this antenna holds."""
        return self.option.array or (antenna,)

    def downlink(self, start: int, end: int) -> tuple[int, int]:
        """When a contact from `start` to `end` uses its recorder."""
        if self.kind == "both" and (window := self.option.downlink):
            return window.start, window.end
        return start, end


class Demand(NamedTuple):
    """What a downlink takes of a recorder."""

    channels: int
    total_kbps: int
    fastest_kbps: int


_NO_DEMAND = Demand(0, 0, 0)


def rank(ranks: dict[str, int] | None, device: str) -> int:
    return 1 if ranks is None else ranks.get(device, -1)


def billed_s(length_s: int, step_s: int) -> int:
    """Rounded up to whole steps."""
    return length_s + -length_s % step_s


def _demand(rates_mbps: list[float] | None) -> Demand:
    if not rates_mbps:
        return _NO_DEMAND
    rates = [kbps(rate_mbps) for rate_mbps in rates_mbps]
    return Demand(len(rates), sum(rates), max(rates))


def _switch_s(device: Antenna | Recorder, default_s: int) -> int:
    return default_s if device.switch_s is None else device.switch_s


class Rulebook:
    """A plan's parts by id, and the rules that concern one task alone."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.tasks = {task.id: task for task in plan.tasks}
        self.satellites = {satellite.id: satellite for satellite in plan.satellites}
        self.stations = {station.id: station for station in plan.stations}
        self.antennas = {a.id: a for station in plan.stations for a in station.antennas}
        self.recorders = {r.id: r for station in plan.stations for r in station.recorders}
        self.antenna_station = {a.id: station.id for station in plan.stations for a in station.antennas}
        self.recorder_station = {r.id: station.id for station in plan.stations for r in station.recorders}
        rules = plan.rules
        self.antenna_switch_s = {a.id: _switch_s(a, rules.antenna_switch_s) for a in self.antennas.values()}
        self.recorder_switch_s = {
            r.id: _switch_s(r, rules.recorder_switch_s) for r in self.recorders.values()
        }
        self.recorder_limits = {
            r.id: Demand(r.channels, kbps(r.total_rate_mbps), kbps(r.channel_rate_mbps))
            for r in self.recorders.values()
        }
        self.prices = {  # For a contact and for a second, in `COST_UNITS`.
            a.id: (60 * hundredths(a.cost_per_contact), hundredths(a.cost_per_minute))
            for a in self.antennas.values()
        }
        self.billing_steps_s = {a.id: a.billing_step_s for a in self.antennas.values() if a.billing_step_s}
        self._stations_with_lengths = [s for s in plan.stations if s.min_contact_s or s.max_contact_s]
        self._demands = {satellite.id: _demand(satellite.channel_rates_mbps) for satellite in plan.satellites}
        self._last_list: tuple[list[str], set[str]] = [], set()
        self._able: dict[object, tuple[Sequence[str], Sequence[str | None]]] = {}

    def terms(self, task: Task, number: int) -> Terms:
        terms = self.asked_terms(task, number)
        for station in self.stations_with_lengths(terms.option):
            terms = terms._replace(
                shortest_s=max(terms.shortest_s, station.min_contact_s or 0),
                longest_s=min(terms.longest_s, station.max_contact_s or terms.longest_s),
            )
        return terms

    def stations_with_lengths(self, option: Option) -> Sequence[Station]:
        """Those of the option's stations that set a shortest or a longest contact."""
        if not self._stations_with_lengths:
            return ()
        names = {option.station, *(self.antenna_station.get(name) for name in option.array or ())}
        return [station for station in self._stations_with_lengths if station.id in names]

    def asked_terms(self, task: Task, number: int) -> Terms:
        """By the task alone, whatever its stations take."""
        option = task.alternatives[number]
        downlink, ttc = option.downlink, option.ttc
        if downlink and ttc:
            start, end = min(downlink.start, ttc.start), max(downlink.end, ttc.end)
            usable = downlink.start < downlink.end and ttc.start < ttc.end
            return Terms(
                task, number, option, "both", start, end, end - start or 1, end - start if usable else 0
            )
        window = downlink or ttc
        assert window, "parse_plan refuses an option with no window"
        window_s = window.end - window.start
        shortest_s = task.min_duration_s or task.duration_s
        if shortest_s is None:
            trimmable = downlink and task.priority == "normal" and self.satellites[task.satellite].imaging
            shortest_s = min(window_s, self.plan.rules.min_downlink_s) if trimmable else window_s
        if task.min_part_s and task.may_split:
            shortest_s = min(shortest_s, task.min_part_s)
        longest_s = min(window_s, task.duration_s or window_s)
        kind: Capability = "downlink" if downlink else "ttc"
        return Terms(task, number, option, kind, window.start, window.end, shortest_s or 1, longest_s)

    def all_terms(self, task: Task) -> list[Terms]:
        if not task.options:
            return [self.terms(task, 0)]
        return [self.terms(task, number) for number in range(len(task.options))]

    def demand(self, task: Task) -> Demand:
        return _demand(task.channel_rates_mbps) if task.channel_rates_mbps else self._demands[task.satellite]

    def bands(self, terms: Terms) -> dict[str, str | None]:
        """By the kinds of window that the option has."""
        task, satellite = terms.task, self.satellites[terms.task.satellite]
        bands = {
            "downlink": task.downlink_band or satellite.downlink_band,
            "ttc": task.ttc_band or satellite.ttc_band,
        }
        return {kind: band for kind, band in bands.items() if terms.kind in (kind, "both")}

    def cost(self, booking: Booking) -> int:
        """In `COST_UNITS`."""
        cost = 0
        for name in booking.antennas:
            per_contact, per_second = self.prices.get(name, (0, 0))
            step_s = self.billing_steps_s.get(name, 1)
            cost += per_contact + per_second * billed_s(booking.end - booking.start, step_s)
        return cost

    def bills_in_steps(self, antennas: Iterable[str]) -> bool:
        return bool(self.billing_steps_s) and any(name in self.billing_steps_s for name in antennas)

    def shortest_on(self, terms: Terms, antennas: Iterable[str]) -> int:
        """No contact is shortened on an antenna that bills in steps."""
        return max(terms.shortest_s, terms.longest_s) if self.bills_in_steps(antennas) else terms.shortest_s

    def needs_recorder(self, terms: Terms) -> bool:
        return terms.kind != "ttc" and bool(self.stations[terms.option.station].recorders)

    def able_devices(self, terms: Terms) -> tuple[Sequence[str], Sequence[str | None]]:
        """Of an array, only the first antenna. The recorders are just None where none is needed."""
        task, option = terms.task, terms.option
        lists = (option.antennas, option.array, task.channel_rates_mbps)
        key = (
            task.satellite,
            option.station,
            terms.kind,
            task.downlink_band,
            task.ttc_band,
            any(lists) and repr(lists),
        )
        if key not in self._able:
            station, array = self.stations[option.station], option.array
            named = array or option.antennas or [antenna.id for antenna in station.antennas]
            antennas = sorted({name for name in named if not self.antenna_objection(terms, name)})
            recorders: Sequence[str | None] = [None]
            if self.needs_recorder(terms):
                recorders = sorted(
                    r.id for r in station.recorders if not self.recorder_objection(terms, r.id)
                )
            self._able[key] = array[: len(antennas) == len(array)] if array else antennas, recorders
        return self._able[key]

    def antenna_objection(self, terms: Terms, antenna: str) -> str | None:
        """Why this antenna can never serve the option, if it cannot."""
        option, satellite = terms.option, terms.task.satellite
        if option.array:
            if antenna not in option.array:
                return f"{antenna} is not in the array of {listed(option.array)}"
        elif self.antenna_station.get(antenna) != option.station:
            return f"{antenna} is not an antenna of {option.station}"
        if option.antennas and antenna not in self._as_set(option.antennas):
            return f"{antenna} is not among the task's antennas"
        capability = self.antennas[antenna].capability
        if capability != "both" and capability != terms.kind:
            return f"{antenna} does {_KIND_NAMES[capability]} only, and the task is {_KIND_NAMES[terms.kind]}"
        if (bands := self.antennas[antenna].bands) is not None:
            for band in filter(None, self.bands(terms).values()):
                if band.upper() not in map(str.upper, bands):
                    return f"{antenna} does not have the band {band}"
        if rank(self.satellites[satellite].antenna_ranks, antenna) < 0:
            return f"{antenna} is barred or missing in the antenna ranks of {satellite}"
        return None

    def _as_set(self, names: list[str]) -> Container[str]:
        """One long list is often asked about each of its names in turn."""
        if names is not self._last_list[0]:
            self._last_list = names, set(names)
        return self._last_list[1]

    def recorder_objection(self, terms: Terms, recorder: str) -> str | None:
        """Why this recorder can never serve the option, if it cannot."""
        task = terms.task
        if self.recorder_station.get(recorder) != terms.option.station:
            return f"{recorder} is not a recorder of {terms.option.station}"
        if rank(self.satellites[task.satellite].recorder_ranks, recorder) < 0:
            return f"{recorder} is barred or missing in the recorder ranks of {task.satellite}"
        need, limit = self.demand(task), self.recorder_limits[recorder]
        if need.channels > limit.channels:
            has, needs = counted(limit.channels, "channel"), str(need.channels)
        elif need.fastest_kbps > limit.fastest_kbps:
            has, needs = f"{rate(limit.fastest_kbps)} a channel", rate(need.fastest_kbps)
        elif need.total_kbps > limit.total_kbps:
            has, needs = f"{rate(limit.total_kbps)} in all", rate(need.total_kbps)
        else:
            return None
        return f"{recorder} takes {has}, and the task needs {needs}"
