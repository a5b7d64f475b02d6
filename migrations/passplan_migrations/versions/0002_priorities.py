"""Job priorities, a table for trying writes, and the names that were cut to 200 characters."""

import gzip
import json

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.add_column("jobs", sa.Column("precedence", sa.Integer, nullable=False, server_default="0"))
    op.add_column("jobs", sa.Column("is_paused", sa.Boolean, nullable=False, server_default=sa.false()))
    op.create_index("ix_jobs_turn", "jobs", ["status", "precedence", "serial"])
    op.create_table(
        "probes",
        sa.Column("id", sa.String(32)),
        sa.Column("ballast", sa.LargeBinary, nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_probes"),
    )
    connection = op.get_bind()
    for plan in connection.scalars(sa.text("SELECT id FROM plans WHERE length(name) > 200")).all():
        document = connection.scalar(sa.text("SELECT document FROM plans WHERE id = :id"), {"id": plan})
        name = json.dumps(json.loads(gzip.decompress(document))["name"][:4096])
        connection.execute(
            sa.text("UPDATE plans SET name = :name WHERE id = :id"), {"id": plan, "name": name}
        )
