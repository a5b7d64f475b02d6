"""What each account falls short by, for a whole schedule at once."""

import numpy as np

from passplan.solver.model.problem import FLOWN, Problem
from passplan.solver.model.tables import NONE, Table, expand_ranges


def shortfalls(problem: Problem, placements: Table) -> Table:
    """In millionths. The placements may be those of any tasks, in any order."""
    accounts, placed = problem.accounts, placements[placements["candidate"] != NONE]
    candidates = problem.candidates[placed["candidate"]]
    contact, entry = expand_ranges(candidates["first_entry"], candidates["end_entry"])
    account, starts, ends = problem.entries[entry], placed["start"][contact], placed["end"][contact]
    contacts, seconds = accounts["contacts"].copy(), accounts["seconds"].copy()
    np.add.at(contacts, account, 1)
    np.add.at(seconds, account, ends - starts)
    squares = _squared_miss(accounts["wanted_contacts"] - contacts, accounts["wanted_contacts"])
    squares += _squared_miss(accounts["wanted_s"] - seconds, accounts["wanted_s"])
    covering = np.empty(len(account), FLOWN)
    covering["account"], covering["start"], covering["end"] = account, starts, ends
    account, gaps_s = _gaps(accounts, np.concatenate([covering, problem.flown]))
    max_gap_s = accounts["max_gap_s"][account]
    np.add.at(squares, account, _squared_miss(gaps_s - max_gap_s, max_gap_s))
    return squares * accounts["weight"]


def _squared_miss(lack: Table, wanted: Table) -> Table:
    return (-(-1000 * np.maximum(lack, 0) // np.maximum(wanted, 1))) ** 2


def _gaps(accounts: Table, contacts: Table) -> tuple[Table, Table]:
    """The account and the length of the time before each contact, and before the end of each range."""
    closings = np.zeros((accounts["max_gap_s"] > 0).sum(), FLOWN)
    closings["account"] = np.flatnonzero(accounts["max_gap_s"])
    closings["start"] = closings["end"] = accounts["end"][closings["account"]]
    rows = np.concatenate([contacts[accounts["max_gap_s"][contacts["account"]] > 0], closings])
    rows = rows[np.lexsort((rows["start"], rows["account"]))]
    first, last = accounts["start"][rows["account"]], accounts["end"][rows["account"]]
    offsets = rows["account"] * ((last - first).max(initial=0) + 1)  # One account after another.
    starts, ends = (np.clip(rows[edge], first, last) - first + offsets for edge in ("start", "end"))
    covered = np.maximum(offsets, np.maximum.accumulate(np.append(0, ends))[:-1])
    return rows["account"], starts - covered
