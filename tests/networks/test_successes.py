"""A contact that is reported as succeeded changes in the log, and nowhere else."""

import pytest

from tests.networks.support import told
from tests.service.samples import on_both_databases
from tests.support.builders import option, plan_document, satellite, station, task, window

NOW = 500 * 365 * 86_400  # Ahead of the clock, so that every key shares this time.


@pytest.fixture
def desk(desk):
    options = [option((NOW + 1000, NOW + 1300)), option((NOW + 2000, NOW + 2300), station="FAR")]
    tasks = [
        task("whole", (NOW + 100, NOW + 700), satellite="OTHER", min_duration_s=60),
        task("split", options=options, duration_s=600, max_parts=2, min_part_s=300),
    ]
    stations, fleet = [station(), station("FAR", ["B1"])], [satellite(), satellite("OTHER")]
    desk.put(plan_document(*tasks, stations=stations, satellites=fleet), NOW)
    return desk


def outcomes(desk):
    return [row["outcome"] for row in desk.get("/log")["items"]]


@on_both_databases
def test_a_success_lasts_through_a_cut_and_going_back_but_not_through_a_failure(desk):
    revision = desk.change(NOW + 200, succeeded_contacts=[{"task": "whole"}])
    assert (told(revision), revision["asked"]["succeeded_contacts"][0]["task"]) == ([], "whole")
    desk.change(NOW + 300, add_outages=[{"antenna": "A1", **window(NOW + 400, NOW + 900)}])
    desk.change(NOW + 1500, revert_to=1, succeeded_contacts=[{"task": "split"}])
    desk.change(NOW + 3000)
    assert outcomes(desk) == ["succeeded", "succeeded", "assumed"]
    desk.change(NOW + 3000, failed_contacts=[{"task": "whole"}])
    assert outcomes(desk) == ["failed", "succeeded", "assumed"]
    assert "has not failed" in desk.change(NOW + 3000, 422, succeeded_contacts=[{"task": "whole"}])["detail"]


def test_a_success_needs_a_contact_that_has_begun_and_no_word_of_its_failure(desk):
    for report in ({"task": "whole"}, {"task": "unknown"}):
        assert "that has begun" in desk.change(NOW + 100, 422, succeeded_contacts=[report])["detail"]
    first, second = ({"task": "split", "part": part} for part in (0, 1))
    both = desk.change(NOW + 3000, 422, succeeded_contacts=[{"task": "split"}], failed_contacts=[first])
    assert "also in failed_contacts" in both["detail"]
    desk.change(NOW + 3000, succeeded_contacts=[second], failed_contacts=[first])
    assert outcomes(desk) == ["assumed", "failed", "succeeded"]


def test_a_station_and_a_mission_report_only_their_own(desk):
    desk.change(NOW + 3000)
    far, mission = (
        desk.with_key(role="station", station="FAR"),
        desk.with_key(role="mission", mission="OTHER"),
    )
    for reporter, name in ((far, "whole"), (far, "split"), (mission, "split"), (mission, "unknown")):
        reporter.change(None, 403, succeeded_contacts=[{"task": name}])
    far.change(None, succeeded_contacts=[{"task": "split", "part": 1}])
    mission.change(None, succeeded_contacts=[{"task": "whole"}])
    assert outcomes(desk) == ["succeeded", "assumed", "succeeded"]
