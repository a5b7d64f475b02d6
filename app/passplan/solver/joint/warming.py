"""Runs every compiled entry of the joint search and its bounds."""

import numpy as np

from passplan.domain.validation.plans import parse_plan
from passplan.examples import example_plan
from passplan.solver.control import Control
from passplan.solver.joint.particles import Particles
from passplan.solver.joint.stages import stage_for
from passplan.solver.model.encoding import encode
from passplan.solver.model.levels import LEVEL_COUNT, RELIEF
from passplan.solver.model.problem import empty_schedule
from passplan.solver.proof.alone.attempts import Alone


def warm_joint(control: Control) -> None:
    plan = example_plan() | {"goals": [{"id": "all", "wants": {"share": 1}}]}
    problem = encode(parse_plan(plan)).problem
    empty = empty_schedule(len(problem.tasks))
    Particles(problem, control, seed=1, count=1).adopt(
        stage_for(problem, RELIEF, np.ones(LEVEL_COUNT), False), empty
    )
    Alone(problem, control, np.zeros(len(problem.tasks), bool)).least_shortfall(empty)
