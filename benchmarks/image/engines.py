"""Docker where its engine answers, and else buildah. Containers share the host's network."""

import json
import secrets
import shutil
import subprocess
import sys
import tomllib
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Protocol

from tests.service.processes import ROOT

_IMAGE = "passplan-trial"
_BASE = "docker.io/library/python:3.11-slim"


def _output(*command: str | Path) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def _run_aloud(*command: str | Path) -> None:
    subprocess.run(command, check=True, stdout=sys.stderr)


class Engine(Protocol):
    def build(self) -> None: ...

    def command(self, arguments: Sequence[str], settings: Mapping[str, str], stack: ExitStack) -> list[str]:
        """What runs the image's entry point in a new container. The stack removes the container."""


def _variables(settings: Mapping[str, str]) -> list[str]:
    return [f"--env={name}={value}" for name, value in settings.items()]


class Docker:
    @staticmethod
    def is_there() -> bool:
        is_installed = shutil.which("docker") is not None
        return is_installed and subprocess.run(["docker", "info"], capture_output=True).returncode == 0

    def build(self) -> None:
        _run_aloud("docker", "build", "--tag", _IMAGE, ROOT)

    def command(self, arguments: Sequence[str], settings: Mapping[str, str], stack: ExitStack) -> list[str]:
        name = f"{_IMAGE}-{secrets.token_hex(4)}"
        stack.callback(_output, "docker", "rm", "--force", "--volumes", name)
        options = ["--init", f"--name={name}", "--network=host", *_variables(settings)]
        return ["docker", "run", *options, _IMAGE, *arguments]


class Buildah:
    """It needs root. All that it stores is in `folder`."""

    def __init__(self, folder: Path, is_offline: bool) -> None:
        self._folder, self._is_offline = folder, is_offline
        self._program = [
            "buildah",
            "--storage-driver=vfs",
            f"--root={folder}/images",
            f"--runroot={folder}/run",
        ]

    def build(self) -> None:
        if self._is_offline:
            self._make_stand_in_base()
        pull = "--pull-never" if self._is_offline else "--pull"
        _run_aloud(*self._program, "build", "--isolation=chroot", "--format=docker", pull, "-t", _IMAGE, ROOT)

    def command(self, arguments: Sequence[str], settings: Mapping[str, str], stack: ExitStack) -> list[str]:
        container = _output(*self._program, "from", "--pull-never", _IMAGE).strip()
        stack.callback(_output, *self._program, "rm", container)
        entry_point = json.loads(_output(*self._program, "inspect", container))["OCIv1"]["config"][
            "Entrypoint"
        ]
        options = ["--isolation=chroot", *_variables(settings)]
        return [*self._program, "run", *options, container, "--", *entry_point, *arguments]

    def _make_stand_in_base(self) -> None:
        """Debian 12 with its Python 3.11, under the base image's name. Its pip reads a folder of wheels."""
        tree = self._folder / "base"
        packages = "--include=python3-venv,python-is-python3"
        _run_aloud("debootstrap", "--variant=minbase", packages, "bookworm", tree)
        project = tomllib.loads((ROOT / "pyproject.toml").read_text())
        download = [sys.executable, "-m", "pip", "download", "--quiet", "--dest", str(tree / "wheels")]
        wanted = [*project["build-system"]["requires"], f"{ROOT}[aws]"]
        wanted.append("async-timeout")  # Redis's client needs it on Debian's Python, which is 3.11.2.
        _run_aloud(*download, "--constraint", ROOT / "constraints.txt", *wanted)
        (tree / "etc/pip.conf").write_text("[global]\nno-index = true\nfind-links = /wheels\n")
        container = _output(*self._program, "from", "scratch").strip()
        _run_aloud(*self._program, "copy", container, tree, "/")
        _run_aloud(*self._program, "config", "--env=PATH=/usr/sbin:/usr/bin:/sbin:/bin", container)
        _run_aloud(*self._program, "commit", "--rm", container, _BASE)
