"""Parts and arrays: what is refused, what breaks a rule, and how their rows come out and back."""

import re

import pytest

from passplan.domain.errors import InvalidInputError
from passplan.domain.explain.report import report
from passplan.domain.options import SolveOptions
from passplan.domain.rules.verify import verify_document
from passplan.domain.schedule.difference import difference
from passplan.domain.schedule.submitted import bookings_of
from passplan.domain.times import format_time
from passplan.formats.exports.schedules import Filters, export_schedule
from passplan.formats.schedules import read_schedule
from passplan.solver import solve
from tests.support.builders import antenna, at, booking, option, plan, station, task, window

SPLIT = {"duration_s": 600, "min_duration_s": 500, "max_parts": 2, "min_part_s": 200}
SITES = [station(antennas=["A1", "A2"], recorders=["R1"]), station("FAR", ["B1"])]


@pytest.mark.parametrize(
    ("fields", "path"),
    [
        ({"max_parts": 2, "duration_s": 60}, "min_part_s"),
        ({"max_parts": 2, "min_part_s": 60}, "duration_s"),
        (SPLIT | {"min_part_s": 601}, "min_part_s"),
        (SPLIT | {"max_parts": 17}, "max_parts"),
        (SPLIT | {"pin": {"antenna": "A1"}}, "pin"),
        ({"array": ["A1"]}, "array"),
        ({"array": ["A1", "A2"], "antennas": ["A1"]}, "array"),
        ({"array": ["A1", "A1"]}, "array[1]"),
        ({"array": ["A1", "X"]}, "array[1]"),
        ({"array": ["B1", "A1"]}, "array[0]"),
    ],
)
def test_a_bad_task_is_refused_at_its_field(fields, path):
    with pytest.raises(InvalidInputError) as refusal:
        plan(task("T", (0, 2000), **fields), stations=SITES)
    assert [fault.path for fault in refusal.value.faults] == [f"tasks[0].{path}"]


def broken(day, *rows):
    contacts = [
        {"task": "T", "antenna": name, **window(start, end), **dict(more)} for name, start, end, *more in rows
    ]
    return {violation.rule for violation in verify_document(day, {"contacts": contacts}).violations}


@pytest.mark.parametrize(
    ("rows", "rules"),
    [
        ([("A1", 0, 300), ("A2", 300, 500)], set()),
        ([("A1", 0, 300)], {"parts"}),
        ([("A1", 0, 400), ("A1", 500, 900)], {"parts"}),
        ([("A1", 0, 400), ("A1", 500, 600)], {"length", "parts"}),
        ([("A1", 0, 300), ("A2", 299, 500)], {"parts"}),
        ([("A1", 0, 200), ("A1", 300, 500), ("A1", 600, 800)], {"parts"}),
        ([("A1", 0, 500, ("part", 0)), ("A1", 600, 800, ("part", 0))], {"duplicate_task"}),
        ([("A1", 0, 500), ("A2", 0, 500)], {"duplicate_task"}),
    ],
)
def test_the_rules_of_parts(rows, rules):
    assert broken(plan(task("T", ttc=(0, 2000), **SPLIT), stations=SITES), *rows) == rules


@pytest.mark.parametrize(
    ("rows", "rules"),
    [
        ([("B1", 0, 60), ("A1", 0, 60, ("recorder", "R1"))], set()),
        ([("A1", 0, 60, ("recorder", "R1"))], {"array"}),
        ([("B1", 0, 60, ("recorder", "R1")), ("A1", 0, 60)], {"array"}),
        ([("A1", 0, 60, ("recorder", "R1")), ("B1", 0, 60), ("A2", 0, 60)], {"antenna"}),
    ],
)
def test_the_rules_of_arrays(rows, rules):
    assert broken(plan(task("T", (0, 60), array=["A1", "B1"]), stations=SITES), *rows) == rules


def test_a_reason_names_who_has_a_partner_and_counts_on_parts():
    tasks = [
        task("array", ttc=(0, 60), array=["A1", "B1"]),
        task("split", ttc=(0, 700), station="FAR", **SPLIT),
        task("busy", ttc=(50, 400), station="FAR"),
    ]
    left_out = report(plan(*tasks, stations=SITES), [booking("busy", 50, 400, "B1")], None).unscheduled
    assert [(each.reason, each.blocked_by) for each in left_out] == [("antennas_busy", ["busy"])] * 2
    assert "for 500 s in up to 2 parts" in left_out[1].detail


def test_each_row_has_its_own_place_in_every_export_and_comes_back():
    options = [option((0, 300), array=["A1", "B1"]), option((1000, 1300), array=["A1", "B1"])]
    day = plan(task("T", options=options, **SPLIT), stations=SITES)
    schedule = solve(day, SolveOptions())
    rows = [(row.part, row.station, row.antenna, row.recorder) for row in schedule.contacts]
    assert rows == [(part, *place) for part in (0, 1) for place in (("GS", "A1", "R1"), ("FAR", "B1", None))]
    for name, pattern in (
        ("ics", "UID:(.*)"),
        ("ccsds", 'PackageId="(.*?)"'),
        ("ccsds", 'ActivityId="(.*?)"'),
    ):
        assert len(set(re.findall(pattern, export_schedule(schedule, day, name).decode()))) == 4
        assert len(re.findall(pattern, export_schedule(schedule, day, name, Filters(["FAR"])).decode())) == 2
    document = read_schedule(export_schedule(schedule, day, "csv"), "s.csv", day)
    assert verify_document(day, document).score == schedule.score
    assert difference(bookings_of(document), schedule.contacts).unchanged == 1


def test_a_flown_part_stays_while_the_rest_moves_or_is_lost():
    baseline = [booking("T", 0, 300), booking("T", 1000, 1300)._replace(part=1)]
    for back_s, rest in ((1700, [(at(1700), at(2000))]), (2000, [])):
        out = [station(antennas=[antenna(outages=[window(300, back_s)])])]
        day = plan(task("T", ttc=(0, 2000), **SPLIT), stations=out)
        schedule = solve(day, SolveOptions(freeze_before=at(500)), baseline=baseline)
        times = [(format_time(row.start), format_time(row.end)) for row in schedule.contacts]
        assert times == [(at(0), at(300)), *rest] and schedule.score.changed == 1
        changes = difference(baseline, schedule.contacts)
        assert [change.before.part for change in changes.moved + changes.dropped] == [1]
