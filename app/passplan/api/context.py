"""What routes are given: the running service, and the parameters that several of them take."""

import hashlib
import threading
from collections.abc import Callable
from functools import partial
from typing import Annotated, Concatenate, ParamSpec, TypeVar

from anyio import CapacityLimiter, move_on_after, to_thread
from fastapi import Depends, Header, Request
from pydantic import BaseModel, ConfigDict, Field
from starlette.routing import get_route_path

from passplan.api.bodies import Body
from passplan.api.problems import problem
from passplan.api.uploads import UPLOAD
from passplan.api.watcher import JobWatcher
from passplan.settings import Settings
from passplan.store.broker import Broker
from passplan.store.database import CONNECTIONS, Database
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
        self._database_threads = CapacityLimiter(2 * CONNECTIONS)  # A frozen database holds no others.
        self.is_embedded = settings.broker_url is None
        self.embedded_worker_ready = threading.Event()

    @property
    def is_loading_solver(self) -> bool:
        return self.is_embedded and not self.embedded_worker_ready.is_set()

    async def call(
        self,
        query: Callable[Concatenate[Database, Arguments], Result],
        *args: Arguments.args,
        **kwargs: Arguments.kwargs,
    ) -> Result:
        """Runs a function of the store on a thread."""
        with move_on_after(_DATABASE_TIMEOUT_S):
            return await to_thread.run_sync(
                partial(query, self.database, *args, **kwargs),
                abandon_on_cancel=True,
                limiter=self._database_threads,
            )
        raise DatabaseUnavailableError("it does not answer")


async def _service(request: Request) -> Service:
    return request.app.state.service


async def _body(request: Request) -> Body:
    """A body is recognised by its content, so `curl -d @plan.json` needs no Content-Type."""
    if request.headers.get("content-type", "").lower().startswith("multipart/"):
        detail = "Send the file itself as the body (curl --data-binary @FILE). Forms go to /v1/imports."
        raise problem(415, "unsupported_media_type", detail)
    return await request.scope[UPLOAD].body()


RawBody = Annotated[Body, Depends(_body)]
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


def idempotency(request: Request, key: str | None, *body_parts: bytes | Body) -> Idempotency | None:
    """Two requests are the same when their paths, their queries apart from `wait`, and these parts are."""
    if key is None:
        return None
    query = sorted(item for item in request.query_params.multi_items() if item[0] != "wait")
    digest = hashlib.sha256(ascii((get_route_path(request.scope), query)).encode())
    for part in body_parts:
        digest.update(part.digest if isinstance(part, Body) else hashlib.sha256(part).digest())
    return Idempotency(hashlib.sha256(key.encode()).hexdigest(), digest.hexdigest())


def location(request: Request, path: str) -> dict[str, str]:
    return {"Location": request.scope.get("root_path", "") + path}


class Parameters(BaseModel):
    """A query. A mistyped name is refused, since ignoring it would give a wrong answer."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class Paging(Parameters):
    limit: int = Field(50, ge=1, le=500)
    cursor: str | None = Field(None, pattern=r"^[0-9]{1,18}$", description="The last page's `next_cursor`.")
