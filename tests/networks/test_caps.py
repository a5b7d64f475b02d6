"""What a mission may ask, and which networks a key reaches."""

import pytest

from tests.networks.support import NETWORK, Desk, told
from tests.service.samples import answer, on_both_databases, work_once
from tests.support.builders import option, plan_document, satellite, station, task

HOUR_S, DAY_S = 3600, 86_400
NOW = 500 * 365 * DAY_S  # Ahead of the clock, so that a mission's key shares this time.
ANTENNAS = [f"A{number}" for number in range(1, 11)]


def asking(start=HOUR_S, end=HOUR_S + 60, name="T", **fields):
    return task(name, ttc=(NOW + start, NOW + end), **fields)


@pytest.fixture
def operator(desk):
    desk.put(plan_document(stations=[station(antennas=ANTENNAS)], satellites=[satellite(mission="M")]), NOW)
    return desk


@pytest.mark.parametrize(
    ("cap", "asked"),
    [
        ("teardown_s", asking(teardown_s=7 * DAY_S)),
        ("setup_s", asking(2 * DAY_S, 2 * DAY_S + 60, setup_s=DAY_S)),
        ("ahead_s", asking(300 * DAY_S, 300 * DAY_S + 60)),
        ("behind_s", asking(-394 * DAY_S, DAY_S, duration_s=60)),
        ("contact_s", asking(0, 7 * DAY_S)),
        ("parts", asking(0, DAY_S, duration_s=960, max_parts=16, min_part_s=60)),
        ("array", asking(array=ANTENNAS)),
        ("options", task("T", options=[option(ttc=(NOW + 99 * n, NOW + 99 * n + 60)) for n in range(201)])),
    ],
)
def test_a_task_past_a_cap_is_refused_until_an_operator_raises_it(operator, cap, asked):
    mission = operator.with_key(role="mission", mission="M")
    assert f"`{cap}`" in mission.change(None, 403, add_tasks=[asked])["detail"]
    key = answer(operator.api.get("/v1/caller", headers=mission.headers))
    for caps in ({cap: 395 * DAY_S if cap == "behind_s" else 301 * DAY_S}, {"tasks": 7}):
        answer(operator.api.patch(f"/v1/keys/{key['id']}", json={"caps": caps}))
    assert told(mission.change(None, add_tasks=[asked])) == [("booked", "T", "requested")]


def test_a_deep_space_missions_week_is_within_the_caps(operator):
    tracks = [
        task(
            f"T{number}",
            options=[
                option(
                    ttc=(NOW + (120 + n) * DAY_S, NOW + (120 + n) * DAY_S + 12 * HOUR_S),
                    array=ANTENNAS[k : k + 3],
                )
                for n in range(7)
                for k in range(4)
            ],
            duration_s=10 * HOUR_S,
            max_parts=2,
            min_part_s=4 * HOUR_S,
            setup_s=2 * HOUR_S,
            teardown_s=HOUR_S,
        )
        for number in range(3)
    ]
    assert len(operator.with_key(role="mission", mission="M").change(None, add_tasks=tracks)["events"]) == 3


@pytest.mark.parametrize(("cap", "most"), [("tasks", 2), ("candidates", 25), ("antenna_share", 0.005)])
def test_totals_count_all_that_the_missions_keys_have_added_or_replaced(operator, cap, most):
    first, second = (operator.with_key(role="mission", mission="M", caps={cap: most}) for _ in range(2))
    tasks = [asking(n * DAY_S, n * DAY_S + 60, f"T{n}", teardown_s=4 * HOUR_S) for n in range(1, 5)]
    operator.change(NOW, add_tasks=tasks[2:])
    first.change(None, add_tasks=tasks[:1])
    second.change(None, replace_tasks=tasks[2:3])
    assert f"`{cap}`" in second.change(None, 403, add_tasks=tasks[1:2])["detail"]
    second.change(None, remove_tasks=["T1"], add_tasks=tasks[1:2])


def test_a_body_past_the_cap_is_not_read(operator):
    mission = operator.with_key(role="mission", mission="M", caps={"body_bytes": 100})
    assert "`body_bytes`" in mission.change(None, 413, note="x" * 100)["detail"]


@on_both_databases
@pytest.mark.parametrize(
    "grant", [{"role": "operator"}, {"role": "viewer"}, {"role": "mission", "mission": "M"}]
)
def test_a_key_with_networks_reaches_those_and_nothing_else(operator, grant):
    api = operator.api
    other = api.put("/v1/networks/other?wait=0", json=plan_document()).json()["id"]
    work_once(api)
    limited = operator.with_key(networks=["main"], **grant)
    assert [each["name"] for each in answer(api.get("/v1/networks", headers=limited.headers))["items"]] == [
        "main"
    ]
    limited.get("/schedule")
    limited.get(f"/changes/{other}", 404)
    for path in ("/v1/networks/other", "/v1/networks/none/schedule", "/v1/keys", "/v1/jobs", "/metrics"):
        answer(api.get(path, headers=limited.headers), 403)
    answer(api.put(f"{NETWORK}?baseline_job=any", json={}, headers=limited.headers), 403)
    key = answer(api.get("/v1/caller", headers=limited.headers))
    answer(api.patch(f"/v1/keys/{key['id']}", json={"networks": None}))
    answer(api.get("/v1/networks/other", headers=limited.headers))


def test_only_missions_and_stations_have_caps(api):
    answer(api.post("/v1/keys", json={"name": "n", "role": "viewer", "caps": {"parts": 9}}), 422)
    key = answer(api.get("/v1/caller", headers=Desk(api).with_key(role="viewer").headers))
    answer(api.patch(f"/v1/keys/{key['id']}", json={"caps": {"parts": 9}}), 422)
