"""The swarm's particles last for the whole run, and each keeps its own best."""

from benchmarks.generator import generate
from passplan.domain.validation.plans import parse_plan
from passplan.solver.control import Control
from passplan.solver.model.encoding import encode
from passplan.solver.model.levels import RELIEF, depth_of
from passplan.solver.model.problem import ranking
from passplan.solver.model.scores import total_score
from passplan.solver.search import run, tuning


def test_each_particle_ends_with_its_own_position_and_a_best_that_the_swarms_is_not_below(monkeypatch):
    made, new_particles = [], run.Particles
    monkeypatch.setattr(run, "Particles", lambda *tables: made.append(new_particles(*tables)) or made[-1])
    monkeypatch.setattr(tuning, "COUPLED_MOVES_BY_CANDIDATES", {0: 300_000})
    encoding = encode(parse_plan(generate("parts", 1, 60)))
    problem = encoding.problem
    with Control(2) as control:
        outcome = run.run_swarm(problem, encoding.start, control, seed=1, fills_time=False)

    def standing(placements):
        """On the levels down to the shortfall, which every step compares."""
        return ranking(problem, total_score(problem, placements))[: depth_of(problem.level_order, RELIEF)]

    [swarm] = made
    assert len({position.tobytes() for position in swarm.positions}) == tuning.PARTICLES
    for own_best in swarm.own_bests:
        assert standing(encoding.start) < standing(own_best) <= standing(outcome.placements)
