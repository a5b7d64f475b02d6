"""The benchmarks' plans and arithmetic, on which published figures rest."""

import pytest

from benchmarks.compare.report import Report
from benchmarks.compare.runs import Run
from benchmarks.generator import KINDS, generate, packed
from passplan.domain.options import SolveOptions
from passplan.domain.validation.plans import parse_plan
from passplan.solver import solve
from passplan.solver.model.encoding import encode
from tests.support.builders import plan, task


@pytest.mark.parametrize("kind", KINDS)
def test_a_generated_plan_is_valid_and_of_the_size_asked_for(kind):
    assert len(parse_plan(generate(kind, 1, 50)).tasks) == 50


def test_the_seed_decides_a_generated_plan():
    assert generate("regional", 1, 50) == generate("regional", 1, 50)
    assert generate("regional", 1, 50)["tasks"] != generate("regional", 2, 50)["tasks"]


@pytest.mark.parametrize("spacing_s", [0, 200])
def test_packed_tasks_form_one_group(spacing_s):
    problem = encode(parse_plan(packed(generate("regional", 1, 200), spacing_s))).problem
    assert problem.group_sizes.tolist() == [200]


def test_the_comparison_reports_gaps_times_and_fairness():
    hour = plan(task("a", (0, 3600)))
    best = solve(hour, SolveOptions())
    worse = best.model_copy(
        update={"score": best.score.model_copy(update={"contact_s": 3564, "shared_pairs": 2})}
    )
    runs = [
        Run(worse, [(0.5, worse.score)], 120, 100),
        *[Run(best, [(1, worse.score), (2, best.score)], 130, 100)] * 2,
    ]
    report = Report(hour, {"once": runs[:1], "ours": runs}, None)
    first, middle = report.gaps_table().splitlines()[-2:]
    assert first.startswith(
        "| once | 1 | 0 | 0 | 0 | -36 (1.00%) | +2 | 0 | `contact_s` +36 (1.01%) | 100% | never | 0.5 |"
    )
    assert middle.startswith("| ours | 3 | 0 | 0 | 0 | 0 | 0 | 0 | met | 100% | 2 | 2 |")
    assert middle.endswith("| 130 (+30) |")
    assert "| once | 1 | 1.0 | 0.79 | 1.00 |" in report.fairness_table({"SAT": 2, "left out": 5})
