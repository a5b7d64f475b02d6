"""Goals, bands, prices, parts and storage in files."""

import re

import pytest

from passplan.domain.errors import InvalidInputError
from passplan.domain.options import SolveOptions
from passplan.formats import File, ImportOptions, import_files, plan_writer, read_plan
from passplan.formats.exports.schedules import export_schedule
from passplan.solver import solve
from tests.support.builders import at, plan, satellite, task
from tests.support.random_goals import random_goal_plan, random_split_plan, random_storage_plan


@pytest.mark.parametrize("name", ["plan.yaml", "plan.xlsx"])
@pytest.mark.parametrize("random_plan", [random_goal_plan, random_split_plan, random_storage_plan])
def test_random_plans_come_back_whole(name, random_plan):
    for seed in range(8):
        day = random_plan(seed)
        assert read_plan(plan_writer(name)(day), name) == day, seed


def test_an_import_keeps_goals_that_name_a_satellite_of_the_table():
    resources = (
        b"stations: [{id: GS, antennas: [{id: A1}]}]\ngoals: [{id: 7, satellites: [NEW], wants: {share: 1}}]"
    )
    table = f"satellite,station,start,end,downlink_band\nNEW,GS,{at(0)},{at(60)},X".encode()
    day, _ = import_files([File("t.csv", table)], File("r.yaml", resources), ImportOptions())
    assert (day.goals[0].id, day.tasks[0].downlink_band) == ("7", "X")
    with pytest.raises(InvalidInputError, match=r"goals\[0\].satellites\[0\]: the plan has no satellite"):
        import_files(
            [File("t.csv", table)], File("r.yaml", resources.replace(b"NEW", b"OLD")), ImportOptions()
        )


def test_ccsds_gives_each_service_its_band():
    day = plan(task("T", (0, 60), (0, 60)), satellites=[satellite(downlink_band="ku", ttc_band="S")])
    text = export_schedule(solve(day, SolveOptions()), day, "ccsds").decode()
    services = re.findall(r'serviceType="(\w+)" frequencyBand="(.+?)"', text)
    assert services == [("TELEMETRY", "Ku"), ("TELEMETRY", "S-NE"), ("TELECOMMAND", "S-NE")]
