"""Measures a set of contacts on each level. This is the verifier's score; the solver keeps its own."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from passplan.domain.booking import Booking
from passplan.domain.goals.accounts import Accounts
from passplan.domain.occupancy.holds import Occupancy
from passplan.domain.occupancy.overlaps import overlaps
from passplan.domain.occupancy.rulebook import Rulebook, Terms, rank
from passplan.domain.plan.goals import COST_UNITS
from passplan.domain.score.levels import LEVELS, Score

Booked = Mapping[str, tuple[Terms, Booking]]  # By task id: each contact, with the option that it uses.
_EXACT = 10**30  # Fixed point, so that the order of the contacts cannot change the rounding.


def score(
    booked: Booked, occupancy: Occupancy, accounts: Accounts, baseline: Iterable[Booking] | None
) -> Score:
    plan = occupancy.book.plan
    priorities = [terms.task.priority for terms, _ in booked.values()]
    return Score(
        urgent=priorities.count("urgent"),
        important=priorities.count("important"),
        scheduled=len(booked),
        changed=None if baseline is None else _changed(booked, occupancy.book, baseline),
        contact_s=sum([booking.end - booking.start for _, booking in booked.values()]),
        shortfall=sum(account.shortfall() for account in accounts.all) / 1e6 if plan.goals else None,
        cost=_cost(booked, occupancy.book) if plan.is_priced else None,
        shared_pairs=_shared_pairs(occupancy),
        preference=_preference(booked, occupancy.book),
    )


def _cost(booked: Booked, book: Rulebook) -> float:
    return round(
        sum(book.cost(booking) for _, booking in booked.values()) / COST_UNITS, LEVELS["cost"].decimals
    )


def _shared_pairs(occupancy: Occupancy) -> int:
    return sum(len(others) for usage in occupancy.recorders.values() for (_, others), _, _ in overlaps(usage))


def _preference(booked: Booked, book: Rulebook) -> float:
    seconds_by_rank: defaultdict[int, int] = defaultdict(int)
    for terms, (_, _, antenna, recorder, start, end) in booked.values():
        satellite = book.satellites[terms.task.satellite]
        seconds_by_rank[rank(satellite.antenna_ranks, antenna)] += end - start
        if recorder is not None:
            start, end = terms.downlink(start, end)
            seconds_by_rank[rank(satellite.recorder_ranks, recorder)] += end - start
    total = sum(seconds * _EXACT // rank for rank, seconds in seconds_by_rank.items() if rank > 0)
    return round(total / _EXACT, LEVELS["preference"].decimals)


def _changed(booked: Booked, book: Rulebook, baseline: Iterable[Booking]) -> int:
    return sum(_has_changed(old, booked) for old in baseline if old.task in book.tasks)


def _has_changed(old: Booking, booked: Booked) -> bool:
    if old.task not in booked:
        return True
    terms, new = booked[old.task]
    same_devices = (new.antenna, new.recorder) == (old.antenna, old.recorder)
    overlap = new.start < old.end and old.start < new.end
    covered = new.start <= max(old.start, terms.start) and min(old.end, terms.end) <= new.end
    return not (same_devices and overlap and covered)
