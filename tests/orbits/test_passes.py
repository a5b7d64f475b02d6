import random
from itertools import groupby

import numpy as np
import pytest
from sgp4.api import Satrec

from passplan.domain.plan.model import Station
from passplan.domain.times import round_down
from passplan.orbits.horizon import Horizons
from passplan.orbits.orbit import Orbit
from passplan.orbits.passes import Pass, find_passes
from passplan.orbits.trajectory import Trajectory
from tests.formats.support import tle

START = round_down("2026-04-28T00:00:00Z")
END = START + 43_200
ORBITS = {
    "very low": {"motion": 16.1, "inclination": 51.6, "drag": " 00000+0"},
    "sun-synchronous": {},
    "navigation": {"motion": 2.0, "inclination": 55},
    "geostationary": {"motion": 1.0027, "inclination": 3},
    "molniya": {"motion": 2.006, "inclination": 63.4, "eccentricity": 0.73, "perigee": 270},
    "very elliptical": {"motion": 0.4, "inclination": 70, "eccentricity": 0.9, "anomaly": 250},
}


def orbit(**elements):
    return Orbit("SAT", 1, Satrec.twoline2rv(*tle("", **elements).splitlines()), "")


def station(latitude_deg, longitude_deg, mask=(), **fields):
    points = [{"azimuth_deg": azimuth, "elevation_deg": elevation} for azimuth, elevation in mask]
    site = {"latitude_deg": latitude_deg, "longitude_deg": longitude_deg}
    return Station(id="GS", antennas=[], horizon_mask=points, **site, **fields)


def random_station(rng, masked):
    mask = [(rng.uniform(0, 360), rng.uniform(-3, 50)) for _ in range(rng.choice([1, 2, 5, 40]) * masked)]
    floor = rng.choice([-2, 0, 5, 10, 60])
    return station(rng.uniform(-90, 90), rng.uniform(-180, 360), mask, min_elevation_deg=floor)


def by_every_second(satellite, stations):
    times = np.arange(START, END + 1)
    seen = Horizons(stations).seen_from_all(satellite.positions_km(times))
    for site, each in enumerate(stations):
        east, north, up = seen[:, site]
        limit = each.min_elevation_deg
        if each.horizon_mask:
            mask = np.array([(point.azimuth_deg, point.elevation_deg) for point in each.horizon_mask]).T
            limit = np.maximum(limit, np.interp(np.degrees(np.arctan2(east, north)), *mask, period=360))
        at = START
        for visible, run in groupby((np.degrees(np.arctan2(up, np.hypot(east, north))) >= limit).tolist()):
            seconds = len(list(run))
            if visible and seconds > 1:
                yield Pass(site, at, at + seconds - 1)
            at += seconds


@pytest.mark.parametrize("masked", [False, True])
@pytest.mark.parametrize("name", ORBITS)
def test_the_search_finds_what_looking_at_every_second_finds(name, masked):
    rng = random.Random(name)
    satellite, stations = orbit(**ORBITS[name]), [random_station(rng, masked) for _ in range(20)]
    expected = list(by_every_second(satellite, stations))
    assert len(expected) >= 3
    assert find_passes(satellite, Horizons(stations), START, END) == expected


def test_rise_and_set_agree_with_skyfield():
    """The seconds after START are from Skyfield 1.55's `find_events`."""
    found = find_passes(orbit(), Horizons([station(-33.2, -70.7, altitude_m=2400)]), START, START + 86_400)
    expected = [(6805.7, 7069.9), (12389.8, 13012.9), (51239.4, 51849.9), (57105.4, 57495.2)]
    assert np.abs(np.array(found)[:, 1:] - START - expected).max() < 1.5


def test_a_mask_wraps_through_north_and_may_have_walls():
    satellite = orbit(motion=1.0027, inclination=0.01)
    x, y, _ = satellite.positions_km(np.array([START]))[:, 0]

    def passes(mask):  # From here the satellite stands due north, 55 degrees up.
        return find_passes(
            satellite, Horizons([station(-30, np.degrees(np.arctan2(y, x)), mask)]), START, END
        )

    always = [Pass(0, START, END)]
    assert passes([]) == passes([(350, 40), (10, 60), (180, 80)]) == always
    assert passes([(350, 50), (10, 70), (180, 0)]) == []
    assert passes([(10, 70), (10, 0), (350, 0), (350, 70)]) == []
    assert passes([(10, 0), (10, 70), (350, 70), (350, 0)]) == always


@pytest.mark.parametrize("first", range(5))
@pytest.mark.parametrize("turn", [1, -1])
def test_a_mask_with_a_wall_at_north_may_be_listed_from_anywhere_and_either_way(first, turn):
    points = [(0, 40), (90, 40), (90, 5), (200, 5), (360, 5)]  # A building from north to east.
    listed = (points[first:] + points[:first])[::turn]
    expected = find_passes(orbit(), Horizons([station(68, 21, points)]), START, END)
    assert expected != find_passes(orbit(), Horizons([station(68, 21, [(0, 5)])]), START, END)
    assert find_passes(orbit(), Horizons([station(68, 21, listed)]), START, END) == expected


@pytest.mark.parametrize("name", ORBITS)
def test_a_peak_is_the_highest_elevation_of_any_second(name):
    rng = random.Random(name)
    satellite = orbit(**ORBITS[name])
    horizons = Horizons([random_station(rng, masked=False) for _ in range(20)])
    passes = find_passes(satellite, horizons, START, END)
    east, north, up = horizons.seen_from_all(satellite.positions_km(np.arange(START, END + 1)))
    elevations_deg = np.degrees(np.arctan2(up, np.hypot(east, north)))
    expected = [elevations_deg[site, start - START : end - START + 1].max() for site, start, end in passes]
    peaks_deg, times = Trajectory([satellite]).peaks(horizons, passes, lambda found: None)
    assert elevations_deg[[each.site for each in passes], times - START] == pytest.approx(expected, abs=0.051)
    assert passes and peaks_deg == pytest.approx(expected, abs=0.051)


def test_a_pass_in_progress_is_cut_at_either_end():
    horizons = Horizons([station(68, 21)])
    _, rise, gone = find_passes(orbit(), horizons, START, END)[1]
    assert find_passes(orbit(), horizons, rise + 10, gone - 10) == [Pass(0, rise + 10, gone - 10)]
    assert find_passes(orbit(), horizons, rise - 300, rise + 1) == [Pass(0, rise, rise + 1)]
    assert find_passes(orbit(), horizons, rise - 300, rise - 1) == []


def test_many_stations_and_days_are_searched_in_parts_with_the_same_result():
    one, end = station(68, 21), START + 3 * 86_400
    alone = find_passes(orbit(), Horizons([one]), START, end)
    together = find_passes(orbit(), Horizons([one] * 100), START, end)
    assert together == [each._replace(site=site) for site in range(100) for each in alone]
