"""What satnogs-client 2.1 asks, and what it needs of the answers. `benchmarks.satnogs` runs the client."""

import numpy as np
import pytest
from sgp4.api import Satrec
from skyfield.api import EarthSatellite, load, wgs84

from benchmarks.networks.fleet import elements
from passplan.domain.times import round_down
from passplan.store import networks
from tests.formats.support import tle
from tests.formats.test_ephemerides import block, oem, usual
from tests.networks.flying import NOW, START, TRANSMITTER, fleet, give, near, north, open_network
from tests.networks.support import NETWORK, Desk
from tests.networks.test_orbits import EPOCH
from tests.service.samples import answer
from tests.support.builders import T0, plan_document, satellite, window

BASE = f"{NETWORK}/satnogs/"
QUERY = {"ground_station": 7, "lat": 78.0, "lon": 15.0, "alt": 0}


def client_of(desk, **grant):
    key = desk.with_key(**grant).headers["Authorization"].split()[1]
    return {"Authorization": f"Token {key}"}


def jobs(desk, headers, path="", status=200):
    return answer(desk.api.get(f"{BASE}{path}jobs/", params=QUERY, headers=headers), status)


@pytest.fixture
def client(desk):
    open_network(desk, [north(antennas=["N1", "N/2"]), near()], fleet(transmitter=TRANSMITTER))
    return client_of(desk, role="station", station="NORTH")


def test_the_jobs_are_the_stations_contacts_with_a_tle_that_points_as_the_track_does(desk, client):
    listed, contacts = jobs(desk, client), desk.contacts(station="NORTH")
    assert {job["task"]: (job["start"], job["end"]) for job in listed} == {
        name: (each["start"], each["end"]) for name, each in contacts.items()
    }
    assert len({job["id"] for job in listed}) == len(listed) > 4
    assert all(type(job["id"]) is int and 0 < job["id"] < 2**53 for job in listed)
    job = listed[1]
    assert (job["frequency"], job["mode"], job["baud"]) == (437_500_000, "GMSK", 9600)
    scale, [point] = load.timescale(), desk.get("/track", task=job["task"], limit=1)["items"]
    sight = EarthSatellite(job["tle1"], job["tle2"], job["tle0"], scale) - wgs84.latlon(78, 15)
    elevation, azimuth, _ = sight.at(scale.utc(2040, 1, 1, 0, 0, round_down(job["start"]) - START)).altaz()
    expected = point["azimuth_deg"], point["elevation_deg"]
    assert (azimuth.degrees, elevation.degrees) == pytest.approx(expected, abs=0.02)


def test_a_job_keeps_its_id_when_it_moves_and_is_gone_once_cancelled_or_begun(desk, client, monkeypatch):
    before = {job["id"]: job for job in jobs(desk, client)}
    give(desk, elements(START + 1, 2), days=0.25)
    after = {job["id"]: job for job in jobs(desk, client)}
    assert before.keys() == after.keys() and any(before[n]["start"] != after[n]["start"] for n in before)
    first, second, *rest = after.values()
    desk.change(NOW, remove_tasks=[second["task"]])
    assert jobs(desk, client) == [first, *rest]
    monkeypatch.setattr(networks, "clock_s", lambda _: round_down(first["start"]) + 1)
    assert jobs(desk, client) == rest


def test_each_antenna_may_have_a_client_and_no_error_looks_like_a_list(desk, client):
    first = desk.contacts(station="NORTH")[jobs(desk, client)[1]["task"]]
    span = {"start": first["start"], "end": first["end"]}
    desk.change(NOW, add_outages=[{"antenna": first["antenna"], **span}])
    by_antenna = [jobs(desk, client, f"antennas/{name}/") for name in ("N1", "N/2")]
    assert all(by_antenna) and len(jobs(desk, client)) == sum(map(len, by_antenna))
    assert jobs(desk, client_of(desk, role="viewer"), "antennas/N1/") == by_antenna[0]
    jobs(desk, client, "antennas/E1/", 404)
    jobs(desk, client_of(desk, role="station", station="NROTH"), status=404)
    jobs(desk, client_of(desk, role="mission", mission="M0"), "antennas/N1/", 403)
    jobs(desk, client_of(desk, role="station", station="NORTH", networks=["other"]), status=403)
    jobs(desk, {"Authorization": client["Authorization"] + "0"}, status=401)
    jobs(desk, {}, status=404)


@pytest.mark.parametrize("path", ["", "antennas/N1/"])
def test_the_word_after_a_job_changes_nothing_and_a_recording_is_left_with_the_client(desk, client, path):
    url = f"{BASE}{path}observations/{jobs(desk, client)[0]['id']}/"
    words = {"client_version": "2.1.4", "client_metadata": "{}"}
    assert desk.api.put(url, data=words, headers=client).status_code == 204
    recording = desk.api.put(url, files={"payload": bytes(3 * 2**20)}, headers=client)
    assert "stores no recordings" in answer(recording, 404)["detail"] and desk.get()["revision"] == 2


def test_a_tle_goes_as_it_came_an_ephemeris_gets_one_and_the_rest_is_left_out_with_why(open_api, monkeypatch):
    monkeypatch.setattr(networks, "clock_s", lambda _: T0 + EPOCH)
    desk = Desk(open_api())
    tuned = {"transmitter": {"frequency_hz": 145_800_000}}
    satellites = [satellite("EO 1", **tuned), satellite("UNKNOWN", **tuned), satellite("MUTE")]
    tasks = [
        {"id": name, "satellite": name, "station": "NORTH", "ttc": window(EPOCH + start, EPOCH + start + 60)}
        for name, start in (("UNKNOWN", 0), ("MUTE", 100))
    ]
    desk.put(plan_document(*tasks, stations=[north()], satellites=satellites), EPOCH)
    client = client_of(desk, role="station", station="NORTH")
    give(desk, oem(block(usual(range(-3600, 43_201, 240)))), EPOCH, days=0.4)
    feed = answer(desk.api.get(BASE, headers=client))
    assert [each["reason"] for each in feed["left_out"]] == ["no_orbit", "no_transmitter"]
    assert feed["jobs"] == jobs(desk, client) and len(feed["jobs"]) > 2
    lines = tle().splitlines()[1:]
    for job in feed["jobs"]:
        days = 2_440_587.5, round_down(job["start"]) / 86_400
        fitted, true = (
            Satrec.twoline2rv(*each).sgp4(*days)[1] for each in ((job["tle1"], job["tle2"]), lines)
        )
        assert np.linalg.norm(np.subtract(fitted, true)) < 0.2 and job["mode"] == "FM"
    give(desk, tle(), EPOCH, days=0.4, replace=True)
    assert {(job["tle1"], job["tle2"]) for job in jobs(desk, client)} == {tuple(lines)}


def test_a_station_that_must_agree_flies_only_what_it_has_confirmed(desk):
    open_network(desk, [north(confirms=True)], fleet(transmitter=TRANSMITTER))
    client = client_of(desk, role="station", station="NORTH")
    first, *others = desk.contacts()
    desk.change(NOW, confirm_contacts=[first])
    assert [job["task"] for job in jobs(desk, client)] == [first]
    left_out = answer(desk.api.get(BASE, headers=client))["left_out"]
    assert {each["task"]: each["reason"] for each in left_out} == dict.fromkeys(others, "unconfirmed") != {}
