import json
import os
import pty
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from passplan import solver
from passplan.domain.schedule.model import Schedule
from passplan.domain.validation.plans import dump_plan
from passplan.examples import small_plan
from tests.formats.support import tle
from tests.support.builders import plan_document, task
from tests.support.random_plans import random_plan

ROOT = Path(__file__).parents[2]


def read(name):
    return json.loads(Path(name).read_text())


def write(name, document):
    Path(name).write_text(json.dumps(document))


def test_a_solved_plan_is_summed_up_saved_and_verifies(passplan):
    result = passplan("solve", "plan.json", "-o", "out.json", "--seed", "7", "--threads", "1")
    assert result.stdout.startswith("Scheduled 2 of 3 tasks, 1 of 1 urgent\n")
    assert "1 antennas_busy: T3" in result.stdout
    saved = read("out.json")
    assert (saved["plan"], saved["solver"]["seed"]) == (None, 7)
    assert Schedule.model_validate(saved).model_dump(mode="json") == saved
    verdict = passplan("verify", "plan.json", "out.json", "--baseline", "out.json", "--json")
    assert verdict.exit_code == 0
    assert json.loads(verdict.stdout)["score"] == saved["score"] | {"changed": 0}


def test_a_pipe_gets_only_the_schedule(passplan):
    result = passplan("solve", "-", input=json.dumps(small_plan()))
    assert json.loads(result.stdout)["score"]["scheduled"] == 2
    assert result.stderr.startswith("Scheduled")


def test_the_extension_picks_the_format_and_filters_apply(passplan):
    passplan("solve", "plan.json", "-o", "a.csv", "-o", "a.ics", "--satellite", "PETREL")
    assert [line.split(",")[0] for line in Path("a.csv").read_text("utf-8-sig").splitlines()] == [
        "task",
        "T1",
    ]
    assert Path("a.ics").read_text().count("BEGIN:VEVENT") == 1


def test_a_broken_schedule_fails_verification_and_is_not_exported(passplan):
    schedule = json.loads(passplan("solve", "plan.json").stdout)
    schedule["contacts"][1]["start"] = "2026-06-02T10:09:00Z"
    write("edited.json", schedule)
    for command in (["verify"], ["export", "-o", "out.csv"]):
        result = passplan(*command, "plan.json", "edited.json")
        assert result.exit_code == 1
        assert "[antenna_overlap] T1 and T2 hold FJELL-1 at once" in result.output
    assert not Path("out.csv").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("solve missing.json", "does not exist"),
        ("solve bad.json", "bad.json has 2 faults:\n  tasks[0].downlink: its end is before its start"),
        ("solve torn.json", "torn.json"),
        ("solve schedule.json", "this is a schedule"),
        ("solve plan.json --algorithm best", "--algorithm: must be 'swarm'"),
        ("solve plan.json --time-limit nan", "'--time-limit': must be a number"),
        ("solve plan.json --freeze-before 2026-06-02T10:00:00Z", "--freeze-before: needs a baseline"),
        ("solve plan.json --algorithm paper-ga --baseline schedule.json", "--baseline: paper-ga cannot"),
        ("solve plan.json --algorithm paper-pso --population 150", "--population: must not be above"),
        ("solve plan.json --baseline plan.json", "plan.json: contacts: this field is required"),
        ("solve plan.json -o nowhere/out.json", "the folder nowhere does not exist"),
        ("solve plan.json -o out.pdf", "must be one of .json"),
        ("solve plan.json -o plan.json", "would be overwritten"),
        ("solve plan.json --station FJEL", "no station 'FJEL'"),
        ("verify plan.json out.csv", "out.csv: is empty"),
        ("export plan.json schedule.json", "--output"),
        ("derive plan.json schedule.json", "unknown field 'contacts'"),
    ],
)
def test_a_mistake_is_named_before_any_solving(passplan, monkeypatch, arguments, message):
    monkeypatch.delattr(solver, "solve")
    write("bad.json", plan_document(task("a", (9, 0), satellite="?")))
    write("schedule.json", {"contacts": []})
    Path("torn.json").write_text('{"tasks": [')
    Path("out.csv").touch()
    before = sorted(Path().iterdir())
    result = passplan(*arguments.split())
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr
    assert sorted(Path().iterdir()) == before


def test_a_failed_write_leaves_the_old_file_whole(passplan, monkeypatch):
    def disk_full(_descriptor):
        raise OSError(28, "No space left on device")

    Path("out.json").write_text("yesterday")
    monkeypatch.setattr(os, "fsync", disk_full)
    result = passplan("example", "-o", "out.json")
    assert (result.exit_code, result.stderr) == (1, "Error: cannot write out.json: No space left on device\n")
    assert Path("out.json").read_text() == "yesterday"
    assert sorted(path.name for path in Path().iterdir()) == ["out.json", "plan.json"]


def test_even_a_bug_is_one_line(passplan, monkeypatch):
    monkeypatch.setattr(solver, "solve", lambda *_, **__: 1 / 0)
    result = passplan("solve", "plan.json")
    assert result.exit_code == 1
    assert result.stderr.splitlines()[-1].startswith("Error: a bug in passplan: ZeroDivisionError")


def test_an_id_cannot_drive_the_terminal(passplan):
    write("schedule.json", {"contacts": [], "unscheduled": [{"task": "\x1b]0;x\x07"}]})
    assert (
        r"\x1b]0;x\x07: the plan has no such task" in passplan("verify", "plan.json", "schedule.json").stdout
    )


def test_help_loads_nothing_heavy():
    heavy = {"numpy", "numba", "fastapi", "sqlalchemy", "celery"}
    code = f"import sys, passplan.cli; print(*{heavy} & sys.modules.keys())"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True) == "\n"


def test_ctrl_c_at_the_progress_bar_keeps_the_best_schedule_so_far(passplan, tmp_path):
    write("hard.json", dump_plan(random_plan(5, pins=False, tasks=600, horizon_s=300)))
    terminal, its_end = pty.openpty()
    command = [
        "-m",
        "passplan",
        "solve",
        tmp_path / "hard.json",
        "--time-limit",
        "600",
        "-o",
        tmp_path / "out.json",
    ]
    process = subprocess.Popen([sys.executable, *command], cwd=ROOT, stdout=subprocess.PIPE, stderr=its_end)
    os.close(its_end)
    try:
        shown = b""
        while b" scheduled" not in shown:
            shown += os.read(terminal, 4096)
        process.send_signal(signal.SIGINT)
        summary, _ = process.communicate(timeout=60)
    finally:
        process.kill()
        os.close(terminal)
    assert process.returncode == 0
    assert summary.startswith(b"Stopped early")
    assert passplan("verify", "hard.json", "out.json").exit_code == 0


def test_a_station_and_elements_make_a_plan_that_can_be_refreshed(passplan):
    day = ("--start", "2026-04-28T00:00:00Z", "--end", "2026-04-29T00:00:00Z")
    Path("old.tle").write_text(tle())
    Path("new.tle").write_text(tle(anomaly=9.4))
    passplan("passes", "old.tle", "--station", "HOME,48,11", *day, "-o", "day.json")
    plan = read("day.json")
    plan["tasks"][0]["priority"] = "urgent"
    write("day.json", plan)
    result = passplan("passes", "new.tle", "--update", "day.json", *day, "-o", "day.json")
    before, after = plan["tasks"][0], read("day.json")["tasks"][0]
    assert (after["id"], after["priority"]) == (before["id"], "urgent")
    assert after["downlink"]["start"] > before["downlink"]["start"]
    assert before["id"] in result.stderr
