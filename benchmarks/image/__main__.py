"""Builds the image, starts containers from it, and solves a plan in them: python -m benchmarks.image

It needs Linux, Redis, PostgreSQL, and Docker or buildah. Everything listens on loopback.
"""

import secrets
import tempfile
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path

import click
import httpx

from benchmarks.checks import Check, report
from benchmarks.image.engines import Buildah, Docker, Engine
from passplan.examples import example_plan
from tests.service.processes import Postgres, Process, Redis, free_port

_LONGEST_START_S = 10


class _Trial:
    def __init__(self, engine: Engine, folder: Path, stack: ExitStack) -> None:
        self._engine, self._folder, self._stack = engine, folder, stack
        self._key = secrets.token_hex(24)

    def alone(self) -> Iterator[Check]:
        port = free_port()
        yield self._serve("One container", port, {})
        yield self._solve("One container", port)

    def with_a_worker(self) -> Iterator[Check]:
        settings = {
            "PASSPLAN_DATABASE_URL": self._stack.enter_context(Postgres()).new_database(),
            "PASSPLAN_BROKER_URL": self._stack.enter_context(Redis(self._folder)).url,
        }
        port = free_port()
        yield self._serve("The API", port, settings)
        yield self._start("A worker", ["worker"], settings, "Worker ready")
        yield self._solve("The API with a worker", port)

    def _serve(self, who: str, port: int, settings: Mapping[str, str]) -> Check:
        with_key = {**settings, "PASSPLAN_API_KEYS": self._key}
        return self._start(who, ["serve", "--port", str(port)], with_key, "Ready at")

    def _start(self, who: str, arguments: Sequence[str], settings: Mapping[str, str], ready: str) -> Check:
        command = self._engine.command(arguments, settings, self._stack)
        began = time.monotonic()
        container = self._stack.enter_context(Process(command, self._folder))
        self._stack.callback(container.terminate)
        container.await_log(ready)
        start_s, has_compiled = time.monotonic() - began, "Compiling" in container.log()
        found = f"{start_s:.1f} s, {'compiling' if has_compiled else 'with no compiling'}"
        return f"{who} is ready", found, start_s < _LONGEST_START_S and not has_compiled

    def _solve(self, who: str, port: int) -> Check:
        answer = httpx.post(
            f"http://127.0.0.1:{port}/v1/solve",
            json=example_plan(),
            headers={"Authorization": f"Bearer {self._key}"},
            timeout=60,
            trust_env=False,
        )
        is_right = answer.status_code == 200 and answer.json()["optimal"]
        return f"{who} proves the example's optimum", f"status {answer.status_code}", is_right


@click.command(help=__doc__)
@click.option(
    "--offline",
    is_flag=True,
    help="Use buildah, with a base that debootstrap makes, where no registry of images can be reached.",
)
def main(offline: bool) -> None:
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        engine: Engine = Docker() if not offline and Docker.is_there() else Buildah(folder, offline)
        engine.build()
        trial = _Trial(engine, folder, stack)
        checks = [("Engine", type(engine).__name__, None), *trial.alone(), *trial.with_a_worker()]
    report(checks)


if __name__ == "__main__":
    main()
