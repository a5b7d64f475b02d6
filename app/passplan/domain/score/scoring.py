"""Measures a set of contacts on each level. This is the verifier's score; the solver keeps its own."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from passplan.domain.booking import Booking, by_task
from passplan.domain.goals.accounts import Accounts
from passplan.domain.occupancy.holds import Occupancy
from passplan.domain.occupancy.overlaps import overlaps
from passplan.domain.occupancy.rulebook import Rulebook, Terms, rank
from passplan.domain.plan.goals import COST_UNITS
from passplan.domain.replan import Replan
from passplan.domain.score.levels import LEVELS, VALUE_UNITS, Score
from passplan.domain.storage.stores import Stores

Contacts = Sequence[tuple[Terms, Booking]]  # Each with the option that it uses.
Booked = Mapping[str, Contacts]  # By task id.
_EXACT = 10**30  # Fixed point, so that the order of the contacts cannot change the rounding.


def contacts_in(booked: Booked) -> Contacts:
    return [contact for parts in booked.values() for contact in parts]


def score(
    booked: Booked,
    occupancy: Occupancy,
    accounts: Accounts,
    stores: Stores,
    baseline: Iterable[Booking] | None,
    replan: Replan,
) -> Score:
    plan = occupancy.book.plan
    priorities = [parts[0][0].task.priority for parts in booked.values()]
    contacts = contacts_in(booked)
    requested = [task.id for task in plan.tasks if task.requested]
    changed = _changed(booked, occupancy.book, baseline or (), replan)
    return Score(
        urgent=priorities.count("urgent"),
        important=priorities.count("important"),
        scheduled=len(booked),
        changed=None if baseline is None else len(changed),
        firm_changed=None if replan.firm is None else len(changed & replan.firm),
        contact_s=sum([booking.end - booking.start for _, booking in contacts]),
        shortfall=sum(account.shortfall() for account in accounts.all) / 1e6 if plan.goals else None,
        requested=sum(name in booked for name in requested) if requested else None,
        cost=_cost(contacts, occupancy.book) if plan.is_priced else None,
        data_gbit=_data_gbit(stores) if plan.rules.objective == "data" else None,
        value=_value(contacts, occupancy.book) if plan.is_valued else None,
        shared_pairs=_shared_pairs(occupancy),
        preference=_preference(contacts, occupancy.book),
    )


def _cost(contacts: Contacts, book: Rulebook) -> float:
    return round(sum(book.cost(booking) for _, booking in contacts) / COST_UNITS, LEVELS["cost"].decimals)


def _value(contacts: Contacts, book: Rulebook) -> float:
    units = sum((booking.end - booking.start) * value_per_s(book, terms) for terms, booking in contacts)
    return round(units / VALUE_UNITS, LEVELS["value"].decimals)


def value_per_s(book: Rulebook, terms: Terms) -> int:
    """In `VALUE_UNITS`."""
    weight = terms.task.weight or book.satellites[terms.task.satellite].weight or 1
    peak_deg = terms.option.peak_elevation_deg
    return weight * (90 if peak_deg is None else max(1, math.floor(peak_deg + 0.5)))


def _data_gbit(stores: Stores) -> float:
    return sum(flow.sent for flows in stores.flows.values() for flow in flows) / 1e6


def _shared_pairs(occupancy: Occupancy) -> int:
    return sum(len(others) for usage in occupancy.recorders.values() for (_, others), _, _ in overlaps(usage))


def _preference(contacts: Contacts, book: Rulebook) -> float:
    seconds_by_rank: defaultdict[int, int] = defaultdict(int)
    for terms, (_, _, antenna, recorder, start, end, _, partners) in contacts:
        satellite = book.satellites[terms.task.satellite]
        together = rank(satellite.antenna_ranks, antenna)
        for partner in partners:
            together += rank(satellite.antenna_ranks, partner)
        seconds_by_rank[together] += end - start
        if recorder is not None:
            start, end = terms.downlink(start, end)
            seconds_by_rank[rank(satellite.recorder_ranks, recorder)] += end - start
    total = sum(seconds * _EXACT // rank for rank, seconds in seconds_by_rank.items() if rank > 0)
    return round(total / _EXACT, LEVELS["preference"].decimals)


def _changed(booked: Booked, book: Rulebook, baseline: Iterable[Booking], replan: Replan) -> set[str]:
    olds = by_task(old for old in baseline if old.task in book.tasks)
    return {name for name, parts in olds.items() if has_changed(parts, booked.get(name, ()), replan)}


def has_changed(olds: Sequence[Booking], news: Contacts, replan: Replan) -> bool:
    """Each old part needs a new one of its own."""
    later = iter(sorted(news, key=lambda contact: contact[1].start))
    return not all(any(_keeps(old, *contact, replan) for contact in later) for old in olds)


def _keeps(old: Booking, terms: Terms, new: Booking, replan: Replan) -> bool:
    if old in replan.agreed:
        return new.place == old.place
    is_intact = old in replan.intact
    overlap = new.start < old.end and old.start < new.end
    start, end = (old.start, old.end) if is_intact else (max(old.start, terms.start), min(old.end, terms.end))
    covered = new.start <= start and end <= new.end
    return overlap and covered and new.devices == old.devices
