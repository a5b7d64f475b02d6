"""Runs a round's flights on the threads. No result depends on which thread ran what."""

from typing import Any, NamedTuple

import numpy as np

from passplan.solver.control import Control
from passplan.solver.model.groups import COUPLED
from passplan.solver.model.problem import Problem
from passplan.solver.model.tables import NONE, Table
from passplan.solver.proof.ledger import Guide
from passplan.solver.search import tuning
from passplan.solver.search.flights import STRETCH, search_stretches
from passplan.solver.search.rounds import Round, RoundMaker
from passplan.solver.search.state.memory import new_search, new_swarm
from passplan.solver.search.state.tallies import OPERATORS
from passplan.solver.search.stretches import cut_into_stretches

_BATCHES_PER_THREAD = 32
_LEAST_BATCH_MOVES = 2000  # Worth a call from Python.
_LOADING_MOVES_PER_TASK = 2
_LEAST_CLOCKED_S = 0.2  # The clock that compiled code reads is too coarse for a shorter anneal.


class Particles(NamedTuple):
    """For each particle, a schedule of the whole problem."""

    positions: Table
    own_bests: Table


class Runner:
    """A swarm of one particle is local search alone, with no crossover. That is for benchmarks to compare."""

    def __init__(
        self,
        problem: Problem,
        control: Control,
        rounds: RoundMaker,
        particles: Particles,
        rng: np.random.Generator,
    ) -> None:
        self._problem, self._control, self._rounds, self._rng = problem, control, rounds, rng
        self._particle_count = len(particles.positions)
        self._is_ruled_out = np.zeros(len(problem.candidates), bool)
        self._handicaps = np.zeros(len(problem.tasks))
        shared: dict[str, Any] = {"is_ruled_out": self._is_ruled_out, "handicaps": self._handicaps}
        if (rounds.kinds == COUPLED).any():
            shared |= orders_of_neighbours(problem)
        self._memory = [
            (new_search(problem, control.stop_flag)._replace(**shared), new_swarm(*particles))
            for _ in range(control.threads)
        ]

    def run(
        self,
        schedule: Table,
        work: Round,
        guide: Guide | None = None,
        duration_s: float = 0,
        grace_s: float = 0,
    ) -> tuple[Table, int]:
        """A schedule that is no worse, and about how many moves that took.

        If the round is meant to last `duration_s`, its long anneals go by the clock.
        """
        self._follow(guide, schedule, work)
        stretches, members = self._stretches_of(schedule, work)
        flights = np.tile(stretches, work.replicas)
        flights["replica"] = np.arange(work.replicas).repeat(len(stretches))
        flights["first_particle"] = self._rng.integers(self._particle_count) + flights["replica"]
        self._set_durations(flights, duration_s / work.legs)
        stretches["results_to_cross"], stretches["steps"] = work.replicas, 0
        moves = 0
        for leg in range(work.legs):
            flights["leg"] = leg
            results = np.repeat(schedule[np.newaxis], work.replicas, axis=0)
            moves += self._fly(flights, members, schedule, results, grace_s)
            if work.replicas > 1:
                moves += self._fly(stretches, members, schedule, results, grace_s)
            schedule = results[0]
        return schedule, moves

    def successes(self) -> dict[str, int]:
        """How often each operator has succeeded so far."""
        counts = sum(search.tallies["successes"] for search, _ in self._memory)
        return dict(zip(OPERATORS, np.asarray(counts).tolist(), strict=True))

    def _follow(self, guide: Guide | None, schedule: Table, work: Round) -> None:
        """A guided round keeps to the candidates that the guide takes, as a long coupled group always does.

        The candidates of the best schedule stay too, but their tasks have a handicap.
        """
        self._is_ruled_out[:] = False
        self._handicaps[:] = 0
        if guide is None:
            return
        rounds, problem = self._rounds, self._problem
        levels = rounds.tables["level"][rounds.table_of_group[work.groups], 0, work.target_stage]
        is_guided = np.zeros(len(rounds.kinds), bool)
        is_guided[work.groups] = (work.is_guided | rounds.is_long[work.groups]) & (levels == guide.level)
        is_guided = is_guided.repeat(problem.group_sizes)[problem.candidates["task"]]
        self._is_ruled_out[:] = is_guided & (guide.fractions <= tuning.LEAST_GUIDED_FRACTION)
        self._handicaps[self._tasks_ruled_out()] = tuning.STRAY_HANDICAP
        self._is_ruled_out[schedule["candidate"][schedule["candidate"] != NONE]] = False

    def _tasks_ruled_out(self) -> Table:
        return np.logical_and.reduceat(self._is_ruled_out, self._problem.tasks["first_candidate"])

    def _stretches_of(self, schedule: Table, work: Round) -> tuple[Table, Table]:
        """Rows of STRETCH, and the members that they refer to."""
        stretches, members = cut_into_stretches(
            self._problem, schedule, work.groups, work.stretch_tasks, self._rng
        )
        which = np.searchsorted(work.groups, stretches["group"])
        values = {name: v[which] if isinstance(v, np.ndarray) else v for name, v in work._asdict().items()}
        for name in values.keys() & set(STRETCH.names or ()):
            stretches[name] = values[name]
        free_tasks = stretches["first_border"] - stretches["first_member"]
        stretches["moves"] = values["moves_per_task"] * free_tasks
        stretches["kind"] = self._rounds.kinds[stretches["group"]]
        stretches["table"] = self._rounds.table_of_group[stretches["group"]]
        stretches["crossover"] = self._particle_count > 1
        if self._is_ruled_out.any():
            is_left = ~self._tasks_ruled_out()[members]
            members, places = members[is_left], np.append(0, np.cumsum(is_left))
            for name in ("first_member", "first_border", "end_member"):
                stretches[name] = places[stretches[name]]
        return stretches[stretches["first_member"] < stretches["first_border"]], members

    def _set_durations(self, flights: Table, duration_s: float) -> None:
        """A long anneal that ran out of time while it was hot would be lost."""
        moves = flights["moves"] * flights["steps"]
        fractions = np.minimum(1, moves * self._control.threads / max(1, moves.sum()))
        anneals_s = duration_s * fractions / np.maximum(1, flights["steps"])
        is_clocked = self._rounds.is_long[flights["group"]] & (anneals_s > _LEAST_CLOCKED_S)
        flights["duration_us"][is_clocked] = 1e6 * anneals_s[is_clocked]

    def _fly(self, flights: Table, members: Table, schedule: Table, results: Table, grace_s: float) -> int:
        flights["seed"] = self._rng.integers(2**62, size=len(flights))
        tasks = flights["end_member"] - flights["first_member"]
        costs = flights["moves"] * flights["steps"] + (flights["samples"] + _LOADING_MOVES_PER_TASK) * tasks
        order = np.argsort(-costs, kind="stable")  # The longest first, so that the threads end together.
        batch_moves = max(_LEAST_BATCH_MOVES, costs.sum() // (_BATCHES_PER_THREAD * self._control.threads))
        batch_numbers = (np.cumsum(costs[order]) - costs[order]) // batch_moves
        batches = np.split(flights[order], np.flatnonzero(np.diff(batch_numbers)) + 1)

        def run_batch(thread: int, batch: Table) -> None:
            search_stretches(*self._memory[thread], batch, members, self._rounds.tables, schedule, results)

        self._control.run(run_batch, batches, grace_s)
        return int(costs.sum())


def orders_of_neighbours(problem: Problem) -> dict[str, Table]:
    tasks, candidates = problem.tasks, problem.candidates
    groups = np.arange(len(problem.group_sizes)).repeat(problem.group_sizes)
    starts = np.minimum.reduceat(candidates["earliest_start"], tasks["first_candidate"])
    hold_starts = candidates["earliest_start"] - candidates["lead_s"]
    return {
        "tasks_by_satellite": np.lexsort((starts, tasks["satellite"], groups)),
        "candidates_by_antenna": np.lexsort((hold_starts, candidates["antenna"], groups[candidates["task"]])),
    }
