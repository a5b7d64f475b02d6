"""Receives request bodies. Each is counted as it arrives, and a large one waits on disk, as it was sent."""

import asyncio
import gzip
import hashlib
import tempfile
import time
import zlib
from collections.abc import Iterator
from contextlib import AsyncExitStack
from pathlib import Path
from typing import IO

from anyio import CapacityLimiter, Semaphore, to_thread
from starlette.datastructures import Headers
from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from passplan.api.bodies import IN_MEMORY_BYTES, Body
from passplan.api.problems import RETRY_SOON, problem
from passplan.api.sharing import CALLER
from passplan.network.requests import Caller
from passplan.settings import Limits, variable

UPLOAD = "passplan.upload"  # Its key in a request's scope.

SILENCE_S, CROWDED_SILENCE_S = 30, 3
CROWD = 8
MOST_BODIES_ON_DISK = 16  # Of the largest size.


class UploadMiddleware:
    def __init__(self, app: ASGIApp, limits: Limits) -> None:
        self._app, self.limits = app, limits
        self.arriving: set[Upload] = set()
        self.held_bytes = 0
        self.large_forms = Semaphore(2)  # A form is parsed into memory.
        self.threads = CapacityLimiter(1)  # So that unzipping leaves a core for other requests.

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        async with AsyncExitStack() as cleanup:
            upload = scope[UPLOAD] = Upload(self, receive, Headers(scope=scope), scope.get(CALLER), cleanup)
            return await self._app(scope, upload.receive, send)


class Upload:
    def __init__(
        self,
        shared: UploadMiddleware,
        receive: Receive,
        headers: Headers,
        caller: Caller | None,
        cleanup: AsyncExitStack,
    ) -> None:
        self._caps = caller and caller.caps
        self._shared, self._receive, self._headers, self._cleanup = shared, receive, headers, cleanup
        self._encoding = headers.get("content-encoding", "identity").lower()
        self._sent_bytes = 0
        self._kept = bytearray()
        self._file: IO[bytes] | None = None
        self._pieces: Iterator[bytes] | None = None
        self._is_replayed = False

    async def body(self) -> Body:
        if self._encoding not in ("identity", "gzip", "x-gzip"):
            raise problem(415, "unsupported_encoding", "The only Content-Encoding that is read is gzip.")
        self._check_size(int(self._headers.get("content-length", 0)))
        self._cleanup.callback(self._give_back_room)
        self._shared.arriving.add(self)
        try:
            await self._take_all()
        finally:
            self._shared.arriving.remove(self)
        place = Path(self._file.name) if self._file else bytes(self._kept)
        body = Body(place, is_zipped=self._encoding != "identity")
        if body.is_zipped or self._file:
            return await to_thread.run_sync(self._measured, body, limiter=self._shared.threads)
        return self._measured(body)

    async def discard(self) -> None:
        """Lets a body of any size arrive. A sender that is cut off would not see the answer."""
        deadline = time.monotonic() + self._shared.limits.max_upload_s
        while (await self._next_message(deadline)).get("more_body") and time.monotonic() < deadline:
            pass

    async def receive(self) -> Message:
        """For the form parser: the whole body, once it has arrived."""
        if self._is_replayed:
            return await self._receive()
        if self._pieces is None:
            body = await self.body()
            if body.size_bytes > IN_MEMORY_BYTES:
                await self._cleanup.enter_async_context(self._shared.large_forms)
            self._pieces = body.pieces()
        piece = await to_thread.run_sync(next, self._pieces, b"")
        self._is_replayed = not piece
        return {"type": "http.request", "body": piece, "more_body": bool(piece)}

    async def _take_all(self) -> None:
        deadline, more = time.monotonic() + self._shared.limits.max_upload_s, True
        while more:
            message = await self._next_message(deadline)
            if message["type"] != "http.request":
                raise ClientDisconnect
            chunk, more = message.get("body", b""), message.get("more_body", False)
            self._sent_bytes += len(chunk)
            self._shared.held_bytes += len(chunk)
            self._check_size(self._sent_bytes)
            self._kept += chunk
            if self._sent_bytes > IN_MEMORY_BYTES:
                self._check_room()
                await to_thread.run_sync(self._move_to_disk)

    async def _next_message(self, deadline: float) -> Message:
        """A silent client is given less time when many uploads are under way."""
        began, arrival = time.monotonic(), asyncio.ensure_future(self._receive())
        patience_s = SILENCE_S
        try:
            while time.monotonic() < min(deadline, began + patience_s):
                if len(self._shared.arriving) > CROWD:
                    patience_s = min(patience_s, CROWDED_SILENCE_S)
                if (await asyncio.wait([arrival], timeout=0.25))[0]:
                    return arrival.result()
        finally:
            arrival.cancel()
        detail = f"No more of the body came for {patience_s} s."
        if time.monotonic() >= deadline:
            limit = f"{self._shared.limits.max_upload_s:g} s ({variable('max_upload_s')})"
            detail = f"The body took more than {limit}."
        raise problem(408, "upload_timed_out", detail, {"Connection": "close"})

    def _measured(self, body: Body) -> Body:
        size_bytes, digest, first_mark = 0, hashlib.sha256(), b""
        try:
            for piece in body.pieces():
                self._check_size(size_bytes := size_bytes + len(piece))
                digest.update(piece)
                first_mark = first_mark or piece.lstrip()[:1]
        except EOFError:
            raise problem(400, "bad_gzip", "The gzip body is cut short.") from None
        except (gzip.BadGzipFile, zlib.error) as error:
            raise problem(400, "bad_gzip", f"The body is not valid gzip: {error}.") from None
        return body._replace(size_bytes=size_bytes, digest=digest.digest(), first_mark=first_mark)

    def _move_to_disk(self) -> None:
        try:
            self._file = self._file or self._new_file()
            self._file.write(self._kept)
            self._file.flush()
        except OSError as error:
            detail = f"The body cannot be kept: {error.strerror}."
            raise problem(503, "uploads_busy", detail, RETRY_SOON) from None
        self._kept.clear()

    def _new_file(self) -> IO[bytes]:
        folder = self._cleanup.enter_context(tempfile.TemporaryDirectory(prefix="passplan-upload-"))
        return self._cleanup.enter_context(Path(folder, "body").open("wb"))

    def _check_size(self, size: int) -> None:
        if self._caps and size > self._caps.body_bytes:
            cap = f"this key's cap `body_bytes`, which is {self._caps.body_bytes:,}"
            raise problem(413, "body_too_large", f"The body is larger than {cap}. An operator can raise it.")
        if size > (most := self._shared.limits.max_body_bytes):
            limit = f"{most:,} bytes, zipped or unzipped ({variable('max_body_bytes')})"
            raise problem(413, "body_too_large", f"The body is larger than the limit of {limit}.")

    def _check_room(self) -> None:
        if self._shared.held_bytes > MOST_BODIES_ON_DISK * self._shared.limits.max_body_bytes:
            raise problem(503, "uploads_busy", "Too many large uploads are under way. Try again.", RETRY_SOON)

    def _give_back_room(self) -> None:
        self._shared.held_bytes -= self._sent_bytes
