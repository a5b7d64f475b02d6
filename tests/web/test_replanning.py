"""Editing a plan from its schedule, and seeing what changed."""

import re

from playwright.sync_api import expect

from tests.support.builders import T0
from tests.web.planner import morning


def test_an_outage_a_priority_and_a_pin_are_planned_around(planner, page):
    planner.open_schedule(morning(), "?task=rival")
    planner.details.get_by_label("Priority").select_option("urgent")
    planner.find("late")
    planner.click("Pin…")
    planner.fill_dialog("Pin", Antenna="A2")
    planner.click("Add an outage…")
    planner.fill_dialog("Add", Device="A1 (antenna)", From="2026-06-02 00:20", To="2026-06-02 00:25")
    planner.replan()

    changes = [
        "first.*Dropped: was on A1",
        "rival.*urgent.*Added",
        "spare.*Moved: A1 → A2",
        "late.*Moved: A1 → A2",
    ]
    expect(planner.listed("Changes")).to_have_text([re.compile(change, re.S) for change in changes])
    assert planner.pixels("change") > 0
    planner.listed("Changes").first.press("ArrowDown")
    expect(planner.details.get_by_role("heading")).to_have_text("rival")

    planner.find("pinned")
    planner.click("Unpin")
    planner.click("Undo: Unpin late")
    expect(planner.button("Unpin")).to_be_visible()
    expect(page.get_by_role("region", name="Edits")).to_have_count(0)


def test_a_refused_edit_says_why_and_is_kept(planner, page):
    planner.open_schedule(morning(), "?task=first")
    planner.click("Pin…")
    planner.fill_dialog("Pin")
    planner.click("Add an outage…")
    planner.fill_dialog("Add", From="2026-02-30 00:00")
    expect(planner.dialog.get_by_role("alert")).to_contain_text('"2026-02-30 00:00" is not a time')
    planner.fill_dialog("Add", From="2026-06-02 00:00")

    planner.click("Re-plan…")
    planner.fill_dialog("Re-plan")
    expect(planner.dialog.get_by_role("alert")).to_contain_text("first")
    planner.click("Cancel")
    planner.click("Undo: Pin first")
    planner.replan()
    expect(planner.listed("Changes").first).to_contain_text("Dropped")


def test_a_freeze_keeps_what_has_begun(planner):
    planner.open_schedule(morning(), "?task=rival")
    planner.details.get_by_label("Priority").select_option("urgent")
    planner.replan(Freeze="2026-06-02 00:01")
    expect(planner.listed("Unscheduled")).to_have_text([re.compile("rival.*urgent", re.S)])
    expect(planner.listed("Changes")).to_have_count(0)
    planner.click("Re-plan…")
    expect(planner.dialog.get_by_label("Freeze")).to_have_value("2026-06-02 00:01:00")


def test_a_replan_of_a_plan_that_spans_the_present_freezes_the_past(planner, page):
    page.clock.set_fixed_time(T0 + 60)
    planner.open_schedule(morning(), "?task=rival")
    planner.details.get_by_label("Priority").select_option("urgent")
    planner.replan()
    expect(planner.listed("Unscheduled")).to_have_text([re.compile("rival.*urgent", re.S)])
