"""What each role may call, change and see."""

import json
import re

import pytest
from sqlalchemy import select

from passplan.store import tables
from tests.networks.support import NETWORK, Desk, told
from tests.service.samples import answer
from tests.support.builders import antenna, plan_document, satellite, station, task, window

FUTURE_S = 500 * 365 * 86_400  # Only an operator may give the time.
ROLES = {"viewer": {}, "station": {"station": "GS"}, "mission": {"mission": "ours"}}


def later(name, start, end, satellite="OURS", **fields):
    return task(name, (FUTURE_S + start, FUTURE_S + end), satellite=satellite, **fields)


def out(antenna):
    return [{"antenna": antenna, **window(FUTURE_S + 5000, FUTURE_S + 6000), "reason": "Kept for SECRET-SAT"}]


@pytest.fixture
def operator(open_api):
    desk = Desk(open_api(api_keys=["root"]), "root")
    desk.put(
        plan_document(
            later("SECRET-TASK", 0, 600, "SECRET-SAT"),
            later("SECRET-FAR", 0, 600, "SECRET-SAT", station="FAR"),
            later("own", 1000, 1600),
            stations=[station(), station("FAR", ["F1"])],
            satellites=[satellite("OURS", mission="ours"), satellite("SECRET-SAT")],
        )
        | {"name": "SECRET plan"},
        note="SECRET note",
    )
    return desk


def is_open(role, method, path):
    """The contract's table, in its own words."""
    is_private = "/keys" in path or "/calendars" in path
    if path in ("/v1/caller", "/v1/quantity"):
        return True
    if role == "viewer":
        return method == "get" and not is_private
    if (
        not path.startswith("/v1/networks")
        or is_private
        or path.endswith(("/plan", "/providers", "/reservations"))
    ):
        return False
    if "/webhooks" in path:
        return role == "mission"
    if "/satnogs/" in path:
        return role == "station"
    if path.endswith("/orbits"):
        return role == "mission"
    return method == "get" or path.endswith(("/changes", "/cancel"))


@pytest.mark.parametrize("role", ROLES)
def test_every_route_is_closed_to_a_role_unless_it_is_meant_for_it(operator, role):
    api, headers = operator.api, operator.with_key(role=role, **ROLES[role]).headers
    paths = answer(api.get("/openapi.json"))["paths"]
    for path in paths.keys() - {"/healthz", "/readyz", "/calendars/{name}.ics"}:
        for method in paths[path]:
            address = re.sub(r"\{\w+\}", "1", path.replace("{name}", "main"))
            status = api.request(method, address, headers=headers).status_code
            assert (status != 403) == is_open(role, method, path) and status < 500, (method, path)


def test_a_key_is_stored_hashed_names_its_revisions_and_can_be_revoked(operator):
    desk, api = operator.with_key(role="operator", name="night-desk"), operator.api
    secret = desk.headers["Authorization"].split()[1]
    assert (desk.change(None)["author"], operator.change(None)["author"]) == ("night-desk", "operator-1")
    [listed] = answer(api.get("/v1/keys", headers=operator.headers))["items"]
    with api.service.database.read() as connection:
        assert secret[4:] not in f"{listed}{connection.execute(select(tables.keys)).all()}"
    assert api.delete(f"/v1/keys/{listed['id']}", headers=operator.headers).status_code == 204
    desk.get(status=401)
    for grant in ({"role": "station"}, {"role": "viewer", "mission": "ours"}):
        answer(api.post("/v1/keys", json={"name": "n", **grant}, headers=operator.headers), 422)


def test_a_mission_changes_only_its_own_tasks_and_learns_nothing_of_others(operator):
    operator.change(None, add_outages=out("A1"))
    mission = operator.with_key(role="mission", mission="ours", max_priority="important")
    seen = [mission.change(None, add_tasks=[later("a", 100, 200), later("b", 5100, 5200)])]
    assert told(seen[0]) == [("declined", "a", "antennas_busy"), ("declined", "b", "outage")]
    seen.append(mission.change(None, replace_tasks=[later("a", 100, 200, priority="important")]))
    assert told(seen[1]) == [("booked", "a", "requested")]
    for changes in (
        {"add_tasks": [later("c", 0, 9, priority="urgent")]},
        {"add_tasks": [later("c", 0, 9, pin={})]},
        {"add_tasks": [later("c", 0, 9, "SECRET-SA")]},
        {"replace_tasks": [later("SECRET-FAR", 0, 9)]},
        {"remove_tasks": ["SECRET-FAR"]},
        {"add_outages": out("A1")},
        {"revert_to": 1},
        {"params": {"stability": "low"}},
        {"now": FUTURE_S},
    ):
        seen.append(mission.change(**{"now": None, "status": 403} | changes))
    seen += [mission.get(path) for path in ("", "/own-plan", "/schedule", "/revisions", "/revisions/1")]
    seen += [
        mission.api.get(f"{NETWORK}/export?format={each}", headers=mission.headers).text
        for each in ("csv", "ics", "ccsds")
    ]
    assert "SECRET" not in json.dumps(seen)
    assert mission.contacts().keys() == {"a", "own"} and mission.get("/schedule")["score"]["scheduled"] == 2
    assert len(operator.contacts()) == 3


def test_a_mission_cannot_ask_for_a_contact_of_another_missions_satellite(operator):
    mission, before = operator.with_key(role="mission", mission="ours"), operator.get("/plan")
    refusal = mission.change(None, 403, add_tasks=[later("new", 2000, 2600, "SECRET-SAT")])
    mission.change(None, 403, replace_tasks=[later("own", 1000, 1600, "SECRET-SAT")])
    assert operator.get("/plan") == before
    # Nor does the refusal tell that the satellite exists.
    assert (
        refusal["detail"] == mission.change(None, 403, add_tasks=[later("new", 2000, 2600, "NONE")])["detail"]
    )


def test_a_mission_sees_the_antennas_but_not_their_prices(desk):
    prices = {"cost_per_contact": 12.5, "cost_per_minute": 3}
    priced = station(antennas=[antenna(**prices)])
    desk.put(plan_document(later("own", 0, 600), stations=[priced], satellites=[satellite("OURS")]))
    [for_operator] = desk.get("/own-plan")["stations"][0]["antennas"]
    [for_mission] = desk.with_key(role="mission", mission="OURS").get("/own-plan")["stations"][0]["antennas"]
    assert {name: for_operator[name] for name in prices} == prices
    assert for_mission == {name: value for name, value in for_operator.items() if name not in prices}


def test_a_station_reports_on_its_own_devices_and_contacts(operator):
    desk = operator.with_key(role="station", station="FAR")
    assert desk.contacts().keys() == {"SECRET-FAR"}
    own = desk.get("/own-plan")
    assert [[row["id"] for row in own[key]] for key in ("stations", "tasks")] == [["FAR"], ["SECRET-FAR"]]
    assert operator.get("/own-plan") == operator.get("/plan") != own
    assert answer(desk.api.get("/v1/caller", headers=desk.headers))["station"] == "FAR"
    assert told(desk.get("/revisions/1")) == [("booked", "SECRET-FAR", "requested")]
    desk.change(None, add_outages=out("F1"))
    desk.change(None, 403, add_outages=out("A1"))
    desk.change(None, 403, failed_contacts=[{"task": "own"}])
    desk.change(None, 403, remove_tasks=["SECRET-FAR"])
    assert told(desk.change(None, failed_contacts=[{"task": "SECRET-FAR"}])) == [
        ("cancelled", "SECRET-FAR", "failed")
    ]
