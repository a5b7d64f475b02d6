import json

import pytest
from fastapi.testclient import TestClient

from passplan.api import imports
from passplan.api.application import create_api
from passplan.api.context import Service
from passplan.settings import Settings
from passplan.store.migration import migrate
from tests.formats.support import DAY, EXAMPLES

STATIONS, TASKS, ORBITS = (
    (name, (EXAMPLES / name).read_bytes()) for name in ("stations.yaml", "tasks.csv", "orbits.tle")
)


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    service = Service(Settings(database_url=f"sqlite:///{tmp_path_factory.mktemp('api')}/db", max_tasks=100))
    migrate(service.database)
    with TestClient(create_api(service), base_url="http://localhost") as client:
        yield client


@pytest.fixture(scope="module")
def stations_id(client):
    return client.post("/v1/imports", files={"files": STATIONS}).json()["id"]


def test_a_table_is_joined_to_a_file_or_a_stored_plan(client, stations_id):
    answers = [
        client.post("/v1/imports", files={"files": TASKS, "resources": STATIONS}, data={"timezone": ""}),
        client.post("/v1/imports", files=[("files", TASKS), ("files", STATIONS)]),
        client.post("/v1/imports", files={"files": TASKS}, data={"resources_plan": stations_id}),
    ]
    assert [(answer.status_code, answer.json()["task_count"]) for answer in answers] == [(201, 3)] * 3
    assert len({client.get(answer.headers["location"] + "/document").text for answer in answers}) == 1


def test_faults_have_rows_and_warnings_are_returned(client):
    table = ("week.csv", TASKS[1].replace(b" (UTC)", b"").replace(b"EO-2", b"NEW"))
    files = {"files": table, "resources": STATIONS}
    refused = client.post("/v1/imports", files=files)
    assert (refused.status_code, refused.json()["errors"][0]["path"]) == (
        422,
        "week.csv, row 2, column F (AOS)",
    )
    stored = client.post(
        "/v1/imports", files=files, data={"timezone": "+02:00", "channel_rates_mbps": "75,75"}
    )
    assert stored.json()["warnings"][0]["message"].endswith("NEW")
    assert client.get(stored.headers["location"]).json()["satellites"][-1]["channel_rates_mbps"] == [75, 75]


@pytest.mark.parametrize(
    ("route", "files", "fields", "status", "cause"),
    [
        ("imports", {"resources": STATIONS}, {}, 422, "files: this field is required"),
        ("imports", {"files": TASKS}, {"resources": "stations.yaml"}, 422, "put @ before its name"),
        ("imports", {"files": TASKS}, {"resources_plan": "nope"}, 404, "nope"),
        ("imports", {"files": TASKS, "resources": STATIONS}, {"resources_plan": "x"}, 422, "only one"),
        ("imports", {"files": STATIONS}, {"timezone": "../Mars"}, 422, "must be a time zone"),
        ("imports", {"files": STATIONS}, {"time_zone": "UTC"}, 422, "time_zone"),
        ("passes", {"orbits": ORBITS}, DAY, 422, "resources: is needed"),
        (
            "passes",
            {"orbits": ORBITS, "resources": STATIONS},
            DAY | {"end": "2026-05-01T00:00:00Z"},
            422,
            "of 100",
        ),
    ],
)
def test_refusals(client, route, files, fields, status, cause):
    answer = client.post(f"/v1/{route}", files=files, data=fields)
    assert answer.status_code == status
    assert cause in answer.json()["detail"]


def test_passes_and_their_idempotency_key(client, stations_id):
    def post(**fields):
        data = DAY | {"resources_plan": stations_id, "contact_s": 240} | fields
        return client.post(
            "/v1/passes", files={"orbits": ORBITS}, data=data, headers={"Idempotency-Key": "k"}
        )

    first = post(every_h=12)
    assert (first.status_code, first.json()["task_count"]) == (201, 8)
    assert post(every_h=12).json() == first.json()
    assert "Idempotency-Key" in post(every_h=24).json()["detail"]


def test_too_many_waiting_predictions_are_turned_away(client, monkeypatch):
    monkeypatch.setattr(imports, "MAX_WAITING_PREDICTIONS", -1)
    answer = client.post("/v1/passes", files={"orbits": ORBITS, "resources": STATIONS}, data=DAY)
    assert (answer.status_code, answer.headers["retry-after"]) == (429, "2")


def test_the_template_can_be_posted_back(client):
    assert client.post("/v1/plans", content=client.get("/v1/template").content).json()["task_count"] == 3


def test_the_openapi_document_describes_the_forms(client):
    paths = client.get("/openapi.json").json()["paths"]
    for route in ("/v1/imports", "/v1/passes"):
        assert list(paths[route]["post"]["requestBody"]["content"]) == ["multipart/form-data"]


def test_a_stored_or_uploaded_plan_is_refreshed(client):
    first = client.post("/v1/passes", files={"orbits": ORBITS}, data=DAY | {"station": "HOME,48,11"}).json()
    document = client.get(f"/v1/plans/{first['id']}/document").json()
    longer = DAY | {"end": "2026-04-30T00:00:00Z"}
    stored = client.post(
        "/v1/passes", files={"orbits": ORBITS}, data=longer | {"update_plan": first["id"]}
    ).json()
    assert (first["refresh"], stored["parent"], stored["refresh"]["removed"]) == (None, first["id"], [])
    assert stored["task_count"] == first["task_count"] + len(stored["refresh"]["added"]) > first["task_count"]
    document["tasks"][0]["priority"] = "urgent"
    uploaded = client.post(
        "/v1/passes", files={"orbits": ORBITS, "update": ("plan.json", json.dumps(document))}, data=longer
    )
    assert client.get(uploaded.headers["location"]).json()["tasks"][0]["priority"] == "urgent"


def test_a_list_that_is_issued_again_updates_a_stored_plan(client):
    first = client.post("/v1/imports", files={"files": TASKS, "resources": STATIONS}).json()
    again = ("tasks.csv", TASKS[1].replace(b"Task,", b"Job,"))
    fields = {"update_plan": first["id"], "column": ["Job=id"]}
    second = client.post("/v1/imports", files={"files": again}, data=fields).json()
    assert (second["task_count"], second["parent"]) == (first["task_count"], first["id"])
    assert second["refresh"]["added"] == []


def test_a_table_of_outages_derives_a_plan(client, stations_id):
    table = "Antenna;Start;End\nn1;2026-04-28T01:00Z;2026-04-28T03:00Z\n"
    made = client.post(f"/v1/plans/{stations_id}/derive", content=table, headers={"Content-Type": "text/csv"})
    antenna = client.get(made.headers["location"] + "/document").json()["stations"][0]["antennas"][0]
    assert {"start": "2026-04-28T01:00:00Z", "end": "2026-04-28T03:00:00Z"} in antenna["outages"]


def test_a_quantity_is_read_for_a_form(client):
    def read(**query):
        return client.get("/v1/quantity", params=query).json()

    assert read(kind="duration", text="1 h 30 min", unit="min") == {"value": 5400}
    assert read(kind="duration", text="1,5", unit="min") == {"value": 90}
    assert "ambiguous" in read(kind="money", text="2.000")["detail"]
    assert "'fortnights'" in read(kind="duration", text="2", unit="fortnights")["detail"]
