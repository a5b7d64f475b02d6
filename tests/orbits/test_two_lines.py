import math

import numpy as np
import pytest
from sgp4.api import WGS72, Satrec
from sgp4.io import verify_checksum

from passplan.orbits.ephemeris import Ephemeris
from passplan.orbits.orbit import Orbit
from passplan.orbits.trajectory import Trajectory
from passplan.orbits.two_lines import two_lines
from tests.orbits.test_passes import ORBITS, START, orbit
from tests.orbits.test_pointing import table_of

TIMES = np.arange(START, START + 721, 60)


def worst_km(lines, true):
    verify_checksum(*lines)
    written = Orbit("", None, Satrec.twoline2rv(*lines), "")
    return np.linalg.norm(written.positions_km(TIMES) - true.positions_km(TIMES), axis=0).max()


@pytest.mark.parametrize("name", ORBITS)
def test_a_tle_is_fitted_to_an_ephemeris_in_place_of_the_elements_that_it_overrides(name):
    true = orbit(**ORBITS[name])
    path = Trajectory([orbit(anomaly=99)], [table_of(true, START - 600, START + 1200)])
    height_km = np.linalg.norm(true.positions_km(TIMES), axis=0).min() - 6378
    assert worst_km(two_lines(path, START, START + 720, 7), true) < math.radians(0.02) * height_km


@pytest.mark.parametrize(
    ("drag", "number", "written"), [(3e-4, 25544, "25544"), (-2e-12, 700_000_001, "99999")]
)
def test_elements_that_did_not_come_as_a_tle_are_written_as_one(drag, number, written):
    elements = Satrec()
    elements.sgp4init(WGS72, "i", 0, 27_876.123456789, drag, 0, 0, 0.001, -1, 1.7, -2, math.tau / 96, -3)
    true = Orbit("", number, elements, "")
    lines = two_lines(Trajectory([true]), START, START + 720, number)
    assert worst_km(lines, true) < 0.05 and lines[0][2:7] == lines[1][2:7] == written


@pytest.mark.parametrize("speed_km_s", [0, 5, 20])
def test_a_path_that_is_no_orbit_has_no_tle(speed_km_s):
    positions_km = np.array([[9000, speed_km_s * (time - START), 500] for time in TIMES], float)
    straight = Ephemeris((), "", 0, "teme", TIMES.astype(float), positions_km, START, START + 720)
    assert two_lines(Trajectory([], [straight]), START, START + 720, None) is None
