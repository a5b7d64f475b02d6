"""Where satellites are, and the routes that help to start a network."""

import time
from pathlib import Path

import pytest
from skyfield.api import EarthSatellite, load, wgs84

from benchmarks.networks.fleet import elements
from passplan.domain.times import format_time, round_down
from passplan.examples.network import example_network
from tests.networks.flying import START, fleet, give, near, north, open_network
from tests.service.samples import answer
from tests.support.builders import T0, plan_document, satellite, station

ORBITS = Path(__file__).parents[2] / "examples/files/orbits.tle"
HOUR = {"start": format_time(START), "end": format_time(START + 3600)}


def test_a_ground_track_agrees_with_skyfield_and_with_the_track_of_a_contact(desk):
    open_network(desk, [north()], fleet())
    scale = load.timescale()
    fixed = dict.fromkeys(("MEAN_MOTION_DOT", "MEAN_MOTION_DDOT", "EPHEMERIS_TYPE", "ELEMENT_SET_NO"), 0)
    labels = {
        "CLASSIFICATION_TYPE": "U",
        "OBJECT_ID": "",
        "REV_AT_EPOCH": 0,
        "EPOCH": HOUR["start"][:-1] + ".0",
    }
    peer = EarthSatellite.from_omm(scale, elements(START, 1)[0] | fixed | labels)
    points = desk.get("/ground-track", satellite="S0", step_s=300, **HOUR)["items"]
    assert len(points) == 13 and points[0]["azimuth_deg"] is None
    for index, point in enumerate(points):
        true = wgs84.geographic_position_of(peer.at(scale.utc(*time.gmtime(START + 300 * index)[:6])))
        assert point["latitude_deg"] == pytest.approx(true.latitude.degrees, abs=0.002)
        assert point["longitude_deg"] == pytest.approx(true.longitude.degrees, abs=0.05)  # UT1 is a guess.
        assert point["altitude_km"] == pytest.approx(true.elevation.km, abs=0.1)

    contact = next(iter(desk.contacts().values()))
    wanted = {name: contact[name] for name in ("satellite", "station", "start", "end")}
    track = desk.get("/track", task=contact["task"], step_s=60)["items"]
    for point, pointed in zip(desk.get("/ground-track", **wanted)["items"], track, strict=True):
        for name in ("azimuth_deg", "elevation_deg"):
            assert point[name] == pytest.approx(pointed[name], abs=0.001)


def test_each_role_follows_only_its_own_satellites(desk):
    satellites = [
        each | {"antenna_ranks": {name: 1}} for each, name in zip(fleet(), ("N1", "E1"), strict=True)
    ]
    open_network(desk, [north(), near(), station("NOWHERE", ["X1"])], satellites)
    mission = desk.with_key(role="mission", mission="M0")
    site = desk.with_key(role="station", station="NORTH")
    for asker, name, seen_from, status in [
        (mission, "S0", "NEAR", 200),
        (mission, "S1", "NEAR", 403),
        (mission, "unknown", "NEAR", 403),
        (site, "S0", "NORTH", 200),
        (site, "S0", "NEAR", 403),
        (site, "S1", "NORTH", 403),
        (desk, "unknown", "NORTH", 422),
        (desk, "S0", "unknown", 422),
        (desk, "S0", "NOWHERE", 409),
    ]:
        asker.get("/ground-track", status, satellite=name, station=seen_from, **HOUR)
    desk.get("/ground-track", 422, satellite="S0", start=HOUR["end"], end=HOUR["start"])
    desk.get("/ground-track", 422, satellite="S0", start=HOUR["start"], end="9000-01-01T00:00:00Z")
    assert mission.get("/own-plan")["stations"][0]["latitude_deg"] == north()["latitude_deg"]


def test_the_example_makes_a_network_with_passes_from_now(desk):
    example = answer(desk.api.get("/v1/example-network"))
    desk.put(example["plan"], None, firm_s=example["settings"]["firm_s"])
    revision = answer(desk.send("POST", "/orbits", params={"days": 0.5}, json=example["orbits"]))
    assert revision["warnings"] == []
    answer(desk.send("PATCH", "", json=example["settings"]))
    starts = [round_down(contact["start"]) for contact in desk.contacts().values()]
    assert len(starts) > 10 and min(starts) < time.time() + 3600


def test_the_example_has_the_same_passes_at_any_date(desk):
    def starts_from(hour):
        example = example_network(hour)
        desk.put(example["plan"] | {"goals": []}, hour - T0)
        give(desk, example["orbits"], hour - T0, days=0.2)
        passes = desk.get("/passes")["items"]
        assert desk.send("DELETE", "").status_code == 204
        return sorted(round_down(each["start"]) - hour for each in passes)

    first = starts_from(START - START % 3600)
    assert len(first) > 10
    assert starts_from(round_down("2051-08-17T13:00:00Z")) == pytest.approx(first, abs=1)


def test_the_satellites_of_a_file_are_listed_by_the_ids_that_a_plan_would_have(api):
    plan = answer(
        api.post("/v1/plans", json=plan_document(satellites=[satellite("Ours", norad_id=99002)])), 201
    )
    files = {"orbits": ORBITS.read_bytes()}
    found = answer(api.post("/v1/satellites", files=files, data={"resources_plan": plan["id"]}))["items"]
    assert [each["id"] for each in found] == ["EO-1", "Ours", "RADAR-1", "WEATHER-1"]
    assert found[0] == {"id": "EO-1", "norad_id": 99001, "epoch": "2026-04-27T12:00:00Z"}
    refusal = answer(api.post("/v1/satellites", files={"orbits": b"Not found"}), 422)
    assert "holds no TLE" in refusal["errors"][0]["message"]
    answer(api.post("/v1/satellites", files=files, data={"encoding": "unknown"}), 422)
