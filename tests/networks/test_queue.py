"""Facts go first, keys take turns, and no change keeps a worker for long."""

import threading
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import anyio
import pytest

from benchmarks.load.plans import too_hard_to_prove
from passplan import solver
from passplan.api import sharing
from passplan.network import neighbourhood, replanning
from passplan.network.requests import Caller
from passplan.orbits.orbit import Orbit
from passplan.store import changes, turns
from passplan_worker import budget
from passplan_worker import turns as worker_turns
from passplan_worker.lease import Lease
from tests.networks.flying import fleet, north, open_network, request_for
from tests.networks.support import NETWORK, Desk, told
from tests.service.processes import wait_until
from tests.service.samples import answer, job_of, on_both_databases, submit, work_once
from tests.support.builders import at, option, plan_document, satellite, task, window

NOW = 500 * 365 * 86_400  # Ahead of the clock, so that every key shares this time.
OTHER = "/v1/networks/other"
OUTAGE = {"add_outages": [{"antenna": "A1", **window(NOW + 900, NOW + 1100)}]}
PLAN = plan_document(task("T", (NOW + 1000, NOW + 1500)), satellites=[satellite(), satellite("B")])


def queue(desk, note, network=NETWORK, status=202, params=None, **changes):
    response = desk.api.post(
        f"{network}/changes",
        params={"wait": 0, **(params or {})},
        json=changes | {"note": note},
        headers=desk.headers,
    )
    answer(response, status)
    return response.headers.get("location")


def notes_in_order(operator):
    while work_once(operator.api):
        pass
    return [each["note"] for each in operator.get("/revisions", after=1)["items"]]


def open_desks(api):
    operator = Desk(api)
    operator.put(PLAN, NOW)
    api.put(OTHER, params={"wait": 0, "now": at(NOW)}, json=PLAN)
    work_once(api)
    missions = (operator.with_key(role="mission", mission=name) for name in ("SAT", "B"))
    return operator, operator.with_key(role="station", station="GS"), *missions


@pytest.fixture
def endless_search(monkeypatch):
    """The next search goes on until it is told to stop. The event is set once it has begun."""
    has_begun, solve = threading.Event(), solver.solve_again

    def searching(*arguments):
        if not has_begun.is_set():
            has_begun.set()
            wait_until(arguments[-1].should_stop)
        return solve(*arguments)

    def begin(api, pool):
        monkeypatch.setattr(solver, "solve_again", searching)
        running = pool.submit(work_once, api)
        assert has_begun.wait(60)
        return running

    return begin


@on_both_databases
def test_keys_take_turns_and_facts_wait_only_for_operators_and_their_own_key(api):
    operator, station, greedy, modest = open_desks(api)
    for number in range(3):
        queue(greedy, f"greedy {number}")
    queue(modest, "modest")
    queue(station, "station")
    queue(operator, "operator")
    queue(operator, "tried", params={"dry_run": True, "time_limit_s": 0.01})
    queue(station, "outage", **OUTAGE)
    assert notes_in_order(operator) == [
        *("station", "operator", "outage"),
        *("greedy 0", "modest", "greedy 1", "greedy 2"),
    ]


def test_each_key_has_its_share_of_the_queue_and_facts_always_have_room(open_api):
    operator, station, greedy, modest = open_desks(open_api(max_queued_jobs=4))
    for status in (202, 202, 429):
        queue(greedy, "", status=status, params={"dry_run": True})
    queue(modest, "modest")
    for status in (202, 429):
        queue(operator, "operator", status=status)
    queue(station, "", status=429, params={"dry_run": True}, **OUTAGE)
    queue(station, "outage", **OUTAGE)
    queue(operator, "failure", failed_contacts=[{"task": "T"}], network=OTHER)
    assert notes_in_order(operator) == ["operator", "outage", "modest"]


def test_a_station_that_floods_takes_turns_like_any_other(api, monkeypatch):
    monkeypatch.setattr(turns, "STATION_CHANGES_A_MINUTE", 2)
    operator, station, mission, _ = open_desks(api)
    queue(mission, "mission")
    for number in range(3):
        queue(station, str(number), **OUTAGE)
    assert notes_in_order(operator) == ["0", "1", "mission", "2"]


@on_both_databases
@pytest.mark.parametrize("dry_run", [False, True])
def test_an_outage_does_not_wait_for_a_missions_search(api, endless_search, dry_run):
    operator, station, _, _ = open_desks(api)
    mission = operator.with_key(role="mission", mission="B", caps={"search_s": 3600})
    asked = queue(mission, "mission", params={"dry_run": dry_run})
    with ThreadPoolExecutor() as pool:
        running = endless_search(api, pool)
        for network in (OTHER, NETWORK):
            reported = queue(station, "outage", network, **OUTAGE)
            if network == NETWORK and not dry_run:
                # This outage ends the mission's turn. It is applied during that turn, or in the next.
                running.result()
                work_once(api)
            assert told(answer(api.get(reported, params={"wait": 60}))) == [("cancelled", "T", "outage")]
        if dry_run:
            assert api.post(f"{asked}/cancel", headers=mission.headers).status_code == 204
        running.result()
    assert notes_in_order(operator) == (["outage"] if dry_run else ["outage", "mission"])


def test_a_missions_change_can_be_paused_while_its_passes_are_predicted(desk, monkeypatch):
    open_network(desk, [north()], fleet())
    [found, *_] = desk.get("/passes", satellite="S0")["items"]
    windows = [request_for(found, later_s=seconds)["downlink"] for seconds in range(2000)]
    tasks = [
        {
            "id": f"asked-{number}",
            "satellite": "S0",
            "duration_s": 60,
            "options": [{"station": "NORTH", "downlink": each} for each in windows[number::10]],
        }
        for number in range(10)
    ]
    between_pauses, positions_km = [0], Orbit.positions_km

    def counted(orbit, times):
        between_pauses[-1] += len(times)
        return positions_km(orbit, times)

    monkeypatch.setattr(Orbit, "positions_km", counted)
    monkeypatch.setattr(Lease, "wait_if_paused", lambda _: between_pauses.append(0))
    desk.with_key(role="mission", mission="M0").change(None, add_tasks=tasks)
    assert max(between_pauses) < 30_000 and sum(between_pauses) > 100_000


def test_an_operators_long_search_is_cut_short_for_an_outage_of_its_network(api, endless_search):
    operator, station, _, _ = open_desks(api)
    queue(operator, "long", params={"time_limit_s": 600})
    with ThreadPoolExecutor() as pool:
        running = endless_search(api, pool)
        queue(station, "outage", **OUTAGE)
        running.result()
    assert notes_in_order(operator) == ["long", "outage"]
    assert "cut short" in operator.get("/revisions/2")["warnings"][0]["message"]


def test_a_search_ends_with_its_budget(api, endless_search):
    operator = open_desks(api)[0]
    queue(operator.with_key(role="mission", mission="B", caps={"search_s": 0.05}), "mission")
    with ThreadPoolExecutor() as pool:
        endless_search(api, pool).result()
    assert notes_in_order(operator) == ["mission"]


def test_an_outage_with_no_time_to_search_disturbs_only_what_it_hits(desk, monkeypatch):
    plan = too_hard_to_prove()
    now = {"now": "2000-01-01T00:00:00Z"}
    monkeypatch.setattr(budget, "OPERATOR_S", 0.2)
    answer(desk.send("PUT", "", params=now, json=plan))
    hit = next(iter(desk.contacts().values()))
    monkeypatch.setattr(budget, "FACTS_S", 0)
    revision = desk.change(
        None, params=now, add_outages=[{key: hit[key] for key in ("antenna", "start", "end")}]
    )
    assert [
        (event["task"], event["reason"])
        for event in revision["events"]
        if event["before"] and event["reason"] != "extended"
    ] == [(hit["task"], "outage")]


def test_an_outage_solves_again_only_a_few_of_the_tasks_with_many_options(desk, monkeypatch):
    monkeypatch.setattr(neighbourhood, "MOST_FLEXIBLE_WAYS", 20)
    monkeypatch.setattr(replanning, "MOST_FLEXIBLE_WAYS", 20)
    options = [option((1000 * n, 1000 * n + 600)) for n in range(10)]
    desk.put(plan_document(*(task(f"T{n}", options=options) for n in range(8))))
    solved, solve = [], solver.solve_again
    monkeypatch.setattr(solver, "solve_again", lambda *given: solved.append(given[2].free) or solve(*given))
    hit = desk.contacts()["T7"]
    revision = desk.change(add_outages=[{key: hit[key] for key in ("antenna", "start", "end")}])
    assert told(revision) == [("moved", "T7", "outage")] and solved == [{"T0", "T7"}]


def test_only_a_missions_key_is_slowed_and_only_past_its_burst(monkeypatch):
    pauses_s = []

    async def pause(seconds):
        pauses_s.append(seconds)

    async def send(role):
        throttle, caller = sharing.Throttle(), Caller(id="key", name="", role=role)
        for _ in range(150):
            await throttle.wait(caller)

    monkeypatch.setattr(sharing, "sleep", pause)
    monkeypatch.setattr(sharing, "time", SimpleNamespace(monotonic=lambda: 0))
    anyio.run(send, "station")
    assert pauses_s == []
    anyio.run(send, "mission")
    assert (pauses_s[98], pauses_s[-1]) == (0, pytest.approx(2))


def test_a_busy_missions_work_goes_to_a_helper_and_then_waits_for_its_share(monkeypatch):
    clock, turns_taken = SimpleNamespace(now=0), []

    async def pause(seconds):
        clock.now += seconds

    async def work(role):
        shares = sharing.Shares()
        with sharing.on_behalf_of(Caller(id="key", name="", role=role)):
            for _ in range(100):
                async with shares.turn() as is_busy:
                    clock.now += 1
                    turns_taken.append(is_busy)

    monkeypatch.setattr(sharing, "sleep", pause)
    monkeypatch.setattr(sharing, "time", SimpleNamespace(monotonic=lambda: clock.now))
    anyio.run(work, "station")
    assert (clock.now, any(turns_taken)) == (100, False)
    anyio.run(work, "mission")
    assert turns_taken[100:102] == [False, True] and 100 / (clock.now - 100) == pytest.approx(0.3, abs=0.02)


@on_both_databases
def test_a_change_can_be_cancelled_by_its_author_until_it_has_ended(api):
    operator, _, mission, other = open_desks(api)
    running, queued, kept = (queue(mission, note) for note in ("running", "queued", "kept"))
    claim = changes.claim_next(api.service.database, "slow", 60)
    answer(api.post(f"{queued}/cancel", headers=other.headers), 404)
    for address in (running, queued, queued):
        assert api.post(f"{address}/cancel", headers=mission.headers).status_code == 204
        assert answer(api.get(address), 409)["code"] == "cancelled"
    assert not changes.renew(api.service.database, claim, 60)
    assert notes_in_order(operator) == ["kept"]
    answer(api.post(f"{kept}/cancel"), 409)


def test_a_stream_of_changes_leaves_jobs_a_turn(api, monkeypatch):
    _, _, mission, _ = open_desks(api)
    monkeypatch.setattr(worker_turns, "CHANGES_ON_END_S", 0)
    monkeypatch.setattr(worker_turns, "JOBS_TURN_S", 600)
    job_id = submit(api)
    waiting = [queue(mission, "") for _ in range(2)]
    work_once(api)
    work_once(api)
    assert job_of(api, job_id)["status"] == "succeeded"
    answer(api.get(waiting[1]), 202)
