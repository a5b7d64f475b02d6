"""Running a day from a network's page."""

import re
import time

from playwright.sync_api import expect

from passplan.domain.times import format_time
from tests.support.builders import T0, antenna, at, plan_document, satellite, station, task, window
from tests.web.planner import ON_A1, ON_A2, ON_A3, Planner, morning

LANE_PX = 24  # The row of unscheduled tasks moves the others down by this.


def from_now(name, start, end, **fields):
    offset_s = int(time.time()) - T0
    return task(name, (offset_s + start, offset_s + end), **fields)


def test_a_network_opens_at_now_and_leaves_the_past_alone(planner, page):
    tasks = from_now("begun", -100, 3000), from_now("next", 4000, 4600), from_now("far", 80_000, 80_600)
    planner.put_network("live", plan_document(*tasks), now=format_time(int(time.time()) - 200))
    planner.open_network("live", "begun")
    assert planner.pixels("now") > 0
    expect(planner.button("Cancel the task")).to_have_count(0)
    planner.click("Failed…: begun")
    planner.fill_dialog("Preview…")
    planner.confirm_preview("Reports as failed: begun")
    assert planner.antennas_in_force("live").keys() == {"next", "far"}


def test_a_drag_is_judged_at_once_and_then_previewed_and_published(planner, page):
    antennas = ["A1", "A2", antenna("A3", capability="ttc")]
    tasks = (
        task("sliding", (0, 3000), duration_s=600, pin={"antenna": "A1", "start": at(0)}),
        task("fixed", (2000, 2600), antennas=["A2"], satellite="OTHER"),
    )
    satellites = [satellite(), satellite("OTHER")]
    planner.put_network(
        "drag",
        plan_document(*tasks, stations=[station(antennas=antennas)], satellites=satellites),
        now=at(-60),
    )
    planner.open_network("drag")
    tooltip = page.locator(".tooltip")

    page.mouse.move(*planner.point(2300, ON_A2))
    page.mouse.down()
    page.mouse.move(*planner.point(1000, ON_A2))
    expect(tooltip).to_contain_text("outside its window")
    page.mouse.up()
    expect(page.get_by_role("alert")).to_contain_text("fixed was not moved")

    page.mouse.move(*planner.point(300, ON_A1))
    page.mouse.down()
    page.mouse.move(*planner.point(300, ON_A3))
    expect(tooltip).to_have_text("A3 does TT&C only.")
    page.mouse.move(*planner.point(2300, ON_A2))
    expect(tooltip).to_contain_text("fixed must make way")
    page.mouse.up()

    planner.click("Export…")
    expect(planner.dialog.get_by_role("alert")).to_contain_text("will not have your 1 edit")
    planner.click("Cancel")
    planner.click("Preview and publish…")
    expect(planner.dialog.get_by_role("row", name="OTHER")).to_have_text(re.compile(r"OTHER\s*.1\s*.10 min"))
    assert planner.antennas_in_force("drag") == {"sliding": "A1", "fixed": "A2"}
    planner.fill_dialog("Publish", Note="For the storm")
    expect(planner.score).to_contain_text("In force: revision 2")
    assert planner.antennas_in_force("drag") == {"sliding": "A2"}
    expect(page.get_by_role("region", name="Edits")).to_have_count(0)

    planner.click("History")
    expect(page.get_by_role("listitem", name="Revision 2")).to_contain_text("For the storm")
    planner.click("Compare")
    expect(planner.listed("Changes")).to_have_count(2)
    page.get_by_role("link", name="Back to what is in force").click()
    expect(planner.score).to_contain_text("In force")
    planner.click("History")
    planner.click("Go back to this…")
    planner.fill_dialog("Publish")
    expect(planner.score).to_contain_text("In force: revision 3")
    assert planner.antennas_in_force("drag") == {"sliding": "A1", "fixed": "A2"}


def test_tasks_devices_and_outages_are_edited_and_undone(planner, page, server):
    antennas = ["A1", antenna("A2", outages=[window(1000, 2000, reason="Ice")])]
    planner.put_network(
        "edit",
        plan_document(task("a", (0, 600)), task("b", (2400, 3000)), stations=[station(antennas=antennas)]),
        now=at(-60),
    )
    planner.open_network("edit", "a")
    planner.click("Cancel the task")
    page.keyboard.press("Control+z")
    planner.click("Change…")
    planner.fill_dialog("Change", Length="300")
    planner.find("b")
    planner.click("Cancel the task")
    planner.click("Add a task…")
    planner.fill_dialog(
        "Add", Name="new", **{"Downlink from": "2026-06-02 00:40", "Downlink until": "2026-06-02 00:50"}
    )
    page.mouse.click(*planner.point(1500, ON_A2))
    planner.fill_dialog("Change", To="2026-06-02 00:20")
    box = planner.timeline.bounding_box()
    page.mouse.click(box["x"] + 20, box["y"] + ON_A1)
    planner.fill_dialog("Change", Switch="30")
    planner.publish()

    plan = server.client.get("/v1/networks/edit/plan").json()
    assert {each["id"]: each.get("duration_s") for each in plan["tasks"]} == {"a": 300, "new": None}
    assert plan["stations"][0]["antennas"] == [
        {"id": "A1", "switch_s": 30},
        {"id": "A2", "outages": [window(1000, 1200, reason="Ice")]},
    ]


def test_a_repeat_is_drawn_each_time_and_stopped_from_any_of_them(planner, page, server):
    tasks = task("a", (0, 600)), task("b", (2400, 3000))
    planner.put_network("repeat", plan_document(*tasks), now=at(-60))
    planner.open_network("repeat")
    planner.click("Add an outage…")
    times = {"From": "2026-06-02 00:15", "To (": "2026-06-02 00:20", "Repeats": "30 min"}
    planner.fill_dialog("Add", Device="GS (station)", **times)
    planner.publish()
    assert planner.antennas_in_force("repeat") == {"a": "A1"}

    expect(planner.score).to_contain_text("In force: revision 2")
    page.mouse.click(*planner.point(2850, ON_A1 + LANE_PX))
    expect(planner.dialog.get_by_label("From")).to_have_value("2026-06-02 00:45:00")
    planner.click("Stop repeating")
    planner.publish()
    [site] = server.client.get("/v1/networks/repeat/plan").json()["stations"]
    assert site["outages"] == [window(900, 1200)] and len(planner.antennas_in_force("repeat")) == 2


def test_one_browser_sees_the_others_change_and_its_stale_edit_is_caught(planner, other_page, server):
    planner.put_network("shared", morning(), now=at(-600))
    other = Planner(other_page, server)
    planner.open_network("shared", "spare")
    other.open_network("shared", "spare")
    planner.details.get_by_label("Priority").select_option("urgent")
    planner.click("Preview and publish…")
    expect(planner.dialog).to_contain_text("compared with revision 1")

    other.click("Pin…")
    other.fill_dialog("Pin", Antenna="A2")
    other.publish()
    expect(planner.score).to_contain_text("In force: revision 2")
    expect(planner.details).to_contain_text("A2 at GS")

    planner.fill_dialog("Publish")
    expect(planner.dialog.get_by_role("alert")).to_contain_text("published revision 2 first")
    expect(planner.dialog).to_contain_text("compared with revision 2")
    assert server.client.get("/v1/networks/shared").json()["revision"] == 2
    planner.fill_dialog("Publish")
    expect(other.score).to_contain_text("In force: revision 3")
    [spare] = [
        each
        for each in server.client.get("/v1/networks/shared/plan").json()["tasks"]
        if each["id"] == "spare"
    ]
    assert (spare["priority"], spare["pin"]["antenna"]) == ("urgent", "A2")


def test_a_network_that_is_made_again_is_never_shown_as_it_was(planner, page, server):
    planner.put_network("again", plan_document(task("first", (0, 600))), now=at(0))
    page.clock.install()
    planner.open_network("again", "first")
    server.client.delete("/v1/networks/again")
    expect(page.get_by_role("alert")).to_contain_text("There is no network")
    page.clock.run_for(10_000)
    assert planner.score.count() == 0
    planner.put_network(
        "again", plan_document(task("second", (0, 600)), task("third", (900, 1500))), now=at(0)
    )
    page.reload()
    expect(planner.score).to_contain_text("2 of 2")

    # As if it had been out of touch while that happened.
    page.route("**/revisions?*", lambda route: route.abort())
    page.reload()
    expect(planner.score).to_contain_text("may be out of date")
    server.client.delete("/v1/networks/again")
    planner.put_network("again", plan_document(task("fourth", (0, 600))), now=at(0))
    page.unroute("**/revisions?*")
    expect(planner.score).to_contain_text("1 of 1")


def test_a_key_sees_and_can_do_only_what_its_role_allows(planner, page):
    tasks = from_now("SECRET-TASK", 4000, 4600, satellite="SECRET"), from_now("own", 4100, 4500)
    satellites = [satellite(mission="ours"), satellite("SECRET")]
    planner.put_network("main", plan_document(*tasks, satellites=satellites))

    def offers(buttons, sections):
        expect(page.get_by_role("banner").get_by_role("button")).to_have_text([*buttons, "Export…", "Menu"])
        planner.click("Set-up")
        parts = page.get_by_role("group", name="Part of the set-up").get_by_role("button")
        expect(parts).to_have_text(sections.split())
        for part in parts.all():
            part.click()
            expect(page.get_by_text("Loading…")).to_have_count(0)
            expect(page.get_by_role("alert")).to_have_count(0)
        planner.click("Now")

    planner.use_key(role="mission", mission="ours", max_priority="important")
    planner.visit()
    expect(page.get_by_role("link", name="main")).to_be_visible()
    expect(page.get_by_text("Drop files here")).to_have_count(0)
    page.get_by_role("link", name="main").click()
    offers(["Add a task…", "Add an outage…"], "Settings Orbits Stations Devices Satellites Goals Webhooks")
    planner.find("own")
    expect(planner.details.get_by_role("option")).to_have_text(["Important", "Normal"])
    expect(planner.button("Pin…")).to_have_count(0)
    planner.details.get_by_label("Priority").select_option("important")
    planner.click("Set-up")
    planner.click("Goals")
    planner.click("Add a goal…")
    planner.fill_dialog("Add", Name="ours", Longest="12")
    planner.publish()
    assert planner.antennas_in_force("main").keys() == {"own"}
    expect(planner.button("ours")).to_be_visible()
    for tab in ("Table", "Log", "Summary", "History"):
        planner.click(tab)
        expect(page.get_by_role("main")).not_to_contain_text("SECRET")
    expect(page.get_by_role("listitem", name="Revision 2")).to_be_visible()
    expect(planner.button("Go back to this…")).to_have_count(0)

    planner.use_key(role="viewer")
    page.reload()
    offers([], "Settings Orbits Stations Devices Satellites Goals Webhooks")
    planner.use_key(role="station", station="GS")
    page.reload()
    offers(["Report an outage…"], "Settings Stations Devices")
