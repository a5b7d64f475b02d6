"""Reading a schedule."""

import csv
import re

import pytest
from playwright.sync_api import expect

from tests.support.builders import antenna, option, plan_document, satellite, station, task, window
from tests.web.planner import ON_A1, ON_A2, morning


def test_an_unscheduled_task_gives_its_reason_and_marks_what_blocks_it(planner, page):
    planner.open_schedule(morning())
    planner.colour_by_kind()
    plain = planner.pixels("alarm"), planner.pixels("ttc", "fill")

    planner.listed("Unscheduled").click()
    expect(planner.details).to_contain_text("A1 is taken by first")
    assert planner.pixels("alarm") > plain[0]
    assert planner.pixels("ttc", "fill") == 0 < plain[1]  # `late` is not in the way, so it fades.

    page.reload()
    planner.details.get_by_role("button", name="first").click()
    expect(planner.details).to_contain_text("2026-06-02 00:00:00 to 00:10:00 UTC")


def test_the_pointer_finds_what_is_drawn(planner, page):
    plan = plan_document(
        task("long", (0, 1000), antennas=["A1"]),
        task("cut", (500, 2000), antennas=["A1"], satellite="IMAGER"),
        task("beside", (0, 1000), antennas=["A2"], priority="urgent"),
        stations=[
            station(
                antennas=["A1", antenna("A2", outages=[window(1000, 2000, reason="Ice")])], recorders=["R1"]
            )
        ],
        satellites=[satellite(), satellite("IMAGER", imaging=True)],
    )
    planner.open_schedule(plan)
    box = planner.timeline.bounding_box()
    early, late = box["x"] + 0.3 * box["width"], box["x"] + 0.8 * box["width"]
    on_a1, on_a2, on_r1 = (box["y"] + px for px in (ON_A1, ON_A2, ON_A2 + 20))

    for x, y, text in [
        (late, on_a1, "trimmed by 8 min 20 s"),
        (late, on_a2, "Outage: Ice"),
        (early, on_r1, "shares the recorder"),
        (early, on_a2, "Downlink, urgent"),
    ]:
        page.mouse.move(x, y)
        expect(page.locator(".tooltip")).to_contain_text(text)
    assert planner.pixels("trim") > 0
    page.mouse.click(early, on_a1)
    expect(planner.details.get_by_role("heading")).to_have_text("long")


def test_the_timeline_works_by_keyboard_and_by_dragging(planner, page):
    planner.open_schedule(morning())
    for key, selected in [("Right", "rival"), ("Down", "first"), ("Right", "spare"), ("Right", "late")]:
        planner.timeline.press(f"Shift+Arrow{key}")
        expect(planner.details.get_by_role("heading")).to_have_text(selected)
    planner.timeline.press("Escape")
    expect(planner.details).to_be_empty()

    def shows(period):
        expect(planner.timeline).to_have_attribute("aria-description", f"Showing {period} UTC")

    whole = "2026-06-01 23:59:00 to 2026-06-02 00:46:00"
    shows(whole)
    planner.timeline.press("+")
    shows("2026-06-02 00:07:48 to 00:37:11")
    planner.timeline.drag_to(
        planner.timeline, source_position={"x": 900, "y": 300}, target_position={"x": 200, "y": 300}
    )
    shows("2026-06-02 00:16:37 to 00:46:00")
    for _ in range(8):
        planner.timeline.press("ArrowLeft")
    shows("2026-06-01 23:59:00 to 2026-06-02 00:28:22")
    planner.timeline.press("0")
    shows(whole)

    page.keyboard.press("/")
    page.keyboard.type("other unscheduled")
    expect(planner.listed("Found")).to_have_text([re.compile("rival")])


def test_rows_by_satellite_and_by_station(planner, page):
    plan = plan_document(
        task("north", (0, 600), satellite="B"),
        task("either", options=[option(ttc=(0, 600)), option(ttc=(0, 600), station="SOUTH")], satellite="A"),
        stations=[station(), station("SOUTH", antennas=["S1"])],
        satellites=[satellite("A"), satellite("B")],
    )
    planner.open_schedule(plan)
    page.get_by_label("Rows").select_option("satellites")
    planner.timeline.press("Shift+ArrowDown")
    expect(planner.details).to_contain_text("S1 at SOUTH")

    planner.colour_by_kind()
    page.get_by_label("Station", exact=True).select_option("GS")
    assert planner.pixels("ttc", "fill") == 0 < planner.pixels("downlink", "fill")


def test_the_table_sorts_the_summary_adds_up_and_the_export_downloads(planner, page):
    planner.open_schedule(morning())
    planner.click("Table")
    ids = page.get_by_role("table", name="Tasks").locator("td:first-child")
    expect(ids).to_have_text(["first", "rival", "spare", "late"])
    planner.click("Length")
    expect(ids).to_have_text(["rival", "late", "first", "spare"])
    planner.click("Length")
    expect(ids).to_have_text(["first", "spare", "late", "rival"])

    planner.click("Summary")
    expect(page.get_by_text("Proved optimal.")).to_be_visible()
    expect(page.get_by_role("row", name="Contact time")).to_have_text(re.compile(r"25 min\s*25 min\s*✓ none"))
    expect(page.get_by_role("row", name="R1")).to_contain_text("20 min")
    page.get_by_label("Level to plot").select_option("scheduled")
    expect(page.get_by_role("img", name=re.compile("Scheduled went from . to 3"))).to_be_visible()

    planner.click("Export…")
    with page.expect_download() as download:
        planner.fill_dialog("Download", Satellite="OTHER")
    rows = csv.DictReader(download.value.path().read_text("utf-8-sig").splitlines())
    assert download.value.suggested_filename.endswith(".csv")
    assert [row["task"] for row in rows] == ["rival"]


@pytest.mark.parametrize("name", ["<img src=x onerror=alert(1)>", "__proto__"])
def test_ids_stay_text(planner, page, name):
    plan = plan_document(
        task(name, (0, 600), satellite=name, station=name),
        task(f"</b>{name}", (100, 500), satellite=name, station=name),
        stations=[station(name, antennas=[name], recorders=[name])],
        satellites=[satellite(name)],
    )
    planner.open_schedule(plan | {"name": name})
    planner.listed("Unscheduled").click()
    planner.details.get_by_role("button", name=name, exact=True).click()
    expect(planner.details.get_by_role("heading")).to_have_text(name)
    planner.details.get_by_label("Priority").select_option("urgent")
    page.reload()
    expect(page.get_by_role("region", name="Edits")).to_contain_text(f"Make {name} urgent")
    for tab in ("Table", "Summary"):
        planner.click(tab)
        expect(page.get_by_role("cell", name=name, exact=True).first).to_be_visible()
    expect(page.locator("img:not(.brand img)")).to_have_count(0)


def test_the_policy_allows_no_inline_code_and_no_other_host(server):
    for path in ("/", "/docs"):
        policy = server.client.get(path).headers["Content-Security-Policy"]
        sources = {source for rule in policy.split("; ") if "-src" in rule for source in rule.split()[1:]}
        assert policy.startswith("default-src 'none'")
        assert sources <= {"'none'", "'self'", "data:"}


def test_every_station_is_seen_at_once_and_a_click_opens_one(planner, page):
    plan = morning()
    plan["stations"].append(station("SOUTH", antennas=["S1"]))
    planner.open_schedule(plan)
    page.get_by_label("Rows").select_option("stations")
    assert planner.pixels("alarm") > 500
    planner.timeline.click(position={"x": 20, "y": 174})
    expect(page.get_by_label("Station", exact=True)).to_have_value("SOUTH")
