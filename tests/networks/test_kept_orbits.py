"""A network keeps its orbits, and older ones never replace newer ones."""

import numpy as np
import pytest
from sgp4.api import Satrec
from sgp4.exporter import export_omm

from passplan.domain.validation.plans import parse_plan
from passplan.network import orbit_merging
from passplan.network.orbits import trajectories
from passplan.store import orbits
from tests.formats.support import tle
from tests.formats.test_ephemerides import block, oem, usual
from tests.networks.support import Desk
from tests.networks.test_orbits import DAY_S, EPOCH, SITED, refresh, tasks_of
from tests.service.samples import answer, on_both_databases
from tests.support.builders import T0, satellite

WEEK_OLDER = "26110.50000000"


def give(desk, text, now=EPOCH, status=200, **params):
    return answer(desk.send("POST", "/orbits", now, params={"days": 1, **params}, content=text), status)


def morning(anomaly, made="2026-04-27T12:00:00", until_s=DAY_S // 2):
    return oem(block(usual(range(-3600, until_s + 1, 240), anomaly=anomaly)), made=made)


def kept(desk):
    return orbits.of(desk.api.service.database, desk.get()["id"])


def trajectory(desk):
    return trajectories(kept(desk), parse_plan(desk.get("/plan")).satellites).get("EO 1")


def said(revision):
    return " ".join(warning["message"] for warning in revision["warnings"])


@on_both_databases
def test_orbits_outlast_a_new_plan_and_going_back(desk):
    desk.put(SITED, EPOCH)
    refresh(desk, EPOCH, 1)
    give(desk, morning(11))
    before = tasks_of(desk)
    desk.change(EPOCH, revert_to=1)
    desk.put(SITED, EPOCH)
    assert trajectory(desk).newest_elements.lines == tuple(tle().splitlines()[1:])
    revision = refresh(desk, EPOCH, 1, epoch=WEEK_OLDER)
    assert tasks_of(desk) == before
    assert "2026-04-20T12:00:00Z" in said(revision) and "2026-04-27T12:00:00Z" in said(revision)


def test_a_dry_run_keeps_nothing(desk):
    desk.put(SITED, EPOCH)
    give(desk, tle(), dry_run=True)
    assert kept(desk) == []


def test_elements_that_came_as_an_omm_are_kept_exactly(desk):
    elements = Satrec.twoline2rv(*tle("").splitlines())
    elements.intldesg = "26001A"
    desk.put(SITED, EPOCH)
    give(desk, "\n".join(f"{key} = {value}" for key, value in export_omm(elements, "EO 1").items()) + "\n")
    found = trajectory(desk).newest_elements
    times = np.array([T0 + EPOCH + 5 * DAY_S])
    assert (found.number, found.lines) == (90001, None)
    assert found.positions_km(times) == pytest.approx(found._replace(elements=elements).positions_km(times))


def test_the_ephemeris_that_was_made_last_counts_until_it_is_replaced(desk):
    desk.put(SITED, EPOCH)
    give(desk, morning(11))
    first = tasks_of(desk)
    revision = give(desk, morning(12, made="2026-04-26T00:00:00"))
    assert tasks_of(desk) == first and len(kept(desk)) == 1
    assert "2026-04-26T00:00:00Z" in said(revision) and "2026-04-27T12:00:00Z" in said(revision)
    give(desk, morning(12, made="2026-04-27T18:00:00"))
    assert tasks_of(desk) != first and len(kept(desk)) == 1
    give(desk, morning(11), replace=True)
    assert tasks_of(desk) == first


def test_what_is_of_no_more_use_is_deleted(desk):
    desk.put(SITED, EPOCH)
    give(desk, morning(11))
    give(desk, tle("OTHER", "90002"))
    desk.put(SITED, EPOCH)
    refresh(desk, EPOCH + 3 * DAY_S, 1)
    assert [(each.satellite, each.kind) for each in kept(desk)] == [
        ("OTHER", "elements"),
        ("EO 1", "elements"),
    ]
    refresh(desk, EPOCH + 31 * DAY_S, 1)
    assert [each.satellite for each in kept(desk)] == ["EO 1"]


def test_another_catalogue_number_is_another_satellite(desk):
    desk.put(SITED, EPOCH)
    refresh(desk, EPOCH, 1)
    desk.change(EPOCH, set_satellites=[satellite("EO 1", norad_id=90002)])
    assert trajectory(desk) is None
    refresh(desk, EPOCH, 1, number="90002", epoch=WEEK_OLDER)
    assert trajectory(desk).newest_elements.number == 90002


def test_orbits_over_a_limit_are_refused(open_api, monkeypatch):
    desk = Desk(open_api(max_orbit_bytes=5000))
    desk.put(SITED, EPOCH)
    assert "PASSPLAN_MAX_ORBIT_BYTES" in give(desk, morning(11), status=422)["detail"]
    monkeypatch.setattr(orbit_merging, "MOST_SATELLITE_BYTES", 100)
    assert "the orbits of EO 1" in give(desk, tle(), status=422)["detail"]
    assert kept(desk) == []
