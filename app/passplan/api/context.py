"""What routes are given: the running service, and the parameters that several of them take."""

import hashlib
import threading
from collections.abc import Callable
from functools import partial
from typing import Annotated, Concatenate, ParamSpec, TypeVar

from anyio import CapacityLimiter, move_on_after, sleep, to_thread
from fastapi import Depends, Header, Request
from pydantic import BaseModel, ConfigDict, Field
from starlette.routing import get_route_path

from passplan.api.answer_cache import AnswerCache
from passplan.api.bodies import Body
from passplan.api.problems import problem
from passplan.api.sharing import CALLER
from passplan.api.uploads import UPLOAD
from passplan.api.watcher import Watcher
from passplan.settings import Settings
from passplan.store import changes, jobs, networks
from passplan.store.broker import Broker
from passplan.store.database import CONNECTIONS, Database
from passplan.store.errors import DatabaseUnavailableError
from passplan.store.repeats import Once
from passplan.store.submissions import Idempotency

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_DATABASE_TIMEOUT_S = 20
_LOADING_WAIT_S = 300


class Service:
    def __init__(self, settings: Settings) -> None:
        self.settings, self.limits = settings, settings.limits
        self.database = Database(settings.database_url)
        self.broker = Broker(settings.broker_url)
        self.watcher = Watcher(self.database, jobs.live_among)
        self.change_watcher = Watcher(self.database, changes.live_among)
        self.revision_watcher = Watcher(self.database, networks.still_at)
        self.answers = AnswerCache()
        self._database_threads = CapacityLimiter(2 * CONNECTIONS)  # A frozen database holds no others.
        self.is_embedded = settings.broker_url is None
        self.embedded_worker_ready = threading.Event()

    @property
    def is_loading_solver(self) -> bool:
        return self.is_embedded and not self.embedded_worker_ready.is_set()

    def stop_waiting(self) -> None:
        for watcher in (self.watcher, self.change_watcher, self.revision_watcher):
            watcher.close()

    async def solver_loaded(self, request: Request) -> None:
        """Unless it says how long to wait, a first call on a new machine gets its answer too."""
        if "wait" not in request.query_params:
            with move_on_after(_LOADING_WAIT_S):
                while self.is_loading_solver and not self.watcher.is_closed:
                    await sleep(0.05)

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


def once_for(request: Request, key: str | None, *body: Body) -> Once:
    """For what is made with a secret. Only a repeat by the same holder of the same key gets that secret."""
    if key is None:
        return Once()
    seed = ascii((request.headers.get("authorization", "").split()[1:], key)).encode()
    return Once(idempotency(request, f"{request.scope[CALLER].id} {key}", *body), seed)


def location(request: Request, path: str) -> dict[str, str]:
    return {"Location": request.scope.get("root_path", "") + path}


class Parameters(BaseModel):
    """A query. A mistyped name is refused, since ignoring it would give a wrong answer."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


WaitSeconds = Annotated[float, Field(ge=0, le=3600, description="Wait up to this many seconds for it.")]


class WaitQuery(Parameters):
    wait: WaitSeconds = 0


class Paging(Parameters):
    limit: int = Field(50, ge=1, le=500)
    cursor: str | None = Field(None, pattern=r"^[0-9]{1,18}$", description="The last page's `next_cursor`.")
