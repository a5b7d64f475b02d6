"""What a network needs to keep itself going: its settings, sources, upkeep and news of alerts."""

import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"


def upgrade() -> None:
    op.add_column("networks", sa.Column("days", sa.Double))
    op.add_column("networks", sa.Column("tolerance_s", sa.Integer, nullable=False, server_default="0"))
    op.add_column("networks", sa.Column("sources", sa.Text, nullable=False, server_default="[]"))
    op.add_column("networks", sa.Column("edited_revision", sa.Integer, nullable=False, server_default="0"))
    op.add_column("networks", sa.Column("news_count", sa.Integer, nullable=False, server_default="0"))
    op.execute("UPDATE networks SET edited_revision = revision")
    op.add_column("webhooks", sa.Column("alerts", sa.Boolean))
    op.add_column("webhooks", sa.Column("news_through", sa.Integer, nullable=False, server_default="0"))
    _add_upkeep()
    _add_sources()


def _of_network(table: str) -> list[sa.Column | sa.Constraint]:
    name = f"fk_{table}_network"
    return [
        sa.Column("network", sa.String(32), nullable=False),
        sa.ForeignKeyConstraint(["network"], ["networks.id"], name=name, ondelete="CASCADE"),
    ]


def _add_upkeep() -> None:
    op.create_table(
        "upkeep",
        *_of_network("upkeep"),
        sa.Column("look_at", sa.Double, nullable=False),
        sa.Column("failing_webhooks", sa.BigInteger, nullable=False, server_default="0"),
        sa.Column("outlook", sa.Text),
        sa.Column("memory", sa.Text),
        sa.PrimaryKeyConstraint("network", name="pk_upkeep"),
    )
    op.create_index("ix_upkeep_look_at", "upkeep", ["look_at"])
    op.execute("INSERT INTO upkeep (network, look_at) SELECT id, 0 FROM networks WHERE revision > 0")
    op.create_table(
        "news",
        *_of_network("news"),
        sa.Column("number", sa.Integer, nullable=False),
        sa.Column("stamp", sa.String(16), nullable=False),
        sa.Column("document", sa.Text, nullable=False),
        sa.PrimaryKeyConstraint("network", "number", name="pk_news"),
    )


def _add_sources() -> None:
    op.create_table(
        "downloads",
        sa.Column("url_digest", sa.String(64), nullable=False),
        sa.Column("url", sa.Text, nullable=False),
        sa.Column("is_wanted", sa.Boolean, nullable=False),
        sa.Column("is_halted", sa.Boolean, nullable=False),
        sa.Column("attempts", sa.Integer, nullable=False),
        sa.Column("failures", sa.Integer, nullable=False),
        sa.Column("error", sa.Text),
        sa.Column("attempted_at", sa.Double, nullable=False),
        sa.Column("answered_at", sa.Double, nullable=False),
        sa.Column("lease_expires_at", sa.Double, nullable=False),
        sa.Column("retry_at", sa.Double, nullable=False),
        sa.Column("validators", sa.Text),
        sa.Column("body_digest", sa.String(64)),
        sa.Column("format_version", sa.Integer),
        sa.Column("document", sa.LargeBinary),
        sa.PrimaryKeyConstraint("url_digest", name="pk_downloads"),
    )
    op.create_table(
        "sources",
        *_of_network("sources"),
        sa.Column("url_digest", sa.String(64), nullable=False),
        sa.Column("every_s", sa.Integer, nullable=False),
        sa.Column("set_at", sa.Double, nullable=False),
        sa.PrimaryKeyConstraint("network", "url_digest", name="pk_sources"),
        sa.ForeignKeyConstraint(["url_digest"], ["downloads.url_digest"], name="fk_sources_url_digest"),
    )
    op.create_index("ix_sources_url_digest", "sources", ["url_digest"])
