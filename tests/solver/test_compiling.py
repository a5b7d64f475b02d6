"""The cache's key, and the two ways to debug a kernel."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from passplan.solver.compile import cache
from passplan.solver.compile.warming import warm_up

ROOT = Path(__file__).parents[2]


def python(script, tmp_path, **settings):
    (tmp_path / "script.py").write_text(script)
    settings = os.environ | {"PYTHONPATH": str(ROOT), "PASSPLAN_CACHE_DIR": str(tmp_path)} | settings
    return subprocess.run(
        [sys.executable, "script.py"], cwd=tmp_path, env=settings, capture_output=True, text=True
    )


@pytest.mark.parametrize(
    "source", ["solver/proof/ledger.py", "solver/model/levels.py", "domain/score/levels.py"]
)
def test_a_change_to_a_file_with_no_kernel_renews_the_cache(monkeypatch, tmp_path, source):
    copy = shutil.copytree(cache._PACKAGE, tmp_path / "passplan", ignore=shutil.ignore_patterns("web"))
    monkeypatch.setattr(cache, "_PACKAGE", copy)
    before = cache.cache_key()
    with (copy / source).open("a") as file:
        file.write("CONSTANT = 1\n")
    assert cache.cache_key() != before


def test_a_second_install_compiles_nothing(tmp_path):
    warm_up()
    shutil.copytree(cache._PACKAGE, tmp_path / "passplan", ignore=shutil.ignore_patterns("web"))
    script = """
import passplan
from numba.core import event
from passplan.solver.compile.warming import warm_up

with event.install_recorder("numba:compile") as compiles:
    warm_up(print)
print(passplan.__file__, len(compiles.buffer))
"""
    run = python(script, tmp_path, PASSPLAN_CACHE_DIR=str(cache.cache_folder().parent))
    assert run.stdout == f"{tmp_path}/passplan/__init__.py 0\n"


def test_a_setting_of_the_compiler_renews_the_cache(monkeypatch):
    before = cache.cache_key()
    monkeypatch.setenv("NUMBA_OPT", "1")
    assert cache.cache_key() != before


@pytest.mark.parametrize(("settings", "keys"), [({}, 2), ({"NUMBA_CPU_NAME": "generic"}, 1)])
def test_only_code_for_the_baseline_processor_serves_another(tmp_path, settings, keys):
    script = """
import llvmlite.binding as llvm
from passplan.solver.compile.cache import cache_key

print(cache_key())
llvm.get_host_cpu_name = lambda: "another"
print(cache_key())
"""
    assert len(set(python(script, tmp_path, **settings).stdout.split())) == keys


@pytest.mark.parametrize("index", [4, -1])
def test_bounds_checks_reach_into_kernels(tmp_path, index):
    script = f"""
import numpy as np
from passplan.solver.compile.jit import entry, kernel

@kernel
def inner(table, index):
    return table[index]

@entry
def outer(table, index):
    return inner(table, index)

outer(np.zeros(8)[2:6], {index})
"""
    assert "IndexError" in python(script, tmp_path, NUMBA_BOUNDSCHECK="1").stderr


def test_every_kernel_family_runs_uncompiled_to_the_same_schedule(tmp_path):
    script = """
from passplan.domain.options import SolveOptions
from passplan.solver import solve
from passplan.solver.proof import prover
from tests.support.random_plans import random_plan

def contacts():
    brief = SolveOptions(algorithm="paper-hpso", initial_population=3, population=2, iterations=2)
    yield solve(random_plan(5, tasks=5), SolveOptions()).contacts
    yield solve(random_plan(5, tasks=5, paper=True), brief).contacts

if __name__ == "__main__":
    from passplan.solver.control import Control
    from passplan.solver.model.encoding import encode
    prover.warm_prover(encode(random_plan(5, tasks=2)).problem, Control())
    print(list(contacts()))
"""
    run = python(script, tmp_path, NUMBA_DISABLE_JIT="1")
    compiled = {"__name__": "compiled"}
    exec(script, compiled)
    assert (run.stderr, run.stdout.strip()) == ("", str(list(compiled["contacts"]())))
    assert list(tmp_path.glob("*/*.nbi")) == []
