"""Goals, parts and storage on the page."""

import re

from playwright.sync_api import expect

from tests.support.builders import antenna, at, option, plan_document, satellite, station, task, window

HOUR_S = 3600


def test_a_goals_miss_leads_to_its_gap_and_passes_that_were_not_needed_stay_out_of_the_way(planner, page):
    passes = [
        task(f"p{n}", (start, start + 600))
        for n, start in enumerate([0, 700, 1400, 30 * HOUR_S, 47 * HOUR_S])
    ]
    goal = {
        "id": "daily",
        "start": at(0),
        "end": at(48 * HOUR_S),
        "every_s": 24 * HOUR_S,
        "wants": {"contacts": 1, "max_gap_s": 25 * HOUR_S},
    }
    stations = [station(antennas=[antenna(cost_per_contact=10)])]
    planner.open_schedule(plan_document(*passes, stations=stations, objective="cost") | {"goals": [goal]})
    expect(planner.score).to_contain_text(re.compile(r"Goals met\s*1 of 2 periods.*Cost\s*20", re.S))
    expect(planner.listed("Unscheduled")).to_have_count(0)
    hidden = planner.pixels("unbooked", "edge")
    page.get_by_label("Show unbooked passes").check()
    assert planner.pixels("unbooked", "edge") > hidden

    planner.click("Goals")
    planner.click("✗ gap of 29 h 26 min")
    expect(page.get_by_role("region", name="Missed goal")).to_contain_text(
        "2026-06-02 00:33:20 to 2026-06-03 06:00:00"
    )
    assert planner.pixels("gap") > 1000


def test_the_parts_of_a_task_belong_together(planner):
    options = [option(ttc=(0, 600)), option(ttc=(1200, 1800), array=["A1", "A2"])]
    track = task("track", options=options, duration_s=1200, max_parts=2, min_part_s=300)
    planner.open_schedule(plan_document(track, stations=[station(antennas=["A1", "A2"])]), "?task=track")
    expect(planner.score).to_contain_text("1 of 1")
    expect(planner.details).to_contain_text("part 1 of 2")
    assert planner.pixels("link") > 0
    planner.details.get_by_role("button", name="A2 at 00:20:00").click()
    expect(planner.details).to_contain_text("part 2 of 2, array of 2")


def test_storage_is_plotted_under_the_contacts(planner, page):
    storage = {"capacity_gbit": 50, "acquisitions": [window(0, 1000, rate_mbps=100)]}
    imager = satellite(storage=storage, channel_rates_mbps=[100])
    planner.open_schedule(
        plan_document(
            task("early", ttc=(0, 100)), task("down", (2000, 2600)), satellites=[imager], objective="data"
        )
    )
    expect(planner.score).to_contain_text(re.compile(r"Lost on board\s*50 Gbit"))
    assert planner.pixels("storage") > 1000
    page.mouse.move(*planner.point(800, 111))
    expect(page.locator(".tooltip")).to_contain_text("50 Gbit of 50 Gbit on board: full")


def test_an_empty_schedule_says_why_and_a_field_takes_any_unit(planner, page):
    stations = [station(antennas=[antenna(bands=["S"])])]
    planner.open_schedule(
        plan_document(task("T", (0, 600)), stations=stations, satellites=[satellite(downlink_band="X")]),
        "?task=T",
    )
    expect(planner.score).to_contain_text(re.compile("Nothing is scheduled.*band", re.S))
    expect(planner.score).not_to_contain_text("optimal")
    planner.click("Change…")
    planner.fill_dialog("Change", Length="2 parsecs")
    expect(page.get_by_role("alert")).to_contain_text("“2 parsecs” is in a unit that is not read")
    planner.fill_dialog("Change", Length="1 min 30 s")
    planner.click("Change…")
    expect(page.get_by_label("Length (s)")).to_have_value("90")
