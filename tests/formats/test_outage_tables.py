"""Outages of stations and satellites, and repeats, in tables and workbooks."""

import pytest

from passplan.domain.derive.plans import derive_plan
from passplan.domain.errors import InvalidInputError
from passplan.domain.validation.plans import dump_plan
from passplan.formats import ImportOptions, read_changes, update_from_files
from passplan.formats.exports.workbook import write_workbook
from passplan.formats.plans import read_plan
from tests.formats.support import RESOURCES, faults, file, imported, window

SLOT = window("01:00:00", "03:00:00")
TIMES = "2026-04-28 01:00,2026-04-28 03:00"
UNTIL = "2026-06-01T00:00:00Z"
MIXED = f"""Station,Antenna,Satellite,Whole station,Start (UTC),End (UTC),Every,Repeat until (UTC),Reason
NORTH,,,yes,{TIMES},7 days,2026-06-01 00:00,Power
,N1,,,{TIMES},24 h,,Drive
,,EO 1,,{TIMES},,,Burn
"""
CHANGES = {
    "add_outages": [
        {"station": "NORTH", **SLOT, "every_s": 604_800, "until": UNTIL, "reason": "Power"},
        {"antenna": "N1", **SLOT, "every_s": 86_400, "reason": "Drive"},
        {"satellite": "EO 1", **SLOT, "reason": "Burn"},
    ]
}
WITH_OUTAGES = derive_plan(RESOURCES, CHANGES)


def changes_in(text, name="table.csv"):
    return read_changes(text.encode(), name, lambda: RESOURCES)


def test_one_table_has_every_kind_and_is_added_once():
    table = file(MIXED, "outages.csv")
    assert imported(table).plan == WITH_OUTAGES == imported(table, resources=WITH_OUTAGES).plan
    assert changes_in(MIXED) == CHANGES


def test_a_workbook_keeps_every_kind():
    assert dump_plan(read_plan(write_workbook(WITH_OUTAGES))) == dump_plan(WITH_OUTAGES)


def test_a_table_of_satellites_is_outages_only_if_it_says_so():
    table = f"Satellite,Start (UTC),End (UTC)\nEO 1,{TIMES}\n"
    assert changes_in(table, "blackouts.csv") == {"add_outages": [{"satellite": "EO 1", **SLOT}]}
    with pytest.raises(InvalidInputError, match="a table of tasks"):
        changes_in(table)
    passes = f"Satellite,Station,Start (UTC),End (UTC),Reason\nEO 1,NORTH,{TIMES},Routine\n"
    assert len(imported(passes).plan.tasks) == 1
    with pytest.raises(InvalidInputError, match="a table of tasks"):
        changes_in(passes)


def test_one_days_outage_never_replaces_one_that_repeats():
    table = file("Antenna,Start (UTC),End (UTC),Reason\nN1,2026-04-28 02:00,2026-04-28 04:00,Wind\n")
    updated, *_ = update_from_files([table], WITH_OUTAGES, ImportOptions())
    assert [outage.reason for outage in updated.stations[0].antennas[0].outages] == ["Drive", "Wind"]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (",,EO 1,", "NORTH,,EO 1,", "a satellite is out at every station"),
        (",N1,,,", ",N1,,yes,", "needs a row that names only a station"),
        (",,EO 1,", ",,EO 9,", "no satellite 'EO 9'"),
        ("24 h", "24", "longer than its every_s"),
        ("Repeat until", "Until", "Until"),
    ],
)
def test_a_refusal_has_its_true_cause(old, new, cause):
    assert cause in faults(imported, file(MIXED.replace(old, new), "outages.csv"))[0]
