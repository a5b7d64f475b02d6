"""Alembic revisions. `app.store.migration` runs them when the API or a worker starts."""
