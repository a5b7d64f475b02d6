"""Finds valid contacts for a request, or proves that there are none."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from passplan.domain.explain.aims import Aim, Request
from passplan.domain.explain.effort import Effort, UndecidedError
from passplan.domain.explain.layout import laid_out, most_seconds
from passplan.domain.explain.limits import Limits, Slot
from passplan.domain.occupancy.holds import Occupancy
from passplan.domain.occupancy.placing import Avoid, rooms
from passplan.domain.occupancy.rulebook import Rulebook
from passplan.domain.occupancy.usage import merged
from passplan.domain.score.scoring import Contacts


class Fitter(NamedTuple):
    occupancy: Occupancy
    effort: Effort

    def find(self, request: Request, avoid: Avoid, limits: Limits | None = None) -> Contacts | None:
        """The shortest contacts that are clear of `avoid`. Raises `UndecidedError` if it cannot tell."""
        if not request.further:
            return self._one_contact(request.needed[0], avoid, limits)
        task = request.further[0].way.terms.task
        if len(request.needed) < 2:
            whole = self._one_contact(_at_least(request.aims, task.least_total_s), avoid, limits)
            if whole:
                return whole
        choices = [
            _Choice(slot, need, slot.longest_s)
            for need, aims in (*enumerate(request.needed), (None, request.further))
            for slot in self._slots(_at_least(aims, task.min_part_s or 1), avoid, limits)
        ]
        return _PartSearch(self.occupancy.book, self.effort, request).among(choices)

    def _one_contact(self, aims: Sequence[Aim], avoid: Avoid, limits: Limits | None) -> Contacts | None:
        for slot in self._slots(aims, avoid, limits):
            return [slot.contact(slot.aim.way.start, slot.aim.way.length_s)]
        return None

    def _slots(self, aims: Sequence[Aim], avoid: Avoid, limits: Limits | None) -> Iterator[Slot]:
        for aim in aims:
            for room in rooms(self.occupancy, aim.way, avoid):
                self.effort.spend()
                inside: Aim | None = aim
                if (room.start, room.end) != (aim.way.start, aim.way.end):
                    inside = aim.narrowed(first_start=room.start, last_end=room.end)
                if inside and limits:
                    yield from limits.slots(inside, room, self.effort)
                elif inside:
                    yield Slot(inside, room)


def _at_least(aims: Sequence[Aim], length_s: int) -> list[Aim]:
    return [longer for aim in aims if (longer := aim.narrowed(length_s=length_s))]


class _Choice(NamedTuple):
    slot: Slot
    need: int | None  # Which of the request's needed contacts it would be.
    longest_s: int


class _PartSearch:
    """Tries sequences of slots in order of time, depth first."""

    def __init__(self, book: Rulebook, effort: Effort, request: Request) -> None:
        task = request.further[0].way.terms.task
        self._book = book
        self._effort = effort
        self._needs = frozenset(range(len(request.needed)))
        self._total_s = task.least_total_s
        self._most_parts = min(task.max_parts or 1, (task.duration_s or 0) // (task.min_part_s or 1))
        self._is_in_doubt = False

    def among(self, choices: list[_Choice]) -> Contacts | None:
        choices.sort(key=lambda choice: (choice.slot.aim.way.start, -choice.longest_s))
        parts = self._in_longest(choices) or self._continued([], choices)
        if parts is None and self._is_in_doubt:
            raise UndecidedError
        return parts

    def _in_longest(self, choices: list[_Choice]) -> Contacts | None:
        """A quick guess: the longest slots that do not overlap, within the limits."""
        if self._needs:
            return None
        slots: list[Slot] = []
        for choice in sorted(choices, key=lambda each: -each.longest_s):
            way = choice.slot.aim.way
            if any(way.start < other.aim.way.end and other.aim.way.start < way.end for other in slots):
                continue
            more = sorted([*slots, choice.slot], key=lambda slot: slot.aim.way.start)
            self._effort.spend(3 * len(more))
            if most_seconds(self._book, more) is None:
                continue
            slots = more
            if len(slots) > self._most_parts:
                return None
            if parts := laid_out(self._book, slots, self._total_s):
                return parts
        return None

    def _continued(self, chosen: list[_Choice], later: list[_Choice]) -> Contacts | None:
        self._effort.spend(len(later))
        lacking = self._needs - {choice.need for choice in chosen}
        if len(chosen) >= self._most_parts or not lacking <= {choice.need for choice in later}:
            return None
        if not later or self._most_seconds(chosen, later) < self._total_s:
            return None
        for choice in later:
            if chosen and choice is chosen[-1]:  # One longer part would do as well as two.
                continue
            slots = [each.slot for each in (*chosen, choice)]
            self._effort.spend(3 * len(slots))
            most_s = most_seconds(self._book, slots)
            if most_s is None:
                continue
            if most_s >= self._total_s and lacking <= {choice.need}:
                if parts := laid_out(self._book, slots, self._total_s):
                    return parts
                self._is_in_doubt = True
            if len(slots) < self._most_parts:
                rest = [each for each in later if _may_follow(choice, each)]
                if parts := self._continued([*chosen, choice], rest):
                    return parts
        return None

    def _most_seconds(self, chosen: list[_Choice], later: list[_Choice]) -> int:
        """A bound on every sequence that begins with `chosen`."""
        slots = [choice.slot for choice in (*chosen, *later)]
        most_parts = self._most_parts
        most_s = sum(end - start for start, end in merged((s.aim.way.start, s.aim.way.end) for s in slots))
        for quota, left in slots[0].left.items():
            once = min(slot.takes(quota)[0] for slot in slots)
            per_second = min(slot.takes(quota)[1] for slot in slots)
            if once:
                most_parts = min(most_parts, left // once)
            if per_second:
                most_s = min(most_s, (left - once) // per_second)
        longest_s = sorted((choice.longest_s for choice in later), reverse=True)
        further_s = sum(longest_s[: max(0, most_parts - len(chosen))])
        return min(most_s, sum(choice.longest_s for choice in chosen) + further_s)


def _may_follow(first: _Choice, second: _Choice) -> bool:
    is_need_met = first.need is not None and first.need == second.need
    return not is_need_met and first.slot.aim.least_end <= second.slot.aim.last_start
