"""Parts, arrays and storage in a network."""

from tests.networks.support import told
from tests.support.builders import at, option, plan_document, satellite, station, task, window

SPLIT = {"duration_s": 600, "max_parts": 2, "min_part_s": 300}


def spans(contacts):
    return [(row["start"], row["end"]) for row in contacts]


def test_a_flown_part_stays_and_a_failed_one_is_made_up_for(desk):
    options = [option((1000 * n, 1000 * n + 300)) for n in range(4)]
    outage = {"antenna": "A1", **window(2000, 4000)}
    desk.put(plan_document(task("T", options=options[:2], **SPLIT)))
    desk.change(0, replace_tasks=[task("T", options=options, **SPLIT)], add_outages=[outage])
    revision = desk.change(
        500, remove_outages=[outage], add_outages=[{"antenna": "A1", **window(1000, 3000)}]
    )
    assert told(revision) == [("moved", "T", "outage")]
    assert spans(revision["events"][0]["after"]) == [(at(0), at(300)), (at(3000), at(3300))]
    ended = [{"antenna": "A1", "start": at(1000), "end": at(2000)}]
    revision = desk.change(600, failed_contacts=[{"task": "T", "part": 0}], end_outages=ended)
    assert revision["events"][0]["reason"] == "failed"
    assert spans(revision["events"][-1]["after"]) == [(at(2000), at(2300)), (at(3000), at(3300))]


def test_a_part_that_is_no_use_without_the_failed_one_is_cancelled_for_that_failure(desk):
    out = [{"id": "A1", "outages": [window(1300, 1600)]}]
    desk.put(plan_document(task("T", (1000, 1900), **SPLIT), stations=[station(antennas=out)]))
    rival = task("rival", (1600, 1900), priority="urgent")
    revision = desk.change(failed_contacts=[{"task": "T", "part": 1}], add_tasks=[rival])
    assert told(revision)[:2] == [("moved", "T", "failed"), ("cancelled", "T", "failed")]


def test_each_station_of_an_array_sees_its_own_row(desk):
    desk.put(
        plan_document(task("T", (100, 700), array=["A1", "B1"]), stations=[station(), station("FAR", ["B1"])])
    )
    far = desk.with_key(role="station", station="FAR")
    assert [row["antenna"] for row in far.get("/schedule")["contacts"]] == ["B1"]
    assert [row["antenna"] for row in far.get("/revisions")["items"][0]["events"][0]["after"]] == ["B1"]
    revision = desk.change(add_outages=[{"antenna": "B1", **window(0, 200)}])
    assert told(revision) == [("cancelled", "T", "outage")] and len(revision["events"][0]["before"]) == 2


def on_board(desk):
    return desk.get("/plan")["satellites"][0]["storage"].get("initial_gbit", 0)


def test_storage_carries_forward_and_a_failed_downlink_is_made_up_for(desk):
    storage = {"capacity_gbit": 50, "acquisitions": [window(0, 100, rate_mbps=60)]}
    priced = [station(antennas=[{"id": "A1", "cost_per_contact": 1}])]
    desk.put(
        plan_document(
            task("first", (200, 300)),
            satellites=[satellite(storage=storage)],
            stations=priced,
            objective="data",
        )
    )
    assert told(desk.change(50, add_tasks=[task("spare", (900, 1000))])) == [
        ("declined", "spare", "not_needed")
    ]
    assert on_board(desk) == 3
    desk.change(400)
    assert on_board(desk) == 0
    revision = desk.change(500, failed_contacts=[{"task": "first"}])
    assert told(revision) == [("cancelled", "first", "failed"), ("booked", "spare", "room")]
    assert on_board(desk) == revision["score"]["data_gbit"] == 6


def test_an_operator_corrects_the_amount_and_it_lasts_for_weeks(desk):
    day = plan_document(
        task("T", (200, 220)), satellites=[satellite(storage={"capacity_gbit": 50, "initial_gbit": 9})]
    )
    desk.put(day)
    desk.change(300, set_on_board=[{"satellite": "SAT", "gbit": 5, "at": at(210)}])
    assert on_board(desk) == 4
    assert (
        "later than now"
        in desk.change(300, 422, set_on_board=[{"satellite": "SAT", "gbit": 5, "at": at(301)}])["detail"]
    )
    later = 20 * 86_400
    images = [
        window(400, 500, satellite="SAT", rate_mbps=10),
        window(later, later + 100, satellite="SAT", rate_mbps=10),
    ]
    desk.change(
        300,
        add_acquisitions=images,
        add_tasks=[task("U", (600, 610))],
        set_satellites=[satellite(storage={"capacity_gbit": 60})],
    )
    desk.change(later + 50)
    assert on_board(desk) == 4.5
    desk.change(later + 50, remove_acquisitions=[{"satellite": "SAT", "start": at(later + 50)}])
    assert "acquisitions" not in desk.get("/plan")["satellites"][0]["storage"]
