"""The rows that keep holds apart. Recorders are left out, which only lets more schedules in."""

import numpy as np

from passplan.solver.model.problem import Problem, runs_whole
from passplan.solver.model.tables import Table, expand_ranges
from passplan.solver.proof.linear.contacts import Contacts
from passplan.solver.proof.linear.programme import Programme, pairs_within_limit

_SPANS_PER_HOLD = 4  # On average. Spans are joined until it is so, which keeps the programme small.


def add_holds(programme: Programme, contacts: Contacts, problem: Problem) -> None:
    candidate, number = expand_ranges(problem.candidates["first_claim"], problem.candidates["end_claim"])
    terms, claims = problem.candidates[candidate], problem.claims[number]
    origin = (terms["earliest_start"] - claims["lead_s"]).min()
    horizon_s = (terms["latest_end"] + claims["trail_s"]).max() - origin + 1
    offsets = claims["resource"] * horizon_s - origin  # One resource after another.
    before, after = offsets - claims["lead_s"], offsets + claims["trail_s"]

    _add_cliques(
        programme, contacts, candidate, terms["latest_start"] + before, terms["earliest_end"] + after
    )
    may_move = np.isin(claims["resource"], claims["resource"][~runs_whole(terms)])
    if may_move.any():
        starts, ends = terms["earliest_start"] + before, terms["latest_end"] + after
        holds = (column[may_move] for column in (candidate, starts, ends, after - before, runs_whole(terms)))
        _add_time_limits(programme, contacts, *holds)


def _add_cliques(
    programme: Programme, contacts: Contacts, candidates: Table, starts: Table, ends: Table
) -> None:
    """Each hold is certain to last from its start to its end, and only one can cover an instant."""
    is_certain = starts < ends
    candidates, starts, ends = candidates[is_certain], starts[is_certain], ends[is_certain]
    in_order = np.sort(starts)
    fullest = np.unique(in_order[np.searchsorted(in_order, ends) - 1])  # The last start before each end.
    hold, instant = pairs_within_limit(np.searchsorted(fullest, starts), np.searchsorted(fullest, ends))
    rows = programme.add_rows(np.ones(len(fullest)))
    contacts.add_terms(rows[instant], candidates[hold], per_contact=1)


def _add_time_limits(
    programme: Programme,
    contacts: Contacts,
    candidates: Table,
    starts: Table,
    ends: Table,
    margins_s: Table,
    is_whole: Table,
) -> None:
    """Each hold takes its seconds from spans between its start and its end, and a span has only so many."""
    edges = np.union1d(starts, ends)
    first, last = np.searchsorted(edges, starts), np.searchsorted(edges, ends)
    depths = np.cumsum(np.bincount(first, minlength=len(edges)) - np.bincount(last, minlength=len(edges)))
    usable_s = np.append(0, np.cumsum(np.diff(edges) * (depths[:-1] > 0)))  # Up to each edge.

    step = max(1, int((last - first).mean() / _SPANS_PER_HOLD))
    cuts = np.append(np.arange(0, len(edges) - 1, step), len(edges) - 1)
    hold, span = pairs_within_limit(first // step, (last - 1) // step + 1)
    overlaps_s = (
        usable_s[np.minimum(last[hold], cuts[span + 1])] - usable_s[np.maximum(first[hold], cuts[span])]
    )
    capacities = programme.add_rows(np.diff(usable_s[cuts]))

    whole = is_whole[hold]
    contacts.add_terms(capacities[span[whole]], candidates[hold[whole]], per_contact=overlaps_s[whole])
    used_s = programme.add_columns(overlaps_s[~whole])
    programme.add_terms(capacities[span[~whole]], used_s, 1)
    movable, owners = np.unique(hold[~whole], return_inverse=True)
    needs = programme.add_rows(np.zeros(len(movable)))
    contacts.add_terms(needs, candidates[movable], per_contact=margins_s[movable], per_second=1)
    programme.add_terms(needs[owners], used_s, -1)
