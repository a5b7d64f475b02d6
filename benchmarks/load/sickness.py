"""Jobs while PostgreSQL is paused, read-only or behind PgBouncer."""

import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

from benchmarks.load import plans
from benchmarks.load.deployment import WAIT_S, Bench, Distributed, Rows, get_job, header, post, start_long_job
from tests.service.processes import PgBouncer, Postgres

_SPELLS = 10
_LEASE_S = 2  # So that every spell outlasts it.
_SPELL_S, _BETWEEN_S = 3, 1.5
_POOLED_JOBS = 200


def sick_database(bench: Bench) -> Rows:
    yield from header("A sick database", "Measured")
    service = Distributed(bench, lease_s=_LEASE_S)
    client, began = service.server.client, time.perf_counter()
    length_s = 2 * _SPELLS * (_SPELL_S + _BETWEEN_S) + 10
    job_id = start_long_job(client, plans.too_hard_to_prove(), length_s)
    for spell in (service.postgres.paused, service.postgres.read_only) * _SPELLS:
        with spell():
            time.sleep(_SPELL_S)
        time.sleep(_BETWEEN_S)
    assert time.perf_counter() - began < length_s, "the job was over before the last spell"
    job = get_job(client, job_id, WAIT_S)
    title = f"{_SPELLS} pauses and {_SPELLS} read-only spells of {_SPELL_S} s, with a lease of {_LEASE_S} s"
    yield title, f"the job {job['status']} on start {job['attempts']}"

    bouncer = bench.stack.enter_context(PgBouncer(bench.stack.enter_context(Postgres())))
    service = Distributed(bench, database_url=bouncer.new_database())
    service.add_worker().ready()
    client = service.server.client
    path = f"/v1/plans/{post(client, '/v1/plans', bench.plan)['id']}/jobs"
    with ThreadPoolExecutor(10) as pool:
        ended = pool.map(lambda _: get_job(client, post(client, path)["id"], WAIT_S), range(_POOLED_JOBS))
        statuses = Counter(job["status"] for job in ended)
    yield (
        f"{_POOLED_JOBS} jobs through PgBouncer",
        ", ".join(f"{n} {status}" for status, n in statuses.items()),
    )
