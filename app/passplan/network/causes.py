"""Why a booking was disturbed."""

from passplan.domain.booking import Booking, places
from passplan.domain.explain.obstacles import Obstacles
from passplan.domain.plan.model import Task
from passplan.domain.score.levels import Stability
from passplan.domain.wording import listed
from passplan.network.edits import Edit
from passplan.network.impact import Impact
from passplan.network.replanning import Replanned
from passplan.network.revisions import Cause
from passplan.network.state import State

_WINDOWS = {"downlink", "ttc", "peak_elevation_deg"}
_MOST_TRACED = 200


class Causes:
    def __init__(
        self, state: State, edit: Edit, impact: Impact, result: Replanned, stability: Stability
    ) -> None:
        self._state, self._edit, self._impact, self._stability = state, edit, impact, stability
        self._old = result.replan.baseline
        self._new = {name: [part for _, part in parts] for name, parts in result.inspection.booked.items()}
        self._occupancy = result.inspection.occupancy
        self._book = self._occupancy.book

    def of(self, name: str) -> tuple[Cause, str]:
        """With words to add to those that the cause always has."""
        if name not in self._book.tasks:
            return "window_moved" if self._edit.is_refresh else "edit", "the task is no longer in the plan"
        if name in self._impact.in_outage:
            return "outage", self._impact.in_outage[name]
        old, new = self._old[name], self._new.get(name)
        own, rivals = self._own_cause(name), self._in_place_of(name)
        if own and not (own == "window_moved" and rivals):
            return own, ""
        if new and len(new) == len(old) and all(map(_is_longer, old, new)):
            return own or "extended", ""
        return self._traced(rivals), f"its place is taken by {listed(rivals)}" if rivals else ""

    def _own_cause(self, name: str) -> Cause | None:
        old = self._state.entries.get(name)
        if name not in self._impact.edited or old is None or name not in self._old:
            return None
        task = self._book.tasks[name]
        if self._edit.is_refresh or _without_windows(task) == _without_windows(old.task):
            return "window_moved"
        return "pin" if task.pin and task.pin != old.task.pin else "edit"

    def _in_place_of(self, name: str) -> list[str]:
        """The new and changed contacts that its old ones would meet."""
        task, book, obstacles = self._book.tasks[name], self._book, Obstacles(self._occupancy)
        for old in self._old.get(name, ()):
            if old.antenna in book.antennas and (old.option or 0) < len(task.alternatives):
                terms = book.terms(task, old.option or 0)
                obstacles.on_antenna(terms, old.antenna, old.start, old.end)
                obstacles.on_satellite(terms, old.start, old.end)
                if old.recorder in book.recorders:
                    obstacles.on_recorder(terms, old.recorder, old.start, old.end)
        return [
            other for other in obstacles.tasks if places(self._new[other]) != places(self._old.get(other, ()))
        ]

    def _traced(self, rivals: list[str]) -> Cause:
        """Follows who took whose place, to one that had the right to."""
        chain = list(rivals)
        for name in chain:
            task, old, own = self._book.tasks[name], self._old.get(name), self._own_cause(name)
            if task.pin and (own != "window_moved"):
                return "pin"
            if own == "window_moved" and old and self._new[name][0].antenna == old[0].antenna:
                return own
            if task.priority != "normal":
                return "priority"
            if own:
                return own
            if len(chain) < _MOST_TRACED:
                chain += [other for other in self._in_place_of(name) if other not in chain]
        if self._edit.is_refresh:
            return "window_moved"
        if not rivals and self._book.plan.goals and any(self._book.tasks[n].pin for n in self._impact.edited):
            return "pin"  # It took what a limit allows.
        if self._stability == "low":
            return "improvement"
        return "edit" if self._impact.changes_equipment or not self._has_gained_priority() else "priority"

    def _has_gained_priority(self) -> bool:
        return any(
            self._book.tasks[name].priority != "normal" for name in self._new.keys() - self._old.keys()
        )


def _is_longer(old: Booking, new: Booking) -> bool:
    return new.devices == old.devices and new.start <= old.start and old.end <= new.end


def _without_windows(task: Task) -> object:
    return task.model_dump(exclude={**dict.fromkeys(_WINDOWS, True), "options": {"__all__": _WINDOWS}})
