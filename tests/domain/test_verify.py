import re
from pathlib import Path
from random import Random

import pytest

from passplan.domain.errors import InvalidInputError
from passplan.domain.rules.review import NAMED_TASKS
from passplan.domain.rules.verify import RULES, verify, verify_document
from passplan.domain.schedule.submitted import bookings_of
from tests.support.brute_choices import choices_of, fits_beside
from tests.support.brute_force import brute_force
from tests.support.builders import (
    T0,
    antenna,
    at,
    booking,
    option,
    plan,
    recorder,
    satellite,
    station,
    task,
    window,
)
from tests.support.random_plans import disturbed, random_plan

TWO_ANTENNAS = [station(antennas=["A1", "A2"])]
IMAGER = [satellite(imaging=True)]


def broken(plan, *bookings, **arguments):
    return [violation.rule for violation in verify(plan, bookings, **arguments).violations]


def with_recorder(**limits):
    return [station(antennas=["A1", "A2", "A3"], recorders=[recorder(**limits)])]


@pytest.mark.parametrize(
    ("the_task", "fields", "why"),
    [
        (
            task("a", (0, 10), station="FAR"),
            {"stations": [station(), station("FAR", ["B1"])]},
            "not an antenna of",
        ),
        (task("a", (0, 10), antennas=["A2"]), {"stations": TWO_ANTENNAS}, "not among"),
        (task("a", (0, 10)), {"satellites": [satellite(antenna_ranks={"A1": -1})]}, "barred"),
        (task("a", (0, 10)), {"satellites": [satellite(antenna_ranks={})]}, "missing"),
        (task("a", (0, 10)), {"stations": [station(antennas=[antenna(capability="ttc")])]}, "TT&C only"),
        (
            task("a", (0, 10), (0, 10)),
            {"stations": [station(antennas=[antenna(capability="downlink")])]},
            "only",
        ),
    ],
)
def test_the_antenna_must_be_able_to_serve_the_task(the_task, fields, why):
    [violation] = verify(plan(the_task, **fields), [booking("a", 0, 10)]).violations
    assert (violation.rule, violation.tasks, violation.device) == ("antenna", ["a"], "A1")
    assert why in violation.message


def test_a_downlink_gets_a_recorder_and_nothing_else_does():
    day = plan(task("data", (0, 10)), task("ttc", ttc=(20, 30)), stations=with_recorder())
    assert broken(day, booking("data", 0, 10, recorder="R1"), booking("ttc", 20, 30)) == []
    assert broken(day, booking("data", 0, 10)) == ["recorder"]
    assert broken(day, booking("data", 0, 10, recorder="R9")) == ["recorder"]
    assert broken(day, booking("ttc", 20, 30, recorder="R1")) == ["recorder"]


@pytest.mark.parametrize(
    ("fields", "rules"),
    [
        ({"channel_rates_mbps": [100.0004]}, []),
        ({"channel_rates_mbps": [100.001]}, ["recorder"]),
        ({"channel_rates_mbps": [1, 1, 1]}, ["recorder"]),
        ({"channel_rates_mbps": [100, 51]}, ["recorder"]),
        ({"recorder_ranks": {"R1": -1}}, ["recorder"]),
    ],
)
def test_the_recorder_must_be_able_to_serve_the_task(fields, rules):
    day = plan(
        task("a", (0, 10)), stations=with_recorder(total_rate_mbps=150), satellites=[satellite(**fields)]
    )
    assert broken(day, booking("a", 0, 10, recorder="R1")) == rules


def test_a_contact_lies_inside_its_window():
    day = plan(task("a", (10, 20), duration_s=5))
    assert broken(day, booking("a", 10, 15)) == broken(day, booking("a", 15, 20)) == []
    assert broken(day, booking("a", 9, 14)) == broken(day, booking("a", 16, 21)) == ["window"]


def test_a_combined_task_runs_whole_and_records_only_its_downlink():
    day = plan(task("a", (5, 12), (0, 10)), task("b", (0, 5)), stations=with_recorder(channels=1))
    verdict = verify(day, [booking("a", 0, 12, "A1", "R1"), booking("b", 0, 5, "A2", "R1")])
    assert (verdict.valid, verdict.score.preference) == (True, 12 + 7 + 5 + 5)
    assert broken(day, booking("a", 0, 10, "A1", "R1")) == ["length"]


@pytest.mark.parametrize(
    ("the_task", "satellites", "lengths"),
    [
        (task("a", (0, 10)), None, [10]),
        (task("a", (0, 10)), IMAGER, [7, 8, 9, 10]),
        (task("a", (0, 5)), IMAGER, [5]),
        (task("a", (0, 10), priority="important"), IMAGER, [10]),
        (task("a", ttc=(0, 10)), IMAGER, [10]),
        (task("a", (0, 10), duration_s=8), IMAGER, [8]),
        (task("a", (0, 10), duration_s=4, min_duration_s=3), IMAGER, [3, 4]),
        (task("a", ttc=(0, 10), min_duration_s=9, priority="urgent"), None, [9, 10]),
        (task("a", (0, 10), duration_s=11), None, []),
    ],
)
def test_the_lengths_that_a_task_accepts(the_task, satellites, lengths):
    day = plan(the_task, satellites=satellites, min_downlink_s=7)
    assert [end for end in range(-1, 13) if not broken(day, booking("a", 0, end))] == lengths


def test_an_antenna_is_held_through_setup_teardown_and_switch():
    tasks = task("a", (0, 10), teardown_s=2), task("b", (0, 99), duration_s=5, setup_s=3)
    day = plan(*tasks, stations=[station(antennas=[antenna(switch_s=4)])], antenna_switch_s=60)
    assert broken(day, booking("a", 0, 10), booking("b", 19, 24)) == []
    [violation] = verify(day, [booking("a", 0, 10), booking("b", 18, 23)]).violations
    assert (violation.rule, violation.tasks, violation.device) == ("antenna_overlap", ["a", "b"], "A1")
    assert (violation.start, violation.end) == (T0 + 15, T0 + 16)
    assert at(15) in violation.message


@pytest.mark.parametrize(
    "limits", [{"channels": 2, "total_rate_mbps": 999}, {"channels": 9, "total_rate_mbps": 299}]
)
def test_a_recorder_carries_its_holds_including_switch_time(limits):
    tasks = task("a", (0, 10)), task("b", (0, 30)), task("c", (0, 30), duration_s=5)
    day = plan(*tasks, stations=with_recorder(**limits), recorder_switch_s=3)
    two = booking("a", 0, 10, "A1", "R1"), booking("b", 0, 30, "A2", "R1")
    verdict = verify(day, [*two, booking("c", 13, 18, "A3", "R1")])
    assert (verdict.valid, verdict.score.shared_pairs) == (True, 2)
    [violation] = verify(day, [*two, booking("c", 12, 17, "A3", "R1")]).violations
    assert (violation.rule, violation.tasks, violation.device) == ("recorder_load", ["a", "b", "c"], "R1")


def test_an_antenna_outage_bars_setup_and_teardown_but_not_switch_time():
    stations = [station(antennas=[antenna(outages=[window(10, 20)])])]
    day = plan(
        task("a", (0, 40), duration_s=5, setup_s=2, teardown_s=1), stations=stations, antenna_switch_s=9
    )
    refused = {start: broken(day, booking("a", start, start + 5)) for start in (4, 5, 21, 22)}
    assert refused == {4: [], 5: ["outage"], 21: ["outage"], 22: []}


def test_a_recorder_outage_bars_only_the_downlink():
    tasks = task("a", (0, 10), (0, 20)), task("b", (0, 11))
    day = plan(*tasks, stations=with_recorder(outages=[window(10, 20)]), recorder_switch_s=5)
    assert broken(day, booking("a", 0, 20, recorder="R1")) == []
    assert broken(day, booking("b", 0, 11, recorder="R1")) == ["outage"]


@pytest.mark.parametrize(
    ("exclusive", "second", "rules"), [(False, 9, []), (True, 9, ["exclusive"]), (True, 10, [])]
)
def test_an_exclusive_satellite_is_in_one_contact_at_a_time(exclusive, second, rules):
    tasks = task("a", (0, 10), teardown_s=5), task("b", (second, 20), station="FAR")
    day = plan(
        *tasks, stations=[station(), station("FAR", ["B1"])], satellites=[satellite(exclusive=exclusive)]
    )
    assert broken(day, booking("a", 0, 10), booking("b", second, 20, "B1")) == rules


def test_a_pin_is_respected():
    day = plan(task("a", (0, 20), duration_s=5, pin={"antenna": "A2", "start": at(3)}), stations=TWO_ANTENNAS)
    assert broken(day, booking("a", 3, 8, "A2")) == []
    assert broken(day) == broken(day, booking("a", 3, 8)) == broken(day, booking("a", 4, 9, "A2")) == ["pin"]


def test_every_task_is_listed_exactly_once():
    day, contact = plan(task("a", (0, 10)), task("b", (0, 10))), booking("a", 0, 10)
    assert broken(day, contact) == broken(day, contact, unscheduled=["b"]) == []
    assert broken(day, contact, unscheduled=[]) == ["missing_task"]
    assert broken(day, contact, contact) == broken(day, contact, unscheduled=["a", "b"]) == ["duplicate_task"]
    assert broken(day, booking("z", 0, 10)) == ["unknown_task"]


def test_a_contact_uses_the_option_it_names_or_else_the_first_that_fits():
    day = plan(task("a", options=[option((0, 10)), option((20, 30))]))
    rules = {number: broken(day, booking("a", 20, 30, option=number)) for number in (None, 0, 1, 2)}
    assert rules == {None: [], 0: ["window"], 1: [], 2: ["option"]}


@pytest.mark.parametrize(
    ("new", "changed"),
    [
        ([booking("a", 12, 20)], 0),  # The window moved, and it has all of its old time that is left.
        ([booking("a", 12, 30)], 0),
        ([booking("a", 13, 20)], 1),
        ([booking("a", 12, 19)], 1),
        ([booking("a", 12, 20, "A2")], 1),
        ([], 1),
    ],
)
def test_what_counts_as_changed(new, changed):
    day = plan(task("a", (12, 40), min_duration_s=1), stations=TWO_ANTENNAS)
    assert verify(day, new, baseline=[booking("a", 10, 20), booking("gone", 0, 5)]).score.changed == changed


def test_a_pile_up_names_every_task_in_short_lists():
    names = [f"t{number}" for number in range(300)]
    verdict = verify(plan(*(task(name, (0, 10)) for name in names)), [booking(name, 0, 10) for name in names])
    assert len(verdict.violations) == 299
    assert max(len(violation.tasks) for violation in verdict.violations) == NAMED_TASKS
    assert {name for violation in verdict.violations for name in violation.tasks} == set(names)


def test_a_hand_written_schedule_needs_only_tasks_antennas_and_times():
    document = {"contacts": [{"task": "a", "antenna": "A1", "note": "by phone", **window(0, 10)}]}
    assert verify_document(plan(task("a", (0, 10))), document).valid
    with pytest.raises(InvalidInputError) as refusal:
        bookings_of({"contacts": [{"task": "a", "start": 5, "end": at(10)}]})
    assert [fault.path for fault in refusal.value.faults] == ["contacts[0].antenna", "contacts[0].start"]


def test_it_agrees_with_brute_force_on_what_can_run_together():
    verdicts = set()
    for seed in range(400):
        rng, day = Random(seed), random_plan(seed, pins=False)
        picked = [choice for t in day.tasks if (choice := rng.choice(list(choices_of(day, t)))).booking]
        valid = all(fits_beside(day, choice, picked[:index]) for index, choice in enumerate(picked))
        assert verify(day, [choice.booking for choice in picked]).valid == valid, seed
        verdicts.add(valid)
    assert verdicts == {True, False}


def test_it_agrees_with_brute_force_on_the_score():
    for seed in range(100):
        day = random_plan(seed, pins=False, tasks=4)
        baseline, later = brute_force(day).bookings, disturbed(day, seed)
        score, bookings = brute_force(later, baseline)
        verdict = verify(later, bookings, baseline=baseline)
        assert (verdict.valid, verdict.score) == (True, score), seed


def test_the_docs_list_the_code_of_every_rule():
    docs = Path(__file__).parents[2] / "docs"
    rules = (docs / "plans.md").read_text().partition("## Rules")[2].partition("| The task has")[0]
    others = (docs / "schedules.md").read_text().partition("## Checking a schedule")[2]
    codes = re.findall(r"`(\w+)` \|$", rules, re.M) + re.findall(r"^\| `(\w+)`", others, re.M)
    assert sorted(codes) == sorted(RULES)
