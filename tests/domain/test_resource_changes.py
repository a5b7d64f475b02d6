"""The changes to a plan that are about more than its tasks."""

import pytest

from passplan.domain.derive.plans import derive_plan
from passplan.domain.errors import InvalidInputError
from passplan.domain.validation.plans import dump_plan
from tests.support.builders import antenna, at, option, plan, satellite, station, task, window

PLAN = plan(
    task("both", options=[option((0, 99)), option((0, 99), station="FAR")]),
    task("far", (0, 99), station="FAR"),
    task("other", (0, 99), satellite="OTHER"),
    stations=[
        station(antennas=[antenna(outages=[window(200, 300), window(500, 600)])]),
        station("FAR", ["F1"]),
    ],
    satellites=[satellite(antenna_ranks={"A1": 1, "F1": 2}), satellite("OTHER")],
    antenna_switch_s=5,
    min_downlink_s=9,
)


def derived(**changes):
    return dump_plan(derive_plan(PLAN, changes))


@pytest.mark.parametrize(
    ("changes", "left"),
    [
        ({"end_outages": [{"antenna": "A1", "end": at(250)}]}, [(200, 250), (500, 600)]),
        ({"end_outages": [{"antenna": "A1", "start": at(500), "end": at(0)}]}, [(200, 300)]),
        ({"remove_outages": [{"antenna": "A1", **window(200, 300)}]}, [(500, 600)]),
        ({"set_stations": [station(antennas=["A1", "A2"])]}, [(200, 300), (500, 600)]),
        ({"set_stations": [station(antennas=[antenna(outages=[])])]}, []),
    ],
)
def test_outages_stay_unless_a_change_names_them(changes, left):
    assert derived(**changes)["stations"][0]["antennas"][0].get("outages", []) == [
        window(*each) for each in left
    ]


def test_what_needs_a_removed_station_or_satellite_goes_with_it():
    document = derived(remove_stations=["FAR"], remove_satellites=["OTHER"])
    assert document["tasks"] == [task("both", options=[option((0, 99))])]
    assert document["satellites"] == [satellite(antenna_ranks={"A1": 1})]


def test_rules_are_set_and_removed_one_by_one():
    rules = derived(set_rules={"objective": "time"}, remove_rules=["min_downlink_s"])["rules"]
    assert rules == {"antenna_switch_s": 5, "objective": "time"}


def test_a_failed_contact_takes_its_option_with_it():
    tasks = derived(failed_contacts=[{"task": "both", "option": 1}, {"task": "far"}])["tasks"]
    assert [len(each.get("options", [])) for each in tasks] == [1, 0]


def test_faults_point_into_the_changes():
    changes = {
        "set_satellites": [satellite("NEW", antenna_ranks={"A9": 1})],
        "remove_stations": ["NONE"],
        "remove_outages": [{"antenna": "A1", "start": at(201)}],
        "end_outages": [{"antenna": "A1"}],
    }
    with pytest.raises(InvalidInputError) as refusal:
        derive_plan(PLAN, changes)
    assert [each.path for each in refusal.value.faults] == [
        "remove_stations[0]",
        "remove_outages[0]",
        "end_outages[0].end",
        "set_satellites[0].antenna_ranks.A9",
    ]
