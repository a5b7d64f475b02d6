"""Turns the levels of the score into the one number that annealing raises: the energy."""

import math

from passplan.solver.compile.jit import kernel
from passplan.solver.model.levels import CONTACT_S, DATA, LEVEL_COUNT, PREFERENCE, RELIEF, SAVING, VALUE
from passplan.solver.model.problem import STORE
from passplan.solver.model.tables import NONE, Record
from passplan.solver.search import tuning
from passplan.solver.search.state.accounts import cost_of, post
from passplan.solver.search.state.memory import Search
from passplan.solver.search.state.scoring import price_gains, value_per_s


@kernel
def measure_units(s: Search) -> None:
    """What a typical contact adds to each level. For accounts, that depends on the schedule."""
    length_s = value = cost = 0.0
    priced = placed = 0
    for task in range(s.counts.free):
        candidate = s.tasks[task].first_candidate
        longest_s = s.candidates[candidate].longest_s
        length_s += longest_s
        value += longest_s * value_per_s(s, candidate)
        placed += s.placements[task].candidate != NONE
        for candidate in range(s.tasks[task].first_candidate, s.tasks[task].end_candidate):
            own_cost = cost_of(s, candidate, s.candidates[candidate].longest_s)
            cost += own_cost
            priced += own_cost > 0
    for level in range(LEVEL_COUNT):
        s.units[level] = 1.0
    s.units[CONTACT_S] = length_s / s.counts.free
    s.units[PREFERENCE] = s.units[CONTACT_S] * s.counts.preference_scale
    if value:
        s.units[VALUE] = value / s.counts.free
    if priced:
        s.units[SAVING] = cost / priced
    if s.counts.accounts:
        _measure_accounts(s, placed)


@kernel
def _measure_accounts(s: Search, placed: int) -> None:
    shortfall, supply_kbit = s.score[RELIEF], 0
    for n in range(s.counts.accounts):
        shortfall += s.accounts[s.open_accounts[n]].shortfall
        supply_kbit += s.accounts[s.open_accounts[n]].supply_kbit
    s.units[DATA] = max(1.0, s.score[DATA] / placed if s.score[DATA] else supply_kbit / s.counts.free)

    logarithms, losses, seen = 0.0, 0, 0  # A few losses are huge, so their mean is the geometric one.
    for task in range(s.counts.free):
        at = s.placements[task]
        seen += at.candidate != NONE
        if at.candidate != NONE and seen % (1 + placed // tuning.SAMPLED_CONTACTS) == 0:
            post(s, at.candidate, at.start, at.end, -1)
            without = s.score[RELIEF]
            post(s, at.candidate, at.start, at.end, 1)
            if s.score[RELIEF] > without:
                logarithms += math.log(s.score[RELIEF] - without)
                losses += 1
    s.units[RELIEF] = max(1.0, math.exp(logarithms / losses) if losses else shortfall / s.counts.free)


@kernel
def weigh(s: Search, stage: Record) -> None:
    """Set the energy that this stage anneals on."""
    for level in range(LEVEL_COUNT):
        s.weights[level] = stage.weights[level] / s.units[level]
    price_gains(s)
    for task in range(s.counts.tasks):
        s.worth[task] = plain_worth(s, task)
    for n in range(s.counts.accounts):
        account = s.accounts[s.open_accounts[n]]
        account.allowed = 0 if stage.level == RELIEF else account.shortfall
        account.pressure = 0.0
    s.counts.reach = stage.reach
    s.counts.is_pressing = stage.is_lenient
    if stage.is_lenient:
        press(s, stage, 0.0)


@kernel
def plain_worth(s: Search, task: int) -> float:
    gain = s.candidates[s.tasks[task].first_candidate].gain
    return s.gain_energies[gain].per_task - s.handicaps[s.task_origins[task]]


@kernel
def press(s: Search, stage: Record, progress: float) -> int:
    """Raise the pressure on the accounts that fall short, and ease it on the rest. Returns their shortfall.

    The last misses of a shortfall are pressed too, as their squares are too small to steer by.
    """
    shortfall = 0
    for n in range(s.counts.accounts):
        shortfall += s.accounts[s.open_accounts[n]].shortfall
    if stage.level == RELIEF and shortfall < s.units[RELIEF]:
        s.counts.is_pressing = True
    if not s.counts.is_pressing:
        return shortfall
    first = 1 / math.sqrt(s.units[RELIEF])
    least, most = first * tuning.PRESSURE_RANGE[0], first * tuning.PRESSURE_RANGE[1]
    tolerance = tuning.TOLERANCE * max(0.0, 1 - progress / tuning.TOLERANT_FRACTION)
    rate = tuning.PRESSING_RATES[0] if tolerance > 0 else tuning.PRESSING_RATES[1]
    for n in range(s.counts.accounts):
        account = s.accounts[s.open_accounts[n]]
        if account.kind != STORE:
            change = math.exp(rate * ((account.shortfall > account.allowed) - tolerance))
            account.pressure = min(max(account.pressure * change, least), most) if account.pressure else first
    return shortfall
