"""Serves the API with uvicorn."""

import socket
import sys
from types import FrameType

import uvicorn

from passplan.api.application import create_api
from passplan.api.context import Service
from passplan.domain.errors import PassplanError

_SHUTDOWN_GRACE_S = 5
_GIL_SWITCH_S = 0.0005  # A request takes the GIL many times. At the usual 5 ms, a busy thread makes it crawl.


def listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family, backlog=2048)
    except OSError as error:
        raise PassplanError(f"Cannot listen on {host}, port {port}: {error.strerror}") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


class Server(uvicorn.Server):
    """On SIGTERM or SIGINT it answers the requests that wait, and `run` returns."""

    def __init__(self, service: Service) -> None:
        super().__init__(
            uvicorn.Config(
                create_api(service),
                log_config=None,
                access_log=False,
                server_header=False,
                ws="none",
                timeout_graceful_shutdown=_SHUTDOWN_GRACE_S,
            )
        )
        self._service = service
        sys.setswitchinterval(_GIL_SWITCH_S)

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        self.force_exit, self.should_exit = self.should_exit, True
        self._service.stop_waiting()
