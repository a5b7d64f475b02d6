"""A network that knows the sky: now and next, asking for a pass, and a station's phone."""

import json
import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.service.skipping import require
from tests.web.chromium import PHONE
from tests.web.live import HOUR_S, Live, at, since_start

AXE = Path(__file__).parents[2] / "node_modules/axe-core/axe.min.js"


def rows_of(page, title):
    return page.get_by_role("region", name=title).locator("tbody tr")


def test_the_view_follows_now_and_a_flown_contact_can_be_reported(planner, page):
    live = Live(planner, "day")
    first, *_ = live.contacts(station="FJELL")
    start, end = since_start(first["start"]), since_start(first["end"])
    live.open("?station=FJELL")
    times = rf"{first['start'][11:16]}\s*{first['end'][11:16]}\s*{round(first['peak_elevation_deg'])}°\s*Firm"
    expect(rows_of(page, "Next").first).to_have_text(
        re.compile(rf"{first['satellite']}.*local\s*{times}", re.S)
    )
    expect(rows_of(page, "Next").last).to_contain_text("Tentative")
    expect(page.get_by_role("region", name="Needs attention")).to_contain_text("Nothing needs attention")
    live.set_clock(start - 65)
    expect(rows_of(page, "Next").first).to_contain_text("1 min 05 s")
    live.set_clock(end - 30)
    expect(rows_of(page, "Under way").first).to_have_text(re.compile(f"30 s.*{first['satellite']}", re.S))

    sky = page.get_by_role("region", name="Sky")
    expect(sky.get_by_role("img", name="Sky plot")).to_contain_text(f"Rise {first['start'][11:16]}")
    expect(sky.get_by_role("img", name="Map")).to_contain_text("FJELL")
    # FJELL has a ridge of 14 degrees in the north, and sees down to 5 degrees in the south.
    is_masked = "(mask, y) => mask.isPointInFill(new DOMPoint(1, y))"
    assert [sky.locator("path.mask").evaluate(is_masked, y) for y in (-90, 90, 97)] == [True, False, True]
    planner.click("Whole world")
    expect(sky.get_by_role("img", name="Map")).to_contain_text("KARRI")

    planner.click("Timeline")
    shown_from = planner.shown()[0]
    live.set_clock(end + 600)
    live.change(end + 600)
    expect(planner.score).to_contain_text("revision 3")
    assert planner.pixels("now") > 0 and planner.shown()[0] == pytest.approx(shown_from + 630, abs=1)
    assert first["task"] not in {contact["task"] for contact in live.contacts()}

    def outcome():
        return next(row["outcome"] for row in live.get("/log")["items"] if row["task"] == first["task"])

    planner.click("Now")
    planner.click(f"Succeeded: {first['task']}")
    expect(planner.score).to_contain_text("revision 4")
    assert outcome() == "succeeded"
    rows_of(page, "Just flown").filter(has_text=first["start"][11:19]).get_by_role("button").first.click()
    expect(planner.details).to_contain_text(f"Rise {first['start'][11:19]}")
    planner.details.get_by_role("button", name="Failed").click()
    planner.fill_dialog("Preview…", Reason="No lock")
    planner.confirm_preview("Reports as failed")
    assert outcome() == "failed"
    planner.click("Log")
    expect(rows_of(page, "Log").filter(has_text=first["task"])).to_contain_text("Failed")
    expect(rows_of(page, "Usage")).to_have_count(len(live.get("/usage")["items"]))
    with page.expect_download() as download:
        planner.click("Download the log as CSV")
    assert first["task"] in download.value.path().read_text()


def test_a_mission_asks_from_the_list_of_passes_and_is_offered_no_other_time(planner, page):
    live = Live(planner, "asking")
    planner.use_key(role="mission", mission="Tern")
    live.open()
    planner.click("Ask for a pass")
    planner.click("Type a window instead…")
    expect(planner.dialog.get_by_label("Downlink from")).to_be_empty()
    planner.click("Cancel")

    passes, rows = live.get("/passes", satellite="TERN")["items"], page.get_by_role("row")
    expect(rows).to_have_count(len(passes) + 1)
    starts = {contact["start"] for contact in live.contacts(satellite="TERN")}
    tentative = next(
        each for each in passes if each["start"] in starts and since_start(each["start"]) > HOUR_S
    )
    unplanned = next(each for each in passes if each["free"] and since_start(each["start"]) > 6 * HOUR_S)
    for wanted, button in ((tentative, "Make it firm"), (unplanned, "Ask for it")):
        row = rows.nth(passes.index(wanted) + 1)
        row.get_by_role("button", name=button).click()
        planner.fill_dialog("Preview…")
        planner.confirm_preview("1 task")
        expect(row).to_have_text(re.compile(r"Booked\s*Firm"))
    asked = [task for task in live.get("/plan")["tasks"] if task.get("requested")]
    assert sorted(task["downlink"]["start"] for task in asked) == [tentative["start"], unplanned["start"]]
    assert len(live.contacts(satellite="TERN")) == len(starts) + 1


def test_publishing_says_when_the_result_is_not_the_previews(planner, page):
    live = Live(planner, "late")
    wanted = live.get("/passes", satellite="TERN", start=at(6 * HOUR_S))["items"][0]
    live.open("?tab=passes")
    page.get_by_label("Satellite").select_option("TERN")
    planner.click(f"Ask for it… {wanted['station']}, {wanted['start'][:19].replace('T', ' ')}")
    planner.fill_dialog("Preview…", Priority="Urgent")
    expect(planner.dialog.get_by_role("list", name="Events")).to_contain_text("Booked")

    # The service's clock goes on while the preview is read, until the pass is too near.
    too_late = at(since_start(wanted["start"]) - 60)
    page.route(
        re.compile("/changes$"), lambda route: route.continue_(url=f"{route.request.url}?now={too_late}")
    )
    planner.fill_dialog("Publish")
    expect(planner.dialog.get_by_role("heading").first).to_have_text("Published, but not as previewed")
    expect(planner.dialog.get_by_role("list", name="What happened instead")).to_contain_text("Declined")
    planner.click("Close")
    expect(planner.listed("Declined requests")).to_have_text([re.compile("TERN.*urgent", re.S)])


def test_going_back_shows_the_outages_that_it_removes(planner, page):
    live = Live(planner, "back")
    live.change(add_outages=[{"station": "MESA", "start": at(600), "end": at(5 * HOUR_S), "reason": "Storm"}])
    live.open("?tab=history")
    expect(page.get_by_role("listitem", name="Revision 3")).to_contain_text("Adds an outage of MESA")
    page.get_by_role("listitem", name="Revision 2").get_by_role("button", name="Go back").click()
    removal = re.compile(r"Removes the outage of MESA.*Storm")
    planner.confirm_preview(removal)
    expect(page.get_by_role("listitem", name="Revision 4")).to_contain_text(removal)


def test_a_station_runs_its_day_from_a_phone(planner, page):
    live = Live(planner, "phone", confirms=True)
    first, second, *_ = live.contacts(station="FJELL")
    planner.use_key(role="station", station="FJELL")
    page.set_viewport_size(PHONE)
    live.open()
    next_rows = rows_of(page, "Next")
    expect(next_rows.first).to_be_in_viewport(ratio=1)
    expect(next_rows.first).to_have_text(re.compile(f"{first['satellite']}.*Proposed", re.S))
    expect(page.get_by_role("main")).not_to_contain_text("MESA")

    planner.click(f"Confirm: {first['task']}")
    expect(next_rows.first).to_contain_text("Confirmed")
    planner.click(f"Reject…: {second['task']}")
    planner.fill_dialog("Preview…", Reason="Sold out")
    planner.confirm_preview("Rejects")
    statuses = {contact["task"]: contact.get("status") for contact in live.contacts(station="FJELL")}
    assert statuses[first["task"]] == "confirmed" and second["task"] not in statuses

    next_rows.first.get_by_role("button").first.click()
    expect(planner.details.get_by_role("img", name="Sky plot")).to_be_visible()
    planner.click("Clear the selection")
    planner.click("Report an outage…")
    planner.fill_dialog("Preview…", Device="FJELL (station)", Reason="Ice")
    expect(planner.button("Publish")).to_be_in_viewport(ratio=1)
    planner.confirm_preview("Adds an outage of FJELL")
    expect(planner.listed("Outages").first).to_have_text(re.compile("FJELL.*out now.*Ice", re.S))
    assert since_start(live.contacts(station="FJELL")[0]["start"]) >= HOUR_S
    for tab in ("Timeline", "Passes", "Table", "Log", "History", "Summary", "Set-up", "Now"):
        planner.click(tab)
        assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"], tab


def test_axe_finds_nothing_serious_in_either_theme(planner, page):
    require(AXE.exists(), "axe-core (npm install)")
    live = Live(planner, "axe", confirms=True)
    first = live.contacts()[0]
    rival = {"id": "rival", "satellite": first["satellite"], "station": first["station"]}
    goal = {"id": "greedy", "wants": {"contacts": 4}}
    now = since_start(first["start"]) + 1200
    live.change(now, add_tasks=[rival | {"ttc": {"start": at(now), "end": at(now + 200)}}], set_goals=[goal])
    live.open(f"?task={live.contacts()[-1]['task']}")
    page.evaluate(AXE.read_text())
    found, papers = [], set()

    def check(screen):
        expect(page.get_by_text("Loading…")).to_have_count(0)
        for theme in ("light", "dark"):
            page.emulate_media(color_scheme=theme)
            papers.add(page.evaluate("getComputedStyle(document.documentElement).backgroundColor"))
            for fault in page.evaluate("axe.run({resultTypes: ['violations']})")["violations"]:
                if fault["impact"] in ("serious", "critical"):
                    found.append((screen, theme, fault["id"], fault["nodes"][0]["html"]))

    expect(planner.listed("Declined requests")).to_have_count(1)
    check("Now")
    for button in ("Timeline", "Passes", "Goals", "Table", "Log", "History", "Summary", "Set-up", "Stations"):
        planner.click(button)
        check(button)
    planner.click("FJELL")
    check("A form")
    planner.fill_dialog("Change", Altitude="100")
    planner.click("Preview and publish…")
    expect(planner.dialog).to_be_visible()
    check("A preview")
    planner.click("Cancel")
    page.get_by_role("link", name="passplan", exact=True).click()
    planner.choose_files(**{"fleet.json": json.dumps(live.orbits)})
    expect(planner.button("Start the network")).to_be_visible()
    check("The first page")
    assert found == [] and len(papers) == 2
