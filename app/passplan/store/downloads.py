"""Which process fetches which source, and what came of it. Networks with the same URL share one download."""

import hashlib
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from sqlalchemy import Connection, delete, exists, func, insert, select, update
from sqlalchemy.dialects import postgresql, sqlite

from passplan.network.sources import LONGEST_WAIT_S, Download, Source, digest_of, publisher_of
from passplan.store.counters import FETCHES, Tally
from passplan.store.database import Database, Now
from passplan.store.documents import Stored
from passplan.store.tables import downloads, sources, upkeep

COLUMNS = [sources.c.every_s if name == "every_s" else downloads.c[name] for name in Download._fields]


class Claim(NamedTuple):
    download: Download
    attempt: int
    validators: dict[str, str]


class Fetched(NamedTuple):
    """With no body and no error, the source has nothing new."""

    body: bytes | None = None
    validators: dict[str, str] = {}
    error: str | None = None
    retry_after_s: float = 0
    halts: bool = False


def set_sources(connection: Connection, network_id: str, wanted: Sequence[Source]) -> None:
    """Each is fetched at once, even if it was halted or backing off, unless its publisher forbids it."""
    own = sources.c.network == network_id
    set_at = dict(connection.execute(select(sources.c.url_digest, sources.c.set_at).where(own)).all())
    connection.execute(delete(sources).where(own))
    upsert = (sqlite if connection.dialect.name == "sqlite" else postgresql).insert(downloads)
    afresh = {"is_wanted": True, "is_halted": False, "failures": 0, "retry_at": 0}
    for source in sorted(wanted, key=lambda each: each.url):  # Rows are locked in one order.
        digest = digest_of(source.url)
        download = upsert.values(url_digest=digest, url=source.url)
        connection.execute(download.on_conflict_do_update(index_elements=["url_digest"], set_=afresh))
        row = {"url_digest": digest, "every_s": source.every_s, "set_at": set_at.get(digest, Now())}
        connection.execute(insert(sources).values(network=network_id, **row))


def claim_next(database: Database, lease_s: float, may_fetch: Callable[[str], bool]) -> Claim | None:
    with database.read() as connection:  # Reading takes no lock.
        if _next_due(connection, may_fetch) is None:
            return None
    with database.write(exclusive=True) as connection:
        if (download := _next_due(connection, may_fetch)) is None:
            return None
        # It stays wanted until it has an outcome, in case this process dies.
        start = update(downloads).where(downloads.c.url_digest == download.url_digest)
        start = start.values(attempts=downloads.c.attempts + 1, attempted_at=Now(), is_wanted=True)
        start = start.values(lease_expires_at=Now() + lease_s)
        row = connection.execute(start.returning(downloads.c.attempts, downloads.c.validators)).one()
        return Claim(download, row.attempts, row.validators or {})


def _next_due(connection: Connection, may_fetch: Callable[[str], bool]) -> Download | None:
    """By the shortest period that any network gives it."""
    least = select(func.min(sources.c.every_s)).where(sources.c.url_digest == downloads.c.url_digest)
    columns = (least.scalar_subquery() if each is sources.c.every_s else each for each in COLUMNS)
    known = [Download(*row) for row in connection.execute(select(*columns))]
    now = connection.execute(select(Now())).scalar_one()
    due = [each for each in known if each.every_s and each.due_at <= now and may_fetch(each.url)]
    for download in sorted(due, key=lambda each: each.due_at):
        publisher = publisher_of(download.url)
        recent = (each for each in known if each.attempted_at > now - publisher.apart_s)
        if not publisher.apart_s or all(publisher_of(each.url) != publisher for each in recent):
            return download
    return None


def note(database: Database, claim: Claim, fetched: Fetched) -> None:
    """A failure leaves the last good answer."""
    digest = claim.download.url_digest
    values = _after(claim.download, fetched) | {"is_wanted": False, "lease_expires_at": 0}
    holds = (downloads.c.url_digest == digest) & (downloads.c.attempts == claim.attempt)
    tally = Tally()
    tally.count(FETCHES, "failed" if fetched.error else "unchanged" if fetched.body is None else "fetched")
    with database.write(exclusive=True) as connection:
        connection.execute(update(downloads).where(holds).values(values))
        subscribers = select(sources.c.network).where(sources.c.url_digest == digest)
        connection.execute(update(upkeep).where(upkeep.c.network.in_(subscribers)).values(look_at=0))
    with database.write() as connection:  # Apart, as a change locks the counters before its upkeep.
        tally.save(connection)


def _after(download: Download, fetched: Fetched) -> dict[str, Any]:
    if fetched.error:
        return {
            "failures": download.failures + 1,
            "error": fetched.error,
            "retry_at": Now() + max(fetched.retry_after_s, download.back_off_s),
            "is_halted": fetched.halts,
        }
    values: dict[str, Any] = {"failures": 0, "error": None, "retry_at": 0, "answered_at": Now()}
    if fetched.body is not None:
        values |= {"validators": fetched.validators, "body_digest": hashlib.sha256(fetched.body).hexdigest()}
        values |= Stored.of(fetched.body)._asdict()
    return values


def answer(connection: Connection, url_digest: str) -> Stored:
    query = select(downloads.c.format_version, downloads.c.document)
    return Stored(*connection.execute(query.where(downloads.c.url_digest == url_digest)).one())


def purge(database: Database) -> None:
    """Deletes those that no network has, once no publisher could mind being asked again."""
    is_unused = ~exists().where(sources.c.url_digest == downloads.c.url_digest)
    old = select(downloads.c.url_digest).where(is_unused, downloads.c.attempted_at < Now() - LONGEST_WAIT_S)
    with database.read() as connection:
        if connection.scalar(old.limit(1)) is None:
            return
    with database.write() as connection:
        batch = connection.scalars(old.with_for_update(skip_locked=True)).all()
        connection.execute(delete(downloads).where(downloads.c.url_digest.in_(batch), is_unused))
