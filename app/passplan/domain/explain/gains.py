"""Where a task would improve the score, and whether given contacts really would."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from itertools import pairwise
from operator import attrgetter
from typing import Literal

from passplan.domain.booking import Booking
from passplan.domain.explain.aims import Aim, Request, request_for
from passplan.domain.explain.effort import Effort
from passplan.domain.explain.wants import misses_near, shortfall_changes
from passplan.domain.occupancy.rulebook import Terms
from passplan.domain.plan.model import Task
from passplan.domain.replan import Replan, way_on_devices_of
from passplan.domain.rules.verify import Inspection
from passplan.domain.score.scoring import Contacts, has_changed

# With `trade_off`, something gains, but a want or the baseline loses.
Effect = Literal["better", "trade_off", "no_gain"]


class Gains:
    def __init__(self, seen: Inspection, replan: Replan | None) -> None:
        self._seen = seen
        self._book = seen.occupancy.book
        self._baseline = replan.baseline if replan else {}
        self._frozen = replan.frozen if replan else {}
        self._replan = replan or Replan()
        self.objective = self._book.plan.rules.objective
        self._firm = (replan and replan.firm) or ()
        self._is_stable = replan is not None and replan.stability == "high"
        self._is_more_better = self.objective not in ("cost", "data")

    def is_always_wanted(self, task: Task) -> bool:
        return self._is_more_better or task.priority != "normal" or task.requested

    def was_booked(self, task: Task) -> bool:
        return task.id in self._baseline

    def of_use(self, aims: Sequence[Aim], effort: Effort) -> Iterator[Aim]:
        """Where a contact would lower the shortfall or bring more data down."""
        for aim in aims:
            terms = aim.way.terms
            for account in self._seen.accounts.of(terms):
                for miss in misses_near(account, aim):
                    effort.spend()
                    # Parts may reach together what none does alone.
                    if useful := miss.served_in(aim, 1 if terms.task.may_split else miss.step):
                        yield useful
            if self.objective == "data":
                yield from self._with_data(aim, effort)

    def as_before(self, aims: Sequence[Aim]) -> Request | None:
        """Contacts with which the task would not count as changed."""
        task = aims[0].way.terms.task
        olds = self._baseline.get(task.id, ())
        needed = [[kept for aim in aims if (kept := self._keeping(aim, old))] for old in olds]
        if not needed or not all(needed) or len(needed) > (task.max_parts or 1):
            return None
        return Request(needed, aims if task.may_split else ())

    def at_no_cost(self, aims: Sequence[Aim]) -> Request | None:
        free = []
        for aim in aims:
            way = aim.way
            if antennas := [
                name for name in way.antennas if not self._book.cost(way.booking(name, None, 0, 1))
            ]:
                free.append(aim.on(antennas, way.recorders))
        return request_for(free, free) if free else None

    def effect(self, old: Contacts, new: Contacts) -> Effect:
        """Of giving one task the contacts `new` in place of `old`.

        A contact that moves is judged only by the shortfall and the baseline.
        """
        task = new[0][0].task
        if not old and self.is_always_wanted(task):
            return "better"
        if task.id in self._frozen and task.may_split and _seconds(old) < task.least_total_s <= _seconds(new):
            return "better"  # Finishing what has begun comes before every level.
        changes = shortfall_changes(self._seen.accounts, old, new)
        olds = self._baseline.get(task.id, ())
        changed = has_changed(olds, new, self._replan) - has_changed(olds, old, self._replan)
        has_grown = is_growth(old, new) and self._is_growth_of_use(old, new)
        is_cost_before_changed = (
            self.objective == "cost" and not self._is_stable and task.id not in self._firm
        )
        is_restored = changed < 0 and not (is_cost_before_changed and self._cost(new) > self._cost(old))
        if sum(changes) <= 0 and changed <= 0 and (sum(changes) < 0 or is_restored or has_grown):
            return "better"
        if has_grown or changed < 0 or any(change < 0 for change in changes):
            return "trade_off"
        return "no_gain"

    def _cost(self, contacts: Contacts) -> int:
        return sum(self._book.cost(part) for _, part in contacts)

    def _is_growth_of_use(self, old: Contacts, new: Contacts) -> bool:
        if self._is_more_better or self._cost(new) == self._cost(old):
            return True
        return self.objective == "data" and any(
            self._seen.stores.would_gain(terms, part.start, part.end) for terms, part in new
        )

    def _with_data(self, aim: Aim, effort: Effort) -> Iterator[Aim]:
        stores, way = self._seen.stores, aim.way
        if not stores.would_gain(way.terms, way.start, way.end):
            return
        if way.length_s == way.end - way.start:
            yield aim
            return
        # Within one flow, every second would bring more down, or none would.
        flows = stores.flows[way.terms.task.satellite]
        first = bisect_right(flows, way.start, key=attrgetter("end"))
        last = bisect_left(flows, way.end, key=attrgetter("start"))
        times = {way.start, way.end, self._initial_at(way.terms, way.start)}
        times.update(time for flow in flows[first:last] for time in (flow.start, flow.end))
        for start, end in pairwise(sorted(time for time in times if way.start <= time <= way.end)):
            effort.spend()
            useful = aim.narrowed(last_start=end - 1, least_end=start + 1)
            if useful and stores.would_gain(way.terms, start, end):
                yield useful

    def _initial_at(self, terms: Terms, default: int) -> int:
        storage = self._book.satellites[terms.task.satellite].storage
        return default if storage is None or storage.initial_at is None else storage.initial_at

    def _keeping(self, aim: Aim, old: Booking) -> Aim | None:
        terms = aim.way.terms
        way = way_on_devices_of(self._book, terms, old)
        start, end = max(old.start, terms.start), min(old.end, terms.end)
        is_cut = (start, end) != (old.start, old.end)
        if way is None or start >= end or (is_cut and old in self._replan.intact):
            return None
        return aim.on(way.antennas, way.recorders).narrowed(last_start=start, least_end=end)


def is_growth(old: Contacts, new: Contacts) -> bool:
    """Whether the new contacts have all that the old ones had, and more."""
    return _seconds(new) > _seconds(old) and all(any(_covers(more, part) for more in new) for part in old)


def _covers(outer: tuple[Terms, Booking], inner: tuple[Terms, Booking]) -> bool:
    (outer_terms, more), (inner_terms, part) = outer, inner
    is_same_place = outer_terms.number == inner_terms.number and more.devices == part.devices
    return is_same_place and more.start <= part.start and part.end <= more.end


def _seconds(contacts: Contacts) -> int:
    return sum(part.end - part.start for _, part in contacts)
