"""The container files, checked without a container engine."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from tests.service.processes import ROOT, Server, Worker, free_port
from tests.service.samples import answer, small_plan
from tests.service.skipping import require

COMPOSE = (ROOT / "docker-compose.yml").read_text()
SERVICES = yaml.safe_load(COMPOSE)["services"]
PATH = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"


@pytest.mark.parametrize(
    "command",
    ["hadolint Dockerfile", "check-jsonschema --builtin-schema vendor.compose-spec docker-compose.yml"],
)
def test_the_files_pass_their_linters(command):
    linter, *arguments = command.split()
    require(found := shutil.which(linter, path=PATH), linter)
    subprocess.run([found, *arguments], cwd=ROOT, check=True)


def test_compose_has_no_default_secret_and_publishes_only_the_api_on_loopback():
    for service in SERVICES.values():
        for name, value in service.get("environment", {}).items():
            if "PASSWORD" in name or "KEY" in name:
                assert re.fullmatch(r"\$\{\w+:\?[^}]+\}", value), name
    assert [name for name, service in SERVICES.items() if "ports" in service] == ["api"]
    assert SERVICES["api"]["ports"] == ["${API_ADDRESS:-127.0.0.1}:8000:8000"]
    assert all("healthcheck" in service for service in SERVICES.values())


def test_the_commands_settings_and_health_checks_of_compose_work(postgres, redis, tmp_path, cleanup):
    local = {
        "postgresql://passplan@postgres:5432/passplan": postgres.new_database(),
        "redis://redis:6379/0": redis.url.replace("/0", "/1"),
        "0.0.0.0": "127.0.0.1",
        "8000": str(free_port()),
        "/tmp/": f"{tmp_path}/",
    }
    pattern = "|".join([*map(re.escape, local), r"\$\{[^}]+\}"])
    services = yaml.safe_load(re.sub(pattern, lambda found: local.get(found[0], "secret"), COMPOSE))[
        "services"
    ]

    def start(kind, service):
        settings = {
            k.removeprefix("PASSPLAN_"): v for k, v in service["environment"].items() if "PASSPLAN" in k
        }
        assert service["command"][0] == kind.subcommand[0]
        return cleanup.enter_context(kind(tmp_path, *service["command"][1:], **settings))

    def is_healthy(name):
        form, *words = services[name]["healthcheck"]["test"]
        shell = form == "CMD-SHELL"
        return subprocess.run(words, shell=shell, env={"PATH": PATH}, capture_output=True).returncode == 0

    assert not is_healthy("api") and not is_healthy("worker")
    server, worker = start(Server, services["api"]), start(Worker, services["worker"])
    server.ready(), worker.ready()
    assert is_healthy("api") and is_healthy("worker")
    answer(server.client.post("/v1/solve", json=small_plan()), 401)
    assert answer(
        server.client.post("/v1/solve", json=small_plan(), headers={"Authorization": "Bearer secret"})
    )["optimal"]
