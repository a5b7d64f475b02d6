"""An orbit that is written out as an ephemeris, in any frame and layout, has the passes of its elements."""

from datetime import UTC, datetime, timedelta
from functools import cache

import numpy as np
import pytest
from skyfield import framelib
from skyfield.api import EarthSatellite, load
from skyfield.sgp4lib import TEME

from passplan.domain.validation.plans import dump_plan, parse_plan
from passplan.formats import PassOptions
from passplan.formats.elements.prediction import plan_passes
from tests.formats.support import DAY, RESOURCES, faults, file, imported, predicted, said, tle

MIDNIGHT, DAY_S = datetime(2026, 4, 28, tzinfo=UTC), 86_400
FRAMES = {"EME2000": framelib.ICRS, "TEME": TEME, "ITRF2020": framelib.itrs}
WHOLE_DAY = range(-3600, DAY_S + 1, 240)
LATER = 40  # As an anomaly, it is eight minutes ahead of the usual one.


@cache
def states(frame, times_s, anomaly=10):
    """By Skyfield, which shares only SGP4 and the frames' matrices with the product."""
    timescale = load.timescale()
    satellite = EarthSatellite(*tle("", anomaly=anomaly).splitlines(), ts=timescale)
    position, velocity = satellite.at(timescale.utc(2026, 4, 28, 0, 0, times_s)).frame_xyz_and_velocity(
        FRAMES[frame]
    )
    return list(zip(times_s, np.vstack((position.km, velocity.km_per_s)).T.tolist(), strict=True))


def when(time_s, style="%Y-%m-%dT%H:%M:%S.%f"):
    return (MIDNIGHT + timedelta(seconds=time_s)).strftime(style)


def metadata(rows, ahead_s=0, **fields):
    usual = {"OBJECT_NAME": "eo_1", "CENTER_NAME": "Earth", "REF_FRAME": "EME2000", "TIME_SYSTEM": "UTC"}
    return usual | {"STOP_TIME": when(rows[-1][0] + ahead_s)} | fields


def block(rows, ahead_s=0, style="%Y-%m-%dT%H:%M:%S.%f", **fields):
    lines = [f"{key} = {value}" for key, value in metadata(rows, ahead_s, **fields).items()]
    table = [f"{when(time_s + ahead_s, style)} {' '.join(map(str, state))}" for time_s, state in rows]
    return "\n".join(["META_START", *lines, "META_STOP", "COMMENT A burn = 1 m/s", *table, ""])


def oem(*blocks, made="2026-04-27T12:00:00"):
    return f"CCSDS_OEM_VERS = 2.0\nCREATION_DATE = {made}\n" + "".join(blocks)


def oem_xml(rows):
    def tags(fields):
        return "".join(f"<{key}>{value}</{key}>" for key, value in fields)

    keys = ("EPOCH", "X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT")
    data = tags(("stateVector", tags(zip(keys, (when(at), *state), strict=True))) for at, state in rows)
    segment = tags([("metadata", tags(metadata(rows).items())), ("data", data)])
    body = f"<body><segment>{segment}</segment></body>"
    return f'<oem xmlns="urn:ccsds:schema:ndmxml" id="CCSDS_OEM_VERS">{body}</oem>'


def stk(rows, *keywords, layout="PosVel", scale=1000, style=None):
    count = {"Pos": 3, "PosVel": 6, "PosVelAcc": 9}[layout]
    table = [
        " ".join(
            [when(at, style) if style else str(at), *(str(scale * x) for x in [*state, 0, 0, 0][:count])]
        )
        for at, state in rows
    ]
    head = ["stk.v.12.0", "BEGIN Ephemeris", f"NumberOfEphemerisPoints {len(rows)}"]
    epoch = "ScenarioEpoch 28 Apr 2026 00:00:00.000000"
    return "\n".join([*head, epoch, *keywords, f"EphemerisTime{layout}", *table, "END Ephemeris", ""])


def passes_of(*texts, plan=RESOURCES, is_update=False, **options):
    files = [file(text, "EO 1.e") for text in texts]
    return plan_passes(files, plan, PassOptions(**DAY | options), is_update=is_update)


def assert_same(plan, expected):
    found, wanted = (
        sorted(each, key=lambda task: (task.station, task.span)) for each in (plan.tasks, expected)
    )
    assert [(task.satellite, task.station) for task in found] == [(t.satellite, t.station) for t in wanted]
    assert np.abs(np.subtract([task.span for task in found], [task.span for task in wanted])).max() <= 1


def by_elements(first_s=0, last_s=DAY_S, anomaly=10):
    span = {"start": f"{when(first_s)}Z", "end": f"{when(last_s)}Z"}
    return predicted(tle(anomaly=anomaly), **span).plan.tasks


def usual(times_s=WHOLE_DAY, anomaly=10):
    return states("EME2000", times_s, anomaly)


COVARIANCE = "COVARIANCE_START\nEPOCH = 2026-04-28T00:00:00\n1e-4\n1e-4 1e-4\nCOVARIANCE_STOP\n"
WRITERS = {
    **{frame: lambda frame=frame: oem(block(states(frame, WHOLE_DAY), REF_FRAME=frame)) for frame in FRAMES},
    **{frame: lambda frame=frame: oem(block(usual(), REF_FRAME=frame)) for frame in ("GCRF", "ICRF")},
    **{
        name: lambda name=name, ahead_s=ahead_s: oem(block(usual(), ahead_s, TIME_SYSTEM=name))
        for name, ahead_s in {"TAI": 37, "GPS": 18, "TT": 69.184, "TDB": 69.184}.items()
    },
    "days of the year": lambda: oem(block(usual(), style="%Y-%jT%H:%M:%SZ")),
    "blocks": lambda: oem(block(usual()[:100]), COVARIANCE, block(usual()[99:])),
    "steps of 15 min": lambda: oem(block(usual(range(-3600, DAY_S + 1, 900)))),
    "uneven steps": lambda: oem(block(usual(tuple(sorted({*WHOLE_DAY, *range(-3598, DAY_S, 720)}))))),
    "no velocities": lambda: oem(block([(at, [*state[:3], 0, 0, 0]) for at, state in usual()])),
    "lower case": lambda: oem(block(usual())).lower().replace("\n", "\r\n").encode("utf-16"),
    "XML": lambda: oem_xml(usual()),
    "STK": lambda: stk(usual(), "CoordinateSystem J2000"),
    "STK, fixed by default": lambda: stk(states("ITRF2020", WHOLE_DAY), layout="Pos"),
    "STK in km": lambda: stk(
        states("TEME", WHOLE_DAY), "CoordinateSystem TEMEOfDate", "DistanceUnit Kilometers", scale=1
    ),
    "STK with dates": lambda: stk(
        usual(), "CoordinateSystem ICRF", "TimeFormat UTCG", layout="PosVelAcc", style="%d %b %Y %H:%M:%S.000"
    ),
}


@pytest.mark.parametrize("name", WRITERS)
def test_every_frame_and_layout_gives_the_passes_of_the_elements(name):
    result = passes_of(WRITERS[name]())
    assert_same(result.plan, by_elements())
    assert [warning.path for warning in result.warnings] == ["stations"]


def test_nothing_is_interpolated_across_blocks_or_segments():
    at = next(at for at in WHOLE_DAY if at > by_elements()[1].span[1] - MIDNIGHT.timestamp() + 600)
    before, after = usual(range(-3600, at + 1, 240)), usual(range(at, DAY_S + 1, 240), LATER)
    boundaries = ("BEGIN SegmentBoundaryTimes", "-3600", str(at), "END SegmentBoundaryTimes")
    expected = by_elements(0, at) + by_elements(at, DAY_S, LATER)
    assert_same(passes_of(oem(block(before), block(after))).plan, expected)
    assert_same(passes_of(stk(before + after, "CoordinateSystem J2000", *boundaries)).plan, expected)


def test_an_ephemeris_wins_in_its_span_over_elements_and_over_one_that_was_made_earlier():
    noon = DAY_S // 2
    later = oem(block(usual(range(noon, DAY_S + 1, 240), LATER), OBJECT_NAME="B", OBJECT_ID="90001"))
    expected = by_elements(0, noon) + by_elements(noon, DAY_S, LATER)
    assert_same(passes_of(later, tle()).plan, expected)
    assert_same(passes_of(later, oem(block(usual()), made="2026-04-26T00:00:00"), tle()).plan, expected)


@pytest.mark.parametrize("options", [{}, {"contact_s": 60, "every_h": 24}])
def test_what_is_not_covered_is_named_and_a_refresh_leaves_it_alone(options):
    def windows(plan):
        return sorted(
            (o.station, o.downlink.start, o.downlink.end) for t in plan.tasks for o in t.alternatives
        )

    before = predicted(tle(), **options).plan
    result = passes_of(
        oem(block(usual(), USEABLE_STOP_TIME=when(DAY_S // 2))), plan=before, is_update=True, **options
    )
    assert any(
        "not cover 2026-04-28T12:00:00Z to 2026-04-29T00:00:00Z" in each for each in said(result.warnings)
    )
    pairs = list(zip(windows(before), windows(result.plan), strict=True))
    assert all(old[0] == new[0] and np.abs(np.subtract(old[1:], new[1:])).max() <= 1 for old, new in pairs)


def test_a_pass_that_the_ephemeris_ends_in_keeps_its_rest_in_a_refresh():
    before = predicted(tle()).plan
    start, end = before.tasks[0].span
    cut = when((start + end) // 2 - MIDNIGHT.timestamp())
    text = oem(block(usual(), USEABLE_STOP_TIME=cut))
    assert_same(passes_of(text, plan=before, is_update=True).plan, before.tasks)


def test_a_hole_in_the_states_is_not_bridged():
    result = passes_of(oem(block([row for row in usual() if not 7200 < row[0] < 43_200])))
    assert_same(result.plan, by_elements(0, 7200) + by_elements(43_200))
    assert any(
        "not cover 2026-04-28T02:00:00Z to 2026-04-28T12:00:00Z" in each for each in said(result.warnings)
    )


def test_an_stk_file_with_no_name_is_of_the_only_satellite():
    files = [file(stk(usual(), "CoordinateSystem J2000"), "")]
    assert_same(plan_passes(files, RESOURCES, PassOptions(**DAY)).plan, by_elements())
    two = parse_plan(dump_plan(RESOURCES) | {"satellites": [{"id": "A"}, {"id": "B"}]})
    assert "no file name" in faults(plan_passes, files, two, PassOptions(**DAY))[0]


@pytest.mark.parametrize(
    ("write", "cause"),
    [
        (lambda: oem(block(usual(), REF_FRAME="TOD")), "the REF_FRAME 'TOD'"),
        (lambda: oem(block(usual(), CENTER_NAME="MOON")), "the CENTER_NAME 'MOON'"),
        (lambda: oem(block(usual(), TIME_SYSTEM="MET")), "the TIME_SYSTEM 'MET'"),
        (lambda: oem(block(usual()[:-1], STOP_TIME=when(DAY_S))), "cut short"),
        (lambda: oem(block(usual()))[:-60], "cut short"),
        (lambda: oem(block(usual()))[:120], "cut short"),
        (lambda: oem(block(usual()[::-1])), "line 12: is out of order"),
        (lambda: oem(block([(at, [1000 * x for x in state]) for at, state in usual()])), "check its units"),
        (lambda: oem(block([(at, ["nan"] * 6) for at, _ in usual()])), "must be numbers"),
        (lambda: oem(block(usual()[::20], STOP_TIME=when(0))), "close enough in time"),
        (lambda: oem_xml(usual())[:-30], "not valid XML"),
        (lambda: stk(usual(), "CoordinateSystem TrueOfDate"), "the CoordinateSystem 'TrueOfDate'"),
        (lambda: stk(usual(), "CentralBody Mars"), "the CentralBody 'Mars'"),
        (lambda: stk(usual(), scale=1), "check its units"),
        (lambda: stk(usual()).replace("TimePosVel", "LLATimePos"), "the layout 'EphemerisLLATimePos'"),
        (lambda: stk(usual()).replace("TimePosVel", "TimePos"), "too many numbers"),
        (lambda: stk(usual())[:-200], "cut short"),
        (lambda: stk(usual()).replace("Points ", "Points 1"), "cut short"),
        (lambda: "#cP2026  4 28  0  0  0.00000000      96 ORBIT IGS20 HLM  IGS\n", "is an SP3 file"),
        (lambda: "H1 CPF  2  SGF 2026  4 28  0  1181  1 lageos1\n", "is a CPF file"),
    ],
)
def test_a_refusal_has_its_true_cause(write, cause):
    assert cause in faults(passes_of, write())[0]


def test_an_import_says_where_an_ephemeris_belongs():
    for text in (oem(block(usual())), oem_xml(usual()), stk(usual())):
        assert "POST /v1/passes" in faults(imported, text)[0]
