"""Totals for the metrics. They are in the database, so every process adds to the same ones."""

from collections import Counter, defaultdict

from sqlalchemy import Connection, select
from sqlalchemy.dialects import postgresql, sqlite

from passplan.store.database import Database
from passplan.store.tables import counters

FINISHED, RETRIES = "jobs_finished", "job_retries"
CHANGES, CHANGE_SECONDS, DELIVERIES = "changes_finished", "change_seconds", "webhook_deliveries"
FETCHES = "source_fetches"
SOLVE_SECONDS, JOB_SECONDS = "solve_seconds", "job_seconds"
RETRY_CAUSES = ("worker_lost", "shutdown")
BUCKETS = ("0.1", "0.25", "0.5", "1", "2.5", "5", "10", "30", "60", "300", "1800", "+Inf")
SUM = "sum"


class Tally:
    """What one transaction adds."""

    def __init__(self) -> None:
        self._amounts: defaultdict[tuple[str, str], float] = defaultdict(float)

    def count(self, name: str, label: str) -> None:
        self._amounts[name, label] += 1

    def observe(self, name: str, seconds: float) -> None:
        self.count(name, next(bucket for bucket in BUCKETS if seconds <= float(bucket)))
        self._amounts[name, SUM] += seconds

    def save(self, connection: Connection) -> None:
        if not self._amounts:
            return
        # Rows are locked in one order, so transactions cannot deadlock on them.
        values = [
            {"name": name, "label": label, "value": n} for (name, label), n in sorted(self._amounts.items())
        ]
        insert = (
            sqlite.insert(counters) if connection.dialect.name == "sqlite" else postgresql.insert(counters)
        )
        added = {"value": counters.c.value + insert.excluded.value}
        connection.execute(insert.on_conflict_do_update(index_elements=["name", "label"], set_=added), values)


def totals(database: Database) -> Counter[tuple[str, str]]:
    with database.read() as connection:
        return Counter({(name, label): value for name, label, value in connection.execute(select(counters))})
