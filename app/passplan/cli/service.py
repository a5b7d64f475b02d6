"""`passplan serve`, `worker` and `backup`. Their imports are slow, so each is made when it is needed."""

import ipaddress
import logging
import os
import socket
import threading
from pathlib import Path
from typing import TYPE_CHECKING

import click

from passplan.cli.failures import Refusal
from passplan.cli.files import check_writable, is_stream, replacing

if TYPE_CHECKING:
    from passplan.api.context import Service
    from passplan.settings import Settings
    from passplan_worker.node import Node

log = logging.getLogger(__name__)


@click.command()
@click.option("--host", default="127.0.0.1", show_default=True, help="The address to listen on.")
@click.option("--port", type=click.IntRange(0, 65_535), default=8000, show_default=True)
@click.option("--allow-no-keys", is_flag=True, help="Serve beyond this machine without PASSPLAN_API_KEYS.")
def serve(host: str, port: int, allow_no_keys: bool) -> None:
    """Run the HTTP service. With no PASSPLAN_BROKER_URL, it solves its own jobs."""
    from passplan.api.context import Service
    from passplan.api.server import Server, listen
    from passplan.store.migration import migrate
    from passplan_worker.node import Node
    from passplan_worker.sweeper import Sweeper

    settings = _set_up()
    if not (settings.api_keys or allow_no_keys or _is_loopback(host)):
        raise Refusal(
            f"Serving on {host!r} with no keys lets anyone who can reach it read and delete plans. "
            "Set PASSPLAN_API_KEYS, or pass --allow-no-keys."
        )
    service = Service(settings)
    migrate(service.database)
    listener = listen(host, port)
    url = f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}"
    server = Server(service)
    if not service.is_embedded:
        Sweeper(settings, service.database, service.broker).start()
        log.info("Ready at %s", url)
        server.run([listener])
        return
    node = Node(settings)
    log.info("Listening at %s; loading the solver", url)
    threading.Thread(target=_run_embedded, args=(node, service, url), name="worker", daemon=True).start()
    server.run([listener])
    node.stop()
    service.database.close()
    os._exit(0)  # An ordinary exit would wait for the solver's threads, or crash in the compiler's.


@click.command()
@click.option(
    "--concurrency",
    type=click.IntRange(min=1),
    default=1,
    show_default=True,
    help="How many jobs to run at once. They share the cores.",
)
@click.option(
    "--heartbeat-file",
    type=click.Path(dir_okay=False, path_type=Path),
    help="A file to touch every few seconds while connected to the broker, for health checks.",
)
def worker(concurrency: int, heartbeat_file: Path | None) -> None:
    """Solve the jobs of a service that has the same PASSPLAN_DATABASE_URL and PASSPLAN_BROKER_URL."""
    from passplan.store.database import Database
    from passplan.store.migration import migrate
    from passplan_worker.node import Node

    settings = _set_up()
    if settings.broker_url is None:
        raise Refusal(
            "Set PASSPLAN_BROKER_URL, such as redis://localhost:6379/0, here and for `passplan serve`. "
            "Without it, `passplan serve` solves its own jobs and needs no worker."
        )
    if heartbeat_file:
        check_writable(heartbeat_file)
    database = Database(settings.database_url)
    migrate(database)
    database.close()
    Node(settings, concurrency).run_pool(heartbeat_file)


@click.command()
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
def backup(file: Path) -> None:
    """Copy the database of PASSPLAN_DATABASE_URL to FILE. The service may be running."""
    from passplan.settings import load_settings
    from passplan.store.backup import back_up
    from passplan.store.database import Database

    database = Database(load_settings().database_url)
    if database.is_sqlite and file.resolve() == Path(str(database.engine.url.database)).resolve():
        raise Refusal(f"{file} is the database itself.")
    if is_stream(file):
        raise Refusal(f"{file} is not an ordinary file.")
    check_writable(file)
    with replacing(file) as draft:
        back_up(database, draft)
    click.echo(f"Wrote {file.stat().st_size:,} bytes to {file}.", err=True)


def _set_up() -> "Settings":
    from passplan import logs
    from passplan.settings import load_settings

    settings = load_settings()
    logs.configure(settings.log_level)
    return settings


def _is_loopback(host: str) -> bool:
    try:
        return all(ipaddress.ip_address(found[4][0]).is_loopback for found in socket.getaddrinfo(host, None))
    except (OSError, UnicodeError):
        return False


def _run_embedded(node: "Node", service: "Service", url: str) -> None:
    def on_ready() -> None:
        service.embedded_worker_ready.set()
        log.info("Ready at %s", url)

    try:
        node.run_embedded(on_ready)
    except Exception:
        log.exception("The embedded worker failed")
        os._exit(1)  # Better than accepting jobs that nothing will run.
