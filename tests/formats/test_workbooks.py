import io
import zipfile
from datetime import datetime, time

import pytest
from openpyxl import load_workbook
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from passplan.formats import Limits, plan_writer, read_plan
from passplan.formats.exports.workbook import template, write_workbook
from tests.formats.support import faults, imported, said, saved, tasks_of, window, workbook
from tests.support import builders
from tests.support.random_plans import random_plan

HEADER = ["id", "satellite", "station", "start (UTC)", "end (UTC)", "priority", "duration_s"]
START, END = datetime.fromisoformat("2026-04-28 02:10:30"), datetime.fromisoformat("2026-04-28 02:19:00")


def edited_template(**cells):
    book = load_workbook(io.BytesIO(template()))
    for name, value in cells.items():
        sheet, _, cell = name.partition("_")
        book[sheet][cell] = value
    return saved(book)


def test_excel_dates_numbers_as_ids_and_merged_cells():
    rows = [
        ["Week 18"],
        HEADER,
        [7, "EO 1", "NORTH", START, END, "urgent", time(0, 5)],
        [8.0, None, "密云", 46140.090625, END, None],
    ]

    def merge(book):
        for cells in ("A1:G1", "B3:B4", "F3:F4"):
            book["Passes"].merge_cells(cells)

    sheets = workbook(merge, Notes=[["Ask Kiruna"]], Passes=rows)
    shared = {"satellite": "EO 1", "priority": "urgent", "downlink": window("02:10:30", "02:19:00")}
    assert tasks_of(sheets) == [
        {"id": "7", "station": "NORTH", "duration_s": 300, **shared},
        {"id": "8", "station": "密云", **shared},
    ]
    assert said(imported(sheets).warnings) == [
        "plan.xlsx, sheet Notes: is ignored, since it has no task table",
        "plan.xlsx, sheet Passes, row 1: 'Week 18' is passed over, as a title, a note or a total",
    ]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (
            ["A", "EO 1", "NORTH", START, END, None, "=5*60"],
            "column G (duration_s): '#UNCALCULATED': is a formula",
        ),
        (["A", "EO 1", "NORTH", START, END, "#REF!"], "is a spreadsheet's error"),
        (["A", "EO 1", "NORTH", START, END, None, time(5, 0)], "300 s or 18000 s"),
        ([START, "EO 1", "NORTH", START, END], "format the column as text"),
    ],
)
def test_cells_that_would_be_misread(row, cause):
    (fault,) = faults(imported, workbook(Tasks=[HEADER, row]))
    assert fault.startswith("plan.xlsx, sheet Tasks, row 2") and cause in fault


def test_the_template_is_a_whole_plan():
    plan, warnings = imported(edited_template(Rules_B2=90), resources=None)
    assert (len(plan.tasks), plan.rules.antenna_switch_s, warnings) == (3, 90, [])
    assert plan.stations[0].antennas[0].outages[0].reason == "Maintenance"
    assert plan.satellites[0].antenna_ranks == {"A1": 2, "A2": 1}


def test_faults_in_the_resource_sheets_have_their_cells():
    sheets = edited_template(
        Stations_B2=91, Recorders_C2=0, Satellites_E2="A9=1", Outages_A2="A7", Masks_B3=400, Rules_D2=-1
    )
    assert sorted(fault.partition(" (")[0] for fault in faults(read_plan, sheets.data)) == [
        "sheet Masks, row 3, column B",
        "sheet Outages, row 2, column A",
        "sheet Recorders, row 2, column C",
        "sheet Rules, row 2, column D",
        "sheet Satellites, row 2, column E",
        "sheet Stations, row 2, column B",
    ]


def test_a_workbook_read_as_a_plan_must_list_its_satellites():
    (fault,) = faults(read_plan, edited_template(Tasks_B2="EO-9").data)
    assert fault.startswith("sheet Tasks, row 2, column B (satellite): 'EO-9'")


@pytest.mark.parametrize("seed", range(12))
def test_any_plan_survives_a_workbook(seed):
    plan = random_plan(seed)
    assert read_plan(write_workbook(plan)) == plan


def test_an_id_is_never_a_formula_and_one_that_cannot_be_held_is_refused():
    write = plan_writer("plan.xlsx")
    book = load_workbook(io.BytesIO(write(builders.plan(builders.task("=1+1", (0, 10))))))
    assert (book["Tasks"]["A2"].value, book["Tasks"]["A2"].data_type) == ("=1+1", "s")
    assert "cannot hold ' padded'" in faults(write, builders.plan(builders.task(" padded", (0, 10))))[0]


def _with_sheet(change):
    out = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(template())) as old,
        zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if name.endswith("sheet1.xml") else old.read(name))
    return out.getvalue()


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda xml: xml + b" " * 2_000_000, "unzips past the size limit"),
        (lambda xml: xml.replace(b'r="A5"', b'r="A99999"'), "more rows and cells than fit"),
        (lambda xml: xml.replace(b'r="A5"', b'r="XFD1048576"'), "more rows and cells than fit"),
        (lambda xml: b'<!DOCTYPE x [<!ENTITY a "b">]>' + xml + b"<f>", "EntitiesForbidden"),
        (lambda xml: xml[:-200], "not a readable workbook"),
    ],
)
def test_a_workbook_obeys_the_size_limit_and_damage_is_named(change, cause):
    assert cause in faults(read_plan, _with_sheet(change), limits=Limits(max_bytes=1_000_000))[0]


def test_a_zip_archive_is_called_one():
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        archive.writestr("tasks.csv", "id")
    assert "is a zip archive (tasks.csv)" in faults(imported, out.getvalue())[0]


def test_the_template_keeps_rates_and_lengths_as_text():
    sheet = load_workbook(io.BytesIO(template()))["Tasks"]
    formats = {cell.value: sheet.column_dimensions[cell.column_letter].number_format for cell in sheet[1]}
    assert {formats[title] for title in ("id", "channel_rates_mbps", "setup_s", "duration_s")} == {"@"}


@pytest.mark.parametrize("rate", [2.048, 450450, 75.75])
def test_any_rate_and_a_padded_name_can_be_written(rate):
    plan = builders.plan(builders.task("a", (0, 10), channel_rates_mbps=[rate]))
    read = read_plan(plan_writer("plan.xlsx")(plan.model_copy(update={"name": "Week 18 "})))
    assert (read.name, read.tasks) == ("Week 18", plan.tasks)


def test_plain_numbers_count_from_1904_where_the_workbook_does():
    def from_1904(book):
        book.epoch = CALENDAR_MAC_1904

    sheets = workbook(from_1904, Tasks=[HEADER, ["A", "EO 1", "NORTH", 44678.090625, END]])
    assert tasks_of(sheets)[0]["downlink"] == window("02:10:30", "02:19:00")


def test_days_and_months_that_a_spreadsheet_swapped_are_refused():
    def tasks(*days):
        rows = [
            [
                n,
                "EO 1",
                "NORTH",
                *(
                    [f"{day} 02:10"] * 2
                    if isinstance(day, str)
                    else [START.replace(month=day[0], day=day[1])] * 2
                ),
            ]
            for n, day in enumerate(days)
        ]
        return workbook(Tasks=[HEADER, *rows])

    assert "typed as 12 May" in faults(imported, tasks((12, 5), "13/05/2026"))[0]
    assert "typed as 11 May" in faults(imported, tasks((11, 5), (12, 5)), date_order="dmy")[0]
    assert "typed as 11 May" in imported(tasks((11, 5), (12, 5))).warnings[0].message
    assert [task["downlink"]["start"][:10] for task in tasks_of(tasks((5, 12), "13/05/2026"))] == [
        "2026-05-12",
        "2026-05-13",
    ]


def test_sheets_that_are_not_task_tables_never_refuse_a_workbook_that_has_one():
    tasks = [HEADER, ["A", "EO 1", "NORTH", START, END]]
    others = {
        "Summary": [["satellite", "station", "priority"], [1, 2, 3]],
        "Works": [HEADER[2:5], ["NORTH", START, END]],
    }
    plan, warnings = imported(workbook(Tasks=tasks, **others))
    assert (len(plan.tasks), len(warnings)) == (1, 2)
    misspelt = [[*HEADER[:4], "ned"], tasks[1]]
    assert "sheet More, row 1" in faults(imported, workbook(Tasks=tasks, More=misspelt))[0]


def test_rows_above_the_header_of_a_resource_sheet_are_read():
    antennas = [["Our dishes"], ["A1", "NORTH"], ["id", "station"], ["Z1", "NORTH"], ["Note: Z1 is new"]]
    plan = read_plan(workbook(Stations=[["id"], ["NORTH"]], Antennas=antennas).data)
    assert [antenna.id for antenna in plan.stations[0].antennas] == ["A1", "Z1"]
