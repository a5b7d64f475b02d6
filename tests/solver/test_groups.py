"""What ties tasks into a group, and that a group's features cost the other groups nothing."""

import pytest

from benchmarks.generator import generate
from benchmarks.variants import VARIANTS, with_lone_task
from passplan.domain.options import SolveOptions
from passplan.domain.validation.plans import parse_plan
from passplan.solver import solve
from passplan.solver.model.encoding import encode
from passplan.solver.model.groups import COUPLED, PLAIN, PRICED, group_kinds
from tests.support.builders import antenna, goal, plan, satellite, station, task


def groups_of(day):
    encoding = encode(day)
    starts, kinds = encoding.problem.group_starts, group_kinds(encoding.problem)
    return {frozenset(encoding.task_ids[starts[n] : starts[n + 1]]): kind for n, kind in enumerate(kinds)}


def test_a_goal_joins_only_the_tasks_that_it_counts():
    day = plan(
        task("early", (0, 100)),
        task("late", (5000, 5100)),
        task("other", (900, 1000), satellite="B"),
        task("hired", (0, 100), satellite="B", station="FAR"),
        stations=[station(), station("FAR", [antenna("A2", cost_per_contact=1)])],
        satellites=[satellite(), satellite("B")],
        goals=[goal(satellites=["SAT"], wants={"contacts": 1})],
    )
    assert groups_of(day) == {
        frozenset({"early", "late"}): COUPLED,
        frozenset({"other"}): PLAIN,
        frozenset({"hired"}): PRICED,
    }


@pytest.fixture(scope="module")
def day():
    return generate("regional", 1, 200)


def plain_figures(document):
    schedule = solve(parse_plan(document), SolveOptions())
    assert schedule.optimal
    return schedule.score.model_dump(include={"scheduled", "contact_s", "shared_pairs", "preference"})


@pytest.mark.parametrize("variant", [name for name in VARIANTS if name != "plain"])
def test_a_lone_task_with_a_feature_leaves_the_score_and_the_proof(day, variant):
    expected = plain_figures(with_lone_task(day, "plain"))
    if variant == "array":  # The ranks of its two antennas add up, which halves its 600.
        expected["preference"] -= 300
    assert plain_figures(with_lone_task(day, variant)) == expected


def test_a_goal_that_the_plain_optimum_meets_keeps_its_proof(day):
    easy = {"id": "G", "each": "together", "wants": {"contacts": 1}, "limits": {"contacts": 1000}}
    assert plain_figures(day | {"goals": [easy]}) == plain_figures(day)
