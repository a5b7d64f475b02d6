"""A marker is planted in all that one mission owns, and searched for in everything that another can get."""

import json
import re
from collections import defaultdict

import pytest

from benchmarks.networks.following import Receiver
from passplan import solver
from passplan.domain.errors import InvalidInputError, InvalidScheduleError, fault
from tests.networks.support import NETWORK, Desk, told
from tests.service.processes import wait_until
from tests.service.samples import answer, metric
from tests.support.builders import antenna, goal, plan_document, satellite, station, task, window

NOW = 500 * 365 * 86_400  # Ahead of the clock, so that every key shares this time.
PRICE, AMOUNT = 777.25, 888.25
MARKER = re.compile(rf"SECRET|{PRICE}|{AMOUNT}|{2 * PRICE}|55555")


def ours(name, start, end, **fields):
    return task(name, (NOW + start, NOW + end), satellite="OURS", **fields)


def theirs(name, start, end, **fields):
    fields = {"downlink_band": "SECRET-band", "channel_rates_mbps": [AMOUNT], "setup_s": 1, **fields}
    return task(f"SECRET-{name}", (NOW + start, NOW + end), satellite="SECRET-sat", **fields)


def out(name, start, end):
    return [{"antenna": name, **window(NOW + start, NOW + end), "reason": "SECRET reason"}]


def everything(desk):
    """From every route that reads a network, at every revision and in every format."""
    latest, texts = desk.get()["revision"], []
    for path, operations in answer(desk.api.get("/openapi.json"))["paths"].items():
        names = {each["name"] for each in operations.get("get", {}).get("parameters", ())}
        formats = ("csv", "ics", "ccsds") if "format" in names else [None]
        for number in range(1, latest + 1) if names & {"revision", "number"} else [1]:
            address = path.format_map(defaultdict(str, name="main", number=number))
            for format in formats if "get" in operations else ():
                query = {"revision": number, "format": format}
                given = {name: value for name, value in query.items() if name in names}
                texts.append(desk.api.get(address, params=given, headers=desk.headers).text)
    return "\n".join(texts)


def posted(receiver, api, path):
    wait_until(lambda: metric(api, "webhook_backlog") == 0)
    return [json.loads(body) for where, _, body in receiver.taken if where == path]


@pytest.fixture
def receiver(cleanup):
    return cleanup.enter_context(Receiver(lambda _: 200))


@pytest.fixture
def operator(open_api, receiver):
    return Desk(open_api(webhook_hosts=[receiver.host]))


@pytest.mark.parametrize("objective", ["tasks", "cost", "data"])
def test_a_mission_gets_nothing_of_another_and_no_price_of_a_booking(operator, receiver, objective):
    api = operator.api
    storage = {"capacity_gbit": AMOUNT, "initial_gbit": AMOUNT}
    plan = plan_document(
        theirs("flown", 0, 100, requested=True),
        theirs("rival", 1000, 1600, pin={}),
        ours("blocked", 1000, 1600, requested=True),
        ours("booked", 2000, 2600, requested=True),
        ours("spare", 3000, 3600),
        ours("limited", 90_000, 90_600),
        ours("taken", 6000, 6600, requested=True),
        stations=[station(antennas=[antenna(cost_per_contact=PRICE)])],
        satellites=[
            satellite("OURS", mission="M"),
            satellite("SECRET-sat", mission="SECRET-mission", norad_id=55555, storage=storage),
        ],
        goals=[
            goal("SECRET-own", missions=["SECRET-mission"], wants={"contacts": 9}),
            goal("SECRET-shared", each="together", **window(NOW + 80_000, NOW + 99_000), limits={"cost": 1}),
            goal("each", wants={"contacts": 1}),
        ],
        objective=objective,
    )
    operator.put(plan | {"name": "SECRET plan"}, NOW, note="SECRET note", firm_s=0)
    answer(api.post(f"{NETWORK}/webhooks", json={"url": f"http://{receiver.host}/", "mission": "M"}), 201)
    mission = operator.with_key(role="mission", mission="M")
    other = operator.with_key(
        role="mission", mission="SECRET-mission", max_priority="urgent", name="SECRET desk"
    )
    for desk, path in ((mission, "/own"), (other, "/SECRET")):
        hook = {"url": f"http://{receiver.host}{path}"}
        answer(api.post(f"{NETWORK}/webhooks", json=hook, headers=desk.headers), 201)
    other.change(None, add_tasks=[theirs("urgent", 2000, 2600, priority="urgent")], note="SECRET note")
    operator.change(NOW + 200, add_outages=out("A1", 2900, 4000))
    operator.change(NOW + 200, replace_tasks=[theirs("", 6000, 6600) | {"id": "taken"}])
    answers = [
        mission.change(
            None,
            add_tasks=[ours("a", 1000, 1600), ours("b", 3000, 3600), ours("c", 7000, 7600, requested=False)],
        ),
        mission.change(None, 422, add_tasks=[ours("d", 0, 9, antennas=["A2"])]),
        mission.change(None, 403, remove_tasks=["taken"]),
        mission.get("/export", 422, satellite="OUR"),
    ]
    assert told(mission.get("/revisions/4")) == [("cancelled", "taken", "edit")]
    assert told(other.get("/revisions/4"))[0][:2] == ("booked", "taken")
    assert "OURS" not in json.dumps(other.get("/revisions/4"))

    deliveries = posted(receiver, api, "/")
    assert deliveries[0] == mission.get("/revisions/2")
    assert posted(receiver, api, "/own") == deliveries
    assert MARKER.findall(everything(mission) + json.dumps([answers, deliveries])) == []
    assert {"SECRET", str(PRICE), str(AMOUNT), "55555"} <= set(MARKER.findall(everything(operator)))


def test_an_arrays_partner_gets_nothing_of_the_other_station(operator, receiver):
    api = operator.api
    stations = [station(), station("FAR", [antenna("F1", cost_per_contact=PRICE), "SECRET-antenna"])]
    tasks = [
        ours(name, start, start + 600, array=["A1", "F1"]) for name, start in (("one", 1000), ("two", 3000))
    ]
    operator.put(
        plan_document(*tasks, stations=stations, satellites=[satellite("OURS"), satellite("SECRET-sat")]), NOW
    )
    answer(api.post(f"{NETWORK}/webhooks", json={"url": f"http://{receiver.host}/", "station": "GS"}), 201)
    calendar = answer(api.post(f"{NETWORK}/calendars", json={"station": "GS"}), 201)["url"]
    partner, far = (operator.with_key(role="station", station=name) for name in ("GS", "FAR"))
    far.change(None, add_outages=out("F1", 900, 1100), note="SECRET note")
    rival = theirs("urgent", 3000, 3600, station="FAR", antennas=["F1"], priority="urgent")
    operator.change(NOW, add_tasks=[rival, ours("own", 5000, 5600)])
    deliveries = posted(receiver, api, "/")
    assert deliveries == partner.get("/revisions", after=1)["items"] and len(deliveries) == 2
    assert MARKER.findall(everything(partner) + api.get(calendar).text) == []

    outage = {"antenna": "A1", **window(NOW + 5000, NOW + 5600), "reason": "Ice"}
    assert "Ice" in partner.change(None, add_outages=[outage])["events"][0]["detail"]


@pytest.mark.parametrize(
    ("error", "status"),
    [
        (InvalidInputError([fault(["tasks", 0], "SECRET", "SECRET")]), 422),
        (InvalidScheduleError("SECRET"), 500),
    ],
)
def test_only_an_operator_reads_a_refusal_that_is_about_the_rest_of_the_plan(
    desk, monkeypatch, error, status
):
    def failing(*_):
        raise error

    desk.put(
        plan_document(theirs("rival", 0, 600), satellites=[satellite("OURS"), satellite("SECRET-sat")]), NOW
    )
    monkeypatch.setattr(solver, "solve_again", failing)
    refusal = json.dumps(
        desk.with_key(role="mission", mission="OURS").change(None, status, add_tasks=[ours("a", 0, 99)])
    )
    assert "SECRET" not in refusal
    assert "SECRET" in desk.get(f"/changes/{re.search('change_[0-9a-f]+', refusal)[0]}", status)["detail"]


def test_a_mission_cannot_remove_its_pinned_task(desk):
    desk.put(plan_document(ours("pinned", 0, 600, pin={}), satellites=[satellite("OURS")]), NOW)
    assert (
        "pinned"
        in desk.with_key(role="mission", mission="OURS").change(None, 403, remove_tasks=["pinned"])["detail"]
    )
