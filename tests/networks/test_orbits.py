"""Fresh elements in a network, beside regular contacts, requests and going back."""

from passplan.domain.times import round_down
from passplan.domain.validation.plans import dump_plan, parse_plan
from passplan.formats import File, PassOptions
from passplan.formats.elements.prediction import plan_passes
from tests.formats.support import tle
from tests.formats.test_ephemerides import block, oem, usual
from tests.networks.support import told
from tests.service.samples import answer
from tests.support.builders import T0, at, goal, option, plan_document, satellite, station, task

DAY_S = 86_400
EPOCH = -35 * DAY_S  # That of the elements.
SITED = plan_document(stations=[station(latitude_deg=68, longitude_deg=21)], satellites=[satellite("EO 1")])


def refresh(desk, now, days, params=None, **elements):
    return answer(
        desk.send("POST", "/orbits", now, params={"days": days, **(params or {})}, content=tle(**elements))
    )


def tasks_of(desk):
    return {each["id"]: each for each in desk.get("/plan")["tasks"]}


def test_regular_contacts_go_on_in_their_own_periods(desk):
    options = PassOptions(start=at(EPOCH + 1800), end=at(EPOCH + DAY_S + 1800), contact_s=300, every_h=12)
    desk.put(dump_plan(plan_passes([File("", tle().encode())], parse_plan(SITED), options).plan), EPOCH)
    for day in (1, 6):  # By the sixth day, every task of the first plan is forgotten.
        refresh(desk, EPOCH + day * DAY_S + 4000, 1)
        starts = [at(EPOCH + day * DAY_S + 1800 + n * DAY_S // 2)[:16] for n in range(3)]
        assert {name: each["duration_s"] for name, each in tasks_of(desk).items()} == {
            f"EO 1/{start}": 300 for start in starts
        }


def test_elements_can_start_regular_contacts(desk):
    desk.put(SITED, EPOCH)
    refresh(desk, EPOCH, 1, {"contact_s": 300, "every_h": 12})
    refresh(desk, EPOCH, 2)
    assert [each["duration_s"] for each in tasks_of(desk).values()] == [300] * 4


def test_a_request_that_is_named_like_a_regular_contact_stays_and_stops_nothing(desk):
    desk.put(SITED, EPOCH)
    asked = [
        task(
            f"EO 1/{name}",
            satellite="EO 1",
            duration_s=300,
            options=[option(ttc=(EPOCH + 900, EPOCH + 1800))],
        )
        for name in ("2030-01-20T06:00", "2030-01-20T12:00", "2030-99-99T99:99")
    ]
    desk.change(EPOCH, add_tasks=asked)
    refresh(desk, EPOCH, 1)
    names = tasks_of(desk).keys()
    assert names > {each["id"] for each in asked} and any("@" in name for name in names)


def test_going_back_leaves_the_passes_where_the_latest_elements_put_them(desk):
    desk.put(SITED, EPOCH)
    refresh(desk, EPOCH, 1)
    first, *_ = tasks_of(desk).values()
    desk.change(
        EPOCH, set_goals=[goal(limits={"contacts": 99})], replace_tasks=[first | {"priority": "urgent"}]
    )
    refresh(desk, EPOCH, 2, anomaly=9.4)
    latest = tasks_of(desk)
    assert told(desk.change(EPOCH, revert_to=2)) == []
    del latest[first["id"]]["priority"]
    assert tasks_of(desk) == latest and "goals" not in desk.get("/plan")


def test_a_pass_that_was_flown_does_not_come_back_when_it_turns_out_to_end_later(desk):
    desk.put(SITED, EPOCH)
    refresh(desk, EPOCH, 1)
    name, first = next(iter(desk.contacts().items()))
    refresh(desk, round_down(first["end"]) - T0, 1, anomaly=9.4)
    assert name not in tasks_of(desk)


def test_a_single_period_does_not_say_how_long_it_is_so_the_refresh_must(desk):
    options = PassOptions(start=at(EPOCH), end=at(EPOCH + DAY_S), contact_s=300, every_h=24)
    desk.put(dump_plan(plan_passes([File("", tle().encode())], parse_plan(SITED), options).plan), EPOCH)
    assert "every_h" in answer(desk.send("POST", "/orbits", EPOCH, content=tle()), 422)["detail"]
    refresh(desk, EPOCH, 1, {"contact_s": 300, "every_h": 24})
    desk.put(desk.get("/plan"), EPOCH)
    refresh(desk, EPOCH, 2)
    assert len(tasks_of(desk)) == 2


def test_an_ephemeris_moves_only_the_passes_that_it_covers(desk):
    desk.put(SITED, EPOCH)
    refresh(desk, EPOCH, 1)
    before = tasks_of(desk)
    morning = oem(block(usual(range(-3600, DAY_S // 2 + 1, 240), anomaly=11)))  # Some 16 s ahead.
    revision = answer(desk.send("POST", "/orbits", EPOCH, params={"days": 1}, content=morning))
    after = tasks_of(desk)
    assert after.keys() == before.keys()
    noon = at(EPOCH + DAY_S // 2)
    assert [name for name in before if after[name] != before[name]] == [
        name for name, each in before.items() if each["downlink"]["end"] < noon
    ]
    assert revision["warnings"] == []  # The elements that it kept cover the rest.
