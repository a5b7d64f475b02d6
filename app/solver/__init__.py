"""Plan in, verified schedule out. Knows nothing of HTTP, SQL or Celery."""

from app.solver.solving import available_threads, solve
from app.solver.warming import warm_up

__all__ = ["available_threads", "solve", "warm_up"]
