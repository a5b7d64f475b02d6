"""The first tables."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

_ID = sa.String(32)
_SERIAL = sa.BigInteger().with_variant(sa.Integer, "sqlite")


def _belongs_to(table: str, column: str) -> sa.ForeignKeyConstraint:
    return sa.ForeignKeyConstraint([column], [f"{column}s.id"], f"fk_{table}_{column}", ondelete="CASCADE")


def upgrade() -> None:
    op.create_table(
        "plans",
        sa.Column("serial", _SERIAL),
        sa.Column("id", _ID, nullable=False),
        sa.Column("name", sa.Text),
        sa.Column("parent", _ID, index=True),
        sa.Column("task_count", sa.Integer, nullable=False),
        sa.Column("created_at", sa.Double, nullable=False, index=True),
        sa.Column("format_version", sa.Integer, nullable=False),
        sa.Column("document", sa.LargeBinary, nullable=False),
        sa.PrimaryKeyConstraint("serial", name="pk_plans"),
        sa.UniqueConstraint("id", name="uq_plans_id"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "jobs",
        sa.Column("serial", _SERIAL),
        sa.Column("id", _ID, nullable=False),
        sa.Column("plan", _ID, nullable=False, index=True),
        sa.Column("status", sa.String(16), nullable=False),
        sa.Column("options", sa.Text, nullable=False),
        sa.Column("attempts", sa.Integer, nullable=False),
        sa.Column("crashes", sa.Integer, nullable=False),
        sa.Column("worker", sa.Text),
        sa.Column("lease_expires_at", sa.Double),
        sa.Column("cancel_requested", sa.Boolean, nullable=False),
        sa.Column("progress", sa.Text),
        sa.Column("score", sa.Text),
        sa.Column("optimal", sa.Boolean),
        sa.Column("error", sa.Text),
        sa.Column("created_at", sa.Double, nullable=False),
        sa.Column("started_at", sa.Double),
        sa.Column("finished_at", sa.Double, index=True),
        sa.PrimaryKeyConstraint("serial", name="pk_jobs"),
        sa.UniqueConstraint("id", name="uq_jobs_id"),
        _belongs_to("jobs", "plan"),
        sa.Index("ix_jobs_status", "status", "serial"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "schedules",
        sa.Column("job", _ID),
        sa.Column("role", sa.String(16)),
        sa.Column("format_version", sa.Integer, nullable=False),
        sa.Column("document", sa.LargeBinary, nullable=False),
        sa.PrimaryKeyConstraint("job", "role", name="pk_schedules"),
        _belongs_to("schedules", "job"),
    )
    op.create_table(
        "idempotency_keys",
        sa.Column("key_digest", sa.String(64)),
        sa.Column("request_digest", sa.String(64), nullable=False),
        sa.Column("plan", _ID, nullable=False, index=True),
        sa.Column("job", _ID, index=True),
        sa.PrimaryKeyConstraint("key_digest", name="pk_idempotency_keys"),
        _belongs_to("idempotency_keys", "plan"),
        _belongs_to("idempotency_keys", "job"),
    )
    op.create_table(
        "counters",
        sa.Column("name", sa.String(64)),
        sa.Column("label", sa.String(32)),
        sa.Column("value", sa.Double, nullable=False),
        sa.PrimaryKeyConstraint("name", "label", name="pk_counters"),
    )
