"""Each revision says what was asked, also when no contact moved."""

from tests.networks.support import told
from tests.support.builders import at, goal, plan_document, station, task, window

PLAN = plan_document(task("T", (1000, 1500)), stations=[station(), station("FAR", ["B1"])])
WIND = {"antenna": "B1", **window(100, 5000), "reason": "Wind"}


def what(revision):
    return {name: value for name, value in revision["asked"].items() if name != "stability"}


def test_a_change_that_moves_nothing_is_told_and_so_is_what_going_back_undoes(desk):
    assert what(desk.put(PLAN, lead_s=60)) == {
        "kind": "plan",
        "settings": {"lead_s": 60},
        "add_tasks": ["T"],
        "set_stations": ["FAR", "GS"],
        "set_satellites": ["SAT"],
    }
    revision = desk.change(add_outages=[WIND], set_goals=[goal(limits={"contacts": 9})])
    assert told(revision) == [] and revision["asked"]["set_goals"][0]["limits"]["contacts"] == 9
    assert revision["asked"]["add_outages"] == [WIND | {"station": "FAR"}]
    assert what(desk.change(200, end_outages=[{"antenna": "B1"}])) == {
        "kind": "changes",
        "end_outages": [WIND | {"station": "FAR", "end": at(200)}],
    }
    assert what(desk.change(200, revert_to=1)) == {"kind": "changes", "revert_to": 1, "remove_goals": ["G"]}


def test_of_what_others_asked_a_station_sees_its_outages_and_a_mission_nothing(desk):
    desk.put(PLAN)
    desk.change(add_outages=[WIND], remove_tasks=["T"])
    far, near = (desk.with_key(role="station", station=name) for name in ("FAR", "GS"))
    assert what(far.get("/revisions/2")) == {"kind": "changes", "add_outages": [WIND | {"station": "FAR"}]}
    assert near.get("/revisions/2")["asked"] is None
    assert desk.with_key(role="mission", mission="SAT").get("/revisions/2")["asked"] is None
