"""The documentation's commands are run, and must print what it shows. `...` stands for any text."""

import json
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

from passplan.domain.validation.plans import parse_plan

ROOT = Path(__file__).parents[2]


def blocks(page, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```", (ROOT / "docs" / page).read_text(), re.DOTALL | re.MULTILINE
    )


@pytest.mark.parametrize(("page", "count"), [("replanning.md", 12), ("cli.md", 3)])
def test_a_guide_runs_as_shown(passplan, page, count):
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
        else:
            printed = subprocess.check_output([program, *arguments], text=True)
        assert re.fullmatch(".*".join(map(re.escape, shown.split("..."))), printed, re.DOTALL), printed


def test_the_plan_in_the_reference_is_valid():
    [text] = blocks("plans.md", "json")
    assert parse_plan(json.loads(text)).tasks
