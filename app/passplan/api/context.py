"""What routes are given: the running service, and the parameters that several of them take."""

import hashlib
import threading
from collections.abc import Callable
from functools import partial
from typing import Annotated, Concatenate, ParamSpec, TypeVar

from anyio import move_on_after, to_thread
from fastapi import Depends, Header, Request
from pydantic import BaseModel, ConfigDict, Field

from passplan.api.watcher import JobWatcher
from passplan.settings import Settings
from passplan.store.broker import Broker
from passplan.store.database import Database
from passplan.store.errors import DatabaseUnavailableError
from passplan.store.submissions import Idempotency

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_DATABASE_TIMEOUT_S = 20


class Service:
    def __init__(self, settings: Settings) -> None:
        self.settings, self.limits = settings, settings.limits
        self.database = Database(settings.database_url)
        self.broker = Broker(settings.broker_url)
        self.watcher = JobWatcher(self.database)
        self.is_embedded = settings.broker_url is None
        self.embedded_worker_ready = threading.Event()

    async def call(
        self,
        query: Callable[Concatenate[Database, Arguments], Result],
        *args: Arguments.args,
        **kwargs: Arguments.kwargs,
    ) -> Result:
        """Runs a function of the store on a thread."""
        with move_on_after(_DATABASE_TIMEOUT_S):
            return await to_thread.run_sync(
                partial(query, self.database, *args, **kwargs), abandon_on_cancel=True
            )
        raise DatabaseUnavailableError("it does not answer")


async def _service(request: Request) -> Service:
    return request.app.state.service


ServiceDep = Annotated[Service, Depends(_service)]
IdempotencyKey = Annotated[
    str | None,
    Header(
        alias="Idempotency-Key",
        min_length=1,
        max_length=255,
        description="Repeating a request with the same key returns what the first one made.",
    ),
]


def idempotency(request: Request, key: str | None, *body_parts: bytes) -> Idempotency | None:
    """Two requests are the same when their paths, their queries apart from `wait`, and these parts are."""
    if key is None:
        return None
    query = sorted(item for item in request.query_params.multi_items() if item[0] != "wait")
    digest = hashlib.sha256(ascii((request.scope["path"], query)).encode())
    for part in body_parts:
        digest.update(hashlib.sha256(part).digest())
    return Idempotency(hashlib.sha256(key.encode()).hexdigest(), digest.hexdigest())


class Parameters(BaseModel):
    """A query. A mistyped name is refused, since ignoring it would give a wrong answer."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class Paging(Parameters):
    limit: int = Field(50, ge=1, le=500)
    cursor: str | None = Field(None, pattern=r"^[0-9]{1,18}$", description="The last page's `next_cursor`.")
