from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import pytest

from passplan.formats.tables.dates import parse_moment


@pytest.mark.parametrize(
    "cell",
    [
        "2026-04-28T14:10:30Z",
        "2026-04-28 22:10:30+08:00",
        "2026-04-28 08:40:30 -0530",
        "2026/4/28 14:10:30 UTC",
        "2026-118T14:10:30",
        "2026/118 14:10:30.000",
        "2026:118:14:10:30",
        "28 Apr 2026 14:10:30.000000000",
        "28-APR-2026 14:10:30,0",
        "Tue, 28 April 2026 14:10:30 GMT",
        "April 28, 2026 2:10:30 PM",
        "4/28/2026 2:10:30 pm",
        "28.04.2026 14:10:30",
        "2026年4月28日14:10:30",
        "20260428T141030Z",
        "46140,59063",
        46140.590625,
        1777385430,
    ],
)
def test_spellings_of_one_moment(cell):
    assert parse_moment(cell, UTC) == datetime(2026, 4, 28, 14, 10, 30, tzinfo=UTC)


def test_twelve_am_is_midnight():
    assert parse_moment("4/28/2026 12:05 AM", UTC).hour == 0


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("03/04/2026 10:00", "ambiguous"),
        ("4/28/26 10:00", "four-digit year"),
        ("2026-04-28", "and a time"),
        ("10:00:00", "has no date"),
        ("2026-366T10:00:00", "no day 366"),
        ("2026-02-30 10:00", "day"),
        ("28 Avr 2026 10:00", "month"),
        (61158.5, "neither an Excel date"),
        ("2026-03-29 02:30", "clocks change"),
        ("2026-10-25 02:30", "clocks change"),
    ],
)
def test_what_has_no_single_reading_is_refused(cell, cause):
    with pytest.raises(ValueError, match=cause):
        parse_moment(cell, ZoneInfo("Europe/Oslo"))
