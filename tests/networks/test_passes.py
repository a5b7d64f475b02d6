"""A network's passes and tracks, and windows that are held against them."""

import pytest
from skyfield.api import EarthSatellite, load, wgs84

from benchmarks.networks.fleet import elements
from passplan.domain.times import format_time, round_down
from passplan.network import skies
from tests.formats.support import tle
from tests.formats.test_ephemerides import block, oem, usual
from tests.networks.flying import (
    DAY_S,
    NOW,
    START,
    TRANSMITTER,
    fleet,
    give,
    near,
    north,
    open_network,
    request_for,
)
from tests.networks.support import told
from tests.networks.test_orbits import EPOCH, SITED
from tests.networks.test_usage import as_csv
from tests.support.builders import at, satellite, station, task

END = format_time(START + DAY_S // 4)


@pytest.fixture
def flying(desk):
    stations = [north(min_ttc_elevation_deg=20), near(), station("NOWHERE", ["X1"])]
    open_network(desk, stations, fleet(transmitter=TRANSMITTER))
    return desk


def passes(desk, **query):
    return desk.get("/passes", **query)["items"]


def said(problem_or_revision):
    faults = problem_or_revision.get("errors") or problem_or_revision["warnings"]
    return [(each["path"], each["message"].partition(":")[0]) for each in faults]


def test_the_passes_are_those_that_a_refresh_makes_tasks_of(desk):
    stations = [north(max_elevation_deg=60, min_peak_elevation_deg=15), near(min_elevation_deg=10)]
    open_network(desk, stations, fleet(3, passes={"min_length_s": 200}), days=1)
    first, last = format_time(START + 1800), format_time(START + DAY_S - 1800)
    made = [each | each["downlink"] for each in desk.get("/plan")["tasks"]]
    fields = ("start", "satellite", "station", "end", "peak_at", "peak_elevation_deg")
    expected = sorted(
        [each[name] for name in fields] for each in made if first < each["end"] and each["start"] < last
    )
    assert [[each[name] for name in fields] for each in passes(desk, start=first, end=last)] == expected
    assert len(expected) > 40


def test_the_passes_keep_to_the_options_of_the_last_refresh(flying):
    give(flying, elements(START, 2), days=0.25, min_peak_elevation_deg=30)
    assert 30 <= min(each["peak_elevation_deg"] for each in passes(flying)) < 40


def test_a_range_has_whole_passes_in_pages_or_a_file_and_each_role_its_own(flying):
    whole = passes(flying, end=END)
    inside = format_time(round_down(whole[3]["start"]) + 60)
    assert whole[3] in passes(flying, start=inside, end=format_time(round_down(inside) + 1))
    cursor = flying.get("/passes", end=END, limit=3)["next_cursor"]
    assert passes(flying, end=END, cursor=cursor) == whole[3:]
    rows, _ = as_csv(flying, "/passes", end=END)
    assert [(row["peak_at"], row["free"]) for row in rows] == [(each["peak_at"], "false") for each in whole]
    mission, site = (
        flying.with_key(role="mission", mission="M1"),
        flying.with_key(role="station", station="NEAR"),
    )
    assert passes(mission, end=END) == passes(flying, end=END, satellite="S1") != whole
    assert passes(site, end=END) == [each for each in whole if each["station"] == "NEAR"]
    for name in ("S0", "unknown"):
        mission.get("/passes", 403, satellite=name)
    site.get("/passes", 403, station="NORTH")


def test_a_question_that_cannot_be_answered_says_why(flying, monkeypatch):
    flying.change(NOW, set_satellites=[satellite("NEW")])
    assert "no orbit of 'NEW'" in flying.get("/passes", 409, satellite="NEW")["detail"]
    assert "latitude_deg" in flying.get("/passes", 409, station="NOWHERE")["detail"]
    assert "no station 'NROTH'" in flying.get("/passes", 422, station="NROTH")["detail"]
    assert "after `start`" in flying.get("/passes", 422, end=at(NOW))["detail"]
    assert "within a year" in flying.get("/passes", 422, start=at(NOW + 400 * DAY_S))["detail"]
    for limit, most in (("MOST_PAIR_DAYS", 11), ("MOST_PASSES", 20), ("MOST_SECONDS", -1)):
        with monkeypatch.context() as patch:
            patch.setattr(skies, limit, most)
            assert "ask for fewer days" in flying.get("/passes", 422)["detail"]


def test_a_satellite_that_never_sets_has_one_pass_as_long_as_the_range(desk):
    desk.put(SITED | {"stations": [station(latitude_deg=0, longitude_deg=-105)]}, EPOCH)
    give(desk, tle(motion=1.0027, inclination=0.1), EPOCH, days=0.1)
    [found] = passes(desk, start=at(EPOCH + DAY_S), end=at(EPOCH + 2 * DAY_S))
    assert (found["start"], found["end"], found["free"]) == (at(EPOCH + DAY_S), at(EPOCH + 2 * DAY_S), True)


@pytest.mark.parametrize("is_tabulated", [False, True])
def test_a_track_is_skyfields(desk, is_tabulated):
    desk.put(SITED | {"satellites": [satellite("EO 1", transmitter=TRANSMITTER)]}, EPOCH)
    give(desk, oem(block(usual(range(-3600, 43_201, 240)))) if is_tabulated else tle(), EPOCH, days=0.4)
    name, contact = max(desk.contacts().items(), key=lambda item: item[1]["peak_elevation_deg"])
    points = desk.get("/track", task=name)["items"]
    seconds = [round_down(point["at"]) for point in points]
    assert seconds == list(range(round_down(contact["start"]), round_down(contact["end"]) + 1))
    scale, site = load.timescale(), wgs84.latlon(68, 21)
    sight = EarthSatellite(*tle("").splitlines(), ts=scale) - site
    times = scale.utc(2026, 4, 28, 0, 0, [each % DAY_S for each in seconds])
    elevation, azimuth, distance, _, _, rate = sight.at(times).frame_latlon_and_rates(site)
    for field, expected, tolerance in (
        ("azimuth_deg", azimuth.degrees, 0.02),
        ("elevation_deg", elevation.degrees, 0.02),
        ("range_km", distance.km, 0.02),
        ("range_rate_km_s", rate.km_per_s, 0.001),
        ("frequency_hz", 437.5e6 * (1 - rate.km_per_s / 299_792.458), 2),
    ):
        assert [point[field] for point in points] == pytest.approx(expected, abs=tolerance)


def test_a_track_has_each_station_of_each_part_and_shows_each_role_its_own(flying):
    later = [each for each in passes(flying, satellite="S0", station="NORTH", start=END) if each["free"]][1:3]
    options = [request_for(each, "", -100, -100, array=["N1", "E1"]) for each in later]
    options = [{name: each[name] for name in ("station", "downlink", "array")} for each in options]
    total_s = sum(round_down(each["end"]) - round_down(each["start"]) - 200 for each in later)
    split = {"id": "a/b", "satellite": "S0", "options": options, "duration_s": total_s}
    flying.change(NOW, add_tasks=[split | {"max_parts": 2, "min_part_s": 30}])
    points = flying.get("/track", task="a/b", step_s=30)["items"]
    turns = [
        b["station"] for a, b in zip([{}, *points], points, strict=False) if a.get("station") != b["station"]
    ]
    assert turns == ["NORTH", "NEAR", "NORTH", "NEAR"]
    pages = [flying.get("/track", task="a/b", step_s=30, limit=7)]
    while cursor := pages[-1]["next_cursor"]:
        pages.append(flying.get("/track", task="a/b", step_s=30, limit=7, cursor=cursor))
    assert [point for page in pages for point in page["items"]] == points
    assert len(as_csv(flying, "/track", task="a/b", step_s=30)[0]) == len(points)
    site = flying.with_key(role="station", station="NEAR")
    assert site.get("/track", task="a/b", step_s=30)["items"] == [p for p in points if p["station"] == "NEAR"]
    assert (
        flying.with_key(role="mission", mission="M0").get("/track", task="a/b", step_s=30)["items"] == points
    )
    unknown = flying.get("/track", 404, task="a/c")["detail"].replace("a/c", "a/b")
    for other in ({"role": "mission", "mission": "M1"}, {"role": "station", "station": "NOWHERE"}):
        assert flying.with_key(**other).get("/track", 404, task="a/b")["detail"] == unknown


def test_a_track_needs_an_orbit_for_all_of_its_contact(desk):
    desk.put(SITED, EPOCH)
    desk.change(EPOCH, add_tasks=[task("T", (EPOCH + 7000, EPOCH + 7400), satellite="EO 1")])
    assert "no orbit" in desk.get("/track", 409, task="T")["detail"]
    give(desk, oem(block(usual(range(-3600, 7201, 240)))), EPOCH, days=0.01)
    assert "no orbit" in desk.get("/track", 409, task="T", limit=1)["detail"]


def test_a_window_outside_a_pass_is_a_warning_and_from_a_mission_one_that_touches_none_is_refused(flying):
    found = max(
        passes(flying, satellite="S0", station="NORTH", start=END), key=lambda p: p["peak_elevation_deg"]
    )
    mission, dry = flying.with_key(role="mission", mission="M0"), {"dry_run": True}
    exact, early, unseen = (
        request_for(found),
        request_for(found, earlier_s=60),
        request_for(found, "T", 1500, -1500),
    )
    for desk in (flying, mission):
        assert said(desk.change(None, params=dry, add_tasks=[exact])) == []
        revision = desk.change(None, params=dry, add_tasks=[early])
        assert said(revision) == [("add_tasks[0].downlink", "is not inside a pass")]
        assert found["start"] in revision["warnings"][0]["message"] and told(revision)[0][0] == "booked"
    too_low = mission.change(None, params=dry, add_tasks=[request_for(found, kind="ttc")])
    assert "high enough for TT&C" in too_low["warnings"][0]["message"]
    options = [{name: each[name] for name in ("station", "downlink")} for each in (exact, unseen)]
    refusal = mission.change(None, 422, add_tasks=[{"id": "T", "satellite": "S0", "options": options}])
    assert said(refusal) == [("add_tasks[0].options[1].downlink", "touches no pass")]
    assert said(flying.change(None, add_tasks=[unseen])) == [("add_tasks[0].downlink", "touches no pass")]
    assert mission.get("/revisions/3")["warnings"] == []
    # Only a new window is looked at, and only where the network can know.
    assert said(mission.change(None, replace_tasks=[unseen | {"setup_s": 5}])) == []
    assert said(mission.change(None, add_tasks=[unseen | {"id": "U", "station": "NOWHERE"}])) == []
    plan = flying.get("/plan")
    plan["tasks"] += [unseen | {"id": f"V{n}"} for n in range(25)]
    warned = said(flying.put(plan, None))
    assert warned[-1] == ("tasks", "5 more windows are not inside a pass") and len(warned) == 21


def test_a_mission_cannot_hold_a_far_antenna_by_an_array_or_get_past_the_check_by_size(flying, monkeypatch):
    flying.change(NOW, set_stations=[station("SOUTH", ["Z1"], latitude_deg=-70, longitude_deg=0)])
    mission, found = (
        flying.with_key(role="mission", mission="M0"),
        passes(flying, satellite="S0", station="NORTH")[1],
    )
    assert "SOUTH" in mission.change(None, 422, add_tasks=[request_for(found, array=["N1", "Z1"])])["detail"]
    monkeypatch.setattr(skies, "MOST_PAIR_DAYS", 0)
    assert "not every window" in mission.change(None, 422, add_tasks=[request_for(found)])["detail"]
    assert "not every window" in flying.change(None, add_tasks=[request_for(found)])["warnings"][0]["message"]
