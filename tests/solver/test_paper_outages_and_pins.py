"""The paper's algorithms on a real day, which has outages and pins."""

from random import Random

import pytest

from benchmarks.generator import generate
from passplan.domain.errors import InvalidInputError
from passplan.domain.options import SolveOptions
from passplan.domain.plan.model import Plan
from passplan.domain.rules.verify import inspect
from passplan.domain.schedule.submitted import bookings_of
from passplan.domain.validation.plans import parse_plan
from passplan.examples import example_plan, paper_plan
from passplan.solver import finding, solve
from tests.support.brute_force import brute_force, ranking
from tests.support.builders import T0, antenna, at, plan, recorder, satellite, station, task, window
from tests.support.random_plans import HORIZON_S, add_wider_outages, random_document, sometimes

each_algorithm = pytest.mark.parametrize("algorithm", ["paper-hpso", "paper-pso", "paper-ga"])
IMAGER = [satellite(imaging=True)]


@pytest.fixture
def no_last_resort(monkeypatch):
    """The default search does not step in, so a pin that the algorithm loses fails the solve."""
    monkeypatch.setattr(finding, "with_every_pin", lambda problem, outcome, *_: outcome)


def solved(day, algorithm="paper-hpso", **fields):
    fields = {"initial_population": 20, "population": 6, "iterations": 8} | fields
    return solve(day, SolveOptions(algorithm=algorithm, **fields), threads=1)


def single_samples(day):
    """Random schedules as they are built, with no filter to hide a poor one."""
    return [solved(day, "paper-pso", seed=n, initial_population=1, population=1) for n in range(10)]


def times(schedule):
    return {contact.task: (contact.start - T0, contact.end - T0) for contact in schedule.contacts}


def is_valid(day, schedule):
    return inspect(day, bookings_of(schedule.model_dump(mode="json")), None, None).verdict.valid


def pin_some(rng, document, contacts, chance):
    """The pins are parts of one valid schedule, so all of them can be kept."""
    tasks = {row["id"]: row for row in document["tasks"]}
    for contact in contacts:
        if rng.random() < chance:
            pin = sometimes(rng, 0.4, antenna=contact.antenna)
            pin |= sometimes(rng, 0.4, recorder=contact.recorder)
            pin |= sometimes(rng, 0.4, start=at(contact.start - T0))
            pin |= sometimes(rng, 0.4, end=at(contact.end - T0))
            tasks[contact.task]["pin"] = pin


def random_day(seed, tasks=None):
    rng = Random(seed)
    document = random_document(rng, paper=True, tasks=tasks)
    for site in document["stations"]:
        for device in site["antennas"] + site["recorders"]:
            starts = rng.sample(range(HORIZON_S + 3), rng.randint(0, 2))
            device["outages"] = [window(start, start + rng.randint(1, 2)) for start in starts]
    add_wider_outages(rng, document["stations"], document["satellites"], HORIZON_S)
    # The pins come from a schedule of half the tasks, which the whole plan would often not choose.
    half = rng.sample(document["tasks"], (len(document["tasks"]) + 1) // 2)
    schedule = solve(parse_plan(document | {"tasks": half}), SolveOptions(), threads=1)
    pin_some(rng, document, schedule.contacts, 0.7)
    return parse_plan(document)


@each_algorithm
def test_random_days_get_valid_schedules_with_every_pin_and_sound_bounds(algorithm, no_last_resort):
    for seed in range(60):
        day = random_day(seed)
        schedule = solved(day, algorithm)
        best = brute_force(day).score
        assert is_valid(day, schedule), seed
        assert {row.id for row in day.tasks if row.pin} <= times(schedule).keys(), seed
        assert ranking(day, schedule.score) <= ranking(day, best) <= ranking(day, schedule.bound), seed
        assert not schedule.optimal or schedule.score == best, seed
        assert schedule.convergence.history[-1].score == schedule.score, seed


@each_algorithm
def test_crowded_random_days_get_valid_schedules(algorithm):
    for seed in range(30):
        day = random_day(seed, tasks=14)
        assert is_valid(day, solved(day, algorithm, mutation_rate=0.5)), seed


@each_algorithm
def test_a_long_day_with_outages_keeps_its_pins_and_improves(algorithm, no_last_resort):
    rng = Random(1)
    document = generate("few-recorders", 1, 100)
    starts = [row.span[0] - T0 for row in parse_plan(document).tasks]
    for site in document["stations"]:
        for device in site["antennas"] + site["recorders"]:
            device["outages"] = [window(start + 200, start + 400) for start in rng.sample(starts, 4)]
    pin_some(rng, document, solved(parse_plan(document), seed=2).contacts, 0.2)
    day = parse_plan(document)
    schedule = solved(day, algorithm, iterations=30)
    assert is_valid(day, schedule)
    assert schedule.score.preference > schedule.convergence.history[0].score.preference


def test_a_pin_comes_before_an_urgent_task(no_last_resort):
    day = plan(task("urgent", (0, 100), priority="urgent"), task("pinned", (50, 150), pin={}))
    for schedule in single_samples(day):
        assert times(schedule) == {"pinned": (50, 150)}


def test_pins_are_trimmed_to_fit_before_other_tasks_take_their_room(no_last_resort):
    tasks = task("a", (0, 300), pin={}), task("b", ttc=(200, 500), pin={}), task("c", ttc=(400, 600))
    for schedule in single_samples(plan(*tasks, satellites=IMAGER)):
        assert times(schedule) == {"a": (0, 200), "b": (200, 500)}


def test_a_pin_is_trimmed_for_an_urgent_task_before_a_normal_task_takes_the_room(no_last_resort):
    tasks = task("a", (0, 300), pin={}), task("b", (200, 500), priority="urgent"), task("c", ttc=(400, 600))
    for schedule in single_samples(plan(*tasks, satellites=IMAGER)):
        assert times(schedule) == {"a": (0, 200), "b": (200, 500)}


@pytest.mark.parametrize(
    "site", [station(), station(antennas=["A1", "A2"], recorders=[recorder(channels=1)])]
)
@pytest.mark.parametrize(("pin", "kept"), [({"start": at(200)}, "after"), ({"end": at(500)}, "before")])
def test_a_pinned_time_is_never_trimmed(site, pin, kept, no_last_resort):
    whole = [task(name, span, span) for name, span in (("before", (0, 250)), ("after", (450, 700)))]
    day = plan(task("pinned", (200, 500), pin=pin), *whole, stations=[site], satellites=IMAGER)
    for schedule in single_samples(day):
        assert times(schedule).keys() == {"pinned", kept}


def test_a_task_takes_the_longest_time_that_outages_leave():
    antennas = [antenna("A1", outages=[window(100, 400)]), antenna("A2", outages=[window(100, 200)])]
    day = plan(task("a", (0, 600)), stations=[station(antennas=antennas)], satellites=IMAGER)
    for schedule in single_samples(day):
        assert times(schedule) == {"a": (200, 600)}


def test_a_lone_task_takes_the_best_devices_that_are_not_out():
    out = [window(100, 200)]
    site = station(
        antennas=[antenna("A1", outages=out), "A2", "A3"], recorders=[recorder(outages=out), "R2", "R3"]
    )
    ranks = satellite(
        imaging=True, antenna_ranks={"A1": 1, "A2": 2, "A3": 3}, recorder_ranks={"R1": 1, "R2": 2, "R3": 3}
    )
    day = plan(task("a", (0, 600)), stations=[site], satellites=[ranks])
    for seed in range(10):
        [contact] = solved(day, seed=seed, initial_population=1, population=1, iterations=1).contacts
        assert (contact.antenna, contact.recorder, contact.trimmed_s) == ("A2", "R2", 0)


def test_a_trimmed_task_can_mutate_to_a_recorder_that_is_out_for_the_rest_of_its_window():
    site = station(recorders=[recorder("R1", outages=[window(0, 100)]), "R2", "R3"])
    ranks = satellite(imaging=True, recorder_ranks={"R1": 1, "R2": 2, "R3": 3})
    day = plan(task("a", (0, 600)), task("b", ttc=(0, 200)), stations=[site], satellites=[ranks])
    for seed in range(10):
        options = {"initial_population": 1, "population": 1, "iterations": 40, "mutation_rate": 0.5}
        schedule = solved(day, "paper-ga", seed=seed, **options)
        assert {contact.task: contact.recorder for contact in schedule.contacts} == {"a": "R1", "b": None}


def test_the_default_search_keeps_the_pins_that_the_random_schedules_lose():
    """A random schedule that starts with `a` gives it the longer piece, in which `b` must run."""
    antennas = [antenna(outages=[window(100, 200)])]
    tasks = task("a", (0, 320), pin={}), task("b", ttc=(210, 290), pin={})
    day = plan(*tasks, stations=[station(antennas=antennas)], satellites=IMAGER, min_downlink_s=60)
    for schedule in single_samples(day):
        assert times(schedule) == {"a": (0, 100), "b": (210, 290)}


@each_algorithm
def test_pins_that_clash_are_refused_by_name(algorithm):
    tasks = [task("a", (0, 100), pin={}), task("b", (50, 150), pin={})]
    day = Plan.model_validate({"stations": [station()], "satellites": [satellite()], "tasks": tasks})
    with pytest.raises(InvalidInputError, match=r"pin of \w cannot be kept, together with the pins of \w"):
        solved(day, algorithm)


@each_algorithm
def test_the_example_for_the_paper_is_solved_with_its_outage_and_its_pin(algorithm, no_last_resort):
    day = parse_plan(paper_plan())
    assert any(device.outages for site in day.stations for device in site.antennas)
    assert any(row.pin for row in day.tasks)
    assert is_valid(day, solved(day, algorithm))


@each_algorithm
def test_of_the_example_day_only_what_the_paper_lacks_is_refused(algorithm):
    with pytest.raises(InvalidInputError) as refusal:
        solved(parse_plan(example_plan()), algorithm)
    named = {fault.message.split("`")[1] for fault in refusal.value.faults}
    assert named == {"satellite.exclusive", "task.options", "task.duration_s", "task.setup_s"}
