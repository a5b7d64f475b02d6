"""A mixed-integer model of a plan with goals or value whose passes run whole, solved by HiGHS.

It has a binary for each pass on each antenna, and a row for each clique of overlapping holds. With the
objective `cost` the wants are constraints, and gaps are covering rows. Otherwise a path through each member's
contacts carries the cost of its gaps. Only that one level is optimised.
"""

import math
import time
from collections import defaultdict
from datetime import timedelta
from itertools import pairwise, product
from operator import itemgetter
from typing import Any, NamedTuple

from ortools.math_opt.python import mathopt

from passplan.domain.booking import Booking
from passplan.domain.goals.accounts import Account, Accounts
from passplan.domain.occupancy.placing import way_of
from passplan.domain.occupancy.rulebook import Rulebook
from passplan.domain.plan.goals import COST_UNITS
from passplan.domain.plan.model import Plan
from passplan.domain.score.levels import VALUE_UNITS
from passplan.domain.score.scoring import value_per_s

Holds = list[tuple[int, int, mathopt.Variable]]


class _Pass(NamedTuple):
    start: int
    end: int
    taken: mathopt.Variable


class Found(NamedTuple):
    bookings: list[Booking] | None
    total_s: float  # With building the model.
    solving_s: float


def solve_rival(plan: Plan, limit_s: float) -> Found:
    began, model, book = time.perf_counter(), mathopt.Model(), Rulebook(plan)
    accounts, uses = Accounts(book, ()), dict[Booking, mathopt.Variable]()
    holds: defaultdict[object, Holds] = defaultdict(list)
    passes: defaultdict[Account, list[_Pass]] = defaultdict(list)
    values = []
    for task in plan.tasks:
        [terms] = book.all_terms(task)
        taken, way = model.add_binary_variable(), way_of(book, terms)
        own = {
            way.booking(name, None, terms.start, terms.end): model.add_binary_variable()
            for name in way.antennas
        }
        model.add_linear_constraint(taken == sum(own.values()))
        uses |= own
        for booking, used in own.items():
            free_at = terms.end + task.teardown_s + book.antenna_switch_s[booking.antenna]
            holds[booking.antenna].append((terms.start - task.setup_s, free_at, used))
        if book.satellites[task.satellite].exclusive:
            holds["satellite", task.satellite].append((terms.start, terms.end, taken))
        values.append(taken * ((terms.end - terms.start) * value_per_s(book, terms) / VALUE_UNITS))
        for account in accounts.of(terms):
            passes[account].append(_Pass(terms.start, terms.end, taken))
            if (min_gap_s := account.goal.limits.min_gap_s) is not None:
                holds[account].append((terms.start, terms.end + min_gap_s, taken))
    for each in holds.values():
        _add_cliques(model, each)
    is_strict = plan.rules.objective == "cost"
    squares = [
        _add_account(model, each, sorted(passes[each], key=itemgetter(0)), is_strict) for each in accounts.all
    ]
    costs = (book.cost(booking) / COST_UNITS * used for booking, used in uses.items())
    if plan.rules.objective == "value" and not plan.goals:
        model.maximize(mathopt.fast_sum(values))
    else:
        model.minimize(mathopt.fast_sum(costs if is_strict else squares))
    left = timedelta(seconds=max(0, limit_s - (time.perf_counter() - began)))
    result = mathopt.solve(
        model,
        mathopt.SolverType.HIGHS,
        params=mathopt.SolveParameters(time_limit=left, relative_gap_tolerance=0),
    )
    found = result.variable_values() if result.has_primal_feasible_solution() else None
    bookings = None if found is None else [booking for booking, used in uses.items() if found[used] > 0.5]
    return Found(bookings, time.perf_counter() - began, result.solve_time().total_seconds())


def _add_cliques(model: mathopt.Model, holds: Holds) -> None:
    running: Holds = []
    for hold in [*sorted(holds, key=itemgetter(0)), None]:
        still = [each for each in running if hold and each[1] > hold[0]]
        if len(still) < len(running) > 1:
            model.add_linear_constraint(mathopt.fast_sum(used for _, _, used in running) <= 1)
        running = [*still, hold] if hold else []


def _add_account(model: mathopt.Model, account: Account, passes: list[_Pass], is_strict: bool) -> Any:
    squares: list[Any] = []
    for number in range(len(account.periods.starts)):
        (start, end), wanted = account.periods.span(number), account.wanted(number)
        inside = [each for each in passes if start <= each.start < end]
        contacts = mathopt.fast_sum(each.taken for each in inside)
        seconds = mathopt.fast_sum(each.taken * (each.end - each.start) for each in inside)
        for name, got in (("contacts", contacts), ("contact_s", seconds)):
            if name in account.most:
                model.add_linear_constraint(got <= account.most[name])
            if amount := getattr(wanted, name):
                squares.append(_add_want(model, got, amount, is_strict))
    if max_gap_s := account.goal.wants.max_gap_s:
        add_gaps = _add_covering if is_strict else _add_path
        squares.append(add_gaps(model, account, passes, max_gap_s))
    return account.goal.weight * mathopt.fast_sum(squares)


def _square(lack: float, wanted: int) -> float:
    return (math.ceil(1000 * max(0, lack) / wanted) / 1000) ** 2


def _add_want(model: mathopt.Model, got: Any, wanted: int, is_strict: bool) -> Any:
    """The square of the miss lies above its chords."""
    if is_strict:
        model.add_linear_constraint(got >= wanted)
        return 0
    square = model.add_variable(lb=0)
    for low, high in pairwise(range(0, wanted + 1, -(-wanted // 50))):
        above, below = _square(wanted - low, wanted), _square(wanted - high, wanted)
        model.add_linear_constraint(square >= above + (below - above) * (got - low) / (high - low))
    return square


def _add_covering(model: mathopt.Model, account: Account, passes: list[_Pass], max_gap_s: int) -> Any:
    for opens in {account.periods.start, *(each.end for each in passes)}:
        if opens + max_gap_s < account.periods.end:
            closing = (each.taken for each in passes if opens < each.end and each.start <= opens + max_gap_s)
            model.add_linear_constraint(mathopt.fast_sum(closing) >= 1)
    return 0


def _add_path(model: mathopt.Model, account: Account, passes: list[_Pass], max_gap_s: int) -> Any:
    first, last, min_gap_s = account.periods.start, account.periods.end, account.goal.limits.min_gap_s or 0
    ends, starts = [first, *(each.end for each in passes)], [*(each.start for each in passes), last]
    leaving, arriving, squares = defaultdict(list), defaultdict(list), []
    for (source, end), (target, start) in product(enumerate(ends), enumerate(starts)):
        if source == 0 or target == len(passes) or start >= end + min_gap_s:
            arc = model.add_variable(lb=0, ub=1)
            leaving[source].append(arc)
            arriving[target].append(arc)
            squares.append(arc * _square(start - end - max_gap_s, max_gap_s))
    model.add_linear_constraint(mathopt.fast_sum(leaving[0]) == 1)
    for number, each in enumerate(passes):
        model.add_linear_constraint(mathopt.fast_sum(arriving[number]) == each.taken)
        model.add_linear_constraint(mathopt.fast_sum(leaving[number + 1]) == each.taken)
    return mathopt.fast_sum(squares)
