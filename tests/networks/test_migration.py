"""A database of release c17ecbc goes on, with its log rebuilt from its revisions.

Its network has a budget of 700, a full storage of 1,000 Gbit, and a downlink of 60 Gbit on most days.
It also has a monthly goal, for which that release kept a longer history.

    day 0  flown for 100                 day 4  flown on an array, for 50 and 60
    day 1  reported as failed            day 8  under way at the last revision, for 50
    day 2  flown for 100                 day 9  booked
    day 3  interrupted by an outage      day 10 in a change that is still queued
"""

import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from alembic import command
from alembic.config import Config
from sqlalchemy import MetaData, text

from passplan.store.database import Database
from tests.networks.support import Desk, told
from tests.service.samples import on_both_databases, work_once
from tests.support.builders import at, task

DAY_S = 86_400
# The fixture has only the digests of these.
CALENDAR = "/calendars/main.ics?token=9xzkSPJDf98aw2ZQBOfgtKgTIhMrW_tTDvBE_-Un0HM"
KEY_OF_FAR = "ppk_JxQ4jQZcwz11uu-PtaZF0mfnYEkLL4oHG7Ha8LJlBIc"


@pytest.fixture
def migrated(database_url, open_api):
    def open_with(oldest_revision=1):
        database, tables = Database(database_url), MetaData()
        with database.write() as connection, closing(sqlite3.connect(":memory:")) as saved:
            saved.executescript(Path(__file__).with_name("saved-0003.sql").read_text())
            saved.execute("DELETE FROM revisions WHERE number < ?", [oldest_revision])
            saved.execute("UPDATE networks SET oldest_revision = ?", [oldest_revision])
            saved.row_factory = sqlite3.Row
            config = Config(attributes={"connection": connection})
            config.set_main_option("script_location", "passplan_migrations:.")
            command.upgrade(config, "0003")
            tables.reflect(connection)
            for table in tables.sorted_tables:
                if table.name != "alembic_version":
                    for row in saved.execute(f"SELECT * FROM {table.name}"):
                        connection.execute(table.insert(), dict(row))
            if not database.is_sqlite:
                connection.execute(text("SELECT setval(pg_get_serial_sequence('changes', 'serial'), 100)"))
        database.close()
        return Desk(open_api())

    return open_with


def logged(desk):
    return [(row["task"], row["antenna"], row["cost"], row["outcome"]) for row in desk.get("/log")["items"]]


@on_both_databases
def test_the_log_is_rebuilt_and_the_budget_counts_from_it(migrated):
    desk = migrated()
    assert logged(desk) == [
        ("d0", "A1", 100, "assumed"),
        ("d1", "A1", 100, "failed"),
        ("d2", "A1", 100, "assumed"),
        ("d3", "A1", 50, "failed"),
        ("array", "A1", 50, "assumed"),
        ("array", "B1", 60, "assumed"),
        ("d8", "A1", 50, "assumed"),
    ]
    on_board = [desk.get("/schedule", revision=n)["storage"][0]["initial_gbit"] for n in range(1, 9)]
    assert on_board == [1000, 940, 940, 880, 880, 880, 820, 820]
    assert [list(desk.contacts(revision=n)) for n in (1, 5, 8)] == [["d0"], [], ["d8", "d9"]]

    work_once(desk.api)
    queued = desk.get("/revisions/9")
    assert (queued["note"], told(queued)) == ("queued", [("booked", "d10", "requested")])
    budget, _ = desk.get("/schedule")["goals"]
    assert (budget["got"]["contacts"], budget["got"]["cost"]) == (6, 460)
    assert told(desk.change(8 * DAY_S + 5000, failed_contacts=[{"task": "d8"}])) == [
        ("cancelled", "d8", "failed")
    ]
    assert desk.get("/schedule")["storage"][0]["initial_gbit"] == 820
    assert told(desk.change(8 * DAY_S + 5000, revert_to=7))[0] == ("cancelled", "d10", "edit")

    assert len(desk.get("/webhooks")["items"]) == 1 and desk.get()["lead_s"] == 600
    assert "d9" in desk.api.get(CALENDAR).text
    assert logged(Desk(desk.api, KEY_OF_FAR)) == [("array", "B1", 60, "assumed")]


def test_where_revisions_were_deleted_the_log_goes_as_far_as_they_remembered(migrated):
    desk = migrated(oldest_revision=4)
    assert logged(desk) == [
        ("d0", None, 100, "assumed"),
        ("d2", "A1", 100, "assumed"),
        ("d3", "A1", 50, "failed"),
        ("array", "A1", 50, "assumed"),
        ("array", "B1", 60, "assumed"),
        ("d8", "A1", 50, "assumed"),
    ]
    work_once(desk.api)
    later = task("d11", (11 * DAY_S, 11 * DAY_S + 600))
    assert desk.change(9 * DAY_S, add_tasks=[later])["now"] == at(9 * DAY_S)
    assert desk.get("/schedule")["goals"][0]["got"]["cost"] == 510


@on_both_databases
def test_old_keys_revisions_and_webhooks_get_the_defaults(migrated):
    desk = migrated()
    caller = desk.api.get("/v1/caller", headers={"Authorization": f"Bearer {KEY_OF_FAR}"}).json()
    assert (caller["networks"], caller["caps"]["waiting_changes"]) == (None, 100)
    [hook] = desk.get("/webhooks")["items"]
    assert (hook["payload"], hook["disabled_at"]) == ("events", None)
    tag = desk.get()["tag"]
    work_once(desk.api)
    assert [each["revision"] for each in desk.get("/revisions", after=8, tag=tag)["items"]] == [9]
    desk.change(9 * DAY_S, headers={"If-Match": '"9"'})
