"""How the inner loops are compiled: no GIL, no allocation, and a cache that cannot go stale."""

import hashlib
import os
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import numba
from numba.core import cgutils, types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    infer_getattr,
    intrinsic,
    lower_getattr_generic,
    models,
    register_jitable,
    register_model,
)

Function = TypeVar("Function", bound=Callable[..., Any])
Value = TypeVar("Value")

# Without Numba's runtime there is no reference counting, which would cost more than the search itself.
_OPTIONS = {"_nrt": False, "error_model": "numpy"}


def kernel(function: Function) -> Function:
    """A function for compiled code to call. It cannot allocate arrays."""
    return register_jitable(**_OPTIONS, no_cfunc_wrapper=True)(function)


def entry(function: Function) -> Function:
    """A compiled function for Python to call. It releases the GIL, and cannot allocate arrays."""
    folder = cache_folder()
    outer_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        return numba.njit(**_OPTIONS, nogil=True, cache=folder is not None, no_cfunc_wrapper=True)(function)
    finally:
        numba.config.CACHE_DIR = outer_folder


@cache
def cache_folder() -> Path | None:
    """Named for every compiled source, since Numba misses a change to a callee in another file."""
    package = Path(__file__).parent
    digest = hashlib.sha256(f"{numba.__version__} {package}".encode())
    for path in sorted(package.rglob("*.py")):
        source = path.read_bytes()
        if path.name == "problem.py" or b"@kernel" in source or b"@entry" in source:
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


class _Reference(types.Type):
    """A pointer to a named tuple. By value, every call would copy seven words for each of its arrays."""

    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(name=f"&{target.instance_class.__module__}.{target.instance_class.__name__}")

    @property
    def key(self) -> Any:
        return self.target


@register_model(_Reference)
class _ReferenceModel(models.PrimitiveModel):
    def __init__(self, manager: Any, reference: _Reference) -> None:
        super().__init__(manager, reference, manager.lookup(reference.target).get_value_type().as_pointer())


@infer_getattr
class _ReferenceFields(AttributeTemplate):
    key = _Reference

    def generic_resolve(self, reference: _Reference, name: str) -> Any:
        return dict(zip(reference.target.fields, reference.target, strict=True)).get(name)


@lower_getattr_generic(_Reference)
def _load_field(context: Any, builder: Any, reference: _Reference, pointer: Any, name: str) -> Any:
    return builder.load(cgutils.gep_inbounds(builder, pointer, 0, reference.target.fields.index(name)))


if TYPE_CHECKING:

    def by_reference(fields: Value) -> Value:
        """The same named tuple, cheap to pass to kernels. It lives as long as the function that made it."""

else:

    @intrinsic
    def by_reference(typing_context, fields):
        def allocate(context, builder, signature, arguments):
            return cgutils.alloca_once_value(builder, arguments[0])

        return _Reference(fields)(fields), allocate
