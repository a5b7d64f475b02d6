"""A provider's list of contacts, when it is first read and when it is issued again."""

import pytest

from passplan.domain.validation.plans import dump_plan, parse_plan
from passplan.formats import File, ImportOptions, update_from_files
from tests.formats.support import RESOURCES, faults, file, imported, said, tasks_of, window
from tests.formats.test_sites import saved_again

LIST = (
    "Contact ID,Satellite,Ground station,Start (UTC),End (UTC),Max elevation,Status\n"
    "C-1,EO 1,NORTH,2026-04-28 02:10,2026-04-28 02:20,41.2,Scheduled\n"
    "C-2,EO 1,NORTH,2026-04-28 03:50,2026-04-28 04:00,12,AWS_CANCELLED\n"
    "C-3,EO 1,NORTH,2026-04-28 05:30,2026-04-28 05:40,7.5,Available\n"
)
GPREDICT = (
    "Upcoming passes for EO 1\nObserver: NORTH, On the hill\nLAT:68.00 LON:21.00\n"
    "------------------------------------------------------------\n"
    " AOS                  LOS                  Duration  Max El\n"
    "------------------------------------------------------------\n"
    " 2026/04/28 02:10:30  2026/04/28 02:19:00  00:08:30   41.20\n"
)
PASSES = "Satellite,Station,AOS (UTC),LOS (UTC)\n"
STORING = parse_plan(
    dump_plan(RESOURCES)
    | {"satellites": [{"id": "EO 1", "channel_rates_mbps": [300], "storage": {"capacity_gbit": 400}}]}
)


def passes(*spans):
    return PASSES + "".join(f"EO 1,NORTH,2026-04-28 {start},2026-04-28 {end}\n" for start, end in spans)


def reissued(plan, text):
    return update_from_files([file(text)], plan, ImportOptions())


@pytest.mark.parametrize("table", saved_again({"list.csv": LIST}))
def test_a_list_keeps_its_ids_peaks_and_statuses_and_no_cancelled_row(table):
    result = imported(table)
    assert [(task.id.upper(), task.peak_elevation_deg, task.requested) for task in result.plan.tasks] == [
        ("C-1", 41.2, True),
        ("C-3", 7.5, False),
    ]
    assert "list.csv: cancelled or failed, so left out: c-2" in map(str.lower, said(result.warnings))


def test_a_status_that_is_not_known_is_named_and_refuses_nothing():
    result = imported(LIST.replace("Available", "Amber"))
    assert [task.id for task in result.plan.tasks] == ["C-1", "C-3"]
    assert any("Amber" in warning for warning in said(result.warnings))


@pytest.mark.parametrize("text", [GPREDICT, GPREDICT.replace("\n", "\r\n"), GPREDICT.upper()])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_list_of_gpredict(text, encoding):
    [task] = tasks_of(File("passes.txt", text.encode(encoding)), timezone="UTC")
    assert (task["downlink"], task["peak_elevation_deg"]) == (window("02:10:30", "02:19:00"), 41.2)
    assert (task["satellite"], task["station"]) == ("EO 1", "NORTH")


def test_an_option_says_what_any_title_means():
    table = "Bird,Dish site,Up (UTC),Down (UTC),Priority\nEO 1,NORTH,2026-04-28 02:10,2026-04-28 02:20,7\n"
    column = ["bird=satellite", "Dish site=station", "Up=start", "Down (UTC)=end", "Priority=ignore"]
    [task] = tasks_of(table, column=column)
    assert (task["satellite"], task["downlink"]) == ("EO 1", window("02:10:00", "02:20:00"))
    assert "no table has a column titled 'Fish'" in faults(imported, table, column=[*column, "Fish=id"])[0]
    assert "'colour' is no field" in faults(imported, table, column=[*column, "Bird=colour"])[0]


@pytest.mark.parametrize(("title", "cell"), [("Array", "VLA"), ("Array", "3"), ("Parts", "nose; tail")])
def test_a_column_that_only_shares_its_title_with_a_field_is_ignored(title, cell):
    table = passes(("02:10", "02:20")).replace("(UTC)\n", f"(UTC),{title}\n").replace("20\n", f"20,{cell}\n")
    for resources in (RESOURCES, None):
        result = imported(table, resources=resources)
        assert result.plan.tasks == imported(passes(("02:10", "02:20")), resources=resources).plan.tasks
        assert any(title in warning for warning in said(result.warnings))


def test_a_list_that_is_issued_again_moves_drops_and_adds_passes_and_keeps_the_edits():
    document = dump_plan(imported(passes(("02:10", "02:20"), ("03:50", "04:00"), ("09:00", "09:10"))).plan)
    document["tasks"][0] |= {"priority": "important", "pin": {"antenna": "N2"}}
    again = passes(("02:10:20", "02:20:20"), ("05:30", "05:40"))
    plan, _, _ = reissued(parse_plan(document), again)
    tasks = sorted(dump_plan(plan)["tasks"], key=lambda task: task["downlink"]["start"])
    assert tasks[0] == document["tasks"][0] | {"downlink": window("02:10:20", "02:20:20")}
    assert [task["downlink"]["start"][11:16] for task in tasks] == ["02:10", "05:30", "09:00"]
    assert reissued(plan, again)[0] == plan


def test_a_row_that_is_cancelled_in_a_new_issue_leaves_the_plan():
    plan, _, _ = reissued(imported(LIST).plan, LIST.replace("Scheduled", "Cancelled"))
    assert [task.id for task in plan.tasks] == ["C-3"]


@pytest.mark.parametrize(
    "columns", ["End (UTC),Rate (MB/s)\n{},2026-04-28 00:04,62.5", "Duration,Size (GB)\n{},4 min,15"]
)
def test_acquisitions_that_are_issued_again_are_doubled_only_with_a_warning(columns):
    table = "Satellite,Start (UTC)," + columns.format("EO 1,2026-04-28 00:00") + "\n"
    first = imported(table, resources=STORING).plan
    acquisition = window("00:00:00", "00:04:00") | {"rate_mbps": 500}
    assert dump_plan(first)["satellites"][0]["storage"]["acquisitions"] == [acquisition]
    again = table.replace("00:00", "00:01")
    assert "overlaps 1 acquisition" in said(imported(again, resources=first).warnings)[0]
    [kept] = reissued(first, again)[0].satellites[0].storage.acquisitions
    assert kept.start == first.satellites[0].storage.acquisitions[0].start + 60
