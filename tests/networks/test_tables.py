"""Tables as changes of a network."""

from tests.networks.support import told
from tests.service.samples import answer
from tests.support.builders import at, plan_document, station, task


def send(desk, table, status=200):
    return answer(desk.send("POST", "/changes", headers={"Content-Type": "text/csv"}, content=table), status)


def test_a_station_sends_a_table_of_its_own_outages_alone(desk):
    far = 60 * 365 * 86_400  # Ahead of the clock, as a station cannot set `now`.
    stations = [station(antennas=["A1", "A2"]), station("FAR", ["B1"])]
    desk.put(plan_document(task("T", (far + 3600, far + 4200)), stations=stations), far)
    table = f"Antenna,Start,End,Reason\na1,{at(far)},{at(far + 7200)},Wind\n"
    assert "no antenna 'a1'" in send(desk.with_key(role="station", station="FAR"), table, 422)["detail"]
    assert told(send(desk.with_key(role="station", station="GS"), table)) == [("moved", "T", "outage")]


def test_a_mask_keeps_its_stations_antennas_and_outages(desk):
    far = 60 * 365 * 86_400
    desk.put(plan_document(stations=[station(latitude_deg=1, longitude_deg=2)]), far)
    desk.change(far, add_outages=[{"antenna": "A1", "start": at(far), "end": at(far + 60)}])
    before = desk.get("/plan")["stations"][0]
    send(desk, "Azimuth,Elevation\n0,20\n180,5\n")
    after = desk.get("/plan")["stations"][0]
    assert len(after.pop("horizon_mask")) == 2
    assert after == before
