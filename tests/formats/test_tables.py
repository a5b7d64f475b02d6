import json
import unicodedata

import pytest

from passplan.formats import ImportOptions, Limits, import_files
from tests.formats.support import RESOURCES, faults, file, imported, said, tasks_of, tle, window

HEADER = "id,satellite,station,start (UTC),end (UTC)"
TIMES = "2026-04-28 02:10:30,2026-04-28 02:19:00"
CLEAN = f"""{HEADER},priority,channel_rates_mbps
T1,EO 1,Tromsø,{TIMES},urgent,112.5
T2,EO 1,NORTH,2026-04-28 04:00:00,2026-04-28 04:08:00,,
"""
TASKS = [
    {"id": "T1", "satellite": "EO 1", "station": "Tromsø", "downlink": window("02:10:30", "02:19:00")}
    | {"priority": "urgent", "channel_rates_mbps": [112.5]},
    {"id": "T2", "satellite": "EO 1", "station": "NORTH", "downlink": window("04:00:00", "04:08:00")},
]
SAVED = {
    "clean": CLEAN,
    "bom": CLEAN.encode("utf-8-sig"),
    "excel unicode text": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "utf-16 with no mark": CLEAN.encode("utf-16-be"),
    "windows-1252": CLEAN.encode("cp1252"),
    "decomposed accents": unicodedata.normalize("NFD", CLEAN.replace("Tromsø", "TROMSØ")),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "semicolons and decimal commas": "sep=;\n" + CLEAN.replace(",", ";").replace("112.5", "112,50"),
    "title": "Week 18, draft; do not send\nStation:,all\n\n" + CLEAN,
    "empty rows": CLEAN.replace("\nT2", "\n\n  \n,,,,\nT2") + ",,,,,,\n",
    "case and spaces": CLEAN.replace("EO 1", " eo\xa01 ")
    .replace("urgent", '"URGENT" ')
    .replace("id,", "ID ,"),
    "usual names": CLEAN.replace(HEADER, "Task ID,Spacecraft,Ground Station,AOS_UTC,Stop Time [GMT]"),
    "two files joined": CLEAN.replace("\nT2", "\n" + CLEAN.split("\n")[0] + "\nT2"),
    "exponent": CLEAN.replace("112.5", "1.125E+02"),
    "dashes for nothing": CLEAN.replace(",,\n", ",-,n/a\n"),
    "code fence": f"```csv\n{CLEAN}```\n",
}


@pytest.mark.parametrize("content", SAVED.values(), ids=SAVED)
def test_a_table_as_people_save_it_gives_the_same_tasks(content):
    assert tasks_of(content) == TASKS


def test_the_papers_chinese_terms_in_gb18030():
    table = """任务编号,卫星,地面站,任务类型,优先级,开始时间\uff08北京时间\uff09,结束时间\uff08北京时间\uff09
甲,EO 1,密云,数传与测控任务,紧急,2026年4月28日 10:10:30,2026/4/28 10:19
乙,EO 1,密云,单一测控,重要,2026/4/28 12:00,2026/4/28 12:08
丙,EO 1,密云,数传,普通,2026/4/28 14:00,2026/4/28 14:08
"""
    first, second, third = tasks_of(table.encode("gb18030"))
    assert first["downlink"] == first["ttc"] == window("02:10:30", "02:19:00")
    assert (first["id"], first["station"], first["priority"]) == ("甲", "密云", "urgent")
    assert (second["priority"], "downlink" in second, "ttc" in second) == ("important", False, True)
    assert ("priority" in third, "downlink" in third, "ttc" in third) == (False, True, False)


def test_a_detected_code_page_is_a_warning_and_another_must_be_stated():
    assert "read as cp1252" in said(imported(CLEAN.encode("cp1252")).warnings)[0]
    cyrillic = f"{HEADER}\nСеанс связи,EO 1,NORTH,{TIMES}".encode("cp1251")  # noqa: RUF001
    assert faults(imported, cyrillic)[0].startswith("tasks.csv, line 2: is not UTF-8")
    assert tasks_of(cyrillic, encoding="cp1251")[0]["id"] == "Сеанс связи"


def test_utf8_with_a_stray_byte_is_not_read_as_a_code_page():
    content = CLEAN.replace("T1", "Ærø").encode().replace(b"T2", b"T\xe9")
    assert faults(imported, content)[0].startswith("tasks.csv, line 3:")


def test_every_fault_has_its_row_and_column_whether_the_cell_or_the_plan_is_wrong():
    table = f"""Title

{HEADER},priority,antennas,min_duration_s,duration_s
A,EO 1,NORTH,soon,2026-04-28 02:19:00
B,EO 1,NROTH,{TIMES}
C,EO 1,NORTH,2026-04-28 03:00:00,2026-04-28 02:00:00
D,EO 1,NORTH,{TIMES},2
E,EO 1,NORTH,{TIMES},,n1;T1
B,EO 1,NORTH,{TIMES}
F,,NORTH,{TIMES}
G,EO 1,NORTH,{TIMES},,,300,200
H,EO 1,NORTH,{TIMES},,,,#REF!
I,EO 1,NORTH,{TIMES},,,,,spilled
"""
    assert sorted(
        fault.partition(": ")[0].removeprefix("tasks.csv, ") for fault in faults(imported, table)
    ) == [
        "row 10, column B (satellite)",
        "row 11, column H (min_duration_s)",
        "row 12, column I (duration_s)",
        "row 13",
        "row 4, column D (start (UTC))",
        "row 5, column C (station)",
        "row 6, column E (end (UTC))",
        "row 7, column F (priority)",
        "row 8, column G (antennas)",
        "row 9, column A (id)",
    ]


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        (f'{HEADER},notes\nA,EO 1,NORTH,{TIMES},"open\nB,EO 1,NORTH,{TIMES},x\n', "row 2: has a quote"),
        (f"{HEADER},AOS (UTC)\nA,EO 1,NORTH,{TIMES},2026-04-28 02:25", "column F (AOS (UTC)): means `start`"),
        (f"{HEADER},prio,priority\nA,EO 1,NORTH,{TIMES},low,high", "they differ"),
        ("id,satellite,station,start,finale\nA,B,C,D,E", "needs both a `start` and an `end`"),
        (f"id,bird,station,start (UTC),end (UTC)\nA,EO 1,NORTH,{TIMES}", "has no `satellite` column"),
        (f"{HEADER}\nA,EO 1,NORTH,{TIMES}\nB,EO 1,NORTH,soon,later\n", "row 3"),
        (f"{HEADER}\nA,EO 1,NORTH,{TIMES}\nB,,,{TIMES}\n", "row 3"),
        (f"{HEADER}\nA,EO 1,NORTH,{TIMES}"[:-3], "cut short"),
        (f"{HEADER}\nA,EO 1,NORTH,{TIMES}\nB,EO", "cut short"),
        (f"{HEADER},Duration (s)\nA,EO 1,NORTH,{TIMES},51", "cut short"),
        (f"{HEADER}\nA,EO 1,NORTH,46140.09,46140.10\n", "rounded to 864 s"),
        (f"{HEADER},setup\nA,EO 1,NORTH,{TIMES},5:00", "300 s or 18000 s"),
        (f"{HEADER},rates\nA,EO 1,NORTH,{TIMES},450450", "made one number"),
        (f"{HEADER};rates\nA;EO 1;NORTH;{TIMES};".replace(",", ";") + "450,45", "made one number"),
        (f"satellite,station,AOS (UTC),Duration\nEO 1,NORTH,{TIMES[:19]},8", "has no unit"),
        ('[{"name": "HOME", "lat": 48}]', "a list of records with 'name' and 'lat'"),
        (json.dumps([{"tle1": tle().splitlines()[1]}]), "holds orbits"),
        (f'{HEADER},duration_s\nA,EO 1,NORTH,{TIMES},"1,000"', "ambiguous"),
        (f"{HEADER},duration_s\nA,EO 1,NORTH,{TIMES},1.000".replace(",", ";"), "ambiguous"),
        (f'{HEADER},rates\nA,EO 1,NORTH,{TIMES},"75,75"', "semicolons between"),
        (f"{HEADER},rates\nA,EO 1,NORTH,{TIMES},450 450", "semicolons between"),
        (f"{HEADER},rates (baud)\nA,EO 1,NORTH,{TIMES},450", "unit that is not read"),
        (f"{HEADER},Duration\nA,EO 1,NORTH,{TIMES},300", "title the column duration_s"),
        (f"{HEADER}\nA,EO 1,NORTH,{TIMES}".replace("UTC", "GPS"), "time scale"),
        (f"{HEADER},pinned,pin_antenna\nA,EO 1,NORTH,{TIMES},no,N1", "says no"),
        (b"\xd0\xcf\x11\xe0 and so on", "not a readable workbook"),
        ("\n \n", "is empty"),
    ],
)
def test_refusals_name_their_cause(table, cause):
    assert cause in faults(imported, table)[0]


def test_times_with_no_offset_need_a_zone_which_is_asked_for_once():
    table = CLEAN.replace(" (UTC)", "")
    (fault,) = faults(imported, table)
    assert fault.startswith("tasks.csv, row 2, column D (start):") and "`timezone`" in fault
    assert tasks_of(table, timezone="Europe/Oslo")[0]["downlink"] == window("00:10:30", "00:19:00")
    assert tasks_of(CLEAN, timezone="Europe/Oslo") == TASKS


def test_day_and_month_order_is_stated_or_proved_but_never_guessed():
    table = f"{HEADER}\nA,EO 1,NORTH,03/04/2026 02:00,03/04/2026 02:09\n"
    assert "ambiguous" in faults(imported, table)[0]
    assert tasks_of(table, date_order="mdy")[0]["downlink"]["start"] == "2026-03-04T02:00:00Z"
    table += "B,EO 1,NORTH,13/04/2026 02:00,13/04/2026 02:09\n"
    assert tasks_of(table)[0]["downlink"]["start"] == "2026-04-03T02:00:00Z"
    assert "ambiguous" in faults(imported, table + "C,EO 1,NORTH,04/14/2026 02:00,04/14/2026 02:09")[0]


def test_a_date_column_with_times_of_day_that_cross_midnight():
    table = "satellite,station,Date (UTC),AOS,LOS\nEO 1,NORTH,2026-04-28,23:55:00,00:06:00\n"
    assert tasks_of(table)[0]["downlink"] == {"start": "2026-04-28T23:55:00Z", "end": "2026-04-29T00:06:00Z"}
    assert "before its start" in faults(imported, table.replace("00:06", "23:50"))[0]


@pytest.mark.parametrize(
    ("title", "cell", "duration_s"),
    [
        ("Duration (s)", "510", None),
        ("Duration (min)", "8", None),
        ("Duration", "8.5", None),
        ("Duration", "08:30", None),
        ("Duration", "0:08", None),
        ("Duration", "8m 30s", None),
        ("Duration", "0.005903", None),
        ("Duration", "about 8", None),
        ("duration_s", "511", None),
        ("duration_s", "8:30", None),
        ("duration_s", "5:00", 300),
        ("Duration (s)", "300", 300),
        ("Duration (min)", "5", 300),
        ("duration_s", "510", 510),
        ("duration_s", "0:05:00", 300),
        ("duration_s", "5 min", 300),
    ],
)
def test_a_duration_that_only_repeats_the_window_asks_for_nothing(title, cell, duration_s):
    assert tasks_of(f"{HEADER},{title}\nA,EO 1,NORTH,{TIMES},{cell}")[0].get("duration_s") == duration_s


def test_separate_windows_options_and_pins():
    table = f"""id,option,satellite,station,DL start,DL end,TT&C start,TT&C end,setup (min),pin_antenna
A,,EO 1,NORTH,{TIMES},2026-04-28 02:10:00,2026-04-28 02:19:30,2,n2
B,1,EO 1,NORTH,,,{TIMES},1,
B,2,EO 1,密云,{TIMES},,,,
"""
    first, second = tasks_of(table, timezone="UTC")
    pass_ = window("02:10:30", "02:19:00")
    assert (first["downlink"], first["ttc"]) == (pass_, window("02:10:00", "02:19:30"))
    assert (first["setup_s"], first["pin"], second["setup_s"]) == (120, {"antenna": "N2"}, 60)
    assert second["options"] == [{"station": "NORTH", "ttc": pass_}, {"station": "密云", "downlink": pass_}]
    assert "row 4, column D (station)" in faults(imported, table.replace("密云", "X"), timezone="UTC")[0]
    assert "row 4, column I" in faults(imported, table.replace(",,,,\n", ",,,3,\n"), timezone="UTC")[0]


def test_unknown_columns_and_added_satellites_are_reported():
    plan, warnings = imported(f"{HEADER},priorty\nA,NEW,NORTH,{TIMES},urgent\nB,new,密云,{TIMES},")
    assert [satellite.id for satellite in plan.satellites] == ["EO 1", "NEW"]
    assert said(warnings) == [
        "tasks.csv, row 1: not known, and ignored: column F (priorty)",
        "satellites: not in the resources, so added with the defaults: NEW",
    ]


def test_an_added_satellite_needs_rates_where_there_are_recorders():
    table = f"{HEADER}\nA,NEW,TAPED,{TIMES}\nB,OTHER,TAPED,{TIMES}"
    (fault,) = faults(imported, table)
    assert "`channel_rates_mbps`" in fault and fault.endswith("NEW and OTHER")
    assert imported(table, channel_rates_mbps="75,75").plan.satellites[-1].channel_rates_mbps == [75, 75]


def test_a_plan_among_the_files_supplies_the_stations_and_keeps_its_tasks():
    plan = """stations: [{id: NORTH, antennas: [{id: N1}]}]
satellites: [{id: EO 1}]
tasks: [{id: old, satellite: EO 1, station: NORTH,
  ttc: {start: 2026-04-28T09:00:00Z, end: 2026-04-28T09:05:00Z}}]
"""
    table = f"{HEADER}\nnew,EO 1,north,{TIMES}"
    assert [task["id"] for task in tasks_of(table, file(plan, "plan"), resources=None)] == ["new", "old"]
    assert [task["id"] for task in tasks_of(table, resources=file(plan, "plan"))] == ["new"]


def test_the_faults_of_all_files_come_together():
    found = faults(imported, file("Hello", "a.txt"), file(f"{HEADER}\nA,EO 1,X,{TIMES}", "b.csv"))
    assert [fault[:5] for fault in found] == ["a.txt", "b.csv"]


def test_empty_rows_and_cells_count_towards_the_size_limit():
    for padding in ("\n" * 2000, "," * 20_000):
        found = faults(
            import_files, [file(CLEAN + padding)], RESOURCES, ImportOptions(), Limits(max_bytes=100_000)
        )
        assert "size limit" in found[0]
