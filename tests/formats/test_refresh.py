"""Fresh elements move a plan's passes, and keep what its planner did."""

from passplan.domain.times import format_time
from passplan.domain.validation.plans import dump_plan, parse_plan
from passplan.formats import PassOptions
from passplan.formats.elements.prediction import plan_passes
from tests.formats.support import DAY, RESOURCES, faults, file, predicted, said, tle, window

ONE_STATION = RESOURCES.model_copy(update={"stations": RESOURCES.stations[:1]})
FIRST = predicted(tle(), ONE_STATION).plan
IDS = [task.id for task in FIRST.tasks]
LATER = tle(anomaly=9.4)  # Every pass is about 10 s later.
BY_HAND = {"id": "extra", "satellite": "EO 1", "station": "NORTH", "ttc": window("01:00:00", "01:05:00")}


def edited(*more, plan=FIRST, **edits):
    """`edits` are by the task's place, as in `t2`."""
    document = dump_plan(plan)
    for place, fields in edits.items():
        document["tasks"][int(place[1:])] |= fields
    return parse_plan(document | {"tasks": [*document["tasks"], *more]})


def updated(plan, elements=LATER, **options):
    return plan_passes([file(elements, "orbits")], plan, PassOptions(**DAY | options), is_update=True)


def test_edits_stay_and_windows_move():
    both = {"ttc": dump_plan(FIRST)["tasks"][3]["downlink"], "setup_s": 60}
    plan = edited(BY_HAND, t1={"priority": "urgent"}, t2={"pin": {"antenna": "N2"}}, t3=both)
    new, warnings, refresh = updated(plan)
    fresh = predicted(LATER, ONE_STATION).plan
    both["ttc"] = dump_plan(fresh)["tasks"][3]["downlink"]
    assert new == edited(
        BY_HAND, plan=fresh, t1={"priority": "urgent"}, t2={"pin": {"antenna": "N2"}}, t3=both
    )
    assert (warnings, refresh.added, refresh.removed) == ([], [], [])
    assert [(move.task, move.start_s) for move in refresh.moved] == [
        (old.id, now.span[0] - old.span[0]) for old, now in zip(FIRST.tasks, fresh.tasks, strict=True)
    ]
    assert updated(new).plan == new and updated(new).refresh.moved == []


def test_as_resources_a_plan_loses_its_edits_and_says_so():
    warning = said(predicted(LATER, edited(t1={"priority": "urgent"})).warnings)[0]
    assert IDS[1] in warning and "`update`" in warning


def test_an_edit_follows_a_pass_that_moves_by_more_than_its_length():
    new = updated(edited(t2={"priority": "urgent"}), tle(anomaly=320)).plan
    [urgent] = [task for task in new.tasks if task.priority == "urgent"]
    assert urgent.id == IDS[2] and urgent.span[0] > FIRST.tasks[2].span[1]


def test_only_the_range_is_refreshed():
    middle = format_time(FIRST.tasks[2].span[0] + 60)
    new, _, refresh = updated(FIRST, start=middle, end="2026-04-29T12:00:00Z")
    assert new.tasks[:2] == FIRST.tasks[:2]
    assert new.tasks[2].span[0] == FIRST.tasks[2].span[0] and new.tasks[2].span[1] > FIRST.tasks[2].span[1]
    assert refresh.removed == [] and refresh.added and all("04-29" in name for name in refresh.added)


def test_a_pin_that_no_longer_fits_is_loosened_and_named():
    start, end = map(format_time, FIRST.tasks[1].span)
    new, warnings, refresh = updated(edited(t1={"pin": {"antenna": "N2", "start": start, "end": end}}))
    assert (refresh.loosened, new.tasks[1].pin.antenna, new.tasks[1].pin.start) == ([IDS[1]], "N2", None)
    assert said(warnings)[0].startswith(f"{IDS[1]}: was pinned to antenna N2, start {start} and end {end}")


def test_a_moved_pass_gives_way_to_a_pin_that_has_not_moved():
    end = FIRST.tasks[1].span[1]
    after = BY_HAND | {
        "ttc": {"start": format_time(end), "end": format_time(end + 60)},
        "pin": {"antenna": "N1"},
    }
    new = updated(edited(after, t1={"pin": {"antenna": "N1"}})).plan
    assert (new.tasks[1].pin.model_dump(exclude_none=True), new.tasks[-1].pin.antenna) == ({}, "N1")


def test_a_pass_that_is_gone_is_removed_and_its_pin_is_named():
    lowest = min(range(len(IDS)), key=lambda n: FIRST.tasks[n].peak_elevation_deg)
    plan = edited(**{f"t{lowest}": {"pin": {}}})
    assert updated(plan, min_peak_elevation_deg=90).refresh.removed == [n for n in IDS if n != IDS[lowest]]
    high = plan.stations[0].model_copy(
        update={"min_elevation_deg": FIRST.tasks[lowest].peak_elevation_deg + 1}
    )
    _, warnings, refresh = updated(plan.model_copy(update={"stations": [high]}))
    assert IDS[lowest] in refresh.removed
    assert said(warnings) == [
        f"{IDS[lowest]}: was pinned to run, but is removed: there is no such pass any more"
    ]


def test_a_satellite_with_no_fresh_elements_keeps_its_tasks():
    assert updated(FIRST, tle("OTHER", "90002")).plan.tasks[: len(IDS)] == FIRST.tasks


def test_regular_contacts_get_new_options():
    regular = {"contact_s": 300, "every_h": 12, "kind": "ttc"}
    plan = edited(plan=predicted(tle(), ONE_STATION, **regular).plan, t0={"priority": "urgent"})
    expected = edited(plan=predicted(LATER, ONE_STATION, **regular).plan, t0={"priority": "urgent"})
    assert updated(plan, **regular | {"kind": "downlink"}).plan == expected
    assert "has regular contacts" in faults(updated, plan)[0]
