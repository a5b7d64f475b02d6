"""Keeps the accounts as contacts come and go, and says what one more would do to them."""

import math

from passplan.solver.compile.jit import kernel
from passplan.solver.model.levels import DATA, RELIEF, SAVING
from passplan.solver.model.problem import COVER, PERIOD, STORE
from passplan.solver.model.tables import NONE, Record
from passplan.solver.search import tuning
from passplan.solver.search.state.lanes import add_hold, remove_hold, slot_at
from passplan.solver.search.state.memory import Search
from passplan.solver.search.state.stores import data_gain, post_downlink


@kernel
def post(s: Search, candidate: int, start: int, end: int, sign: int) -> None:
    """Add a contact to its accounts, or with a sign of -1 take it away."""
    terms = s.candidates[candidate]
    for n in range(terms.first_entry, terms.end_entry):
        account = s.accounts[s.entries[n]]
        if account.kind == STORE:
            post_downlink(s, account, terms.task, start + terms.data_lead_s, end - terms.data_tail_s, sign)
            continue
        if account.kind == COVER:
            if sign < 0:
                remove_hold(s, account.lane, start, terms.task)
            shortfall = account.shortfall - sign * _gaps_relieved(s, account, start, end)
            if sign > 0:
                add_hold(s, account.lane, start, end, terms.task)
        else:
            s.counts.broken -= is_over(account, 0, 0, 0)
            account.contacts += sign
            account.seconds += sign * (end - start)
            account.cost += sign * cost_of(s, candidate, end - start)
            s.counts.broken += is_over(account, 0, 0, 0)
            shortfall = _period_shortfall(account, 0, 0)
        if shortfall != account.shortfall:
            s.score[RELIEF] += account.shortfall - shortfall
            s.energy.gain += _energy_of_change(s, account, shortfall)
            account.shortfall = shortfall


@kernel
def account_energy(s: Search, candidate: int, start: int, end: int) -> float:
    """What posting this contact would gain."""
    terms, energy = s.candidates[candidate], 0.0
    for n in range(terms.first_entry, terms.end_entry):
        account = s.accounts[s.entries[n]]
        if account.kind == STORE:
            data_kbit = data_gain(s, account, terms.task, start + terms.data_lead_s, end - terms.data_tail_s)
            energy += s.weights[DATA] * data_kbit
        elif account.shortfall > 0:
            energy += _energy_of_change(s, account, shortfall_with(s, account, start, end))
    return energy


@kernel
def shortfall_with(s: Search, account: Record, start: int, end: int) -> int:
    if account.kind == COVER:
        return account.shortfall - _gaps_relieved(s, account, start, end)
    return _period_shortfall(account, 1, end - start)


@kernel
def allowed_s(s: Search, candidate: int) -> int:
    """The longest contact that the limits have room for."""
    terms = s.candidates[candidate]
    longest_s, gain = terms.longest_s, s.gains[terms.gain]
    for n in range(terms.first_entry, terms.end_entry):
        account = s.accounts[s.entries[n]]
        if account.kind == PERIOD and account.lane != NONE:
            cost_left = account.most_cost - account.cost + gain.per_contact[SAVING]
            if account.contacts >= account.most_contacts or cost_left < 0:
                return 0
            longest_s = min(longest_s, account.most_s - account.seconds)
            if -gain.per_second[SAVING] * longest_s > cost_left:
                longest_s = cost_left // -gain.per_second[SAVING]
    return longest_s


@kernel
def needed_s(s: Search, candidate: int) -> int:
    """The most seconds that one of its accounts lacks."""
    terms, lack_s = s.candidates[candidate], 0
    for n in range(terms.first_entry, terms.end_entry):
        account = s.accounts[s.entries[n]]
        lack_s = max(lack_s, account.wanted_s - account.seconds)
    return lack_s


@kernel
def cost_of(s: Search, candidate: int, length_s: int) -> int:
    gain = s.gains[s.candidates[candidate].gain]
    return -gain.per_contact[SAVING] - gain.per_second[SAVING] * length_s


@kernel
def is_over(account: Record, contacts: int, seconds: int, cost: int) -> bool:
    """Whether it would be past a limit with so much more."""
    return (
        account.contacts + contacts > account.most_contacts
        or account.seconds + seconds > account.most_s
        or account.cost + cost > account.most_cost
    )


@kernel
def squared_miss(lack: int, wanted: int) -> int:
    if lack <= 0:
        return 0
    thousandths = (1000 * lack + wanted - 1) // wanted
    return thousandths * thousandths


@kernel
def _period_shortfall(account: Record, contacts: int, seconds: int) -> int:
    return account.weight * (
        squared_miss(account.wanted_contacts - account.contacts - contacts, account.wanted_contacts)
        + squared_miss(account.wanted_s - account.seconds - seconds, account.wanted_s)
    )


@kernel
def _gaps_relieved(s: Search, account: Record, start: int, end: int) -> int:
    """By how much a contact that is not in the lane would lower the shortfall of the gaps."""
    max_gap_s, lane = account.max_gap_s, s.lanes[account.lane]
    if max_gap_s == 0:
        return 0
    opens, slot = account.start, slot_at(s, account.lane, start)
    earlier = slot - 1
    while earlier >= lane.first and s.holds[earlier].start + lane.longest_s > opens:
        opens = max(opens, s.holds[earlier].end)
        earlier -= 1
    relief = 0
    while opens < min(end, account.end):
        closes = min(account.end, s.holds[slot].start) if slot < lane.end else account.end
        if closes - opens > max_gap_s and start < closes:
            relief += squared_miss(closes - opens - max_gap_s, max_gap_s)
            relief -= squared_miss(start - opens - max_gap_s, max_gap_s)
            relief -= squared_miss(closes - end - max_gap_s, max_gap_s)
        opens = max(opens, s.holds[slot].end) if slot < lane.end else account.end
        slot += 1
    return account.weight * relief


@kernel
def _energy_of_change(s: Search, account: Record, shortfall: int) -> float:
    energy = s.weights[RELIEF] * (account.shortfall - shortfall)
    if account.pressure > 0:
        energy += account.pressure * (_excess(account, account.shortfall) - _excess(account, shortfall))
    return energy


@kernel
def _excess(account: Record, shortfall: int) -> float:
    """It grows with the miss, and not with its square, which is too flat near zero to steer by."""
    if shortfall <= account.allowed:
        return 0.0
    return tuning.FIRST_MISS + math.sqrt(shortfall) - math.sqrt(account.allowed)
