"""Compile the solver, or load it from the cache, before any job's clock starts."""

import gc
import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from threading import Lock

import numba
import numpy as np

from passplan.domain.validation.plans import parse_plan
from passplan.examples import example_plan
from passplan.solver.compile.cache import COMPLETE, cache_folder
from passplan.solver.compile.progress import reporting
from passplan.solver.control import Control, available_threads
from passplan.solver.model.encoding import encode
from passplan.solver.model.levels import LEVEL_COUNT
from passplan.solver.model.problem import Problem, empty_schedule
from passplan.solver.paper import warm_paper
from passplan.solver.proof import warm_prover
from passplan.solver.search.rounds import RoundMaker
from passplan.solver.search.run import run_swarm
from passplan.solver.search.runner import Particles, Runner

_lock = Lock()
_is_warm = False


def warm_up(announce: Callable[[str], None] | None = None) -> None:
    global _is_warm
    with _lock:
        if _is_warm or numba.config.DISABLE_JIT:
            return
        folder = cache_folder()
        is_cached = folder is not None and (folder / COMPLETE).exists()
        if not is_cached:
            _compile(folder, announce)
        problem = _example_problem()
        _warm_search(problem)
        _warm_the_rest(problem)
        with Control() as control:  # NumPy loads some of its parts on first use.
            run_swarm(problem, empty_schedule(len(problem.tasks)), control, seed=1, fills_time=False)
        gc.collect()
        gc.freeze()  # Later collections then skip the compiler's many objects.
        if folder and not is_cached:
            (folder / COMPLETE).touch()
        _is_warm = True


def _compile(folder: Path | None, announce: Callable[[str], None] | None) -> None:
    if announce and folder is None:
        announce("Compiling the solver. Set PASSPLAN_CACHE_DIR to a writable folder to do this only once.")
    elif announce:
        announce(f"Compiling the solver, which takes under a minute. Later starts find it in {folder}.")
    is_shared = folder is not None and available_threads() > 1
    with (
        reporting(announce, "passplan.solver.search" if is_shared else "passplan.solver"),
        _few_collections(),
    ):
        problem = _example_problem()
        with _second_compiler(folder) if folder and is_shared else nullcontext():
            _warm_search(problem)
        _warm_the_rest(problem)


@contextmanager
def _few_collections() -> Iterator[None]:
    """The compiler makes millions of objects that last. Scanning them would add a tenth to its time."""
    thresholds = gc.get_threshold()
    gc.set_threshold(200_000)
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)


@contextmanager
def _second_compiler(folder: Path) -> Iterator[None]:
    """Numba compiles on one core, so another process fills the rest of the cache. No harm if it fails."""
    code = f"import {__name__} as warming; warming._warm_the_rest(warming._example_problem())"
    settings = os.environ | {"PASSPLAN_CACHE_DIR": str(folder.parent.resolve())}
    root, quiet = Path(__file__).parents[3], subprocess.DEVNULL
    with subprocess.Popen(
        [sys.executable, "-c", code], cwd=root, env=settings, stdin=quiet, stderr=quiet
    ) as other:
        try:
            yield
        except BaseException:
            other.kill()
            raise


def _example_problem() -> Problem:
    return encode(parse_plan(example_plan())).problem


def _warm_search(problem: Problem) -> None:
    with Control() as control:
        rng, start = np.random.default_rng(1), empty_schedule(len(problem.tasks))
        rounds, particles = (
            RoundMaker(problem, rng, LEVEL_COUNT),
            Particles(start[np.newaxis], start[np.newaxis]),
        )
        Runner(problem, control, rounds, particles, rng).run(start, rounds.first_schedule())


def _warm_the_rest(problem: Problem) -> None:
    with Control() as control:
        warm_prover(problem, control)
        warm_paper(control)
