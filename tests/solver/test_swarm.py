"""The swarm on plans too large to prove: repeatable, valid, and obedient to its controls."""

from random import Random

import numpy as np
import pytest

from benchmarks.generator import generate
from passplan.domain.errors import InvalidInputError, InvalidScheduleError
from passplan.domain.options import SolveOptions
from passplan.domain.plan.model import Plan
from passplan.domain.schedule.submitted import bookings_of
from passplan.domain.validation.plans import parse_plan
from passplan.solver import solve
from passplan.solver.control import HISTORY_POINTS, Control
from passplan.solver.model.encoding import Encoding, encode
from passplan.solver.model.levels import LEVEL_COUNT
from passplan.solver.search import tuning
from tests.support.brute_force import ranking
from tests.support.builders import at, booking, option, plan, plan_document, satellite, station, task
from tests.support.random_plans import random_document


@pytest.fixture(autouse=True)
def brief_runs(monkeypatch):
    monkeypatch.setattr(tuning, "LEAST_MOVES_BY_TASKS", {0: 60_000})
    monkeypatch.setattr(tuning, "MOVES_PER_TASK_BY_GROUP_SIZE", {0: 0})
    monkeypatch.setattr(tuning, "COUPLED_MOVES_BY_CANDIDATES", {0: 200_000})
    monkeypatch.setattr(tuning, "SMALL_PLAN_MOVES", 0)
    monkeypatch.setattr(tuning, "FIRST_PROOF_US", 10_000)


def shuffled(value, rng):
    """Every list of rows in another order. Options keep theirs, since a contact names one by its place."""
    if isinstance(value, dict):
        return {key: item if key == "options" else shuffled(item, rng) for key, item in value.items()}
    if isinstance(value, list):
        return rng.sample([shuffled(item, rng) for item in value], len(value))
    return value


@pytest.mark.parametrize(
    ("kind", "tasks"), [("polar", 600), ("deep-space", 120), ("prices", 300), ("parts", 100)]
)
def test_threads_and_row_order_leave_no_trace_but_the_seed_does(kind, tasks):
    document = generate(kind, 1, tasks)
    first = solve(parse_plan(document), SolveOptions(), threads=1)
    again = solve(parse_plan(shuffled(document, Random(1))), SolveOptions(), threads=3)
    assert (again.contacts, again.bound) == (first.contacts, first.bound)
    assert solve(parse_plan(document), SolveOptions(seed=2)).contacts != first.contacts


@pytest.mark.parametrize("seed", range(6))
def test_long_groups_with_every_feature_stay_valid_and_only_improve(seed):
    crowded = parse_plan(random_document(Random(seed), pins=False, tasks=400, horizon_s=600))
    schedule = solve(crowded, SolveOptions())  # It verifies its result.
    scores = [point.score for point in schedule.convergence.history]
    assert scores[-1] == schedule.score
    assert [ranking(crowded, score) for score in scores] == sorted({ranking(crowded, s) for s in scores})
    assert len(scores) > 1


def test_a_stop_keeps_the_best_schedule_that_was_reported():
    reported = []

    def has_improved():
        return reported[-1].iteration >= 3

    options = SolveOptions(time_limit_s=3600)
    busy = parse_plan(generate("polar", 1, 600))
    schedule = solve(busy, options, on_progress=reported.append, should_stop=has_improved)
    assert ranking(busy, schedule.score) >= ranking(busy, reported[-1].score)
    assert not schedule.optimal


def test_the_shortest_time_limit_still_gives_a_schedule():
    schedule = solve(parse_plan(generate("regional", 1, 100)), SolveOptions(time_limit_s=1e-6))
    assert schedule.score.scheduled > 50
    assert schedule.convergence.iterations == 0


def test_a_proved_schedule_does_not_wait_for_its_time_limit():
    assert solve(plan(task("a", (0, 100)), task("b", (50, 150))), SolveOptions(time_limit_s=3600)).optimal


def test_an_urgent_task_takes_its_place_in_a_crowded_baseline():
    document = generate("polar", 1, 600)
    before = solve(parse_plan(document), SolveOptions())
    left_out = {row.task for row in before.unscheduled}
    promoted = next(
        t for t in document["tasks"] if t["id"] in left_out and t.get("priority", "normal") == "normal"
    )
    promoted["priority"] = "urgent"
    baseline = bookings_of(before.model_dump(mode="json"))
    after = solve(parse_plan(document), SolveOptions(), baseline=baseline)
    assert promoted["id"] in {contact.task for contact in after.contacts}


@pytest.mark.parametrize("algorithm", ["swarm", "exact", "paper-hpso"])
def test_a_plan_with_nothing_to_schedule_is_optimal(algorithm):
    barred = [satellite(antenna_ranks={"A1": -1})]
    for empty in (plan(), plan(task("a", (0, 100)), satellites=barred)):
        schedule = solve(empty, SolveOptions(algorithm=algorithm))
        assert (schedule.contacts, schedule.optimal) == ([], True)
        assert len(schedule.unscheduled) == len(empty.tasks)


def test_pins_that_only_solving_shows_to_clash_are_refused_by_name():
    document = plan_document(task("a", (0, 100), pin={}), task("b", (50, 150), pin={}))
    with pytest.raises(InvalidInputError, match=r"pin of \w cannot be kept, together with the pins of \w"):
        solve(Plan.model_validate(document), SolveOptions())


def test_a_schedule_that_breaks_a_rule_is_never_returned(monkeypatch):
    honest = Encoding.bookings
    late = lambda *given: [b._replace(end=b.end + 1) for b in honest(*given)]  # noqa: E731
    monkeypatch.setattr(Encoding, "bookings", late)
    with pytest.raises(InvalidScheduleError):
        solve(plan(task("a", (0, 100))), SolveOptions())


def test_ranks_with_no_small_common_multiple_still_order_the_devices():
    ranks = {"A1": 9973, "A2": 9967, "A3": 9949, "A4": 9941, "A5": 7}
    stations, satellites = [station(antennas=ranks)], [satellite(antenna_ranks=ranks)]
    two = plan(task("a", (0, 10**7)), task("b", (0, 10**6)), stations=stations, satellites=satellites)
    contacts = solve(two, SolveOptions()).contacts
    assert {contact.task: contact.antenna for contact in contacts} == {"a": "A5", "b": "A4"}


def test_groups_part_where_switch_time_ends_and_join_through_an_exclusive_satellite():
    def groups(*tasks, **fields):
        return len(encode(plan(*tasks, **fields)).problem.group_starts) - 1

    assert groups(task("a", (0, 100)), task("b", (130, 200)), antenna_switch_s=30) == 2
    assert groups(task("a", (0, 100)), task("b", (129, 200)), antenna_switch_s=30) == 1
    apart = task("a", (0, 100)), task("b", (0, 100), station="FAR")
    stations = [station(), station("FAR", ["A2"])]
    assert groups(*apart, stations=stations) == 2
    assert groups(*apart, stations=stations, satellites=[satellite(exclusive=True)]) == 1


def test_the_history_stays_bounded_and_keeps_its_ends():
    with Control() as control:
        for gain in range(5 * HISTORY_POINTS):
            control.record(np.full(LEVEL_COUNT, gain), 0)
    assert len(control.history) <= HISTORY_POINTS
    assert (control.history[0][0], control.history[-1][0]) == (0, 5 * HISTORY_POINTS - 1)


def test_a_frozen_contact_does_not_gain_a_recorder_by_changing_its_option():
    either = task("a", options=[option(ttc=(0, 100)), option(downlink=(0, 100))])
    today = plan(either, stations=[station(recorders=["R1"])])
    schedule = solve(today, SolveOptions(freeze_before=at(50)), baseline=[booking("a", 0, 100)])
    assert [(contact.option, contact.recorder) for contact in schedule.contacts] == [(0, None)]
