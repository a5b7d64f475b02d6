"""From a fresh clone to a first schedule, and an upgrade by pip: python -m benchmarks.install EARLIER

EARLIER is a commit of an earlier release. What is committed here is compared with it.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from typing import NamedTuple

import click

from benchmarks.checks import Check, report
from benchmarks.networks.services import NETWORK
from benchmarks.tables import markdown, seconds
from passplan.examples import example_plan
from tests.service.processes import ROOT, Server

_BEFORE_THE_EXAMPLE = "2026-06-01T23:00:00Z"


class _Start(NamedTuple):
    install_s: float  # With the clone and the environment.
    first_schedule_s: float
    second_install_schedule_s: float  # The first schedule of another install of the same code.


def _run(*command: str | Path, folder: Path) -> str:
    """With the cache of a new user, and none of this process's own source on the path."""
    others = {k: v for k, v in os.environ.items() if not k.startswith(("PASSPLAN_", "PYTHON"))}
    settings = others | {"PASSPLAN_CACHE_DIR": str(folder / "cache")}
    return subprocess.run(
        command, cwd=folder, env=settings, check=True, capture_output=True, text=True
    ).stdout


def _install(commit: str, name: str, folder: Path) -> Path:
    """Gives the folder of its programs."""
    _run("git", "clone", "--no-checkout", ROOT, f"{name}-source", folder=folder)
    _run("git", "-C", f"{name}-source", "checkout", commit, folder=folder)
    _run(sys.executable, "-m", "venv", name, folder=folder)
    _run(folder / name / "bin/pip", "install", f"./{name}-source", folder=folder)
    return folder / name / "bin"


def _first_schedule_s(programs: Path, folder: Path) -> float:
    began = time.monotonic()
    _run(programs / "passplan", "example", "--output", "plan.json", folder=folder)
    _run(programs / "passplan", "solve", "plan.json", "--output", "schedule.csv", folder=folder)
    return time.monotonic() - began


def _start(commit: str) -> _Start:
    with tempfile.TemporaryDirectory() as name:
        folder, began = Path(name), time.monotonic()
        programs = _install(commit, "first", folder)
        install_s = time.monotonic() - began
        first_s = _first_schedule_s(programs, folder)
        return _Start(install_s, first_s, _first_schedule_s(_install(commit, "second", folder), folder))


def _upgrade(earlier: str, current: str, folder: Path) -> Iterator[Check]:
    programs = _install(earlier, "upgraded", folder)

    class Installed(Server):
        program = ("env", "-u", "PYTHONPATH", str(programs / "passplan"))

    with Installed(folder) as server:
        client = server.ready().client
        solved = client.post("/v1/solve", json=example_plan()).raise_for_status().json()
        client.put(NETWORK, json=example_plan(), params={"now": _BEFORE_THE_EXAMPLE}).raise_for_status()
        booked = client.get(f"{NETWORK}/schedule").json()["contacts"]
    before = _run(programs / "passplan", "--version", folder=folder).strip()
    _run(programs / "pip", "install", "--upgrade", f"git+{ROOT.as_uri()}@{current}", folder=folder)
    after = _run(programs / "passplan", "--version", folder=folder).strip()
    yield "`pip install --upgrade` from git", f"{before} to {after}", before != after
    with Installed(folder) as server:
        client = server.ready().client
        stored = client.get(f"/v1/jobs/{solved['job']}/schedule").json()["contacts"]
        yield "The contacts of a stored job are the same", str(len(stored)), stored == solved["contacts"]
        in_force = client.get(f"{NETWORK}/schedule").json()["contacts"]
        yield "The contacts of a network are the same", str(len(in_force)), in_force == booked
        status = client.post(f"{NETWORK}/changes", json={}, params={"now": _BEFORE_THE_EXAMPLE}).status_code
        yield "The network takes a change", f"status {status}", status == 200


@click.command(help=__doc__)
@click.argument("earlier")
@click.option("--runs", type=click.IntRange(1), default=3, show_default=True)
def main(earlier: str, runs: int) -> None:
    current = _run("git", "rev-parse", "--short", "HEAD", folder=ROOT).strip()
    starts: dict[str, list[_Start]] = {current: [], earlier: []}
    for _ in range(runs):
        for commit, own in starts.items():
            own.append(_start(commit))
    rows = [
        [commit, *(seconds(median(step)) for step in zip(*own, strict=True))]
        for commit, own in starts.items()
    ]
    titles = ["Commit", "Clone and install (s)", "First schedule (s)", "That of a second install (s)"]
    click.echo(markdown(titles, rows))
    with tempfile.TemporaryDirectory() as name:
        report(list(_upgrade(earlier, current, Path(name))))


if __name__ == "__main__":
    main()
