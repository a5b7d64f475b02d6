"""The public face of the package, as a script uses it."""

import doctest
import json
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest

import passplan
from passplan.examples import example_plan, small_plan

ROOT = Path(__file__).parents[1]
NOON = datetime(2026, 6, 2, 12, tzinfo=UTC)


def test_the_guide_runs_as_written(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("plan.json").write_text(json.dumps(example_plan()))
    guide = (ROOT / "docs" / "python.md").read_text().replace("```", "")
    test = doctest.DocTestParser().get_doctest(guide, {}, "python.md", None, 0)
    failed, tried = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test)
    assert (failed, tried > 10) == (0, True)


def test_every_public_name_exists_and_is_documented():
    guide = (ROOT / "docs" / "python.md").read_text()
    for name in passplan.__all__:
        assert getattr(passplan, name).__name__ == name
        assert f"`{name}" in guide, name
    with pytest.raises(AttributeError):
        passplan.parse_plan  # noqa: B018


def test_a_plan_built_by_hand_is_checked_like_a_file():
    window = passplan.Window(start=NOON, end=NOON + timedelta(minutes=5))
    plan = passplan.Plan(
        stations=[passplan.Station(id="GS", antennas=[passplan.Antenna(id="A1")])],
        satellites=[passplan.Satellite(id="SAT")],
        tasks=[passplan.Task(id="T1", satellite="SAT", station="GS", ttc=window)],
    )
    assert passplan.solve(plan).contacts[0].start == NOON.timestamp()
    plan.tasks.append(passplan.Task(id="T2", satellite="OTHER", station="GS", ttc=window))
    for call in (passplan.solve, lambda plan: passplan.verify(plan, {"contacts": []})):
        with pytest.raises(passplan.InvalidInputError, match=r"tasks\[1\].satellite"):
            call(plan)


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        ({"threads": 0}, "threads"),
        ({"algorithm": "magic"}, "algorithm"),
        ({"freeze_before": NOON}, "needs a baseline"),
        ({"freeze_before": NOON.replace(tzinfo=None)}, "no UTC offset"),
        ({"baseline": {}}, "contacts"),
    ],
)
def test_a_bad_argument_is_named(arguments, named):
    with pytest.raises(passplan.InvalidInputError, match=named):
        passplan.solve(small_plan(), **arguments)


def test_what_reading_assumed_is_a_warning(tmp_path):
    path = tmp_path / "plan.json"
    path.write_bytes(json.dumps(small_plan() | {"name": "Tromsø"}, ensure_ascii=False).encode("cp1252"))
    with pytest.warns(UserWarning, match="cp1252"):
        assert passplan.read_plan(path).name == "Tromsø"
