import json
from itertools import permutations

import pytest

from passplan.domain.shapes import parse_as
from passplan.domain.times import format_time, round_down
from passplan.domain.validation.plans import dump_plan, parse_plan
from passplan.formats import Limits, PassOptions, plan_writer, read_plan
from passplan.formats.elements.prediction import plan_passes
from tests.formats.support import DAY, RESOURCES, faults, file, predicted, said, tle

OMM = {
    "OBJECT_NAME": "EO 1",
    "EPOCH": "2026-04-27T12:00:00",
    "MEAN_MOTION": 14.89,
    "ECCENTRICITY": 0.00015,
    "INCLINATION": 97.8,
    "RA_OF_ASC_NODE": 190,
    "ARG_OF_PERICENTER": 90,
    "MEAN_ANOMALY": 10,
    "NORAD_CAT_ID": 799_500_001,
    "BSTAR": 7e-5,
}
KVN = "CCSDS_OMM_VERS = 2.0\nCOMMENT a = b\n" + "".join(f"{key} = {value}\n" for key, value in OMM.items())
SEGMENT = "".join(f"<{key}>{value}</{key}>" for key, value in OMM.items())
XML = f'<ndm xmlns="urn:x"><omm><body><segment><data>{SEGMENT}</data></segment></body></omm></ndm>'
LINES = tle().splitlines()[1:]
FORMS = {
    "three lines": tle().replace("\n", "  \r\n"),
    "numbered name": tle("0 EO 1"),
    "alpha-5": tle(number="Z9999"),
    "json": json.dumps([OMM]),
    "json of text": json.dumps({key: str(value) for key, value in OMM.items()}),
    "csv": f"{','.join(OMM)}\n{','.join(map(str, OMM.values()))}",
    "csv with decimal commas": f"{';'.join(OMM)}\n{';'.join(map(str, OMM.values()))}".replace(".", ","),
    "kvn": KVN.replace("97.8", "97.8 [deg]").replace("2026-04-27T", "2026-117T"),
    "xml": XML.encode("utf-16"),
    "lines in json": json.dumps([{"line1": LINES[0], "line2": LINES[1], "name": "EO 1"}]),
    "lines in a page of json": json.dumps(
        {"member": [{"tle0": "0 EO 1", "tle1": LINES[0], "tle2": LINES[1]}]}
    ),
    "lines in one value": json.dumps({"info": {"satname": "EO 1"}, "tle": "\r\n".join(LINES)}),
    "lines in csv": "name,tle1,tle2\nEO 1," + ",".join(LINES),
    "lines in settings": f"[Satellite]\nNAME=EO 1\nTLE1={LINES[0]}\nTLE2={LINES[1]}\nSTATUS=0\n",
}


def ids(result):
    return [task.id for task in result.plan.tasks]


def satellites(result):
    return sorted({task.satellite for task in result.plan.tasks})


@pytest.mark.parametrize("content", FORMS.values(), ids=FORMS)
def test_every_format_gives_the_same_plan(content):
    plan = predicted(content).plan
    assert len(plan.tasks) > 20
    assert plan == predicted(tle()).plan


def test_satellites_are_matched_by_number_or_name_and_told_apart():
    known = RESOURCES.satellites[0]
    resources = RESOURCES.model_copy(update={"satellites": [known, known.model_copy(update={"id": "7"})]})
    sets = tle("eo_1") + tle("SEVEN", "00007") + tle("", "A0001") + tle("DEB", "90002") + tle("DEB", "90003")
    assert satellites(predicted(sets, resources)) == ["7", "A0001", "DEB (90002)", "DEB (90003)", "EO 1"]
    assert satellites(predicted(sets, resources, listed_only=True)) == ["7", "EO 1"]


def test_several_kvn_messages_in_one_file():
    assert satellites(predicted(KVN + KVN.replace("EO 1", "TWO").replace("799500001", "2"))) == [
        "EO 1",
        "TWO",
    ]


def test_each_time_uses_the_set_that_is_nearest_to_it():
    before, after = tle(), tle(epoch="26120.50000000", anomaly=200)  # They meet at the end of the day.
    two_days, second_day = (
        {"end": "2026-04-30T00:00:00Z"},
        {"start": DAY["end"], "end": "2026-04-30T00:00:00Z"},
    )
    expected = [*predicted(before).plan.tasks, *predicted(after, **second_day).plan.tasks]
    found = predicted(after + tle(epoch="26100.00000000") + before, **two_days).plan.tasks
    assert sorted(found, key=lambda task: task.id) == sorted(expected, key=lambda task: task.id)


def test_a_pass_during_which_the_set_changes_is_one_pass():
    still = {"inclination": 0, "motion": 1.0027, "node": 0, "perigee": 0, "drag": " 00000-0"}
    sets = tle(epoch="26118.00000000", anomaly=237, **still) + tle(
        epoch="26119.00000000", anomaly=238, **still
    )
    [north] = [task for task in predicted(sets).plan.tasks if task.station == "NORTH"]
    assert north.span == (round_down(DAY["start"]), round_down(DAY["end"]))


def test_a_satellite_that_re_enters_keeps_its_passes_until_then():
    falling = tle(motion=16.2, drag=" 50000-2")
    week = predicted(falling, end="2026-05-05T00:00:00Z")
    assert any(
        "has decayed by 2026-0" in line and "before that are kept" in line for line in said(week.warnings)
    )
    assert set(ids(predicted(falling))) < set(ids(week))
    assert all(task.span[1] < round_down("2026-05-03T00:00:00Z") for task in week.plan.tasks)


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        (tle("BAD", "90002").replace("97.8000", "97.9000"), "wrong checksum on line 2"),
        (tle("BAD", "90002").replace("U          ", "U "), "line 1 whose columns"),
        (tle("BAD", "90002").rpartition("\n2 ")[0] + "\n", "has no line 2"),
        (
            tle("BAD", "90002").rpartition("\n2 ")[0] + "\n" + tle().split("\n")[2] + "\n",
            "different catalogue",
        ),
        (tle("BAD", "90002", motion=0), "SGP4 cannot use"),
        (tle("BAD", "90002", "26001.00000000", motion=16.0, drag=" 90000-2"), "has decayed by 2026-01"),
    ],
)
def test_a_bad_satellite_is_named_and_the_rest_go_on(bad, cause):
    result = predicted(bad + tle())
    assert satellites(result) == ["EO 1"]
    (warning,) = (line for line in said(result.warnings) if "BAD" in line)
    assert warning.startswith("orbits, line 1: BAD is left out") and cause in warning


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("No GP data found", "holds no TLE or OMM elements; it begins 'No GP data found'"),
        ("<html><body>Too many<br>requests</body></html>", "holds no TLE or OMM elements"),
        ('{"error": "log in first"}', "log in first"),
        ('<!DOCTYPE x [<!ENTITY a "b">]>' + XML, "entities"),
        (XML[:-20], "is not valid XML"),
        (KVN + "REF_FRAME = EME2000", "where SGP4 needs TEME"),
        (KVN + "MEAN_ELEMENT_THEORY = SGP4-XP", "where SGP4 needs SGP4"),
        (KVN.replace("14.89", "NaN"), "EO 1 is left out: it has the MEAN_MOTION 'NaN'"),
        (tle(epoch="26100.00000000", motion=16.3, drag=" 50000-2"), "EO 1 is left out: it has decayed"),
        (FORMS["csv"].replace("14.89", "") + "\n", "EO 1 is left out: it has no MEAN_MOTION"),
        (KVN[:-5], "cut short"),
        (KVN[: KVN.index("NORAD") - 2], "cut short"),
        (FORMS["csv"][:-4], "cut short"),
        (tle("A", "90002") + tle()[:-20], "cut short"),
        ('[{"name": "HOME", "lat": 48}]', "a list of records with 'name' and 'lat'"),
        ("satellite,station,start,end\n", "give it to `POST /v1/imports`"),
    ],
)
def test_a_file_with_nothing_usable_is_refused(content, cause):
    assert cause in faults(predicted, content)[0]


def test_old_elements_and_stations_with_no_site_are_warned_of():
    assert said(predicted(tle()).warnings) == [
        "stations: with no latitude and longitude, so with no passes: TAPED"
    ]
    assert "EO 1 has old elements" in predicted(tle(epoch="26090.00000000")).warnings[-1].message


def test_ids_stay_when_passes_move_by_seconds_or_the_range_does():
    first = predicted(tle())
    moved = predicted(tle(anomaly=10.3))
    assert moved.plan != first.plan and ids(moved) == ids(first)
    middle = next(
        task for task in first.plan.tasks if task.downlink.start // 3600 < task.downlink.end // 3600
    )
    later = predicted(tle(), start=format_time(middle.downlink.end - 1))
    assert middle.id in ids(later) and set(ids(later)) < set(ids(first))


def test_with_the_earlier_plan_as_resources_an_id_survives_the_turn_of_the_hour():
    rise = predicted(tle()).plan.tasks[1].downlink.start
    to_the_hour_deg = ((rise + 1800) % 3600 - 1800) * 14.89 * 360 / 86_400
    before, after = (tle(anomaly=(10 + to_the_hour_deg + shift) % 360) for shift in (2, -2))
    earlier = predicted(before)
    assert ids(predicted(after)) != ids(earlier)
    assert ids(predicted(after, earlier.plan)) == ids(earlier)


def test_one_contact_every_six_hours():
    every_pass = predicted(tle()).plan.tasks
    tasks = predicted(tle(), contact_s=300, every_h=6, kind="ttc").plan.tasks
    assert [task.id for task in tasks] == [f"EO 1/2026-04-28T{hour:02}:00" for hour in (0, 6, 12, 18)]
    for number, task in enumerate(tasks):
        start = round_down(DAY["start"]) + number * 21_600
        cut = [
            (t.station, max(t.downlink.start, start), min(t.downlink.end, start + 21_600)) for t in every_pass
        ]
        assert task.duration_s == 300
        assert {(o.station, o.ttc.start, o.ttc.end) for o in task.options} == {
            c for c in cut if c[2] - c[1] >= 300
        }


def test_a_period_with_no_pass_is_reported_and_one_with_only_short_passes_stays():
    result = predicted(tle(), contact_s=1800, every_h=0.5)
    assert 0 < len(result.plan.tasks) < 48
    assert "EO 1 has no pass, and so no task" in result.warnings[-1].message


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"end": DAY["start"]}, "must be after"),
        ({"start": "2026-04-28T00:00:00"}, "no UTC offset"),
        ({"contact_s": 60}, "go together"),
        ({"contact_s": 4000, "every_h": 1}, "longer than the period"),
        ({"contact_s": 60, "every_h": 1, "kind": "combined"}, "runs whole"),
    ],
)
def test_contradictory_options(options, cause):
    assert cause in faults(parse_as, PassOptions, DAY | options)[0]


@pytest.mark.parametrize(
    ("limits", "cause"),
    [
        (Limits(max_tasks=2), "times days is 3"),
        (Limits(max_tasks=10), "than the limit of 10"),
        (Limits(max_prediction_s=-1), "takes over the limit"),
    ],
)
def test_a_prediction_is_bounded(limits, cause):
    assert cause in faults(plan_passes, [file(tle())], RESOURCES, PassOptions(**DAY), limits)[0]


def knowing(*satellites, **station):
    document = dump_plan(RESOURCES)
    document["stations"] = [document["stations"][0] | station]
    return parse_plan(document | {"satellites": list(satellites)})


def test_a_drag_with_a_two_digit_exponent_is_none():
    assert predicted(tle(drag="87000-10")).plan == predicted(tle(drag=" 00000-0")).plan


def test_a_semi_major_axis_stands_in_for_the_mean_motion_with_a_warning():
    result = predicted(KVN.replace("MEAN_MOTION = 14.89", "SEMI_MAJOR_AXIS = 6979.264"))
    pairs = zip(result.plan.tasks, predicted(tle()).plan.tasks, strict=True)
    assert all(abs(one.span[0] - other.span[0]) <= 3 for one, other in pairs)
    assert "only a SEMI_MAJOR_AXIS" in result.warnings[0].message


@pytest.mark.parametrize("number", [100_051, "A0051"])
def test_a_norad_id_finds_a_renamed_satellite_and_no_namesake(number):
    resources = knowing({"id": "OBJECT A", "norad_id": number})
    sets = tle("NEW NAME", "A0051") + tle("OBJECT A", "90002", anomaly=100)
    assert satellites(predicted(sets, resources)) == ["OBJECT A", "OBJECT A (90002)"]
    assert ids(predicted(sets, resources, listed_only=True)) == ids(predicted(tle("OBJECT A"), knowing()))
    assert satellites(predicted(tle("X", "A0051"), knowing({"id": "A0051"}))) == ["A0051"]


def test_an_added_satellite_remembers_its_number():
    first = predicted(tle("OBJECT A", "60001"), knowing())
    assert ids(predicted(tle("NEW NAME", "60001"), first.plan)) == ids(first)


@pytest.mark.parametrize(
    ("number", "epoch", "expected"),
    [
        ("99001", "26117.50000000", ["A", "B"]),
        ("99001", "26117.60000000", ["A", "B"]),
        ("60001", "26117.50000000", ["A", "B"]),
        ("60001", "26117.60000000", ["B"]),
    ],
)
def test_two_names_with_one_number_are_two_satellites_unless_it_was_renamed(number, epoch, expected):
    assert (
        satellites(predicted(tle("A", number) + tle("B", number, epoch, anomaly=100), knowing())) == expected
    )


def test_sets_with_no_name_that_share_a_placeholder_are_told_apart_by_their_orbits():
    sets = tle("", "99001") + tle("", "99001", anomaly=100) + tle("", "99001")
    assert satellites(predicted(sets, knowing())) == ["99001", "99001.2"]


def test_the_highest_limit_on_the_peak_counts():
    every = {task.id: task.peak_elevation_deg for task in predicted(tle(), knowing()).plan.tasks}
    high = [name for name, peak_deg in every.items() if peak_deg >= 30]
    assert 2 < len(high) < len(every) - 2
    for own_deg, station_deg, given_deg in permutations((30, 10, None)):
        satellite = {"id": "EO 1", "passes": {"min_peak_elevation_deg": own_deg}}
        resources = knowing(satellite, min_peak_elevation_deg=station_deg)
        assert ids(predicted(tle(), resources, min_peak_elevation_deg=given_deg)) == high


def test_a_satellites_settings_shape_its_tasks():
    settings = {
        "min_elevation_deg": 20,
        "kind": "ttc",
        "priority": "important",
        "setup_s": 90,
        "teardown_s": 30,
    }
    own = predicted(tle(), knowing({"id": "EO 1", "passes": settings})).plan
    at_a_higher_station = predicted(tle(), knowing(min_elevation_deg=20)).plan
    assert [task.ttc for task in own.tasks] == [task.downlink for task in at_a_higher_station.tasks]
    assert {(t.priority, t.setup_s, t.teardown_s, t.downlink) for t in own.tasks} == {
        ("important", 90, 30, None)
    }
    assert read_plan(plan_writer("plan.xlsx")(own)) == own


def test_a_station_can_be_given_in_place_of_resources():
    result = predicted(tle(), None, station=["NORTH, 68, 21"])
    assert [task.span for task in result.plan.tasks] == [
        task.span for task in predicted(tle(), knowing()).plan.tasks
    ]
    assert "one antenna" in result.warnings[0].message
    assert "such as Kiruna" in faults(parse_as, PassOptions, DAY | {"station": ["NORTH,680,21"]})[0]
    assert "another station has this id" in faults(predicted, tle(), station=["NORTH,68,21"])[0]
