import shutil
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext
from sqlalchemy import text, update

from passplan.domain.errors import PassplanError
from passplan.store import documents, jobs, lifecycle, plans, tables
from passplan.store.database import Database
from passplan.store.migration import migrate
from passplan.store.records import Failure
from passplan_worker import lease
from passplan_worker.context import Worker
from passplan_worker.job import lease_on
from passplan_worker.sweeper import Sweeper
from tests.service.samples import (
    answer,
    assert_valid_schedule,
    job_of,
    metric,
    on_both_databases,
    small_plan,
    solved,
    store,
    submit,
    work_once,
)

EXPIRED = -1
FAILURE = Failure(code="internal_error", message="late")


def execute(api, statement):
    with api.service.database.write() as connection:
        connection.execute(statement)


def sweep(api):
    lifecycle.take_back_expired(api.service.database, api.service.database.probe())
    Sweeper(api.service.settings, api.service.database, api.service.broker).sweep()


@on_both_databases
def test_the_migrations_make_the_tables(api):
    with api.service.database.read() as connection:
        context = MigrationContext.configure(connection, opts={"compare_type": True})
        assert compare_metadata(context, tables.metadata) == []


def test_a_database_saved_by_version_0_1_still_works(tmp_path, open_api):
    with closing(sqlite3.connect(tmp_path / "passplan.db")) as connection:
        connection.executescript(Path(__file__).with_name("saved-0.1.sql").read_text())
    api = open_api()
    queued, succeeded = answer(api.get("/v1/jobs"))["items"]
    assert answer(api.get(f"/v1/plans/{succeeded['plan']}/document")) == small_plan()
    assert assert_valid_schedule(api, succeeded["id"])["score"]["contact_s"] == 1000
    assert "first,scheduled" in api.get(f"/v1/jobs/{succeeded['id']}/schedule?format=csv").text
    work_once(api)
    assert job_of(api, queued["id"])["score"]["changed"] == 0


def test_a_closed_sqlite_file_is_whole_even_while_another_connection_is_open(api, open_api, tmp_path):
    plan_id = store(api)
    open_api().service.database.close()
    copy = shutil.copy(tmp_path / "passplan.db", tmp_path / "copy.db")
    assert plans.get(Database(f"sqlite:///{copy}"), plan_id).name == "small"


def test_what_a_newer_version_stored_is_refused_plainly(api):
    plan_id = store(api)
    execute(api, update(tables.plans).values(format_version=documents.FORMAT_VERSION + 1))
    assert "newer passplan" in answer(api.get(f"/v1/plans/{plan_id}"), 409)["detail"]
    execute(api, text("UPDATE alembic_version SET version_num = '9999'"))
    with pytest.raises(PassplanError, match="newer passplan"):
        migrate(api.service.database)


def test_a_file_that_is_no_database_is_refused_and_left_alone(tmp_path):
    notes = tmp_path / "notes.txt"
    notes.write_text("not a database " * 20)
    with pytest.raises(PassplanError, match="not a database"):
        migrate(Database(f"sqlite:///{notes}"))
    assert notes.read_text() == "not a database " * 20


@on_both_databases
def test_each_job_is_claimed_once(api):
    plan_id = store(api)
    job_ids = [submit(api, plan_id) for _ in range(12)]
    with ThreadPoolExecutor(6) as pool:
        claims = list(pool.map(lambda n: lifecycle.claim_next(api.service.database, f"w{n}", 60), range(18)))
    assert sorted(claim.job for claim in claims if claim) == sorted(job_ids)


@on_both_databases
def test_a_job_taken_back_goes_first_and_its_old_claim_cannot_write(api):
    database = api.service.database
    schedule = documents.unpack_schedule(jobs.result(database, solved(api)))
    job_id, _ = submit(api), submit(api)
    old = lifecycle.claim_next(database, "paused", EXPIRED)
    sweep(api)
    new = lifecycle.claim_next(database, "live", 60)
    sweep(api)
    assert (old.job, new.job) == (job_id, job_id)
    assert not lifecycle.renew(database, old, 60, None).held
    assert lifecycle.finish(database, old, schedule) is lifecycle.fail(database, old, FAILURE) is None
    assert lifecycle.finish(database, new, schedule) == "succeeded"
    assert lifecycle.finish(database, new, schedule) is lifecycle.fail(database, new, FAILURE) is None
    assert metric(api, "jobs_finished_total", status="succeeded") == 2


def test_handing_a_job_back_is_no_crash(api):
    job_id = submit(api)
    for _ in range(lifecycle.MAX_CRASHES + 1):
        lifecycle.claim_next(api.service.database, "leaving", 60)
        assert lifecycle.hand_back(api.service.database, "another") == 0
        assert lifecycle.hand_back(api.service.database, "leaving") == 1
    assert job_of(api, job_id)["status"] == "queued"


def test_a_job_cancelled_after_its_worker_died_is_not_run_again(api):
    job_id = submit(api)
    lifecycle.claim_next(api.service.database, "dead", EXPIRED)
    lifecycle.cancel(api.service.database, job_id)
    sweep(api)
    assert job_of(api, job_id)["status"] == "cancelled"


def test_a_solver_that_never_stops_fails_its_job(api, monkeypatch):
    job_id, service = submit(api), api.service
    worker = Worker(service.settings, service.database, "stuck", 1)
    held = lease_on(worker, lifecycle.claim_next(service.database, "stuck", 60))
    held.beat()
    assert not held.should_stop()
    monkeypatch.setattr(lease, "OVERRUN_GRACE_S", -service.settings.max_time_limit_s)
    held.beat()
    assert held.should_stop()
    assert job_of(api, job_id)["error"]["code"] == "overran"


@on_both_databases
def test_retention_is_off_by_default_and_spares_what_is_live_or_recent(api, open_api):
    ended, queued = solved(api), submit(api)
    execute(api, update(tables.plans).values(created_at=0))
    execute(api, update(tables.jobs).where(tables.jobs.c.id == ended).values(finished_at=0))
    recent, queued_plan = store(api), job_of(api, queued)["plan"]
    sweep(api)
    assert job_of(api, ended)["has_schedule"]
    sweep(open_api(retention_days=30))
    assert [job["id"] for job in answer(api.get("/v1/jobs"))["items"]] == [queued]
    assert [plan["id"] for plan in answer(api.get("/v1/plans"))["items"]] == [recent, queued_plan]
    assert metric(api, "jobs_finished_total", status="succeeded") == 1
