"""What a mission's task is worth is not the mission's to say: not its weight, nor how high its passes are."""

from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence

from passplan.domain.errors import shown
from passplan.domain.occupancy.usage import Hold, Span, Usage
from passplan.domain.plan.model import Option, Station, Task
from passplan.network.orbits import KeptOrbit, trajectories
from passplan.network.permissions import ForbiddenError
from passplan.network.requests import Caller, NetworkChanges
from passplan.network.state import State
from passplan.orbits.horizon import Horizons
from passplan.orbits.orbit import UnusableOrbitError
from passplan.orbits.passes import CheckIn, Pass
from passplan.orbits.trajectory import Trajectory

# A window may be weeks long, so only a few pieces of it are looked at. That can only find a lower peak.
_PIECE_S = 1200
_MOST_PIECES = 4

Pair = tuple[str, str]  # A satellite and a station.
Peaks = dict[tuple[Pair, Span], float]


def with_true_standing(
    caller: Caller,
    changes: NetworkChanges,
    state: State,
    orbits_of: Callable[[Collection[str]], list[KeptOrbit]],
    wait_if_paused: Callable[[], None],
) -> NetworkChanges:
    """A peak that the network cannot know stays as given. With none, a pass counts as overhead anyway."""
    tasks = [*changes.add_tasks, *changes.replace_tasks]
    if caller.role != "mission" or not tasks:
        return changes
    wanted: defaultdict[Pair, set[Span]] = defaultdict(set)
    for task in tasks:
        for option in task.alternatives:
            if span := _span_of(option):
                wanted[task.satellite, option.station].add(span)
    # Each is surer than the one before. The first keeps a pass's peak however often its task is replaced.
    peaks = _listed_peaks(state, wanted, wait_if_paused, are_from_mission=True)
    peaks |= _listed_peaks(state, wanted, wait_if_paused, are_from_mission=False)
    peaks |= _predicted_peaks(state, wanted, orbits_of, lambda _: wait_if_paused())
    return changes.model_copy(
        update={
            field: [_with_peaks(_with_weight(task, state), peaks) for task in getattr(changes, field)]
            for field in ("add_tasks", "replace_tasks")
        }
    )


def _with_weight(task: Task, state: State) -> Task:
    """It keeps the weight that an operator gave it."""
    old = state.entries.get(task.id)
    weight = old.task.weight if old and old.task.satellite == task.satellite else None
    if task.weight not in (None, weight):
        raise ForbiddenError(f"This key may not give {shown(task.id)!r} a `weight`; that is the operator's.")
    return task.model_copy(update={"weight": weight})


def _with_peaks(task: Task, peaks: Peaks) -> Task:
    def known(option: Option) -> dict[str, object]:
        span = _span_of(option)
        peak_deg = peaks.get(((task.satellite, option.station), span)) if span else None
        given_deg = option.peak_elevation_deg
        is_too_high = peak_deg is not None and (given_deg is None or peak_deg < given_deg)
        return {"peak_elevation_deg": peak_deg} if is_too_high else {}

    if task.options:
        return task.model_copy(
            update={"options": [each.model_copy(update=known(each)) for each in task.options]}
        )
    return task.model_copy(update=known(task.alternatives[0]))


def _span_of(option: Option) -> Span | None:
    """None if it has no window. The plan's own checks come later."""
    windows = [window for window in (option.downlink, option.ttc) if window]
    return (min(each.start for each in windows), max(each.end for each in windows)) if windows else None


def _listed_peaks(
    state: State, wanted: Mapping[Pair, set[Span]], wait_if_paused: Callable[[], None], are_from_mission: bool
) -> Peaks:
    """The highest of the passes that a window overlaps, among those that the plan has or had."""
    listed: defaultdict[Pair, dict[float, Usage]] = defaultdict(
        lambda: defaultdict(Usage)
    )  # By whole degrees.
    for entry in state.entries.values():
        if entry.is_from_mission != are_from_mission:
            continue
        for option in entry.task.alternatives:
            pair, peak_deg = (entry.task.satellite, option.station), option.peak_elevation_deg
            if pair in wanted and peak_deg is not None and (span := _span_of(option)):
                listed[pair][peak_deg // 1].holds.append(Hold(*span, str(peak_deg)))
    peaks: Peaks = {}
    for pair, by_degree in listed.items():
        highest_first = [by_degree[degree] for degree in sorted(by_degree, reverse=True)]
        for span in wanted[pair]:
            wait_if_paused()
            if met := next((hold for usage in highest_first for hold in usage.touching(*span)), None):
                peaks[pair, span] = float(met.task)
    return peaks


def _predicted_peaks(
    state: State,
    wanted: Mapping[Pair, set[Span]],
    orbits_of: Callable[[Collection[str]], list[KeptOrbit]],
    check_in: CheckIn,
) -> Peaks:
    sites = {station.id: station for station in state.resources.stations if station.latitude_deg is not None}
    names = {satellite for satellite, station in wanted if station in sites}
    known = trajectories(orbits_of(names), state.resources.satellites) if names else {}
    peaks: Peaks = {}
    for pair, spans in wanted.items():
        satellite, station = pair
        if satellite in known and station in sites:
            found = _highest(known[satellite], sites[station], sorted(spans), check_in)
            peaks |= {(pair, span): peak_deg for span, peak_deg in found.items()}
    return peaks


def _highest(
    trajectory: Trajectory, station: Station, spans: Sequence[Span], check_in: CheckIn
) -> dict[Span, float]:
    """The highest elevation within each span, as far as the orbit covers it."""
    pieces = [(span, piece) for span in spans for piece in _pieces(trajectory, span)]
    try:
        peaks_deg, _ = trajectory.peaks(Horizons([station]), [piece for _, piece in pieces], check_in)
    except UnusableOrbitError:
        return {}
    highest: dict[Span, float] = {}
    for (span, _), peak_deg in zip(pieces, peaks_deg, strict=True):
        highest[span] = max(peak_deg, highest.get(span, peak_deg))
    return highest


def _pieces(trajectory: Trajectory, span: Span) -> list[Pass]:
    start, end = max(trajectory.covered(*span), key=lambda each: each[1] - each[0], default=(0, 0))
    step_s = max(_PIECE_S, -(-(end - start) // _MOST_PIECES))
    return [Pass(0, first, min(first + _PIECE_S, end)) for first in range(start, end, step_s)]
