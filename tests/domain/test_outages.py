"""Outages of stations and satellites, and outages that repeat."""

from random import Random

import pytest

from passplan.domain.derive.plans import derive_plan
from passplan.domain.errors import InvalidInputError
from passplan.domain.explain.report import report
from passplan.domain.plan.outages import Outage
from passplan.domain.rules.verify import verify
from passplan.domain.validation.outages import MOST_OCCURRENCES, MOST_REPEATING
from passplan.limits import count_candidates
from tests.support.builders import T0, antenna, at, booking, plan, satellite, station, task, window

HOURLY = window(100, 200, every_s=3600)


def refusal(call, *arguments, **fields):
    with pytest.raises(InvalidInputError) as error:
        call(*arguments, **fields)
    return {fault.path: fault.message for fault in error.value.faults}


def rules_broken(day, start, end, name="A1"):
    return [violation.rule for violation in verify(day, [booking("a", start, end, name)]).violations]


def test_a_stations_outage_holds_for_each_antenna_with_setup_and_teardown():
    sliding = task("a", (0, 9000), duration_s=50, setup_s=10, teardown_s=20)
    day = plan(sliding, stations=[station(antennas=["A1", "A2"], outages=[HOURLY])])
    for name in ("A1", "A2"):
        assert rules_broken(day, 7230, 7280, name) == rules_broken(day, 7410, 7460, name) == []
        assert rules_broken(day, 7231, 7281, name) == rules_broken(day, 7409, 7459, name) == ["outage"]


def test_setup_and_teardown_may_fall_in_a_satellites_outage():
    sliding = task("a", (0, 9000), duration_s=50, setup_s=10, teardown_s=20)
    day = plan(sliding, satellites=[satellite(outages=[HOURLY])])
    assert rules_broken(day, 3650, 3700) == rules_broken(day, 3800, 3850) == []
    assert rules_broken(day, 3651, 3701) == rules_broken(day, 3799, 3849) == ["outage"]


@pytest.mark.parametrize(("of", "name"), [("station", "GS"), ("satellite", "SAT")])
def test_a_reason_names_the_occurrence_and_whose_it_is(of, name):
    day = derive_plan(
        plan(task("a", (7250, 7350))), {"add_outages": [{of: name, "reason": "Burn", **HOURLY}]}
    )
    [row] = report(day, [], None).unscheduled
    assert row.reason == "outage"
    assert f"{name} is out from {at(7300)} to {at(7400)} (Burn)" in row.detail
    assert [each.model_dump() for each in row.outages] == [
        {"device": name, "of": of, **window(7300, 7400), "reason": "Burn"}
    ]


@pytest.mark.parametrize("whose", [{"station": "GS"}, {"satellite": "SAT"}, {"antenna": "A1"}])
def test_a_repeat_over_a_pin_is_refused(whose):
    found = refusal(derive_plan, plan(task("a", (7250, 7350), pin={})), {"add_outages": [whose | HOURLY]})
    assert f"is out from {at(7300)}" in found["tasks[0].pin"]


def _seconds(outages):
    spans = [span for outage in outages for span in outage.occurrences(T0 - 99, T0 + 99)]
    return {second - T0 for start, end in spans for second in range(start, end) if second < T0 + 99}


def test_the_pieces_of_an_outage_are_outages_that_add_up_to_it():
    rng = Random(1)
    for _ in range(500):
        start, length_s, time = rng.randrange(20), rng.randint(1, 5), rng.randrange(50)
        every_s = rng.choice([None, length_s, 7])
        until = rng.choice([None, every_s and start + length_s + rng.randrange(30)])
        outage = Outage(**window(start, start + length_s, every_s=every_s, until=until and at(until)))
        whole = {s for s in range(start, until or 99) if (s - start) % (every_s or 999) < length_s}
        before, after, begun, not_begun = (
            [Outage(**piece.model_dump()) for piece in cut(T0 + time)]
            for cut in (outage.before, outage.after, outage.begun, outage.not_begun)
        )
        assert _seconds(before) == {second for second in whole if second < time}
        assert _seconds(after) == {second for second in whole if second >= time}
        assert _seconds(begun) == {s for s in whole if s - (s - start) % (every_s or 999) < time}
        assert _seconds(not_begun) == whole - _seconds(begun)


@pytest.mark.parametrize(
    ("field", "change", "left"),
    [
        ("end_outages", {"end": at(3750)}, [(100, 200), (3700, 3750), (7300, 7400)]),
        ("end_outages", {"start": at(100), "end": at(150)}, [(100, 150), (3700, 3800), (7300, 7400)]),
        ("end_outages", {"end": at(3750), "every_s": 3600}, [(100, 200), (3700, 3750)]),
        ("end_outages", {"start": at(100), "end": at(5000), "every_s": 3600}, [(100, 200), (3700, 3800)]),
        ("remove_outages", {"start": at(3700)}, [(100, 200), (7300, 7400)]),
        ("remove_outages", {"start": at(3700), "every_s": 3600}, [(100, 200)]),
        ("remove_outages", HOURLY, []),
    ],
)
def test_a_change_means_one_occurrence_unless_it_gives_every_s(field, change, left):
    day = derive_plan(plan(stations=[station(outages=[HOURLY])]), {field: [{"station": "GS", **change}]})
    spans = sorted(span for outage in day.stations[0].outages for span in outage.occurrences(T0, T0 + 9000))
    assert spans == [(T0 + start, T0 + end) for start, end in left]


@pytest.mark.parametrize("change", [{"end": at(300)}, {"end": at(150), "every_s": 60}, window(101, 150)])
def test_ending_an_outage_that_is_not_there_is_refused(change):
    day = plan(satellites=[satellite(outages=[HOURLY])])
    found = refusal(derive_plan, day, {"end_outages": [{"satellite": "SAT", **change}]})
    assert found == {"end_outages[0]": "this satellite has no such outage"}


def test_a_station_or_a_satellite_that_is_set_anew_keeps_its_outages():
    day = plan(stations=[station(outages=[HOURLY])], satellites=[satellite(outages=[HOURLY])])
    assert derive_plan(day, {"set_stations": [station()], "set_satellites": [satellite()]}) == day


@pytest.mark.parametrize(
    ("outage", "words"),
    [
        (window(0, 7200, every_s=24), "lasts 7,200 s, which is longer than its every_s"),
        (window(0, 9, until=at(50)), "until needs every_s"),
        (window(0, 9, every_s=20, until=at(5)), "until is before its end"),
        (window(0, 9, satellite="SAT"), "exactly one of"),
    ],
)
def test_an_outage_that_contradicts_itself_is_refused(outage, words):
    found = refusal(derive_plan, plan(), {"add_outages": [{"station": "GS", **outage}]})
    assert words in found["add_outages[0]"]


def test_occurrences_are_limited_and_a_stations_count_for_each_antenna():
    sites = [station(antennas=["A1", "A2"], outages=[window(0, 1, every_s=2)])]
    plan(task("a", (0, MOST_OCCURRENCES)), stations=sites)
    found = refusal(plan, task("a", (0, MOST_OCCURRENCES + 1)), stations=sites)
    assert f"the limit is {MOST_OCCURRENCES:,}" in found["stations"]


def test_outages_that_repeat_are_limited_however_they_come_about():
    many = [window(n, n + 1, every_s=3600) for n in range(MOST_REPEATING + 1)]
    assert "that repeat" in refusal(plan, satellites=[satellite(outages=many)])["satellites"]
    skipped = [{"antenna": "A1", "start": at(100 + 3 * 3600 * n)} for n in range(2 * MOST_REPEATING)]
    day = plan(stations=[station(antennas=[antenna(outages=[HOURLY])])])
    assert all(
        "that repeat" in words for words in refusal(derive_plan, day, {"remove_outages": skipped}).values()
    )


@pytest.mark.parametrize("whose", [{"station": "GS"}, {"satellite": "SAT"}, {"antenna": "A1"}])
def test_each_occurrence_in_a_window_counts_as_a_candidate(whose):
    day = derive_plan(plan(task("a", ttc=(0, 9000), duration_s=9)), {"add_outages": [whose | HOURLY]})
    assert count_candidates(day) == 4
