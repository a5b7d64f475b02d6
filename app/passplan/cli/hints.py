"""What a schedule of real passes does that a station would not want, although its plan allows it."""

from collections.abc import Iterator
from itertools import pairwise
from operator import attrgetter

from passplan.domain.plan.model import Plan
from passplan.domain.schedule.model import CHOICES, Schedule
from passplan.domain.wording import counted, listed

_LOW_DEG = 15


def hints(plan: Plan, schedule: Schedule) -> Iterator[str]:
    if any(contact.peak_elevation_deg is not None for contact in schedule.contacts):
        yield from _low_passes(plan, schedule)
        yield from _doubled_satellites(schedule)
        yield from _antennas_with_no_switch_time(plan, schedule)


def _low_passes(plan: Plan, schedule: Schedule) -> Iterator[str]:
    is_crowded = any(row.blocked_by and row.reason not in CHOICES for row in schedule.unscheduled)
    peaks_deg = {(each.task, each.part): each.peak_elevation_deg for each in schedule.contacts}
    low = sum(peak_deg is not None and peak_deg < _LOW_DEG for peak_deg in peaks_deg.values())
    if plan.rules.objective == "tasks" and is_crowded and low:
        yield (
            f"{low:,} of the {counted(len(peaks_deg), 'contact')} peak below {_LOW_DEG} degrees, "
            "as the objective `tasks` only counts them. To prefer high passes, make the plan "
            "with --objective value."
        )


def _doubled_satellites(schedule: Schedule) -> Iterator[str]:
    contacts = {(each.task, each.part): each for each in schedule.contacts}  # An array is one contact.
    in_order = sorted(contacts.values(), key=attrgetter("satellite", "start"))
    doubled = {
        later.satellite: None
        for earlier, later in pairwise(in_order)
        if earlier.satellite == later.satellite and later.start < earlier.end
    }
    if doubled:
        yield (
            f"in two contacts at once: {listed(list(doubled), 4)}. "
            "If a satellite can work only one station at a time, set its `exclusive`."
        )


def _antennas_with_no_switch_time(plan: Plan, schedule: Schedule) -> Iterator[str]:
    margins_s = {task.id: task.setup_s + task.teardown_s for task in plan.tasks}
    used = {contact.antenna for contact in schedule.contacts if not margins_s[contact.task]}
    instant = [
        antenna.id
        for station in plan.stations
        for antenna in station.antennas
        if antenna.id in used and antenna.switch_s is None and not plan.rules.antenna_switch_s
    ]
    if instant:
        yield (
            f"no switch time on {listed(instant, 4)}, so a contact may start as another ends. "
            "Set `antenna_switch_s` in the plan's rules."
        )
