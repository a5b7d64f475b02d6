"""Real passplan, Redis and PostgreSQL processes on loopback, for tests and benchmarks."""

import json
import os
import re
import secrets
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, Self, TypeVar

import httpx
import psycopg
import redis

ROOT = Path(__file__).parents[2]
START_TIMEOUT_S = 240  # The first start compiles the solver.
Found = TypeVar("Found")


def wait_until(look: Callable[[], Found | None], timeout_s: float = 30) -> Found:
    deadline = time.monotonic() + timeout_s
    while not (found := look()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"still waiting after {timeout_s} s")
        time.sleep(0.02)
    return found


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def environment(settings: Mapping[str, object]) -> dict[str, str]:
    """This process's own, with no settings but these and the solver's cache."""
    inherited = {
        k: v for k, v in os.environ.items() if not k.startswith("PASSPLAN_") or k.endswith("CACHE_DIR")
    }
    path = os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")]))
    return inherited | {"PYTHONPATH": path} | {f"PASSPLAN_{k.upper()}": str(v) for k, v in settings.items()}


def _signal_all(ids: list[int], number: int) -> None:
    for each in ids:
        with suppress(ProcessLookupError):
            os.kill(each, number)


class Process:
    """Started at once, in a process group of its own. Leaving its `with` block kills the group."""

    def __init__(self, command: Sequence[str], folder: Path, **options: Any) -> None:
        self._command, self._folder, self._options = command, folder, options
        self.start()

    def start(self) -> None:
        self.log_path = self._folder / f"{secrets.token_hex(4)}.log"
        with self.log_path.open("w") as log:
            self.popen = subprocess.Popen(
                self._command,
                cwd=self._folder,
                stdout=log,
                stderr=log,
                start_new_session=True,
                **self._options,
            )

    def signal_group(self, number: int) -> None:
        with suppress(ProcessLookupError):
            os.killpg(self.popen.pid, number)

    def family(self) -> list[int]:
        """Its id and those of its descendants. It reads Linux's /proc."""
        ids = [self.popen.pid]
        for parent in ids:
            for children in Path(f"/proc/{parent}/task").glob("*/children"):
                with suppress(OSError):
                    ids += map(int, children.read_text().split())
        return ids

    @contextmanager
    def paused(self) -> Iterator[None]:
        self.signal_group(signal.SIGSTOP)  # First, so that it starts no more children.
        family = self.family()
        try:
            _signal_all(family, signal.SIGSTOP)
            yield
        finally:
            _signal_all(family, signal.SIGCONT)

    def kill(self) -> None:
        self.signal_group(signal.SIGKILL)
        self.popen.wait()

    def terminate(self) -> int:
        self.popen.terminate()
        return self.popen.wait(30)

    def log(self) -> str:
        return self.log_path.read_text()

    def await_log(self, pattern: str, timeout_s: float = START_TIMEOUT_S) -> re.Match[str]:
        def look() -> re.Match[str] | None:
            has_exited, found = self.popen.poll() is not None, re.search(pattern, self.log())
            if has_exited and not found:
                raise ChildProcessError(f"{self._command} exited:\n{self.log()}")
            return found

        return wait_until(look, timeout_s)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.kill()


class Passplan(Process):
    """Settings are given in lower case, without their prefix."""

    program: Sequence[str] = (sys.executable, "-m", "passplan")
    subcommand: tuple[str, ...] = ()

    def __init__(self, folder: Path, *arguments: str, **settings: object) -> None:
        command = [*self.program, *self.subcommand, *arguments]
        super().__init__(command, folder, env=environment(settings))

    def events(self, message: str) -> list[dict[str, Any]]:
        lines = [json.loads(line) for line in self.log().split("\n")[:-1] if line.startswith("{")]
        return [line for line in lines if line["message"] == message]


class Server(Passplan):
    """`with Server(folder).ready() as server`, then use `server.url` or `server.client`."""

    subcommand = ("serve", "--port", "0")

    def __init__(self, folder: Path, *arguments: str, **settings: object) -> None:
        super().__init__(folder, *arguments, **settings)
        self.client = httpx.Client(timeout=90, trust_env=False)

    def ready(self) -> Self:
        self.client.base_url = self.url = self.await_log(r'Ready at ([^"]+)"')[1]
        return self

    def __exit__(self, *_: object) -> None:
        self.client.close()
        self.kill()


class Worker(Passplan):
    subcommand = ("worker",)

    def ready(self) -> Self:
        self.await_log("Worker ready")
        return self


class Redis(Process):
    """It keeps nothing on disk, so a restart empties it."""

    program = shutil.which("redis-server")

    def __init__(self, folder: Path, *arguments: str) -> None:
        port = free_port()
        self.url = f"redis://127.0.0.1:{port}/0"
        command = [str(self.program), "--bind", "127.0.0.1", "--port", str(port), "--save", "", *arguments]
        super().__init__(command, folder)

    def start(self) -> None:
        super().start()
        self.await_log("Ready to accept")

    def empty(self) -> None:
        with redis.Redis.from_url(self.url) as client:
            client.flushall()


def _folder_and_user() -> tuple[Path, Any]:
    """For a server that refuses to run as root."""
    folder, user = (
        Path(tempfile.mkdtemp(prefix="passplan-postgres-")),
        "nobody" if os.geteuid() == 0 else None,
    )
    if user:
        shutil.chown(folder, user)
    return folder, user


class Postgres(Process):
    program = max(map(str, Path("/usr/lib/postgresql").glob("*/bin/initdb")), default=shutil.which("initdb"))

    def __init__(self) -> None:
        (folder, user), self.port = _folder_and_user(), free_port()
        initdb = Path(str(self.program))
        arguments = [
            "--no-sync",
            "--auth=trust",
            "--username=postgres",
            "--encoding=UTF8",
            "--locale=C",
            "data",
        ]
        subprocess.run([initdb, *arguments], cwd=folder, user=user, check=True, capture_output=True)
        where = ["-D", "data", "-h", "127.0.0.1", "-p", str(self.port), "-k", ""]
        super().__init__([str(initdb.with_name("postgres")), *where], folder, user=user)

    def start(self) -> None:
        super().start()
        self.await_log("ready to accept connections")

    def kill(self) -> None:
        """As in a crash, with no checkpoint; but unlike SIGKILL, it ends the backends too."""
        self.signal_group(signal.SIGQUIT)
        self.popen.wait()

    @contextmanager
    def read_only(self) -> Iterator[None]:
        """As a hosted service makes a database whose disk is full."""
        with psycopg.connect(
            f"postgresql://postgres@127.0.0.1:{self.port}/postgres", autocommit=True
        ) as admin:

            def switch(state: str) -> None:
                admin.execute(f"ALTER SYSTEM SET default_transaction_read_only = {state}")
                admin.execute("SELECT pg_reload_conf()")
                wait_until(lambda: admin.execute("SHOW default_transaction_read_only").fetchone() == (state,))

            switch("on")
            try:
                yield
            finally:
                switch("off")

    def new_database(self) -> str:
        name, server = f"test_{secrets.token_hex(4)}", f"postgresql://postgres@127.0.0.1:{self.port}"
        with psycopg.connect(f"{server}/postgres", autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name}")
        return f"{server}/{name}"

    def __exit__(self, *_: object) -> None:
        self.kill()
        shutil.rmtree(self._folder)


class PgBouncer(Process):
    """In transaction mode, with few connections, and without its support for prepared statements."""

    program = shutil.which("pgbouncer", path=f"{os.environ['PATH']}:/usr/sbin")

    def __init__(self, postgres: Postgres) -> None:
        (folder, user), self._port, self._postgres = _folder_and_user(), free_port(), postgres
        version = subprocess.run([str(self.program), "--version"], capture_output=True, text=True).stdout
        tracks_statements = int(re.findall(r"\d+", version)[1]) >= 21
        (folder / "pgbouncer.ini").write_text(
            f"[databases]\n* = host=127.0.0.1 port={postgres.port} user=postgres\n"
            f"[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {self._port}\nunix_socket_dir =\n"
            "auth_type = any\npool_mode = transaction\ndefault_pool_size = 3\n"
            + "max_prepared_statements = 0\n"
            * tracks_statements
        )
        super().__init__([str(self.program), "pgbouncer.ini"], folder, user=user)
        self.await_log("process up")

    def new_database(self) -> str:
        return self._postgres.new_database().replace(f":{self._postgres.port}/", f":{self._port}/")

    def __exit__(self, *_: object) -> None:
        self.kill()
        shutil.rmtree(self._folder)
