"""Applies the rules that concern one task alone, outages apart, and lists the ways in which it could run."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from passplan.domain.booking import Booking
from passplan.domain.plan.measures import kbps
from passplan.domain.plan.model import Antenna, Option, Pin, Plan, Recorder, Satellite, Station, Task
from passplan.domain.replan import Freeze, Neighbourhood, Replan
from passplan.solver.model.bookkeeper import Bookkeeper
from passplan.solver.model.ways import Claims, Ranked, Timing, Way


class Part(NamedTuple):
    """What becomes one task of the problem. A task that may not be split has one."""

    task: Task
    ways: list[Way]
    old: Booking | None  # The baseline's contact, which its ways that `keep` do.
    is_pinned: bool
    is_held: bool = False  # It is not solved for, and only holds its devices.


_Devices = tuple[Ranked, Ranked]  # Antennas and recorders.


class Catalogue:
    """Numbers a plan's resources by kind and id, and finds the ways of its tasks."""

    def __init__(self, plan: Plan, replan: Replan | None, neighbourhood: Neighbourhood | None) -> None:
        self.rules = plan.rules
        self.replan = replan
        self.stations = {station.id: station for station in plan.stations}
        self.satellites = {satellite.id: satellite for satellite in plan.satellites}
        self.antennas = sorted((a for s in plan.stations for a in s.antennas), key=lambda a: a.id)
        self.recorders = sorted((r for s in plan.stations for r in s.recorders), key=lambda r: r.id)
        exclusive = sorted(satellite.id for satellite in plan.satellites if satellite.exclusive)
        equipment: list[Antenna | Recorder] = [*self.antennas, *self.recorders]

        self.resource_ids = [device.id for device in equipment] + exclusive
        self._antenna_numbers = {a.id: n for n, a in enumerate(self.antennas)}
        self._recorder_numbers = {r.id: n for n, r in enumerate(self.recorders, len(self.antennas))}
        self._satellite_claims = {name: ((n, 0, 0),) for n, name in enumerate(exclusive, len(equipment))}
        self._capacities = {
            n: (r.channels, kbps(r.channel_rate_mbps), kbps(r.total_rate_mbps))
            for n, r in enumerate(self.recorders, len(self.antennas))
        }
        self.bookkeeper = Bookkeeper(plan, replan or Replan(), neighbourhood, len(self.resource_ids))
        self._homes = {antenna.id: station for station in plan.stations for antenna in station.antennas}
        self._stepped = {n for n, antenna in enumerate(self.antennas) if antenna.billing_step_s}
        self._known_devices: dict[object, _Devices | None] = {}
        self._known_antennas: dict[object, Ranked] = {}
        self._known_recorders: dict[object, Ranked] = {}

    def rates_mbps(self, task: Task) -> Sequence[float]:
        return task.channel_rates_mbps or self.satellites[task.satellite].channel_rates_mbps or ()

    def parts(self, task: Task) -> list[Part]:
        """Those that could run if nothing were out."""
        ways: list[Way] = []
        for number, option in enumerate(task.alternatives):
            if way := self._whole_way(task, number, option):
                ways += self._by_billing(way) if self._stepped else [way]
        if task.pin:
            ways = [held for way in ways if (held := self._pinned(way, task.pin))]
        replan = self.replan
        if replan and task.id in replan.lost:
            return []
        olds, frozen = (
            (replan.baseline.get(task.id, ()), replan.frozen.get(task.id, ())) if replan else ((), ())
        )
        if not task.max_parts or not task.may_split:
            part = self._part(
                task, ways, olds[0] if len(olds) == 1 else None, frozen[0] if frozen else None, True
            )
            return [part] if part.ways else []
        assert task.duration_s and task.min_part_s
        if not self.satellites[task.satellite].exclusive:
            apart = (self.bookkeeper.new_resource(), 0, 0)
            ways = [way._replace(side_claims=(*way.side_claims, apart)) for way in ways]
        begun = {each.part: each for each in frozen}
        count = max(min(task.max_parts, task.duration_s // task.min_part_s), max(begun, default=0) + 1)
        lengths_s = {"shortest_s": task.min_part_s, "longest_s": task.duration_s - task.min_part_s}
        further = [way._replace(timing=timing) for way in ways if (timing := way.timing.lasting(**lengths_s))]
        parts = [
            self._part(
                task,
                further if n and n not in begun else ways,
                olds[n] if n < len(olds) else None,
                begun.get(n),
                n == 0 and not begun,
            )
            for n in range(count)
        ]
        return [part for part in parts if part.ways]

    def held(self, task: Task, booking: Booking, is_over: bool) -> Part:
        """A contact that stays exactly as it is, whatever the rules now say of it."""
        option, start, end = task.alternatives[booking.option or 0], booking.start, booking.end
        data_lead_s = data_tail_s = 0
        if option.downlink and option.ttc:
            data_lead_s, data_tail_s = option.downlink.start - start, end - option.downlink.end
        partners = tuple(self._antenna_numbers[name] for name in booking.partners)
        on_satellite = () if is_over else self._satellite_claims.get(task.satellite, ())
        way = Way(
            booking.option or 0,
            Timing(start, start, end, end, end - start, end - start),
            ((self._antenna_numbers[booking.antenna], 1),),
            ((self._recorder_numbers[booking.recorder], 1),) if booking.recorder else (),
            data_lead_s,
            data_tail_s,
            on_satellite + self._partner_claims(task, partners),
            entries=self.bookkeeper.drained_by(task, option),
            partners=partners,
        )
        return Part(task, [way], None, is_pinned=True, is_held=True)

    def _partner_claims(self, task: Task, partners: Sequence[int]) -> Claims:
        return tuple((n, task.setup_s, task.teardown_s + self.antenna_switch_s(n)) for n in partners)

    def _part(
        self, task: Task, ways: list[Way], old: Booking | None, frozen: Booking | None, is_first: bool
    ) -> Part:
        if self.replan:
            ways = list(self._replanned(task, ways, old, frozen, self.replan.freeze))
        if self.bookkeeper.resources or self.bookkeeper.rows:
            ways = [piece for way in ways for piece in self.bookkeeper.entered(task, way, frozen is not None)]
        return Part(task, ways, old, frozen is not None or (is_first and task.pin is not None))

    def _whole_way(self, task: Task, number: int, option: Option) -> Way | None:
        satellite, downlink, ttc = self.satellites[task.satellite], option.downlink, option.ttc
        if downlink and ttc:
            if downlink.start >= downlink.end or ttc.start >= ttc.end:
                return None
            kind, (start, end) = "both", _window(option)
            data_lead_s, data_tail_s = downlink.start - start, end - downlink.end
        else:
            kind, window = ("downlink", downlink) if downlink else ("ttc", ttc)
            assert window
            start, end, data_lead_s, data_tail_s = window.start, window.end, 0, 0
        shortest, longest = task.min_duration_s or task.duration_s, end - start
        if shortest is None:
            trimmable = kind == "downlink" and satellite.imaging and task.priority == "normal"
            shortest = min(longest, self.rules.min_downlink_s or 1) if trimmable else longest
        if task.min_part_s and task.may_split:
            shortest = min(shortest, task.min_part_s)
        if task.duration_s:
            longest = min(longest, task.duration_s)
        for name in option.array or ():
            shortest, longest = _within_limits(self._homes[name], shortest, longest)
        shortest, longest = _within_limits(self.stations[option.station], shortest, longest)
        devices = self._devices(task, satellite, option, kind)
        if not 0 < shortest <= longest or not devices:
            return None
        antennas, recorders = devices
        timing = Timing(start, end - shortest, start + shortest, end, shortest, longest)
        side_claims: Claims = self._satellite_claims.get(satellite.id, ())
        if not option.array:
            return Way(number, timing, antennas, recorders, data_lead_s, data_tail_s, side_claims)
        if len(antennas) < len(option.array):
            return None
        lead, *partners = (self._antenna_numbers[name] for name in option.array)
        side_claims += self._partner_claims(task, partners)
        together = ((lead, sum(rank for _, rank in antennas)),)
        return Way(
            number,
            timing,
            together,
            recorders,
            data_lead_s,
            data_tail_s,
            side_claims,
            partners=tuple(partners),
        )

    def _by_billing(self, way: Way) -> Iterator[Way]:
        """On an antenna that bills in steps, a contact has its full length."""
        is_array_stepped = not self._stepped.isdisjoint(way.partners)
        stepped = tuple(each for each in way.antennas if is_array_stepped or each[0] in self._stepped)
        if others := tuple(each for each in way.antennas if each not in stepped):
            yield way._replace(antennas=others)
        if stepped and (full := way.timing.lasting(way.timing.longest_s, way.timing.longest_s)):
            yield way._replace(antennas=stepped, timing=full)

    def antenna_switch_s(self, number: int) -> int:
        switch_s = self.antennas[number].switch_s
        return self.rules.antenna_switch_s if switch_s is None else switch_s

    def _devices(self, task: Task, satellite: Satellite, option: Option, kind: str) -> _Devices | None:
        lists = (option.antennas, option.array, task.channel_rates_mbps)
        key = (
            satellite.id,
            option.station,
            kind,
            task.downlink_band,
            task.ttc_band,
            any(lists) and repr(lists),
        )
        if key not in self._known_devices:
            antennas = self._able_antennas(satellite, option, kind, _bands(task, satellite, option))
            records = kind != "ttc" and self.stations[option.station].recorders
            recorders = self._able_recorders(task, satellite, option.station) if records else ()
            self._known_devices[key] = (
                (antennas, recorders) if antennas and (recorders or not records) else None
            )
        return self._known_devices[key]

    def _able_antennas(
        self, satellite: Satellite, option: Option, kind: str, bands: tuple[str | None, ...]
    ) -> Ranked:
        ranked_by = None if satellite.antenna_ranks is None else satellite.id
        key = (
            ranked_by,
            option.station,
            kind,
            bands,
            option.antennas and tuple(option.antennas),
            option.array and tuple(option.array),
        )
        if key not in self._known_antennas:
            arrayed = [self.antennas[self._antenna_numbers[name]] for name in option.array or ()]
            listed = set(option.antennas or ())
            able = [
                antenna.id
                for antenna in arrayed or self.stations[option.station].antennas
                if antenna.capability in ("both", kind)
                and (option.antennas is None or antenna.id in listed)
                and _has_bands(antenna, bands)
            ]
            self._known_antennas[key] = _ranked(able, satellite.antenna_ranks, self._antenna_numbers)
        return self._known_antennas[key]

    def _able_recorders(self, task: Task, satellite: Satellite, station: str) -> Ranked:
        if (satellite.id, station) not in self._known_recorders:
            names = [recorder.id for recorder in self.stations[station].recorders]
            self._known_recorders[satellite.id, station] = _ranked(
                names, satellite.recorder_ranks, self._recorder_numbers
            )
        rates = [kbps(rate) for rate in self.rates_mbps(task)]
        channels, fastest, total = len(rates), max(rates), sum(rates)
        return tuple(
            choice
            for choice in self._known_recorders[satellite.id, station]
            if (has := self._capacities[choice[0]])[0] >= channels and has[1] >= fastest and has[2] >= total
        )

    def _pinned(self, way: Way, pin: Pin | Booking) -> Way | None:
        timing: Timing | None = way.timing
        if timing and pin.start is not None:
            timing = timing.narrowed(start_from=pin.start, start_by=pin.start)
        if timing and pin.end is not None:
            timing = timing.narrowed(end_from=pin.end, end_by=pin.end)
        return self._on_devices(way, timing, pin.antenna, pin.recorder)

    def _on_devices(
        self, way: Way, timing: Timing | None, antenna: str | None, recorder: str | None
    ) -> Way | None:
        if any(self.resource_ids[partner] == antenna for partner in way.partners):
            antenna = None
        antennas = tuple(a for a in way.antennas if antenna in (None, self.resource_ids[a[0]]))
        recorders = tuple(r for r in way.recorders if recorder in (None, self.resource_ids[r[0]]))
        if not timing or not antennas or (recorder and not recorders):
            return None
        return way._replace(timing=timing, antennas=antennas, recorders=recorders)

    def _replanned(
        self,
        task: Task,
        ways: list[Way],
        old: Booking | None,
        frozen: Booking | None,
        freeze: Freeze | None,
    ) -> Iterator[Way]:
        for whole in ways:
            way: Way | None = whole
            if frozen:
                way = self._pinned(whole, frozen) if whole.option == frozen.option else None
            elif freeze:
                later = whole.timing.narrowed(start_from=freeze.of(task.alternatives[whole.option]))
                way = whole._replace(timing=later) if later else None
            if way:
                yield way
            if way and old and (unchanged := self._unchanged(way, task.alternatives[way.option], old)):
                yield unchanged

    def _unchanged(self, way: Way, option: Option, old: Booking) -> Way | None:
        """The part of a way that keeps the old devices, and covers the old time within its window."""
        start, end = (old.start, old.end) if self.replan and old in self.replan.intact else _window(option)
        start, end = max(start, old.start), min(end, old.end)
        if start >= end or bool(way.recorders) != (old.recorder is not None):
            return None
        if sorted(option.array or [old.antenna]) != sorted(old.antennas):
            return None
        timing = way.timing.narrowed(start_by=start, end_from=end)
        if timing and self.replan and old in self.replan.agreed:
            timing = timing.narrowed(
                start_from=old.start, start_by=old.start, end_from=old.end, end_by=old.end
            )
        return self._on_devices(way._replace(keeps=1), timing, old.antenna, old.recorder)


def _within_limits(station: Station, shortest_s: int, longest_s: int) -> tuple[int, int]:
    if station.min_contact_s:
        shortest_s = max(shortest_s, station.min_contact_s)
    if station.max_contact_s:
        longest_s = min(longest_s, station.max_contact_s)
    return shortest_s, longest_s


def _bands(task: Task, satellite: Satellite, option: Option) -> tuple[str | None, ...]:
    return (
        task.downlink_band or satellite.downlink_band if option.downlink else None,
        task.ttc_band or satellite.ttc_band if option.ttc else None,
    )


def _has_bands(antenna: Antenna, bands: tuple[str | None, ...]) -> bool:
    return antenna.bands is None or {band.upper() for band in bands if band} <= set(
        map(str.upper, antenna.bands)
    )


def _window(option: Option) -> tuple[int, int]:
    first, second = option.downlink or option.ttc, option.ttc or option.downlink
    assert first and second
    return min(first.start, second.start), max(first.end, second.end)


def _ranked(device_ids: list[str], ranks: dict[str, int] | None, numbers: dict[str, int]) -> Ranked:
    ranked = sorted((1 if ranks is None else ranks.get(name, -1), numbers[name]) for name in device_ids)
    return tuple((number, rank) for rank, number in ranked if rank > 0)
