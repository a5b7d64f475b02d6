"""Schedules that go out, and come back or are sent again after a re-plan."""

import csv
import io
from datetime import datetime
from xml.etree import ElementTree

import pytest
from icalendar import Calendar

import passplan
from passplan.formats import Filters, Header, export_schedule, read_schedule
from tests.formats.support import faults, workbook
from tests.support.builders import antenna, plan, station, task, window

ODD_IDS = ["00621", "=1+1", "x;=2+3;", "'-a", "OPS\\North, 1"]
ODD = plan(
    *(task(name, (1000 * n + 7, 1000 * n + 600)) for n, name in enumerate(ODD_IDS)), task("lost", (0, 300))
)
MIDNIGHT_S = 86_400


def rows_of(day):
    return list(csv.reader(io.StringIO(export_schedule(passplan.solve(day), day, "csv").decode())))


def as_text(rows, **dialect):
    out = io.StringIO()
    csv.writer(out, **dialect).writerows(rows)
    return out.getvalue()


def retyped(rows, moment):
    """As a spreadsheet has them, with its own dates and no leading zeros."""
    return [
        [
            moment(datetime.fromisoformat(cell[:-1])) if cell.endswith("Z") else cell.replace("00621", "621")
            for cell in row
        ]
        for row in rows
    ]


def test_no_piece_of_a_cell_is_a_formula_whatever_the_separator():
    text = as_text(rows_of(ODD))
    for separator in ",;\t":
        cells = [cell for row in csv.reader(io.StringIO(text), delimiter=separator) for cell in row]
        assert not any(cell.strip().startswith(("=", "+", "-", "@")) for cell in cells)


@pytest.mark.parametrize(
    "save",
    [
        lambda rows: as_text(rows).encode(),
        lambda rows: as_text(retyped(rows, lambda time: f"{time:%d %b %Y %H:%M:%S}"), delimiter=";").encode(
            "utf-8-sig"
        ),
        lambda rows: as_text([row[::-1] for row in rows[::-1]], delimiter="\t").encode("utf-16"),
        lambda rows: workbook(Schedule=retyped(rows, lambda time: time)).data,
    ],
    ids=["as written", "another locale", "sorted", "as a workbook"],
)
def test_an_export_comes_back_as_the_same_schedule(save):
    document = read_schedule(save(rows_of(ODD)), plan=ODD)
    verdict = passplan.verify(ODD, document, baseline=passplan.solve(ODD))
    assert (verdict.valid, verdict.score.scheduled, verdict.score.changed) == (True, len(ODD_IDS), 0)


def test_a_half_made_edit_is_refused():
    header, first, *_, lost = rows_of(ODD)
    no_antenna, no_status = [*first[:4], "", *first[5:]], [*lost[:4], *first[4:8], *lost[8:]]
    assert "column E (antenna): is empty" in faults(read_schedule, as_text([header, no_antenna]).encode())[0]
    assert "says unscheduled, but" in faults(read_schedule, as_text([header, no_status]).encode())[0]


def day_of_three(slip_s=0, outages=(), more=()):
    tasks = (
        task("dropped", (0, 600)),
        task("same", (5000, 5600)),
        task("late", (MIDNIGHT_S - 600, MIDNIGHT_S - 2 + slip_s)),
    )
    return plan(*tasks, *more, stations=[station(antennas=[antenna(outages=list(outages))])])


def events(schedule, day, **filters):
    calendar = Calendar.from_ical(export_schedule(schedule, day, "ics", Filters(**filters)))
    return {str(event["uid"]): (event["status"], event["sequence"]) for event in calendar.walk("VEVENT")}


def test_a_calendar_follows_its_schedule_through_re_plans():
    days = [
        day_of_three(more=[task("removed", (9000, 9600))]),
        *[day_of_three(3, [window(0, 700)])] * 2,
        day_of_three(3),
    ]
    schedule, calendars = None, []
    for day in days:
        schedule = passplan.solve(day, baseline=schedule)
        calendars.append(events(schedule, day))
    dropped, same, removed, late = calendars[0]
    assert set(calendars[0].values()) == {("CONFIRMED", 0)}
    after = {
        dropped: ("CANCELLED", 1),
        same: ("CONFIRMED", 0),
        removed: ("CANCELLED", 1),
        late: ("CONFIRMED", 1),
    }
    assert calendars[1:] == [after, after, after | {dropped: ("CONFIRMED", 2)}]


def test_a_baseline_with_no_lineage_keeps_its_ids_and_what_is_over_is_not_cancelled():
    before, after = day_of_three(more=[task("over", (700, 800))]), day_of_three(3)
    old = passplan.solve(before).model_copy(update={"lineage": None})
    new = events(passplan.solve(after, baseline=old, freeze_before="2026-06-02T01:00:00Z"), after)
    assert set(new) < set(events(old, before)) and len(new) == 3


def test_an_antenna_that_loses_a_contact_to_another_sees_it_cancelled():
    def day(name):
        return plan(task("a", (0, 600), antennas=[name]), stations=[station(antennas=["A1", "A2"])])

    moved = passplan.solve(day("A2"), baseline=passplan.solve(day("A1")))
    [uid] = events(moved, day("A2"))
    assert events(moved, day("A2"), antennas=["A1"]) == {uid: ("CANCELLED", 1)}
    assert events(moved, day("A2"), antennas=["A2"]) == events(moved, day("A2")) == {uid: ("CONFIRMED", 1)}


def test_calendar_text_is_escaped_and_an_empty_calendar_has_a_component():
    named = ODD.model_copy(update={"name": "A, B; C"})
    text = export_schedule(passplan.solve(named), named, "ics").decode()
    assert r"X-WR-CALNAME:A\, B\; C" in text and r"Task: OPS\\North\, 1\n" in text
    assert b"BEGIN:VTIMEZONE" in export_schedule(passplan.solve(plan()), plan(), "ics")


def test_a_ccsds_header_has_the_plans_range_and_can_be_set():
    day = day_of_three(outages=[window(0, 700)])
    schedule = passplan.solve(day, baseline=passplan.solve(day_of_three()))

    def header(**given):
        found = ElementTree.fromstring(export_schedule(schedule, day, "ccsds", header=Header(**given)))[0]
        return [
            found.get(name)
            for name in ("startTime", "endTime", "version", "status", "originatingOrganization")
        ]

    assert header() == ["2026-153T00:00:00Z", "2026-153T23:59:58Z", "2", "OPERATIONAL", "passplan"]
    assert header(ccsds_version=7, ccsds_status="TEST", ccsds_organization="ESA")[2:] == ["7", "TEST", "ESA"]


def test_a_peak_elevation_reaches_the_schedule_and_the_csv():
    day = plan(task("high", (0, 600), peak_elevation_deg=61.5), task("low", (0, 300), peak_elevation_deg=8))
    assert passplan.solve(day).contacts[0].peak_elevation_deg == 61.5
    assert [row[15] for row in rows_of(day)] == ["peak_elevation_deg", "61.5", "8.0"]
