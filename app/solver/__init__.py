"""Plan in, verified schedule out. Knows nothing of HTTP, SQL or Celery."""
