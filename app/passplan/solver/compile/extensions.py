"""Our extensions of Numba. They use its internals, which is why its version is pinned."""

import sys
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any, TypeVar

from numba.core import caching, cgutils, codegen, compiler, compiler_machinery, ir, typed_passes, types
from numba.core.registry import cpu_target
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer_global
from numba.extending import (
    infer_getattr,
    lower_builtin,
    lower_getattr_generic,
    models,
    overload,
    register_model,
    type_callable,
)

from passplan.solver.compile.cache import subfolder_of

Value = TypeVar("Value")

_NAP_MS = 5
_is_translated: dict[Callable[..., Any], bool] = {}  # By kernel.


def register_kernel(function: Callable[..., Any]) -> None:
    """Let compiled code call a function, which is optimised only as part of the entry that calls it.

    `numba.njit` would make machine code for every function, and again inside each of its callers, and for
    each literal argument anew. That takes more than twice as long.
    """
    _is_translated[function] = False

    @cache
    def translated(arguments: tuple[Any, ...]) -> Any:
        flags = compiler.Flags()
        flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
        flags.nrt, flags.error_model = False, "numpy"
        target = cpu_target.target_context
        library = _KernelLibrary(target.codegen(), function.__name__)
        result = compiler.compile_extra(
            cpu_target.typing_context, target, function, arguments, None, flags, {}, library, _KernelCompiler
        )
        _is_translated[function] = True
        return result

    class Typing(AbstractTemplate):
        key = function

        def generic(self, arguments: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
            return None if keywords else translated(tuple(map(types.unliteral, arguments))).signature

    infer_global(function, types.Function(Typing))

    @lower_builtin(function, types.VarArg(types.Any))
    def _call(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        callee = translated(tuple(signature.args))
        context.add_linking_libs(callee.library.with_callees())
        return context.call_internal(builder, callee.fndesc, signature, arguments)


def share_translated(package: str) -> float:
    """Of the kernels in a package. What is left after that is to optimise them."""
    states = [
        state for kernel, state in _is_translated.copy().items() if kernel.__module__.startswith(package)
    ]
    return sum(states) / len(states)


@compiler_machinery.register_pass(mutates_CFG=False, analysis_only=False)
class _UnsignedIndexes(compiler_machinery.FunctionPass):
    """A negative index does not count from the end in a kernel.

    That saves a test on every access. It also lets a bounds check catch an index that is NONE.
    """

    _name = "passplan_unsigned_indexes"

    def __init__(self) -> None:  # It is abstract in Numba.
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        for step, signature in list(state.calltypes.items()):
            is_access = isinstance(step, ir.SetItem) or getattr(step, "op", None) == "getitem"
            if is_access and isinstance(signature.args[0], types.Array):
                array, index, *value = signature.args
                del state.calltypes[step]
                state.calltypes[step] = signature.replace(args=(array, _unsigned(index), *value))
        return True


def _unsigned(index: Any) -> Any:
    if isinstance(index, types.UniTuple):
        return types.UniTuple(_unsigned(index.dtype), index.count)
    return types.uintp if isinstance(index, types.Integer) else index


class _KernelCompiler(compiler.CompilerBase):
    def define_pipelines(self) -> list[Any]:
        passes = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        passes.add_pass_after(_UnsignedIndexes, typed_passes.NoPythonSupportedFeatureValidation)
        passes.finalize()
        return [passes]


class _KernelLibrary(codegen.JITCodeLibrary):
    """One kernel, not optimised. Numba would copy in all that it calls; here only the entry does, once."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._callees: set[_KernelLibrary] = set()  # Direct or not.

    def with_callees(self) -> list["_KernelLibrary"]:
        """Callers come first, since the linker drops a function that nothing has called yet."""
        return sorted({self, *self._callees}, key=lambda library: -len(library._callees))

    def add_linking_library(self, library: Any) -> None:
        if isinstance(library, _KernelLibrary):
            self._callees.add(library)
        else:
            super().add_linking_library(library)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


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


def by_reference(fields: Value) -> Value:
    """The same named tuple, cheap to pass to kernels. It lives as long as the function that made it."""
    return fields


@type_callable(by_reference)
def _type_reference(context: Any) -> Any:
    return lambda fields: _Reference(fields)


@lower_builtin(by_reference, types.BaseNamedTuple)
def _make_reference(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return cgutils.alloca_once_value(builder, arguments[0])


def nap() -> None:
    """Sleeps for a few milliseconds. A kernel may call it."""
    time.sleep(_NAP_MS / 1000)


@overload(nap)
def _compile_nap() -> Callable[[], None]:
    name, length = ("Sleep", _NAP_MS) if sys.platform == "win32" else ("usleep", 1000 * _NAP_MS)
    sleep = types.ExternalFunction(name, types.void(types.uint32))
    return lambda: sleep(length)


def keep_in_folder(dispatcher: Any) -> None:
    """Caches an entry in `numba.config.CACHE_DIR`. Numba's own cache passes over a read-only folder."""
    dispatcher._cache = _Cache(dispatcher.py_func)


class _Folder(caching.UserProvidedCacheLocator):
    @classmethod
    def get_suitable_cache_subpath(cls, py_file: str) -> str:
        return subfolder_of(py_file)

    def ensure_cache_path(self) -> None:
        with suppress(OSError):
            super().ensure_cache_path()


class _Cache(caching.FunctionCache):
    class _impl_class(caching.CompileResultCacheImpl):
        _locator_classes = [_Folder]

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError):
            super().save_overload(sig, data)
