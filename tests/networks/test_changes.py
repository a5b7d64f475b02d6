"""Changes are applied in order and once, and revisions are kept for as long as they are needed."""

from concurrent.futures import ThreadPoolExecutor

from sqlalchemy import update

from passplan.store import changes, lifecycle, new_revisions, tables
from passplan.store.changes import Refusal
from passplan_worker import change, states
from passplan_worker.sweeper import Sweeper
from tests.networks.support import NETWORK, Desk, told
from tests.service.samples import answer, job_of, metric, on_both_databases, submit, work_once
from tests.support.builders import at, plan_document, satellite, station, task

PLAN = plan_document(task("T", (1000, 1500)))


def queue(api, name, network=NETWORK, **more):
    changes = {"add_tasks": [task(name, (1000, 1100))], "note": name}
    return api.post(f"{network}/changes", params={"wait": 0, "now": at(0)}, json=changes, **more)


@on_both_databases
def test_changes_apply_in_order_once_each_and_before_any_job(desk, api):
    desk.put(PLAN)
    job_id = submit(api, priority="urgent")
    names = [f"n{number}" for number in range(6)]
    accepted = [answer(queue(api, name, headers={"Idempotency-Key": name}), 202)["id"] for name in names * 2]
    assert accepted[:6] == accepted[6:] and metric(api, "changes_waiting") == 6
    work_once(api)
    assert job_of(api, job_id)["status"] == "queued"
    with ThreadPoolExecutor(4) as pool:
        while desk.get()["revision"] < 7:
            list(pool.map(work_once, [api] * 4))
    page = desk.get("/revisions", after=1, limit=4)
    listed = page["items"] + desk.get("/revisions", cursor=page["next_cursor"])["items"]
    assert [(each["revision"], each["note"]) for each in listed] == list(enumerate(names, 2))
    assert answer(queue(api, "n0", headers={"Idempotency-Key": "n0"})) == listed[0]
    answer(queue(api, "other", headers={"Idempotency-Key": "n0"}), 422)
    assert metric(api, "changes_finished_total", status="applied") == 7


def test_a_refused_or_tried_change_leaves_all_as_it_was(desk, api):
    desk.change(status=404)
    assert desk.put(PLAN, dry_run=True)["revision"] == 1 and desk.get(status=404)
    desk.put(PLAN)
    before = desk.get("/schedule")
    tried = desk.change(500, params={"dry_run": True}, remove_tasks=["T"])
    assert told(tried) == [("cancelled", "T", "edit")] and tried["dry_run"]
    desk.change(status=422, remove_tasks=["T", "unknown"])
    assert (
        desk.change(status=412, headers={"If-Match": '"2"'}, remove_tasks=["T"])["code"]
        == "precondition_failed"
    )
    assert desk.get("/schedule") == before
    tag = api.get(NETWORK).headers["etag"]
    assert desk.change(headers={"If-Match": tag}, remove_tasks=["T"])["revision"] == 2


@on_both_databases
def test_a_change_is_taken_back_and_its_old_claim_cannot_write(desk, api):
    desk.put(PLAN)
    database, first, second = api.service.database, queue(api, "first"), queue(api, "second")
    for _ in range(lifecycle.MAX_CRASHES):
        stale = changes.claim_next(database, "dead", lease_s=-1)
        assert stale.change == first.json()["id"] and changes.claim_next(database, "other", 60) is None
        changes.take_back_expired(database, database.probe())
        assert not changes.renew(database, stale, 60)
        assert not changes.fail(database, stale, Refusal(code="internal_error", message=""))
    assert answer(api.get(first.headers["location"]), 500)["code"] == "worker_lost"
    changes.claim_next(database, "leaving", 60)
    assert changes.hand_back(database, "leaving") == 1
    work_once(api)
    assert answer(api.get(second.headers["location"]))["revision"] == 2


def test_a_revision_is_stored_whole_or_not_at_all(desk, api, monkeypatch):
    desk.put(PLAN)
    with monkeypatch.context() as patch:
        patch.setattr(new_revisions, "update", lambda table: 1 / 0)
        desk.change(status=500, remove_tasks=["T"])
    assert (desk.get()["revision"], list(desk.contacts())) == (1, ["T"])
    assert desk.change(remove_tasks=["T"])["revision"] == 2


def test_a_long_poll_answers_with_the_next_revision(desk, api):
    desk.put(PLAN)
    with ThreadPoolExecutor() as pool:
        waiting = pool.submit(desk.get, "/revisions", after=1, wait=600, station="ELSEWHERE")
        desk.change(remove_tasks=["T"])
        assert [(each["revision"], each["events"]) for each in waiting.result()["items"]] == [(2, [])]


@on_both_databases
def test_retention_spares_what_is_in_force_or_undelivered(open_api, monkeypatch):
    monkeypatch.setattr(change, "MOST_DELTAS", 2)
    api = open_api(retention_days=1, webhook_hosts=["127.0.0.1:1"])
    desk, service = Desk(api), api.service
    desk.put(plan_document(*(task(f"T{n}", (100 * n, 100 * n + 50)) for n in range(30))))
    hook = answer(api.post(f"{NETWORK}/webhooks", json={"url": "http://127.0.0.1:1/"}), 201)
    for number in range(7):
        desk.change(remove_tasks=[f"T{number}"])
    with service.database.write() as connection:
        connection.execute(update(tables.revisions).values(created_at=0))

    def oldest_after_a_sweep():
        Sweeper(service.settings, service.database, service.broker).sweep()
        return desk.get("/revisions")["items"][0]["revision"]

    assert oldest_after_a_sweep() == 1
    assert api.delete(f"{NETWORK}/webhooks/{hook['id']}").status_code == 204
    assert oldest_after_a_sweep() == desk.get()["oldest_revision"] == 7
    desk.get("/plan", 404, revision=6)
    states._states.clear()
    assert desk.change(remove_tasks=["T9"])["score"]["scheduled"] == 22
    assert api.delete(NETWORK).status_code == 204 and desk.put(PLAN)["revision"] == 1


def test_a_new_network_can_start_from_the_contacts_of_a_job(desk):
    resources = {
        "stations": [station(antennas=["A1", "A2"])],
        "satellites": [satellite(antenna_ranks={"A1": 1, "A2": 2})],
    }
    pinned = plan_document(task("a", (100, 200), pin={"antenna": "A2"}), **resources)
    plan = answer(desk.api.post("/v1/plans", json=pinned), 201)["id"]
    job = answer(desk.api.post(f"/v1/plans/{plan}/jobs", json={}), 202)["id"]
    work_once(desk.api)
    free = plan_document(task("a", (100, 200)), **resources)
    assert told(desk.put(free, baseline_job=job)) == [("booked", "a", "requested")]
    assert desk.contacts()["a"]["antenna"] == "A2"
    assert desk.put(free, status=422, baseline_job=job)["errors"][0]["path"] == "baseline_job"
