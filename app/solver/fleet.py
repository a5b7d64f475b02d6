"""Run rounds of flights on the threads. No result depends on which thread flew what."""

from typing import NamedTuple

import numpy as np

from app.solver.control import Control
from app.solver.problem import Problem, Table
from app.solver.search.flights import run_flights
from app.solver.search.state import new_search, new_swarm
from app.solver.stages import stages_for
from app.solver.stretches import stretches

_BATCHES_PER_THREAD = 16
_LEAST_BATCH_MOVES = 2000


class Round(NamedTuple):
    """The work on each of `groups`. Every other field is one value for all, or one for each."""

    groups: Table
    stretch_tasks: Table | int
    first_stage: Table | int
    end_stage: Table | int
    moves_per_task: Table | float
    samples: Table | int = 0
    particles: Table | int = 1
    iterations: Table | int = 1
    replicas: Table | int = 1


class Fleet:
    def __init__(self, problem: Problem, schedule: Table, control: Control, seed: int) -> None:
        self.schedule = schedule
        self.stages = stages_for(problem)
        self.rng = np.random.default_rng(seed)
        self._problem = problem
        self._control = control
        self._memory = [
            (new_search(problem, control.stop_flag), new_swarm(problem)) for _ in range(control.threads)
        ]

    def fly(self, work: Round, grace_s: float = 0) -> None:
        sizes = np.broadcast_to(work.stretch_tasks, len(work.groups))
        flights, members = stretches(self._problem, self.schedule, work.groups, sizes, self.rng)
        which = np.searchsorted(work.groups, flights["group"])

        def for_each_flight(value: Table | float) -> Table | float:
            return value[which] if isinstance(value, np.ndarray) else value

        for field in ("first_stage", "end_stage", "samples", "particles", "iterations"):
            flights[field] = for_each_flight(getattr(work, field))
        flights["moves"] = for_each_flight(work.moves_per_task) * (
            flights["first_border"] - flights["first_member"]
        )
        replicas = np.broadcast_to(for_each_flight(work.replicas), len(flights))

        results = np.repeat(self.schedule[np.newaxis], replicas.max(initial=1), axis=0)
        copies = [flights[replicas > replica] for replica in range(len(results))]
        for replica, copy in enumerate(copies):
            copy["replica"] = replica
        self._run(np.concatenate(copies, dtype=flights.dtype), members, results, grace_s)
        if len(results) > 1:
            merges = copies[1]
            merges["rivals"] = replicas[replicas > 1]
            merges["replica"] = merges["samples"] = merges["iterations"] = merges["moves"] = 0
            self._run(merges, members, results, grace_s)
        self.schedule = results[0]

    def _run(self, flights: Table, members: Table, results: Table, grace_s: float) -> None:
        flights["seed"] = self.rng.integers(2**62, size=len(flights))
        costs = flights["moves"] * flights["particles"] * flights["iterations"]
        costs = costs * (flights["end_stage"] - flights["first_stage"])
        costs += (flights["samples"] + 5) * (flights["end_member"] - flights["first_member"])
        order = np.argsort(-costs, kind="stable")  # The longest first, so that the threads end together.
        batch_moves = max(_LEAST_BATCH_MOVES, costs.sum() // (_BATCHES_PER_THREAD * self._control.threads))
        batch_numbers = (np.cumsum(costs[order]) - costs[order]) // batch_moves
        batches = np.split(flights[order], np.flatnonzero(np.diff(batch_numbers)) + 1)

        def fly_batch(thread: int, batch: Table) -> None:
            run_flights(
                *self._memory[thread], self._problem, batch, members, self.stages, self.schedule, results
            )

        self._control.run(fly_batch, batches, grace_s)
