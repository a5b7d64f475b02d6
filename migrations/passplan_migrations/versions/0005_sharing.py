"""Caps and networks for keys, stamps for revisions, a fair queue, and what webhooks need to be retried."""

import json

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    op.add_column("keys", sa.Column("caps", sa.Text))
    op.add_column("keys", sa.Column("networks", sa.Text))
    for table in ("networks", "revisions"):
        op.add_column(table, sa.Column("stamp", sa.String(16), nullable=False, server_default=""))
    for table in ("keys", "webhooks", "calendars"):
        op.add_column(table, sa.Column("key_digest", sa.String(64)))
        op.add_column(table, sa.Column("request_digest", sa.String(64)))
        op.create_index(f"ix_{table}_key_digest", table, ["key_digest"])
    _upgrade_changes()
    _upgrade_webhooks()


def _upgrade_changes() -> None:
    """Those that are waiting count as an operator's, so that they keep their order."""
    op.add_column("changes", sa.Column("precedence", sa.Integer, nullable=False, server_default="2"))
    op.add_column(
        "changes", sa.Column("is_by_operator", sa.Boolean, nullable=False, server_default=sa.true())
    )
    op.add_column("changes", sa.Column("is_dry_run", sa.Boolean, nullable=False, server_default=sa.false()))
    op.add_column("changes", sa.Column("started_at", sa.Double))
    op.create_index("ix_changes_caller", "changes", ["caller", "started_at"])
    connection = op.get_bind()
    waiting = connection.execute(sa.text("SELECT id, request FROM changes WHERE request IS NOT NULL")).all()
    for change, request in waiting:
        if json.loads(request).get("dry_run"):
            connection.execute(sa.text("UPDATE changes SET is_dry_run = true WHERE id = :id"), {"id": change})


def _upgrade_webhooks() -> None:
    op.execute("UPDATE webhooks SET turn = 0")  # It counted claims, and now says who holds one.
    op.add_column("webhooks", sa.Column("payload", sa.String(16), nullable=False, server_default="events"))
    op.add_column("webhooks", sa.Column("failing_since", sa.Double))
    op.add_column("webhooks", sa.Column("disabled_at", sa.Double))
    op.add_column("webhooks", sa.Column("old_secret", sa.Text))
    op.add_column("webhooks", sa.Column("old_secret_until", sa.Double))
    op.add_column("webhooks", sa.Column("rotation_digest", sa.String(64)))
