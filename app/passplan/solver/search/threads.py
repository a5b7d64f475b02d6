"""Run rounds of flights on the threads. No result depends on which thread flew what."""

import numpy as np

from passplan.solver.control import Control
from passplan.solver.model.problem import Problem, Table
from passplan.solver.search.rounds import Round
from passplan.solver.search.stages import stages_for
from passplan.solver.search.state.memory import new_search, new_swarm
from passplan.solver.search.stretches import stretches
from passplan.solver.search.swarms import FLIGHT, run_flights

_BATCHES_PER_THREAD = 32
_LEAST_BATCH_MOVES = 2000  # Worth a call from Python.
_LOADING_MOVES_PER_TASK = 2


class Fleet:
    def __init__(self, problem: Problem, start: Table, control: Control, seed: int, shares: bool) -> None:
        self.schedule = start
        self.stages = stages_for(problem)
        self.rng = np.random.default_rng(seed)
        self.shares = shares
        self._problem = problem
        self._control = control
        self._memory = [
            (new_search(problem, control.stop_flag), new_swarm(problem)) for _ in range(control.threads)
        ]

    def fly(self, work: Round, grace_s: float = 0) -> int:
        """Improve the schedule. Returns about how many moves that took."""
        flights, members = self._flights(work)
        results = np.repeat(self.schedule[np.newaxis], work.replicas, axis=0)
        replicas = np.tile(flights, work.replicas)
        replicas["replica"] = np.arange(work.replicas).repeat(len(flights))
        moves = self._run(replicas, members, results, grace_s)
        if work.replicas > 1:
            flights["rivals"], flights["launches"] = work.replicas, 0
            moves += self._run(flights, members, results, grace_s)
        self.schedule = results[0]
        return moves

    def _flights(self, work: Round) -> tuple[Table, Table]:
        sizes = np.broadcast_to(work.stretch_tasks, len(work.groups))
        flights, members = stretches(self._problem, self.schedule, work.groups, sizes, self.rng)
        which = np.searchsorted(work.groups, flights["group"])
        values = {name: v[which] if isinstance(v, np.ndarray) else v for name, v in work._asdict().items()}
        for name in values.keys() & set(FLIGHT.names or ()):
            flights[name] = values[name]
        flights["moves"] = values["moves_per_task"] * (flights["first_border"] - flights["first_member"])
        flights["shares"] = self.shares
        return flights, members

    def _run(self, flights: Table, members: Table, results: Table, grace_s: float) -> int:
        flights["seed"] = self.rng.integers(2**62, size=len(flights))
        costs = flights["moves"] * flights["launches"] * flights["particles"] * flights["iterations"]
        costs += (flights["samples"] + _LOADING_MOVES_PER_TASK) * (
            flights["end_member"] - flights["first_member"]
        )
        order = np.argsort(-costs, kind="stable")  # The longest first, so that the threads end together.
        batch_moves = max(_LEAST_BATCH_MOVES, costs.sum() // (_BATCHES_PER_THREAD * self._control.threads))
        batch_numbers = (np.cumsum(costs[order]) - costs[order]) // batch_moves
        batches = np.split(flights[order], np.flatnonzero(np.diff(batch_numbers)) + 1)

        def fly_batch(thread: int, batch: Table) -> None:
            run_flights(
                *self._memory[thread], self._problem, batch, members, self.stages, self.schedule, results
            )

        self._control.run(fly_batch, batches, grace_s)
        return int(costs.sum())
