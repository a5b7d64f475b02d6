"""Seeded random changes: whatever comes, the schedule is valid and the events tell all of it."""

import random

import pytest

from benchmarks.networks.following import replayed, slots_of
from passplan.domain.rules.verify import verify_document
from passplan.domain.validation.plans import parse_plan
from passplan.network import neighbourhood, replanning
from passplan_worker import change, states
from tests.support.builders import at, window
from tests.support.random_plans import random_document

HORIZON_S = 400


def random_changes(rng, number, plan, spare, contacts, now):
    ids, start = [each["id"] for each in plan["tasks"]], now + rng.randrange(-5, 60)
    kind, device = rng.choice(
        [(k, d["id"]) for s in plan["stations"] for k in ("antenna", "recorder") for d in s.get(f"{k}s", [])]
    )
    return rng.choice(
        [
            {"add_tasks": [spare.pop() | {"id": f"new{number}"}]},
            {"add_outages": [{kind: device, **window(start, start + rng.randrange(1, 30))}]},
            {"remove_tasks": rng.sample(ids, 1)},
            {
                "replace_tasks": [
                    rng.choice(plan["tasks"]) | rng.choice([{"pin": {}}, {"priority": "urgent"}])
                ]
            },
            {"failed_contacts": [{"task": name} for name in list(contacts)[:1]]},
            rng.choice(
                [{"revert_to": rng.randint(1, number)}, {"set_rules": {"antenna_switch_s": rng.randrange(3)}}]
            ),
        ]
    )


@pytest.mark.parametrize("is_local", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_a_random_history_keeps_every_promise(desk, monkeypatch, seed, is_local):
    monkeypatch.setattr(change, "MOST_DELTAS", 7)
    if is_local:
        monkeypatch.setattr(replanning, "SOLVED_WHOLE_TASKS", 0)
        monkeypatch.setattr(neighbourhood, "NEIGHBOURS", 3)
    rng, now, lead_s = random.Random(seed), 0, 10
    document = random_document(rng, pins=False, tasks=130, horizon_s=HORIZON_S)
    spare = document["tasks"][100:]
    revision = desk.put(document | {"tasks": document["tasks"][:100]}, lead_s=lead_s)
    slots, plan, causes = replayed({}, revision), desk.get("/plan"), set()
    for _ in range(30):
        now += rng.randrange(8)
        changes = random_changes(rng, revision["revision"], plan, spare, slots, now)
        if rng.random() < 0.2:
            states._states.clear()  # As another worker would find it.
        response = desk.send("POST", "/changes", now, json=changes)
        if response.status_code == 422 and "add_outages" not in changes:
            continue
        assert response.status_code == 200, response.text
        earlier, revision = plan, response.json()
        slots, plan, schedule = replayed(slots, revision), desk.get("/plan"), desk.get("/schedule")
        verdict = verify_document(parse_plan(plan), schedule)
        assert verdict.valid and slots == slots_of(schedule["contacts"])
        assert verdict.score.model_dump().items() <= revision["score"].items()
        assert desk.get("/plan", revision=revision["revision"] - 1) == earlier

        for event in revision["events"]:
            causes.add(event["reason"])
            if event["type"] == "booked":
                assert event["after"][0]["start"] >= at(now + lead_s)
            elif event["before"] and event["before"][0]["start"] < at(now + lead_s):
                assert event["reason"] in ("outage", "failed", "edit"), event
            if event["reason"] == "edit":
                assert changes.keys().isdisjoint(("add_tasks", "add_outages")), event
        if [each for each in changes.get("add_tasks", []) if each.get("priority", "normal") == "normal"]:
            assert revision["score"]["changed"] == 0 or is_local, revision
    assert {"outage", "edit", "failed"} <= causes
