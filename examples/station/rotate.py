"""Turns a Hamlib rotator along a station's contacts. It needs only Python, and the key in PASSPLAN_KEY."""

import argparse
import json
import os
import socket
import sys
import time
from datetime import datetime
from http.client import HTTPException
from typing import Any, TextIO
from urllib.error import HTTPError
from urllib.parse import urlencode
from urllib.request import Request, urlopen

REFRESH_S = 15  # So that a contact which moves or is cancelled is soon noticed.
TIMEOUT_S = 10

Point = dict[str, Any]


def seconds(text: str) -> float:
    return datetime.fromisoformat(text).timestamp()


def get(network: str, path: str, **query: str) -> Any:
    headers = {"Authorization": f"Bearer {os.environ['PASSPLAN_KEY']}"}
    request = Request(f"{network}/{path}?{urlencode(query)}", headers=headers)
    try:
        with urlopen(request, timeout=TIMEOUT_S) as answer:
            return json.load(answer)
    except HTTPError as error:  # The body says why.
        raise OSError(f"{path} answered {error.code}: {error.read().decode(errors='replace')}") from None


def next_track(network: str, antenna: str) -> list[Point]:
    """The track of the contact that is under way, or comes next."""
    contacts = get(network, "schedule", antenna=antenna)["contacts"]
    coming = [each for each in contacts if seconds(each["end"]) > time.time()]
    if not coming:
        return []
    contact = min(coming, key=lambda each: each["start"])
    points = get(network, "track", task=contact["task"], limit="100000")["items"]
    return [point for point in points if contact["start"] <= point["at"] <= contact["end"]]


def next_point(track: list[Point]) -> Point | None:
    """Before a contact, this is its first point, so the rotator waits where the contact starts."""
    return next((point for point in track if seconds(point["at"]) >= time.time()), None)


def turn(rotator: TextIO, point: Point) -> None:
    azimuth_deg = point["azimuth_deg"]
    elevation_deg = max(0, point["elevation_deg"])
    print(f"P {azimuth_deg:.1f} {elevation_deg:.1f}", file=rotator, flush=True)
    answer = rotator.readline().strip()
    print(f"{point['at']} azimuth {azimuth_deg:.1f} elevation {elevation_deg:.1f}: {answer}", flush=True)


def follow(network: str, antenna: str, rotator: TextIO) -> None:
    track = next_track(network, antenna)
    refreshed_at = time.monotonic()
    last_point = None
    while True:
        point = next_point(track)
        if point and point != last_point:
            turn(rotator, point)
            last_point = point
        time.sleep(0.2)
        if time.monotonic() > refreshed_at + REFRESH_S:
            try:
                track = next_track(network, antenna)
            except (OSError, HTTPException) as error:
                print(f"Going on with the last track: {error}", file=sys.stderr)
            refreshed_at = time.monotonic()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("network", help="such as http://localhost:8000/v1/networks/home")
    parser.add_argument("antenna")
    parser.add_argument("rotctld", help="HOST:PORT")
    parser.add_argument("--once", action="store_true", help="turn once, and stop")
    given = parser.parse_args()
    if not os.environ.get("PASSPLAN_KEY"):
        parser.error("set PASSPLAN_KEY to the station's key")
    host, _, port = given.rotctld.rpartition(":")
    with socket.create_connection((host, int(port)), TIMEOUT_S) as link, link.makefile("rw") as rotator:
        if not given.once:
            follow(given.network, given.antenna, rotator)
        elif point := next_point(next_track(given.network, given.antenna)):
            turn(rotator, point)
        else:
            sys.exit(f"{given.antenna} has no contact to come.")


if __name__ == "__main__":
    try:
        main()
    except OSError as error:
        sys.exit(f"Error: {error}")
