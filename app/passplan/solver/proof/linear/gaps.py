"""The rows for `max_gap_s`: one unit flows through a cover's contacts, and pays for the gaps that it jumps.

The contacts of a cover are *stops*, in the order of their starts. The first is the start of the range, and
the last is its end. A jump lands on a stop, and may walk back from there to any earlier one for nothing. So
one jump serves a whole run of stops, at the price of the nearest, and few jumps are needed.
"""

import numpy as np

from passplan.solver.model.accounts import squared_misses
from passplan.solver.model.levels import RELIEF
from passplan.solver.model.problem import FLOWN, Problem
from passplan.solver.model.tables import Table, distinct_rows
from passplan.solver.proof.linear.contacts import Contacts
from passplan.solver.proof.linear.programme import Programme, pairs_within_limit

# How many stops beyond the allowed gap each jump lands. The first few are exact.
_LANDINGS = np.append(np.arange(12), 12 * 1.25 ** np.arange(60)).astype(np.int64)


def add_gaps(
    programme: Programme, contacts: Contacts, problem: Problem, postings: Table, may_miss: bool
) -> None:
    accounts = problem.accounts
    postings = postings[((accounts["max_gap_s"] > 0) & (accounts["shortfall"] > 0))[postings["account"]]]
    covers = np.unique(postings["account"])
    if not len(covers):
        return
    flown = problem.flown[np.isin(problem.flown["account"], covers)]
    stops, stop_of = _stops(accounts, covers, postings[["account", "start", "end"]].astype(FLOWN), flown)

    # A stop is passed only as far as its contact is taken.
    is_certain = np.zeros(len(stops), bool)
    is_certain[stop_of[len(postings) :]] = True
    passing = programme.add_columns(np.ones(len(stops)))
    if_taken = programme.add_rows(is_certain)
    programme.add_terms(if_taken, passing, 1)
    contacts.add_terms(if_taken[stop_of[: len(postings)]], postings["candidate"], per_contact=-1)
    if may_miss:
        programme.add_constant(RELIEF, int(accounts["shortfall"][covers].sum()))
        _add_flow(programme, _Route(accounts, stops), passing)
    else:
        _add_covering(programme, _Route(accounts, stops), passing)


class _Route:
    """The stops of all covers. Their times are shifted, so that one cover comes after another."""

    def __init__(self, accounts: Table, stops: Table) -> None:
        self.covers = accounts[stops["account"]]
        self.is_first = np.diff(stops["account"], prepend=-1) != 0
        self.is_last = np.roll(self.is_first, -1)
        numbers = np.cumsum(self.is_first) - 1
        self.lasts = np.flatnonzero(self.is_last)[numbers]
        offsets = numbers * ((self.covers["end"] - self.covers["start"]).max() + 1) - self.covers["start"]
        self.starts, self.ends = stops["start"] + offsets, stops["end"] + offsets
        allowed_until = np.minimum(self.ends + self.covers["max_gap_s"], self.starts[self.lasts])
        self.furthest_free = np.searchsorted(self.starts, allowed_until, "right") - 1


def _add_covering(programme: Programme, route: _Route, passing: Table) -> None:
    """With no miss, another stop follows each stop in time. PDLP is far quicker on these rows."""
    sources = np.flatnonzero(route.furthest_free < route.lasts)
    firsts = np.searchsorted(np.maximum.accumulate(route.ends), route.ends[sources], "right")
    row, stop = pairs_within_limit(firsts, np.maximum(firsts, route.furthest_free[sources] + 1))
    rows = programme.add_rows(np.full(len(sources), -1))
    programme.add_terms(rows[row], passing[stop], -1 * (route.ends[stop] > route.ends[sources[row]]))


def _add_flow(programme: Programme, route: _Route, passing: Table) -> None:
    arrivals = programme.add_rows(np.full(route.is_last.sum(), -1))
    programme.add_terms(arrivals, passing[route.is_last], -1)

    # No more leaves a stop than passes it, and no more goes on from a landing than comes there.
    leaving = programme.add_rows(np.zeros(len(passing)))
    programme.add_terms(leaving, passing, -1)
    landing = programme.add_rows(route.is_first)
    programme.add_terms(landing, passing, 1)
    later = np.flatnonzero(~route.is_first)
    walking_back = programme.add_columns(np.ones(len(later)))
    programme.add_terms(landing[later], walking_back, 1)
    programme.add_terms(landing[later - 1], walking_back, -1)

    source, target, prices = _jumps(route)
    jumps = programme.add_columns(np.ones(len(source)))
    programme.add_terms(leaving[source], jumps, 1)
    programme.add_terms(landing[target], jumps, -1)
    programme.add_terms(RELIEF, jumps, -prices)


def _stops(accounts: Table, covers: Table, possible: Table, flown: Table) -> tuple[Table, Table]:
    """The distinct stops in order, and the stop of each possible contact and then of each certain one."""
    edges = np.zeros(2 * len(covers), FLOWN)
    edges["account"] = np.tile(covers, 2)
    edges["start"] = edges["end"] = np.append(accounts["start"][covers], accounts["end"][covers])
    rows = np.concatenate([possible, flown, edges])
    for field in ("start", "end"):
        rows[field] = np.clip(
            rows[field], accounts["start"][rows["account"]], accounts["end"][rows["account"]]
        )
    examples, stop_of = distinct_rows(rows["end"], rows["start"], rows["account"])
    return rows[examples], stop_of


def _jumps(route: _Route) -> tuple[Table, Table, Table]:
    """Each jump's source, its target and its price."""
    counts = np.searchsorted(_LANDINGS, route.lasts - route.furthest_free) + 1
    source, jump = pairs_within_limit(np.zeros_like(counts), np.where(route.is_last, 0, counts))
    target = np.minimum(route.furthest_free[source] + _LANDINGS[jump], route.lasts[source])
    nearest = route.furthest_free[source] + np.where(jump > 0, _LANDINGS[jump - 1] + 1, 0)
    max_gap_s = route.covers["max_gap_s"][source]
    misses = squared_misses(route.starts[nearest] - route.ends[source] - max_gap_s, max_gap_s)
    return source, target, route.covers["weight"][source] * misses
