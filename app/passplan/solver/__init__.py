"""Plan in, verified schedule out. Knows nothing of HTTP, SQL or Celery."""

from passplan.solver.compile.warming import warm_up
from passplan.solver.control import available_threads
from passplan.solver.solving import solve

__all__ = ["available_threads", "solve", "warm_up"]
