"""A satellite's transmitter, in each kind of file."""

import pytest

from passplan.domain.validation.plans import dump_plan
from passplan.formats.exports.workbook import write_workbook
from passplan.formats.plans import read_plan
from tests.formats.support import faults, workbook

STATIONS = "stations: [{id: GS, antennas: [{id: A1}]}]\ntasks: []\n"
TRANSMITTER = {"frequency_hz": 437_500_000, "mode": "GMSK", "baud": 9600}


def as_yaml(transmitter):
    return f"{STATIONS}satellites:\n- id: CUBE\n  transmitter: {transmitter}\n".encode()


@pytest.mark.parametrize("frequency", ["437500000", "437.5e6", "437.500 MHz", "0.4375 GHz"])
def test_a_transmitter_is_read_with_units_and_lasts_through_a_workbook(frequency):
    plan = read_plan(as_yaml(f"{{frequency_hz: {frequency}, mode: GMSK, baud: 9.6 kbaud}}"), "plan.yaml")
    assert dump_plan(plan)["satellites"] == [{"id": "CUBE", "transmitter": TRANSMITTER}]
    assert read_plan(write_workbook(plan), "plan.xlsx") == plan


@pytest.mark.parametrize("frequency", [437.5, "437.500"])
def test_a_sheet_may_have_the_unit_in_its_title(frequency):
    book = workbook(
        Stations=[["id"], ["GS"]],
        Satellites=[["Name", "Frequency (MHz)", "Modulation", "Baud"], ["CUBE", frequency, "GMSK", 9600]],
        Tasks=[
            ["satellite", "station", "start", "end"],
            ["CUBE", "GS", "2026-04-28T02:00Z", "2026-04-28T02:09Z"],
        ],
    )
    assert dump_plan(read_plan(book.data, "plan.xlsx"))["satellites"][0]["transmitter"] == TRANSMITTER


@pytest.mark.parametrize("transmitter", ["{frequency_hz: 437.5}", "{frequency_hz: 2245}", "{mode: FM}"])
def test_a_frequency_that_is_missing_or_was_meant_as_megahertz_is_refused(transmitter):
    [message] = faults(read_plan, as_yaml(transmitter), "plan.yaml")
    assert "frequency_hz" in message
