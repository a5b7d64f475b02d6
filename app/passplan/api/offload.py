"""Runs CPU-bound work away from the event loop.

Parsing a large plan holds the GIL for seconds, so a thread will not do: heavy work goes to a helper process.
"""

from collections.abc import Callable
from contextlib import AbstractAsyncContextManager
from typing import TypeVar, TypeVarTuple

from anyio import BrokenWorkerProcess, CapacityLimiter, fail_after, to_process, to_thread

from passplan.api.bodies import Body
from passplan.api.problems import RETRY_SOON, invalid_input, problem
from passplan.api.sharing import Shares
from passplan.domain.errors import InvalidInputError
from passplan.formats.reading import refusal
from passplan.store.documents import Stored

Arguments = TypeVarTuple("Arguments")
Result = TypeVar("Result")

HEAVY_BYTES = 512 * 1024
HEAVY_TIMEOUT_S = 300

# These bound the memory that uploads can take, and how much of the GIL they can keep from other requests.
_processes = CapacityLimiter(2)
_threads = CapacityLimiter(2)
_shares = Shares()


def is_heavy(*inputs: Body | Stored | None) -> bool:
    """A body that is not JSON counts as heavy, because a small workbook or YAML file can unfold."""
    bodies = [body for body in inputs if isinstance(body, Body) and body.size_bytes]
    size = sum(body.size_bytes for body in bodies) + sum(
        each.json_bytes for each in inputs if isinstance(each, Stored)
    )
    return size > HEAVY_BYTES or any(body.first_mark != b"{" for body in bodies)


def own_turn() -> AbstractAsyncContextManager[bool]:
    """For work outside `offload` that counts towards the key's share. It must not call `offload` itself."""
    return _shares.turn()


async def offload(work: Callable[[*Arguments], Result], *arguments: *Arguments, heavy: bool) -> Result:
    """Heavy work must be a module's own function, and should take and return bytes or small things."""
    async with _shares.turn() as is_busy:  # Much light work holds the GIL as heavy work does.
        return await _offload(work, arguments, heavy or is_busy)


async def _offload(work: Callable[[*Arguments], Result], arguments: tuple[*Arguments], heavy: bool) -> Result:
    if not heavy:
        return await to_thread.run_sync(_run, work, arguments, limiter=_threads)
    try:
        async with _processes:
            with fail_after(HEAVY_TIMEOUT_S):  # Cancelling kills the helper.
                return await to_process.run_sync(_run, work, arguments, cancellable=True)
    except TimeoutError:
        raise refusal("", f"takes more than {HEAVY_TIMEOUT_S} s to read; split it up") from None
    except BrokenWorkerProcess:
        detail = "The process that was reading the input died; it may have run out of memory."
        raise problem(503, "helper_lost", detail, RETRY_SOON) from None


def _run(work: Callable[[*Arguments], Result], arguments: tuple[*Arguments]) -> Result:
    try:
        return work(*arguments)
    except InvalidInputError as error:
        raise invalid_input(error.faults) from None
