"""Networks with their changes, revisions, webhooks and calendars; and keys."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"

_ID, _WORD, _DIGEST = sa.String(32), sa.String(16), sa.String(64)


def _required(**types: Any) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind, nullable=False) for name, kind in types.items()]


def _optional(**types: Any) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind) for name, kind in types.items()]


def _in_network(table: str) -> list[Any]:
    key = sa.ForeignKeyConstraint(["network"], ["networks.id"], f"fk_{table}_network", ondelete="CASCADE")
    return [*_required(network=_ID), key]


def _create(table: str, *parts: Any, unique: tuple[str, ...] = ()) -> None:
    op.create_table(
        table,
        sa.Column("serial", sa.BigInteger().with_variant(sa.Integer, "sqlite")),
        *_required(id=_ID, created_at=sa.Double),
        *parts,
        sa.PrimaryKeyConstraint("serial", name=f"pk_{table}"),
        *(sa.UniqueConstraint(column, name=f"uq_{table}_{column}") for column in ("id", *unique)),
        sqlite_autoincrement=True,
    )


def upgrade() -> None:
    _create(
        "networks",
        *_required(name=sa.Text, revision=sa.Integer, oldest_revision=sa.Integer, lead_s=sa.Integer),
        *_required(now=sa.BigInteger, updated_at=sa.Double),
        unique=("name",),
    )
    _create(
        "changes",
        *_in_network("changes"),
        *_required(status=_WORD, caller=sa.Text, format_version=sa.Integer),
        *_required(attempts=sa.Integer, crashes=sa.Integer),
        *_optional(request=sa.Text, key_digest=_DIGEST, request_digest=_DIGEST, worker=sa.Text),
        *_optional(lease_expires_at=sa.Double, revision=sa.Integer, error=sa.Text, finished_at=sa.Double),
        *_optional(document=sa.LargeBinary),
        unique=("key_digest",),
    )
    op.create_index("ix_changes_status", "changes", ["status", "network", "serial"])
    op.create_index("ix_changes_ended", "changes", ["status", "finished_at"])
    op.create_table(
        "revisions",
        *_in_network("revisions"),
        *_required(number=sa.Integer, snapshot=sa.Integer, room_bytes=sa.BigInteger, caller=sa.Text),
        *_required(created_at=sa.Double, format_version=sa.Integer, quality=sa.Text),
        *_required(document=sa.LargeBinary, delta=sa.LargeBinary),
        sa.PrimaryKeyConstraint("network", "number", name="pk_revisions"),
    )
    _create(
        "webhooks",
        *_in_network("webhooks"),
        *_required(url=sa.Text, secret=sa.Text, station=sa.Text, satellite=sa.Text, mission=sa.Text),
        *_required(delivered_through=sa.Integer, failures=sa.Integer, turn=sa.Integer),
        *_required(next_attempt_at=sa.Double),
        *_optional(last_error=sa.Text),
    )
    _create(
        "calendars",
        *_in_network("calendars"),
        *_required(station=sa.Text, digest=_DIGEST),
        unique=("digest",),
    )
    for table in ("changes", "webhooks", "calendars"):
        op.create_index(f"ix_{table}_network", table, ["network"])
    _create(
        "keys",
        *_required(name=sa.Text, role=_WORD, digest=_DIGEST),
        *_optional(mission=sa.Text, station=sa.Text, max_priority=_WORD, revoked_at=sa.Double),
        unique=("digest",),
    )
