"""Refuses what would take too much memory or time, and names the setting that says so."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence, Set
from itertools import islice

from passplan import formats
from passplan.domain.errors import MOST_FAULTS, Fault, InvalidInputError, Location, fault
from passplan.domain.options import SolveOptions
from passplan.domain.plan.goals import Goal
from passplan.domain.plan.model import Antenna, Option, Plan, Recorder, Satellite, Station, Task
from passplan.domain.plan.outages import Outage
from passplan.settings import Limits, variable

_DAY_S = 86_400
_THREADS_AT_THE_LIMIT = 2
_FEW_VALUES = 100_000  # So few are cheap to parse, and are then counted exactly.
_PIECE_BYTES = 2**20


def check_bytes(data: bytes, limits: Limits, name: str = "") -> None:
    """Counts a file's values by its punctuation, since parsing them takes 30 times their size in memory."""
    marks = [b",", b"[", b"{", *([] if data.lstrip()[:1] in (b"[", b"{") else [b"- ", b"\n"])]
    if sum(map(data.count, marks)) <= max(limits.max_values, _FEW_VALUES):
        return
    plain, values, is_quoted = data.replace(b"\\\\", b"").replace(b'\\"', b""), 0, False
    for start in range(0, len(plain), _PIECE_BYTES):
        parts = plain[start : start + _PIECE_BYTES].split(b'"')
        values += sum(map(b"".join(parts[is_quoted::2]).count, marks))
        is_quoted ^= len(parts) % 2 == 0
        _refuse(_over(limits, "max_values", name, values, "values or more"))


def check_document(document: object, limits: Limits) -> None:
    """The checks that need no validation, and so are quick and come first."""
    if isinstance(document, dict) and isinstance(tasks := document.get("tasks"), list):
        _refuse(_over(limits, "max_tasks", "tasks", len(tasks), "tasks"))
    level, depth, values = [document], 0, 0
    while containers := [value for value in level if isinstance(value, dict | list)]:
        depth, values = depth + 1, values + sum(map(len, containers))
        _refuse(_over(limits, "max_nesting", "", depth, "levels of nesting or more"))
        _refuse(_over(limits, "max_values", "", values, "values or more"))
        widest = max((len(held) for held in containers if isinstance(held, dict)), default=0)
        if widest > max(limits.max_devices, _FEW_VALUES):
            _refuse(_over(limits, "max_tasks", "", widest, "members in one object"))
        level = [v for held in containers for v in (held.values() if isinstance(held, dict) else held)]


def check_plan(plan: Plan, limits: Limits, since: int = -(2**62)) -> None:
    """The time before `since` does not count towards the horizon."""
    devices = sum(len(station.antennas) + len(station.recorders) for station in plan.stations)
    windows = [w for task in plan.tasks for o in task.alternatives for w in (o.downlink, o.ttc) if w]
    horizon_s = max(w.end for w in windows) - max(since, min(w.start for w in windows)) if windows else 0
    _refuse(
        _over(limits, "max_tasks", "tasks", len(plan.tasks), "tasks"),
        _over(limits, "max_devices", "stations", devices, "antennas and recorders"),
        _over(limits, "max_horizon_days", "tasks", -(-horizon_s // _DAY_S), "days from first to last window"),
        _over(limits, "max_candidates", "tasks", count_candidates(plan), "ways to place a task on a device"),
        *(
            _over(limits, "max_options", f"tasks[{n}].options", len(task.options), "options")
            for n, task in enumerate(plan.tasks)
            if task.options
        ),
    )


def check_text(plan: Plan, limits: Limits, stored: Plan | None = None, tasks: Set[str] | None = None) -> None:
    """What a `stored` plan already had is let through, however long. With `tasks`, no other is looked at."""
    old = {text for _, _, text in _long_texts(stored, limits, tasks)} if stored else set()
    found = (
        _over(limits, setting, fault(at, None, "").path, len(text), "characters")
        for setting, at, text in _long_texts(plan, limits, tasks)
        if text not in old
    )
    _refuse(*islice(found, MOST_FAULTS + 1))


def _long_texts(plan: Plan, limits: Limits, tasks: Set[str] | None) -> Iterator[tuple[str, Location, str]]:
    lists: list[tuple[Location, Sequence[Station | Satellite | Task | Goal | Antenna | Recorder]]] = [
        ((key,), getattr(plan, key)) for key in ("stations", "satellites", "tasks", "goals")
    ]
    for n, station in enumerate(plan.stations):
        lists += [(("stations", n, key), getattr(station, key)) for key in ("antennas", "recorders")]
    if len(plan.name or "") > limits.max_text_chars:
        yield "max_text_chars", ("name",), str(plan.name)
    for n, satellite in enumerate(plan.satellites):
        if len(satellite.mission or "") > limits.max_id_chars:
            yield "max_id_chars", ("satellites", n, "mission"), str(satellite.mission)
    for at, rows in lists:
        for n, row in enumerate(rows):
            if tasks is not None and at == ("tasks",) and row.id not in tasks:
                continue
            if len(row.id) > limits.max_id_chars:
                yield "max_id_chars", (*at, n, "id"), row.id
            for key in ("bands", "downlink_band", "ttc_band"):
                bands = getattr(row, key, None) if key in row.model_fields_set else None
                for band in [bands] if isinstance(bands, str) else bands or ():
                    if len(band) > limits.max_id_chars:
                        yield "max_id_chars", (*at, n, key), band
            for k, outage in enumerate(() if isinstance(row, Task | Goal) else row.outages):
                if len(outage.reason or "") > limits.max_text_chars:
                    yield "max_text_chars", (*at, n, "outages", k, "reason"), str(outage.reason)


def check_options(options: SolveOptions, task_count: int, limits: Limits) -> None:
    tasks = max(task_count, 1)
    faults = [_over(limits, "max_time_limit_s", "time_limit_s", options.time_limit_s or 0, "seconds")]
    if options.algorithm.startswith("paper-"):
        for name in ("initial_population", "population"):
            size = getattr(options, name)
            faults.append(
                _over(limits, "max_swarm_size", name, size, "particles")
                or _over(limits, "max_particle_tasks", name, size * tasks, "particles times tasks")
            )
    steps = (options.iterations or 0) * tasks
    faults.append(_over(limits, "max_iteration_tasks", "iterations", steps, "iterations times tasks"))
    _refuse(*faults)


def affordable_threads(plan: Plan, threads: int, limits: Limits) -> int:
    """Each thread holds its own copy of the candidates, so a large plan gets fewer than were offered."""
    if threads <= _THREADS_AT_THE_LIMIT:
        return threads
    affordable = _THREADS_AT_THE_LIMIT * limits.max_candidates // max(1, count_candidates(plan))
    return min(threads, max(affordable, _THREADS_AT_THE_LIMIT))


def count_candidates(plan: Plan) -> int:
    """About as many as the solver will look at: each option on each device, between outages and periods."""
    stations = {station.id: _Equipment(station) for station in plan.stations}
    homes = {antenna.id: stations[station.id] for station in plan.stations for antenna in station.antennas}
    satellites = {satellite.id: _Outages(satellite.outages) for satellite in plan.satellites}
    cuts_per_s = sum(
        1 / every_s for every_s, _ in {(goal.every_s, goal.start) for goal in plan.goals} if every_s
    )
    return sum(
        equipment.candidates(task, option, cuts_per_s, satellites[task.satellite]) * (task.max_parts or 1)
        for task in plan.tasks
        for option in task.alternatives
        for equipment in (
            map(homes.__getitem__, option.array) if option.array else [stations[option.station]]
        )
    )


class _Outages:
    def __init__(self, outages: Sequence[Outage]) -> None:
        single = [outage for outage in outages if outage.every_s is None]
        self._starts, self._ends = sorted(o.start for o in single), sorted(o.end for o in single)
        self._repeating = [outage for outage in outages if outage.every_s]

    def within(self, start: int, end: int) -> int:
        """How many occurrences touch this time."""
        count = max(0, bisect_left(self._starts, end) - bisect_right(self._ends, start))
        for outage in self._repeating:
            count += len(outage.starts_between(start, end))
        return count


class _Equipment:
    def __init__(self, station: Station) -> None:
        self._station = station
        self._of_station = _Outages(station.outages)
        self._of_antennas = _Outages([outage for each in station.antennas for outage in each.outages])
        self._of_recorders = _Outages([outage for each in station.recorders for outage in each.outages])

    def candidates(self, task: Task, option: Option, cuts_per_s: float, of_satellite: _Outages) -> int:
        windows = [window for window in (option.downlink, option.ttc) if window]
        start = min(window.start for window in windows) - task.setup_s
        end = max(window.end for window in windows) + task.teardown_s
        cuts = int((end - start) * cuts_per_s) + self._of_station.within(start, end)
        cuts += of_satellite.within(start, end)
        pieces = len(self._station.antennas) * (1 + cuts) + self._of_antennas.within(start, end)
        if option.downlink is None:
            return pieces
        return max(pieces * (1 + self._of_recorders.within(start, end)), len(self._station.recorders))


def _over(limits: Limits, setting: str, path: str, amount: float, unit: str) -> Fault | None:
    limit = getattr(limits, setting)
    if amount <= limit:
        return None
    amount = min(amount, 10**15)
    message = f"{amount:,.16g} {unit}, and the limit is {limit:,.16g} ({variable(setting)})"
    return Fault(path=path, value=amount, message=message)


def _refuse(*found: Fault | None) -> None:
    faults = [fault for fault in found if fault]
    if faults:
        raise InvalidInputError(faults)


def file_limits(limits: Limits) -> formats.Limits:
    return formats.Limits(limits.max_body_bytes, limits.max_nesting, limits.max_tasks)
