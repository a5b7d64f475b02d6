"""The page on the paper shows commands that work, and names only functions and tests that exist."""

import re
from pathlib import Path
from pkgutil import resolve_name

from tests.cli import test_guides
from tests.cli.conftest import passplan  # noqa: F401

HERE = Path(__file__).parent
MAP = (HERE.parents[1] / "docs" / "paper.md").read_text().partition("## From the paper to the code")[2]


def test_the_commands_run_as_shown(passplan):  # noqa: F811
    test_guides.test_a_guide_runs_as_shown(passplan, "paper.md", 3, server=None)


def test_every_row_of_the_map_names_real_functions_and_a_real_test():
    sources = "".join(path.read_text() for path in HERE.glob("test_paper*.py"))
    rows = [line.split("|")[2:4] for line in MAP.splitlines() if line.startswith("| ")][1:]
    assert len(rows) > 30
    for functions, test in rows:
        names = re.findall(r"`(.+?)`", functions)
        assert names and all(callable(resolve_name(f"passplan.{name}")) for name in names), functions
        assert f"def {test.strip(' `')}(" in sources, test
