"""Stations that must agree: proposed, confirmed and rejected contacts."""

import pytest

from tests.formats.support import tle
from tests.networks.support import NETWORK, NOW, Desk, told
from tests.networks.test_upkeep import codes, key_of
from tests.support.builders import T0, at, option, plan_document, satellite, station, task, window

HOUR_S = 3600
SITES = [station(confirms=True), station("OWN", ["B1"])]


@pytest.fixture
def desk(service):
    """Its clock is before the contacts, since a station's key cannot give `now`."""
    return Desk(service.client)


def statuses(desk):
    return {name: contact.get("status") for name, contact in desk.contacts().items()}


def put(desk, *tasks, **params):
    satellites = [satellite(imaging=True), satellite("OTHER")]
    return desk.put(plan_document(*tasks, stations=SITES, satellites=satellites), **params)


def test_a_contact_is_proposed_until_its_station_confirms_it(desk):
    first = put(desk, task("a", (9000, 9600)), task("b", (9000, 9600), station="OWN"), firm_s=HOUR_S)
    assert first["events"][0]["after"][0]["status"] == "proposed"
    assert statuses(desk) == {"a": "proposed", "b": None}
    theirs = desk.with_key(role="station", station="GS")
    revision = theirs.change(None, confirm_contacts=[{"task": "a"}])
    [event] = revision["events"]
    assert (event["type"], event["before"][0]["status"], event["after"][0]["status"]) == (
        "confirmed",
        "proposed",
        "confirmed",
    )
    assert statuses(theirs) == {"a": "confirmed"} and "tentative" not in desk.contacts()["a"]
    assert theirs.change(None, confirm_contacts=["a"])["events"] == []


@pytest.mark.parametrize(
    ("format", "proposed", "confirmed"),
    [
        ("ics", "STATUS:TENTATIVE", "STATUS:CONFIRMED"),
        ("ccsds", "TENTATIVE", "COMMITTED"),
        ("csv", ",proposed", ",confirmed"),
    ],
)
def test_every_export_tells_a_proposed_contact_from_a_confirmed_one(desk, format, proposed, confirmed):
    put(desk, task("a", (9000, 9600)))
    assert proposed in desk.api.get(f"{NETWORK}/schedule", params={"format": format}).text
    desk.change(confirm_contacts=["a"])
    assert confirmed in desk.api.get(f"{NETWORK}/schedule", params={"format": format}).text


def test_a_confirmed_contact_is_firm_and_is_not_lengthened(desk):
    put(desk, task("a", (9000, 9600)), task("b", (9400, 9900), satellite="OTHER"), firm_s=HOUR_S)
    desk.change(confirm_contacts=["a"])
    assert told(desk.change(remove_tasks=["b"])) == [("cancelled", "b", "edit")]
    kept = desk.contacts()["a"]
    assert (kept["end"], kept["status"], kept["reason"]) == (at(9400), "confirmed", "frozen")
    request = task("c", (9000, 9600), satellite="OTHER")
    assert told(desk.change(add_tasks=[request])) == [("declined", "c", "antennas_busy")]
    urgent = desk.change(replace_tasks=[request | {"priority": "urgent"}])
    assert told(urgent) == [("cancelled", "a", "priority"), ("booked", "c", "requested")]


def test_a_contact_that_moves_is_proposed_again_even_back_in_its_old_place(desk):
    put(desk, task("a", (9000, 9600)))
    desk.change(confirm_contacts=["a"])
    outage = {"antenna": "A1", **window(9500, 9700)}
    [moved] = desk.change(add_outages=[outage])["events"]
    assert (moved["before"][0]["status"], moved["after"][0]["status"]) == ("confirmed", "proposed")
    stale = desk.change(confirm_contacts=[{"task": "a", "end": at(9600)}], status=422)
    assert "other times" in stale["detail"]
    desk.change(remove_outages=[outage])
    assert (desk.contacts()["a"]["end"], statuses(desk)) == (at(9600), {"a": "proposed"})


def test_a_rejected_pass_is_made_up_for_and_does_not_come_back(desk):
    options = [option((9000, 9600)), option((12_000, 12_300), station="OWN")]
    put(desk, task("a", options=options), task("b", (20_000, 20_600)))
    plan, theirs = desk.get("/plan"), desk.with_key(role="station", station="GS")
    rejections = [{"task": "a", "reason": "Sold out"}, {"task": "b"}]
    own = theirs.change(None, reject_contacts=rejections)
    assert told(own) == [("cancelled", "a", "rejected"), ("cancelled", "b", "rejected")]
    assert "Sold out" in own["events"][0]["detail"]
    assert told(desk.get("/revisions/2"))[2:] == [("booked", "a", "room")]
    desk.change(None, revert_to=1)
    desk.put(plan, None)
    assert {name: each["station"] for name, each in desk.contacts().items()} == {"a": "OWN"}
    assert desk.get("/log")["items"] == []


def test_a_rejected_part_takes_only_the_rest_of_its_pass(desk):
    split = task("a", (9000, 12_000), duration_s=2000, min_duration_s=500, max_parts=2, min_part_s=500)
    put(desk, split)
    desk.change(add_outages=[{"antenna": "A1", **window(10_000, 11_000)}])
    desk.change(confirm_contacts=[{"task": "a", "part": 0}], reject_contacts=[{"task": "a", "part": 1}])
    [left] = desk.get("/schedule")["contacts"]
    assert (left["start"], left["end"], left["status"]) == (at(9000), at(10_000), "confirmed")


def test_each_station_of_an_array_answers_for_its_own_row(desk):
    sites = [station(confirms=True), station("FAR", ["B1"], confirms=True)]
    desk.put(plan_document(task("a", (9000, 9600), array=["A1", "B1"]), stations=sites))
    near, far = (desk.with_key(role="station", station=name) for name in ("GS", "FAR"))
    far.change(None, confirm_contacts=["a"])
    assert (statuses(near), statuses(far)) == ({"a": "proposed"}, {"a": "confirmed"})
    assert near.get("/revisions/2")["events"] == []


def test_only_its_own_station_or_an_operator_answers_and_only_in_time(desk):
    put(desk, task("a", (9000, 9600)), task("b", (9000, 9600), station="OWN"))
    for key in ({"role": "station", "station": "OWN"}, {"role": "mission", "mission": "SAT"}):
        for field in ("confirm_contacts", "reject_contacts"):
            desk.with_key(**key).change(None, status=403, **{field: ["a"]})
    assert "with `confirms`" in desk.change(confirm_contacts=["b"], status=422)["detail"]
    assert (
        "also in reject" in desk.change(confirm_contacts=["a"], reject_contacts=["a"], status=422)["detail"]
    )
    assert "failed_contacts" in desk.change(9100, reject_contacts=["a"], status=422)["detail"]


@pytest.mark.parametrize("regular", [{}, {"contact_s": 120, "every_h": 6}], ids=["passes", "periods"])
def test_fresh_orbits_neither_move_a_confirmed_contact_nor_bring_back_a_rejected_one(service, regular):
    sites = [station(latitude_deg=68, longitude_deg=21, confirms=True)]
    service.send("PUT", json=plan_document(stations=sites, satellites=[satellite("EO 1")]))
    service.send("POST", "/orbits", params={"days": 2, **regular}, content=tle())
    _, kept, rejected, *_ = before = service.get("/schedule")["contacts"]
    answers = {"confirm_contacts": [kept["task"]], "reject_contacts": [rejected["task"]]}
    service.send("POST", "/changes", json=answers)
    revision = service.send("POST", "/orbits", params={"days": 2}, content=tle(epoch="26117.50060000"))
    after = service.get("/schedule")["contacts"]
    assert len(before) > 3 and len(revision["asked"]["replace_tasks"]) > 1
    assert (kept["start"], kept["end"], "confirmed") in [(c["start"], c["end"], c["status"]) for c in after]
    assert not any(c["start"] < rejected["end"] and rejected["start"] < c["end"] for c in after)


def test_a_firm_contact_that_is_only_proposed_is_an_alert_for_its_station_and_its_mission(service):
    start = NOW - T0 + 5 * HOUR_S
    satellites = [satellite(), satellite("OTHER")]
    plan = plan_document(task("a", (start, start + 600)), stations=SITES, satellites=satellites)
    service.send("PUT", json=plan, params={"firm_s": 2 * HOUR_S})
    service.wait(2 * HOUR_S)
    assert "unconfirmed" not in codes(service)
    service.wait(HOUR_S + 1)
    keys = [{"station": "GS"}, {"station": "OWN"}, {"mission": "SAT"}, {"mission": "OTHER"}]
    seen = ["unconfirmed" in codes(service, key_of(service, role=next(iter(key)), **key)) for key in keys]
    assert seen == [True, False, True, False]
    service.send("POST", "/changes", json={"confirm_contacts": ["a"]})
    assert "unconfirmed" not in codes(service)
