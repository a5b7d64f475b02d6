"""Runs kernels as plain Python, where a debugger and `print` work. It is thousands of times slower."""

from collections.abc import Callable
from functools import wraps
from typing import Any

import numpy as np


def as_records(value: Any) -> Any:
    """A view whose fields can be read as attributes, as compiled code reads them."""
    if isinstance(value, np.ndarray) and value.dtype.names:
        return value.view(np.recarray)
    if isinstance(value, np.void):
        return value.view((np.record, value.dtype))
    if isinstance(value, tuple) and hasattr(value, "_make"):
        return value._make(map(as_records, value))
    return value


def uncompiled(function: Callable[..., Any]) -> Any:
    """A kernel or an entry, for Python to call with the tables that compiled code takes."""

    @wraps(function)
    def run(*arguments: Any) -> Any:
        with np.errstate(over="ignore"):  # Hashes and random numbers overflow on purpose.
            return function(*map(as_records, arguments))

    return run
