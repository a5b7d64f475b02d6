"""Usage adds up the log. Both go on by the clock, and come as CSV."""

import csv
import io
import time

import pytest

from passplan.api.networks import accounting, lists
from passplan.store import networks
from tests.networks.support import NETWORK
from tests.service.samples import on_both_databases
from tests.support.builders import T0, antenna, at, plan_document, satellite, station, task

NOW = int(time.time()) - T0 + 86_400


def plan_at(now):
    stations = [
        station(antennas=[antenna(cost_per_contact=10), antenna("A2", cost_per_minute=0.6)]),
        station("FAR", [antenna("B1", cost_per_contact=100)]),
    ]
    return plan_document(
        task("array", (now + 100, now + 400), array=["A1", "A2", "B1"]),
        task("=failed", (now + 500, now + 800), satellite="OTHER", antennas=["A1"]),
        task("near", (now + 900, now + 1000), satellite="OTHER", antennas=["A2"]),
        task("far", (now + 900, now + 1100), station="FAR"),
        stations=stations,
        satellites=[satellite(mission="M"), satellite("OTHER")],
    )


@pytest.fixture
def flown(desk):
    desk.put(plan_at(NOW), NOW)
    desk.change(NOW + 2000, failed_contacts=[{"task": "=failed"}])
    return desk


def usage(desk, **query):
    return [tuple(row.values()) for row in desk.get("/usage", **query)["items"]]


def as_csv(desk, path, **query):
    response = desk.api.get(NETWORK + path, params={"format": "csv", **query}, headers=desk.headers)
    assert response.headers["content-type"].startswith("text/csv"), response.text
    return list(csv.DictReader(io.StringIO(response.text))), response.links


@on_both_databases
def test_an_array_counts_once_for_each_member_and_a_failure_only_as_one(flown):
    assert usage(flown) == [("M", 2, 500, 213, 0), ("OTHER", 1, 100, 1, 1)]
    assert usage(flown, by="station") == [("FAR", 2, 500, 200, 0), ("GS", 2, 400, 14, 1)]
    assert usage(flown, by="antenna") == [("A1", 1, 300, 10, 1), ("A2", 2, 400, 4, 0), ("B1", 2, 500, 200, 0)]
    assert usage(flown, by="satellite", start=at(NOW + 101), end=at(NOW + 900)) == [("OTHER", 0, 0, 0, 1)]
    assert usage(flown, limit=1, cursor=flown.get("/usage", limit=1)["next_cursor"]) == usage(flown)[1:]
    assert usage(flown.with_key(role="station", station="FAR")) == [("M", 2, 500, 200, 0)]
    assert usage(flown.with_key(role="mission", mission="OTHER"), by="station") == [("GS", 1, 100, 1, 1)]


def test_a_file_has_the_whole_list_or_names_its_next_page_or_is_refused(flown, monkeypatch):
    monkeypatch.setattr(accounting, "_BATCH", 3)
    monkeypatch.setattr(accounting.LogQuery, "usual_limit", 1)
    rows, links = as_csv(flown, "/log")
    assert (len(rows), links, rows[0]["array"], rows[0]["start"]) == (6, {}, "A1; A2; B1", at(NOW + 100))
    assert (rows[3]["task"], rows[3]["array"], rows[3]["outcome"]) == ("'=failed", "", "failed")
    first, links = as_csv(flown, "/log", limit=2)
    assert first == rows[:4] and "'=failed" not in flown.api.get(f"{NETWORK}/log{links['next']['url']}").text
    assert [row["cost"] for row in as_csv(flown, "/usage")[0]] == ["213.0", "1.0"]
    monkeypatch.setattr(lists, "MOST_CSV_ROWS", 1)
    for path in ("/log", "/usage"):
        assert "page with `limit`" in flown.get(path, 422, format="csv")["detail"]
    monkeypatch.setattr(accounting, "MOST_SUMMED", 3)
    assert "shorter time" in flown.get("/usage", 422)["detail"]


@on_both_databases
def test_a_contact_is_in_the_log_once_it_has_begun_although_nobody_has_posted(desk, monkeypatch):
    desk.put(plan_at(NOW), NOW)
    desk.change(NOW + 200)
    monkeypatch.setattr(networks, "clock_s", lambda _: T0 + NOW + 901)
    pages = [desk.get("/log", limit=1)]
    while cursor := pages[-1]["next_cursor"]:
        pages.append(desk.get("/log", limit=1, cursor=cursor))
    before = usage(desk), [row for page in pages for row in page["items"]]
    assert len(pages) == 4 and len(desk.with_key(role="station", station="FAR").get("/log")["items"]) == 2
    desk.change(NOW + 901)
    assert before == (usage(desk), desk.get("/log")["items"])


def test_the_log_of_a_replay_does_not_go_by_the_clock(desk):
    long_ago = -3000 * 86_400
    desk.put(plan_at(long_ago), long_ago)
    assert usage(desk) == []
