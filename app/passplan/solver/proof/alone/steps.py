"""Writes one member's passes and accounts as the steps of a sweep.

It is exact for tasks that run whole in a single option. Otherwise it is generous: a contact that can slide
covers its whole window and holds nothing, lengths go in a few bands, and every option may be taken.
"""

from collections import Counter, defaultdict
from collections.abc import Container, Iterator
from functools import cached_property
from itertools import count, pairwise
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from passplan.solver.model.levels import DATA, SAVING
from passplan.solver.model.problem import NO_LIMIT, PERIOD, STORE, Problem
from passplan.solver.model.stores import FAR_S
from passplan.solver.model.tables import Record, Table, plain_rows
from passplan.solver.proof.alone.labels import (
    ADD,
    BRANCH,
    COST,
    EFFECT,
    EXTEND,
    FLOW,
    GAP,
    HOLD,
    LOOMING_GAP,
    MISS,
    RAISE,
    REDUCE,
    SET,
    SPILL,
)

_LONG_AGO_S = 2**40
_BANDS = 8
_MOST_HELD = 8  # Resources on which the member's own contacts can clash.
Effect = tuple[int, int, int, int, int]
Branch = list[Effect]
Step = tuple[
    tuple[int, int], list[tuple[Branch, bool]]
]  # When it comes; and its branches, and whether each prunes.
# An account's column, and its want or limit on that.
_NEEDS = (("contacts", "wanted_contacts"), ("seconds", "wanted_s"))
_ROOMS = (("contacts", "most_contacts"), ("seconds", "most_s"), ("cost", "most_cost"))


class Sweep(NamedTuple):
    branches: Table
    effects: Table
    columns: int


class Member:
    """`required` are the tasks that every schedule in question has."""

    def __init__(
        self, problem: Problem, accounts: Table, candidates: Table, required: Container[int], level: int
    ) -> None:
        self._problem, self._required, self._level = problem, required, level
        rows = plain_rows(problem.accounts[accounts])
        if level == DATA:  # Limits still hold, but wants are of no concern.
            rows = [row._replace(wanted_contacts=0, wanted_s=0, max_gap_s=0) for row in rows]
        self._accounts = {
            n: row
            for n, row in zip(accounts.tolist(), rows, strict=True)
            if level == DATA or row.kind != STORE
        }
        self._candidates = plain_rows(problem.candidates[candidates])
        self._columns: defaultdict[object, int] = defaultdict(count(2).__next__)
        self._on_board, self._until, self._rate = (
            (self._columns[key] for key in range(-3, 0)) if level == DATA else (0, 0, 0)
        )
        self._held = self._clashing_resources()

    def sweep(self) -> Sweep:
        steps = [*self._account_steps(), *self._task_steps()]
        branches, effects = [], list[Effect]()
        for _, alternatives in sorted(steps, key=itemgetter(0)):
            for number, (own, prunes) in enumerate(alternatives, 1):
                branches.append((len(effects), len(effects) + len(own), number == len(alternatives), prunes))
                effects += own
        return Sweep(np.array(branches, BRANCH), np.array(effects, EFFECT), 2 + len(self._columns))

    def _column(self, account: Record, field: str) -> int:
        """The periods of a goal take turns in the same columns. Its share lasts beside them."""
        return self._columns[account.goal, account.kind, field]

    def _account_steps(self) -> Iterator[Step]:
        """At one time, accounts close, then open, and then contacts start."""
        for number, account in self._accounts.items():
            if account.kind == STORE:
                yield from self._store_steps(account)
            opening, closing = [], []
            for got, wanted in _NEEDS:
                if amount := getattr(account, wanted):
                    column = self._column(account, wanted)
                    opening.append((SET, column, max(0, amount - getattr(account, got)), 0, 0))
                    closing += [(MISS, column, amount, 0, account.weight), (SET, column, 0, 0, 0)]
            for got, most in _ROOMS:
                if getattr(account, most) < NO_LIMIT:
                    opening.append((SET, self._column(account, most), getattr(account, got), 0, 0))
                    closing.append((SET, self._column(account, most), 0, 0, 0))
            if account.max_gap_s:
                opening.append((SET, self._column(account, ""), -account.start, 0, 0))
                closing += self._covering(account, account.end, account.end)
                for _, start, end in self._problem.flown[self._problem.flown["account"] == number].tolist():
                    yield (start, 2), [(self._covering(account, start, end), True)]
            is_period = account.kind == PERIOD
            yield (account.start if is_period else -NO_LIMIT, 1), [(opening, False)]
            yield (account.end if is_period else NO_LIMIT, 0), [(closing, True)]

    def _store_steps(self, store: Record) -> Iterator[Step]:
        segments = self._problem.segments[store.first_segment : store.end_segment]
        edges = [
            time
            for terms in self._candidates
            for time in (terms.earliest_start, terms.latest_end - terms.data_tail_s)
        ]
        times = np.union1d(segments["start"], np.maximum(np.array(edges, np.int64), segments["start"][0]))
        rates = segments["filling_kbps"][np.searchsorted(segments["start"], times, "right") - 1].tolist()
        yield (
            (-NO_LIMIT, 1),
            [
                (
                    [
                        (SET, self._on_board, int(segments["level_kbit"][0]), 0, 0),
                        (SET, self._until, FAR_S, 0, 0),
                    ],
                    False,
                )
            ],
        )
        for (start, end), rate in zip(pairwise(times.tolist()), rates, strict=False):
            yield (
                (start, 3),
                [
                    (
                        [
                            (FLOW, self._on_board, start, end, rate),
                            (SPILL, self._on_board, store.capacity_kbit, 0, 0),
                        ],
                        True,
                    )
                ],
            )
        yield (NO_LIMIT, 0), [([(SPILL, self._on_board, 0, 0, 0)], False)]

    def _task_steps(self) -> Iterator[Step]:
        steps: defaultdict[tuple[int, int], dict[tuple[Effect, ...], int]] = defaultdict(dict)
        for terms in self._candidates:
            ways = steps[terms.task, terms.earliest_start]
            for effects, cost in self._takings(terms):
                ways[effects] = min(cost, ways.get(effects, cost))
        starts = Counter(task for task, _ in steps)
        for (task, start), ways in steps.items():
            is_required = task in self._required and starts[task] == 1
            takes = [
                ([*effects, (ADD, COST, cost * (self._level == SAVING), NO_LIMIT, 0)], True)
                for effects, cost in ways.items()
            ]
            yield (start, 2), takes if is_required else [(self._waiting(start), False), *takes]

    def _takings(self, terms: Record) -> Iterator[tuple[tuple[Effect, ...], int]]:
        """A band of lengths counts as its longest for wants, and as its shortest for limits and cost."""
        gain, entries = (
            self._problem.gains[terms.gain],
            self._problem.entries[terms.first_entry : terms.end_entry],
        )
        accounts = [self._accounts[number] for number in entries.tolist() if number in self._accounts]
        holds = [
            (HOLD, self._columns[held], start, end, 0)
            for held, start, end in self._holds(terms)
            if held in self._held
        ]
        for shortest_s, longest_s in _bands(terms, accounts):
            cost = -int(gain["per_contact"][SAVING]) - int(gain["per_second"][SAVING]) * shortest_s
            effects = list(holds)
            for account in accounts:
                for (_, wanted), amount in zip(_NEEDS, (1, longest_s), strict=True):
                    if getattr(account, wanted):
                        effects.append((REDUCE, self._column(account, wanted), amount, 0, 0))
                for (_, most), amount in zip(_ROOMS, (1, shortest_s, cost), strict=True):
                    if getattr(account, most) < NO_LIMIT:
                        effects.append((ADD, self._column(account, most), amount, getattr(account, most), 0))
                if (
                    account.kind == STORE
                    and terms.latest_end - terms.data_tail_s
                    > self._problem.segments["start"][account.first_segment]
                ):
                    effects.append((EXTEND, self._until, terms.latest_end - terms.data_tail_s, 0, 0))
                    effects.append(
                        (EXTEND, self._rate, int(self._problem.tasks["rate_kbps"][terms.task]), 0, 0)
                    )
                if account.max_gap_s:
                    effects += self._covering(account, terms.earliest_start, terms.latest_end)
            yield tuple(effects), cost

    def _covering(self, account: Record, start: int, end: int) -> Branch:
        column, start, end = self._column(account, ""), min(start, account.end), min(end, account.end)
        return [(GAP, column, start, account.max_gap_s, account.weight), (EXTEND, column, end, 0, 0)]

    def _waiting(self, time: int) -> Branch:
        """Forgets what no later contact can notice, and drops a label whose open gap is too long."""
        effects = [
            (RAISE, self._columns[held], time + _LONG_AGO_S - lead_s, 0, 0)
            for held, lead_s in self._held.items()
        ]
        return effects + [
            (
                LOOMING_GAP,
                self._column(account, ""),
                min(time, account.end),
                account.max_gap_s,
                account.weight,
            )
            for account in self._covers
        ]

    @cached_property
    def _covers(self) -> list[Record]:
        return [account for account in self._accounts.values() if account.max_gap_s]

    def _holds(self, terms: Record) -> list[tuple[int, int, int]]:
        """Times count from long ago, since a column starts at 0."""
        if terms.shortest_s < terms.latest_end - terms.earliest_start:
            return []
        claims = self._problem.claims[terms.first_claim : terms.end_claim].tolist()
        start, end = terms.earliest_start + _LONG_AGO_S, terms.latest_end + _LONG_AGO_S
        return [(resource, start - lead_s, end + trail_s) for resource, lead_s, trail_s in claims]

    def _clashing_resources(self) -> dict[int, int]:
        """Each with the longest lead of a claim on it. Those with the most clashes come first."""
        holds, leads_s, clashes = [], Counter[int](), Counter[int]()
        for terms in self._candidates:
            for resource, start, end in self._holds(terms):
                holds.append((resource, start, end, terms.task))
                leads_s[resource] = max(leads_s[resource], terms.earliest_start + _LONG_AGO_S - start)
        for one, other in pairwise(sorted(holds)):
            if one[0] == other[0] and other[1] < one[2] and one[3] != other[3]:
                clashes[one[0]] += 1
        return {resource: leads_s[resource] for resource, _ in clashes.most_common(_MOST_HELD)}


def _bands(terms: Record, accounts: list[Record]) -> list[tuple[int, int]]:
    """One begins at each length that would just meet a want, or just pass a limit."""
    lengths = range(terms.shortest_s, terms.longest_s + 1)
    edges = {edge - each.seconds for each in accounts for edge in (each.wanted_s, each.most_s + 1)}
    firsts = sorted({*lengths[:: -(-len(lengths) // _BANDS)], *(edge for edge in edges if edge in lengths)})
    return [(first, following - 1) for first, following in pairwise([*firsts, lengths.stop])]
