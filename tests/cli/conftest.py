import json

import pytest
from click.testing import CliRunner

from passplan.cli import main
from passplan.examples import small_plan


@pytest.fixture
def passplan(tmp_path, monkeypatch):
    """Runs the command in a folder that holds a small `plan.json`."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "plan.json").write_text(json.dumps(small_plan()))
    return lambda *arguments, **options: CliRunner().invoke(
        main, arguments, catch_exceptions=False, **options
    )
