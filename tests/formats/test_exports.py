import csv
import io
import json
from xml.etree import ElementTree

import pytest
from icalendar import Calendar

from passplan.domain.explain.report import report
from passplan.domain.schedule.model import Convergence, Proof, Schedule, SolverRun
from passplan.formats import File, Filters, export_format_of, export_schedule, read_schedule
from tests.formats.support import faults, imported
from tests.support.builders import booking, option, plan, satellite, station, task

ODD = "密云, <b>\x07;\n"
PLAN = plan(
    task("=1+1", (0, 600), setup_s=60, teardown_s=30),
    task("lost", options=[option((100, 500)), option((100, 500), station="FAR")]),
    task(ODD, ttc=(0, 900), station="FAR", satellite="OTHER"),
    stations=[station(recorders=["R1"]), station("FAR", ["B1"])],
    satellites=[satellite(), satellite("OTHER")],
)
BOOKINGS = [booking("=1+1", 0, 600, recorder="R1"), booking(ODD, 0, 900, "B1")]


def exported(format, bookings=BOOKINGS, of=PLAN, **filters):
    found = report(of, bookings, None)
    schedule = Schedule(
        **found._asdict(),
        bound=found.score,
        optimal=False,
        proof=Proof(groups=1, groups_proved=0, tasks=3, tasks_proved=0),
        solver=SolverRun(algorithm="swarm", seed=1, seconds=0),
        convergence=Convergence(converged_at=0, iterations=0, history=[]),
    )
    return export_schedule(schedule, of, format, Filters(**filters))


def csv_rows(**filters):
    return list(csv.reader(io.StringIO(exported("csv", **filters).decode("utf-8-sig"), newline="")))


def events(*arguments):
    return Calendar.from_ical(exported("ics", *arguments)).walk("VEVENT")


def test_csv_has_a_row_for_each_task_and_no_formula():
    assert [row[:8] for row in csv_rows()] == [
        ["task", "status", "satellite", "station", "antenna", "recorder", "start", "end"],
        ["'=1+1", "scheduled", "SAT", "GS", "A1", "R1", "2026-06-02T00:00:00Z", "2026-06-02T00:10:00Z"],
        [ODD, "scheduled", "OTHER", "FAR", "B1", "", "2026-06-02T00:00:00Z", "2026-06-02T00:15:00Z"],
        ["lost", "unscheduled", "SAT", "GS; FAR", "", "", "", ""],
    ]
    assert not any(cell.startswith("=") for row in csv_rows() for cell in row)


def test_csv_has_a_byte_order_mark_only_when_excel_needs_one():
    assert exported("csv").startswith(b"\xef\xbb\xbftask,")
    assert exported("csv", antennas=["A1"]).startswith(b"task,")


@pytest.mark.parametrize(
    ("filters", "tasks"),
    [
        ({"stations": ["FAR"]}, [ODD, "lost"]),
        ({"antennas": ["A1", "B1"]}, ["'=1+1", ODD]),
        ({"satellites": ["SAT"]}, ["'=1+1", "lost"]),
        ({"satellites": ["OTHER"], "stations": ["GS"]}, []),
    ],
)
def test_filters(filters, tasks):
    assert [row[0] for row in csv_rows(**filters)[1:]] == tasks


def test_json_is_filtered_too_and_an_unknown_id_is_refused():
    assert [contact["task"] for contact in json.loads(exported("json", stations=["GS"]))["contacts"]] == [
        "=1+1"
    ]
    assert faults(exported, "ics", antennas=["GS"]) == ["antenna: the plan has no antenna 'GS'"]


def test_icalendar_has_an_event_for_each_contact():
    first, second = events()
    assert (first.start.isoformat(), first.duration.seconds) == ("2026-06-02T00:00:00+00:00", 600)
    assert (first["summary"], first["location"]) == ("SAT downlink on A1", "GS")
    assert "Task: 密云, <b>\ufffd;" in second["description"]


def test_a_uid_survives_a_replan_but_not_the_reuse_of_an_id_on_another_day():
    def uid(start, antenna):
        replanned = plan(task("T1", (start, start + 600)), stations=[station(antennas=["A1", "A2"])])
        return events([booking("T1", start, start + 600, antenna)], replanned)[0]["uid"]

    assert uid(0, "A1") == uid(4, "A2") != uid(86_400, "A1")


def test_ccsds_has_an_activity_for_each_contact():
    root = ElementTree.fromstring(exported("ccsds"))
    first, second = root.iterfind(".//{urn:ccsds:schema:cssm:1.0.0}scheduledActivity")
    assert first.attrib == {
        "scheduledActivityId": "=1+1",
        "activityStatus": "COMMITTED",
        "siteRef": "GS",
        "apertureRef": "A1",
        "beginningOfActivity": "2026-152T23:59:00Z",
        "beginningOfTrack": "2026-153T00:00:00Z",
        "endOfTrack": "2026-153T00:10:00Z",
        "endOfActivity": "2026-153T00:10:30Z",
    }
    assert [each.get("serviceType") for each in second.iterfind("{*}serviceInfo")] == [
        "TELEMETRY",
        "TELECOMMAND",
    ]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("format", ["ccsds", "ics"])
def test_an_export_comes_back_as_a_schedule_and_as_tasks(format, encoding):
    of = plan(task("T1", (0, 600)), task("Höhe, 2", ttc=(700, 900)), stations=[station(recorders=["R1"])])
    bookings = [booking("T1", 0, 600, recorder="R1"), booking("Höhe, 2", 700, 900)]
    data = exported(format, bookings, of).decode().encode(encoding)
    contacts = read_schedule(data, "back", plan=of)["contacts"]
    assert [(row["task"], row["antenna"], row.get("recorder")) for row in contacts] == [
        ("T1", "A1", "R1"),
        ("Höhe, 2", "A1", None),
    ]
    tasks = imported(File("back", data), resources=None).plan.tasks
    assert [(each.id, each.satellite, each.station, each.span, bool(each.ttc)) for each in tasks] == [
        (each.task, "SAT", "GS", (each.start, each.end), each.recorder is None) for each in bookings
    ]


def test_a_row_whose_station_was_edited_gets_a_warning():
    warnings = []
    read_schedule(exported("csv").replace(b",GS,A1,", b",FAR,A1,"), "a.csv", plan=PLAN, warn=warnings.append)
    assert "says 'FAR', but the antenna A1 is of GS" in warnings[0].message


def test_the_extension_picks_the_format():
    assert [export_format_of(name) for name in ("a.JSON", "a.csv", "a.ics", "a.xml")] == [
        "json",
        "csv",
        "ics",
        "ccsds",
    ]
    assert ".json, .csv, .ics, .xml" in faults(export_format_of, "a.xlsx")[0]
