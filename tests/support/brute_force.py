"""The optimum of a small plan, by trying every second. It shares no logic with the solver or the verifier."""

from fractions import Fraction
from math import lcm
from operator import add, attrgetter
from typing import NamedTuple

from passplan.domain.booking import Booking
from passplan.domain.replan import prepare_replan
from passplan.domain.score.levels import Score
from tests.support.brute_goals import Contact, Goals


class Optimum(NamedTuple):
    score: Score
    bookings: list[Booking]


class Choice(NamedTuple):
    """One thing that can be done with a task. Times are sets of seconds."""

    booking: Booking | None
    gains: dict  # By score level; more is better.
    alone: frozenset = frozenset()  # Pairs of an antenna or exclusive satellite and a second.
    recording: frozenset = frozenset()
    rates: tuple = ()
    contacts: tuple = ()  # As goals see it.


def ranking(plan, score, stability="low"):
    """A sort key for scores: the greater, the better."""
    signs = dict.fromkeys(("changed", "shared_pairs", "shortfall", "cost"), -1)
    return tuple(signs.get(level, 1) * (getattr(score, level) or 0) for level in _levels(plan, stability))


def brute_force(plan, baseline=None, freeze_before=None, stability="low"):
    """The best schedule, or None if the pins cannot all be kept. What a freeze keeps is taken as given."""
    levels = _levels(plan, stability)
    ranks = [
        r
        for s in plan.satellites
        for r in [*(s.antenna_ranks or {}).values(), *(s.recorder_ranks or {}).values()]
    ]
    scale = lcm(*ranks)
    replan = prepare_replan(plan, baseline or [], freeze_before)
    menus = []
    for task in plan.tasks:
        choices = [
            choice for choice in choices_of(plan, task, scale) if _allowed_by(replan, task, choice.booking)
        ]
        if task.id in replan.frozen:
            choices = [
                c._replace(contacts=tuple(x._replace(is_past=True) for x in c.contacts)) for c in choices
            ]
        for choice in choices:
            choice.gains["changed"] = -_changed(task, replan.baseline.get(task.id), choice.booking)
        menu = [(tuple(choice.gains.get(level, 0) for level in levels), choice) for choice in choices]
        menus.append(sorted(menu, key=lambda item: item[0], reverse=True))
    search = _Search(plan, levels)
    search.extend(menus, [], (0,) * len(levels))
    if search.best is None:
        return None
    score = dict(zip(levels, map(abs, search.best), strict=True))
    score["preference"] = round(score["preference"] / scale, 2)
    score["shortfall"] = score["shortfall"] / 1e6 if plan.goals else None
    score["cost"] = round(float(score["cost"]), 2) if plan.is_priced else None
    if baseline is None:
        del score["changed"]
    return Optimum(Score(**score), [choice.booking for choice in search.best_choices if choice.booking])


def choices_of(plan, task, scale=1):
    """Every contact that the task could have if it were alone, and then leaving it out."""
    satellite = next(s for s in plan.satellites if s.id == task.satellite)
    rates = tuple(
        round(rate * 1000) for rate in task.channel_rates_mbps or satellite.channel_rates_mbps or []
    )
    for number, option in enumerate(task.alternatives):
        station = next(s for s in plan.stations if s.id == option.station)
        kind = "both" if option.downlink and option.ttc else "downlink" if option.downlink else "ttc"
        kinds = frozenset(name for name in ("downlink", "ttc") if getattr(option, name))
        bands = {getattr(task, f"{name}_band") or getattr(satellite, f"{name}_band") for name in kinds}
        bands = {band.lower() for band in bands if band}
        antennas = [
            (antenna, rank)
            for antenna, rank in _ranked(station.antennas, satellite.antenna_ranks)
            if antenna.capability in ("both", kind) and antenna.id in (option.antennas or [antenna.id])
            if antenna.bands is None or bands <= {band.lower() for band in antenna.bands}
        ]
        recorders = [(None, 0)]
        if option.downlink and station.recorders:
            recorders = [
                (recorder, rank)
                for recorder, rank in _ranked(station.recorders, satellite.recorder_ranks)
                if max(rates) <= round(recorder.channel_rate_mbps * 1000) and _carries(recorder, rates)
            ]
        for start, end in _times(plan, task, satellite, option):
            data = range(option.downlink.start, option.downlink.end) if kind == "both" else range(start, end)
            for antenna, antenna_rank in antennas:
                busy = range(start - task.setup_s, end + task.teardown_s)
                alone = {
                    ("antenna", antenna.id, s) for s in _held(busy, antenna, plan.rules.antenna_switch_s)
                }
                alone |= {("satellite", satellite.id, s) for s in range(start, end) if satellite.exclusive}
                for recorder, recorder_rank in recorders:
                    booking = Booking(task.id, number, antenna.id, recorder and recorder.id, start, end)
                    if _is_out(antenna, busy) or (recorder and _is_out(recorder, data)):
                        continue
                    if any(value not in (None, getattr(booking, field)) for field, value in task.pin or ()):
                        continue
                    preference = (end - start) * scale // antenna_rank
                    preference += len(data) * scale // recorder_rank if recorder else 0
                    cost = (
                        _price(antenna.cost_per_contact)
                        + _price(antenna.cost_per_minute) * (end - start) / 60
                    )
                    gains = {
                        "cost": -cost or 0,
                        task.priority: 1,
                        "scheduled": 1,
                        "contact_s": end - start,
                        "preference": preference,
                    }
                    contact = Contact(satellite.id, station.id, kinds, start, end, cost)
                    recording = _held(data, recorder, plan.rules.recorder_switch_s) if recorder else ()
                    yield Choice(booking, gains, frozenset(alone), frozenset(recording), rates, (contact,))
    if task.pin is None:
        yield Choice(None, {})


def fits_beside(plan, choice, others):
    """Whether a choice can run beside others that can run together."""
    if any(choice.alone & other.alone for other in others):
        return False
    sharing = _sharing(choice, others)
    if not sharing:
        return True
    recorder = next(
        r for station in plan.stations for r in station.recorders if r.id == choice.booking.recorder
    )
    return all(
        _carries(recorder, sum((other.rates for other in sharing if second in other.recording), choice.rates))
        for second in choice.recording
    )


class _Search:
    def __init__(self, plan, levels):
        self.plan, self.levels, self.goals = plan, levels, Goals(plan)
        self.best = self.best_choices = None

    def extend(self, menus, chosen, total):
        """Each menu has only what fits beside `chosen`, best first."""
        contacts = [contact for choice in chosen for contact in choice.contacts]
        if not all(menus) or not self.goals.allow(contacts):
            return
        hope = list(total)
        if self.plan.goals:
            possible = [
                c for menu in menus for c in _longest({c for _, choice in menu for c in choice.contacts})
            ]
            hope[self.levels.index("shortfall")] = -self.goals.shortfall(contacts + possible)
        hope = tuple(hope)
        for menu in menus[1:]:
            hope = tuple(map(add, hope, menu[0][0]))
        if not menus:
            if self.best is None or hope > self.best:
                self.best, self.best_choices = hope, chosen
            return
        for gains, choice in menus[0]:
            if self.best is not None and tuple(map(add, hope, gains)) <= self.best:
                return
            reached = list(map(add, total, gains))
            reached[self.levels.index("shared_pairs")] -= len(_sharing(choice, chosen))
            together = [*chosen, choice]
            rest = [
                [item for item in menu if fits_beside(self.plan, item[1], together)] for menu in menus[1:]
            ]
            self.extend(sorted(rest, key=len), together, tuple(reached))


def _longest(contacts):
    """Together these give at least as much as any one choice among the contacts."""
    return {(c.station, c.kinds, c.start): c for c in sorted(contacts, key=attrgetter("end"))}.values()


def _levels(plan, stability="low"):
    middle = {
        "tasks": "shortfall scheduled changed contact_s cost",
        "time": "shortfall contact_s changed scheduled cost",
        "cost": "shortfall changed cost scheduled contact_s",
    }[plan.rules.objective].split()
    middle.sort(key=lambda level: stability == "high" and level != "changed")
    return ["urgent", "important", *middle, "shared_pairs", "preference"]


def _price(amount):
    return Fraction(str(amount or 0))


def _ranked(devices, ranks):
    pairs = [(device, 1 if ranks is None else ranks.get(device.id, -1)) for device in devices]
    return [(device, rank) for device, rank in pairs if rank != -1]


def _carries(recorder, rates):
    return len(rates) <= recorder.channels and sum(rates) <= round(recorder.total_rate_mbps * 1000)


def _sharing(choice, others):
    return [
        o for o in others if o.recording & choice.recording and o.booking.recorder == choice.booking.recorder
    ]


def _seconds(*intervals):
    return {second for interval in intervals if interval for second in range(interval.start, interval.end)}


def _is_out(device, seconds):
    return not _seconds(*device.outages).isdisjoint(seconds)


def _held(seconds, device, default_switch_s):
    return range(
        seconds.start, seconds.stop + (default_switch_s if device.switch_s is None else device.switch_s)
    )


def _window(option):
    seconds = _seconds(option.downlink, option.ttc)
    return range(min(seconds), max(seconds) + 1)


def _times(plan, task, satellite, option):
    if any(window and not _seconds(window) for window in (option.downlink, option.ttc)):
        return []
    window = _window(option)
    least = task.min_duration_s or task.duration_s or len(window)
    plain = not (task.min_duration_s or task.duration_s or option.ttc)
    if plain and task.priority == "normal" and satellite.imaging:
        least = min(least, plan.rules.min_downlink_s)
    most = task.duration_s or len(window)
    return [
        (start, last + 1) for start in window for last in window if max(least, 1) <= last + 1 - start <= most
    ]


def _allowed_by(replan, task, booking):
    if task.id in replan.frozen:
        return booking == replan.frozen[task.id]
    if booking is None or replan.freeze_before is None:
        return True
    return task.id not in replan.lost and booking.start >= replan.freeze_before


def _changed(task, old, new):
    if old is None:
        return False
    if new is None or (old.antenna, old.recorder) != (new.antenna, new.recorder):
        return True
    still_possible = _seconds(old).intersection(_window(task.alternatives[new.option]))
    return not (_seconds(old) & _seconds(new) and still_possible <= _seconds(new))
