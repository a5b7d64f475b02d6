"""Task tables in the layouts that people and other programs give them."""

import json

import pytest

from tests.formats.support import faults, file, imported, said, tasks_of, window

PASS = window("02:10:30", "02:19:00")
HEADER = "id,satellite,station,AOS (UTC),LOS (UTC)"


def row(name, hour=2):
    return f"{name},EO 1,NORTH,2026-04-28 {hour:02}:10:30,2026-04-28 {hour:02}:19:00"


def window_of(titles, cells, **options):
    [task] = tasks_of(f"satellite,station,{titles}\nEO 1,NORTH,{cells}\n", **options)
    assert "duration_s" not in task
    return task["downlink"]


def local(hour, day=28):
    return f"2026-04-{day} {hour}:10:30,2026-04-{day} {hour}:19:00"


@pytest.mark.parametrize(
    ("titles", "cells"),
    [
        ("AOS (CEST),LOS (CEST)", local("04")),
        ("aos_cest,los_cest", local("04")),
        ("AOS (+02:00),LOS (+02:00)", local("04")),
        ("AOS (UTC\u20135),LOS (UTC\u20135)", local(21, 27)),
        ("AOS [GMT + 2h],LOS [GMT + 2h]", local("04")),
        ("AOS UTC+02,LOS UTC+02", local("04")),
        ("Start (Europe/Oslo),End (Oslo time)", local("04")),
        ("Start (local) (UTC+2),End (local) (UTC+2)", local("04")),
        ("Start (AOS) (yyyy-mm-dd hh:mm:ss UTC),End (LOS)", local("02")),
        ("AOS (UTC),LOS", local("02")),
        ("AOS (mission time),LOS (mission time)", "2026-04-28T02:10:30Z,2026-04-28T02:19:00Z"),
    ],
)
def test_a_titles_zone_is_understood_whole_and_outranks_the_option(titles, cells):
    for timezone in (None, "UTC", "America/Denver"):
        assert window_of(titles, cells, timezone=timezone) == PASS


@pytest.mark.parametrize(
    ("zone", "cause", "timezone", "hour"),
    [
        ("CET", "not in force on that date", "Europe/Oslo", "04"),
        ("CET", "not in force on that date", "+01:00", "03"),
        ("CST", "several meanings", "+08:00", 10),
        ("UTC+5.5", "not understood", None, None),
        ("Mission time", "not understood", None, None),
    ],
)
def test_a_doubtful_zone_is_refused_unless_the_option_settles_it(zone, cause, timezone, hour):
    titles = f"AOS ({zone}),LOS ({zone})"
    assert cause in faults(window_of, titles, local("04"), timezone="UTC")[0]
    if timezone:
        assert window_of(titles, local(hour), timezone=timezone) == PASS


@pytest.mark.parametrize(
    ("titles", "cells"),
    [
        ("Start Date,Start Time,End Date,End Time", "2026-04-28,02:10:30,2026-04-28,02:19:00"),
        ("AOS time,AOS date,LOS time", "2:10:30 AM,28 Apr 2026,2:19:00 AM"),
        ("Start Date,End Date", local("02")),
        ("Date (dd/mm/yy),AOS,LOS", "28/04/26,02:10:30,02:19:00"),
        ("AOS,LOS", "2026-04-28 02:10:30,02:19:00"),
        ("AOS,Duration (s)", "2026-04-28 02:10:30,510"),
        ("AOS,Duration (mm:ss)", "2026-04-28 02:10:30,08:30"),
        ("Date,AOS,Duration", "2026-04-28,02:10:30,00:08:30"),
        ("AOS (local),LOS (local),AOS (UTC),LOS (UTC)", f"{local('04')},{local('02')}"),
        ("AOS,LOS,AOS (EpSec),Duration (s),Duration (min)", f"{local('02')},7830,510,8.5"),
        ("AOS,LOS,Start,rates (kbps)", f"{local('02')},,"),
        ("AOS,LOS,duration_s", "2026-04-28 02:10:29.4,2026-04-28 02:19:00.7,511"),
    ],
)
def test_other_ways_to_give_one_window(titles, cells):
    assert window_of(titles, cells, timezone="UTC") == PASS


def test_an_end_with_no_date_may_be_after_midnight():
    assert window_of("AOS (UTC+2),LOS", "2026-04-28 23:55,00:06")["end"] == "2026-04-28T22:06:00Z"


@pytest.mark.parametrize("above", [2, 300])
def test_rows_that_were_sorted_above_the_header_are_read(above):
    plan, warnings = imported(
        "\n".join(["Week 18", *(row(f"A{n}", 3) for n in range(above)), HEADER, row("Z"), ""])
    )
    assert len(plan.tasks) == above + 1
    assert "'Week 18' is passed over" in warnings[0].message and "above the header" in warnings[1].message


@pytest.mark.parametrize(
    "note", ["Note: from the TLEs, not final, ask Ops", "Total,,,,1", "Total,1,1", "Made by hand", "# end"]
)
def test_a_note_or_a_total_is_named_and_passed_over(note):
    for ending in ("", "\n"):
        plan, [warning] = imported(f"{HEADER}\n{row('A')}\n{note}{ending}")
        assert len(plan.tasks) == 1 and warning.path == "tasks.csv, row 3"


def test_high_medium_and_low():
    rows = "".join(f"{row(word, 2 + n)},{word}\n" for n, word in enumerate(["High", "medium", "LOW"]))
    assert [task.priority for task in imported(f"{HEADER},priority\n{rows}").plan.tasks] == [
        "urgent",
        "important",
        "normal",
    ]


@pytest.mark.parametrize("rate", ["2,048", "2.048"])
def test_a_rate_with_three_decimals_in_a_semicolon_table(rate):
    table = f"{HEADER},rates\n{row('A')},".replace(",", ";") + rate
    assert tasks_of(table)[0]["channel_rates_mbps"] == [2.048]


def test_a_json_list_is_a_table_and_the_column_with_known_names_is_chosen():
    record = {
        "id": 1,
        **PASS,
        "ground_station": 7,
        "station_name": "north",
        "norad_cat_id": 90001,
        "tle1": "x",
    }
    resources = file(
        "stations: [{id: NORTH, antennas: [{id: N1}]}]\nsatellites: [{id: EO 1, norad_id: 90001}]"
    )
    expected = [{"id": "1", "satellite": "EO 1", "station": "NORTH", "downlink": PASS}]
    for document in ([record], {"count": 1, "results": [record]}):
        assert tasks_of(json.dumps(document), resources=resources) == expected


def test_a_table_is_enough_and_says_what_it_assumed():
    places = [("NORTH", "A1"), ("north", "a2; A1"), ("SOUTH", "A1"), ("WEST", "")]
    rows = "".join(
        f"{row(n, 2 + n).replace('NORTH', station)},{names}\n" for n, (station, names) in enumerate(places)
    )
    plan, warnings = imported(f"{HEADER},antenna\n{rows}", resources=None)
    assert [task.antennas for task in plan.tasks] == [["NORTH-A1"], ["a2", "NORTH-A1"], ["SOUTH-A1"], None]
    assert "NORTH (with NORTH-A1, a2), SOUTH (with SOUTH-A1) and WEST (with WEST-1)" in said(warnings)[0]
