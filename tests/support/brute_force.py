"""The optimum of a small plan, by trying every second. It shares no logic with the solver or the verifier."""

from fractions import Fraction
from functools import partial
from itertools import permutations
from math import lcm
from operator import add, attrgetter, itemgetter
from typing import NamedTuple

from passplan.domain.booking import Booking
from passplan.domain.replan import prepare_replan
from passplan.domain.score.levels import Score
from tests.support.brute_goals import Contact, Goals
from tests.support.brute_storage import brought_down_kbit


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
    signs = dict.fromkeys(("firm_changed", "changed", "shared_pairs", "shortfall", "cost"), -1)
    return tuple(signs.get(level, 1) * (getattr(score, level) or 0) for level in _levels(plan, stability)[1:])


def brute_force(plan, baseline=None, freeze_before=None, stability="low", replan=None):
    """The best schedule, or None if the pins cannot all be kept. What a freeze keeps is taken as given.

    A network gives its own `replan`.
    """
    levels = _levels(plan, stability)
    ranks = [
        r
        for s in plan.satellites
        for r in [*(s.antenna_ranks or {}).values(), *(s.recorder_ranks or {}).values()]
    ]
    has_arrays = any(option.array for task in plan.tasks for option in task.alternatives)
    scale = lcm(*ranks, *range(1, 13 * has_arrays))
    replan = replan or prepare_replan(plan, baseline or [], freeze_before)
    menus = [
        sorted(
            (
                (tuple(gains.get(level, 0) for level in levels), parts)
                for gains, parts in _menu(plan, task, scale, replan)
            ),
            key=itemgetter(0),
            reverse=True,
        )
        for task in plan.tasks
    ]
    search = _Search(plan, levels, replan.pacing)
    search.extend(menus, [], (0,) * len(levels))
    if search.best is None:
        return None
    score = dict(zip(levels, map(abs, search.best), strict=True))
    score["preference"] = round(score["preference"] / scale, 2)
    score["shortfall"] = score["shortfall"] / 1e6 if plan.goals else None
    score["cost"] = round(float(score["cost"]), 2) if plan.is_priced else None
    score["data_gbit"] = score["data_gbit"] / 1e6 if "data_gbit" in score else None
    score["value"] = round(float(score["value"]), 2) if is_valued(plan) else None
    if not any(task.requested for task in plan.tasks):
        del score["requested"]
    if replan.firm is None:
        del score["firm_changed"]
    del score["finished"]  # A task that has begun is finished if it can be.
    if baseline is None:
        del score["changed"]
    return Optimum(Score(**score), [choice.booking for choice in search.best_choices])


def _menu(plan, task, scale, replan):
    """Each set of contacts that the task could have if it were alone, with its gains."""
    frozen = {each.place[:2]: each for each in replan.frozen.get(task.id, ())}
    contacts = []
    for choice in choices_of(plan, task, scale):
        if (booking := choice.booking) is None or task.id in replan.lost:
            continue
        if (kept := frozen.get(booking.place[:2])) and (kept.option, kept.place) == (
            booking.option,
            booking.place,
        ):
            contacts.append(
                choice._replace(contacts=tuple(c._replace(is_past=True) for c in choice.contacts))
            )
        elif replan.freeze is None or booking.start >= _freeze_of(plan, replan.freeze, booking):
            contacts.append(choice)
    contacts.sort(key=lambda choice: choice.booking.start)
    for parts in _sequences(plan, task, contacts, ()):
        total_s, least_s = (
            sum(part.gains["contact_s"] for part in parts),
            task.min_duration_s or task.duration_s or 0,
        )
        is_short = task.may_split and total_s < least_s
        if sum(part.contacts[0].is_past for part in parts) < len(frozen) or (
            parts and is_short and not frozen
        ):
            continue
        if parts or task.pin is None:
            gains = {
                key: sum(part.gains[key] for part in parts)
                for key in ("contact_s", "preference", "cost", "value")
            }
            gains |= {
                task.priority: bool(parts),
                "requested": bool(parts) and task.requested,
                "scheduled": bool(parts),
                "finished": -(bool(frozen) and is_short),
            }
            gains["changed"] = -_changed(
                task, replan.baseline.get(task.id, ()), [part.booking for part in parts], replan.agreed
            )
            gains["firm_changed"] = gains["changed"] if task.id in (replan.firm or ()) else 0
            yield (
                gains,
                tuple(part._replace(booking=part.booking._replace(part=n)) for n, part in enumerate(parts)),
            )


def _freeze_of(plan, freeze, booking):
    stations = [s.id for s in plan.stations if any(a.id in booking.antennas for a in s.antennas)]
    return max(freeze.by_station.get(name, freeze.before) for name in stations)


def _sequences(plan, task, contacts, parts):
    yield parts
    for choice in contacts if len(parts) < (task.max_parts or 1) else ():
        lengths = [part.gains["contact_s"] for part in (*parts, choice)]
        if not parts or (
            parts[-1].booking.end <= choice.booking.start
            and min(lengths) >= task.min_part_s
            and sum(lengths) <= task.duration_s
            and fits_beside(plan, choice, parts)
        ):
            yield from _sequences(plan, task, contacts, (*parts, choice))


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
        everywhere = {antenna.id: antenna for each in plan.stations for antenna in each.antennas}
        able = [
            (antenna, rank)
            for antenna, rank in _ranked(
                [everywhere[name] for name in option.array or ()] or station.antennas, satellite.antenna_ranks
            )
            if antenna.capability in ("both", kind) and antenna.id in (option.antennas or [antenna.id])
            if antenna.bands is None or bands <= {band.lower() for band in antenna.bands}
        ]
        teams = [able] * (len(able) == len(option.array)) if option.array else [[each] for each in able]
        recorders = [(None, 0)]
        if option.downlink and station.recorders:
            recorders = [
                (recorder, rank)
                for recorder, rank in _ranked(station.recorders, satellite.recorder_ranks)
                if max(rates) <= round(recorder.channel_rate_mbps * 1000) and _carries(recorder, rates)
            ]
        homes = {antenna.id: each for each in plan.stations for antenna in each.antennas}
        worth = _value_of_a_second(task, satellite, option) if is_valued(plan) else 0
        times = _times(plan, task, satellite, option)
        full_s = max((end - start for start, end in times), default=0)
        for start, end in times:
            if _is_out(satellite, range(start, end)):
                continue
            data = range(option.downlink.start, option.downlink.end) if kind == "both" else range(start, end)
            for team in teams:
                antennas, antenna_rank = [antenna for antenna, _ in team], sum(rank for _, rank in team)
                if any(a.billing_step_s for a in antennas) and end - start < full_s:
                    continue
                names, busy = (
                    [antenna.id for antenna in antennas],
                    range(start - task.setup_s, end + task.teardown_s),
                )
                alone = {
                    ("antenna", a.id, s)
                    for a in antennas
                    for s in _held(busy, a, plan.rules.antenna_switch_s)
                }
                alone |= {("satellite", satellite.id, s) for s in range(start, end) if satellite.exclusive}
                for recorder, recorder_rank in recorders:
                    booking = Booking(
                        task.id, number, names[0], recorder and recorder.id, start, end, 0, tuple(names[1:])
                    )
                    if any(_is_out(a, busy) or _is_out(homes[a.id], busy) for a in antennas):
                        continue
                    if recorder and (_is_out(recorder, data) or _is_out(station, data)):
                        continue
                    if any(
                        value not in (None, getattr(booking, field), *names * (field == "antenna"))
                        for field, value in task.pin or ()
                    ):
                        continue
                    preference = (end - start) * scale // antenna_rank
                    preference += len(data) * scale // recorder_rank if recorder else 0
                    cost = sum(
                        _price(a.cost_per_contact)
                        + _price(a.cost_per_minute) * _billed_s(a, end - start) / 60
                        for a in antennas
                    )
                    gains = {
                        "cost": -cost or 0,
                        task.priority: 1,
                        "scheduled": 1,
                        "contact_s": end - start,
                        "preference": preference,
                        "value": worth * (end - start),
                    }
                    contact = Contact(
                        satellite.id,
                        station.id,
                        kinds,
                        start,
                        end,
                        cost,
                        data if option.downlink else range(0),
                        sum(rates),
                        task=task.id,
                    )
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
    def __init__(self, plan, levels, pacing=None):
        self.plan, self.levels, self.goals = plan, levels, Goals(plan, pacing)
        self.best = self.best_choices = None

    def extend(self, menus, chosen, total):
        """Each menu has only what fits beside `chosen`, best first."""
        contacts = [contact for choice in chosen for contact in choice.contacts]
        if not all(menus) or not self.goals.allow(contacts):
            return
        hope = list(total)
        if self.plan.goals or "data_gbit" in self.levels:
            for menu in menus:
                contacts += _longest({c for _, parts in menu for part in parts for c in part.contacts})
            hope[self.levels.index("shortfall")] = -self.goals.shortfall(contacts)
        if "data_gbit" in self.levels:
            hope[self.levels.index("data_gbit")] = brought_down_kbit(self.plan, contacts)
        hope = tuple(hope)
        for menu in menus[1:]:
            hope = tuple(map(add, hope, menu[0][0]))
        if not menus:
            if self.best is None or hope > self.best:
                self.best, self.best_choices = hope, chosen
            return
        for gains, parts in menus[0]:
            if self.best is not None and tuple(map(add, hope, gains)) <= self.best:
                return
            reached = list(map(add, total, gains))
            together = list(chosen)
            for part in parts:
                reached[self.levels.index("shared_pairs")] -= len(_sharing(part, together))
                together.append(part)
            rest = [
                [
                    item
                    for item in menu
                    if all(
                        fits_beside(self.plan, part, [*together, *item[1][:n]])
                        for n, part in enumerate(item[1])
                    )
                ]
                for menu in menus[1:]
            ]
            self.extend(sorted(rest, key=len), together, tuple(reached))


def _longest(contacts):
    """Together these give at least as much as any one choice among the contacts."""
    return {
        (c.station, c.kinds, c.start, c.data.start * (len(c.kinds) - 1), c.data.stop * (len(c.kinds) - 1)): c
        for c in sorted(contacts, key=attrgetter("end"))
    }.values()


def _levels(plan, stability="low"):
    middle = {
        "tasks": "firm_changed shortfall requested scheduled changed contact_s cost value",
        "time": "firm_changed shortfall requested contact_s changed scheduled cost value",
        "cost": "firm_changed shortfall requested cost changed value scheduled contact_s",
        "value": "firm_changed shortfall requested value changed cost scheduled contact_s",
        "data": "firm_changed shortfall requested data_gbit changed cost value scheduled contact_s",
    }[plan.rules.objective].split()
    middle.sort(key=lambda level: stability == "high" and level != "changed")
    return ["finished", "urgent", "important", *middle, "shared_pairs", "preference"]


def is_valued(plan):
    weights = [row.weight for row in (*plan.satellites, *plan.tasks)]
    peaks = [option.peak_elevation_deg for task in plan.tasks for option in task.alternatives]
    is_ranked = any(each is not None for each in weights + peaks)
    return plan.rules.objective == "value" or (is_ranked and plan.rules.objective in ("cost", "data"))


def _value_of_a_second(task, satellite, option):
    peak_deg = Fraction(str(90 if option.peak_elevation_deg is None else option.peak_elevation_deg))
    return Fraction((task.weight or satellite.weight or 1) * max(1, (2 * peak_deg + 1) // 2), 90 * 60)


def _billed_s(antenna, length_s):
    while length_s % (antenna.billing_step_s or 1):
        length_s += 1
    return length_s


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


def _is_out(owner, seconds):
    return any(_is_in(outage, second) for outage in owner.outages for second in seconds)


def _is_in(outage, second):
    if second < outage.start or (outage.until is not None and second >= outage.until):
        return False
    since_s = second - outage.start
    return (since_s % outage.every_s if outage.every_s else since_s) < outage.end - outage.start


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
    if task.may_split:
        least = min(least, task.min_part_s)
    most = task.duration_s or len(window)
    for station in plan.stations:
        if station.id == option.station or any(each.id in (option.array or ()) for each in station.antennas):
            least, most = max(least, station.min_contact_s or 0), min(most, station.max_contact_s or most)
    return [
        (start, last + 1) for start in window for last in window if max(least, 1) <= last + 1 - start <= most
    ]


def _changed(task, olds, news, agreed):
    return not any(
        all(map(partial(_keeps, task, agreed), olds, chosen)) for chosen in permutations(news, len(olds))
    )


def _keeps(task, agreed, old, new):
    if old in agreed and _seconds(old) != _seconds(new):
        return False
    still_possible = _seconds(old).intersection(_window(task.alternatives[new.option]))
    return old.devices == new.devices and _seconds(old) & _seconds(new) and still_possible <= _seconds(new)
