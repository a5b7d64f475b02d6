"""What only a network asks of the solver, beside the oracle: firm bookings, notice, paces, neighbourhoods."""

from random import Random

import pytest

from passplan.domain.booking import by_task
from passplan.domain.errors import InvalidInputError
from passplan.domain.explain.report import report
from passplan.domain.occupancy.rulebook import Rulebook
from passplan.domain.options import SolveOptions
from passplan.domain.plan.goals import Goal, Limits, Pace, Pacing
from passplan.domain.replan import Neighbourhood, all_bookings, fits_as_it_is, freeze_in, prepare_replan
from passplan.domain.rules.verify import inspect
from passplan.domain.validation.plans import pin_faults
from passplan.solver import Hooks, solve_again
from tests.support.brute_force import brute_force, ranking
from tests.support.builders import T0
from tests.support.random_mixed import random_mixed_job, random_schedule


def network_job(seed, tasks):
    rng, (plan, baseline, _) = Random(seed), random_mixed_job(seed, tasks)
    free = plan.model_copy(update={"tasks": [task.model_copy(update={"pin": None}) for task in plan.tasks]})
    baseline = baseline or random_schedule(rng, free)
    stations = [each.model_copy(update={"lead_s": rng.choice([None, 0, 4, 9])}) for each in plan.stations]
    plan = plan.model_copy(update={"stations": stations})
    book, other = Rulebook(plan), Random(-seed)
    fitting = [old for old in baseline if old.task in book.tasks and fits_as_it_is(book, old)]
    further = {old.identity for old in fitting if other.random() < 0.2}
    replan = prepare_replan(
        plan, baseline, freeze_in(plan, T0 - 2, rng.randint(0, 6))._replace(further=further)
    )
    further &= {kept.identity for kept in all_bookings(replan.frozen)}
    agreed = {
        old for old in all_bookings(replan.baseline) if fits_as_it_is(book, old) and other.random() < 0.6
    }
    replan = replan._replace(freeze=replan.freeze._replace(further=further), agreed=agreed)
    paces = []
    if plan.goals:
        limits = Limits(**{rng.choice(["contacts", "contact_s", "cost"]): rng.randint(0, 4)})
        names = [satellite.id for satellite in plan.satellites]
        paces.append(Pace(Goal(id="G0", limits=limits), "all", names, T0 + rng.randint(0, 3), T0 + 40))
    return plan, replan._replace(
        firm={name for name in replan.baseline if rng.random() < 0.5},
        pacing=Pacing(paces, {task.id for task in plan.tasks if not task.pin and rng.random() < 0.7}),
    )


@pytest.mark.parametrize("seed", range(40))
def test_a_tiny_job_gets_the_oracles_score_and_a_true_bound(seed):
    plan, replan = network_job(seed, 2 + seed % 3)
    best = brute_force(plan, [], replan=replan)
    if pin_faults(plan, replan):
        assert best is None
        return
    try:
        found = solve_again(plan, replan, None, SolveOptions(), Hooks(threads=1))
    except InvalidInputError:
        assert best is None
        return
    score = report(plan, found.bookings, replan).score
    found.check(score)
    assert score == best.score == found.bound


@pytest.mark.parametrize("seed", range(200, 230))
def test_a_neighbourhood_keeps_every_rule_beside_the_rest_and_loses_nothing(seed):
    rng, plan = Random(seed), random_mixed_job(seed, 12).plan
    plan = plan.model_copy(update={"tasks": [task.model_copy(update={"pin": None}) for task in plan.tasks]})
    baseline = random_schedule(rng, plan)
    replan = prepare_replan(plan, baseline, None)
    free = {task.id for task in rng.sample(plan.tasks, 5)}
    standing = by_task(old for old in baseline if old.task not in free)
    part = Neighbourhood(free, standing, set(standing))
    found = solve_again(plan, replan, part, SolveOptions(), Hooks(threads=1))
    assert {new.task for new in found.bookings} <= free
    bookings = found.bookings + [old for old in baseline if old.task not in free]
    before, after = (inspect(plan, each, None, baseline, replan).verdict for each in (baseline, bookings))
    assert after.valid and ranking(plan, after.score) >= ranking(plan, before.score)
