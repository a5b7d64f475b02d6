"""Weights, peak times and the objective, from files."""

import json
from pathlib import Path

import pytest

from passplan.domain.options import SolveOptions
from passplan.solver import solve
from tests.formats.support import DAY, EXAMPLES, faults, imported, predicted, tasks_of, tle
from tests.formats.test_commands import run
from tests.support.builders import plan_document, task


def table(first, second, title="priority"):
    return (
        f"satellite,station,start,end,{title}\n"
        f"EO 1,Tromsø,2026-04-28T02:10:00Z,2026-04-28T02:19:00Z,{first}\n"
        f"EO 2,Tromsø,2026-04-28T02:12:00Z,2026-04-28T02:18:00Z,{second}\n"
    )


@pytest.mark.parametrize(
    ("numbers", "order", "weights", "booked"),
    [
        ((2, 1), "low-first", [500, 1000], "EO 2"),
        (("P1", "P0"), "low-first", [500, 1000], "EO 2"),
        ((2, 1), "high-first", [2, 1], "EO 1"),
        ((0, "9.0"), "high-first", [1, 10], "EO 2"),
    ],
)
def test_numbered_priorities_become_weights(numbers, order, weights, booked):
    plan = imported(table(*numbers), priority_numbers=order).plan
    assert ([each.weight for each in plan.tasks], plan.rules.objective) == (weights, "value")
    assert [contact.satellite for contact in solve(plan, SolveOptions()).contacts] == [booked]


def test_a_number_is_refused_until_an_option_says_which_way_it_runs():
    assert "set `priority_numbers` to low-first or high-first" in faults(imported, table(2, "urgent"))[0]
    assert "is more than 1,000" in faults(imported, table(1001, 1), priority_numbers="high-first")[0]


def test_a_table_has_weights_and_peak_times():
    assert [each.get("weight") for each in tasks_of(table(5, "", "Weight"))] == [5, None]
    peaks = tasks_of(table("2026-04-28T02:14:30Z", "", "peak_at"))
    assert [each.get("peak_at") for each in peaks] == ["2026-04-28T02:14:30Z", None]


def test_the_objective_is_an_option_and_its_default_stays():
    assert imported(table("low", "low")).plan.rules.objective == "tasks"
    assert imported(table("low", "low"), objective="time").plan.rules.objective == "time"
    assert (
        imported(table(1, 2), objective="cost", priority_numbers="low-first").plan.rules.objective == "cost"
    )
    assert predicted(tle(), objective="value", channel_rates_mbps=[100])[0].rules.objective == "value"
    lone_plan = json.dumps(plan_document(task("T", (0, 60))))
    converted = imported(lone_plan, resources=None, objective="value").plan
    assert (converted.rules.objective, len(converted.tasks)) == ("value", 1)


def test_a_predicted_pass_peaks_near_its_middle():
    for each in predicted(tle(), channel_rates_mbps=[100])[0].tasks[1:-1]:
        assert abs(each.peak_at - sum(each.span) / 2) < 10


def test_the_summary_of_a_crowded_sky_has_hints_until_the_plan_is_mended(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("sky.tle").write_text((EXAMPLES / "orbits.tle").read_text())
    stations = "--station A,78,15 --station B,77,15"
    passes = f"passplan passes sky.tle {stations} --start {DAY['start']} --end {DAY['end']}"
    run(f"{passes} -o plan.json")
    summary = run("passplan solve plan.json -o schedule.json").output
    for words in (
        "peak below 15 degrees",
        "--objective value",
        "in two contacts at once",
        "no switch time on A-1",
    ):
        assert words in summary

    Path("sites.yaml").write_text(
        "rules: {antenna_switch_s: 60}\nsatellites: []\ntasks: []\n"
        "stations: [{id: A, latitude_deg: 78, longitude_deg: 15, antennas: [{id: A1}]}]"
    )
    run(f"{passes.replace(stations, '--resources sites.yaml')} --objective value -o plan.json")
    summary = run("passplan solve plan.json -o schedule.json").output
    assert "  Value  " in summary
    assert "Hint" not in summary
