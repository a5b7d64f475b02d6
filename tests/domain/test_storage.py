"""Storage on board: what is refused, and what a schedule says of it."""

from random import Random

import pytest

from passplan.domain.booking import Booking
from passplan.domain.derive.plans import derive_plan
from passplan.domain.errors import InvalidInputError
from passplan.domain.explain.report import report
from passplan.domain.occupancy.rulebook import Rulebook
from passplan.domain.storage.stores import Stores
from passplan.domain.validation.plans import dump_plan
from passplan.formats import File, ImportOptions, import_files
from tests.support.builders import at, booking, plan, satellite, station, task, window
from tests.support.random_goals import random_storage_plan

# It fills at 0.2 Gbit/s from 0 to 100, so it is full at 40. A downlink takes 0.1 Gbit/s.
STORAGE = {"capacity_gbit": 10, "initial_gbit": 2, "acquisitions": [window(0, 100, rate_mbps=200)]}


@pytest.mark.parametrize(
    ("fields", "path"),
    [
        (
            {"satellites": [satellite(storage={"capacity_gbit": 1, "initial_gbit": 2})]},
            "satellites[0].storage.initial_gbit",
        ),
        ({"satellites": [{"id": "SAT", "storage": STORAGE}]}, "tasks[0].channel_rates_mbps"),
        ({"objective": "data"}, "rules.objective"),
        (
            {
                "satellites": [
                    satellite(storage=STORAGE | {"acquisitions": [window(0, 10**5, rate_mbps=1e9)]})
                ]
            },
            "satellites[0].storage",
        ),
    ],
)
def test_bad_storage_is_refused_at_its_field(fields, path):
    with pytest.raises(InvalidInputError) as refusal:
        plan(task("T", (0, 60)), **fields)
    assert [fault.path for fault in refusal.value.faults] == [path]


def test_a_schedule_says_how_the_storage_fared_whatever_the_objective():
    day = plan(task("T", (200, 260)), satellites=[satellite(storage=STORAGE)])
    findings = report(day, [booking("T", 200, 260)], None)
    result = findings.storage[0].model_dump(mode="json")
    assert [result[f"{key}_gbit"] for key in ("acquired", "brought_down", "lost", "left")] == [20, 6, 12, 4]
    assert result["full"] == [window(40, 200, lost_gbit=12)]
    # The first 2 Gbit wait 200 to 220 s. The next 4 came from 0 to 20, and go from 220 to 260.
    assert (result["mean_latency_s"], result["worst_latency_s"]) == (round((2 * 210 + 4 * 230) / 6), 240)
    assert findings.contacts[0].volume_gbit == 6 and findings.score.data_gbit is None


def test_downlinks_that_overlap_count_once_at_the_fastest_rate():
    tasks = task("slow", (100, 140)), task("fast", (120, 130), station="FAR", channel_rates_mbps=[100, 200])
    day = plan(
        *tasks,
        satellites=[satellite(storage=STORAGE)],
        stations=[station(), station("FAR", ["B1"])],
        objective="data",
    )
    findings = report(day, [booking("slow", 100, 140), booking("fast", 120, 130, "B1")], None)
    assert [row.volume_gbit for row in findings.contacts] == [3, 3] and findings.score.data_gbit == 6


def test_a_pass_is_not_needed_just_when_no_more_would_come_down_with_it():
    for seed in range(200):
        day = random_storage_plan(seed, pins=False, tasks=3)
        book, rng = Rulebook(day), Random(seed)
        contacts = [
            (terms, Booking(row.id, 0, "", None, terms.start, terms.end))
            for row in day.tasks
            if (terms := book.terms(row, 0)).longest_s
        ]
        if contacts:
            terms, _ = new = contacts.pop(rng.randrange(len(contacts)))
            before, after = Stores(book, contacts), Stores(book, [*contacts, new])
            sent = [
                sum(flow.sent for flows in each.flows.values() for flow in flows) for each in (before, after)
            ]
            assert before.would_gain(terms, terms.start, terms.end) == (sent[1] > sent[0]), seed


def test_changes_add_and_remove_acquisitions_and_correct_the_amount():
    day = plan(satellites=[satellite(storage=STORAGE)])
    changes = {
        "remove_acquisitions": [{"satellite": "SAT", "start": at(0)}],
        "add_acquisitions": [window(50, 90, satellite="SAT", rate_mbps=1)],
        "set_on_board": [{"satellite": "SAT", "gbit": 7, "at": at(60)}],
    }
    assert dump_plan(derive_plan(day, changes))["satellites"][0]["storage"] == {
        "capacity_gbit": 10,
        "initial_gbit": 7,
        "initial_at": at(60),
        "acquisitions": [window(60, 90, rate_mbps=1)],
    }
    with pytest.raises(InvalidInputError, match=r"set_on_board\[0\].gbit: is more than fits"):
        derive_plan(day, {"set_on_board": [{"satellite": "SAT", "gbit": 11, "at": at(0)}]})


def test_a_table_of_acquisitions_joins_the_storage_once():
    resources = plan(satellites=[satellite(storage=STORAGE)])
    rows = "".join(f"sat,{at(start)},{at(start + 100)},200\n" for start in (0, 500))
    files = [
        File("passes.csv", f"satellite,station,start,end\nSAT,GS,{at(0)},{at(60)}".encode()),
        File("images.csv", f"Satellite,Start,End,Rate (Mbps)\n{rows}".encode()),
    ]
    day, warnings = import_files(files, resources, ImportOptions())
    assert (len(day.tasks), len(day.satellites[0].storage.acquisitions), warnings) == (1, 2, [])
    with pytest.raises(InvalidInputError, match=r"images.csv.*OTHER. has no storage"):
        import_files(
            [File("images.csv", files[1].data.replace(b"sat,", b"OTHER,"))], resources, ImportOptions()
        )
