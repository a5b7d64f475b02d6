"""What a whole schedule does to each account."""

import numpy as np

from passplan.solver.model.levels import SAVING
from passplan.solver.model.problem import Problem
from passplan.solver.model.stores import deliveries
from passplan.solver.model.tables import NONE, Table, expand_ranges, record

# One contact in one account. `row` is the contact's place among the placements.
POSTING = record("account", "row", "candidate", "start", "end")


def postings_of(problem: Problem, placements: Table) -> Table:
    """The placements may be those of any tasks, in any order."""
    rows = np.flatnonzero(placements["candidate"] != NONE)
    candidates = placements["candidate"][rows]
    contact, entry = expand_ranges(
        problem.candidates["first_entry"][candidates], problem.candidates["end_entry"][candidates]
    )
    postings = np.empty(len(entry), POSTING)
    postings["account"], postings["row"] = problem.entries[entry], rows[contact]
    for field in ("candidate", "start", "end"):
        postings[field] = placements[field][postings["row"]]
    return postings


def account_gains(problem: Problem, postings: Table) -> Table:
    """For a store, the kbit that it sends. For any other account, by how much its shortfall falls."""
    relief = problem.accounts["shortfall"] - shortfalls(problem.accounts, problem.flown, postings)
    return relief + deliveries(problem, postings)


def over_limits(problem: Problem, postings: Table) -> Table:
    """For each account, whether it is past a limit."""
    gains = problem.gains[problem.candidates["gain"][postings["candidate"]]]
    seconds = postings["end"] - postings["start"]
    costs = -gains["per_contact"][:, SAVING] - gains["per_second"][:, SAVING] * seconds
    is_over = np.zeros(len(problem.accounts), bool)
    for total, most, amounts in (
        ("contacts", "most_contacts", 1),
        ("seconds", "most_s", seconds),
        ("cost", "most_cost", costs),
    ):
        totals = problem.accounts[total].copy()
        np.add.at(totals, postings["account"], amounts)
        is_over |= totals > problem.accounts[most]
    return is_over


def shortfalls(accounts: Table, flown: Table, postings: Table) -> Table:
    """In millionths."""
    contacts, seconds = accounts["contacts"].copy(), accounts["seconds"].copy()
    np.add.at(contacts, postings["account"], 1)
    np.add.at(seconds, postings["account"], postings["end"] - postings["start"])
    squares = squared_misses(accounts["wanted_contacts"] - contacts, accounts["wanted_contacts"])
    squares += squared_misses(accounts["wanted_s"] - seconds, accounts["wanted_s"])
    covering = postings[["account", "start", "end"]].astype(flown.dtype)
    account, gaps_s = _gaps(accounts, np.concatenate([covering, flown]))
    max_gap_s = accounts["max_gap_s"][account]
    np.add.at(squares, account, squared_misses(gaps_s - max_gap_s, max_gap_s))
    return squares * accounts["weight"]


def squared_misses(lack: Table, wanted: Table) -> Table:
    thousandths = -(-1000 * np.maximum(lack, 0) // np.maximum(wanted, 1))
    return thousandths**2


def _gaps(accounts: Table, contacts: Table) -> tuple[Table, Table]:
    """The account and the length of the time before each contact, and before the end of each range."""
    closings = np.zeros((accounts["max_gap_s"] > 0).sum(), contacts.dtype)
    closings["account"] = np.flatnonzero(accounts["max_gap_s"])
    closings["start"] = closings["end"] = accounts["end"][closings["account"]]
    rows = np.concatenate([contacts[accounts["max_gap_s"][contacts["account"]] > 0], closings])
    rows = rows[np.lexsort((rows["start"], rows["account"]))]
    first, last = accounts["start"][rows["account"]], accounts["end"][rows["account"]]
    offsets = rows["account"] * ((last - first).max(initial=0) + 1)  # One account after another.
    starts, ends = (np.clip(rows[edge], first, last) - first + offsets for edge in ("start", "end"))
    covered = np.maximum(offsets, np.maximum.accumulate(np.append(0, ends))[:-1])
    return rows["account"], starts - covered
