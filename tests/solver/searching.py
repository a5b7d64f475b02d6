"""Runs the search's kernels as plain Python on a tiny plan, one operator at a time."""

from functools import cache

import numpy as np

from benchmarks.generator import generate
from passplan.domain.rules.verify import verify
from passplan.domain.validation.plans import parse_plan
from passplan.solver.compile.uncompiled import as_records, uncompiled
from passplan.solver.control import Control
from passplan.solver.model.encoding import encode
from passplan.solver.model.groups import group_kinds
from passplan.solver.model.levels import LEVEL_COUNT
from passplan.solver.model.problem import empty_schedule
from passplan.solver.model.tables import NONE
from passplan.solver.search.flights import STRETCH, enter
from passplan.solver.search.run import run_swarm
from passplan.solver.search.runner import orders_of_neighbours
from passplan.solver.search.stages import stage_tables
from passplan.solver.search.state.journal import begin_move
from passplan.solver.search.state.loading import store
from passplan.solver.search.state.memory import new_search
from passplan.solver.search.weighing import weigh
from passplan.solver.stopping import new_stop_flag
from tests.support.builders import T0


class Bench:
    """One search that holds a whole plan. A contact is (task, antenna, start, end), and maybe a recorder."""

    def __init__(self, plan, contacts=(), seed=1):
        self.plan, self.encoding = plan, encode(plan)
        problem = self.encoding.problem
        self.s = as_records(new_search(problem, new_stop_flag())._replace(**orders_of_neighbours(problem)))
        count, kinds = len(problem.tasks), group_kinds(problem)
        stretch = np.zeros(1, STRETCH)[0]
        stretch["first_border"] = stretch["end_member"] = count
        stretch["end"] = 2**60
        stretch["kind"], stretch["seed"] = kinds.max(), seed
        self.call(enter, self.placements(contacts), np.arange(count), stretch)
        self.call(weigh, stage_tables(problem, kinds, LEVEL_COUNT)[0][-1, 0, 0])
        assert len(self.contacts()) == len(contacts), "The contacts to start from must fit together."
        self.call(begin_move)

    def call(self, kernel, *arguments):
        return uncompiled(kernel)(self.s, *arguments)

    def number(self, task):
        return self.encoding.task_ids.index(task)

    def placements(self, contacts):
        problem, ids = self.encoding.problem, self.encoding.resource_ids
        placements = empty_schedule(len(problem.tasks))
        for task, antenna, start, end, *recorder in contacts:
            candidates = problem.candidates
            [candidate] = np.flatnonzero(
                (candidates["task"] == self.number(task)) & (candidates["antenna"] == ids.index(antenna))
            )
            choices = range(candidates["first_choice"][candidate], candidates["end_choice"][candidate])
            choice = next((n for n in choices if [ids[problem.choices["resource"][n]]] == recorder), NONE)
            placements[self.number(task)] = candidate, T0 + start, T0 + end, choice
        return placements

    def contacts(self):
        """The schedule now, which must be valid and have the score that the search has kept."""
        placements = empty_schedule(len(self.s.placements))
        self.call(store, self.s.placements, placements)
        bookings = self.encoding.bookings(placements)
        verdict = verify(self.plan, bookings)
        assert verdict.valid, verdict.violations
        assert verdict.score == self.encoding.score(self.s.score)
        return {(b.task, b.antenna, b.start - T0, b.end - T0, *filter(None, [b.recorder])) for b in bookings}


def results_of(move, plan, contacts, task, *arguments):
    """Each schedule that a move makes from this one, over some seeds."""
    results = []
    for seed in range(20):
        bench = Bench(plan, contacts, seed)
        if bench.call(move, bench.number(task), *arguments):
            results.append(bench.contacts())
    return results


@cache
def successes():
    """How often each operator succeeds in a compiled default run, on a plan that is too hard to prove."""
    encoding = encode(parse_plan(generate("busy", 1, 400)))
    with Control(2) as control:
        return run_swarm(encoding.problem, encoding.start, control, seed=1, fills_time=False).successes
