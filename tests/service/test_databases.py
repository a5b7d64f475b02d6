"""Databases that are full, pooled, replicated or backed up."""

import gzip
import json
import logging
import subprocess
from concurrent.futures import ThreadPoolExecutor

from alembic import command
from alembic.config import Config
from sqlalchemy import event, text

from passplan.store import lifecycle, plans
from passplan.store.backup import back_up
from passplan.store.database import Database
from passplan.store.migration import migrate
from passplan_worker.lease_watch import LeaseWatch
from tests.service.processes import PgBouncer, Postgres, free_port
from tests.service.samples import (
    answer,
    assert_valid_schedule,
    job_of,
    on_both_databases,
    small_plan,
    solved,
    store,
    submit,
    work_once,
)
from tests.service.skipping import require


def test_a_full_disk_is_not_ready_and_not_called_back(api, caplog):
    caplog.set_level(logging.INFO)
    database, room = api.service.database, {"pages": 60}
    event.listen(
        database.engine, "checkout", lambda c, *_: c.execute(f"PRAGMA max_page_count = {room['pages']}")
    )
    watch = LeaseWatch(database, 15)
    while (response := api.post("/v1/plans", json=small_plan(name="x" * 4000))).status_code == 201:
        pass
    assert answer(response, 503)["code"] == answer(api.get("/readyz"), 503)["code"] == "database_unavailable"
    watch.look(), watch.look()
    assert "database is back" not in caplog.text
    room["pages"] = 10_000
    watch.look()
    assert "database is back" in caplog.text
    answer(api.get("/readyz"))


def test_a_lease_is_taken_back_only_after_unbroken_writes(api, monkeypatch):
    job_id, database = submit(api), api.service.database
    lifecycle.claim_next(database, "silent", lease_s=-1)
    watch, now = LeaseWatch(database, lease_s=10), database.probe()

    def status_after(*moments_s):
        for moment_s in moments_s:
            monkeypatch.setattr(database, "probe", lambda moment_s=moment_s: now + moment_s)
            watch.look()
        return job_of(api, job_id)["status"]

    assert status_after(0, 2, 4, 60, 62, 64) == "running"
    assert status_after(66) == "queued"


def test_every_statement_works_through_pgbouncer(postgres, open_api):
    require(PgBouncer.program, "PgBouncer")
    with PgBouncer(postgres) as bouncer, ThreadPoolExecutor(6) as pool:
        api = open_api(database_url=bouncer.new_database())
        plan_id = store(api)
        job_ids = list(pool.map(lambda _: submit(api, plan_id), range(30)))
        list(pool.map(lambda _: work_once(api), job_ids))
        assert {job_of(api, job_id)["status"] for job_id in job_ids} == {"succeeded"}


def test_of_two_hosts_the_one_that_answers_is_used(postgres, open_api):
    url = postgres.new_database().replace("@", f"@127.0.0.1:{free_port()},")
    answer(open_api(database_url=url).get("/readyz"))


def test_a_postgresql_backup_is_restored(postgres, open_api, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", Postgres.program.removesuffix("initdb"), prepend=":")
    api, restored = (
        open_api(database_url=postgres.new_database().replace("@", ":secret@")),
        postgres.new_database(),
    )
    job_id = solved(api)
    back_up(api.service.database, tmp_path / "backup.dump")
    subprocess.run(["pg_restore", f"--dbname={restored}", tmp_path / "backup.dump"], check=True)
    assert assert_valid_schedule(open_api(database_url=restored), job_id) == assert_valid_schedule(
        api, job_id
    )


@on_both_databases
def test_a_name_that_revision_0001_cut_is_whole_again(database_url):
    database, name = Database(database_url), "é" * 300
    with database.write() as connection:
        config = Config(attributes={"connection": connection})
        config.set_main_option("script_location", "passplan_migrations:.")
        command.upgrade(config, "0001")
        connection.execute(
            text(
                "INSERT INTO plans (id, name, task_count, created_at, format_version, document) "
                "VALUES (:id, :name, 3, 0, 1, :document)"
            ),
            {
                "id": "plan_" + "0" * 24,
                "name": json.dumps(name[:200]),
                "document": gzip.compress(json.dumps(small_plan(name=name)).encode()),
            },
        )
    migrate(database)
    for wanted, found in [(name, [name]), (name[:200], []), (name + "!", [])]:
        assert [
            plan.name for plan in plans.page(database, parent=None, name=wanted, limit=9, cursor=None).items
        ] == found
    database.close()
