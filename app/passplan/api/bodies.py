"""Request bodies: unzipped, and counted as they arrive, whichever route reads them."""

import zlib
from typing import Annotated

from anyio import to_thread
from fastapi import Depends, Request
from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from passplan.api.problems import problem
from passplan.settings import variable

_GZIP_HEADER = 16 + zlib.MAX_WBITS


class BodyMiddleware:
    def __init__(self, app: ASGIApp, max_bytes: int) -> None:
        self._app, self._max_bytes = app, max_bytes

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http":
            receive = _Reader(receive, Headers(scope=scope), self._max_bytes).receive
        await self._app(scope, receive, send)


class _Reader:
    def __init__(self, receive: Receive, headers: Headers, max_bytes: int) -> None:
        self._receive, self._max_bytes = receive, max_bytes
        self._declared_bytes = int(headers.get("content-length", 0))
        self._encoding = headers.get("content-encoding", "identity").lower()
        self._sent_bytes = self._unzipped_bytes = 0
        self._unzipper = zlib.decompressobj(_GZIP_HEADER)

    async def receive(self) -> Message:
        if self._encoding not in ("identity", "gzip", "x-gzip"):
            raise problem(415, "unsupported_encoding", "The only Content-Encoding that is read is gzip.")
        self._check_size(self._declared_bytes)
        message = await self._receive()
        if message["type"] != "http.request":
            return message
        chunk = message.get("body", b"")
        self._sent_bytes += len(chunk)
        self._check_size(self._sent_bytes)
        if self._encoding == "identity":
            return message
        return {**message, "body": await to_thread.run_sync(self._unzip, chunk, not message.get("more_body"))}

    def _unzip(self, chunk: bytes, is_last: bool) -> bytes:
        parts = []
        while chunk:
            if self._unzipper.eof:  # Gzip files may be joined end to end.
                self._unzipper = zlib.decompressobj(_GZIP_HEADER)
            try:
                parts.append(self._unzipper.decompress(chunk, self._max_bytes - self._unzipped_bytes + 1))
            except zlib.error as error:
                raise problem(400, "bad_gzip", f"The body is not valid gzip: {error}.") from None
            self._unzipped_bytes += len(parts[-1])
            self._check_size(self._unzipped_bytes)
            chunk = self._unzipper.unused_data
        if is_last and self._sent_bytes and not self._unzipper.eof:
            raise problem(400, "bad_gzip", "The gzip body is cut short.")
        return b"".join(parts)

    def _check_size(self, size: int) -> None:
        if size > self._max_bytes:
            limit = f"{self._max_bytes:,} bytes, zipped or unzipped ({variable('max_body_bytes')})"
            raise problem(413, "body_too_large", f"The body is larger than the limit of {limit}.")


async def _read_body(request: Request) -> bytes:
    """A body is recognised by its content, so `curl -d @plan.json` needs no Content-Type."""
    if request.headers.get("content-type", "").lower().startswith("multipart/"):
        detail = "Send the file itself as the body (curl --data-binary @FILE). Forms go to /v1/imports."
        raise problem(415, "unsupported_media_type", detail)
    return await request.body()


RawBody = Annotated[bytes, Depends(_read_body)]
