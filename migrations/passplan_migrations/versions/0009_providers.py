"""The stations that networks rent from providers, and what has been asked for there."""

import sqlalchemy as sa
from alembic import op

revision = "0009"
down_revision = "0008"


def upgrade() -> None:
    op.create_table(
        "rentals",
        *_of_network("rentals"),
        sa.Column("key", sa.String(32), nullable=False),
        sa.Column("station", sa.Text, nullable=False),
        sa.Column("provider", sa.Text, nullable=False),
        sa.Column("is_retired", sa.Boolean, nullable=False),
        sa.Column("attempts", sa.Integer, nullable=False),
        sa.Column("due_at", sa.Double, nullable=False),
        sa.Column("retry_at", sa.Double, nullable=False),
        sa.Column("lease_expires_at", sa.Double, nullable=False),
        sa.Column("memory", sa.Text),
        sa.PrimaryKeyConstraint("network", "key", name="pk_rentals"),
    )
    op.create_table(
        "reservations",
        sa.Column("serial", sa.BigInteger().with_variant(sa.Integer, "sqlite"), nullable=False),
        sa.Column("id", sa.String(32), nullable=False),
        *_of_network("reservations"),
        sa.Column("rental", sa.String(32), nullable=False),
        sa.Column("account", sa.Text, nullable=False),
        sa.Column("station", sa.Text, nullable=False),
        sa.Column("task", sa.Text),
        sa.Column("satellite", sa.Text, nullable=False),
        sa.Column("start", sa.BigInteger, nullable=False),
        sa.Column("end", sa.BigInteger, nullable=False),
        sa.Column("price", sa.BigInteger, nullable=False),
        sa.Column("asked_at", sa.Double, nullable=False),
        sa.Column("status", sa.String(24), nullable=False),
        sa.Column("cost", sa.BigInteger, nullable=False),
        sa.Column("reference", sa.Text),
        sa.Column("may_cancel", sa.Boolean, nullable=False),
        sa.Column("checked_at", sa.Double, nullable=False),
        sa.Column("detail", sa.Text, nullable=False),
        sa.PrimaryKeyConstraint("serial", name="pk_reservations"),
        sa.UniqueConstraint("id", name="uq_reservations_id"),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_reservations_ends", "reservations", ["network", "end"])
    op.create_index("ix_reservations_status", "reservations", ["status"])


def _of_network(table: str) -> list[sa.Column | sa.Constraint]:
    name = f"fk_{table}_network"
    return [
        sa.Column("network", sa.String(32), nullable=False),
        sa.ForeignKeyConstraint(["network"], ["networks.id"], name=name, ondelete="CASCADE"),
    ]
