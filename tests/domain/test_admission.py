import pytest

from passplan.domain.errors import InvalidInputError
from passplan.domain.options import SolveOptions
from passplan.domain.shapes import parse_as
from passplan.domain.validation.jobs import check_job
from passplan.domain.validation.plans import parse_plan
from passplan.examples import small_plan
from tests.support.builders import at, booking, option, plan, recorder, satellite, station, task, window


def refused(day, baseline=None, **options):
    with pytest.raises(InvalidInputError) as refusal:
        check_job(day, SolveOptions(**options), baseline)
    return [fault.path for fault in refusal.value.faults]


def test_the_paper_algorithms_name_each_feature_outside_their_model_once():
    check_job(parse_plan(small_plan()), SolveOptions(algorithm="paper-ga"), None)
    day = plan(
        task("a", options=[option((0, 9))], duration_s=5, min_duration_s=4, setup_s=1, teardown_s=1, pin={}),
        task("b", (0, 9), duration_s=5),
        stations=[station(recorders=[recorder(outages=[window(50, 60)])])],
        satellites=[satellite(exclusive=True)],
        objective="time",
    )
    check_job(day, SolveOptions(), [])
    fields = ["options", "duration_s", "min_duration_s", "setup_s", "teardown_s"]
    assert refused(day, [], algorithm="paper-pso") == [
        "rules.objective",
        "satellites[0].exclusive",
        *(f"tasks[0].{field}" for field in fields),
        "baseline_job",
    ]


def test_options_that_contradict_each_other():
    assert refused(plan(), algorithm="paper-hpso", initial_population=5, population=6) == ["population"]
    assert refused(plan(), freeze_before=at(0)) == ["freeze_before"]
    assert refused(plan(), [booking("a", 0, 9), booking("a", 20, 29)]) == ["baseline"]


@pytest.mark.parametrize("options", [{"time_limit_s": True}, {"population": 201}, {"iterations": 2**64}])
def test_options_out_of_range(options):
    with pytest.raises(InvalidInputError, match=next(iter(options))):
        parse_as(SolveOptions, options)
