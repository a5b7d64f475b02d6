import csv
import json
import re
import shlex
import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner

from passplan.cli import main
from tests.formats.support import DAY, EXAMPLES, ROOT

RESOURCES = "--resources examples/files/stations.yaml"


@pytest.fixture(autouse=True)
def _in_a_copy_of_the_examples(tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path / "examples" / "files")
    monkeypatch.chdir(tmp_path)


def run(command, exit_code=0):
    result = CliRunner().invoke(main, shlex.split(command)[1:])
    assert result.exit_code == exit_code, result.output
    return result


def first_commands_of(page):
    block = re.search(r"```sh\n(.*?)```", (ROOT / "docs" / page).read_text(encoding="utf-8"), re.DOTALL)[1]
    return block.replace("\\\n", "").splitlines()


def test_the_two_documented_commands_take_a_tle_file_to_a_csv_schedule():
    predict, solve = first_commands_of("orbits.md")
    assert run(predict).stderr == "Wrote 58 tasks of 4 satellites to plan.json.\n"
    run(solve)
    rows = list(csv.DictReader(Path("schedule.csv").read_text().splitlines()))
    assert len(rows) == 58
    assert sum(row["status"] == "scheduled" for row in rows) > 50


def test_the_documented_commands_book_by_value():
    predict, solve = first_commands_of("value.md")
    run(predict)
    assert "  Value  " in run(solve).output


def test_the_documented_import():
    (command,) = first_commands_of("files.md")
    run(command)
    assert [task["id"] for task in json.loads(Path("plan.json").read_bytes())["tasks"]] == ["T1", "T2", "T3"]


def test_messages_name_flags_and_a_refusal_writes_nothing():
    Path("local.csv").write_text(
        (EXAMPLES / "tasks.csv").read_text().replace(" (UTC)", "").replace("EO-2", "X")
    )
    command = f"passplan import local.csv {RESOURCES} --output plan.yaml"
    assert re.search("local.csv, row 2, column F .* set --timezone", run(command, 2).stderr)
    assert "--timezone: must be a time zone" in run(f"{command} --timezone Mars", 2).stderr
    assert not Path("plan.yaml").exists()
    assert "added with the defaults: X\n" in run(f"{command} --timezone UTC").stderr
    passes = (
        f"passplan passes examples/files/orbits.tle {RESOURCES} --start {DAY['start']} --end {DAY['end']}"
    )
    assert "--contact-s and --every-h go together" in run(f"{passes} --every-h 6", 2).stderr


def test_an_input_is_never_overwritten():
    run("passplan template")
    assert "exists" in run("passplan template", 2).stderr
    assert "also an input" in run("passplan import plan.xlsx --output plan.xlsx", 2).stderr
    assert len(json.loads(run("passplan import plan.xlsx").stdout)["tasks"]) == 3


@pytest.mark.parametrize(
    ("antennas", "cause"),
    [("[{id: A, bands: [S]}]", "no antenna has the band 'X'"), ("[]", "G has no antenna")],
)
def test_a_schedule_that_is_empty_for_a_plain_reason_says_so_first(antennas, cause):
    Path("a.yaml").write_text(
        f"stations: [{{id: G, antennas: {antennas}}}]\nsatellites: [{{id: S, downlink_band: X}}]\ntasks:\n"
        "- {id: T, satellite: S, station: G, downlink: {start: 2026-04-28T01:00:00Z,\n"
        "   end: 2026-04-28T01:10:00Z}}\n"
    )
    result = run("passplan solve a.yaml --output s.json")
    summary = [line for line in result.output.splitlines() if not line.startswith("Warning")]
    assert summary[0].startswith(f"Nothing is scheduled: {cause}")
    assert "proved optimal" not in result.output
