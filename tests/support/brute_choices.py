"""Every contact that a task could have, second by second, and which of them can run together."""

from fractions import Fraction
from typing import NamedTuple

from passplan.domain.booking import Booking
from tests.support.brute_goals import Contact


class Choice(NamedTuple):
    """One thing that can be done with a task. Times are sets of seconds."""

    booking: Booking | None
    gains: dict  # By score level; more is better.
    alone: frozenset = frozenset()  # Pairs of an antenna or exclusive satellite and a second.
    recording: frozenset = frozenset()
    rates: tuple = ()
    contacts: tuple = ()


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
    sharing = sharing_of(choice, others)
    if not sharing:
        return True
    recorder = next(
        r for station in plan.stations for r in station.recorders if r.id == choice.booking.recorder
    )
    return all(
        _carries(recorder, sum((other.rates for other in sharing if second in other.recording), choice.rates))
        for second in choice.recording
    )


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


def sharing_of(choice, others):
    return [
        o for o in others if o.recording & choice.recording and o.booking.recorder == choice.booking.recorder
    ]


def seconds_of(*intervals):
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


def window_of(option):
    seconds = seconds_of(option.downlink, option.ttc)
    return range(min(seconds), max(seconds) + 1)


def _times(plan, task, satellite, option):
    if any(window and not seconds_of(window) for window in (option.downlink, option.ttc)):
        return []
    window = window_of(option)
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
