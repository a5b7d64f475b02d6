from collections import Counter
from random import Random

import pytest

from passplan.domain.errors import InvalidInputError
from passplan.domain.plan.model import Plan
from passplan.domain.validation.plans import pin_faults
from tests.support.brute_choices import choices_of
from tests.support.brute_force import brute_force
from tests.support.builders import antenna, at, plan, recorder, satellite, station, task, window
from tests.support.random_plans import random_document


def refusal(*tasks, **fields):
    with pytest.raises(InvalidInputError) as error:
        plan(*tasks, **fields)
    [fault] = error.value.faults
    assert fault.path.endswith(".pin")
    return fault.message


@pytest.mark.parametrize(
    ("pin", "why"),
    [
        ({"antenna": "A2"}, "A2 does TT&C only"),
        ({"recorder": "R1"}, "needs no recorder"),
        ({"start": at(18)}, "outside its window"),
        (window(0, 4), "would last 4 s, and must last at least 5 s"),
        (window(0, 6), "at most 5 s"),
        ({"end": at(12)}, f"A1 is out from {at(10)} to {at(11)}"),
    ],
)
def test_a_pin_against_a_rule_or_an_outage_says_which(pin, why):
    antennas = [antenna(outages=[window(10, 11)]), antenna("A2", capability="ttc")]
    stations = [station(antennas=antennas), station("FAR", [], ["R1"])]
    message = refusal(task("a", (0, 20), duration_s=5, pin=pin), stations=stations)
    assert message.startswith("the pin of a cannot be kept")
    assert why in message


def test_a_clash_names_its_tasks_and_no_others():
    chain = [task(f"t{n}", (10 * n, 10 * n + 10), pin={}) for n in range(50)]
    assert refusal(*chain, task("x", (203, 207), pin={})).endswith("for it beside the pinned t20")


def test_pins_that_need_more_antennas_than_there_are():
    stations = [station(antennas=[f"A{n}" for n in range(12)])]
    tasks = [task(f"t{n}", (n, 100 + n), pin={}) for n in range(13)]
    assert plan(*tasks[:12], stations=stations)
    message = refusal(*tasks, stations=stations)
    assert all(row["id"] in message for row in tasks)


def test_pins_that_overload_a_recorder_or_a_satellite():
    tasks = task("a", (0, 9), pin={}), task("b", (5, 15), pin={})
    assert "pinned a" in refusal(
        *tasks, stations=[station(antennas=["A1", "A2"], recorders=[recorder(channels=1)])]
    )
    assert "pinned a" in refusal(
        *tasks, stations=[station(antennas=["A1", "A2"])], satellites=[satellite(exclusive=True)]
    )


def test_sliding_pins_are_accepted_when_only_another_order_fits():
    assert plan(task("a", (0, 20), duration_s=8, pin={}), task("b", (2, 12), duration_s=8, pin={}))


def test_on_small_plans_pins_are_refused_exactly_when_they_cannot_be_kept():
    outcomes = Counter()
    for seed in range(300):
        rng = Random(seed)
        day = Plan.model_validate(random_document(rng, pins=1, tasks=8, horizon_s=14))
        possible = [row for row in day.tasks if any(choices_of(day, row))]
        assert {fault.value for fault in pin_faults(day)} >= {
            row.id for row in day.tasks if row not in possible
        }
        day = day.model_copy(update={"tasks": possible[:5]})
        feasible = brute_force(day) is not None
        assert feasible == (not pin_faults(day)), seed
        outcomes[feasible] += 1
    assert min(outcomes[True], outcomes[False]) > 50
