"""Gives each mission's and station's key one of an API process's helpers at a time, however much it sends."""

from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager, contextmanager
from contextvars import ContextVar
from weakref import WeakValueDictionary

from anyio import Lock

from passplan.network.requests import Caller

CALLER = "passplan.caller"  # Its key in a request's scope.

_caller: ContextVar[Caller | None] = ContextVar("caller", default=None)
_locks: WeakValueDictionary[str, Lock] = WeakValueDictionary()


@contextmanager
def on_behalf_of(caller: Caller) -> Iterator[None]:
    token = _caller.set(caller)
    try:
        yield
    finally:
        _caller.reset(token)


@asynccontextmanager
async def own_turn() -> AsyncIterator[None]:
    caller = _caller.get()
    if caller is None or caller.role == "operator":
        yield
        return
    async with _locks.setdefault(caller.id, Lock()):
        yield
