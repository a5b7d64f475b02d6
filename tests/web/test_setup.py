"""Starting a network and keeping it going, with no other tool."""

import json
import re
import time
from itertools import pairwise
from pathlib import Path

from playwright.sync_api import expect
from sgp4.io import fix_checksum

from benchmarks.networks.following import Receiver
from passplan.domain.times import round_down
from tests.web.live import Live

ORBITS = Path(__file__).parents[2] / "examples/files/orbits.tle"
STATIONS = ORBITS.with_name("stations.yaml")


def todays_orbits():
    lines = ORBITS.read_text().replace("26117.5", time.strftime("%y%j.0", time.gmtime())).splitlines()
    return "\n".join(fix_checksum(line) if line.startswith("1 ") else line for line in lines)


def test_the_example_is_a_live_network_of_today(planner, page, server):
    planner.visit()
    planner.click("Try an example")
    expect(page.get_by_role("region", name="Next").locator("tbody tr")).to_have_count(7)
    expect(page.get_by_role("img", name="Sky plot")).to_be_visible()
    expect(planner.score).not_to_contain_text("replay")
    network = server.client.get("/v1/networks/example").json()
    assert network["days"] and network["alerts"] == []

    planner.click("Set-up")
    planner.click("Delete the network…")
    planner.fill_dialog("Delete", name="example")
    expect(planner.button("Try an example")).to_be_visible()
    assert server.client.get("/v1/networks/example").status_code == 404


def test_a_tle_file_becomes_a_network_that_a_station_would_want(planner, page, server):
    planner.visit()
    planner.choose_files(**{"fleet.txt": todays_orbits()})
    page.get_by_label("RADAR-1").uncheck()
    planner.click("Start the network")
    expect(page.get_by_role("alert")).to_have_text("Type a station, with its latitude and longitude.")
    planner.click("Add another station")
    for number, site in enumerate([("Kiruna", "67.86", "20.96"), ("Tromso", "69.66", "18.94")], 1):
        for label, value in zip(("name", "Latitude", "Longitude"), site, strict=True):
            page.get_by_role("group", name=f"Station {number}").get_by_label(label).fill(value)
    page.get_by_label("Days of passes").fill("0.6")
    planner.click("Start the network")
    expect(page.get_by_role("img", name="Sky plot")).to_be_visible()

    network, plan, schedule = (
        server.client.get(f"/v1/networks/fleet{path}").json() for path in ("", "/plan", "/schedule")
    )
    server.client.delete("/v1/networks/fleet")
    assert (network["lead_s"], network["firm_s"], network["days"]) == (300, 7200, 0.6)
    assert plan["rules"] == {"objective": "value", "antenna_switch_s": 120}
    assert [each["id"] for each in plan["satellites"]] == ["EO-1", "EO-2", "WEATHER-1"]
    # The two stations see nearly every pass together, and no satellite is booked at both.
    contacts = sorted(schedule["contacts"], key=lambda each: (each["satellite"], each["start"]))
    assert len(schedule["unscheduled"]) > len(contacts) / 2 > 2
    for one, later in pairwise(contacts):
        assert one["satellite"] != later["satellite"] or one["end"] <= later["start"]
    for one, later in pairwise(sorted(contacts, key=lambda each: (each["antenna"], each["start"]))):
        assert (
            one["antenna"] != later["antenna"] or round_down(later["start"]) >= round_down(one["end"]) + 120
        )


def test_orbits_and_a_file_of_stations_become_a_plan_that_is_put_in_force(planner, page, server):
    planner.visit()
    planner.choose_files(**{"draft.txt": ORBITS.read_text(), "stations.yaml": STATIONS.read_text()})
    page.get_by_label("Aim for").select_option("time")
    page.get_by_text("Only make a plan").click()
    # The elements are made up, and these are the days that they are for.
    page.get_by_label("From (UTC)").fill("2026-04-28 00:00")
    planner.click("Find the passes")
    with page.expect_download() as download:
        planner.click("Download the plan")
    plan = json.loads(download.value.path().read_text())
    assert plan["rules"] == {"objective": "time", "antenna_switch_s": 120, "recorder_switch_s": 30}
    assert plan["stations"][0]["horizon_mask"] and plan["satellites"][0]["imaging"]

    page.get_by_label("Minutes a day").fill("20")
    planner.click("Solve")
    expect(planner.score).to_contain_text("Goals met")
    solved = server.client.get(f"/v1/jobs/{page.url.rpartition('/')[2]}/schedule").json()["contacts"]
    planner.click("Put in force…")
    planner.fill_dialog("Put in force", Name="drafted", firm="")
    expect(planner.score).to_contain_text("In force: revision 1")
    assert server.client.get("/v1/networks/drafted/schedule").json()["contacts"] == solved != []
    page.get_by_role("link", name="passplan", exact=True).click()
    expect(page.get_by_role("table").first.get_by_role("link", name="drafted")).to_be_visible()


def test_stations_satellites_goals_and_settings_are_edited_and_keep_their_other_fields(planner, page):
    live = Live(planner, "edited")
    [tern] = [each for each in live.get("/plan")["satellites"] if each["id"] == "TERN"]
    unknown = {"antenna_ranks": {"FJELL-1": 1, "MESA-1": 2}, "passes": {"min_length_s": 60}}
    live.change(set_satellites=[tern | unknown])
    before = live.get("/plan")
    live.open("?tab=setup")
    sections = page.get_by_role("group", name="Part of the set-up")

    def edit(section, button, action, **fields):
        sections.get_by_role("button", name=section).click()
        planner.click(button)
        planner.fill_dialog(action, **fields)

    edit("Settings", "Change the rules…", "Change", antenna="3 min")
    edit("Stations", "FJELL", "Change", mask="0 20, north 4")
    expect(planner.dialog.get_by_role("alert")).to_contain_text("“north 4” is not an azimuth")
    planner.fill_dialog("Change", mask="0 20, 180 4", Notice="10")
    edit("Stations", "Add a station…", "Add", Name="NEW", Latitude="10 S", Longitude="20")
    edit("Stations", "KARRI", "Remove")
    edit("Devices", "Add an antenna…", "Add", Name="MESA-2", Station="MESA", Bands="S, X")
    edit("Satellites", "TERN", "Change", Frequency="437.5", Setup="30")
    edit("Goals", "Add a goal…", "Add", Name="daily", Longest="12")
    planner.click("Preview and publish…")
    planner.confirm_preview("Removes 1 station: KARRI")
    edit("Settings", "Change the settings…", "Preview…", firm="3")
    planner.confirm_preview("Bookings are firm for: 3 h")

    plan = live.get("/plan")
    stations, satellites = ({each["id"]: each for each in plan[name]} for name in ("stations", "satellites"))
    mask = [{"azimuth_deg": 0, "elevation_deg": 20}, {"azimuth_deg": 180, "elevation_deg": 4}]
    assert stations.keys() == {"FJELL", "MESA", "NEW"} and stations["NEW"]["latitude_deg"] == -10
    assert stations["FJELL"] == before["stations"][0] | {"horizon_mask": mask, "lead_s": 600}
    assert stations["MESA"]["antennas"][1] == {"id": "MESA-2", "bands": ["S", "X"]}
    assert satellites["TERN"] == tern | unknown | {
        "passes": {"min_length_s": 60, "setup_s": 30},
        "transmitter": {"frequency_hz": 437_500_000},
    }
    assert plan["goals"] == [{"id": "daily", "every_s": 86_400, "wants": {"max_gap_s": 43_200}}]
    assert (plan["rules"]["antenna_switch_s"], live.get()["firm_s"]) == (180, 10_800)


def test_orbits_keys_webhooks_and_calendars_are_managed(planner, page, server):
    live = Live(planner, "managed")
    live.open("?tab=setup")

    def secret():
        value = planner.dialog.locator("input[readonly]").input_value()
        planner.click("Close")
        return value

    planner.click("Orbits")
    planner.click("Give fresh orbits…")
    fresh = json.dumps([live.orbits[0] | {"MEAN_ANOMALY": live.orbits[0]["MEAN_ANOMALY"] + 1}])
    file = {"name": "fresh.json", "mimeType": "text/plain", "buffer": fresh.encode()}
    planner.dialog.get_by_label("File").set_input_files(file)
    planner.fill_dialog("Preview…")
    planner.confirm_preview("Predicts passes from orbits")
    assert {event["type"] for event in live.get("/revisions/3")["events"]} >= {"moved", "booked"}

    planner.click("Keys")
    planner.click("Make a key…")
    planner.fill_dialog("Make", Name="mesa-desk", Role="Station MESA")
    bearer = {"Authorization": f"Bearer {secret()}"}
    planner.click("Change…: mesa-desk")
    planner.fill_dialog("Change", Search="1")
    expect(planner.dialog).to_have_count(0)
    caller = server.client.get("/v1/caller", headers=bearer).json()
    assert (caller["station"], caller["networks"], caller["caps"]["search_s"]) == ("MESA", ["managed"], 1)
    planner.click("Revoke…: mesa-desk")
    planner.fill_dialog("Revoke")
    expect(page.get_by_role("row", name="mesa-desk")).to_contain_text("Revoked")
    assert server.client.get("/v1/caller", headers=bearer).status_code == 401

    planner.click("Calendars")
    planner.click("Add a calendar…")
    planner.fill_dialog("Add", Station="MESA")
    assert "MESA-1" in server.client.get(secret()).text

    with Receiver(lambda _: 200) as receiver:
        address = f"http://{receiver.host}/"
        planner.click("Webhooks")
        planner.click("Add a webhook…")
        planner.dialog.get_by_label("MESA").check()
        planner.fill_dialog("Add", Address=address)
        assert secret().startswith("whsec_")
        assert [each["station"] for each in live.get("/webhooks")["items"]] == [["MESA"]]
        planner.click(f"Delete…: {address}")
        planner.fill_dialog("Delete")
        expect(page.get_by_role("region", name="Webhooks")).to_contain_text("There is none.")

        planner.click("Orbits")
        planner.click("Add a source…")
        planner.fill_dialog("Preview…", Address="ftp://127.0.0.1/")
        expect(planner.dialog.get_by_role("alert")).to_contain_text(re.compile("sources.*url"))
        planner.fill_dialog("Preview…", Address=address)
        planner.confirm_preview(f"Sources of orbits: {address}")
        assert live.get()["sources"] == [{"url": address, "every_s": 21_600}]
        server.client.delete(live.path)
