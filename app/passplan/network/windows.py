"""Holds typed windows against the network's orbits, so that nobody books a satellite below the horizon."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from typing import Literal, NamedTuple

from passplan.domain.errors import MOST_FAULTS, Fault, InvalidInputError, Location, fault
from passplan.domain.occupancy.rulebook import Rulebook
from passplan.domain.occupancy.usage import merged
from passplan.domain.plan.model import Task
from passplan.domain.times import format_span
from passplan.formats.elements.satellites import Tracked
from passplan.formats.elements.sky import Sky
from passplan.network.edits import Edit
from passplan.network.orbits import KeptOrbit, trajectories
from passplan.network.requests import Caller
from passplan.network.skies import Skies, TooMuchError
from passplan.network.state import IN_PLAN, State
from passplan.orbits.cutting import within
from passplan.orbits.passes import Pass

_SLACK_S = 2  # Two programs may differ by this much on one set of elements.
_JOINED_S = 6 * 3600  # Windows this near to each other are predicted in one go.
_MOST_WARNINGS = 20


class _Window(NamedTuple):
    """At one station. An array's window is at each of its antennas' stations."""

    station: str
    kind: Literal["downlink", "ttc"]
    start: int
    end: int
    location: Location = ()


class _Finding(NamedTuple):
    fault: Fault
    touches_a_pass: bool


def check_windows(
    state: State,
    edit: Edit,
    caller: Caller,
    orbits_of: Callable[[Collection[str]], list[KeptOrbit]],
    wait_if_paused: Callable[[], None],
) -> list[Fault]:
    """Warnings for the new windows that are not inside a pass. A mission's must each touch one."""
    book = Rulebook(edit.plan)
    windows = _new_windows(state, edit, book)
    if not windows:
        return []
    is_strict = caller.role == "mission"
    findings: list[_Finding] = []
    try:
        slack_s = _SLACK_S + state.settings.tolerance_s
        findings.extend(_findings(windows, book, orbits_of(windows.keys()), Skies(wait_if_paused), slack_s))
    except TooMuchError as error:
        location = next(iter(windows.values()))[0].location[:1]
        unchecked = fault(location, None, f"not every window can be checked against the orbits, as {error}")
        findings.insert(0, _Finding(unchecked, touches_a_pass=False))
    refused = [each.fault for each in findings if is_strict and not each.touches_a_pass]
    if refused:
        raise InvalidInputError(refused[: MOST_FAULTS + 1])
    warnings = [each.fault for each in findings[:_MOST_WARNINGS]]
    if more := findings[_MOST_WARNINGS:]:
        message = f"{len(more):,} more windows are not inside a pass"
        warnings.append(Fault(path=more[0].fault.path.partition("[")[0], message=message))
    return warnings


def _new_windows(state: State, edit: Edit, book: Rulebook) -> dict[str, list[_Window]]:
    """By satellite, as far as they are still to come."""
    lists = {"tasks": edit.given_tasks}
    if edit.changes:
        lists = {"add_tasks": edit.changes.add_tasks, "replace_tasks": edit.changes.replace_tasks}
    found = defaultdict(list)
    for key, tasks in lists.items():
        for index, task in enumerate(tasks):
            old = state.entries.get(task.id)
            known = set()
            if old and old.status in IN_PLAN and old.task.satellite == task.satellite:
                known = {window._replace(location=()) for window in _windows_of(old.task, book, ())}
            for window in _windows_of(task, book, (key, index)):
                is_new = window._replace(location=()) not in known and task.id in book.tasks
                if is_new and max(window.start, state.now) < window.end:
                    found[task.satellite].append(window._replace(start=max(window.start, state.now)))
    return found


def _windows_of(task: Task, book: Rulebook, location: Location) -> Iterator[_Window]:
    for number, option in enumerate(task.alternatives):
        of_option = (*location, "options", number) if task.options else location
        partners = (book.antenna_station.get(antenna, "") for antenna in option.array or ())
        for name in dict.fromkeys((option.station, *partners)):
            if name in book.stations and book.stations[name].latitude_deg is not None:
                for kind in ("downlink", "ttc"):
                    if window := getattr(option, kind):
                        yield _Window(name, kind, window.start, window.end, (*of_option, kind))


def _findings(
    windows: dict[str, list[_Window]], book: Rulebook, kept: list[KeptOrbit], skies: Skies, slack_s: int
) -> Iterator[_Finding]:
    for name, trajectory in trajectories(kept, (book.satellites[each] for each in windows)).items():
        tracked = Tracked(name, None, trajectory, book.satellites[name])
        own = sorted(windows[name], key=lambda window: window.start)
        for start, end in merged((window.start, window.end + _JOINED_S) for window in own):
            first, last = (bisect_left(own, time, key=lambda window: window.start) for time in (start, end))
            # Where an ephemeris leaves a gap, nothing is known against a window.
            judged = [w for w in own[first:last] if trajectory.covered(w.start, w.end) == [(w.start, w.end)]]
            sites = {station: n for n, station in enumerate(dict.fromkeys(w.station for w in judged))}
            stations = [book.stations[station] for station in sites]
            sky = skies.of(tracked, stations, start, end - _JOINED_S) if judged else None
            if sky is None:
                continue
            for window in judged:
                passes = _passes_in(window, sky, sites[window.station])
                if finding := _finding(name, window, passes, slack_s):
                    yield finding


def _passes_in(window: _Window, sky: Sky, site: int) -> list[Pass]:
    parts = within(Pass(site, window.start, window.end), sky.in_view)
    if window.kind == "ttc":
        return [uplink for part in parts for uplink in sky.uplinks(part)]
    return list(parts)


def _finding(satellite: str, window: _Window, passes: Sequence[Pass], slack_s: int) -> _Finding | None:
    seen = f"{'high enough for TT&C at' if window.kind == 'ttc' else 'in view of'} {window.station}"
    span = format_span(window.start, window.end)
    if not passes:
        message = f"touches no pass: {satellite} is not {seen} at any time in it. GET /passes lists them"
        return _Finding(fault(window.location, span, message), touches_a_pass=False)
    longest = max(passes, key=lambda each: each.end - each.start)
    if longest.start - window.start <= slack_s and window.end - longest.end <= slack_s:
        return None
    when = format_span(longest.start, longest.end) + (
        f", and {len(passes) - 1} more times" if passes[1:] else ""
    )
    message = (
        f"is not inside a pass: {satellite} is {seen} only from {when}. A contact may be booked outside that"
    )
    return _Finding(fault(window.location, span, message), touches_a_pass=True)
