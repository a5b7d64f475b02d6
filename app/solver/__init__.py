"""Plan in, verified schedule out. Knows nothing of HTTP, SQL or Celery."""

from app.solver.control import available_threads
from app.solver.solving import solve
from app.solver.warming import warm_up

__all__ = ["available_threads", "solve", "warm_up"]
