"""How the inner loops are compiled: with no GIL and no allocation."""

from collections.abc import Callable
from typing import Any, TypeVar

import numba

from passplan.solver.compile.cache import cache_folder
from passplan.solver.compile.extensions import by_reference, keep_in_folder, register_kernel
from passplan.solver.compile.uncompiled import uncompiled

__all__ = ["by_reference", "entry", "kernel"]

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """A function for compiled code to call. It cannot allocate arrays. To Python, it is unchanged."""
    register_kernel(function)
    return function


def entry(function: Function) -> Function:
    """A compiled function for Python to call. It releases the GIL, and cannot allocate arrays."""
    if numba.config.DISABLE_JIT:
        return uncompiled(function)
    folder = cache_folder()
    outer_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        # Without Numba's runtime there is no reference counting, which would cost more than the search.
        options = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
        compiled = numba.njit(**options, nogil=True)(function)
        if folder is not None:
            keep_in_folder(compiled)
        return compiled
    finally:
        numba.config.CACHE_DIR = outer_folder
