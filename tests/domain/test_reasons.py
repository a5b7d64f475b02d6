from collections import Counter
from random import Random

import pytest

from passplan.domain.errors import InvalidScheduleError
from passplan.domain.explain.obstacles import MOST_NAMED
from passplan.domain.explain.report import report
from passplan.domain.replan import prepare_replan
from passplan.domain.validation.plans import dump_plan, parse_plan
from tests.support.brute_choices import choices_of, fits_beside
from tests.support.builders import (
    T0,
    antenna,
    at,
    booking,
    option,
    plan,
    recorder,
    satellite,
    station,
    task,
    window,
)
from tests.support.random_plans import random_plan
from tests.support.true_reasons import without_outages

NEVER = {"window_too_short", "no_antenna", "no_recorder"}


def left_out(day, *bookings):
    [row] = report(day, bookings, None).unscheduled
    return row


def test_a_task_that_no_device_could_serve_is_told_the_numbers():
    recorders = [recorder("R1"), recorder("R2", channels=1), recorder("R3", 2, 600, 800)]
    row = left_out(
        plan(task("a", (0, 9), channel_rates_mbps=[450, 450.5]), stations=[station(recorders=recorders)])
    )
    assert (row.reason, row.blocked_by) == ("no_recorder", [])
    assert row.detail == (
        "a (SAT) is not scheduled: no recorder at GS could ever serve it ("
        "R1 takes 100 Mbit/s a channel, and the task needs 450.5 Mbit/s; "
        "R2 takes 1 channel, and the task needs 2; "
        "R3 takes 800 Mbit/s in all, and the task needs 900.5 Mbit/s)."
    )


def test_with_several_unusable_options_the_nearest_gives_the_code():
    options = [option((0, 3)), option(ttc=(0, 9))]
    stations = [station(antennas=[antenna(capability="downlink")])]
    row = left_out(plan(task("a", options=options, duration_s=5), stations=stations))
    assert row.reason == "no_antenna"
    assert "A1 does downlink only" in row.detail
    assert "lasts 3 s, and it needs 5 s" in row.detail


def test_busy_antennas_are_each_named_with_what_takes_them():
    stations = [station(antennas=["A1", antenna("A2", outages=[window(5, 50, reason="storm")])])]
    day = plan(task("a", (0, 10)), task("b", (8, 20)), task("far", (90, 99)), stations=stations)
    row = left_out(day, booking("a", 0, 10), booking("far", 90, 99))
    assert (row.reason, row.blocked_by, [o.device for o in row.outages]) == ("antennas_busy", ["a"], ["A2"])
    assert row.detail.endswith(f"A1 is taken by a; A2 is out from {at(5)} to {at(50)} (storm).")


def test_a_trimmed_contact_names_what_cut_it():
    day = plan(task("a", (0, 10)), task("b", (8, 20)), satellites=[satellite(imaging=True)], min_downlink_s=1)
    whole, cut = report(day, [booking("a", 0, 10), booking("b", 10, 20)], None).contacts
    assert (whole.trimmed_s, whole.reason, whole.detail, whole.blocked_by) == (0, None, None, [])
    assert (cut.trimmed_s, cut.reason, cut.blocked_by) == (2, "antennas_busy", ["a"])
    assert cut.detail.startswith("b (SAT) gets 10 s of 12 s")


@pytest.mark.parametrize(
    ("fields", "contact", "baseline", "reason"),
    [
        ({"duration_s": 30}, (0, 20), None, "window_too_short"),
        ({"pin": {"start": at(5)}}, (5, 20), None, "pinned"),
        ({}, (5, 20), [], "before_freeze"),
        ({}, (2, 9), [booking("a", 2, 9)], "frozen"),
        ({}, (2, 9), None, "not_extended"),
    ],
)
def test_a_contact_can_be_short_with_nothing_in_its_way(fields, contact, baseline, reason):
    day = plan(task("a", (0, 20), min_duration_s=1, **fields))
    replan = None if baseline is None else prepare_replan(day, baseline, T0 + 5)
    [cut] = report(day, [booking("a", *contact)], replan).contacts
    assert (cut.reason, cut.blocked_by) == (reason, [])


def test_the_list_of_blockers_is_bounded():
    short = [task(f"t{n}", (n, n + 1)) for n in range(200)]
    row = left_out(plan(task("long", (0, 200)), *short), *(booking(f"t{n}", n, n + 1) for n in range(200)))
    assert len(row.blocked_by) == MOST_NAMED
    assert row.detail.endswith("and others.")


def test_an_invalid_schedule_is_never_reported():
    with pytest.raises(InvalidScheduleError, match="a and b hold A1 at once"):
        report(plan(task("a", (0, 9)), task("b", (0, 9))), [booking("a", 0, 9), booking("b", 0, 9)], None)


def _any_valid_schedule(day, rng):
    """Far from optimal on purpose: a stopped search must be explained truthfully too."""
    chosen = []
    for row in day.tasks:
        choices = [c for c in choices_of(day, row) if c.booking and fits_beside(day, c, chosen)]
        if choices and rng.random() < 0.9:
            chosen.append(rng.choice(choices))
    return chosen


def _places(day, name, others):
    row = next(row for row in day.tasks if row.id == name)
    return [c.booking for c in choices_of(day, row) if c.booking and fits_beside(day, c, others)]


def _check_unscheduled(day, row, chosen):
    assert bool(_places(day, row.task, chosen)) == (row.reason == "not_placed")
    assert bool(_places(day, row.task, [])) == (row.reason not in {*NEVER, "outage"})
    rest = [choice for choice in chosen if choice.booking.task not in row.blocked_by]
    assert bool(_places(without_outages(day, row.outages), row.task, rest)) == (row.reason not in NEVER)
    unexclusive = [c._replace(alone={key for key in c.alone if key[0] == "antenna"}) for c in chosen]
    if row.reason != "not_placed":
        assert bool(_places(day, row.task, unexclusive)) == (row.reason == "satellite_busy")
    if row.reason == "antennas_busy":
        assert not _places(day, row.task, [c._replace(recording=frozenset()) for c in unexclusive])


def _check_trimmed(day, contact, chosen):
    option = next(t for t in day.tasks if t.id == contact.task).alternatives[contact.option]
    span = option.downlink or option.ttc
    full_s = min(contact.end - contact.start + contact.trimmed_s, span.end - span.start)
    rest = [choice for choice in chosen if choice.booking.task not in [contact.task, *contact.blocked_by]]
    assert any(
        (place.antenna, place.recorder, place.end - place.start)
        == (contact.antenna, contact.recorder, full_s)
        for place in _places(without_outages(day, contact.outages), contact.task, rest)
    )
    assert bool(contact.blocked_by or contact.outages) == (
        contact.reason not in ("not_extended", "window_too_short")
    )


@pytest.mark.parametrize("thorough", [0, 2000])
def test_with_the_named_blockers_removed_the_task_fits(monkeypatch, thorough):
    monkeypatch.setattr("passplan.domain.explain.report.MOST_THOROUGH", thorough)
    seen = Counter()
    for seed in range(200):
        day = random_plan(seed, pins=False, tasks=7)
        chosen = _any_valid_schedule(day, Random(seed))
        result = report(day, [choice.booking for choice in chosen], None)
        for row in result.unscheduled:
            _check_unscheduled(day, row, chosen)
            seen[row.reason] += 1
        for contact in result.contacts:
            if contact.trimmed_s:
                _check_trimmed(day, contact, chosen)
                seen["trimmed", contact.reason] += 1
    blocked = {"outage", "antennas_busy", "recorders_busy", "satellite_busy"}
    assert seen.keys() >= NEVER | blocked | {"not_placed"} | {("trimmed", reason) for reason in blocked}


def test_the_order_of_rows_changes_nothing():
    for seed in range(60):
        day = random_plan(seed, pins=False, tasks=7)
        bookings = [choice.booking for choice in _any_valid_schedule(day, Random(seed))]
        document = dump_plan(day)
        for site in document["stations"]:
            site["antennas"].reverse()
            site.get("recorders", []).reverse()
        for rows in ("stations", "satellites", "tasks"):
            document[rows].reverse()
        assert report(parse_plan(document), bookings[::-1], None) == report(day, bookings, None)


def test_a_reason_says_why_devices_that_look_free_cannot_serve():
    antennas = ["A1", "A2", antenna("A3", capability="ttc")]
    recorders = [recorder("R1", channels=1, channel_rate_mbps=500, total_rate_mbps=500), recorder("SLOW")]
    tasks = (task(name, (0, 10), channel_rates_mbps=[450]) for name in "ab")
    day = plan(*tasks, stations=[station(antennas=antennas, recorders=recorders)])
    row = left_out(day, booking("a", 0, 10, "A1", "R1"))
    assert row.reason == "recorders_busy"
    assert row.detail.endswith(
        "cannot serve it: SLOW takes 100 Mbit/s a channel, and the task needs 450 Mbit/s."
    )

    day = plan(
        task("a", (0, 10)),
        task("b", (12, 20)),
        stations=[station(antennas=antennas[::2])],
        antenna_switch_s=5,
    )
    detail = left_out(day, booking("a", 0, 10)).detail
    assert "switch time" in detail and "A3 does TT&C only" in detail


def test_brief_reasons_keep_their_codes_and_name_what_blocks_one_place(monkeypatch):
    day = plan(*(task(name, (0, 10)) for name in "abc"), stations=[station(antennas=["A1", "A2"])])
    bookings = booking("a", 0, 10, "A1"), booking("b", 0, 10, "A2")
    assert left_out(day, *bookings).blocked_by == ["a", "b"]
    monkeypatch.setattr("passplan.domain.explain.report.MOST_THOROUGH", 0)
    row = left_out(day, *bookings)
    assert (row.reason, row.blocked_by) == ("antennas_busy", ["a"])
