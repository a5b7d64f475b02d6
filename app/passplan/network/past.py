"""The part of the log that a network keeps at hand: recent contacts one by one, and older ones added up."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from passplan.domain.goals.accounts import Amounts, added, subtracted
from passplan.domain.plan.goals import Goal, Kind, Limits, Wants
from passplan.network.log import Key, Logged, StoredLog

DAY_S = 86_400
RECENT_S = 2 * DAY_S
_MOST_RECENT_S = 400 * DAY_S
MOST_FORMER_GOALS = 1000  # That were removed, and would count from their first time if they came back.


class Total(NamedTuple):
    """Contacts that start between two times."""

    satellite: str
    station: str
    kind: Kind
    start: int
    end: int
    contacts: int
    contact_s: int
    cost: int


class Past(NamedTuple):
    """No mapping is ever changed in place."""

    origin: int | None = None  # When the network's first window opened. None until something has happened.
    first_set: Mapping[str, int] = {}  # By goal.
    since: int | None = None  # Every contact that ends later is in `recent`.
    starts: Mapping[str, int] = {}  # Of each goal's range.
    totals: Sequence[Total] = []  # What those ranges have beside `recent`.
    recent: Mapping[Key, Logged] = {}  # It also has the contacts of every task that is remembered.
    first_window: int | None = None  # These two are the horizon, where tasks lie outside it.
    wants_until: int | None = None

    def with_rows(self, rows: Sequence[Logged]) -> "Past":
        """A contact that failed counts for nothing, so only the stored log keeps it."""
        if not rows:
            return self
        recent = {**self.recent, **{row.key: row for row in rows}}
        for key in {row.key for row in rows if recent[row.key].outcome == "failed"}:
            del recent[key]
        return self._replace(recent=recent)

    def with_goals(self, goals: Sequence[Goal], now: int) -> "Past":
        current = {goal.id: self.first_set.get(goal.id, now) for goal in goals}
        former = [item for item in self.first_set.items() if item[0] not in current]
        return self._replace(first_set=dict(former[-MOST_FORMER_GOALS:]) | current)


def recent_from(now: int, length_s: int = RECENT_S) -> int:
    """It moves once a day, so that most changes find the past as they need it."""
    return (now - length_s) // DAY_S * DAY_S


def recalled(
    past: Past, stored: Past, log: StoredLog, goals: Sequence[Goal], now: int, remembered: Iterable[Key]
) -> Past:
    """The past as far back as these goals count. `stored` is that of the revision which `log` is as of."""
    if past.origin is None:
        return past
    gaps_s = [gap_s or 0 for goal in goals for gap_s in (goal.wants.max_gap_s, goal.limits.min_gap_s)]
    needed_s = min(max(RECENT_S, 2 * max(gaps_s, default=0)), _MOST_RECENT_S)
    earliest = min([past.origin, *(goal.start for goal in goals if goal.start is not None)])
    since = max(earliest, recent_from(now, needed_s))
    starts = {goal.id: _range_start(goal, past.origin, past.first_set[goal.id], since) for goal in goals}
    if (since, starts) == (past.since, past.starts):
        return past

    older = log.ending_between(since, stored.since) if stored.since and since < stored.since else ()
    loaded = {row.key: row for row in older if row.key not in stored.recent}
    rows = loaded | dict(past.recent)
    kept = set(remembered)
    recent = {key: row for key, row in rows.items() if row.end > since or key in kept}
    aged = [row for key, row in rows.items() if key not in recent]
    cuts = sorted({since, *(start for start in starts.values() if start < since)})
    at_hand = [*stored.recent.values(), *loaded.values()]
    totals = [total for span in pairwise(cuts) for total in _totals(log, span, at_hand, aged)]
    return past._replace(since=since, starts=starts, totals=totals, recent=recent)


def _range_start(goal: Goal, origin: int, first_set: int, since: int) -> int:
    """That of the period which is open at `since`. Earlier periods are closed, and no longer reported."""
    start = origin if goal.start is None else goal.start
    is_over = goal.end is not None and goal.end <= since
    is_only_a_share = (goal.wants, goal.limits) == (Wants(share=goal.wants.share), Limits())
    if is_over or is_only_a_share:
        return max(start, since)
    if goal.every_s:
        return max(start, since - (since - (goal.start or 0)) % goal.every_s)
    return max(start, first_set) if goal.start is None else start


def _totals(
    log: StoredLog, span: tuple[int, int], at_hand: Iterable[Logged], aged: Iterable[Logged]
) -> Iterator[Total]:
    """The stored log, less the rows that were at hand, and with those of them that no longer are."""
    start, end = span
    sums = dict(log.sums(start, end))
    for rows, is_added in ((at_hand, False), (aged, True)):
        for row in rows:
            if start <= row.start < end:
                group, own = (row.satellite, row.station, row.kind), Amounts(1, row.end - row.start, row.cost)
                before = sums.get(group, Amounts())
                sums[group] = added(before, own) if is_added else subtracted(before, own)
    return (
        Total(*group, start, end, *amounts) for group, amounts in sorted(sums.items()) if amounts.contacts
    )
