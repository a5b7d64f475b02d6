"""How the inner loops are compiled: no GIL, no allocation, and a cache that cannot go stale."""

import hashlib
import os
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import llvmlite.binding as llvm
import numba

from passplan.solver.compile.extensions import by_reference, register_kernel

__all__ = ["by_reference", "cache_folder", "entry", "kernel"]

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """A function for compiled code to call. It cannot allocate arrays."""
    register_kernel(function)
    return function


def entry(function: Function) -> Function:
    """A compiled function for Python to call. It releases the GIL, and cannot allocate arrays."""
    folder = cache_folder()
    outer_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        # Without Numba's runtime there is no reference counting, which would cost more than the search.
        options = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
        return numba.njit(**options, nogil=True, cache=folder is not None)(function)
    finally:
        numba.config.CACHE_DIR = outer_folder


@cache
def cache_folder() -> Path | None:
    """Named for all that the code depends on. Numba would miss a change to a callee in another file."""
    package = Path(__file__).parents[1]
    processor = llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten()
    digest = hashlib.sha256(f"{sys.version} {numba.__version__} {processor} {package}".encode())
    for path in sorted(package.rglob("*.py")):
        source = path.read_bytes()
        if path.name in ("problem.py", "extensions.py") or b"@kernel" in source or b"@entry" in source:
            digest.update(source)
    for root in _cache_roots():
        folder = root / digest.hexdigest()[:16]
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return None


def _cache_roots() -> list[Path]:
    """No shared temporary folder is among them: the cache holds code that will be run."""
    chosen = os.environ.get("PASSPLAN_CACHE_DIR")
    users = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111 (never raises)
    return [Path(root) for root in (chosen, f"{users}/passplan") if root]
