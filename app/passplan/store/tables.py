"""The tables. A change here needs a revision in `passplan_migrations/versions`."""

from typing import Any

from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    Double,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    String,
    Table,
    Text,
    false,
    true,
)

from passplan.store.columns import AsciiJson, Id, Instant, Serial

metadata = MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "uq": "uq_%(table_name)s_%(column_0_name)s",
        "ix": "ix_%(table_name)s_%(column_0_name)s",
    }
)

plans = Table(
    "plans",
    metadata,
    Column("serial", Serial, primary_key=True),
    Column("id", Id, nullable=False, unique=True),
    Column("name", AsciiJson),
    Column("parent", Id, index=True),  # No foreign key: the record outlives the parent.
    Column("task_count", Integer, nullable=False),
    Column("created_at", Instant, nullable=False, index=True),
    Column("format_version", Integer, nullable=False),
    Column("document", LargeBinary, nullable=False),
    sqlite_autoincrement=True,
)

jobs = Table(
    "jobs",
    metadata,
    Column("serial", Serial, primary_key=True),
    Column("id", Id, nullable=False, unique=True),
    Column("plan", ForeignKey(plans.c.id, ondelete="CASCADE"), nullable=False, index=True),
    Column("status", String(16), nullable=False),
    Column("options", AsciiJson, nullable=False),
    Column("precedence", Integer, nullable=False, server_default="0"),  # Lowest first.
    Column("is_paused", Boolean, nullable=False, server_default=false()),
    Column("attempts", Integer, nullable=False, default=0),
    Column("crashes", Integer, nullable=False, default=0),
    Column("worker", Text),
    Column("lease_expires_at", Instant),
    Column("cancel_requested", Boolean, nullable=False, default=False),
    Column("progress", AsciiJson),
    Column("score", AsciiJson),
    Column("optimal", Boolean),
    Column("error", AsciiJson),
    Column("created_at", Instant, nullable=False),
    Column("started_at", Instant),
    Column("finished_at", Instant, index=True),
    Index("ix_jobs_status", "status", "serial"),
    Index("ix_jobs_turn", "status", "precedence", "serial"),
    sqlite_autoincrement=True,
)

# A job's `result`, and its own copy of its `baseline`, which may be deleted before the job runs.
schedules = Table(
    "schedules",
    metadata,
    Column("job", ForeignKey(jobs.c.id, ondelete="CASCADE"), primary_key=True),
    Column("role", String(16), primary_key=True),
    Column("format_version", Integer, nullable=False),
    Column("document", LargeBinary, nullable=False),
)

idempotency_keys = Table(
    "idempotency_keys",
    metadata,
    Column("key_digest", String(64), primary_key=True),
    Column("request_digest", String(64), nullable=False),
    Column("plan", ForeignKey(plans.c.id, ondelete="CASCADE"), nullable=False, index=True),
    Column("job", ForeignKey(jobs.c.id, ondelete="CASCADE"), index=True),
)

counters = Table(
    "counters",
    metadata,
    Column("name", String(64), primary_key=True),
    Column("label", String(32), primary_key=True),
    Column("value", Double, nullable=False),
)

# A row is here only for the moment in which `Database.probe` tries a write.
probes = Table(
    "probes",
    metadata,
    Column("id", Id, primary_key=True),
    Column("ballast", LargeBinary, nullable=False),
)


def _network_column(**more: Any) -> Column[str]:
    return Column("network", ForeignKey("networks.id", ondelete="CASCADE"), nullable=False, **more)


def _idempotency_columns() -> list[Column[str]]:
    return [Column("key_digest", String(64), index=True), Column("request_digest", String(64))]


networks = Table(
    "networks",
    metadata,
    Column("serial", Serial, primary_key=True),
    Column("id", Id, nullable=False, unique=True),
    Column("name", AsciiJson, nullable=False, unique=True),
    Column("revision", Integer, nullable=False),  # 0 until its first plan is in force.
    Column("stamp", String(16), nullable=False, server_default=""),  # That revision's.
    Column("oldest_revision", Integer, nullable=False),
    Column("lead_s", Integer, nullable=False),
    Column("firm_s", Integer),
    Column("days", Double),
    Column("tolerance_s", Integer, nullable=False, server_default="0"),
    Column("sources", AsciiJson, nullable=False, server_default="[]"),
    Column("edited_revision", Integer, nullable=False, server_default="0"),  # Since then, only time passed.
    Column("news_count", Integer, nullable=False, server_default="0"),
    Column("now", BigInteger, nullable=False),
    Column("created_at", Instant, nullable=False),
    Column("updated_at", Instant, nullable=False),
    sqlite_autoincrement=True,
)

changes = Table(
    "changes",
    metadata,
    Column("serial", Serial, primary_key=True),
    Column("id", Id, nullable=False, unique=True),
    _network_column(index=True),
    Column("status", String(16), nullable=False),
    Column("caller", Text, nullable=False),
    Column("precedence", Integer, nullable=False, server_default="2"),  # Lowest first.
    Column("is_by_operator", Boolean, nullable=False, server_default=true()),
    Column("is_dry_run", Boolean, nullable=False, server_default=false()),
    Column("request", AsciiJson),  # This and the document are dropped when it ends.
    Column("format_version", Integer, nullable=False),
    Column("document", LargeBinary),  # After a dry run, the revision that it would have made.
    Column("key_digest", String(64), unique=True),
    Column("request_digest", String(64)),
    Column("attempts", Integer, nullable=False, default=0),
    Column("crashes", Integer, nullable=False, default=0),
    Column("worker", Text),
    Column("lease_expires_at", Instant),
    Column("revision", Integer),
    Column("error", AsciiJson),
    Column("created_at", Instant, nullable=False),
    Column("started_at", Instant),
    Column("finished_at", Instant),
    Index("ix_changes_caller", "caller", "started_at"),
    Index("ix_changes_status", "status", "network", "serial"),
    Index("ix_changes_ended", "status", "finished_at"),
    sqlite_autoincrement=True,
)

revisions = Table(
    "revisions",
    metadata,
    _network_column(primary_key=True),
    Column("number", Integer, primary_key=True),
    Column("stamp", String(16), nullable=False, server_default=""),
    Column("snapshot", Integer, nullable=False),  # The revision whose delta holds a whole state.
    Column("room_bytes", BigInteger, nullable=False),  # For more deltas, before the next snapshot.
    Column("caller", Text, nullable=False),
    Column("created_at", Instant, nullable=False),
    Column("format_version", Integer, nullable=False),
    Column("quality", AsciiJson, nullable=False),
    Column("document", LargeBinary, nullable=False),  # The revision with its events.
    Column("delta", LargeBinary, nullable=False),
)

# Every contact that has begun. The columns beside the document are those that are searched and added up.
log = Table(
    "log",
    metadata,
    _network_column(primary_key=True),
    Column("start", BigInteger, primary_key=True),
    Column("task_digest", String(32), primary_key=True),  # An id may be too long for an index.
    Column("end", BigInteger, nullable=False),
    Column("satellite", AsciiJson, nullable=False),
    Column("mission", AsciiJson, nullable=False),
    Column("station", AsciiJson, nullable=False),
    Column("kind", String(16), nullable=False),
    Column("cost", BigInteger, nullable=False),
    Column("outcome", String(16), nullable=False),
    Column("document", AsciiJson, nullable=False),
)

# The orbits in force. `network/orbits.py` says what the columns hold.
orbits = Table(
    "orbits",
    metadata,
    Column("serial", Serial, primary_key=True),
    _network_column(index=True),
    Column("satellite", AsciiJson, nullable=False),
    Column("kind", String(16), nullable=False),
    Column("epoch_s", Double, nullable=False),
    Column("start", BigInteger),
    Column("end", BigInteger),
    Column("document", AsciiJson, nullable=False),
    Column("states", LargeBinary, nullable=False),
    sqlite_autoincrement=True,
)

# What a network's latest revision foresees, and what has been done about that.
upkeep = Table(
    "upkeep",
    metadata,
    _network_column(primary_key=True),
    Column("look_at", Instant, nullable=False, index=True),  # Nothing is due before this.
    Column("failing_webhooks", BigInteger, nullable=False, server_default="0"),  # Their serials, added up.
    Column("outlook", AsciiJson),  # Null from migration 0008 until it is first looked at.
    Column("memory", AsciiJson),
)

# The times at which a network's alerts changed, for its webhooks.
news = Table(
    "news",
    metadata,
    _network_column(primary_key=True),
    Column("number", Integer, primary_key=True),
    Column("stamp", String(16), nullable=False),
    Column("document", AsciiJson, nullable=False),
)

# One row for each URL, however many networks have it as a source. It has the last answer that held orbits.
downloads = Table(
    "downloads",
    metadata,
    Column("url_digest", String(64), primary_key=True),
    Column("url", AsciiJson, nullable=False),
    Column("is_wanted", Boolean, nullable=False, default=True),  # Whatever its period says.
    Column("is_halted", Boolean, nullable=False, default=False),
    Column("attempts", Integer, nullable=False, default=0),
    Column("failures", Integer, nullable=False, default=0),
    Column("error", AsciiJson),
    Column("attempted_at", Instant, nullable=False, default=0),
    Column("answered_at", Instant, nullable=False, default=0),
    Column("lease_expires_at", Instant, nullable=False, default=0),
    Column("retry_at", Instant, nullable=False, default=0),
    Column("validators", AsciiJson),  # The headers that make the next request conditional.
    Column("body_digest", String(64)),
    Column("format_version", Integer),
    Column("document", LargeBinary),
)

sources = Table(
    "sources",
    metadata,
    _network_column(primary_key=True),
    Column("url_digest", ForeignKey(downloads.c.url_digest), primary_key=True, index=True),
    Column("every_s", Integer, nullable=False),
    Column("set_at", Instant, nullable=False),
)

# A network's use of one provider's station.
rentals = Table(
    "rentals",
    metadata,
    _network_column(primary_key=True),
    Column("key", String(32), primary_key=True),
    Column("station", AsciiJson, nullable=False),
    Column("provider", AsciiJson, nullable=False),  # As the plan last had it.
    Column("is_retired", Boolean, nullable=False),
    Column("attempts", Integer, nullable=False, default=0),
    Column("due_at", Instant, nullable=False),
    Column("retry_at", Instant, nullable=False, default=0),
    Column("lease_expires_at", Instant, nullable=False, default=0),
    Column("memory", AsciiJson),
)

# `network/providers/reservations.py` says what the columns hold.
reservations = Table(
    "reservations",
    metadata,
    Column("serial", Serial, primary_key=True),
    Column("id", Id, nullable=False, unique=True),
    _network_column(),
    Column("rental", String(32), nullable=False),
    Column("account", AsciiJson, nullable=False),
    Column("station", AsciiJson, nullable=False),
    Column("task", AsciiJson),
    Column("satellite", AsciiJson, nullable=False),
    Column("start", BigInteger, nullable=False),
    Column("end", BigInteger, nullable=False),
    Column("price", BigInteger, nullable=False),
    Column("asked_at", Instant, nullable=False),
    Column("status", String(24), nullable=False, index=True),
    Column("cost", BigInteger, nullable=False),
    Column("reference", AsciiJson),
    Column("may_cancel", Boolean, nullable=False),
    Column("checked_at", Instant, nullable=False),
    Column("detail", AsciiJson, nullable=False),
    Index("ix_reservations_ends", "network", "end"),
    sqlite_autoincrement=True,
)

webhooks = Table(
    "webhooks",
    metadata,
    Column("serial", Serial, primary_key=True),
    Column("id", Id, nullable=False, unique=True),
    _network_column(index=True),
    Column("url", AsciiJson, nullable=False),
    Column("payload", String(16), nullable=False, server_default="events"),
    Column("secret", Text, nullable=False),
    Column("old_secret", Text),
    Column("old_secret_until", Instant),
    Column("rotation_digest", String(64)),  # Of the idempotency key that last gave it a new secret.
    Column("station", AsciiJson, nullable=False),
    Column("satellite", AsciiJson, nullable=False),
    Column("mission", AsciiJson, nullable=False),
    Column("owner", Id),  # The mission's key that it lasts as long as. An operator's webhook has none.
    Column("alerts", Boolean),
    Column("delivered_through", Integer, nullable=False),
    Column("news_through", Integer, nullable=False, server_default="0"),
    Column("failures", Integer, nullable=False, default=0),
    Column("last_error", AsciiJson),
    Column("failing_since", Instant),
    Column("disabled_at", Instant),
    Column("turn", Integer, nullable=False, default=0),  # The token of the process that delivers.
    *_idempotency_columns(),
    Column("next_attempt_at", Instant, nullable=False),
    Column("created_at", Instant, nullable=False),
    sqlite_autoincrement=True,
)

calendars = Table(
    "calendars",
    metadata,
    Column("serial", Serial, primary_key=True),
    Column("id", Id, nullable=False, unique=True),
    _network_column(index=True),
    Column("station", AsciiJson, nullable=False),
    Column("digest", String(64), nullable=False, unique=True),
    *_idempotency_columns(),
    Column("created_at", Instant, nullable=False),
    sqlite_autoincrement=True,
)

keys = Table(
    "keys",
    metadata,
    Column("serial", Serial, primary_key=True),
    Column("id", Id, nullable=False, unique=True),
    Column("name", AsciiJson, nullable=False),
    Column("role", String(16), nullable=False),
    Column("mission", AsciiJson),
    Column("station", AsciiJson),
    Column("max_priority", String(16)),
    Column("caps", AsciiJson),  # Only those that an operator gave.
    Column("networks", AsciiJson),
    *_idempotency_columns(),
    Column("digest", String(64), nullable=False, unique=True),
    Column("created_at", Instant, nullable=False),
    Column("revoked_at", Instant),
    sqlite_autoincrement=True,
)
