"""The rows for the limits and the wants of periods and shares."""

import numpy as np

from passplan.solver.model.accounts import squared_misses
from passplan.solver.model.levels import RELIEF, SAVING
from passplan.solver.model.problem import NO_LIMIT, Problem
from passplan.solver.model.tables import Table
from passplan.solver.proof.linear.contacts import Contacts
from passplan.solver.proof.linear.programme import Programme, pairs_within_limit

# Misses in thousandths. A want with no more steps than these is exact, and a larger one follows their chords.
_CHORDS = np.array([0, 3, 10, 20, 35, *range(50, 300, 25), *range(300, 1000, 50), 999])


def add_periods(
    programme: Programme,
    contacts: Contacts,
    problem: Problem,
    postings: Table,
    counts_wants: bool,
    may_miss: bool,
) -> None:
    gains = problem.gains[problem.candidates["gain"][postings["candidate"]]]
    ones, zeros = np.ones(len(postings)), np.zeros(len(postings))
    totals = (  # An account's field, its limit and its want; and what a contact and a second add to it.
        ("contacts", "most_contacts", "wanted_contacts", ones, zeros),
        ("seconds", "most_s", "wanted_s", zeros, ones),
        ("cost", "most_cost", None, -gains["per_contact"][:, SAVING], -gains["per_second"][:, SAVING]),
    )
    for total, most, wanted, per_contact, per_second in totals:
        accounts = problem.accounts[postings["account"]]
        own = np.flatnonzero(accounts[most] < NO_LIMIT)
        limited, owners = _distinct(problem, postings[own])
        rows = programme.add_rows(limited[most] - limited[total])
        contacts.add_terms(rows[owners], postings["candidate"][own], per_contact[own], per_second[own])
        if wanted and counts_wants:
            own = np.flatnonzero(accounts[wanted] > accounts[total])
            wanting, owners = _distinct(problem, postings[own])
            lacks = wanting[wanted] - wanting[total]
            rows = programme.add_rows(-lacks)
            contacts.add_terms(rows[owners], postings["candidate"][own], -per_contact[own], -per_second[own])
            if may_miss:
                _add_misses(programme, rows, lacks, wanting[wanted], wanting["weight"])


def _distinct(problem: Problem, postings: Table) -> tuple[Table, Table]:
    """The accounts of these postings, and which of them each posting is in."""
    numbers, owners = np.unique(postings["account"], return_inverse=True)
    return problem.accounts[numbers], owners


def _add_misses(programme: Programme, rows: Table, lacks: Table, wanted: Table, weights: Table) -> None:
    """What contacts do not make up in the row of a want is missed in pieces, at rising prices.

    The programme takes the cheapest pieces first, so it never charges more than the true square.
    """
    programme.add_constant(RELIEF, int(weights @ squared_misses(lacks, wanted)))

    few = np.flatnonzero(lacks <= len(_CHORDS))
    owner, missed = pairs_within_limit(np.zeros_like(few), lacks[few])
    want = few[owner]
    prices = squared_misses(missed + 1, wanted[want]) - squared_misses(missed, wanted[want])
    pieces = programme.add_columns(np.ones(len(want)))
    programme.add_terms(rows[want], pieces, -1)
    programme.add_terms(RELIEF, pieces, -weights[want] * prices)

    # A miss is a whole number of thousandths, and so its square is above every chord from k to k + 1.
    many = np.flatnonzero(lacks > len(_CHORDS))
    owner, chord = pairs_within_limit(np.zeros_like(many), np.full_like(many, len(_CHORDS)))
    want = many[owner]
    crossings = np.array([0, *(_CHORDS[:-1] + _CHORDS[1:] + 1) / 2, 1000])
    pieces = programme.add_columns(np.diff(crossings)[chord])
    programme.add_terms(rows[want], pieces, -wanted[want] / 1000)
    programme.add_terms(RELIEF, pieces, -weights[want] * (2 * _CHORDS[chord] + 1))
