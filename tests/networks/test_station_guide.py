"""docs/station.md runs as shown, at today's date. Its publisher and its rotator are the test's own."""

import os
import re
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from subprocess import PIPE, STDOUT

import pytest

from benchmarks.networks.mock_source import MockSource, Reply
from tests.cli.test_guides import ROOT, blocks, is_as_shown
from tests.service.processes import Server, wait_until

NETWORK = "/v1/networks/home"
BETWEEN_STEPS = "<next step>"


def take_one_command(rotator):
    link, _ = rotator.accept()
    with link, link.makefile("rw") as stream:
        command = stream.readline()
        print("RPRT 0", file=stream, flush=True)
    return command


def run_guide(folder, addresses):
    """In one shell, since a step sets a variable for the next."""
    text = "".join(blocks("station.md", "console"))
    for shown, own in addresses.items():
        text = text.replace(shown, own)
    steps = [step.split("\n", 1) for step in re.split(r"^\$ ", text, flags=re.MULTILINE)[1:]]
    assert len(steps) == 10
    script = f"\nprintf '{BETWEEN_STEPS}'\n".join(command for command, _ in steps)
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    (folder / "examples").symlink_to(ROOT / "examples")
    output = subprocess.run(
        ["sh", "-c", script], cwd=folder, env={"PATH": path}, stdout=PIPE, stderr=STDOUT, text=True
    ).stdout
    for (_, shown), printed in zip(steps, output.split(BETWEEN_STEPS), strict=True):
        assert is_as_shown(printed.rstrip("\n"), shown.rstrip("\n")), printed


def test_the_guide_gives_a_network_that_fetches_its_orbits_and_turns_a_rotator(tmp_path, cleanup):
    source = cleanup.enter_context(MockSource(Reply((ROOT / "examples/station/fleet.tle").read_bytes())))
    server = cleanup.enter_context(Server(tmp_path, source_hosts=source.host)).ready()
    rotator = cleanup.enter_context(socket.create_server(("127.0.0.1", 0)))
    addresses = {
        "localhost:8000": server.url.removeprefix("http://"),
        "127.0.0.1:8001": source.host,
        "127.0.0.1:4533": f"127.0.0.1:{rotator.getsockname()[1]}",
    }
    with ThreadPoolExecutor() as pool:
        taken = pool.submit(take_one_command, rotator)
        try:
            run_guide(tmp_path, addresses)
        finally:  # Or a step that failed would leave the thread waiting.
            socket.create_connection(rotator.getsockname()).close()

    def get(path="", **params):
        return server.client.get(NETWORK + path, params=params).raise_for_status().json()

    # `lead_s` keeps the first contact from beginning so soon.
    first = min(get("/schedule")["contacts"], key=lambda contact: contact["start"])
    start = get("/track", task=first["task"])["items"][0]
    verb, *angles_deg = taken.result().split()
    assert verb == "P"
    assert list(map(float, angles_deg)) == pytest.approx(
        [start["azimuth_deg"], start["elevation_deg"]], abs=0.1
    )
    wait_until(lambda: any(source.host in (each["note"] or "") for each in get("/revisions")["items"]))
    assert {alert["code"] for alert in get()["alerts"]} <= {"orbits_old"}
