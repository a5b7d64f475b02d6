"""The documentation's commands are run, and must print what it shows. `...` stands for any text."""

import json
import re
import shlex
import shutil
import subprocess
from contextlib import ExitStack
from functools import cache
from pathlib import Path

import pytest

from passplan.domain.validation.plans import parse_plan
from tests.service.processes import Server

ROOT = Path(__file__).parents[2]


def blocks(page, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```", (ROOT / "docs" / page).read_text(), re.DOTALL | re.MULTILINE
    )


def is_as_shown(printed, shown):
    return re.fullmatch(".*".join(map(re.escape, shown.split("..."))), printed, re.DOTALL)


@pytest.fixture
def server(tmp_path):
    with ExitStack() as stack:
        yield cache(lambda: stack.enter_context(Server(tmp_path)).ready())


def curl(server, *arguments):
    own = [each.replace("localhost:8000", server.url) for each in arguments]
    return subprocess.check_output(["curl", "--noproxy", "*", *own], text=True)


@pytest.mark.parametrize(
    ("page", "count"),
    [
        ("../README.md", 3),
        ("tutorial.md", 15),
        ("plans.md", 3),
        ("replanning.md", 15),
        ("cli.md", 3),
        ("goals.md", 2),
        ("storage.md", 3),
    ],
)
def test_a_guide_runs_as_shown(passplan, page, count, server):
    shutil.copytree(ROOT / "examples", "examples")
    steps = re.split(r"^\$ ", "".join(blocks(page, "console")), flags=re.MULTILINE)[1:]
    assert len(steps) == count
    for step in steps:
        command, shown = step.split("\n", 1)
        program, *arguments = shlex.split(command)
        if program == "passplan":
            result = passplan(*arguments)
            printed = result.output
            assert bool(result.exit_code) == shown.startswith(("Error", "Not valid")), printed
        elif program == "pip":  # The tests run in an installation.
            continue
        elif program == "curl":
            printed, shown = curl(server(), *arguments), shown.replace("...\n", "...").rstrip("\n")
        else:
            printed = subprocess.check_output([program, *arguments], text=True)
        assert is_as_shown(printed, shown), printed


def test_the_plan_in_the_reference_is_valid():
    [text] = blocks("plans.md", "json")
    assert parse_plan(json.loads(text)).tasks
