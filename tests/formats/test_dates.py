from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import pytest

from passplan.formats.tables.dates import Convention, parse_moment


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
        1777385430000,
        "28. 04. 2026 14:10:30",
        "2026. 04. 28. 14:10:30",
        "28.4.2026. 14.10.30",
        "2026年04月28日 14时10分30秒",
        "2026/04/28 下午 02:10:30",
        "2026년 4월 28일 오후 2:10:30",
        "2026年4月28日(火) 14時10分30秒",
        "Tue Apr 28 14:10:30 2026",
        "Tue Apr 28 16:10:30 CEST 2026",
        "Tue Apr 28 2026 16:10:30 GMT+0200 (Central European Summer Time)",
        "Tuesday, April 28th, 2026 at 2:10:30 p.m.",
        "28 avr. 2026 14h10m30s",
        "28 de abril de 2026, 2:10:30 p. m.",
        "28. April 2026, 14:10:30 Uhr",
        "14:10:30 28/04/2026",
        "2026-04-28 09:10:30 UTC\u22125",
    ],
)
def test_spellings_of_one_moment(cell):
    assert parse_moment(cell, Convention(UTC)) == datetime(2026, 4, 28, 14, 10, 30, tzinfo=UTC)


def test_twelve_am_is_midnight():
    assert parse_moment("4/28/2026 12:05 AM", Convention(UTC)).hour == 0


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("03/04/2026 10:00", "ambiguous"),
        ("4/28/26 10:00", "two-digit year"),
        ("2026-04-28", "and a time"),
        ("10:00:00", "has no date"),
        ("2026-366T10:00:00", "no day 366"),
        ("2026-02-30 10:00", "day"),
        ("28 Jui 2026 10:00", "month"),
        ("2026-04-28 25:10", "time of day"),
        ("2026-04-28 10:00 CST", "several meanings"),
        ("2026-04-28 10:00 or 11:00", "must be a date"),
        (61158.5, "neither an Excel date"),
        ("2026-03-29 02:30", "clocks change"),
        ("2026-10-25 02:30", "clocks change"),
    ],
)
def test_what_has_no_single_reading_is_refused(cell, cause):
    with pytest.raises(ValueError, match=cause):
        parse_moment(cell, Convention(ZoneInfo("Europe/Oslo")))


@pytest.mark.parametrize(
    ("cell", "order"), [("04/28/26 2:10 PM", "mdy"), ("28-Apr-26 14:10", "dmy"), ("26.04.28 14:10", "ymd")]
)
def test_a_two_digit_year_is_read_in_a_stated_order(cell, order):
    assert parse_moment(cell, Convention(UTC, order=order)) == datetime(2026, 4, 28, 14, 10, tzinfo=UTC)


@pytest.mark.parametrize("days", ["2461159.09062500", "61158.590625", "31159.090625"])
def test_each_kind_of_julian_date(days):
    assert parse_moment(days, Convention(is_julian=True)) == datetime(2026, 4, 28, 14, 10, 30, tzinfo=UTC)
