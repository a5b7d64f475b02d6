"""Compiling happens in `warm_up`, once, and says so."""

import queue
import subprocess
import sys

import pytest
from numba.core.dispatcher import Dispatcher

from passplan.domain.options import SolveOptions
from passplan.solver import solve
from passplan.solver.compile import cache, extensions, progress, warming
from tests.support.brute_force import brute_force
from tests.support.random_plans import random_plan


@pytest.fixture
def cold(monkeypatch, tmp_path):
    """Warm up as a new process would, with a cache of its own. Returns what it announced."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "user"))
    monkeypatch.setenv("PASSPLAN_CACHE_DIR", str(tmp_path / "chosen"))
    monkeypatch.setattr(warming, "cache_folder", cache.cache_folder.__wrapped__)
    monkeypatch.setattr(warming, "available_threads", lambda: 1)

    def warm_up():
        said = []
        monkeypatch.setattr(warming, "_is_warm", False)
        warming.warm_up(said.append)
        return " ".join(said)

    return warm_up


def test_only_the_first_compile_is_announced(cold, tmp_path):
    said = cold()
    assert f"Later starts find it in {tmp_path}/chosen" in said and "The solver is compiled" in said
    assert cold() == ""
    assert not (tmp_path / "user").exists()


def test_a_long_compile_says_how_far_it_is(monkeypatch):
    monkeypatch.setattr(progress, "_EVERY_S", 0.01)
    kernels = {warming.warm_up: True, cache.cache_key: False, solve: False}
    monkeypatch.setattr(extensions, "_is_translated", kernels)
    said = queue.Queue()
    with progress.reporting(said.put, "passplan.solver.compile"):
        assert "50% translated" in said.get(timeout=30)
        kernels[cache.cache_key] = True
        assert any("optimising" in said.get(timeout=30) for _ in range(3000))


def test_with_no_folder_for_a_cache_it_names_the_setting(cold, tmp_path):
    for name in ("user", "chosen"):
        (tmp_path / name).touch()
    assert "PASSPLAN_CACHE_DIR" in cold()


def test_a_complete_cache_is_loaded_from_a_folder_that_takes_no_writes():
    script = """
import os, sys
def refuse_writes(event, arguments):
    if event == "os.mkdir" or (event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR)):
        raise PermissionError(30, "Read-only file system")
sys.addaudithook(refuse_writes)
from passplan.solver import warm_up
import numba.core.dispatcher as dispatcher
dispatcher._FunctionCompiler.compile = lambda *_: sys.exit("compiled again")
warm_up(sys.exit)
"""
    subprocess.run([sys.executable, "-B", "-c", script], check=True)


def test_no_plan_makes_it_compile_again():
    for seed in range(20):
        plan = random_plan(seed)
        solve(plan, SolveOptions(), baseline=brute_force(plan).bookings if seed % 2 else None)
        solve(random_plan(seed, paper=True), SolveOptions(algorithm="paper-ga", iterations=2))
    modules = [module for name, module in sys.modules.items() if name.startswith("passplan.solver")]
    entries = {
        value for module in modules for value in vars(module).values() if isinstance(value, Dispatcher)
    }
    assert {len(entry.signatures) for entry in entries} == {1}
