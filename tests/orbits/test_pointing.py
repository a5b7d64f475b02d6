import numpy as np
import pytest

from benchmarks.tracks import CASES, worst_errors
from passplan.domain.times import round_down
from passplan.orbits.ephemeris import Ephemeris
from passplan.orbits.pointing import pointing
from passplan.orbits.trajectory import Trajectory
from tests.orbits.test_passes import START, orbit, station

START_WITH_UT1_BEHIND = round_down("2016-12-01T12:00:00Z")  # By 0.4 s.


@pytest.mark.parametrize("name", CASES)
def test_a_track_agrees_with_skyfields(name):
    times = START_WITH_UT1_BEHIND + np.arange(0, 86_401, 100)  # With midnight, and both ends of a table.
    errors = worst_errors(CASES[name], times, [(48, 11), (18, 109), (-35, 149), (5, -53), (40, -120)])
    assert errors.points > 30
    assert errors.direction_deg < 0.02 and errors.range_rate_m_s < 1 and errors.range_m < 100


def table_of(elements, start, end):
    times = np.arange(start, end + 1, 30)
    return Ephemeris((), "", 0, "fixed", times.astype(float), elements.positions_km(times).T, start, end)


def test_each_second_has_the_rate_of_its_own_source_up_to_that_sources_ends():
    burnt, site, times = orbit(anomaly=11), station(68, 21), np.arange(START - 5, START + 606)
    both = pointing(Trajectory([orbit()], [table_of(burnt, START, START + 600)]), site, times)
    alone = pointing(Trajectory([], [table_of(burnt, START, START + 600)]), site, times)
    old, new = (pointing(Trajectory([each]), site, times).range_rate_km_s for each in (orbit(), burnt))
    assert np.abs(old - new).min() > 0.002
    in_table = (times >= START) & (times <= START + 600)
    assert np.isnan(alone.range_km).tolist() == (~in_table).tolist()
    assert alone.range_rate_km_s[in_table] == pytest.approx(new[in_table], abs=1e-4)
    expected = np.where(in_table & (times < START + 600), new, old)
    assert both.range_rate_km_s == pytest.approx(expected, abs=1e-4)
