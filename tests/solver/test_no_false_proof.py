"""A level or a feature that the solver does not know must end in an error or a trivial bound."""

from typing import Literal, get_args

import numpy as np
import pytest

from passplan.domain.errors import InvalidInputError, InvalidScheduleError
from passplan.domain.options import SolveOptions
from passplan.domain.plan import model
from passplan.domain.replan import prepare_replan
from passplan.domain.rules import verify as verifier
from passplan.domain.score import scoring
from passplan.domain.score.levels import LEVELS, Objective, Score, levels_in_order
from passplan.domain.validation.algorithms import HANDLED_FEATURES
from passplan.solver import solve
from passplan.solver.model.baseline import credit_kept
from passplan.solver.model.ceilings import unrivalled_scores
from passplan.solver.model.encoding import encode
from passplan.solver.model.levels import KEPT, PREFERENCE, UNSHARED, level_order
from passplan.solver.model.problem import empty_schedule
from passplan.solver.model.scores import total_score
from passplan.solver.proof import prover
from passplan.solver.proof.ledger import Ledger
from tests.support.builders import T0, booking, goal, plan, station, task

CLASH = plan(task("a", (0, 100)), task("b", (50, 200), setup_s=1))


@pytest.mark.parametrize("level", LEVELS)
def test_a_score_that_differs_from_the_verifiers_on_any_level_is_an_error(monkeypatch, level):
    def miscounted(*arguments):
        score = scoring.score(*arguments)
        return score.model_copy(update={level: (getattr(score, level) or 0) - LEVELS[level].sign})

    monkeypatch.setattr(verifier, "score", miscounted)
    with pytest.raises(InvalidScheduleError, match=f"`{level}`, and the verifier"):
        solve(CLASH, SolveOptions(), baseline=[booking("a", 0, 100)])


def test_a_bound_that_the_schedule_passes_is_an_error(monkeypatch):
    monkeypatch.setattr(Ledger, "bound", lambda self, scores: scores.sum(axis=1) // 2)
    with pytest.raises(InvalidScheduleError, match="past its bound"):
        solve(CLASH, SolveOptions())


def test_a_contact_that_the_search_left_in_place_counts_as_kept():
    day = plan(task("a", (0, 100)), stations=[station(recorders=["R1", "R2"])])
    encoding = encode(day, prepare_replan(day, [booking("a", 0, 100, recorder="R2")], None))
    problem, placements = encoding.problem, empty_schedule(1)
    [ordinary] = np.flatnonzero(problem.candidates["keeps"] == 0)
    for recorder, changed in enumerate([1, 0]):
        placements[0] = ordinary, T0, T0 + 100, problem.candidates["first_choice"][ordinary] + recorder
        credited = credit_kept(problem, placements)
        assert encoding.bookings(credited) == encoding.bookings(placements)
        assert encoding.score(total_score(problem, credited)).changed == changed


class Task(model.Task):
    """As it might be in a later version."""

    priority: Literal["urgent", "important", "normal", "idle"] = "normal"
    colour: str | None = None


@pytest.mark.parametrize("algorithm", HANDLED_FEATURES)
def test_every_algorithm_refuses_a_new_field_or_choice_by_name(algorithm):
    tasks = [Task(**task("a", (0, 9))), Task(**task("b", (0, 9), colour="red", priority="idle"))]
    with pytest.raises(InvalidInputError) as refusal:
        solve(plan().model_copy(update={"tasks": tasks}), SolveOptions(algorithm=algorithm))
    assert {fault.path: fault.message for fault in refusal.value.faults} == {
        "tasks[1].priority": f"{algorithm} cannot schedule with `task.priority=idle`",
        "tasks[1].colour": f"{algorithm} cannot schedule with `task.colour`",
    }


@pytest.mark.parametrize("goals", [None, [goal(limits={"contacts": 1})]])
def test_a_feature_that_the_proof_methods_lack_leaves_the_trivial_bound(monkeypatch, goals):
    day = plan(task("a", (0, 100)), task("b", (50, 200), setup_s=1), goals=goals)
    assert solve(day, SolveOptions()).optimal
    monkeypatch.setattr(prover, "HANDLED_FEATURES", prover.HANDLED_FEATURES - {"task.setup_s"})
    schedule = solve(day, SolveOptions())
    assert (schedule.score.scheduled, schedule.bound.scheduled, schedule.optimal) == (1, 2, False)


def test_the_trivial_bound_holds_where_a_longer_contact_is_worse():
    problem = encode(
        plan(task("a", (0, 100), min_duration_s=10), task("b", (0, 100), min_duration_s=40))
    ).problem
    problem.gains["per_contact"][:, KEPT], problem.gains["per_second"][:, KEPT] = 30, -1
    assert unrivalled_scores(problem)[KEPT].sum() == 20  # The first at its shortest, and the second left out.


def test_the_score_has_exactly_the_levels_of_the_table():
    assert Score.model_fields.keys() == LEVELS.keys()
    for objective in get_args(Objective):
        assert sorted(level.name for level in levels_in_order(objective)) == sorted(LEVELS)
        assert level_order(objective)[-2:].tolist() == [
            UNSHARED,
            PREFERENCE,
        ]  # The exhaustive search needs it.
