"""The plan in force, as a view shows it."""

from passplan.domain.plan.model import Option, Plan, Satellite, Station, Task
from passplan.network.state import IN_PLAN, Entry, State
from passplan.network.views.view import View

# A mission's passes and tracks show these anyway.
_TERMS = ("lead_s", "confirms", "min_contact_s", "max_contact_s")
_SITE = ("latitude_deg", "longitude_deg", "min_elevation_deg", "max_elevation_deg", "horizon_mask")


def own_plan(state: State, view: View) -> Plan:
    plan = state.plan()
    if view.is_whole:
        return plan
    goals = [goal for goal in plan.goals if goal.owner in view.missions]
    if view.stations:
        [name] = view.stations
        stations = [each.model_copy(update={"provider": None}) for each in plan.stations if each.id == name]
        antennas = {antenna.id for station in stations for antenna in station.antennas}
        entries = (entry for entry in state.entries.values() if entry.status in IN_PLAN)
        tasks = [task for entry in entries if (task := _as_flown_at(entry, name, antennas))]
        satellites = [Satellite(id=each) for each in sorted({task.satellite for task in tasks})]
    else:
        own = view.own_satellites(plan)
        stations = list(map(_bare, plan.stations))
        tasks = [task for task in plan.tasks if task.satellite in own]
        satellites = [satellite for satellite in plan.satellites if satellite.id in own]
    return Plan.model_construct(
        rules=plan.rules, stations=stations, satellites=satellites, tasks=tasks, goals=goals
    )


def _as_flown_at(entry: Entry, station: str, antennas: set[str]) -> Task | None:
    """A station learns the windows of its own contacts, and nothing of the task's other options."""
    task, numbers = (
        entry.task,
        {part.option or 0 for part in entry.bookings if antennas.intersection(part.antennas)},
    )
    used = [task.alternatives[number] for number in sorted(numbers)]
    options = [Option.model_construct(station=station, downlink=each.downlink, ttc=each.ttc) for each in used]
    shown = {name: getattr(task, name) for name in ("id", "satellite", "duration_s", "setup_s", "teardown_s")}
    return Task.model_construct(**shown, options=options) if options else None


def _bare(station: Station) -> Station:
    """A mission sees the site and what devices can do, and neither their outages nor their prices."""
    hidden: dict[str, object] = {"outages": [], "cost_per_contact": None, "cost_per_minute": None}
    antennas = [antenna.model_copy(update=hidden) for antenna in station.antennas]
    recorders = [recorder.model_copy(update={"outages": []}) for recorder in station.recorders]
    shown = {name: getattr(station, name) for name in ("id", *_TERMS, *_SITE)}
    return Station.model_construct(**shown, antennas=antennas, recorders=recorders)
