"""Runs a round's swarms on the threads. No result depends on which thread ran what."""

import numpy as np

from passplan.solver.control import Control
from passplan.solver.model.problem import Problem
from passplan.solver.model.tables import Table
from passplan.solver.search.rounds import Round
from passplan.solver.search.stages import stages_for
from passplan.solver.search.state.memory import new_search, new_swarm
from passplan.solver.search.state.tallies import OPERATORS
from passplan.solver.search.stretches import cut_into_stretches
from passplan.solver.search.swarms import STRETCH, search_stretches

_BATCHES_PER_THREAD = 32
_LEAST_BATCH_MOVES = 2000  # Worth a call from Python.
_LOADING_MOVES_PER_TASK = 2


class SwarmRunner:
    def __init__(self, problem: Problem, start: Table, control: Control, seed: int, crossover: bool) -> None:
        self.schedule = start
        self.stages = stages_for(problem)
        self.rng = np.random.default_rng(seed)
        self.crossover = crossover
        self._problem = problem
        self._control = control
        self._memory = [
            (new_search(problem, control.stop_flag), new_swarm(problem)) for _ in range(control.threads)
        ]

    def run(self, work: Round, grace_s: float = 0) -> int:
        """Improve the schedule. Returns about how many moves that took."""
        stretches, members = self._stretches_of(work)
        results = np.repeat(self.schedule[np.newaxis], work.replicas, axis=0)
        replicas = np.tile(stretches, work.replicas)
        replicas["replica"] = np.arange(work.replicas).repeat(len(stretches))
        moves = self._run(replicas, members, results, grace_s)
        if work.replicas > 1:
            stretches["results_to_cross"], stretches["restarts"] = work.replicas, 0
            moves += self._run(stretches, members, results, grace_s)
        self.schedule = results[0]
        return moves

    def successes(self) -> dict[str, int]:
        """How often each operator has succeeded so far."""
        counts = sum(search.tallies["successes"] for search, _ in self._memory)
        return dict(zip(OPERATORS, np.asarray(counts).tolist(), strict=True))

    def _stretches_of(self, work: Round) -> tuple[Table, Table]:
        sizes = np.broadcast_to(work.stretch_tasks, len(work.groups))
        stretches, members = cut_into_stretches(self._problem, self.schedule, work.groups, sizes, self.rng)
        which = np.searchsorted(work.groups, stretches["group"])
        values = {name: v[which] if isinstance(v, np.ndarray) else v for name, v in work._asdict().items()}
        for name in values.keys() & set(STRETCH.names or ()):
            stretches[name] = values[name]
        stretches["moves"] = values["moves_per_task"] * (
            stretches["first_border"] - stretches["first_member"]
        )
        stretches["crossover"] = self.crossover
        return stretches, members

    def _run(self, stretches: Table, members: Table, results: Table, grace_s: float) -> int:
        stretches["seed"] = self.rng.integers(2**62, size=len(stretches))
        costs = stretches["moves"] * stretches["restarts"] * stretches["particles"]
        costs += (stretches["samples"] + _LOADING_MOVES_PER_TASK) * (
            stretches["end_member"] - stretches["first_member"]
        )
        order = np.argsort(-costs, kind="stable")  # The longest first, so that the threads end together.
        batch_moves = max(_LEAST_BATCH_MOVES, costs.sum() // (_BATCHES_PER_THREAD * self._control.threads))
        batch_numbers = (np.cumsum(costs[order]) - costs[order]) // batch_moves
        batches = np.split(stretches[order], np.flatnonzero(np.diff(batch_numbers)) + 1)

        def run_batch(thread: int, batch: Table) -> None:
            search_stretches(*self._memory[thread], batch, members, self.stages, self.schedule, results)

        self._control.run(run_batch, batches, grace_s)
        return int(costs.sum())
