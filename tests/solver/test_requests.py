"""A task that somebody asked for ranks after the goals, and before the objective."""

import pytest

from passplan.domain.options import SolveOptions
from passplan.solver import solve
from tests.support.builders import goal, plan, satellite, station, task

ASKED = task("asked", (0, 600), satellite="GUEST", requested=True)
FLEET = [satellite(), satellite("GUEST")]


def scheduled(day, algorithm):
    schedule = solve(day, SolveOptions(algorithm=algorithm), threads=1)
    assert schedule.optimal
    return [row.task for row in schedule.contacts], schedule.score.requested


@pytest.mark.parametrize("algorithm", ["swarm", "exact"])
def test_a_request_outranks_the_objective_but_not_a_goal(algorithm):
    rivals = task("a", (0, 300)), task("b", (300, 600))
    assert scheduled(plan(ASKED, *rivals, satellites=FLEET), algorithm) == (["asked"], 1)
    wanted = [goal(satellites=["SAT"], wants={"contacts": 1})]
    assert scheduled(plan(ASKED, *rivals, satellites=FLEET, goals=wanted), algorithm) == (["a", "b"], 0)
    assert scheduled(plan(*rivals), algorithm) == (["a", "b"], None)


def test_with_the_objective_cost_a_request_is_paid_for():
    priced = [station(antennas=[{"id": "A1", "cost_per_contact": 5}])]
    day = plan(ASKED, task("offered", (900, 1000)), stations=priced, satellites=FLEET, objective="cost")
    assert scheduled(day, "swarm") == (["asked"], 1)
