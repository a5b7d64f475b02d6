"""The orbits that networks keep. A network from before has none until it is next given some."""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    op.create_table(
        "orbits",
        sa.Column("serial", sa.BigInteger().with_variant(sa.Integer, "sqlite"), nullable=False),
        sa.Column("network", sa.String(32), nullable=False),
        sa.Column("satellite", sa.Text, nullable=False),
        sa.Column("kind", sa.String(16), nullable=False),
        sa.Column("epoch_s", sa.Double, nullable=False),
        sa.Column("start", sa.BigInteger),
        sa.Column("end", sa.BigInteger),
        sa.Column("document", sa.Text, nullable=False),
        sa.Column("states", sa.LargeBinary, nullable=False),
        sa.PrimaryKeyConstraint("serial", name="pk_orbits"),
        sa.ForeignKeyConstraint(["network"], ["networks.id"], name="fk_orbits_network", ondelete="CASCADE"),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_orbits_network", "orbits", ["network"])
