"""Why a booking was disturbed."""

from functools import cached_property

from passplan.domain.booking import Booking, places
from passplan.domain.explain.obstacles import Obstacles
from passplan.domain.plan.model import Task
from passplan.domain.replan import all_bookings, options_near
from passplan.domain.rules.verify import inspect
from passplan.domain.score.scoring import has_changed
from passplan.domain.wording import listed
from passplan.network.fallback import kept_bookings
from passplan.network.replanning import Change, Replanned
from passplan.network.revisions import Cause

_WINDOWS = {"downlink", "ttc", "peak_elevation_deg", "peak_at"}
_MOST_TRACED = 200


class Causes:
    def __init__(self, change: Change, result: Replanned) -> None:
        self._change, self._replan = change, result.replan
        self._state, self._edit, self._impact = change.state, change.edit, change.impact
        self._old = result.replan.baseline
        self._new = {name: [part for _, part in parts] for name, parts in result.inspection.booked.items()}
        self._booked = result.inspection.booked
        self._occupancy = result.inspection.occupancy
        self._book = self._occupancy.book

    def of(self, name: str) -> tuple[Cause, str]:
        """With words to add to those that the cause always has."""
        if name not in self._book.tasks:
            cause: Cause = self._edit.failed[name].cause if name in self._edit.failed else "edit"
            return "window_moved" if self._edit.is_refresh else cause, "the task is no longer in the plan"
        if name in self._impact.in_outage:
            return "outage", self._impact.in_outage[name].words
        old, new = self._old[name], self._new.get(name)
        own, rivals = self._own_cause(name), self._in_place_of(name)
        if self._has_lost_frozen(name):  # No rival could make it give way.
            return own if own in ("window_moved", "failed", "rejected") else "edit", ""
        may_have_given_way = rivals or (self._may_give_way(name) and not self._is_kept(name))
        if own and not (own == "window_moved" and may_have_given_way):
            return own, ""
        if new and all(any(_is_longer(before, after) for after in new) for before in old):
            return own or "extended", ""
        cause = self._traced(rivals) or self._untraced(name, rivals)
        return cause, f"its place is taken by {listed(rivals)}" if rivals else ""

    def _has_lost_frozen(self, name: str) -> bool:
        assert self._replan.freeze
        frozen = filter(self._replan.freeze.covers, self._old[name])
        return any(place not in places(self._new.get(name, ())) for place in places(frozen))

    def _own_cause(self, name: str) -> Cause | None:
        old = self._state.entries.get(name)
        if old is None or name not in self._old:
            return None
        if name in self._edit.failed:  # The task is unedited if another part is in the option that failed.
            return self._edit.failed[name].cause
        if name not in self._impact.edited:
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
        others = (other for other in obstacles.tasks if other in self._new)
        return [other for other in others if places(self._new[other]) != places(self._old.get(other, ()))]

    def _traced(self, rivals: list[str]) -> Cause | None:
        """Follows who took whose place, to one that had the right to."""
        chain = list(rivals)
        for name in chain:
            task, old, own = self._book.tasks[name], self._old.get(name), self._own_cause(name)
            if task.pin and (own != "window_moved"):
                return "pin"
            if own == "window_moved" and old and self._new[name][0].antenna == old[0].antenna:
                return own
            if task.priority != "normal" or (task.may_split and name in self._replan.frozen):
                return "priority"
            if own:
                return own
            if len(chain) < _MOST_TRACED:
                chain += [other for other in self._in_place_of(name) if other not in chain]
        return None

    def _untraced(self, name: str, rivals: list[str]) -> Cause:
        if self._may_give_way(name) and not self._is_forced(name):
            is_displaced = self._replan.firm is not None and self._has_gained_priority
            return "priority" if is_displaced else "improvement"
        if self._edit.is_refresh:
            return "window_moved"
        if not rivals and self._book.plan.goals and self._has_new_pin():
            return "pin"  # It took what a limit allows.
        return "priority" if self._has_gained_priority and not self._is_forced(name) else "edit"

    def _may_give_way(self, name: str) -> bool:
        """To any better schedule."""
        return self._replan.stability == "low" and name not in (self._replan.firm or ())

    def _is_kept(self, name: str) -> bool:
        return not has_changed(self._old[name], self._booked.get(name, ()), self._replan)

    def _is_forced(self, name: str) -> bool:
        """Whether the booking would now break a rule, even if no other had changed."""
        if self._edit.is_refresh:
            return name in self._impact.edited and not options_near(self._book, self._old[name][0])
        is_edited = self._impact.changes_equipment or self._change.has_new_settings
        return is_edited and name in self._in_violation

    @cached_property
    def _in_violation(self) -> set[str]:
        kept = all_bookings(kept_bookings(self._replan))
        seen = inspect(self._book.plan, kept, None, None, self._replan)
        names = {name for violation in seen.verdict.violations for name in violation.tasks}
        if not names:  # Flown contacts may be past a lowered limit, and that alone breaks no rule.
            return names
        for account in seen.accounts.all:  # A violation of a limit names only a few of its tasks.
            for number, got in enumerate(account.totals):
                if any(getattr(got, amount) > most for amount, most in account.most.items()):
                    names.update(posting.task for posting in account.starting(*account.periods.span(number)))
        return names

    def _has_new_pin(self) -> bool:
        return any(self._book.tasks[name].pin for name in self._impact.edited & self._book.tasks.keys())

    @cached_property
    def _has_gained_priority(self) -> bool:
        """Whether a task that outranks a firm booking has a place that it did not have."""
        for name, parts in self._new.items():
            task = self._book.tasks[name]
            if task.may_split and name in self._replan.frozen and places(parts) != places(self._old[name]):
                return True
            if (task.priority != "normal" or task.pin) and not (name in self._old and self._is_kept(name)):
                return True
        return False


def _is_longer(old: Booking, new: Booking) -> bool:
    return new.devices == old.devices and new.start <= old.start and old.end <= new.end


def _without_windows(task: Task) -> object:
    return task.model_dump(exclude={**dict.fromkeys(_WINDOWS, True), "options": {"__all__": _WINDOWS}})
