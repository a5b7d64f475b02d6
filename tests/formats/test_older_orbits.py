"""Older orbits never replace newer ones in a plan."""

import pytest

from passplan.domain.validation.plans import dump_plan, parse_plan
from passplan.formats.plans import plan_writer, read_plan
from tests.formats.support import predicted, said, tle
from tests.formats.test_ephemerides import DAY_S, block, oem, usual
from tests.formats.test_refresh import FIRST, LATER, ONE_STATION, updated

OLDER = tle(epoch="26117.49900000")  # Every pass is about 90 s earlier.
NEWER = tle(epoch="26117.50010000")
NOON = FIRST.predicted[0].start + DAY_S // 2


def morning(anomaly, made="2026-04-27T12:00:00"):
    return oem(block(usual(range(-3600, DAY_S // 2 + 1, 240), anomaly=anomaly)), made=made)


@pytest.mark.parametrize("name", ["plan.json", "plan.yaml", "plan.xlsx"])
def test_older_elements_leave_a_saved_plan_and_give_both_epochs(name):
    plan, warnings, refresh = updated(read_plan(plan_writer(name)(FIRST), name), OLDER)
    assert plan == FIRST and refresh.moved == []
    [warning] = said(warnings)
    assert "2026-04-27T11:58:34Z" in warning and "2026-04-27T12:00:00Z" in warning


def test_older_elements_still_add_passes_beyond_those_that_are_known():
    plan, _, refresh = updated(FIRST, OLDER, end="2026-04-30T00:00:00Z")
    assert plan.tasks[: len(FIRST.tasks)] == FIRST.tasks and refresh.added
    again = updated(plan, tle(), end="2026-04-30T00:00:00Z")
    assert [move.task for move in again.refresh.moved] == refresh.added
    assert len(again.plan.predicted) == 1


def test_later_elements_leave_the_passes_of_an_ephemeris():
    burnt = updated(FIRST, morning(11)).plan
    plan, warnings, refresh = updated(burnt, NEWER)
    assert [move.task for move in refresh.moved] == [task.id for task in burnt.tasks if task.span[0] > NOON]
    assert 0 < len(refresh.moved) < len(burnt.tasks) == len(plan.tasks)
    assert "an ephemeris made at 2026-04-27T12:00:00Z" in said(warnings)[0]


def test_a_pass_that_ends_just_inside_an_ephemeris_is_not_taken_across_its_end():
    first = FIRST.tasks[0]
    until_s = first.span[1] - FIRST.predicted[0].start + 30
    burnt = updated(FIRST, oem(block(usual(range(until_s - 7200, until_s + 1, 240))))).plan
    assert updated(burnt, tle(anomaly=320)).plan.tasks[0] == burnt.tasks[0]


def test_only_an_ephemeris_that_is_no_older_replaces_one():
    burnt = updated(FIRST, morning(11)).plan
    assert updated(burnt, morning(12, made="2026-04-26T00:00:00")).plan == burnt
    assert updated(burnt, morning(12, made="2026-04-27T13:00:00")).refresh.moved


def test_regular_contacts_stay_too():
    regular = {"contact_s": 300, "every_h": 12}
    plan = predicted(tle(), ONE_STATION, **regular).plan
    assert updated(plan, OLDER, **regular).plan == plan
    assert updated(plan, LATER, **regular).plan != plan


def test_what_is_remembered_does_not_bind_a_new_plan_or_another_catalogue_number():
    assert predicted(OLDER, FIRST).plan == predicted(OLDER, ONE_STATION).plan
    document = dump_plan(FIRST)
    document["satellites"][-1]["norad_id"] = 90002
    assert updated(parse_plan(document), tle(number="90002", epoch="26117.49900000")).refresh.moved
