"""From an empty page to a schedule."""

import json
import random
import re

from playwright.sync_api import expect

from passplan.examples import example_plan
from tests.service.processes import Server
from tests.support.builders import plan_document, satellite, station, task
from tests.web.planner import ON_A1, Planner, morning


def test_a_plan_is_solved_drawn_and_reopened_by_its_address(planner, page, server):
    planner.visit()
    planner.choose_files(**{"day.json": json.dumps(example_plan())})
    page.get_by_text("Solver settings").click()
    page.get_by_label("Seed").fill("7")
    planner.click("Solve")
    expect(planner.timeline).to_be_visible()

    address = page.url
    schedule = server.client.get(f"/v1/jobs/{address.rpartition('/')[2]}/schedule").json()
    scheduled = f"{len(schedule['contacts'])} of {len(example_plan()['tasks'])}"
    assert schedule["solver"]["seed"] == 7
    expect(planner.score).to_contain_text(scheduled)
    expect(planner.listed("Unscheduled")).to_have_count(len(schedule["unscheduled"]))
    planner.timeline.dblclick(position={"x": 470, "y": ON_A1})
    assert sum(planner.pixels("hues", hue, "fill") > 0 for hue in range(10)) > 1

    page.get_by_role("link", name="passplan", exact=True).click()
    page.get_by_role("link", name=example_plan()["name"]).first.click()
    page.get_by_role("row", name="Succeeded").get_by_role("link").click()
    expect(page).to_have_url(address)
    page.reload()
    expect(planner.score).to_contain_text(scheduled)


def test_a_bad_upload_names_its_rows_and_can_be_tried_again(planner, page):
    header = "task,satellite,station,start,end\n"
    good_row = "T1,SAT,GS,2026-06-02 08:00:00,2026-06-02 08:10:00\n"
    bad_rows = "T2,SAT,GS,soon,2026-06-02 09:10:00\nT3,SAT,GS,2026-06-02 10:00:00,later\n"
    resources = {"stations.json": json.dumps(plan_document())}
    planner.visit()

    planner.choose_files(**resources, **{"tasks.csv": header + good_row + bad_rows})
    expect(page.get_by_role("alert")).to_contain_text("set “Time zone”")
    expect(page.get_by_label("Encoding")).to_be_hidden()
    page.get_by_label("Time zone").fill("+08:00")
    planner.click("Import again")
    faults = page.get_by_role("alert").get_by_role("listitem")
    expect(faults).to_have_text(
        [re.compile("tasks.csv, row 3.*soon", re.S), re.compile("row 4.*later", re.S)]
    )

    planner.choose_files(**resources, **{"tasks.csv": header + good_row})
    expect(page.get_by_role("main")).to_contain_text("2026-06-02 00:00:00 to 00:10:00 UTC")


def test_a_dropped_plan_is_stored(planner, page):
    planner.visit()
    dropped = page.evaluate_handle(
        """text => {
            const data = new DataTransfer();
            data.items.add(new File([text], "plan.json"));
            return data;
        }""",
        json.dumps(morning() | {"name": "Dropped"}),
    )
    page.get_by_text("Drop files here").dispatch_event("drop", {"dataTransfer": dropped})
    expect(page.get_by_role("heading", name="Dropped")).to_be_visible()


def too_crowded_to_prove():
    chance = random.Random(1)
    antennas = [f"A{number}" for number in range(6)]
    satellites = [
        satellite(f"S{number}", imaging=True, antenna_ranks={name: chance.randint(1, 4) for name in antennas})
        for number in range(10)
    ]
    tasks = [
        task(
            f"T{start}", (start, start + chance.randint(300, 900)), satellite=chance.choice(satellites)["id"]
        )
        for start in chance.sample(range(15_000), 400)
    ]
    return plan_document(
        *tasks, stations=[station(antennas=antennas)], satellites=satellites, antenna_switch_s=90
    )


def test_a_job_shows_progress_outlasts_a_lost_connection_and_keeps_its_best_when_stopped(
    planner, page, server
):
    plan = server.client.post("/v1/plans", json=too_crowded_to_prove()).json()
    planner.visit(f"#/plans/{plan['id']}")
    page.get_by_text("Solver settings").click()
    page.get_by_label("Time limit").fill("600")
    planner.click("Solve")
    expect(page.get_by_text("Best so far")).to_be_visible()
    page.context.set_offline(True)
    expect(page.get_by_role("status")).to_contain_text("not answering")
    page.context.set_offline(False)
    planner.click("Stop and keep the best")
    expect(planner.score).to_contain_text("Stopped early")
    planner.click("Summary")
    expect(page.get_by_text("of the best possible")).to_be_visible()


def test_a_key_is_asked_for_until_it_is_right_and_then_used_for_downloads(page, tmp_path):
    key = "a-key-that-is-long-enough-to-be-real"
    with Server(tmp_path, api_keys=key).ready() as server:
        planner = Planner(page, server)
        planner.visit()
        planner.fill_dialog("Continue", **{"API key": "wrong"})
        expect(planner.dialog).to_contain_text("not accepted")
        planner.fill_dialog("Continue", **{"API key": key})
        expect(planner.button("Try an example")).to_be_visible()

        page.reload()
        with page.expect_download() as download:
            planner.click("Download an Excel template")
        assert download.value.path().read_bytes().startswith(b"PK")

        planner.click("Menu")
        page.get_by_label("Theme").select_option("dark")
        planner.click("Sign out")
        expect(planner.dialog).to_contain_text("needs a key")
        expect(page.locator("html")).to_have_css("color-scheme", "dark")


def test_a_failed_job_says_why(planner, page, server):
    plan = server.client.post("/v1/plans", json=morning()).json()
    job = server.client.post(f"/v1/plans/{plan['id']}/jobs", json={}).json()
    error = {"code": "worker_lost", "message": "It killed three workers.", "errors": []}
    page.route("**/v1/jobs/*", lambda route: route.fulfill(json=job | {"status": "failed", "error": error}))
    planner.visit(f"#/jobs/{job['id']}")
    expect(page.get_by_role("alert")).to_have_text("It killed three workers.")


def test_an_unknown_job_and_an_empty_plan_say_so(planner, page):
    planner.visit("#/jobs/gone")
    expect(page.get_by_role("alert")).to_contain_text("job")
    planner.open_schedule(plan_document())
    expect(page.get_by_text("This plan has no tasks.")).to_be_visible()
    planner.click("Summary")
    expect(page.get_by_role("region", name="Antenna load")).to_contain_text("A1")


def test_the_api_reference_needs_no_other_host(planner, page):
    planner.visit("docs")
    page.locator('[data-path="/v1/example"]').click()
    planner.click("Try it out")
    planner.click("Execute")
    expect(page.locator(".live-responses-table")).to_contain_text(example_plan()["name"])
