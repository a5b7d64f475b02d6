import re
from contextlib import suppress

import pytest

from passplan.domain.errors import InvalidInputError
from tests.formats.support import faults, file, imported, said, tasks_of

COLUMNS = """\
           Access        Start Time (UTCG)           Stop Time (UTCG)        Duration (sec)
           ------    ------------------------    ------------------------    --------------
"""
SUMMARY = f"""\
                                             27 Apr 2026 16:40:02
Facility-North-To-Satellite-EO_1, Satellite-EO_2, Satellite-EO_3:  Access Summary Report

North-To-EO_1
-------------
{COLUMNS}\
                1    28 Apr 2026 02:10:29.400    28 Apr 2026 02:19:00.900           511.500
                2    30 Apr 2026 23:57:00.000     1 May 2026 00:04:00.000           420.000

Min Duration    2    30 Apr 2026 23:57:00.000     1 May 2026 00:04:00.000           420.000
Mean Duration                                                                       465.750

North-To-EO_3
-------------
No Access Found

North-To-EO_2
-------------
{COLUMNS}\
                1    28 Apr 2026 05:00:00.000    28 Apr 2026 05:06:00.000           360.000

Global Statistics
-----------------
Max Duration    1    28 Apr 2026 02:10:29.400    28 Apr 2026 02:19:00.900           511.500
Total Duration                                                                     1291.500
"""
DECK = """\
Place-North

 Name       Start Time (UTCG)            Stop Time (UTCG)        Duration (sec)
-----    ------------------------    ------------------------    --------------
00907    28 Apr 2026 02:10:30.000    28 Apr 2026 02:19:00.000           510.000
"""
CSV = """\
"Access","Start Time (UTCG)","Stop Time (UTCG)","Duration (sec)"
1,28 Apr 2026 02:10:29.123456789,28 Apr 2026 02:19:00.5,511.376543211

Global Statistics
"Min Duration",1,28 Apr 2026 02:10:29.123456789,28 Apr 2026 02:19:00.5,511.376543211
"Total Duration",,,,511.376543211
"""
GMAT = """\
Target: EO_1

Observer: North
Start Time (UTC)            Stop Time (UTC)               Duration (s)
28 Apr 2026 02:10:31.100    28 Apr 2026 02:19:01.800      510.70000000
28 Apr 2026 03:48:00.000    28 Apr 2026 03:55:00.000      420.00000000

Number of events : 2

Observer: Tromsø
There are no contact events in the time interval 28 Apr 2026 00:00:00.000 to 28 Apr 2026 04:00:00.000

Number of events : 0
"""
SUMMARY_PASSES = [
    ("EO 1", "NORTH", "2026-04-28T02:10:30Z", "2026-04-28T02:19:00Z"),
    ("EO 1", "NORTH", "2026-04-30T23:57:00Z", "2026-05-01T00:04:00Z"),
    ("EO_2", "NORTH", "2026-04-28T05:00:00Z", "2026-04-28T05:06:00Z"),
]


def passes_of(*reports, **options):
    return [(t["satellite"], t["station"], *t["downlink"].values()) for t in tasks_of(*reports, **options)]


def _reversed(report):
    for number in "123":
        report = report.replace(f"\nNorth-To-EO_{number}", f"\nEO_{number}-To-North")
    return report


@pytest.mark.parametrize(
    "report",
    [
        SUMMARY,
        _reversed(SUMMARY),
        _reversed(SUMMARY).partition("Report\n")[2],
        SUMMARY.replace("Facility-North", "Facility-North-Sensor-Dish").replace("\nNorth-To", "\nDish-To"),
        SUMMARY.replace("  ", "\xa0\xa0").encode("utf-16"),
    ],
    ids=["as written", "satellite first", "no title", "from a sensor", "copied from a page"],
)
def test_stk_summary(report):
    assert passes_of(report) == SUMMARY_PASSES


def test_stk_deck_access():
    assert passes_of(DECK) == [("00907", *SUMMARY_PASSES[0][1:])]


def test_stk_csv_needs_to_be_told_whose_passes_it_has():
    assert ["`satellite`" in fault for fault in faults(imported, CSV)] == [True, False]
    assert passes_of(CSV, satellite="EO 1", station="NORTH") == SUMMARY_PASSES[:1]
    assert "another section" in faults(imported, CSV + CSV, satellite="EO 1", station="NORTH")[0]


def test_gmat():
    assert passes_of(GMAT) == [
        ("EO 1", "NORTH", "2026-04-28T02:10:32Z", "2026-04-28T02:19:01Z"),
        ("EO 1", "NORTH", "2026-04-28T03:48:00Z", "2026-04-28T03:55:00Z"),
    ]


def test_a_report_with_no_passes_says_so():
    plan, warnings = imported(file("Target: X\n" + GMAT.partition(": 2\n")[2], "none.txt"))
    assert (plan.tasks, said(warnings)) == ([], ["none.txt: lists no passes"])


@pytest.mark.parametrize(
    ("report", "cause"),
    [
        (GMAT.replace("events : 2", "events : 3"), "row 8: says there are 3 events"),
        (GMAT.replace("Observer: North", "Observer: West"), "row 3: 'West'"),
        (SUMMARY.replace("05:06:00.000", "05:0"), "row 22, column C (Stop Time (UTCG))"),
        (SUMMARY.replace("North", "West"), "row 4: 'West'"),
        (
            re.sub(r"(Satellite-EO_.)", r"\1-Sensor-Eye", SUMMARY).replace("To-EO_1", "To-Eye"),
            "a sensor 'Eye'",
        ),
        (SUMMARY.replace("UTCG", "EpSec"), "export the times in UTC"),
        (SUMMARY.replace("UTCG", "LCLG"), "has no time zone"),
    ],
)
def test_damage_is_refused_at_its_row(report, cause):
    assert cause in faults(imported, report)[0]


def test_a_pass_in_two_reports_is_booked_once():
    plan, warnings = imported(file(SUMMARY, "stk.txt"), file(GMAT, "gmat.txt"))
    assert [task.id for task in plan.tasks if task.satellite == "EO 1"] == [
        "EO 1@NORTH/2026-04-28T02",
        "EO 1@NORTH/2026-04-30T23",
        "EO 1@NORTH/2026-04-28T03",
    ]
    assert said(warnings)[-1] == "gmat.txt, row 5: the same pass as at stk.txt, row 8; it is booked once"


def test_a_pass_cut_short_by_one_reports_end_gives_way_to_the_whole():
    cut = DECK.replace("02:19:00.000           510", "02:14:30.000           240")
    assert passes_of(cut, DECK) == passes_of(DECK, cut) == passes_of(DECK)


def test_passes_that_only_overlap_or_have_ids_are_both_kept_with_a_warning():
    later = DECK.replace("02:10:30", "02:15:30").replace("02:19:00", "02:24:00")
    row = "EO 1,NORTH,2026-04-28T02:10:30Z,2026-04-28T02:19:00Z"
    for files in ((DECK, later), (f"id,satellite,station,start,end\nA,{row}\nB,{row}",)):
        plan, warnings = imported(*files)
        assert len({task.id for task in plan.tasks}) == 2
        assert "both are kept" in warnings[-1].message


@pytest.mark.parametrize(
    ("format", "start", "stop"),
    [
        ("UTCGregorian", "28 Apr 2026 02:10:30.000", "28 Apr 2026 02:19:00.000"),
        ("ISO-YD", "2026-118T02:10:30.000", "2026-118T02:19:00.000"),
        ("UTC-MJD", "31158.59062500", "31158.59652778"),
    ],
)
def test_gmats_tables_and_pointing_reports_are_in_utc_in_every_format(format, start, stop):
    table = (
        f"Observer     Start Time ({format})     Stop Time ({format})     Duration (s)\n--------     -----\n"
    )
    table += f"   North     {start}     {stop}     510.000000\n"
    pointing = f"Pass Number     Observer     Time ({format})     Azimuth (deg)\n"
    pointing += "".join(f"   1     North     {time}     10.0\n" for time in (start, start, stop))
    for body in (table, pointing):
        report = f"Target: EO_1\n\n{body}"
        assert passes_of(report, timezone="+08:00") == SUMMARY_PASSES[:1]
        assert imported(report).warnings == []
        assert "cut short" in faults(imported, report[: report.rindex(stop) + 10])[0]
    assert imported("Target: EO_1\n\nNo contacts detected\n").plan.tasks == []


def test_stk_with_a_banner_other_sections_or_iso_times():
    samples = (
        "North-To-EO_1 - AER\n---\n   Time (UTCG)    Azimuth (deg)\n28 Apr 2026 02:10:30.000     173.5\n\n"
    )
    for report in (
        "Evaluation copy\n" + SUMMARY.replace("North-To-EO_2\n", "Evaluation copy\nNorth-To-EO_2\n"),
        SUMMARY.replace("North-To-EO_3\n", samples + "North-To-EO_3\n"),
    ):
        assert passes_of(report) == SUMMARY_PASSES
    iso = DECK.replace("UTCG", "ISO-YMD").replace("28 Apr 2026 ", "2026-04-28T")
    assert passes_of(iso, timezone="+08:00") == passes_of(DECK)


def test_a_report_that_is_cut_anywhere_in_its_last_row_is_refused_or_gives_the_same_pass():
    for end in range(DECK.index("00907") + 10, len(DECK)):
        with suppress(InvalidInputError):
            assert tasks_of(DECK[:end]) == tasks_of(DECK), DECK[:end]
    assert "cut short" in faults(imported, DECK[: DECK.index("02:19") + 5])[0]
