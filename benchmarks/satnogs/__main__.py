"""satnogs-client flies the top of a made-up pass, in real time: python -m benchmarks.satnogs CLIENT

CLIENT is the `satnogs-client` program, in an environment of its own. It needs `rotctld` and `rigctld`.
"""

import math
import re
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import click
import httpx
import numpy as np
from sgp4 import omm
from sgp4.api import Satrec

from benchmarks.checks import Check, report
from benchmarks.networks.services import NETWORK, span
from benchmarks.satnogs.station import DEAD_BAND_DEG, ROTATOR_PERIOD_S, Dummy, start_client
from passplan.domain.times import format_time, round_down
from passplan.orbits.orbit import Floats, Orbit
from tests.service.processes import Process, Server, wait_until

FREQUENCY_HZ = 437_500_000
MOST_OFF_HZ = 10
_NOTICE_S = 40  # For the client to start, and to hear of each change.
_CONTACT_S = 120
_SLEW_S = 15  # The dummy rotator starts from north and the horizon, at 6 degrees a second.
_WEST_OF_TRACK_DEG = 7  # The pass then peaks at about 43 degrees.


def elements_at(peak: int) -> dict[str, Any]:
    """600 km up, and going south over 40 degrees north."""
    angles = {"INCLINATION": 97.8, "RA_OF_ASC_NODE": 10, "ARG_OF_PERICENTER": 0, "MEAN_ANOMALY": 140}
    names = {"OBJECT_NAME": "CUBE", "OBJECT_ID": "", "NORAD_CAT_ID": 90001, "CLASSIFICATION_TYPE": "U"}
    unused = ("MEAN_MOTION_DOT", "MEAN_MOTION_DDOT", "EPHEMERIS_TYPE", "ELEMENT_SET_NO", "REV_AT_EPOCH")
    shape = {"MEAN_MOTION": 14.89, "ECCENTRICITY": 0.001, "BSTAR": 7e-5}
    return names | angles | shape | dict.fromkeys(unused, 0) | {"EPOCH": f"{format_time(peak)[:-1]}.000"}


def positions_km(peak: int, times: range) -> Floats:
    elements = Satrec()
    omm.initialize(elements, elements_at(peak))
    return Orbit("CUBE", None, elements, "").positions_km(np.array(times))


def ephemeris_around(peak: int) -> str:
    times = range(peak - 1200, peak + 1201, 30)
    rows = zip(times, positions_km(peak, times).T.tolist(), strict=True)
    table = [f"{time - times[0]} {x} {y} {z}" for time, (x, y, z) in rows]
    epoch = time.strftime("%d %b %Y %H:%M:%S.000", time.gmtime(times[0]))
    head = [f"ScenarioEpoch {epoch}", "CoordinateSystem Fixed", "DistanceUnit Kilometers", "EphemerisTimePos"]
    return "\n".join(["stk.v.12.0", "BEGIN Ephemeris", *head, *table, "END Ephemeris", ""])


def site_beside(peak: int) -> dict[str, float]:
    x, y, z = positions_km(peak, range(peak, peak + 1))[:, 0]
    longitude_deg = (math.degrees(math.atan2(y, x)) - _WEST_OF_TRACK_DEG + 180) % 360 - 180
    return {"latitude_deg": math.degrees(math.atan2(z, math.hypot(x, y))), "longitude_deg": longitude_deg}


def request(name: str, start: int, length_s: int) -> dict[str, Any]:
    return {"id": name, "satellite": "CUBE", "station": "HOME", "downlink": span(start, length_s)}


def call(api: httpx.Client, method: str, path: str, **options: Any) -> Any:
    return api.request(method, path, **options).raise_for_status().json()


def open_network(api: httpx.Client, start: int, orbit: str) -> str:
    """With a contact that is to be cancelled, and one that is to be moved. It gives the station's key."""
    peak = start + _CONTACT_S // 2
    transmitter = {"frequency_hz": FREQUENCY_HZ, "mode": "GMSK", "baud": 9600}
    plan = {
        "stations": [{"id": "HOME", "antennas": [{"id": "YAGI"}], **site_beside(peak)}],
        # No predicted pass is long enough to become a task, so the requests have the antenna.
        "satellites": [{"id": "CUBE", "transmitter": transmitter, "passes": {"min_length_s": 3600}}],
        "tasks": [request("cancelled", start - 8, 6), request("flown", start + 30, 60)],
    }
    call(api, "PUT", NETWORK, json=plan)
    body = {"content": ephemeris_around(peak)} if orbit == "ephemeris" else {"json": [elements_at(peak)]}
    call(api, "POST", f"{NETWORK}/orbits", params={"days": 0.01}, **body)
    return call(api, "POST", "/v1/keys", json={"name": "home", "role": "station", "station": "HOME"})["key"]


def watch(dummy: Dummy, command: str, lines: int, start: int, end: int) -> Floats:
    """A row for the times, and one for each number."""
    time.sleep(max(0, start - time.time()))
    samples = []
    while time.time() < end:
        samples.append(dummy.ask(command, lines))
        time.sleep(0.01)
    return np.array(samples).T


def following(track: list[dict[str, Any]], turns: Floats, tunes: Floats) -> Iterator[Check]:
    times = [round_down(point["at"]) for point in track]
    for name, angles_deg in zip(("azimuth", "elevation"), turns[1:], strict=True):
        wanted_deg = np.array([point[f"{name}_deg"] for point in track])
        off_deg = np.abs(angles_deg - np.interp(turns[0], times, wanted_deg))
        # The satellite moves on while the client sleeps, and while the rotator gets going.
        drift_deg = np.abs(np.diff(wanted_deg)).max() * ROTATOR_PERIOD_S
        found = (
            f"median {np.median(off_deg):.1f}°, worst {off_deg.max():.1f}°, over {np.ptp(angles_deg):.0f}°"
        )
        allowed = f"Rotator's {name}: within {DEAD_BAND_DEG}°, and {drift_deg:.1f}° between two looks"
        yield allowed, found, off_deg.max() <= DEAD_BAND_DEG + drift_deg
    off_hz = np.abs(tunes[1] - np.interp(tunes[0], times, [point["frequency_hz"] for point in track]))
    fresh_hz = off_hz[1:][np.diff(tunes[1]) != 0]
    found = (
        f"median {np.median(fresh_hz):.1f} Hz, worst {fresh_hz.max():.1f} Hz, over {np.ptp(tunes[1]):,.0f} Hz"
    )
    yield (
        f"Rig, each of the {len(fresh_hz):,} times that it is tuned: within {MOST_OFF_HZ} Hz",
        found,
        fresh_hz.max() <= MOST_OFF_HZ,
    )
    found = f"median {np.median(off_hz):.1f} Hz, worst {off_hz.max():.1f} Hz"
    yield "Rig, also while the client sleeps between two tunings", found, None


def in_log(client: Process, ids: dict[str, int], folder: Path) -> Iterator[Check]:
    log = client.log()
    begun = [int(each) for each in re.findall(r"Begin observation (\d+)", log)]
    names = [name for job in begun for name in ids if ids[name] == job]
    yield "Jobs that the client began", ", ".join(names), begun == [ids["flown"]]
    yield "Receiver", re.findall("flowgraph (.*)", log)[0], f"flowgraph {FREQUENCY_HZ} GMSK 9600" in log
    kept, attempts = len(list((folder / "kept").iterdir())), log.count("doesn't exist (404)")
    yield (
        "Recordings kept at the station, and attempts to upload",
        f"{kept}, {attempts}",
        kept == attempts == 1,
    )


def fly(program: Path, orbit: str, folder: Path, stack: ExitStack) -> Iterator[Check]:
    server = stack.enter_context(Server(folder)).ready()
    api, start = server.client, int(time.time()) + _NOTICE_S
    key, end = open_network(api, start, orbit), start + _CONTACT_S
    jobs = call(api, "GET", f"{NETWORK}/satnogs/jobs/", headers={"Authorization": f"Token {key}"})
    ids = {job["task"]: job["id"] for job in jobs}
    rotator, rig = Dummy("rotctld", folder, stack), Dummy("rigctld", folder, stack)
    url, site = f"{server.url}{NETWORK}/satnogs/", site_beside(start + _CONTACT_S // 2)
    client = stack.enter_context(start_client(program, folder, url, key, site, rotator, rig))
    for job in ids.values():
        client.await_log(f"Received job for observation {job}", _NOTICE_S)
    changes = {"remove_tasks": ["cancelled"], "replace_tasks": [request("flown", start, _CONTACT_S)]}
    call(api, "POST", f"{NETWORK}/changes", json=changes)
    client.await_log(f"Drop planned observation {ids['cancelled']}", _NOTICE_S)
    client.await_log(f"Received updated job for observation {ids['flown']}", _NOTICE_S)
    with ThreadPoolExecutor() as pool:
        turns = pool.submit(watch, rotator, "p", 2, start + _SLEW_S, end)
        tunes = pool.submit(watch, rig, "f", 1, start + 2, end)
    wait_until(lambda: any((folder / "kept").iterdir()))
    time.sleep(5)  # Long enough for a second attempt, if there were one.
    yield from in_log(client, ids, folder)
    track = call(api, "GET", f"{NETWORK}/track", params={"task": "flown"})["items"]
    yield from following(track, turns.result(), tunes.result())
    logged = [row["task"] for row in call(api, "GET", f"{NETWORK}/log")["items"]]
    yield "The network's log", ", ".join(logged), logged == ["flown"]


@click.command(help=__doc__)
@click.argument("client", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option("--orbit", type=click.Choice(["omm", "ephemeris"]), default="omm", show_default=True)
def main(client: Path, orbit: str) -> None:
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        checks = list(fly(client.absolute(), orbit, folder, stack))
    report(checks)


if __name__ == "__main__":
    main()
