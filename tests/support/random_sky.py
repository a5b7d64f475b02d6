"""Weights and peaks for random plans, and a check of ties to the sky by trying every contact."""

from random import Random

from passplan.domain.replan import prepare_replan
from passplan.domain.rules.verify import verify
from passplan.domain.schedule.submitted import bookings_of
from passplan.domain.validation.plans import dump_plan, parse_plan
from tests.support.brute_choices import choices_of
from tests.support.brute_force import ranking
from tests.support.builders import at
from tests.support.random_plans import HORIZON_S, random_plan, sometimes


def add_sky(rng, document, horizon_s=HORIZON_S):
    """The weights are large, so that one unit of value shows in two decimals."""
    for row in document["satellites"] + document["tasks"]:
        row |= sometimes(rng, 0.4, weight=rng.choice([100, 200, 300, 1000]))
        if "satellite" not in row:
            row.setdefault("weight", 100)
    for task in document["tasks"]:
        for option in task.get("options", [task]):
            option |= sometimes(rng, 0.8, peak_elevation_deg=rng.choice([-1, 10, 29.5, 30, 30.4, 60, 90]))
            option |= sometimes(rng, 0.7, peak_at=at(rng.randint(-1, horizon_s + 3)))


def random_sky_plan(seed, objective="value", **shape):
    document = dump_plan(random_plan(seed, **shape))
    add_sky(Random(seed), document, shape.get("horizon_s", HORIZON_S))
    document["rules"]["objective"] = objective
    return parse_plan(document)


def better_for_the_sky(plan, schedule, baseline=None, freeze_before=None, stability="low"):
    """Each contact that could move by itself to a higher option or nearer its peak, with where to."""
    bookings = bookings_of(schedule.model_dump(mode="json"))
    replan = prepare_replan(plan, baseline or [], freeze_before)
    old_times = {(old.task, old.start, old.end) for old in baseline or ()}
    tasks = {task.id: task for task in plan.tasks}
    least = ranking(plan, schedule.score, stability)
    for own in bookings:
        if (own.task, own.start, own.end) in old_times or own.task in replan.frozen:
            continue
        others = [booking for booking in bookings if booking is not own]
        for choice in choices_of(plan, tasks[own.task]):
            new = choice.booking
            if new and _is_nearer_the_sky(tasks[own.task], own, new) and new.start >= (freeze_before or 0):
                verdict = verify(plan, [*others, new._replace(part=own.part)], baseline=baseline)
                if verdict.valid and ranking(plan, verdict.score, stability) >= least:
                    yield own, new


def _is_nearer_the_sky(task, old, new):
    before, after = task.alternatives[old.option], task.alternatives[new.option]
    if old.option != new.option:
        return _peak_deg(after) > _peak_deg(before)
    if before.peak_at is None or new.end - new.start != old.end - old.start:
        return False
    return abs(new.start + new.end - 2 * before.peak_at) < abs(old.start + old.end - 2 * before.peak_at)


def _peak_deg(option):
    return 90 if option.peak_elevation_deg is None else option.peak_elevation_deg
