"""Compile the solver, or load it from the cache, before any job's clock starts."""

from collections.abc import Callable
from threading import Lock

from app.domain.validation import parse_plan
from app.examples import example_plan
from app.solver.control import Control
from app.solver.encoding import encode
from app.solver.jit import cache_folder
from app.solver.paper import warm_paper
from app.solver.proof import warm_prover
from app.solver.swarm import run_swarm

_lock = Lock()
_is_warm = False


def warm_up(announce: Callable[[str], None] | None = None) -> None:
    global _is_warm
    with _lock:
        if _is_warm:
            return
        folder = cache_folder()
        marker = folder and folder / "complete"
        if announce and marker is None:
            announce(
                "Compiling the solver. To do this only once, set PASSPLAN_CACHE_DIR to a writable folder."
            )
        elif announce and marker and not marker.exists():
            announce("Compiling the solver. This happens once, and takes under a minute.")
        _run_every_entry()
        if marker:
            marker.touch()
        _is_warm = True


def _run_every_entry() -> None:
    encoding = encode(parse_plan(example_plan()))
    with Control() as control:
        run_swarm(encoding.problem, encoding.start, control, 1, fills_time=False)
        warm_prover(encoding.problem, control)
        warm_paper(control)
