"""The paper's objectives, constraints and trimming principles, as its algorithms keep them."""

import pytest

from passplan.domain.options import SolveOptions
from passplan.solver import solve
from tests.support.brute_force import brute_force
from tests.support.builders import T0, antenna, plan, recorder, satellite, station, task
from tests.support.random_plans import random_plan

IMAGER = [satellite(imaging=True)]


def solved(*tasks, **fields):
    return solve(plan(*tasks, **fields), SolveOptions(algorithm="paper-hpso", iterations=5), threads=1)


def single_samples(*tasks, **fields):
    """Random schedules as they are built, with no filter to hide a poor one."""
    once = {"algorithm": "paper-pso", "initial_population": 1, "population": 1, "iterations": 1}
    return [solve(plan(*tasks, **fields), SolveOptions(seed=seed, **once), threads=1) for seed in range(10)]


def times(schedule):
    return {contact.task: (contact.start - T0, contact.end - T0) for contact in schedule.contacts}


def devices(schedule):
    return {contact.task: (contact.antenna, contact.recorder) for contact in schedule.contacts}


def test_f1_is_the_share_of_tasks_that_run_and_comes_before_f2():
    schedule = solved(task("long", (0, 900)), task("a", (0, 100)), task("b", (200, 300)))
    assert times(schedule).keys() == {"a", "b"}
    assert schedule.paper.execution_rate == 2 / 3


def test_a_combined_task_runs_from_its_first_start_to_its_last_end():
    assert times(solved(task("a", downlink=(20, 130), ttc=(0, 100)))) == {"a": (0, 130)}


def test_f2_is_the_sum_of_the_arcs_and_decides_between_equal_counts():
    schedule = solved(task("short", (0, 100)), task("long", (50, 350)), task("alone", (500, 600)))
    assert (schedule.score.contact_s, schedule.paper.time_share) == (400, 400 / 500)


def test_f3_divides_each_arc_by_its_devices_rank():
    ranks = satellite(antenna_ranks={"A1": 2}, recorder_ranks={"R1": 4})
    schedule = solved(task("a", (20, 60), (0, 100)), stations=[station(recorders=["R1"])], satellites=[ranks])
    assert schedule.paper.f3 == 100 / 2 + 40 / 4


@pytest.mark.parametrize(("higher", "lower"), [("urgent", "important"), ("important", "normal")])
def test_priority_comes_first(higher, lower):
    rivals = task("a", (0, 100), priority=lower), task("b", (200, 300), priority=lower)
    assert times(solved(*rivals, task("first", (50, 250), priority=higher))).keys() == {"first"}


def test_barred_devices_are_not_used():
    barred = satellite(antenna_ranks={"A1": -1, "A2": 9}, recorder_ranks={"R1": -1, "R2": 9})
    site = station(antennas=["A1", "A2"], recorders=["R1", "R2"])
    assert devices(solved(task("a", (0, 100)), stations=[site], satellites=[barred])) == {"a": ("A2", "R2")}


def test_antennas_match_the_kind_of_task_and_only_downlinks_are_recorded():
    antennas = [antenna("D", capability="downlink"), antenna("T", capability="ttc"), antenna("B")]
    tasks = task("data", (0, 100)), task("ttc", ttc=(0, 100)), task("both", (0, 100), (0, 100))
    schedule = solved(*tasks, stations=[station(antennas=antennas, recorders=["R1"])])
    assert devices(schedule) == {"data": ("D", "R1"), "ttc": ("T", None), "both": ("B", "R1")}


@pytest.mark.parametrize("limit", [{"channels": 1}, {"channel_rate_mbps": 99}, {"total_rate_mbps": 149}])
def test_a_recorder_needs_the_channels_and_the_rates(limit):
    sender = satellite(channel_rates_mbps=[100, 50], recorder_ranks={"small": 1, "R2": 2})
    site = station(recorders=[recorder("small", **limit), "R2"])
    assert devices(solved(task("a", (0, 100)), stations=[site], satellites=[sender])) == {"a": ("A1", "R2")}


@pytest.mark.parametrize(("gap_s", "scheduled"), [(-1, 1), (29, 1), (30, 2)])
def test_an_antenna_serves_one_task_and_then_switches(gap_s, scheduled):
    schedule = solved(task("a", (0, 100)), task("b", (100 + gap_s, 300)), antenna_switch_s=30)
    assert schedule.score.scheduled == scheduled


@pytest.mark.parametrize(("gap_s", "scheduled"), [(29, 1), (30, 2)])
def test_a_recorder_switches_and_an_antenna_alone_is_not_enough(gap_s, scheduled):
    site = station(antennas=["A1", "A2"], recorders=[recorder(channels=1)])
    schedule = solved(
        task("a", (0, 100)), task("b", (100 + gap_s, 300)), stations=[site], recorder_switch_s=30
    )
    assert schedule.score.scheduled == scheduled


@pytest.mark.parametrize("algorithm", ["paper-hpso", "paper-pso", "paper-ga"])
@pytest.mark.parametrize(("recorders", "pairs"), [(["R1", "R2"], 0), (["R1"], 1)])
def test_a_recorder_is_shared_only_when_short_and_never_for_f3(algorithm, recorders, pairs):
    site = station(antennas=["A1", "A2"], recorders=recorders)
    choosy = satellite(recorder_ranks=dict(zip(recorders, (1, 9), strict=False)))
    both = plan(task("a", (0, 100)), task("b", (0, 100)), stations=[site], satellites=[choosy])
    score = solve(both, SolveOptions(algorithm=algorithm, iterations=20), threads=1).score
    assert (score.scheduled, score.shared_pairs) == (2, pairs)


@pytest.mark.parametrize(
    ("imaging", "kinds", "scheduled"),
    [(True, ["downlink"], 2), (False, ["downlink"], 1), (True, ["ttc"], 1), (True, ["downlink", "ttc"], 1)],
)
def test_only_an_imagers_downlink_is_trimmed(imaging, kinds, scheduled):
    tasks = [task(f"t{start}", **dict.fromkeys(kinds, (start, start + 300))) for start in (0, 200)]
    assert solved(*tasks, satellites=[satellite(imaging=imaging)]).score.scheduled == scheduled


@pytest.mark.parametrize("priority", ["urgent", "important"])
def test_only_a_normal_task_is_trimmed(priority):
    tasks = task("a", (0, 300), priority=priority), task("b", (200, 500), priority=priority)
    assert list(times(solved(*tasks, satellites=IMAGER)).values()) in ([(0, 300)], [(200, 500)])


@pytest.mark.parametrize(("least_s", "left"), [(100, (300, 400)), (101, None)])
def test_trimming_leaves_the_least_downlink(least_s, left):
    tasks = task("a", (0, 300), priority="urgent"), task("b", (100, 400))
    assert times(solved(*tasks, satellites=IMAGER, min_downlink_s=least_s)).get("b") == left


def test_the_shortest_cut_is_chosen_in_every_random_schedule():
    tasks = (
        task("early", (0, 350), priority="urgent", antennas=["A1"]),
        task("late", (480, 900), priority="urgent", antennas=["A2"]),
        task("cut", (300, 500)),
    )
    for schedule in single_samples(*tasks, stations=[station(antennas=["A1", "A2"])], satellites=IMAGER):
        assert times(schedule)["cut"] == (300, 480)


@pytest.mark.parametrize(
    "site",
    [station(), station(antennas=["A1", "A2"], recorders=[recorder(channels=1)])],
    ids=["antenna", "recorder"],
)
def test_neighbours_are_cut_to_fit_a_task_that_must_run_whole(site):
    tasks = task("before", (0, 250)), task("whole", (200, 400), (200, 400)), task("after", (380, 700))
    for schedule in single_samples(*tasks, stations=[site], satellites=IMAGER):
        assert times(schedule) == {"before": (0, 200), "whole": (200, 400), "after": (400, 700)}


def test_two_tasks_lose_no_more_than_brute_force_finds():
    levels = {"urgent", "important", "scheduled", "contact_s"}
    options = SolveOptions(algorithm="paper-pso", initial_population=12, population=1, iterations=1)
    for seed in range(80):
        pair = random_plan(seed, paper=True, tasks=2, horizon_s=4)
        found, best = solve(pair, options, threads=1).score, brute_force(pair).score
        assert found.model_dump(include=levels) == best.model_dump(include=levels), seed
