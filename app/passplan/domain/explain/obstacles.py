"""The contacts and outages that stand where a task would run."""

from collections.abc import Iterable, Iterator
from itertools import islice, takewhile

from passplan.domain.booking import Booking
from passplan.domain.occupancy.holds import Occupancy
from passplan.domain.occupancy.outages import Owner
from passplan.domain.occupancy.placing import spare
from passplan.domain.occupancy.rulebook import Terms
from passplan.domain.occupancy.usage import Hold, Span
from passplan.domain.schedule.model import BlockingOutage
from passplan.domain.times import format_span
from passplan.domain.wording import LISTED_NAMES, listed

MOST_NAMED = 50  # Tasks, and outages, for one task. Without a limit a pile-up would cost its square.
_CAUSE_CHARS = 200


class Obstacles:
    """Collects what is in the way of one task, and says it in words."""

    def __init__(self, occupancy: Occupancy) -> None:
        self._occupancy = occupancy
        self._tasks: dict[str, None] = {}
        self._outages: dict[tuple[Owner, Hold], None] = {}
        self._takers: dict[str, dict[str, None]] = {}  # By the start of their clause.

    def __bool__(self) -> bool:
        return bool(self._tasks or self._outages)

    @property
    def tasks(self) -> list[str]:
        return list(self._tasks)

    @property
    def outages(self) -> list[BlockingOutage]:
        return [
            BlockingOutage(
                device=owner.id,
                of=owner.kind if owner.kind in ("station", "satellite") else None,
                start=outage.start,
                end=outage.end,
                reason=_cause(outage) or None,
            )
            for owner, outage in self._outages
        ]

    def in_words(self) -> str:
        clauses = [f"{opening} {listed(list(tasks))}" for opening, tasks in self._takers.items()]
        for owner, outage in islice(self._outages, LISTED_NAMES + 1):
            reason = f" ({_cause(outage)})" if outage.task else ""
            clauses.append(f"{owner.id} is out from {format_span(outage.start, outage.end)}{reason}")
        return "; ".join(clauses[:LISTED_NAMES]) + ("; and more" if len(clauses) > LISTED_NAMES else "")

    def name(self, tasks: Iterable[str]) -> None:
        """Add tasks that are in the way without holding a device. The words leave them out."""
        for task in tasks:
            if len(self._tasks) < MOST_NAMED:
                self._tasks[task] = None

    def on_devices(
        self, terms: Terms, antennas: Iterable[str], recorders: Iterable[str | None], start: int, end: int
    ) -> None:
        for antenna in takewhile(self._has_room, antennas):
            self.on_antenna(terms, antenna, start, end)
        for recorder in takewhile(self._has_room, recorders):
            self.on_recorder(terms, recorder, start, end)

    def on_antenna(self, terms: Terms, antenna: str, start: int, end: int) -> bool:
        """Note what a contact would meet on this antenna, or in its array. True if there was anything."""
        occupancy, task, has_met = self._occupancy, terms.task, False
        start, end = start - task.setup_s, end + task.teardown_s
        for held in terms.antennas_with(antenna):
            if usage := occupancy.antennas.get(held):
                holds = usage.touching(start, end + occupancy.book.antenna_switch_s[held])
                has_met |= self._note_tasks(f"{held} is taken by", holds, task.id)
            for owner in occupancy.outages.on_antennas.get(held, ()):
                has_met |= self._note_outages(owner, start, end)
        return has_met

    def on_satellite(self, terms: Terms, start: int, end: int) -> bool:
        task = terms.task
        usage = self._occupancy.satellites.get(task.satellite)
        is_taken = usage is not None and self._note_tasks(
            f"{task.satellite} is in contact for", usage.touching(start, end), task.id
        )
        return self.on_satellite_outages(terms, start, end) or is_taken

    def on_satellite_outages(self, terms: Terms, start: int, end: int) -> bool:
        return self._note_outages(Owner("satellite", terms.task.satellite), start, end)

    def on_recorder(
        self, terms: Terms, recorder: str | None, start: int, end: int, current: Booking | None = None
    ) -> bool:
        """`current` is the task's own contact, which this one would extend."""
        if recorder is None:
            return False
        occupancy = self._occupancy
        switch_s = occupancy.book.recorder_switch_s[recorder]
        start, end = terms.downlink(start, end)
        needed = [(start, end + switch_s)]
        if current:
            needed = [(start, current.start), (current.end + switch_s, end + switch_s)]
        usage, allowed = occupancy.recorders[recorder], spare(occupancy.book, terms, recorder)
        full = (part for span in needed for part in _between(usage.gaps(*span, 1, allowed), *span))
        holds = (hold for part in full for hold in usage.touching(*part))
        taken = self._note_tasks(f"{recorder} is loaded by", holds, terms.task.id)
        return self._note_outages(Owner("recorder", recorder), start, end) or taken

    def _has_room(self, _device: object) -> bool:
        return max(len(self._tasks), len(self._outages)) < MOST_NAMED

    def _note_tasks(self, opening: str, holds: Iterable[Hold], own_task: str) -> bool:
        others: set[Hold] = set()
        for hold in holds:
            if hold.task != own_task:
                others.add(hold)
                if len(others) == MOST_NAMED:
                    break
        for hold in sorted(others):
            if hold.task in self._tasks or len(self._tasks) < MOST_NAMED:
                self._tasks[hold.task] = None
                self._takers.setdefault(opening, {})[hold.task] = None
        return bool(others)

    def _note_outages(self, owner: Owner, start: int, end: int) -> bool:
        usage = self._occupancy.outages.of.get(owner)
        outages = sorted(islice(usage.touching(start, end), MOST_NAMED)) if usage else []
        for outage in outages:
            if len(self._outages) < MOST_NAMED:
                self._outages[owner, outage] = None
        return bool(outages)


def _cause(outage: Hold) -> str:
    """The start of an outage's `reason`, which is repeated for every task that it blocks."""
    return outage.task if len(outage.task) <= _CAUSE_CHARS else outage.task[:_CAUSE_CHARS] + "..."


def _between(gaps: Iterable[Span], start: int, end: int) -> Iterator[Span]:
    """What the gaps leave of `start` to `end`."""
    for gap_start, gap_end in gaps:
        if start < gap_start:
            yield start, gap_start
        start = gap_end
    if start < end:
        yield start, end
