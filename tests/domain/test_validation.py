import json
import pickle
from copy import deepcopy
from random import Random

import pytest

from passplan.domain.errors import InvalidInputError
from passplan.domain.validation.plans import dump_plan, parse_plan
from passplan.examples import example_plan, small_plan
from tests.support.builders import (
    T0,
    antenna,
    at,
    option,
    plan,
    plan_document,
    satellite,
    station,
    task,
    window,
)
from tests.support.random_plans import random_document, random_plan


def faults(document):
    with pytest.raises(InvalidInputError) as refusal:
        parse_plan(document)
    return {fault.path: fault.message for fault in refusal.value.faults}


def with_window(start, end):
    return task("a") | {"downlink": {"start": start, "end": end}}


@pytest.mark.parametrize(
    ("row", "path", "message"),
    [
        (task("a", (0, 9), colour="red"), ".colour", "unknown field 'colour'"),
        (task("a", (9, 0)), ".downlink", "end is before its start"),
        (with_window("2026-06-02T00:00:00", at(9)), ".downlink.start", "no UTC offset"),
        (with_window("2026-02-30T00:00:00Z", at(9)), ".downlink.start", "not a real time"),
        (with_window("1900-01-01T00:00:00+01:00", at(9)), ".downlink.start", "years"),
        (with_window(T0, at(9)), ".downlink.start", "RFC 3339"),
        (task("a"), "", "needs a downlink window"),
        (task("a", (0, 9), station=None), ".station", "required"),
        (task("a", (0, 9), station="GSS"), ".station", "no station with this id; did you mean 'GS'?"),
        (task("a", (0, 9), satellite="X"), ".satellite", "no satellite"),
        (task("a", (0, 9), antennas=["B1"]), ".antennas[0]", "is at 'FAR', not at 'GS'"),
        (task("a", (0, 9), antennas=[]), ".antennas", "must not be empty"),
        (task("a", options=[]), ".options", "must not be empty"),
        (task("a", options=[option((0, 9))], station="GS"), ".station", "beside options"),
        (
            task("a", options=[option((0, 9)), option((0, 9), antennas=["Z"])]),
            ".options[1].antennas[0]",
            "no ant",
        ),
        (task("a", (0, 9), duration_s=3, min_duration_s=4), ".min_duration_s", "above duration_s"),
        (task("a", (0, 9), (0, 9), duration_s=3), ".duration_s", "combined"),
        (task("a", options=[option((0, 9), (0, 9))], min_duration_s=3), ".min_duration_s", "combined"),
        (task("a", (0, 9), duration_s=1.5), ".duration_s", "whole number"),
        (task("a", (0, 9), setup_s=True), ".setup_s", "number"),
        (task("a", (0, 9), channel_rates_mbps=[float("nan")]), ".channel_rates_mbps[0]", "finite"),
        (task("a", (0, 9), station="FAR", satellite="MUTE"), ".channel_rates_mbps", "'FAR' has recorders"),
        (task("a", (0, 9), pin={"recorder": "R9"}), ".pin.recorder", "no recorder"),
        (task("a", (0, 9), pin=window(5, 4)), ".pin", "end is before its start"),
        (task("\ud800", (0, 9)), ".id", "Unicode"),
    ],
)
def test_a_faulty_task_is_refused_by_its_path(row, path, message):
    stations, satellites = [station(), station("FAR", ["B1"], ["R1"])], [satellite(), {"id": "MUTE"}]
    [(found_path, found)] = faults(plan_document(row, stations=stations, satellites=satellites)).items()
    assert found_path == "tasks[0]" + path
    assert message in found


def test_faulty_equipment_is_refused_by_its_path():
    stations = [station(latitude_deg=1), station(antennas=[antenna(outages=[window(5, 0)])])]
    satellites = [satellite(antenna_ranks={"A1": 0}), satellite(recorder_ranks={"R1": 1})]
    assert set(faults(plan_document(stations=stations, satellites=satellites))) == {
        "stations[0].longitude_deg",
        "stations[1].id",
        "stations[1].antennas[0].id",
        "stations[1].antennas[0].outages[0]",
        "satellites[0].antenna_ranks.A1",
        "satellites[1].id",
        "satellites[1].recorder_ranks.R1",
    }


def test_faults_of_shape_reference_and_pins_come_in_one_list():
    tasks = task("a", (9, 0), satellite="X"), "text", task("a", (0, 9)), task("b", (0, 9), pin={})
    found = faults(plan_document(*tasks, task("c", (0, 9), pin={})) | {"nmae": "x"})
    assert list(found) == [
        "nmae",
        "tasks[0].downlink",
        "tasks[0].satellite",
        "tasks[1]",
        "tasks[2].id",
        "tasks[4].pin",
    ]


def test_a_missing_list_is_one_fault_not_one_for_each_reference():
    assert list(faults(plan_document(task("a", (0, 9))) | {"satellites": None})) == ["satellites"]


def test_windows_round_inwards_and_outages_outwards():
    span = {"start": "2026-06-02T08:00:00.2+08:00", "end": "2026-06-02T00:00:09.9Z"}
    day = plan(
        task("a") | {"ttc": span}, stations=[station(antennas=[antenna(outages=[span, window(3, 3)])])]
    )
    [outage] = day.stations[0].antennas[0].outages
    assert (day.tasks[0].ttc.start, day.tasks[0].ttc.end) == (T0 + 1, T0 + 9)
    assert (outage.start, outage.end) == (T0, T0 + 10)


def test_a_window_that_rounding_leaves_empty_is_accepted_and_round_trips():
    day = plan(with_window("2026-06-02T00:00:00.2Z", "2026-06-02T00:00:00.8Z"))
    assert day.tasks[0].downlink.start == day.tasks[0].downlink.end
    assert parse_plan(dump_plan(day)) == day


def test_a_leap_second_counts_as_the_next_second():
    assert plan(with_window("2026-06-01T23:59:60Z", at(9))).tasks[0].downlink.start == T0


def test_null_is_the_same_as_leaving_a_field_out():
    nulls = task("a", (0, 9)) | dict.fromkeys(["priority", "options", "pin", "setup_s", "ttc"])
    assert plan(nulls, min_downlink_s=None) == plan(task("a", (0, 9)))


def test_a_plan_survives_being_stored():
    for day in [plan(), parse_plan(example_plan()), parse_plan(small_plan()), *map(random_plan, range(60))]:
        assert parse_plan(json.loads(json.dumps(dump_plan(day)))) == day
        assert parse_plan(json.loads(day.model_dump_json())) == day


def test_any_damage_gives_faults_that_can_be_sent_and_never_a_crash():
    junk = [
        None,
        True,
        -1,
        10**400,
        1e999,
        "",
        "G0",
        "\ud800",
        [],
        [[]],
        [{}],
        {},
        {"": 1},
        {1: 2},
        {"\ud800": 1},
    ]
    refused = 0
    for seed in range(1200):
        rng = Random(seed)
        document = holder = {"plan": random_document(rng, pins=0.3, tasks=2)}
        while True:
            key = rng.choice(list(holder) if isinstance(holder, dict) else range(len(holder)))
            if not (isinstance(holder[key], dict | list) and holder[key] and rng.random() < 0.85):
                break
            holder = holder[key]
        holder[key] = deepcopy(rng.choice(junk))
        try:
            parse_plan(document["plan"]).model_dump_json()
        except InvalidInputError as error:
            refused += 1
            assert all(json.loads(fault.model_dump_json())["message"] for fault in error.faults)
            assert pickle.loads(pickle.dumps(error)).faults == error.faults
    assert refused > 900
