"""Plan in, verified schedule out. Knows nothing of HTTP, SQL or Celery."""

from passplan.solver.compile.warming import warm_up
from passplan.solver.control import available_threads
from passplan.solver.finding import Found, Hooks
from passplan.solver.solving import solve, solve_again

__all__ = ["Found", "Hooks", "available_threads", "solve", "solve_again", "warm_up"]
