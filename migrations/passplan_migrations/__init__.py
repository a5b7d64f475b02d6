"""Alembic revisions. `passplan.store.migration` runs them when the API or a worker starts."""
