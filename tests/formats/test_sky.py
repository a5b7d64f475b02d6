"""The limits of stations and satellites on passes, against a look at every second."""

import random

import numpy as np
import pytest

from passplan.domain.times import round_down
from passplan.domain.validation.plans import dump_plan, parse_plan
from passplan.formats import PassOptions, plan_writer, read_plan
from passplan.formats.elements.orbit_files import read_orbits
from passplan.formats.elements.prediction import plan_passes
from passplan.formats.reading import Reading
from passplan.orbits.horizon import Horizons
from passplan.orbits.sun import sun_elevations_deg
from tests.formats.support import DAY, file, predicted, said, tle

START, END = map(round_down, DAY.values())
STILL = tle(inclination=0.05, motion=1.0027, node=0, perigee=0, anomaly=40)  # Over about 5° east.


def resources(passes=None, **station):
    site = {"id": "HILL", "antennas": [{"id": "H1"}], "latitude_deg": 52, "longitude_deg": 5} | station
    return parse_plan({"stations": [site], "satellites": [{"id": "EO 1", "passes": passes}], "tasks": []})


def refreshed(plan, elements, **options):
    return plan_passes([file(elements)], plan, PassOptions(**DAY | options), is_update=True)


def elevations_deg(plan, elements):
    [orbit] = read_orbits([file(elements)], Reading())
    east, north, up = Horizons(plan.stations).seen_from_all(orbit.positions_km(np.arange(START, END + 1)))
    return np.degrees(np.arctan2(up, np.hypot(east, north)))[0]


def spans_of(is_true):
    edges = START + np.flatnonzero(np.diff([0, *is_true.tolist(), 0]))
    return [(first, after - 1) for first, after in edges.reshape(-1, 2).tolist() if first < after - 1]


def windows(plan, kind):
    return sorted((window.start, window.end) for task in plan.tasks if (window := getattr(task, kind)))


@pytest.mark.parametrize("seed", range(8))
def test_a_keyhole_and_a_limit_for_ttc_cut_windows_to_the_second_also_in_a_refresh(seed):
    rng = random.Random(seed)
    keyhole_deg, uplink_deg, kind = rng.uniform(25, 60), rng.uniform(8, 20), ["ttc", "combined"][seed % 2]
    base = resources({"kind": kind}, max_elevation_deg=keyhole_deg, min_ttc_elevation_deg=uplink_deg)
    anomaly = rng.uniform(20, 340)
    first, second = tle(anomaly=anomaly), tle(anomaly=anomaly + 0.5)
    plan = predicted(first, base).plan
    for elements, made in ((first, plan), (second, refreshed(plan, second).plan)):
        seen_deg = elevations_deg(base, elements)
        assert seen_deg.max() > keyhole_deg
        assert windows(made, "ttc") == spans_of((uplink_deg <= seen_deg) & (seen_deg < keyhole_deg))
        if kind == "combined":
            assert windows(made, "downlink") == spans_of((seen_deg >= 5) & (seen_deg < keyhole_deg))


def test_a_refresh_takes_ttc_from_a_pass_that_is_too_low_for_it():
    document = dump_plan(predicted(tle(), resources({"kind": "combined"})).plan)
    document["stations"][0]["min_ttc_elevation_deg"] = 90
    result = refreshed(parse_plan(document), tle())
    assert (len(result.plan.tasks), windows(result.plan, "ttc")) == (len(document["tasks"]), [])
    assert "is now only a downlink" in said(result.warnings)[0]


def test_a_task_that_was_made_ttc_by_hand_cannot_run_below_the_limit():
    document = dump_plan(predicted(tle(), resources(min_ttc_elevation_deg=90)).plan)
    document["tasks"][0]["ttc"] = document["tasks"][0].pop("downlink")
    [(start, end)] = windows(refreshed(parse_plan(document), tle()).plan, "ttc")
    assert start == end


def test_short_passes_are_left_out_and_the_others_keep_their_ids():
    usual = predicted(tle(), resources()).plan.tasks
    long = [task for task in usual if task.span[1] - task.span[0] >= 500]
    assert 0 < len(long) < len(usual)
    assert predicted(tle(), resources({"min_length_s": 500})).plan.tasks == long
    [warning] = said(predicted(tle(), resources({"min_length_s": 5000})).warnings)
    assert warning == f"satellites: all {len(usual)} passes are shorter than min_length_s"


def test_passes_at_night_are_left_out():
    usual = predicted(tle(), resources()).plan.tasks
    by_day = [task for task in usual if 6 < (task.span[0] - START) / 3600 < 18]
    assert 0 < len(by_day) < len(usual)
    assert predicted(tle(), resources({"min_sun_elevation_deg": 5})).plan.tasks == by_day


def test_the_sun_at_the_pole_stands_at_its_declination():
    equinox, solstice = round_down("2026-03-20T14:46:00Z"), round_down("2026-06-21T08:24:00Z")
    pole = Horizons(resources(latitude_deg=90).stations)
    found_deg = sun_elevations_deg(pole, np.array([0, 0]), np.array([equinox, solstice]))
    assert found_deg == pytest.approx([0, 23.44], abs=0.02)


def test_the_pieces_of_a_long_pass_last_through_a_refresh():
    plan = predicted(STILL, resources({"max_length_s": 6 * 3600})).plan
    assert windows(plan, "downlink") == [(at, at + 6 * 3600) for at in range(START, END, 6 * 3600)]
    later = refreshed(plan, STILL, start="2026-04-28T07:30:00Z", end="2026-04-29T06:00:00Z")
    assert later.plan.tasks[:4] == plan.tasks
    assert later.refresh.added == ["EO 1@HILL/2026-04-29T00"]
    brief = refreshed(plan, STILL, start="2026-04-28T05:30:00Z", end="2026-04-28T06:30:00Z")
    assert brief.plan.tasks == plan.tasks
    after_a_pause = refreshed(plan, STILL, start="2026-04-29T01:00:00Z", end="2026-04-29T06:00:00Z")
    assert after_a_pause.plan.tasks[:4] == plan.tasks


@pytest.mark.parametrize("name", ["plan.xlsx", "plan.yaml"])
def test_the_limits_are_written_and_read_back(name):
    passes = {"min_length_s": 120, "max_length_s": 3600, "min_sun_elevation_deg": -6}
    plan = resources(passes, max_elevation_deg=80, min_ttc_elevation_deg=10)
    assert read_plan(plan_writer(name)(plan), name) == plan


def test_regular_ttc_keeps_to_the_limit_in_a_refresh_that_names_no_kind():
    regular = {"contact_s": 60, "every_h": 24}
    plan = predicted(tle(), resources(min_ttc_elevation_deg=15), kind="ttc", **regular).plan
    [before], [after] = plan.tasks, refreshed(plan, tle(), **regular).plan.tasks
    assert [each.ttc for each in after.options if each.ttc.start < each.ttc.end] == [
        each.ttc for each in before.options
    ]
