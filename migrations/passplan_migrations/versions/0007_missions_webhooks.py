"""A webhook may belong to a mission's key. Those from before are the operators'."""

import sqlalchemy as sa
from alembic import op

revision = "0007"
down_revision = "0006"


def upgrade() -> None:
    op.add_column("webhooks", sa.Column("owner", sa.String(32)))
